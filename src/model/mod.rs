//! Finite structures: their meaning, their path decompositions and their pictures.

mod structure;

pub(crate) use structure::{Edge, Structure, Vertex, Witness};
