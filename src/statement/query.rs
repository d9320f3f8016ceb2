//! What `loopka eval` evaluates: a bare term or a claim.

use std::io::Read;

use super::claim::Statement;
use super::error::{Error, Warning};
use super::pending::{Parsed, Pending};
use super::reader::Reader;
use crate::effort::Effort;
use crate::syntax::tree::Form;
use crate::term::{Term, Terms};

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
    into_query(Reader::new(name, text.as_bytes()).for_queries(tests).only()?)
}

impl<R: Read> Reader<R> {
    /// Each term and claim of the input, as [`parse_query`] reads one.
    pub(crate) fn queries<'a>(
        self,
        tests: impl IntoIterator<Item = &'a str>,
    ) -> impl Iterator<Item = Result<Query, Error>> {
        let mut reader = self.for_queries(tests);
        std::iter::from_fn(move || reader.next_pending().map(into_query))
    }
}

fn into_query(pending: Pending) -> Result<Query, Error> {
    let effort = Effort::unlimited();
    let parsed = pending.parse(&effort)?;
    let Form::Term(root) = parsed.tree.form else { return parsed.into_statement(&effort).map(Query::Claim) };
    let Parsed { tree, scope, .. } = &parsed;
    let (terms, term) = scope.term(tree, root, &effort).map_err(|diagnostic| Error::new(&tree.source, diagnostic))?;
    Ok(Query::Term { warnings: parsed.warnings(&terms.names), terms, term })
}
