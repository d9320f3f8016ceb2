//! Hypotheses, and whatever else the engine cannot take as it stands.
//!
//! `lowering` rewrites an inclusion into simpler ones that say the same, and `exact` removes the hypotheses that have an
//! exact form. What is left goes to the `prover`, whose methods are sound and not complete.

pub(crate) mod definitions;
pub(crate) mod exact;
mod induction;
mod invariants;
pub(crate) mod learning;
mod lowering;
mod proof;
mod prover;
mod recursion;
mod rewording;
pub(crate) mod sweeping;
#[cfg(test)]
mod tests;

pub(crate) use induction::{Case, Induction};
pub(crate) use invariants::{Guess, Pattern};
pub(crate) use learning::Suspect;
pub(crate) use lowering::Lowering;
pub(crate) use proof::{Method, Outline, Proof};
pub(crate) use prover::{Prover, Stage};
pub(crate) use recursion::linear_forms;
