//! Black-box tests of verdicts: case files and seeded random statements, judged by the oracle in `tests/support`.
//!
//! `LOOPKA_TEST_SEED=7` draws other statements, and `LOOPKA_TEST_SCALE=20` draws twenty times as many.
//! `LOOPKA_TEST_TIMEOUT=1` reports the statements that take over a second, in place of a minute.

mod beyond;
mod cases;
mod engines;
mod fragments;
mod harness;
mod hypotheses;
mod intersection;
mod oracle;
mod rewording;
#[path = "../support/mod.rs"]
mod support;
mod techniques;
