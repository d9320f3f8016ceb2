//! Runs the grammar over one statement, asking for further lines while it is unfinished.
//!
//! The parse stops at the first token that cannot belong, so a forgotten bracket never swallows more of the input
//! than could still be one statement.

use lalrpop_util::ParseError;

use super::builder::{Builder, Halt};
use super::characters::name_of;
use super::diagnostic::{Diagnostic, Rejected};
use super::grammar::StatementParser;
use super::meter::Meter;
use super::source::Source;
use super::span::Span;
use super::token::Token;
use super::tree::{Form, Tree};
use super::{explain, lexer, limits};
use crate::effort::Effort;

/// Tells whether a name has parameters, if any has. `f(a)*` repeats a call if `f` has them, and else only `a`.
pub(crate) type Functions<'a> = Option<&'a dyn Fn(&str) -> bool>;

/// Whether the tokens so far leave a statement unfinished.
#[derive(Clone, Copy, Default)]
pub(super) struct Openness {
    depth: isize,
    after_infix: bool,
}

impl Openness {
    pub fn of(source: &Source) -> Self {
        let (mut openness, mut offset) = (Self::default(), source.after_label());
        while let Some(lexeme) = lexer::next_inlined(&source.text, offset) {
            (openness, offset) = (openness.after(lexeme.token), lexeme.span.end);
        }
        openness
    }

    pub fn after(self, token: Token) -> Self {
        Self { depth: self.depth + token.nesting(), after_infix: token.is_infix() || token == Token::Rec }
    }

    pub fn goes_on(self) -> bool {
        self.depth > 0 || self.after_infix
    }
}

struct Tokens<'a> {
    text: &'a mut String,
    offset: u32,
    openness: Openness,
    is_after_let: bool,
    functions: Functions<'a>,
    meter: Meter<'a>,
    append_line: &'a mut dyn FnMut(&mut String) -> bool,
}

impl Tokens<'_> {
    /// Tells `rec` and the name of a call from other names, by what follows them.
    #[inline(never)]
    fn classify_name(&self, span: Span) -> Token {
        let (word, next) = (span.of(self.text), || lexer::next(self.text, span.end).map(|next| next.token));
        if self.is_after_let {
            let is_rec = word == "rec" && !matches!(next(), Some(Token::Equal | Token::OpenRound));
            if is_rec { Token::Rec } else { Token::Name }
        } else if next() == Some(Token::OpenRound) && self.functions.is_some_and(|has| has(&name_of(word))) {
            Token::Callee
        } else {
            Token::Name
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Result<(u32, Token, u32), Halt>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(lexer::Lexeme { mut token, span }) = lexer::next_inlined(self.text, self.offset) {
                if (self.is_after_let || self.functions.is_some()) && token == Token::Name {
                    token = self.classify_name(span);
                }
                self.is_after_let = token == Token::Let;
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
pub(crate) fn parse(source: Source, functions: Functions<'_>, effort: &Effort) -> Result<Tree, Rejected> {
    parse_lines(source, functions, effort, &mut |_| false)
}

/// Parses a statement from its first line. `append_line` adds LF and the next line to the text, if there is one.
pub(crate) fn parse_lines(
    mut source: Source,
    functions: Functions<'_>,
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
        is_after_let: false,
        functions,
        meter: Meter::new(effort),
        append_line,
    };
    let parsed = StatementParser::new().parse(&mut builder, tokens);
    let parsed = match (parsed, builder.settle_bare_terms(&source)) {
        (parsed, None) => parsed,
        (Ok(Form::Claim), Some((term, span))) if is_whole_statement(&source, span) => Ok(Form::Term(term)),
        (_, Some((_, span))) => Err(match lexer::next(&source.text, span.end) {
            Some(next) => ParseError::InvalidToken { location: next.span.start },
            None => ParseError::UnrecognizedEof { location: span.end, expected: Vec::new() },
        }),
    };
    let form = parsed.map_err(|error| match error {
        ParseError::UnrecognizedToken { token: (at, ..), .. }
        | ParseError::ExtraToken { token: (at, ..) }
        | ParseError::InvalidToken { location: at } => explain::unexpected(&source, Some(at)),
        ParseError::UnrecognizedEof { .. } => explain::unexpected(&source, None),
        ParseError::User { error: Halt::TooDeep } => explain::too_deep(&source),
        ParseError::User { error: Halt::Stopped(stop) } => Diagnostic::stopped(&source, &stop),
    });
    let checked = form.and_then(|form| match (label, form) {
        (None, _) | (_, Form::Claim | Form::Term(_)) => Ok(form),
        (Some((word, _)), _) => Err(Diagnostic::new(&source, word, "only a claim has a verdict to expect")
            .help("remove the label from this `let`, `test`, `assume` or `include`")),
    });
    let expected = source.expected();
    match checked {
        Ok(form) => Ok(builder.finish(source, expected, form)),
        Err(diagnostic) => Err(Rejected::new(source, diagnostic)),
    }
}

fn is_whole_statement(source: &Source, span: Span) -> bool {
    source.token_at(source.after_label()).start == span.start && lexer::next(&source.text, span.end).is_none()
}
