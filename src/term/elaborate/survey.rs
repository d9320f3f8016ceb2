//! Finds the definitions that some trees use, and the names that they make tests.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::table::{DefinitionId, Meaning, Resolved, View};

#[derive(Default)]
pub(super) struct Survey<'a> {
    /// Indices of `let` lines, ascending, so each comes after those that it uses.
    pub declarations: Vec<usize>,
    /// The free names in the place of a test, directly or through definitions.
    pub tests: FxHashSet<&'a Arc<str>>,
}

impl<'a> Survey<'a> {
    pub fn of(view: View<'a>, roots: impl IntoIterator<Item = Resolved<'a>>) -> Self {
        let mut survey = Self::default();
        let (mut reached, mut tested) = (FxHashSet::default(), Vec::new());
        let mut pending: Vec<_> = roots.into_iter().map(|root| (root, None)).collect();
        while let Some((Resolved { tree, uses }, first_definition)) = pending.pop() {
            for (name, used) in tree.names.iter().zip(uses) {
                if let Meaning::Defined(id) = used.meaning
                    && let index = view.definition(id).declaration
                    && reached.insert(index)
                {
                    let declaration = view.declaration(index);
                    pending.push((declaration.resolved(), Some(declaration.first_definition)));
                }
                if used.tested_at.is_some() {
                    tested.extend(survey.make_test(&name.text, used.meaning, first_definition));
                }
            }
        }
        survey.make_tests_of(view, tested);
        survey.declarations.extend(reached);
        survey.declarations.sort_unstable();
        survey
    }

    fn make_tests_of(&mut self, view: View<'a>, mut pending: Vec<DefinitionId>) {
        let mut done = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if done.insert(id) {
                let definition = view.definition(id);
                let declaration = view.declaration(definition.declaration);
                for index in definition.outer_names.iter().map(|&index| index as usize) {
                    let (name, meaning) = (&declaration.tree.names[index].text, declaration.uses[index].meaning);
                    pending.extend(self.make_test(name, meaning, Some(declaration.first_definition)));
                }
            }
        }
    }

    /// Gives the definition that must be a test in turn. `first` is that of the declaration that holds the name.
    fn make_test(&mut self, name: &'a Arc<str>, meaning: Meaning, first: Option<DefinitionId>) -> Option<DefinitionId> {
        match meaning {
            Meaning::Free => {
                self.tests.insert(name);
                None
            }
            Meaning::Defined(id) => Some(id),
            Meaning::Unknown(index) => Some(first? + index),
            Meaning::Parameter(_) => None,
        }
    }
}
