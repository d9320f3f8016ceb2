//! The warnings of one statement so far, and what the rules ask about its names.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::statement::error::Warning;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{Form, Name, Tree};
use crate::term::{Bindings, Names};

/// For one statement.
pub(crate) const MOST_WARNINGS: usize = 5;

/// Up to this many names are searched one by one.
const FEW: usize = 12;

pub(super) struct Findings<'a> {
    pub tree: &'a Tree,
    pub bindings: Bindings<'a>,
    /// Those of the whole claim, with its definitions and assumptions. A declaration has none.
    statement: Option<&'a Names>,
    names: OnceCell<FxHashSet<&'a str>>,
    tests: OnceCell<FxHashSet<&'a str>>,
    locals: OnceCell<FxHashSet<&'a str>>,
    /// Each with its offset and message.
    warnings: Vec<(u32, String, Warning)>,
}

impl<'a> Findings<'a> {
    pub fn new(tree: &'a Tree, bindings: Bindings<'a>, statement: Option<&'a Names>) -> Self {
        let (names, tests, locals, warnings) = Default::default();
        Self { tree, bindings, statement, names, tests, locals, warnings }
    }

    pub fn text(&self) -> &'a str {
        &self.tree.source.text
    }

    pub fn is_full(&self) -> bool {
        self.warnings.len() == MOST_WARNINGS
    }

    /// About the token at `at`, unless that has a warning, the same has been said, or there are enough.
    pub fn warn(&mut self, at: u32, message: impl Into<String>, help: impl Into<String>) {
        self.warn_as(std::convert::identity, at, message.into(), help.into());
    }

    /// The same, for what need be said only once for a file.
    pub fn warn_of_habit(&mut self, at: u32, message: String, help: String) {
        self.warn_as(Diagnostic::of_habit, at, message, help);
    }

    fn warn_as(&mut self, kind: fn(Diagnostic) -> Diagnostic, at: u32, message: String, help: String) {
        if !self.is_full() && self.warnings.iter().all(|(other, said, _)| *other != at && *said != message) {
            let warning = Warning(kind(self.tree.error(at, &message).help(help)));
            self.warnings.push((at, message, warning));
        }
    }

    pub fn into_warnings(mut self) -> Vec<Warning> {
        self.warnings.sort_by_key(|&(at, ..)| at);
        self.warnings.into_iter().map(|(.., warning)| warning).collect()
    }

    /// The names of the tree, and the variables and tests of its statement, maybe repeated.
    pub fn all_names(&self) -> impl Iterator<Item = &'a Arc<str>> + use<'a> {
        let others = self.statement.filter(|_| !self.bindings.is_empty());
        let (variables, tests) = others.map_or((&[][..], &[][..]), |names| (&names.variables, &names.tests));
        self.tree.names.iter().map(|name| &name.text).chain(variables).chain(tests)
    }

    /// Whether it is among [`Self::all_names`].
    pub fn has_name(&self, name: &str) -> bool {
        let mut all = self.all_names().map(|name| &**name);
        match all.size_hint() {
            (..=FEW, _) => all.any(|other| other == name),
            _ => self.names.get_or_init(|| all.collect()).contains(name),
        }
    }

    /// Whether no declaration, parameter or backquote shows that the user means this very name.
    pub fn is_unvouched(&self, name: &Name) -> bool {
        self.text().as_bytes()[name.at as usize] != b'`' && !self.is_declared(&name.text)
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.bindings.binds(name) || self.is_local(name)
    }

    /// Whether the tree itself introduces it.
    pub fn is_local(&self, name: &str) -> bool {
        let binders = self.tree.equations.iter().map(|equation| &equation.name).chain(&self.tree.parameters);
        matches!(self.tree.form, Form::Test)
            || !self.tree.equations.is_empty()
                && self.locals.get_or_init(|| binders.map(|binder| &*binder.text).collect()).contains(name)
    }

    pub fn is_test(&self, name: &Name) -> bool {
        name.tested_at.is_some()
            || self.is_test_of_statement(&name.text)
            || self.bindings.is_always_test(&name.text) && !self.is_local(&name.text)
    }

    pub fn is_test_of_statement(&self, name: &str) -> bool {
        match self.statement.map_or(&[][..], |names| &names.tests) {
            tests if tests.len() <= FEW => tests.iter().any(|test| **test == *name),
            tests => self.tests.get_or_init(|| tests.iter().map(|test| &**test).collect()).contains(name),
        }
    }
}
