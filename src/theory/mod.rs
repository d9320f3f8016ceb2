//! Hypotheses, and whatever else the engine cannot take as it stands.
//!
//! `lowering` rewrites an inclusion into simpler ones that say the same, and `exact` removes the hypotheses that have an
//! exact form. What is left goes to the `prover`, whose methods are sound and not complete.

mod definitions;
pub(crate) mod exact;
mod explanation;
mod induction;
mod invariants;
mod learning;
mod lowering;
mod proof;
mod prover;
mod recursion;
#[cfg(test)]
mod tests;

pub(crate) use learning::Suspect;
pub(crate) use proof::ProofStep;
pub(crate) use prover::Prover;
