//! Groups lines into statements. This is the sequential part of reading, so it parses only what it must.
//!
//! Every line that holds a token starts a statement, belongs to a parsed one, or is covered by an error.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::Arc;

use super::diagnostic::{Diagnostic, Rejected, quoted};
use super::lexer;
use super::limits::{self, grouped};
use super::lines::{Fault, LONGEST_SKIPPED, Lines};
use super::parser::{self, Functions, Openness};
use super::source::Source;
use super::span::Span;
use super::tree::Tree;
use crate::effort::Effort;

/// The bytes that failed statements may give back to be read again, beyond the size of the input.
const REREADING_ALLOWANCE: usize = 8 << 20;

/// Taking a line costs about as much as reading this many bytes.
const LINE_COST: usize = 16;

pub(crate) enum Cut {
    /// A whole statement on one line, and no declaration.
    Unparsed(Source),
    Parsed(Box<Tree>),
    Rejected(Rejected),
}

impl Cut {
    pub fn source(&self) -> &Source {
        match self {
            Self::Unparsed(source) | Self::Rejected(Rejected { source, .. }) => source,
            Self::Parsed(tree) => &tree.source,
        }
    }
}

pub(crate) struct Cutter<R> {
    file: Arc<str>,
    lines: Lines<R>,
    /// Lines that a failed statement gave back.
    returned: VecDeque<Result<String, Fault>>,
    /// The number of the line last taken.
    line: usize,
    allowance: usize,
    /// Lines before this one may not go on. Each of n unfinished lines would otherwise read all that follow it.
    unjoined_before: usize,
}

impl<R: Read> Cutter<R> {
    pub fn new(file: Arc<str>, input: R) -> Self {
        let lines = Lines::new(input);
        Self { file, lines, returned: VecDeque::new(), line: 0, allowance: REREADING_ALLOWANCE, unjoined_before: 0 }
    }

    pub fn file(&self) -> &Arc<str> {
        &self.file
    }

    pub fn next(&mut self, functions: Functions<'_>) -> Option<Cut> {
        let text = loop {
            match self.take_line()? {
                Ok(text) if lexer::next(&text, 0).is_none() => continue,
                Ok(text) => break text,
                Err(fault) => return Some(Cut::Rejected(self.refuse(fault))),
            }
        };
        let source = Source { file: self.file.clone(), line: self.line, text };
        let is_deferred = !source.is_declaration() && !Openness::of(&source).goes_on();
        Some(if is_deferred { Cut::Unparsed(source) } else { self.parse(source, functions) })
    }

    fn take_line(&mut self) -> Option<Result<String, Fault>> {
        let line = self.returned.pop_front().or_else(|| {
            let line = self.lines.next()?;
            self.allowance = self.allowance.saturating_add(line.as_ref().map_or(0, |text| text.len() + LINE_COST));
            Some(line)
        })?;
        self.line += 1;
        Some(line)
    }

    fn give_back(&mut self, line: Result<String, Fault>) {
        self.returned.push_front(line);
        self.line -= 1;
    }

    fn parse(&mut self, source: Source, functions: Functions<'_>) -> Cut {
        let may_go_on = source.line >= self.unjoined_before;
        let (mut excess, mut fault) = (None, None);
        let is_declaration = source.is_declaration();
        let parsed = parser::parse_lines(source, functions, &Effort::unlimited(), &mut |text| match may_go_on
            .then(|| self.take_line())
            .flatten()
        {
            Some(Ok(line)) if text.len() + line.len() < limits::STATEMENT_BYTES => {
                text.push('\n');
                text.push_str(&line);
                true
            }
            // Reading stops after a bad declaration, so this is the last chance to name the cause.
            Some(Err(cause)) if is_declaration => {
                fault = Some(cause);
                false
            }
            Some(line) => {
                excess = line.as_ref().ok().map(|line| text.len() + 1 + line.len());
                self.give_back(line);
                false
            }
            None => false,
        });
        match parsed {
            Ok(tree) => Cut::Parsed(Box::new(tree)),
            Err(mut rejected) => {
                if let Some(fault) = fault {
                    return Cut::Rejected(Rejected::new(rejected.source, self.refuse(fault).diagnostic));
                }
                if let Some(length) = excess {
                    rejected.diagnostic = too_long(&rejected.source, &format!("at least {}", grouped(length)));
                }
                if !may_go_on {
                    let note = "after so many unfinished lines, this one was read by itself";
                    rejected.diagnostic = rejected.diagnostic.note(note);
                }
                Cut::Rejected(self.resume_at_second_line(rejected))
            }
        }
    }

    fn resume_at_second_line(&mut self, Rejected { source, diagnostic }: Rejected) -> Rejected {
        let Some((_, rest)) = source.text.split_once('\n') else { return Rejected { source, diagnostic } };
        let (first, last) = (source.line, self.line);
        match self.allowance.checked_sub(rest.len() + LINE_COST * (last - first)) {
            Some(left) => self.allowance = left,
            None => self.unjoined_before = last,
        }
        rest.rsplit('\n').for_each(|line| self.give_back(Ok(line.to_owned())));
        let mut note = format!("the statement took lines {first} to {last}");
        if !source.is_declaration() {
            note += &format!(", and reading resumes at line {}", first + 1);
        }
        Rejected { source, diagnostic: diagnostic.note(note) }
    }

    fn refuse(&self, fault: Fault) -> Rejected {
        let mut source = Source { file: self.file.clone(), line: self.line, text: String::new() };
        let stop = |message: String| Diagnostic::at_line(self.file.clone(), self.line, message);
        let diagnostic = match fault {
            Fault::TooLong(start, length) => {
                source.text = start + "...";
                too_long(&source, &grouped(length))
            }
            Fault::Endless => too_long(&source, &format!("more than {}", grouped(LONGEST_SKIPPED)))
                .note("the rest of the file is not read"),
            Fault::Binary => stop("this is not text: it is binary data, or UTF-16 without a byte-order mark".into())
                .help("save the statements as UTF-8")
                .note("the rest of the file is not read"),
            Fault::Unreadable(error) => stop(format!("cannot read {}: {error}", quoted(&self.file))),
        };
        Rejected { source, diagnostic }
    }
}

/// For a statement that no cutter has seen.
pub(crate) fn check_length(source: &Source) -> Option<Diagnostic> {
    (source.text.len() > limits::STATEMENT_BYTES).then(|| too_long(source, &grouped(source.text.len())))
}

fn too_long(source: &Source, length: &str) -> Diagnostic {
    let limit = grouped(limits::STATEMENT_BYTES);
    let message = format!("the statement is {length} bytes long, and the limit is {limit}");
    Diagnostic::new(source, Span { start: 0, end: 0 }, message).help("name its parts with `let`")
}
