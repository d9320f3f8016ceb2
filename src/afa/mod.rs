//! Two-way alternating automata over bags (section 6 of the paper).

mod factored;

pub(crate) use factored::{BagShape, FactoredAfa};
