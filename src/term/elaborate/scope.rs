//! The `let`, `test` and `assume` lines in force.
//!
//! No name is ever rebound, and none is defined after a declaration has used it. So all scopes of a file share one
//! growing table, a scope is a length of it, and a definition uses only earlier ones.

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::assumed::Assumed;
use super::survey::Survey;
use crate::syntax::tree::{Form, Tree};
use crate::syntax::{Diagnostic, Span, quoted};

/// What a tree amounts to, with the definitions that it uses. Offsets are in that tree.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Facts {
    /// It is made of names, `0`, `1`, `!`, union and composition.
    is_boolean: bool,
    i_is_identity: Option<u32>,
    i_is_test: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Binding {
    declaration: usize,
    at: u32,
    /// None for a test.
    definition: Option<Facts>,
}

#[derive(Debug, Default)]
struct Table {
    declarations: Vec<Tree>,
    bindings: FxHashMap<Arc<str>, Binding>,
    /// The first declaration, and the offset in it, that used each name without a definition.
    free: FxHashMap<Arc<str>, (usize, u32)>,
}

/// Cheap to clone, and unaffected by what is declared later. Only the newest clone may declare.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    table: Option<Arc<RwLock<Table>>>,
    length: usize,
    assumed: Option<Arc<Assumed>>,
    assumed_facts: Facts,
    given_tests: Option<Arc<[Arc<str>]>>,
}

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    scope: &'a Scope,
    table: &'a Table,
}

impl Scope {
    /// One in which these names are tests, unless `let` defines them.
    pub fn with_tests(tests: impl IntoIterator<Item = Arc<str>>) -> Self {
        let mut tests: Vec<_> = tests.into_iter().collect();
        tests.sort_unstable();
        Self { given_tests: Some(tests.into()), ..Self::default() }
    }

    /// Whether a `let` or a `test` has the name.
    pub fn binds(&self, name: &str) -> bool {
        self.view(|view| view.binding(name).is_some())
    }

    pub(super) fn view<T>(&self, look: impl FnOnce(View<'_>) -> T) -> T {
        match &self.table {
            Some(table) => look(View { scope: self, table: &table.read().unwrap_or_else(PoisonError::into_inner) }),
            None => look(View { scope: self, table: &Table::default() }),
        }
    }

    /// Adds a `let`, `test` or `assume`. Gives the tree back with an error.
    pub fn declare(&mut self, tree: Box<Tree>) -> Result<(), (Box<Tree>, Diagnostic)> {
        let checked = self.view(|view| match tree.form {
            Form::Let(name, _) => view.check_definable(&tree, name).and_then(|()| view.check(&tree, false)),
            Form::Test => view.check_testable(&tree).map(|()| Facts::default()),
            _ => view.check(&tree, true),
        });
        let facts = match checked {
            Ok(facts) => facts,
            Err(diagnostic) => return Err((tree, diagnostic)),
        };
        let mut table = self.table.get_or_insert_default().write().unwrap_or_else(PoisonError::into_inner);
        let declaration = self.length;
        for name in &tree.names {
            if let Form::Test = tree.form {
                table.bindings.entry(name.text.clone()).or_insert(Binding {
                    declaration,
                    at: name.at,
                    definition: None,
                });
            } else if !table.bindings.contains_key(&name.text) {
                table.free.entry(name.text.clone()).or_insert((declaration, name.at));
            }
        }
        match tree.form {
            Form::Let(name, _) => {
                let binding = Binding { declaration, at: name.start, definition: Some(facts) };
                table.bindings.insert(name.of(&tree.source.text).into(), binding);
            }
            Form::Assume => (self.assumed, self.assumed_facts) = (Some(Arc::default()), facts),
            _ => {}
        }
        table.declarations.push(*tree);
        self.length += 1;
        Ok(())
    }
}

impl<'a> View<'a> {
    pub fn is_empty(self) -> bool {
        self.scope.length == 0
    }

    pub fn assumed(self) -> Option<&'a Assumed> {
        self.scope.assumed.as_deref()
    }

    pub fn declaration(self, index: usize) -> &'a Tree {
        &self.table.declarations[index]
    }

    pub fn assume_lines(self) -> impl Iterator<Item = &'a Tree> {
        self.table.declarations[..self.scope.length].iter().filter(|tree| matches!(tree.form, Form::Assume))
    }

    /// The index of the declaration that defines `name`.
    pub fn definition(self, name: &str) -> Option<usize> {
        self.binding(name).filter(|binding| binding.definition.is_some()).map(|binding| binding.declaration)
    }

    pub fn is_declared_test(self, name: &str) -> bool {
        self.binding(name).is_some_and(|binding| binding.definition.is_none())
            || self
                .scope
                .given_tests
                .as_ref()
                .is_some_and(|tests| tests.binary_search_by(|test| (**test).cmp(name)).is_ok())
    }

    fn binding(self, name: &str) -> Option<Binding> {
        self.table.bindings.get(name).copied().filter(|binding| binding.declaration < self.scope.length)
    }

    fn with_binding(self, diagnostic: Diagnostic, name: &str, binding: Binding) -> Diagnostic {
        let how = if binding.definition.is_some() { "defined" } else { "declared a test" };
        diagnostic.related(
            &self.declaration(binding.declaration).source,
            binding.at,
            format!("{} was {how} here", quoted(name)),
        )
    }

    /// Checks that conditions use only definitions that are tests, and that `I` has one meaning.
    pub fn check(self, tree: &Tree, is_under_assumptions: bool) -> Result<Facts, Diagnostic> {
        let is_boolean = matches!(tree.form, Form::Let(..)) && tree.nodes.iter().all(|(node, _)| node.is_boolean());
        let mut facts = Facts { is_boolean, i_is_identity: tree.identity_at, i_is_test: None };
        for name in &tree.names {
            if &*name.text == "I" {
                facts.i_is_test = Some(name.at);
            }
            let Some(binding @ Binding { definition: Some(used), .. }) = self.binding(&name.text) else { continue };
            if let (Some(at), false) = (name.tested_at, used.is_boolean) {
                let error = tree
                    .error(at, format!("{} is used as a test, but its definition is not one", quoted(&name.text)))
                    .help("in a condition or under `!`, a definition must be made of tests, `0`, `1`, union and composition");
                return Err(self.with_binding(error, &name.text, binding));
            }
            facts.is_boolean &= used.is_boolean;
            facts.i_is_identity = facts.i_is_identity.or(used.i_is_identity.and(Some(name.at)));
            facts.i_is_test = facts.i_is_test.or(used.i_is_test.and(Some(name.at)));
        }
        let assumed = if is_under_assumptions { self.scope.assumed_facts } else { Facts::default() };
        let (at, other) = match (facts.i_is_identity, facts.i_is_test) {
            (Some(identity), Some(test)) => (identity.max(test), ""),
            (Some(at), None) if assumed.i_is_test.is_some() => (at, ", counting the `assume` lines"),
            (None, Some(at)) if assumed.i_is_identity.is_some() => (at, ", counting the `assume` lines"),
            (identity, test) => {
                let (i_is_identity, i_is_test) = (identity.or(assumed.i_is_identity), test.or(assumed.i_is_test));
                return Ok(Facts { i_is_identity, i_is_test, ..facts });
            }
        };
        Err(tree
            .error(at, format!("`I` is used both as a test in a condition and as the identity{other}"))
            .help("write `1` for the identity and `[I]` for the test, or rename the test"))
    }

    fn check_testable(self, tree: &Tree) -> Result<(), Diagnostic> {
        for name in &tree.names {
            if let Some(binding @ Binding { definition: Some(_), .. }) = self.binding(&name.text) {
                let error = tree
                    .error(name.at, format!("{} has a definition, so `test` cannot declare it", quoted(&name.text)))
                    .help("declare the names in its definition instead");
                return Err(self.with_binding(error, &name.text, binding));
            }
        }
        Ok(())
    }

    fn check_definable(self, tree: &Tree, span: Span) -> Result<(), Diagnostic> {
        let name = span.of(&tree.source.text);
        let error = |at, fault: &str| tree.error(at, format!("{} {fault}", quoted(name)));
        if let Some(binding) = self.binding(name) {
            let fault =
                if binding.definition.is_some() { "is defined twice" } else { "is a test, so `let` cannot define it" };
            return Err(self.with_binding(error(span.start, fault).help("choose another name"), name, binding));
        }
        let circular = |at| {
            error(at, "is defined in terms of itself")
                .help("definitions cannot be recursive: use `*` or `^+`, or another name")
        };
        if let Some(own) = tree.names.iter().find(|used| &*used.text == name) {
            return Err(circular(own.at));
        }
        let Some(&(user, at)) = self.table.free.get(name) else { return Ok(()) };
        let used = Survey::of(self, [tree]).definitions.into_iter().map(|index| self.declaration(index));
        let mut uses = used.filter_map(|tree| Some((tree, tree.names.iter().find(|used| &*used.text == name)?.at)));
        Err(match uses.next() {
            Some((through, at)) => circular(span.start).related(&through.source, at, "through this definition"),
            None => error(span.start, "is defined after it was used as a variable")
                .help("move this `let` above that use, or choose another name")
                .related(&self.declaration(user).source, at, "it was used here"),
        })
    }
}
