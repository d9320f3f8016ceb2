//! What `loopka eval` evaluates: a bare term or a claim.

use super::reader::Parsed;
use super::{Error, Reader, Statement, Warning};
use crate::effort::Effort;
use crate::syntax::tree::Form;
use crate::term::{Scope, Term, Terms};

pub(crate) enum Query {
    Term { terms: Terms, term: Term, warnings: Vec<Warning> },
    Claim(Statement),
}

/// Like [`parse`](super::parse), but a term may stand in place of the claim, and the names in `tests` are tests.
/// `name` stands for the file in messages.
pub(crate) fn parse_query<'a>(
    name: &str,
    text: &str,
    tests: impl IntoIterator<Item = &'a str>,
) -> Result<Query, Error> {
    let scope = Scope::with_tests(tests.into_iter().map(Into::into));
    let effort = Effort::unlimited();
    let parsed = Reader::new(name, text.as_bytes()).in_scope(scope).only()?.parse(&effort)?;
    let Form::Term(root) = parsed.tree.form else { return parsed.into_statement(&effort).map(Query::Claim) };
    let Parsed { tree, scope, .. } = &parsed;
    let (terms, term) = scope.term(tree, root, &effort).map_err(|diagnostic| Error::new(&tree.source, diagnostic))?;
    Ok(Query::Term { warnings: parsed.warnings(&terms.names), terms, term })
}
