//! Counter-models as people read them: pictures of graphs, and executions of memory models with their litmus tests.

mod execution;
mod litmus;
mod picture;

pub(crate) use execution::Execution;
pub(crate) use litmus::{Commands, Litmus};
pub(crate) use picture::{PictureFormat, escape_for_dot};
