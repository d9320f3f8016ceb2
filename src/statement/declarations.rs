//! Obeys `let`, `test`, `assume` and `include`.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::error::{Warning, unreadable};
use super::lint;
use super::pending::{Pending, into_tree, not_a_claim};
use crate::effort::Effort;
use crate::syntax::tree::{Form, Tree};
use crate::syntax::{self, Cut, Cutter, Diagnostic, Rejected, Span, Token, quoted};
use crate::term::Scope;

/// Those of one input, so far.
pub(super) struct Declarations {
    /// Where the input is, if it is a file.
    pub path: Option<PathBuf>,
    pub scope: Scope,
    /// The canonical paths of the files that have been included to their end.
    included: FxHashSet<PathBuf>,
    /// They go with the next claim.
    pub warnings: Vec<Warning>,
}

/// A file that is being included.
struct Included {
    cutter: Cutter<File>,
    path: PathBuf,
    canonical: PathBuf,
}

impl Declarations {
    pub fn new(path: Option<PathBuf>, scope: Scope) -> Self {
        Self { path, scope, included: FxHashSet::default(), warnings: Vec::new() }
    }

    /// A claim or an error that stands after all declarations so far.
    pub fn pending(&mut self, cut: Cut) -> Pending {
        Pending::new(cut, self.scope.clone(), std::mem::take(&mut self.warnings))
    }

    /// Obeys a declaration, and those of all the files that it includes.
    pub fn obey(&mut self, declaration: Tree) -> Result<(), Rejected> {
        let Form::Include(_) = declaration.form else { return self.declare(declaration) };
        let mut open = Vec::new();
        self.include(&declaration, &mut open)?;
        while let Some(file) = open.last_mut() {
            let Some(cut) = self.scope.with_functions(|functions| file.cutter.next(functions)) else {
                self.included.extend(open.pop().map(|file| file.canonical));
                continue;
            };
            let obeyed = into_tree(cut, &self.scope, &Effort::unlimited()).and_then(|tree| match tree.form {
                Form::Include(_) => self.include(&tree, &mut open),
                Form::Claim | Form::Term(_) => check_skippable(tree),
                Form::Let | Form::LetRec | Form::Test | Form::Assume => self.declare(tree),
            });
            obeyed.map_err(|Rejected { source, diagnostic }| {
                Rejected::new(source, diagnostic.related(&declaration.source, 0, "reached from this `include`"))
            })?;
        }
        Ok(())
    }

    /// Looks at the statement after a declaration. If it is the rest of that declaration, then what was obeyed is not
    /// what was meant, and no later verdict can be trusted.
    pub fn refuse_continuation(&self, cut: Cut, takes_terms: bool) -> Result<Cut, Rejected> {
        let tokens = || cut.source().lexemes().map(|lexeme| lexeme.token);
        let needs_left_operand = tokens()
            .next()
            .is_some_and(|first| first.is_infix() && first != Token::Turnstile || matches!(first, Token::Postfix(_)));
        if !needs_left_operand && (takes_terms || tokens().any(|token| token.is_comparison() || token.starts_claim())) {
            return Ok(cut);
        }
        let Rejected { source, diagnostic } = match into_tree(cut, &self.scope, &Effort::unlimited()) {
            Ok(tree) if matches!(tree.form, Form::Term(_)) && tree.expected.is_none() => {
                let help = "to go on over several lines, end each with an operator such as `;`, or use brackets";
                Rejected::new(tree.source.clone(), not_a_claim(&tree).help(help))
            }
            Ok(tree) => return Ok(Cut::Parsed(Box::new(tree))),
            Err(rejected) if needs_left_operand => rejected,
            Err(rejected) => return Ok(Cut::Rejected(rejected)),
        };
        Err(Rejected::new(source, diagnostic.note("this may be meant to continue the declaration above it")))
    }

    fn declare(&mut self, tree: Tree) -> Result<(), Rejected> {
        let room = lint::MOST_WARNINGS.saturating_sub(self.warnings.len());
        self.warnings.extend(lint::of_tree(&tree, &self.scope, None).into_iter().take(room));
        self.scope.declare(tree)
    }

    /// Puts the file that `tree` includes on top of `open`, unless it has been included before.
    fn include(&self, tree: &Tree, open: &mut Vec<Included>) -> Result<(), Rejected> {
        let Form::Include(span) = tree.form else { return Ok(()) };
        let reject = |message| Rejected::new(tree.source.clone(), Diagnostic::new(&tree.source, span, message));
        let written = Span { start: span.start + 1, end: span.end - 1 }.of(&tree.source.text);
        if written.contains(char::REPLACEMENT_CHARACTER) {
            return Err(reject("this path is not valid UTF-8: save the including file as UTF-8".into()));
        }
        let including = open.last().map(|file| &file.path).or(self.path.as_ref());
        let path = including.and_then(|path| path.parent()).unwrap_or(Path::new("")).join(written);
        let canonical = fs::canonicalize(&path).map_err(|error| reject(unreadable(&path, &error)))?;
        let is_root = self.path.as_ref().is_some_and(|root| fs::canonicalize(root).is_ok_and(|root| root == canonical));
        if is_root || open.iter().any(|file| file.canonical == canonical) {
            let name = quoted(&path.to_string_lossy());
            return Err(reject(format!("this `include` closes a cycle: {name} is still being read")));
        }
        if self.included.contains(&canonical) {
            return Ok(());
        }
        // A pipe or a terminal would block for ever.
        let opened = match canonical.is_file() {
            true => File::open(&canonical),
            false if canonical.is_dir() => Err(io::Error::other("it is a directory")),
            false => Err(io::Error::other("it is not a regular file")),
        };
        let file = opened.map_err(|error| reject(unreadable(&path, &error)))?;
        open.push(Included { cutter: Cutter::new(path.to_string_lossy().into(), file), path, canonical });
        Ok(())
    }
}

/// The claims of an included file are not checked, but what may be a mistyped declaration must not be lost.
fn check_skippable(tree: Tree) -> Result<(), Rejected> {
    let first = tree.source.token_at(0).of(&tree.source.text);
    let diagnostic = match syntax::keyword_but_for_case(first) {
        Some(keyword) if ["let", "test", "assume"].contains(&&*keyword) => {
            tree.error(0, format!("{} is not a keyword", quoted(first))).help(format!("write `{keyword}`"))
        }
        _ if matches!(tree.form, Form::Term(_)) => not_a_claim(&tree),
        _ => return Ok(()),
    };
    Err(Rejected::new(tree.source, diagnostic))
}
