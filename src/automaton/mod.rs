//! Loop-automata (section 4 of the paper): the Thompson-style construction, and reductions that keep their meaning.

mod alphabet;
mod bisimulation;
mod graph;
mod reduce;
mod repetition;
mod simulation;
mod thompson;

pub(crate) use alphabet::merge_letters;
pub(crate) use graph::{Body, BodyId, Label, LoopAutomaton, State, Transition};
pub(crate) use reduce::{reduce, reduction_work};
pub(crate) use repetition::{Skips, nest_repetitions};
pub(crate) use thompson::thompson;
#[cfg(test)]
mod tests;
