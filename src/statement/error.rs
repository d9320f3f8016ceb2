//! The public errors and warnings of reading.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use crate::effort::Stop;
use crate::syntax::{Diagnostic, Expected, HOW_TO_CLAIM, Place, Rejected, Severity, Source, quoted};

/// Why a statement could not be read. It displays on one line, as `file:line:column: reason`.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{diagnostic}")]
pub struct Error {
    file: Arc<str>,
    line: usize,
    statement: String,
    pub(crate) expected: Option<Expected>,
    diagnostic: Diagnostic,
}

impl Error {
    pub(crate) fn new(source: &Source, diagnostic: Diagnostic) -> Self {
        Self {
            file: source.file.clone(),
            line: source.line,
            statement: source.statement(),
            expected: source.expected(),
            diagnostic,
        }
    }

    /// One about a statement of another language, which starts at this `line` of `file`.
    pub(crate) fn foreign(file: Arc<str>, line: usize, statement: String, diagnostic: Diagnostic) -> Self {
        Self { file, line, statement, expected: None, diagnostic }
    }

    /// One about a file as a whole.
    pub(crate) fn of_file(file: Arc<str>, message: String, help: Option<&str>) -> Self {
        let diagnostic = Diagnostic::at_line(file.clone(), 1, message);
        let diagnostic = help.into_iter().fold(diagnostic, Diagnostic::help);
        Self { file, line: 1, statement: String::new(), expected: None, diagnostic }
    }

    /// For an input of which a [`Reader`](super::Reader) yielded nothing.
    pub(crate) fn no_claim(file: &str) -> Self {
        Self::of_file(file.into(), "there is no claim to check".into(), Some(HOW_TO_CLAIM))
    }

    /// The limit that reading ran into, if it found no fault.
    pub(crate) fn stop(&self) -> Option<&Stop> {
        self.diagnostic.stop()
    }

    /// Where the fault itself lies.
    pub(crate) fn place(&self) -> &Place {
        self.diagnostic.place()
    }

    /// The name of the input that holds the statement.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line on which the statement starts, from 1. The fault itself may lie on another.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column of the fault, in characters from 1.
    pub(crate) fn column(&self) -> usize {
        self.place().column
    }

    /// The text of the statement on one line, without label and comments. Empty if the input is no text.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// The cause and the way out, on one line and without the place.
    pub fn reason(&self) -> String {
        self.diagnostic.summary()
    }

    /// The message for a terminal: several lines with the place, the source line and a caret, and no final line end.
    pub fn render(&self, color: bool) -> String {
        self.diagnostic.render(Severity::Error, color)
    }
}

pub(super) fn from_rejected(Rejected { source, diagnostic }: Rejected) -> Error {
    Error::new(&source, diagnostic)
}

/// Something that parses but is seldom meant. It displays on one line, as `file:line:column: reason`.
#[derive(Clone, Debug)]
pub struct Warning(pub(crate) Diagnostic);

impl Warning {
    /// The message for a terminal, as [`Error::render`] gives it.
    pub fn render(&self, color: bool) -> String {
        self.0.render(Severity::Warning, color)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> String {
    let cause =
        if error.kind() == io::ErrorKind::NotFound { "there is no such file".into() } else { error.to_string() };
    format!("cannot read {}: {cause}", quoted(&path.to_string_lossy()))
}
