//! Streams the claims of one input, in two steps.
//!
//! The first, [`Reader::next_pending`], is sequential and cheap: it cuts statements and obeys declarations. The
//! second, [`Pending::finish`], parses and elaborates one claim, on any thread and in any order.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::error::from_rejected;
use super::{Error, Statement, Warning, lint};
use crate::effort::Effort;
use crate::syntax::tree::{Form, Tree};
use crate::syntax::{self, Cut, Cutter, Diagnostic, HOW_TO_CLAIM, Rejected, Source, Span, quoted};
use crate::term::{Names, Scope};

/// An iterator over the claims of a file or stream. Each is yielded as soon as its last line has arrived.
///
/// It goes on after a bad claim. After a bad `let`, `test`, `assume` or `include` it ends, as the error says.
/// It buffers its input, and its memory grows only with the declarations.
///
/// ```
/// let text = "let step = a + b\nstep <= step*\na <\nvalid: a <= step\n";
/// let lines: Vec<_> = loopka::Reader::new("laws", text.as_bytes())
///     .map(|read| read.map(|statement| statement.line()).map_err(|error| error.line()))
///     .collect();
/// assert_eq!(lines, [Ok(2), Err(3), Ok(4)]);
/// ```
pub struct Reader<R> {
    cutter: Cutter<R>,
    /// Where the input is, if it is a file.
    path: Option<PathBuf>,
    scope: Scope,
    /// The canonical paths of the files that have been included to their end.
    included: FxHashSet<PathBuf>,
    /// About declarations. They go with the next claim.
    warnings: Vec<Warning>,
    has_declarations: bool,
    has_stopped: bool,
}

/// A file that is being included.
struct Included {
    cutter: Cutter<File>,
    path: PathBuf,
    canonical: PathBuf,
}

impl Reader<File> {
    /// Reads a file. Its `include` lines are relative to its directory.
    ///
    /// # Errors
    ///
    /// If the file cannot be opened.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let opened = if path.is_dir() { Err(io::Error::other("it is a directory")) } else { File::open(path) };
        let file = opened.map_err(|error| Error::of_file(name.as_ref().into(), unreadable(path, &error), None))?;
        Ok(Self { path: Some(path.to_owned()), ..Self::new(&name, file) })
    }
}

impl<R: Read> Reader<R> {
    /// Reads a stream, which messages call `name`. Its `include` lines are relative to the current directory.
    pub fn new(name: &str, input: R) -> Self {
        Self {
            cutter: Cutter::new(name.into(), input),
            path: None,
            scope: Scope::default(),
            included: FxHashSet::default(),
            warnings: Vec::new(),
            has_declarations: false,
            has_stopped: false,
        }
    }

    pub(super) fn in_scope(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    /// The next claim or error, with as much work as possible left for [`Pending::finish`].
    pub(crate) fn next_pending(&mut self) -> Option<Pending> {
        while !self.has_stopped {
            let declared = match self.cutter.next()? {
                Cut::Parsed(tree) if tree.source.is_declaration() => self.obey(tree),
                Cut::Rejected(rejected) if rejected.source.is_declaration() => Err(rejected),
                cut => return Some(self.pending(cut)),
            };
            if let Err(Rejected { source, diagnostic }) = declared {
                self.has_stopped = true;
                let note =
                    format!("the rest of {} gets no verdicts", describe(self.cutter.file(), self.path.is_some()));
                return Some(self.pending(Cut::Rejected(Rejected::new(source, diagnostic.note(note)))));
            }
        }
        None
    }

    /// Whether a `let`, `test`, `assume` or `include` has been read so far.
    pub(crate) fn has_declarations(&self) -> bool {
        self.has_declarations
    }

    /// The one claim of the input.
    pub(super) fn only(mut self) -> Result<Pending, Error> {
        let first = self.next_pending().ok_or_else(|| Error::no_claim(self.cutter.file()))?;
        let Some(second) = self.next_pending() else { return Ok(first) };
        first.parse(&Effort::unlimited())?;
        let tree = second.parse(&Effort::unlimited())?.tree;
        Err(Error::new(&tree.source, tree.error(0, "one claim is expected, and this is a second")))
    }

    fn pending(&mut self, cut: Cut) -> Pending {
        Pending { cut, scope: self.scope.clone(), warnings: std::mem::take(&mut self.warnings) }
    }

    /// Obeys a declaration, and those of all the files that it includes.
    fn obey(&mut self, declaration: Box<Tree>) -> Result<(), Rejected> {
        self.has_declarations = true;
        let Form::Include(_) = declaration.form else { return self.declare(declaration) };
        let mut open = Vec::new();
        self.include(&declaration, &mut open)?;
        while let Some(file) = open.last_mut() {
            let Some(cut) = file.cutter.next() else {
                self.included.extend(open.pop().map(|file| file.canonical));
                continue;
            };
            let obeyed = into_tree(cut, &Effort::unlimited()).and_then(|tree| match tree.form {
                Form::Include(_) => self.include(&tree, &mut open),
                Form::Claim | Form::Term(_) => check_skippable(tree),
                Form::Let(..) | Form::Test | Form::Assume => self.declare(Box::new(tree)),
            });
            obeyed.map_err(|Rejected { source, diagnostic }| {
                Rejected::new(source, diagnostic.related(&declaration.source, 0, "reached from this `include`"))
            })?;
        }
        Ok(())
    }

    fn declare(&mut self, tree: Box<Tree>) -> Result<(), Rejected> {
        let room = lint::MOST_WARNINGS.saturating_sub(self.warnings.len());
        self.warnings.extend(lint::of_declaration(&tree, &self.scope).take(room));
        self.scope.declare(tree).map_err(|(tree, diagnostic)| Rejected::new(tree.source, diagnostic))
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

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Statement, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_pending().map(|pending| pending.finish(&Effort::unlimited()))
    }
}

impl<R> std::fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").field("path", &self.path).finish_non_exhaustive()
    }
}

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
    /// The length of its text, as a guide to the memory that it holds.
    pub fn bytes(&self) -> usize {
        match &self.cut {
            Cut::Unparsed(source) | Cut::Rejected(Rejected { source, .. }) => source.text.len(),
            Cut::Parsed(tree) => tree.source.text.len(),
        }
    }

    pub fn finish(self, effort: &Effort) -> Result<Statement, Error> {
        self.parse(effort)?.into_statement(effort)
    }

    pub(super) fn parse(self, effort: &Effort) -> Result<Parsed, Error> {
        Ok(Parsed {
            tree: into_tree(self.cut, effort).map_err(from_rejected)?,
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
        let Tree { source: Source { file, line, .. }, expected, .. } = self.tree;
        Ok(Statement { file, line, claim, expected, warnings, named_form, problem })
    }

    pub fn warnings(&self, names: &Names) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        warnings.extend(lint::of_claim(&self.tree, names));
        warnings
    }
}

fn into_tree(cut: Cut, effort: &Effort) -> Result<Tree, Rejected> {
    match cut {
        Cut::Unparsed(source) => syntax::parse(source, effort),
        Cut::Parsed(tree) => Ok(*tree),
        Cut::Rejected(rejected) => Err(rejected),
    }
}

fn not_a_claim(tree: &Tree) -> Diagnostic {
    let end = tree.source.lexemes().last().map_or(0, |last| last.span.end);
    let start = tree.source.token_at(tree.source.after_label()).start;
    Diagnostic::new(&tree.source, Span { start, end }, "there is no claim here, only a term").help(HOW_TO_CLAIM)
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

fn unreadable(path: &Path, error: &io::Error) -> String {
    let cause =
        if error.kind() == io::ErrorKind::NotFound { "there is no such file".into() } else { error.to_string() };
    format!("cannot read {}: {cause}", quoted(&path.to_string_lossy()))
}

fn describe(name: &str, is_file: bool) -> String {
    if is_file { quoted(name) } else { "this input".into() }
}
