//! Reading at a prompt: an error costs only its statement, and a name can be declared again.

use std::sync::Arc;

use super::declarations::Declarations;
use super::error::{Error, Warning, from_rejected};
use super::lint;
use super::pending::Pending;
use crate::effort::Effort;
use crate::syntax::tree::{Form, Tree};
use crate::syntax::{self, Cut, Rejected, Source};
use crate::term::Scope;

pub(crate) struct Session {
    file: Arc<str>,
    scope: Scope,
    /// The number of lines so far.
    lines: usize,
    unfinished: Option<Source>,
}

/// What a line came to.
pub(crate) enum Step {
    /// It holds no more than a comment.
    Blank,
    /// The statement goes on in the next line.
    Unfinished,
    Declared(Vec<Warning>),
    Claim(Pending),
    Error(Error),
}

impl Session {
    /// Messages call the input `name`. Its `include` lines are relative to the current directory.
    pub fn new(name: &str) -> Self {
        Self { file: name.into(), scope: Scope::redefinable(), lines: 0, unfinished: None }
    }

    /// Takes the next line, without its line end.
    pub fn line(&mut self, line: &str) -> Step {
        self.lines += 1;
        let source = match self.unfinished.take() {
            Some(source) => Source { text: source.text + "\n" + line, ..source },
            None => Source { file: self.file.clone(), line: self.lines, text: line.into() },
        };
        if source.lexemes().next().is_none() { Step::Blank } else { self.read(source, true) }
    }

    pub fn is_unfinished(&self) -> bool {
        self.unfinished.is_some()
    }

    pub fn drop_unfinished(&mut self) {
        self.unfinished = None;
    }

    /// At the end of the input: the error of an unfinished statement.
    pub fn end(&mut self) -> Step {
        self.unfinished.take().map_or(Step::Blank, |source| self.read(source, false))
    }

    fn read(&mut self, source: Source, may_go_on: bool) -> Step {
        if let Some(diagnostic) = syntax::check_length(&source) {
            return Step::Error(from_rejected(Rejected::new(source, diagnostic)));
        }
        let mut wants_more = false;
        let parsed = self.scope.with_functions(|functions| {
            syntax::parse_lines(source, functions, &Effort::unlimited(), &mut |_| {
                wants_more = true;
                false
            })
        });
        match parsed {
            Ok(tree) if matches!(tree.form, Form::Claim | Form::Term(_)) => {
                Step::Claim(Pending::new(Cut::Parsed(Box::new(tree)), self.scope.clone(), Vec::new()))
            }
            Ok(tree) => self.declare(tree),
            Err(rejected) if wants_more && may_go_on => {
                self.unfinished = Some(rejected.source);
                Step::Unfinished
            }
            Err(rejected) => Step::Error(from_rejected(rejected)),
        }
    }

    /// All of it or nothing. Each `include` reads its files anew, because they may have been edited.
    fn declare(&mut self, tree: Tree) -> Step {
        let late = lint::late_definitions(&tree, &self.scope);
        let mut declarations = Declarations::new(None, self.scope.clone());
        match declarations.obey(tree) {
            Ok(()) => {
                self.scope = declarations.scope;
                Step::Declared(late.into_iter().chain(declarations.warnings).collect())
            }
            Err(rejected) => Step::Error(from_rejected(rejected)),
        }
    }
}
