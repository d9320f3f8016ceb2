//! From bytes to syntax trees.
//!
//! `decode` and `lines` make lines of text, `cutter` groups them into statements, and `parser` runs the grammar over
//! the tokens of `lexer`. When that fails, `explain` says why in the user's words. A tree is a vector with children
//! first, so the depth of the input is never stack depth.

mod builder;
mod characters;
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
mod span;
mod spelling;
mod token;
pub(crate) mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    grammar,
    "/statement.rs"
);

pub(crate) use characters::{appearance, composed, name_of};
pub(crate) use cutter::{Cut, Cutter, check_length};
pub(crate) use decode::Decoded;
pub(crate) use diagnostic::{Diagnostic, Place, Rejected, Severity, clipped, printable, quoted, short};
pub(crate) use explain::{HOW_TO_CLAIM, PRODUCT};
pub(crate) use lexer::{Lexeme, keyword_but_for_case, spelled_name};
pub(crate) use meter::Meter;
pub(crate) use parser::{Functions, parse, parse_lines};
pub use source::Expected;
pub(crate) use source::Source;
pub(crate) use span::Span;
pub(crate) use token::{Postfix, Token};
