//! Loop-automata (section 4 of the paper): the Thompson-style construction, and reductions that keep their meaning.

mod graph;
mod thompson;

pub(crate) use graph::{Body, BodyId, Label, LoopAutomaton, State, Transition};
pub(crate) use thompson::thompson;
