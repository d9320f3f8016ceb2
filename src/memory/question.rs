//! What the readers take and give.

use std::path::PathBuf;
use std::sync::Arc;

use super::architecture::Architecture;
use super::budget::Limits;
use super::cat::ProgramSource;
use crate::statement::{Error, Statement, Warning};
use crate::term::{Problem, Term, Terms};

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// Where to look for a file that is not beside the one that includes it.
    pub include_dirs: Vec<PathBuf>,
    /// The names for which `if "name"` holds.
    pub variants: Vec<String>,
    /// Files whose axioms are assumed too.
    pub given: Vec<PathBuf>,
    /// Without one, the files choose.
    pub architecture: Option<Architecture>,
    /// Replaces the built-in theory.
    pub theory: Option<PathBuf>,
    /// Is read before each model, in place of the `.bell` file beside it.
    pub bell: Option<PathBuf>,
    pub limits: Limits,
}

pub(crate) struct Translation {
    /// In the order of the files.
    pub questions: Vec<Question>,
    pub assumed: Arc<Assumed>,
    pub warnings: Vec<Warning>,
}

/// What the verdicts of a translation rest on, besides the files. Its fields are those of the JSON object.
#[derive(Debug, Default, serde::Serialize)]
pub(crate) struct Assumed {
    pub theory: String,
    pub why: String,
    /// The names of the models that the theory makes empty, stands in for, or says nothing about. Each list is sorted.
    pub empty: Vec<Arc<str>>,
    pub summarised: Vec<Arc<str>>,
    pub arbitrary: Vec<Arc<str>>,
    /// The flags that are not the same in both models.
    pub uncompared_flags: Vec<Arc<str>>,
}

impl Assumed {
    /// In words, as far as `is_news` holds of the theory and of each name.
    pub fn lines(&self, mut is_news: impl FnMut(String) -> bool) -> Vec<String> {
        let mut lines = vec![format!("theory {}: {}", self.theory, self.why)];
        lines.retain(|_| is_news(self.theory.clone()));
        for (heading, names) in [
            ("empty in this theory", &self.empty),
            ("taken to be defined as usual, and summarised", &self.summarised),
            ("read as arbitrary sets or relations", &self.arbitrary),
            ("flags that differ, and are not compared", &self.uncompared_flags),
        ] {
            let names: Vec<_> =
                names.iter().map(|name| &**name).filter(|name| is_news(format!("{heading}: {name}"))).collect();
            lines.extend((!names.is_empty()).then(|| format!("{heading}: {}", names.join(", "))));
        }
        lines
    }
}

/// One axiom or assertion to be decided.
pub(crate) enum Question {
    Claim(Box<Statement>, Arc<Legend>),
    Error(Error),
}

/// What the terms of a claim meant in its file.
#[derive(Default)]
pub(crate) struct Legend {
    /// The relations that the files define, with their names.
    pub definitions: Vec<(Term, Arc<str>)>,
    /// For a `.cat` file, whose structures are executions.
    pub axiom: Option<Axiom>,
}

impl Legend {
    pub fn herd(&self) -> Option<&Herd> {
        Some(self.axiom.as_ref()?.programs.as_ref()?.herd())
    }
}

/// What it takes to say whether and how an execution breaks an axiom.
pub(crate) struct Axiom {
    pub terms: Terms,
    /// The axiom says that this is empty.
    pub forbidden: Term,
    /// Whether `IW` is neither mentioned nor made empty, so that any write that could be initial may be called so.
    pub ignores_initial_writes: bool,
    /// A structure in which one of these terms has a pair is no counter-example, for the reason beside it.
    pub doubts: Vec<(Term, String)>,
    /// For the same claim about litmus tests, unless this is it.
    pub programs: Option<ProgramSource>,
}

/// A claim about the executions that can be written as litmus tests.
pub(crate) struct Programs {
    pub problem: Problem,
    pub legend: Legend,
    /// The goal forbids an execution in which one of these has a pair.
    pub forbidden: Vec<Term>,
    /// The order in which the events of each thread are written.
    pub listing: Term,
    /// The initial writes, and the reads whose values no condition can name.
    pub initial: Term,
    pub unobserved: Term,
    /// What most tests do without.
    pub features: Vec<Term>,
    pub herd: Arc<Herd>,
}

/// How to put a litmus test to herd.
#[derive(Debug)]
pub(crate) struct Herd {
    /// `Textbook` stands for C with plain accesses.
    pub syntax: Architecture,
    /// Whether the theory is true of herd. If not, only an execution without annotations has a test.
    pub has_own_theory: bool,
    /// No file holds a model without one of its clauses, and an assertion has no model of its own.
    pub premise: Option<Invocation>,
    pub goal: Option<Invocation>,
}

/// herd7's command line for one model, without the test.
#[derive(Clone, Debug)]
pub(crate) struct Invocation {
    pub model: Arc<str>,
    pub options: Vec<String>,
    /// The architecture in its header, if it names one.
    pub header: Option<String>,
}
