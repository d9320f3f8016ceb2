//! What `check` and `compare` share for memory models: their options, and the way from a translation to jobs.

use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueHint;
use rustc_hash::FxHashSet;

use super::batch::{Dispatcher, Remark, Task};
use crate::memory::{self, Translation};

#[derive(clap::Args)]
#[command(next_help_heading = "Memory models")]
pub(super) struct ModelOptions {
    /// Assume the axioms of this file too
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    given: Vec<PathBuf>,

    /// Look for included files in this directory too
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    include_dirs: Vec<PathBuf>,

    /// Make `if "NAME"` hold, for each of these names
    #[arg(long = "variant", value_name = "NAME", value_delimiter = ',')]
    variants: Vec<String>,

    /// Replace the built-in theory, which `loopka theory` prints
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    theory: Option<PathBuf>,
}

impl ModelOptions {
    pub fn settings(&self) -> memory::Settings {
        memory::Settings {
            include_dirs: self.include_dirs.clone(),
            variants: self.variants.clone(),
            given: self.given.clone(),
            theory: self.theory.clone(),
        }
    }

    /// An option in use that changes what the claims of a model assume.
    pub fn assumption(&self) -> Option<&'static str> {
        (!self.given.is_empty()).then_some("--given").or(self.theory.as_ref().map(|_| "--theory"))
    }
}

/// The warnings and names that have been shown. Translations that read the same file would repeat them.
#[derive(Default)]
pub(super) struct Remarked {
    warnings: FxHashSet<String>,
    names: FxHashSet<Arc<str>>,
}

impl Remarked {
    /// Says what is new about these translations.
    pub fn remark_on<'a>(&mut self, all: impl IntoIterator<Item = &'a Translation>, dispatcher: &mut Dispatcher) {
        let mut names = Vec::new();
        for Translation { warnings, undefined, .. } in all {
            let new = warnings.iter().filter(|warning| self.warnings.insert(warning.to_string()));
            new.for_each(|warning| dispatcher.remark(Remark::Warning(warning.clone())));
            names.extend(undefined.iter().filter(|&name| self.names.insert(name.clone())).map(|name| &**name));
        }
        if !names.is_empty() {
            names.sort_unstable();
            dispatcher.remark(Remark::Note(format!("read as arbitrary sets or relations: {}", names.join(", "))));
        }
    }
}

pub(super) fn push_questions(translation: Translation, premise: Option<&Arc<str>>, dispatcher: &mut Dispatcher) {
    for question in translation.questions {
        dispatcher.push(Task::Question(question, premise.cloned()));
    }
}
