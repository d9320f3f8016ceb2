//! What the readers take and give.

use std::path::PathBuf;
use std::sync::Arc;

use crate::statement::{Error, Statement, Warning};
use crate::term::Term;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// Where to look for a file that is not beside the one that includes it.
    pub include_dirs: Vec<PathBuf>,
    /// The names for which `if "name"` holds.
    pub variants: Vec<String>,
    /// Files whose axioms are assumed too.
    pub given: Vec<PathBuf>,
    /// Replaces the built-in theory.
    pub theory: Option<PathBuf>,
}

#[derive(Debug, Default)]
pub(crate) struct Translation {
    /// In the order of the files.
    pub questions: Vec<Question>,
    /// The names that were read as arbitrary sets and relations, sorted.
    pub undefined: Vec<Arc<str>>,
    pub warnings: Vec<Warning>,
}

/// One axiom or assertion to be decided.
#[derive(Debug)]
pub(crate) enum Question {
    Claim(Box<Statement>, Arc<Legend>),
    /// It has a meaning, but no statement expresses it.
    Unknown {
        file: Arc<str>,
        line: usize,
        claim: String,
        reason: String,
    },
    Error(Error),
}

/// What the terms of a claim meant in its file.
#[derive(Debug, Default)]
pub(crate) struct Legend {
    /// Whether its structures are executions, with `po`, `loc`, `rf` and `co`.
    pub is_execution: bool,
    /// The relations that the files define, with their names.
    pub definitions: Vec<(Term, Arc<str>)>,
}
