//! Hypotheses.

pub(crate) mod exact;
