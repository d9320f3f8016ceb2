//! Says why a statement does not parse, in the user's words.
//!
//! The parser tells only which token it refused. `context` reads the text again to see what is open there. `idioms`
//! and `foreign` know the notations that the language lacks, and `structure` the ways to misplace those that it has.

mod context;
mod foreign;
mod idioms;
mod structure;

use self::context::Context;
pub(crate) use self::foreign::PRODUCT;
pub(crate) use self::structure::HOW_TO_CLAIM;
use super::diagnostic::Diagnostic;
use super::limits::{self, grouped};
use super::source::Source;

/// `at` is the offset of the refused token, or none for the end of the statement.
pub(super) fn unexpected(source: &Source, at: Option<u32>) -> Diagnostic {
    let context = Context::new(source, at);
    idioms::explain(&context).or_else(|| foreign::explain(&context)).unwrap_or_else(|| structure::explain(&context))
}

pub(super) fn too_deep(source: &Source) -> Diagnostic {
    let (mut depth, mut deepest, mut first_excess) = (0, 0, None);
    for lexeme in source.lexemes() {
        depth += lexeme.token.nesting();
        deepest = deepest.max(depth);
        if depth > limits::NESTING as isize {
            first_excess.get_or_insert(lexeme.span);
        }
    }
    let (deepest, limit) = (grouped(deepest), grouped(limits::NESTING));
    let message = format!("brackets, `if` and `while` are nested {deepest} deep, and the limit is {limit}");
    Diagnostic::new(source, first_excess.unwrap_or(source.token_at(0)), message)
}
