//! Translates a set of `assume` lines once for each way in which claims make its names tests.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::Survey;
use super::table::{Meaning, Resolved, View};
use super::translate::{Base, Translator};
use crate::effort::Effort;
use crate::syntax::Diagnostic;
use crate::syntax::tree::Tree;

/// Bounds the memory of a long stream in which each claim makes other names tests.
const KEPT_TRANSLATIONS: usize = 64;

/// Shared by all claims between one `assume` line and the next.
#[derive(Debug, Default)]
pub(super) struct Assumed {
    /// The free names that the lines themselves do not make tests.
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
    let lines = view.assume_lines().chain(survey.declarations.iter().map(|&index| view.declaration(index).resolved()));
    let used = lines.flat_map(|Resolved { tree, uses }| tree.names.iter().zip(uses));
    let free: FxHashSet<_> =
        used.filter(|(_, used)| used.meaning == Meaning::Free).map(|(name, _)| &name.text).collect();
    free.into_iter().filter(|name| !survey.tests.contains(name)).cloned().collect()
}
