//! Finds the definitions that some trees use, and the names that they make tests.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::View;
use crate::syntax::tree::Tree;

#[derive(Default)]
pub(super) struct Survey<'a> {
    /// Indices of declarations, ascending, so each comes after those that it uses.
    pub definitions: Vec<usize>,
    /// The undefined names in a condition or under `!`, directly or through definitions.
    pub tests: FxHashSet<&'a Arc<str>>,
}

impl<'a> Survey<'a> {
    pub fn of(view: View<'a>, roots: impl IntoIterator<Item = &'a Tree>) -> Self {
        let mut tests = FxHashSet::default();
        // A definition is visited at most twice: as a term, and as a test.
        let mut visited_as_test = FxHashMap::<usize, bool>::default();
        let mut pending: Vec<_> = roots.into_iter().map(|tree| (tree, false)).collect();
        while let Some((tree, is_test)) = pending.pop() {
            for name in &tree.names {
                let is_test = is_test || name.tested_at.is_some();
                match view.definition(&name.text) {
                    Some(index) if visited_as_test.get(&index) < Some(&is_test) => {
                        visited_as_test.insert(index, is_test);
                        pending.push((view.declaration(index), is_test));
                    }
                    None if is_test => {
                        tests.insert(&name.text);
                    }
                    _ => {}
                }
            }
        }
        let mut definitions: Vec<_> = visited_as_test.into_keys().collect();
        definitions.sort_unstable();
        Self { definitions, tests }
    }
}
