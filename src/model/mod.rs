//! Finite structures: their meaning, their path decompositions and their pictures.

mod conditions;
mod counter_model;
mod decomposition;
mod evaluator;
mod execution;
mod fault;
mod json;
mod picture;
mod sets;
mod stored;
mod structure;

pub use counter_model::CounterModel;
pub(crate) use decomposition::path_decomposition;
pub(crate) use evaluator::Evaluator;
pub(crate) use execution::Execution;
pub(crate) use fault::fault;
pub(crate) use picture::{PictureFormat, escape_for_dot};
pub(crate) use stored::{ModelError, StoredModel};
pub(crate) use structure::{Edge, Structure, Vertex, Witness};
