//! Translates a set of `assume` lines once for each thread, and each way in which claims make its names tests.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock, Weak};

use rustc_hash::FxHashSet;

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
}

struct Translation {
    of: Weak<Assumed>,
    /// The undecided names that are tests.
    tests: Vec<Arc<str>>,
    base: Arc<Base>,
}

thread_local! {
    /// Each claim copies a translation, so threads that shared one would fight over its reference counts.
    static TRANSLATIONS: RefCell<Vec<Translation>> = const { RefCell::new(Vec::new()) };
}

impl Assumed {
    /// The assumptions as `claim`, whose survey is given, sees them.
    pub fn translated(
        self: &Arc<Self>,
        view: View<'_>,
        survey: &Survey<'_>,
        claim: &Tree,
    ) -> Result<Arc<Base>, Diagnostic> {
        let undecided = self.undecided.get_or_init(|| undecided_names(view)).iter();
        let tests: Vec<_> =
            undecided.filter(|name| survey.tests.contains(name) || view.is_declared_test(name)).cloned().collect();
        let is_same = |kept: &&Translation| kept.of.as_ptr() == Arc::as_ptr(self) && kept.tests == tests;
        if let Some(base) = TRANSLATIONS.with_borrow(|all| all.iter().find(is_same).map(|kept| kept.base.clone())) {
            return Ok(base);
        }
        let mut survey = Survey::of(view, view.assume_lines());
        survey.tests.extend(&tests);
        // Shared by many claims, and so charged to none.
        let effort = Effort::unlimited();
        let base = Arc::new(Translator::new(view, survey, None, claim, &effort)?.assumptions(view.assume_lines())?);
        TRANSLATIONS.with_borrow_mut(|all| {
            all.retain(|kept| kept.of.strong_count() > 0);
            all.drain(..all.len().saturating_sub(KEPT_TRANSLATIONS - 1));
            all.push(Translation { of: Arc::downgrade(self), tests, base: base.clone() });
        });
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
