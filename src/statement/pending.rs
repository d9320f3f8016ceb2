//! The second step of reading: parses and elaborates one claim, on any thread and in any order.

use std::sync::Arc;

use super::claim::Statement;
use super::error::{Error, Warning, from_rejected};
use super::lint;
use crate::effort::Effort;
use crate::syntax::tree::{Form, Property, Tree};
use crate::syntax::{self, Cut, Diagnostic, HOW_TO_CLAIM, Rejected, Span};
use crate::term::{Names, Scope};

/// A claim with its scope, or an error. It is `Send`.
pub(crate) struct Pending {
    cut: Cut,
    scope: Scope,
    warnings: Vec<Warning>,
}

pub(super) struct Parsed {
    pub tree: Tree,
    pub scope: Scope,
    warnings: Vec<Warning>,
}

impl Pending {
    /// `warnings` are about what came before it.
    pub(super) fn new(cut: Cut, scope: Scope, warnings: Vec<Warning>) -> Self {
        Self { cut, scope, warnings }
    }

    /// The length of its text, as a guide to the memory that it holds.
    pub fn bytes(&self) -> usize {
        self.cut.source().text.len()
    }

    pub fn finish(self, effort: &Effort) -> Result<Statement, Error> {
        self.parse(effort)?.into_statement(effort)
    }

    pub(super) fn parse(self, effort: &Effort) -> Result<Parsed, Error> {
        Ok(Parsed {
            tree: into_tree(self.cut, &self.scope, effort).map_err(from_rejected)?,
            scope: self.scope,
            warnings: self.warnings,
        })
    }
}

impl Parsed {
    pub fn into_statement(self, effort: &Effort) -> Result<Statement, Error> {
        let Self { tree, scope, .. } = &self;
        let problem = if let Form::Claim = tree.form { scope.problem(tree, effort) } else { Err(not_a_claim(tree)) };
        let problem = problem.map_err(|diagnostic| Error::new(&tree.source, diagnostic))?;
        let (claim, warnings) = (tree.source.statement(), self.warnings(&problem.terms.names));
        let named_form = tree.claims.last().and_then(|goal| goal.shape.word());
        let (file, line, expected) = (tree.source.file.clone(), tree.source.line, tree.expected);
        let origin = Arc::new((self.tree, self.scope));
        Ok(Statement { file, line, claim, expected, warnings, named_form, problem, origin })
    }

    pub fn warnings(&self, names: &Names) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        warnings.extend(lint::of_tree(&self.tree, &self.scope, Some(names)));
        warnings
    }
}

pub(super) fn into_tree(cut: Cut, scope: &Scope, effort: &Effort) -> Result<Tree, Rejected> {
    match cut {
        Cut::Unparsed(source) => scope.with_functions(|functions| syntax::parse(source, functions, effort)),
        Cut::Parsed(tree) => Ok(*tree),
        Cut::Rejected(rejected) => Err(rejected),
    }
}

pub(super) fn not_a_claim(tree: &Tree) -> Diagnostic {
    let end = tree.source.lexemes().last().map_or(0, |last| last.span.end);
    let start = tree.source.token_at(tree.source.after_label()).start;
    Diagnostic::new(&tree.source, Span { start, end }, "there is no claim here, only a term").help(how_to_claim(tree))
}

fn how_to_claim(tree: &Tree) -> &'static str {
    let text = tree.source.statement();
    match &tree.names[..] {
        [name] if tree.token(name.at) == text && text.starts_with('`') => {
            "backquotes make one name of their text: leave them out"
        }
        [first, _, ..] if Property::named(&first.text).is_some() => {
            "a property has its term in brackets and nothing after them, as in `transitive(t)`"
        }
        names if names.iter().any(|name| &*name.text == "in") => "write `t <= s` for `t in s`",
        _ if text.starts_with('[') && text.ends_with(']') && tree.nodes.len() > 4 => {
            "a claim compares two terms with `<=`, `>=` or `=`; a triple is `hoare {P} t {Q}` or `incorrectness {P} t {Q}`"
        }
        _ => HOW_TO_CLAIM,
    }
}
