//! What the declarations in force say about a name, for the parser and the warnings.

use std::sync::Arc;

use super::table::{Declaration, Meaning, Use, View};

#[derive(Clone, Copy)]
pub(crate) struct Bindings<'a>(pub(super) View<'a>);

impl Bindings<'_> {
    /// Whether no name has a meaning, and nothing is assumed.
    pub fn is_empty(self) -> bool {
        self.0.length == 0 && self.0.given_tests.is_empty()
    }

    /// Whether a `let` or a `test` has the name.
    pub fn binds(self, name: &str) -> bool {
        !self.is_empty() && (self.0.binding(name).is_some() || self.0.is_declared_test(name))
    }

    pub fn has_parameters(self, name: &str) -> bool {
        self.0.definition_of(name).is_some_and(|id| !self.0.parameter_names(id).is_empty())
    }

    /// Whether the name is a test in every claim, without a bracket there.
    pub fn is_always_test(self, name: &str) -> bool {
        let view = self.0;
        let Some(id) = view.definition_of(name) else { return view.is_declared_test(name) };
        let definition = view.definition(id);
        let Declaration { tree, uses, .. } = view.declaration(definition.declaration);
        let is_test = |&index: &u32| match uses[index as usize] {
            Use { meaning: Meaning::Free, tested_at } => {
                tested_at.is_some() || view.is_declared_test(&tree.names[index as usize].text)
            }
            _ => false,
        };
        let outer = &definition.outer_names;
        let has_tests = || !outer.is_empty() || uses.iter().any(|used| used.tested_at.is_some());
        definition.is_declared_test || definition.can_be_test && outer.iter().all(is_test) && has_tests()
    }

    /// A bound name that looks like this one.
    pub fn look_alike(self, name: &str) -> Option<Arc<str>> {
        self.0.look_alike(name)
    }

    /// Whether a declaration has used the name as a variable, and none has given it a meaning since.
    pub fn has_used_freely(self, name: &str) -> bool {
        self.0.binding(name).is_none() && self.0.free_use(name).is_some()
    }
}
