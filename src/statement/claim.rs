//! A claim that is ready to be checked.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::error::Warning;
use crate::effort::{Effort, Stop};
use crate::syntax::Expected;
use crate::syntax::tree::Tree;
use crate::term::{Names, Problem, Scope};
use crate::written::Written;

/// A claim with its hypotheses, and with the definitions and assumptions that were in force where it stood.
#[derive(Clone, Debug)]
pub struct Statement {
    pub(crate) file: Arc<str>,
    pub(crate) line: usize,
    pub(crate) claim: String,
    pub(super) expected: Option<Expected>,
    pub(super) warnings: Vec<Warning>,
    pub(super) named_form: Option<&'static str>,
    pub(crate) problem: Problem,
    pub(super) origin: Arc<dyn Origin>,
}

/// What a statement was translated from. It is read again only if a proof is asked for.
pub(crate) trait Origin: Debug + Send + Sync + RefUnwindSafe {
    /// `names` are those of the statement's core terms.
    fn written(&self, names: &Names, effort: &Effort) -> Result<Written, Stop>;
}

impl Origin for (Tree, Scope) {
    fn written(&self, names: &Names, effort: &Effort) -> Result<Written, Stop> {
        self.1.written(&self.0, names, effort)
    }
}

impl Statement {
    /// One that the reader of another language has built.
    pub(crate) fn new(file: Arc<str>, line: usize, claim: String, problem: Problem, origin: Arc<dyn Origin>) -> Self {
        Self { file, line, claim, expected: None, warnings: Vec::new(), named_form: None, problem, origin }
    }

    /// The statement with no identity applied.
    pub(crate) fn written(&self, effort: &Effort) -> Result<Written, Stop> {
        self.origin.written(&self.problem.terms.names, effort)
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
