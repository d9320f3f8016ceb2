//! The public face of reading: statements, the reader that yields them, and its errors.

mod error;
mod lint;
mod query;
mod reader;

use std::sync::Arc;

pub use error::{Error, Warning};
pub(crate) use query::{Query, parse_query};
pub(crate) use reader::Pending;
pub use reader::Reader;

use crate::effort::Effort;
pub use crate::syntax::Expected;
use crate::term::Problem;

/// A claim with its hypotheses, and with the definitions and assumptions that were in force where it stood.
#[derive(Clone, Debug)]
pub struct Statement {
    file: Arc<str>,
    line: usize,
    claim: String,
    expected: Option<Expected>,
    warnings: Vec<Warning>,
    named_form: Option<&'static str>,
    pub(crate) problem: Problem,
}

impl Statement {
    /// One that the reader of another language has built.
    pub(crate) fn new(file: Arc<str>, line: usize, claim: String, problem: Problem) -> Self {
        Self { file, line, claim, expected: None, warnings: Vec::new(), named_form: None, problem }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings, ..self }
    }

    pub(crate) fn with_named_form(self, word: &'static str) -> Self {
        Self { named_form: Some(word), ..self }
    }

    /// The word, such as `acyclic` or `hoare`, with which the claim was written. None for a comparison.
    pub(crate) fn named_form(&self) -> Option<&'static str> {
        self.named_form
    }

    /// The name of the input that it came from.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line on which it starts, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Its text on one line, with its hypotheses but without label and comments.
    pub fn claim(&self) -> &str {
        &self.claim
    }

    /// The verdict that its label announces, if it has one.
    pub fn expected(&self) -> Option<Expected> {
        self.expected
    }

    /// What is probably not meant, in it or in the declarations since the claim before it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Reads a text that holds exactly one claim, after any number of `let`, `test`, `assume` and `include` lines.
///
/// `include` reads files, relative to the current directory. For several claims, use a [`Reader`].
///
/// ```
/// let statement = loopka::parse("valid: a b^⟲ <= a  # a loop only filters")?;
/// assert_eq!(statement.claim(), "a b^⟲ <= a");
/// assert_eq!(statement.expected(), Some(loopka::Expected::Valid));
/// # Ok::<(), loopka::Error>(())
/// ```
///
/// # Errors
///
/// If the text does not parse, is past a limit, or holds no claim or more than one.
pub fn parse(text: &str) -> Result<Statement, Error> {
    Reader::new(TEXT_NAME, text.as_bytes()).only()?.finish(&Effort::unlimited())
}

/// The file name of a text that is no file.
const TEXT_NAME: &str = "<text>";
