//! What `check` and `compare` share for memory models: their options, and the way from a translation to jobs.

use std::path::PathBuf;
use std::sync::Arc;

use clap::ValueHint;
use rustc_hash::FxHashSet;

use super::batch::{About, Dispatcher, Remark, Task};
use crate::check::Siblings;
use crate::memory::{self, Architecture, Assumed, Translation};
use crate::{Options, Warning};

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

    /// Assume the theory of this architecture [default: the one that the files point to, or textbook]
    #[arg(long = "arch", value_name = "NAME", ignore_case = true)]
    architecture: Option<Architecture>,

    /// Read this file before each model [default: X.bell, if it lies beside X.cat]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    bell: Option<PathBuf>,

    /// Replace the built-in theory, which `loopka theory` prints
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    theory: Option<PathBuf>,
}

impl ModelOptions {
    /// Starts the clock.
    pub fn settings(&self, options: &Options) -> memory::Settings {
        memory::Settings {
            include_dirs: self.include_dirs.clone(),
            variants: self.variants.clone(),
            given: self.given.clone(),
            architecture: self.architecture,
            theory: self.theory.clone(),
            bell: self.bell.clone(),
            limits: options.reading_limits(),
        }
    }

    /// An option in use that changes what the claims of a model assume.
    pub fn assumption(&self) -> Option<&'static str> {
        let Self { given, theory, architecture, bell, .. } = self;
        let options = [
            ("--given", !given.is_empty()),
            ("--theory", theory.is_some()),
            ("--arch", architecture.is_some()),
            ("--bell", bell.is_some()),
        ];
        options.into_iter().find_map(|(option, is_used)| is_used.then_some(option))
    }
}

/// The warnings and assumptions that have been shown. Translations that read the same file would repeat them.
#[derive(Default)]
pub(super) struct Remarked(FxHashSet<String>);

impl Remarked {
    /// Says what is new about a translation.
    pub fn remark_on(&mut self, warnings: &[Warning], assumed: &Assumed, mut say: impl FnMut(Remark)) {
        let new = warnings.iter().filter(|warning| self.0.insert(warning.to_string()));
        new.cloned().map(Remark::Warning).for_each(&mut say);
        assumed.lines(|news| self.0.insert(news)).into_iter().map(Remark::Note).for_each(say);
    }
}

pub(super) fn push_questions(translation: Translation, premise: Option<Arc<str>>, dispatcher: &mut Dispatcher) {
    let siblings = premise.is_some().then(|| Siblings::new(&translation.questions).into());
    let about = About { premise, siblings, assumed: translation.assumed };
    for question in translation.questions {
        dispatcher.push(Task::Question(question, about.clone()));
    }
}
