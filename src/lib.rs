//! A decision procedure for relational Kleene algebra with graph loop, top, tests, converse, nominals and
//! intersection, and a prover for claims with difference and with any hypotheses.
//!
//! [`parse`] reads one statement and a [`Reader`] reads many. [`check()`] gives each a [`Verdict`].
//!
//! ```
//! use loopka::{Options, Verdict};
//!
//! let options = Options::default();
//! let law = loopka::parse("acyclic(po + rf) |- irreflexive(rf po^+)")?;
//! assert!(matches!(loopka::check(&law, &options), Verdict::Valid));
//!
//! let guess = loopka::parse("loop(a b) = loop(b a)")?;
//! let Verdict::Invalid(model) = loopka::check(&guess, &options) else { panic!("a cycle has two vertices") };
//! assert_eq!(model.vertices(), 2);
//! # Ok::<(), loopka::Error>(())
//! ```
#![warn(missing_docs)]
#![deny(unsafe_code)]

mod afa;
mod automaton;
mod bits;
mod certify;
mod check;
#[doc(hidden)]
pub mod cli;
mod coq;
mod effort;
#[cfg(fuzzing)]
pub mod fuzzing;
mod ground;
mod grouped;
mod inclusion;
mod memory;
mod model;
mod statement;
mod syntax;
mod term;
mod theory;
mod union_find;
mod verify;
mod view;
mod written;

pub use check::{Engine, Options, Verdict, check};
pub use model::CounterModel;
pub use statement::{Error, Expected, Reader, Statement, Warning, parse};
pub use term::Direction;
