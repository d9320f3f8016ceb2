//! A decision procedure for relational Kleene algebra with graph loop.

mod afa;
mod automaton;
mod bits;
mod effort;
mod grouped;
mod inclusion;
mod model;
mod term;

pub use model::CounterModel;
pub use term::Direction;
