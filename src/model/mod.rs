//! Finite structures: their meaning, their path decompositions and their pictures.

mod conditions;
mod counter_model;
mod decomposition;
mod evaluator;
mod sets;
mod structure;

pub use counter_model::CounterModel;
pub(crate) use decomposition::path_decomposition;
pub(crate) use evaluator::Evaluator;
pub(crate) use structure::{Edge, Structure, Vertex, Witness};
