//! A decision procedure for relational Kleene algebra with graph loop.

mod afa;
mod automaton;
mod bits;
mod check;
#[doc(hidden)]
pub mod cli;
mod effort;
#[cfg(fuzzing)]
pub mod fuzzing;
mod grouped;
mod inclusion;
mod model;
mod statement;
mod syntax;
mod term;
mod union_find;

pub use check::{Engine, Options, Verdict, check};
pub use model::CounterModel;
pub use statement::{Error, Expected, Reader, Statement, Warning, parse};
pub use term::Direction;
