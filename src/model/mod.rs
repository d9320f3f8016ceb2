//! Finite structures: their meaning and their path decompositions.

mod conditions;
mod counter_model;
mod decomposition;
mod evaluator;
mod fault;
mod json;
mod sets;
mod stored;
mod structure;

pub(crate) use counter_model::Braced;
pub use counter_model::CounterModel;
pub(crate) use decomposition::path_decomposition;
pub(crate) use evaluator::Evaluator;
pub(crate) use fault::fault;
pub(crate) use stored::{ModelError, StoredModel};
pub(crate) use structure::{Edge, Structure, Vertex, Witness};
