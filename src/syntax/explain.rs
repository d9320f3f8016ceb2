//! Says why a statement does not parse.

use super::{Diagnostic, Source, limits, quoted};

pub(super) fn unexpected(source: &Source, at: Option<u32>) -> Diagnostic {
    match at {
        Some(at) => {
            let span = source.token_at(at);
            Diagnostic::new(source, span, format!("unexpected {}", quoted(span.of(&source.text))))
        }
        None => {
            let last = source.lexemes().last().map_or(source.token_at(0), |last| last.span);
            Diagnostic::new(source, last.after(), "the statement is unfinished")
        }
    }
}

pub(super) fn too_deep(source: &Source) -> Diagnostic {
    Diagnostic::new(source, source.token_at(0), format!("nested deeper than {}", limits::grouped(limits::NESTING)))
}
