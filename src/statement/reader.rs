//! Streams the claims of one input, in two steps.
//!
//! The first, [`Reader::next_pending`], is sequential and cheap: it cuts statements and obeys declarations. The
//! second, [`Pending::finish`], parses and elaborates one claim, on any thread and in any order.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::claim::Statement;
use super::declarations::Declarations;
use super::error::{Error, unreadable};
use super::lint;
use super::pending::Pending;
use crate::effort::Effort;
use crate::syntax::tree::Form;
use crate::syntax::{Cut, Cutter, Rejected, Token, quoted};
use crate::term::Scope;

/// An iterator over the claims of a file or stream. Each is yielded as soon as its last line has arrived.
///
/// It goes on after a bad claim. After a bad `let`, `test`, `assume` or `include`, or a line that looks like the rest
/// of one, it ends, as the error says. It buffers its input, and its memory grows only with the declarations.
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
    declarations: Declarations,
    has_declarations: bool,
    takes_terms: bool,
    last: Last,
}

/// What the reader met last.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    /// A `let`, `test` or `assume`, which the next line may be meant to continue.
    Declaration,
    /// A claim that does not start with `|-`, and so may be meant as a hypothesis of the next line.
    Claim,
    Other,
    FatalError,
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
        Ok(Self { declarations: Declarations::new(Some(path.to_owned()), Scope::default()), ..Self::new(&name, file) })
    }
}

impl<R: Read> Reader<R> {
    /// Reads a stream, which messages call `name`. Its `include` lines are relative to the current directory.
    pub fn new(name: &str, input: R) -> Self {
        Self {
            cutter: Cutter::new(name.into(), input),
            declarations: Declarations::new(None, Scope::default()),
            has_declarations: false,
            takes_terms: false,
            last: Last::Other,
        }
    }

    /// Makes the names in `tests` tests, and lets a term stand in the place of a claim.
    pub(super) fn for_queries<'a>(mut self, tests: impl IntoIterator<Item = &'a str>) -> Self {
        self.declarations.scope = Scope::with_tests(tests);
        Self { takes_terms: true, ..self }
    }

    /// The next claim or error, with as much work as possible left for [`Pending::finish`].
    pub(crate) fn next_pending(&mut self) -> Option<Pending> {
        while self.last != Last::FatalError {
            let cut = self.declarations.scope.with_functions(|functions| self.cutter.next(functions))?;
            let read = match cut {
                Cut::Parsed(tree) if tree.source.is_declaration() => {
                    self.has_declarations = true;
                    self.last = if let Form::Include(_) = tree.form { Last::Other } else { Last::Declaration };
                    self.declarations.obey(*tree).map(|()| None)
                }
                Cut::Rejected(rejected) if rejected.source.is_declaration() => Err(rejected),
                cut if self.last == Last::Declaration => {
                    self.declarations.refuse_continuation(cut, self.takes_terms).map(Some)
                }
                cut => Ok(Some(cut)),
            };
            match read {
                Ok(None) => {}
                Ok(Some(cut)) => return Some(self.claim(cut)),
                Err(rejected) => return Some(self.stop(rejected)),
            }
        }
        None
    }

    fn claim(&mut self, cut: Cut) -> Pending {
        let source = cut.source();
        let turnstile = source.lexemes().next().filter(|first| first.token == Token::Turnstile);
        if let (Some(turnstile), Last::Claim) = (turnstile, self.last) {
            self.declarations.warnings.push(lint::lone_turnstile(source, turnstile.span));
        }
        self.last = if turnstile.is_some() { Last::Other } else { Last::Claim };
        self.declarations.pending(cut)
    }

    fn stop(&mut self, Rejected { source, diagnostic }: Rejected) -> Pending {
        self.last = Last::FatalError;
        let input = if self.declarations.path.is_some() { quoted(self.cutter.file()) } else { "this input".into() };
        let diagnostic = diagnostic.note(format!("the rest of {input} gets no verdicts"));
        self.declarations.pending(Cut::Rejected(Rejected::new(source, diagnostic)))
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
}

impl<R: Read> Iterator for Reader<R> {
    type Item = Result<Statement, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_pending().map(|pending| pending.finish(&Effort::unlimited()))
    }
}

impl<R> std::fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Reader").field("path", &self.declarations.path).finish_non_exhaustive()
    }
}

/// Reads a text that holds exactly one claim, after any number of `let`, `test`, `assume` and `include` lines.
///
/// `include` reads files, relative to the current directory. For several claims, use a [`Reader`].
///
/// ```
/// let statement = loopka::parse("valid: a b^⟲ <= a  # a loop only filters")?;
/// assert_eq!(statement.claim(), "a b^⟲ <= a");
/// assert_eq!(statement.expected(), Some(loopka::Expected::Valid));
/// # Ok::<(), loopka::Error>(())
/// ```
///
/// # Errors
///
/// If the text does not parse, is past a limit, or holds no claim or more than one.
pub fn parse(text: &str) -> Result<Statement, Error> {
    Reader::new(TEXT_NAME, text.as_bytes()).only()?.finish(&Effort::unlimited())
}

/// The file name of a text that is no file.
const TEXT_NAME: &str = "<text>";
