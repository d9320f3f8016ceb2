//! Translates a set of `assume` lines once for each way in which claims make its names tests.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::View;
use super::survey::Survey;
use super::translate::{Base, Translator};
use crate::effort::Effort;
use crate::syntax::Diagnostic;
use crate::syntax::tree::Tree;

/// Bounds the memory of a long stream in which each claim makes other names tests.
const KEPT_TRANSLATIONS: usize = 64;

/// Shared by all claims between one `assume` line and the next.
#[derive(Debug, Default)]
pub(super) struct Assumed {
    /// The undefined names that the lines themselves do not make tests.
    undecided: OnceLock<Vec<Arc<str>>>,
    /// By the undecided names that are tests.
    translations: Mutex<FxHashMap<Vec<Arc<str>>, Arc<Base>>>,
}

impl Assumed {
    /// The assumptions as `claim`, whose survey is given, sees them.
    pub fn translated(&self, view: View<'_>, survey: &Survey<'_>, claim: &Tree) -> Result<Arc<Base>, Diagnostic> {
        let undecided = self.undecided.get_or_init(|| undecided_names(view)).iter();
        let tests: Vec<_> =
            undecided.filter(|name| survey.tests.contains(name) || view.is_declared_test(name)).cloned().collect();
        let mut translations = self.translations.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(base) = translations.get(&tests) {
            return Ok(base.clone());
        }
        let mut survey = Survey::of(view, view.assume_lines());
        survey.tests.extend(&tests);
        // Shared by many claims, and so charged to none.
        let effort = Effort::unlimited();
        let base = Arc::new(Translator::new(view, survey, None, claim, &effort)?.assumptions(view.assume_lines())?);
        if translations.len() == KEPT_TRANSLATIONS {
            translations.clear();
        }
        translations.insert(tests, base.clone());
        Ok(base)
    }
}

fn undecided_names(view: View<'_>) -> Vec<Arc<str>> {
    let survey = Survey::of(view, view.assume_lines());
    let trees = view.assume_lines().chain(survey.definitions.iter().map(|&index| view.declaration(index)));
    let names: FxHashSet<_> = trees.flat_map(|tree| &tree.names).map(|name| &name.text).collect();
    names.into_iter().filter(|name| view.definition(name).is_none() && !survey.tests.contains(name)).cloned().collect()
}
