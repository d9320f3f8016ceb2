//! Core terms and guards, hash-consed in vectors with children first, so that input depth is never stack depth.

mod display;
mod elaborate;
mod features;
mod guard;
mod import;
mod likeness;
mod meets;
mod names;
mod node;
mod normal;
mod oracle;
mod problem;
mod rewrite;
mod simplify;
mod split;
mod store;

pub(crate) use display::Printer;
pub(crate) use elaborate::{Bindings, Scope};
pub(crate) use features::Features;
pub(crate) use guard::{Guard, GuardNode, Guards};
pub(crate) use import::Importer;
pub(crate) use likeness::Likeness;
pub(crate) use names::{Names, Nominal, Test, Var};
pub(crate) use node::{Letter, Node, Term};
pub(crate) use oracle::Oracle;
pub use problem::Direction;
pub(crate) use problem::{Assumptions, Claim, Comparison, Hypothesis, Inclusion, Problem};
pub(crate) use store::Terms;
