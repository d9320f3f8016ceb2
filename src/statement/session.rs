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

    /// The text of each `assume` line in force.
    pub fn assume_lines(&self) -> Vec<String> {
        self.scope.assume_lines()
    }

    /// Takes back those of [`Self::assume_lines`] whose place is chosen.
    pub fn drop_assume_lines(&mut self, is_chosen: impl Fn(usize) -> bool) {
        self.scope.drop_assume_lines(is_chosen);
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

#[cfg(test)]
mod tests {
    use super::*;

    /// One word for each line. A claim `t = s` gives whether its sides are the same term.
    fn transcript(session: &mut Session, lines: &[&str]) -> String {
        let word = |step| match step {
            Step::Blank => "blank",
            Step::Unfinished => "more",
            Step::Declared(warnings) if warnings.is_empty() => "ok",
            Step::Declared(_) => "warned",
            Step::Error(_) => "error",
            Step::Claim(pending) => match pending.finish(&Effort::unlimited()).map(|read| read.problem.claim) {
                Ok(claim) if claim.left == claim.right => "same",
                Ok(_) => "differ",
                Err(_) => "error",
            },
        };
        lines.iter().map(|line| word(session.line(line))).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn an_error_costs_only_its_statement() {
        let lines = ["let x = a", "let x = (b", "# why", "<= c", "+ b", "", "let rec", "y = 1 + a y", "x =", "a"];
        assert_eq!(transcript(&mut Session::new("-"), &lines), "ok more more error error blank more ok more same");
    }

    #[test]
    fn earlier_declarations_keep_the_meaning_that_a_name_had() {
        let mut session = Session::new("-");
        let lines = ["let x = a", "let y = x z", "assume x <= 0", "let x = x + b", "x = a + b", "y = a z"];
        assert_eq!(transcript(&mut session, &lines), "ok ok ok ok same same");
        let lines = ["let z = c", "y = a z", "test x", "x x = x", "let x(t) = t*", "x(a) = a*"];
        assert_eq!(transcript(&mut session, &lines), "warned differ ok same ok same");
        let Step::Claim(pending) = session.line("a <= 0") else { panic!("it is a claim") };
        let problem = pending.finish(&Effort::unlimited()).unwrap().problem;
        assert_eq!(problem.all_hypotheses().next().unwrap().claim, problem.claim);
    }

    #[test]
    fn an_unfinished_statement_can_be_dropped_and_is_an_error_at_the_end() {
        let mut session = Session::new("-");
        assert_eq!(transcript(&mut session, &["let x = a +"]), "more");
        session.drop_unfinished();
        assert_eq!(transcript(&mut session, &["x = a", "a <= (b"]), "differ more");
        assert!(matches!(session.end(), Step::Error(error) if error.line() == 3));
        assert!(!session.is_unfinished());
    }

    #[test]
    fn a_dropped_assumption_leaves_no_trace() {
        let mut session = Session::new("-");
        let lines = ["assume [I] [p] <= 0", "assume a <= b  # why", "p p = p", "I = 1"];
        assert_eq!(transcript(&mut session, &lines), "ok ok same error");
        session.drop_assume_lines(|place| place == 0);
        assert_eq!(session.assume_lines(), ["assume a <= b"]);
        assert_eq!(transcript(&mut session, &lines[2..]), "differ same");
    }

    #[test]
    fn a_bad_include_is_undone_and_a_mended_one_is_read_anew() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let (mut session, include) = (Session::new("-"), format!("include \"{}\"", file.path().display()));
        std::fs::write(&file, "let x = b\nlet y = b\nlet z = <").unwrap();
        let lines = ["let x = a", &include, "x = a", "let w = c", "y = b", "x = a"];
        assert_eq!(transcript(&mut session, &lines), "ok error same ok differ same");
        std::fs::write(&file, "let x = b").unwrap();
        assert_eq!(transcript(&mut session, &[&include, "x = b"]), "ok same");
    }
}
