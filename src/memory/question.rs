//! What the readers take and give.

use std::path::PathBuf;
use std::sync::Arc;

use crate::statement::{Error, Statement, Warning};
use crate::term::{Term, Terms};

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
    /// The relations that the files define, with their names.
    pub definitions: Vec<(Term, Arc<str>)>,
    /// For a `.cat` file, whose structures are executions.
    pub axiom: Option<Axiom>,
}

/// What it takes to say how an execution breaks an axiom.
#[derive(Debug)]
pub(crate) struct Axiom {
    pub terms: Terms,
    /// The axiom says that this is empty.
    pub forbidden: Term,
    /// Whether `IW` is neither mentioned nor made empty, so that any write that could be initial may be called so.
    pub ignores_initial_writes: bool,
}
