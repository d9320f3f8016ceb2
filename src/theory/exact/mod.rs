//! The hypotheses that have an exact form.
//!
//! `forms` sorts them, `closure` and `typing` digest two of the forms, and `removal` changes the claim accordingly.
//! `completion` repairs a counter-model of the changed claim, and `cache` shares the work between claims.

mod cache;
mod closure;
mod completion;
mod forms;
mod removal;
mod typing;

pub(crate) use cache::prepare;
pub(super) use closure::{Bound, Closure};
pub(crate) use forms::Guarded;
pub(crate) use removal::{Patience, Theory};
pub(super) use typing::Typing;
