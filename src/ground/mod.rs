//! A SAT solver on a few vertices: it proves lemmas and finds small counter-models, in the whole language.
//!
//! `shapes` turns terms into relations, and `encoding` gives each relation a literal for each pair of vertices. The
//! vertices are read in one of two ways. In `tableau` they are a few among many, and may be equal, so what is
//! unsatisfiable is impossible in every structure. In `small_models` they are the whole structure.

mod congruence;
mod demands;
mod encoding;
mod finite;
mod sat;
mod shapes;
mod small_models;
mod symmetry;
mod tableau;
#[cfg(test)]
pub(crate) mod tests;
mod trace;

pub(crate) use finite::{ChainModels, Wanted};
pub(crate) use small_models::{Refutation, SmallModels};
pub(crate) use symmetry::Order;
pub(crate) use tableau::{Fact, Reach, Tableau};

/// What [`Tableau::derive`] speaks of.
pub(crate) mod derivation {
    pub(crate) use super::encoding::Place;
    pub(crate) use super::shapes::{Op, Rel, Shapes};
    pub(crate) use super::trace::{Derivation, Reason, Step, Witness};
}
