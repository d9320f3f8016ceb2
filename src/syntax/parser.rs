//! Runs the grammar over one statement, asking for further lines while it is unfinished.
//!
//! The parse stops at the first token that cannot belong, so a forgotten bracket never swallows more of the input
//! than could still be one statement.

use lalrpop_util::ParseError;

use super::grammar::StatementParser;
use super::lexer::{self, Token};
use super::tree::{Builder, Form, Tree};
use super::{Diagnostic, Meter, Rejected, Source, explain, limits};
use crate::effort::{Effort, Stop};

/// The verdict that a label `valid:` or `invalid:` announces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expected {
    /// `valid:`
    Valid,
    /// `invalid:`
    Invalid,
}

/// Whether the tokens so far leave a statement unfinished.
#[derive(Clone, Copy, Default)]
pub(super) struct Openness {
    depth: isize,
    after_infix: bool,
}

impl Openness {
    pub fn after(self, token: Token) -> Self {
        Self { depth: self.depth + token.nesting(), after_infix: token.is_infix() }
    }

    pub fn goes_on(self) -> bool {
        self.depth > 0 || self.after_infix
    }
}

/// Why the tokens end early.
pub(super) enum Halt {
    TooDeep,
    Stopped(Box<Stop>),
}

struct Tokens<'a> {
    text: &'a mut String,
    offset: u32,
    openness: Openness,
    meter: Meter<'a>,
    append_line: &'a mut dyn FnMut(&mut String) -> bool,
}

impl Iterator for Tokens<'_> {
    type Item = Result<(u32, Token, u32), Halt>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(lexer::Lexeme { token, span }) = lexer::next_inlined(self.text, self.offset) {
                self.offset = span.end;
                self.openness = self.openness.after(token);
                if let Err(stop) = self.meter.count(1) {
                    return Some(Err(Halt::Stopped(Box::new(stop))));
                }
                let is_too_deep = self.openness.depth > limits::NESTING as isize;
                return Some(if is_too_deep { Err(Halt::TooDeep) } else { Ok((span.start, token, span.end)) });
            }
            self.offset = self.text.len() as u32;
            if !(self.openness.goes_on() && (self.append_line)(self.text)) {
                return None;
            }
        }
    }
}

/// Parses a statement whose text is complete.
pub(crate) fn parse(source: Source, effort: &Effort) -> Result<Tree, Rejected> {
    parse_lines(source, effort, &mut |_| false)
}

/// Parses a statement from its first line. `append_line` adds LF and the next line to the text, if there is one.
pub(super) fn parse_lines(
    mut source: Source,
    effort: &Effort,
    append_line: &mut dyn FnMut(&mut String) -> bool,
) -> Result<Tree, Rejected> {
    let label = source.label();
    let offset = label.map_or(0, |(_, end)| end);
    let mut builder = Builder::for_text_of(source.text.len());
    let tokens = Tokens {
        text: &mut source.text,
        offset,
        openness: Openness::default(),
        meter: Meter::new(effort),
        append_line,
    };
    let form = StatementParser::new().parse(&mut builder, tokens).map_err(|error| match error {
        ParseError::UnrecognizedToken { token: (at, ..), .. }
        | ParseError::ExtraToken { token: (at, ..) }
        | ParseError::InvalidToken { location: at } => explain::unexpected(&source, Some(at)),
        ParseError::UnrecognizedEof { .. } => explain::unexpected(&source, None),
        ParseError::User { error: Halt::TooDeep } => explain::too_deep(&source),
        ParseError::User { error: Halt::Stopped(stop) } => Diagnostic::stopped(&source, &stop),
    });
    let checked = form.and_then(|form| match (label, form) {
        (None, _) | (_, Form::Claim | Form::Term(_)) => builder.check_negations(&source).map(|()| form),
        (Some((word, _)), _) => Err(Diagnostic::new(&source, word, "only a claim has a verdict to expect")
            .help("remove the label from this `let`, `test`, `assume` or `include`")),
    });
    let expected = source.expected();
    match checked {
        Ok(form) => Ok(builder.finish(source, expected, form)),
        Err(diagnostic) => Err(Rejected::new(source, diagnostic)),
    }
}
