//! The `let`, `test` and `assume` lines of an input.
//!
//! A declaration's names are resolved once, when it is made, and only to earlier ones. So all scopes of an input share
//! one growing table, a scope is a length of it, and defining a name again changes nothing that came before.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::syntax::tree::{Binder, Form, Tree};
use crate::syntax::{Diagnostic, appearance, quoted};

/// An index into [`Table::definitions`]. Those of one `let rec` follow one another.
pub(super) type DefinitionId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A variable or a test, as each claim decides.
    Free,
    Defined(DefinitionId),
    /// Of the tree's own `let`.
    Parameter(usize),
    /// An equation of the tree's own `let rec`.
    Unknown(usize),
}

/// How a tree uses one of its names.
#[derive(Clone, Copy, Debug)]
pub(super) struct Use {
    pub meaning: Meaning,
    /// Where it first stands in the place of a test.
    pub tested_at: Option<u32>,
}

/// A tree with a [`Use`] for each of its names.
#[derive(Clone, Copy)]
pub(super) struct Resolved<'a> {
    pub tree: &'a Tree,
    pub uses: &'a [Use],
}

#[derive(Debug)]
pub(super) struct Declaration {
    pub tree: Tree,
    pub uses: Vec<Use>,
    pub first_definition: DefinitionId,
}

impl Declaration {
    pub fn resolved(&self) -> Resolved<'_> {
        Resolved { tree: &self.tree, uses: &self.uses }
    }
}

/// Where a tree, or a definition that it uses, has each meaning of `I`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LetterI {
    pub identity: Option<u32>,
    pub test: Option<u32>,
}

impl LetterI {
    pub fn or(self, other: Self) -> Self {
        Self { identity: self.identity.or(other.identity), test: self.test.or(other.test) }
    }
}

/// What the body of a definition does with a parameter.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Parameter {
    pub is_tested: bool,
    pub is_negated: bool,
    pub is_outer: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Definition {
    pub declaration: usize,
    pub parameters: Vec<Parameter>,
    /// The *outer* names of its body, which only union, composition, intersection and difference part from the root.
    /// They become tests where the definition stands for one.
    pub outer_names: Vec<u32>,
    /// Whether it is a test if its outer names are.
    pub can_be_test: bool,
    /// Whether it is made of declared tests alone.
    pub is_declared_test: bool,
    pub letter_i: LetterI,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    declaration: usize,
    at: u32,
    /// None for a test.
    pub definition: Option<DefinitionId>,
}

#[derive(Debug, Default)]
pub(super) struct Table {
    declarations: Vec<Declaration>,
    definitions: Vec<Definition>,
    /// Oldest first. Only a prompt makes several for one name.
    bindings: FxHashMap<Arc<str>, SmallVec<[Binding; 1]>>,
    /// The first declaration, and the offset in it, that used each name without a binding.
    free: FxHashMap<Arc<str>, (usize, u32)>,
    /// The bound names beyond ASCII, by their appearance.
    appearances: FxHashMap<Box<str>, Arc<str>>,
}

impl Table {
    /// Adds a declaration with a definition for each of its equations.
    pub fn push(&mut self, tree: Tree, uses: Vec<Use>, definitions: Vec<Definition>) {
        let (declaration, first_definition) = (self.declarations.len(), self.definitions.len());
        for (name, _) in tree.names.iter().zip(&uses).filter(|(_, used)| used.meaning == Meaning::Free) {
            if let Form::Test = tree.form {
                let bindings = self.bindings.entry(name.text.clone()).or_default();
                if bindings.last().is_none_or(|last| last.definition.is_some()) {
                    bindings.push(Binding { declaration, at: name.at, definition: None });
                }
            } else if !self.bindings.contains_key(&name.text) {
                self.free.entry(name.text.clone()).or_insert((declaration, name.at));
            }
        }
        for (equation, id) in tree.equations.iter().zip(first_definition..) {
            let binding = Binding { declaration, at: equation.name.at, definition: Some(id) };
            self.bindings.entry(equation.name.text.clone()).or_default().push(binding);
        }
        let tests = tree.names.iter().filter(|_| matches!(tree.form, Form::Test)).map(|name| &name.text);
        for name in tests.chain(tree.equations.iter().map(|it| &it.name.text)).filter(|name| !name.is_ascii()) {
            self.appearances.entry(appearance(name).into()).or_insert_with(|| name.clone());
        }
        self.definitions.extend(definitions.into_iter().map(|definition| Definition { declaration, ..definition }));
        self.declarations.push(Declaration { tree, uses, first_definition });
    }

    /// Forgets all but the first `length` declarations.
    pub fn truncate(&mut self, length: usize) {
        let Some(first_forgotten) = self.declarations.get(length) else { return };
        self.definitions.truncate(first_forgotten.first_definition);
        self.declarations.truncate(length);
        self.free.retain(|_, (declaration, _)| *declaration < length);
        self.bindings.retain(|_, bindings| {
            bindings.retain(|binding| binding.declaration < length);
            !bindings.is_empty()
        });
    }
}

/// The first `length` declarations of a table.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub table: &'a Table,
    pub length: usize,
    /// Sorted. They are tests without a declaration.
    pub given_tests: &'a [Arc<str>],
    /// The `assume` lines that have been taken back.
    pub dropped: &'a [usize],
}

impl<'a> View<'a> {
    pub fn declaration(self, index: usize) -> &'a Declaration {
        &self.table.declarations[index]
    }

    pub fn definition(self, id: DefinitionId) -> &'a Definition {
        &self.table.definitions[id]
    }

    pub fn assume_lines(self) -> impl Iterator<Item = Resolved<'a>> {
        self.assume_indices().map(move |index| self.declaration(index).resolved())
    }

    pub fn assume_indices(self) -> impl Iterator<Item = usize> {
        let is_assume = move |&index: &usize| matches!(self.declaration(index).tree.form, Form::Assume);
        (0..self.length).filter(is_assume).filter(move |index| !self.dropped.contains(index))
    }

    fn bindings(self, name: &str) -> impl DoubleEndedIterator<Item = Binding> {
        let all = self.table.bindings.get(name).map_or(&[][..], |bindings| bindings);
        all.iter().copied().filter(move |binding| binding.declaration < self.length)
    }

    pub fn binding(self, name: &str) -> Option<Binding> {
        self.bindings(name).next_back()
    }

    pub fn definition_of(self, name: &str) -> Option<DefinitionId> {
        self.binding(name)?.definition
    }

    /// Whether the name is a test wherever it is free.
    pub fn is_declared_test(self, name: &str) -> bool {
        self.bindings(name).any(|binding| binding.definition.is_none())
            || self.given_tests.binary_search_by(|test| (**test).cmp(name)).is_ok()
    }

    /// Another name with a binding that looks like this one.
    pub fn look_alike(self, name: &str) -> Option<Arc<str>> {
        if name.is_ascii() && self.table.appearances.is_empty() {
            return None;
        }
        let appearance = appearance(name);
        let ascii = self.table.bindings.get_key_value(&*appearance).map(|(other, _)| other);
        let mut others = ascii.into_iter().chain(self.table.appearances.get(&*appearance));
        others.find(|other| ***other != *name && self.binding(other).is_some()).cloned()
    }

    /// The first declaration that used the name without a binding, and the offset in it.
    pub fn free_use(self, name: &str) -> Option<(&'a Tree, u32)> {
        let &(declaration, at) = self.table.free.get(name).filter(|(declaration, _)| *declaration < self.length)?;
        Some((&self.declaration(declaration).tree, at))
    }

    /// The parameters of a definition, as they were written.
    pub fn parameter_names(self, id: DefinitionId) -> &'a [Binder] {
        &self.declaration(self.definition(id).declaration).tree.parameters
    }

    /// Adds the place where the name got its meaning.
    pub fn with_binding(self, diagnostic: Diagnostic, name: &str) -> Diagnostic {
        let Some(binding) = self.binding(name) else { return diagnostic };
        let how = if binding.definition.is_some() { "defined" } else { "declared a test" };
        let source = &self.declaration(binding.declaration).tree.source;
        diagnostic.related(source, binding.at, format!("{} was {how} here", quoted(name)))
    }
}
