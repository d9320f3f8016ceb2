//! From bytes to syntax trees.
//!
//! `decode` and `lines` make lines of text, `cutter` groups them into statements, and `parser` runs the grammar over
//! the tokens of `lexer`. When that fails, `explain` says why in the user's words. A tree is a vector with children
//! first, so the depth of the input is never stack depth.

mod cutter;
mod decode;
mod diagnostic;
mod explain;
mod lexer;
pub(crate) mod limits;
mod lines;
mod meter;
mod parser;
mod source;
mod spelling;
pub(crate) mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/statement.rs"
);

pub(crate) use cutter::{Cut, Cutter, Rejected};
pub(crate) use decode::Decoded;
pub(crate) use diagnostic::{Diagnostic, Place, Severity, quoted};
pub(crate) use explain::HOW_TO_CLAIM;
pub(crate) use lexer::keyword_but_for_case;
pub(crate) use meter::Meter;
pub use parser::Expected;
pub(crate) use parser::parse;
pub(crate) use source::{Source, Span};
