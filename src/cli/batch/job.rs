//! What waits for an answer.

use std::sync::Arc;

use crate::check::{Audit, Siblings};
use crate::memory::{Assumed, Question};
use crate::statement::Pending;
use crate::{Error, Warning};

/// A guide to the memory that a translated question holds.
const QUESTION_BYTES: usize = 8 << 10;

pub(in crate::cli) enum Task {
    Claim(Pending),
    Question(Question, About),
    /// By its place in the list.
    Clause(Arc<Audit>, usize),
    Error(Error),
}

/// What the questions of one translation of memory models share.
#[derive(Clone)]
pub(in crate::cli) struct About {
    /// In a comparison, the name of the model that is assumed.
    pub premise: Option<Arc<str>>,
    pub assumed: Arc<Assumed>,
    pub siblings: Option<Arc<Siblings>>,
}

impl Task {
    pub fn bytes(&self) -> usize {
        match self {
            Self::Claim(pending) => pending.bytes(),
            Self::Question(..) => QUESTION_BYTES,
            // A batch of its own, since a clause waits for the tests of earlier ones.
            Self::Clause(..) => usize::MAX / 4,
            Self::Error(_) => 0,
        }
    }
}

/// Something to say that belongs to no claim. It travels with the next one, to keep its place in the output.
pub(in crate::cli) enum Remark {
    Warning(Warning),
    /// A line for stderr.
    Note(String),
    /// A line for stdout, above the answer in text.
    Heading(String),
}

pub(in crate::cli) struct Job {
    pub task: Task,
    /// Its position in the run, from 1. The only claim of a run has none.
    pub number: Option<u64>,
    pub remarks: Vec<Remark>,
}
