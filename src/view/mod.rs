//! Counter-models as people read them: pictures of graphs, and executions of memory models.

mod execution;
mod picture;

pub(crate) use execution::Execution;
pub(crate) use picture::{PictureFormat, escape_for_dot};
