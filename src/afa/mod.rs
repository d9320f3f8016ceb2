//! Two-way alternating automata over bags (sections 6 and 7 of the paper).
//!
//! Everything here follows from a [`FactoredAfa`]. [`RunAfa`] spells out its rules over the blocks of a [`Layout`], and
//! [`BitAfa`] lowers those, with the ill-formed languages, to the paper's automata over {0, 1}. For the generic engine,
//! [`Walk`] reads the smaller side of an inclusion as a one-way automaton instead.

mod aiger;
mod block;
mod circuit;
mod dot;
mod encode;
mod factored;
mod glue;
mod ill_formed;
mod json;
mod layout;
mod lower;
mod marked;
mod membership;
mod runs;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use aiger::Aiger;
pub(crate) use block::{AfaState, BlockAfa, Premise};
pub(crate) use circuit::{BlockNfa, Circuit, Gate, Signal};
pub(crate) use dot::write_dot;
pub(crate) use encode::encode;
pub(crate) use factored::{BagShape, FactoredAfa};
pub(crate) use glue::{Block, glue};
pub(crate) use ill_formed::Defect;
pub(crate) use json::{JsonError, SIDES, read_json, write_json};
pub(crate) use layout::{Gluing, Layout};
pub(crate) use lower::{BitAfa, Size, check_rules, measure};
pub(crate) use runs::{MainRuns, RunAfa};
pub(crate) use walk::Walk;
#[cfg(test)]
pub(crate) use {
    block::RuleTable,
    layout::{Relation, Slot},
    membership::StoredRules,
};
