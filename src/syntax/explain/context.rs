//! What surrounds a refused token. Everything before it is the start of a statement, so brackets there match.

use crate::syntax::diagnostic::{Diagnostic, quoted};
use crate::syntax::lexer::Lexeme;
use crate::syntax::source::Source;
use crate::syntax::span::Span;
use crate::syntax::token::Token;

/// A bracket, `if` or `while` that is open.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub opener: Lexeme,
    /// The opener, or the `then`, `else` or `do` that followed it.
    pub phase: Token,
    pub is_condition: bool,
}

impl Frame {
    /// What must come next to finish this part.
    pub fn closer(self) -> &'static str {
        match self.phase {
            Token::OpenRound => "`)`",
            Token::OpenSquare => "`]`",
            Token::OpenCurly => "`}`",
            Token::If => "`then`",
            Token::While => "`do`",
            _ => "`end`",
        }
    }
}

pub(super) struct Context<'a> {
    pub source: &'a Source,
    /// None at the end of the statement.
    pub found: Option<Lexeme>,
    /// None at the start of the statement, and after its label.
    pub previous: Option<Lexeme>,
    /// The first token of the statement.
    pub head: Option<Token>,
    /// The first token of the hypothesis or claim that is being read.
    pub claim_head: Option<Lexeme>,
    pub innermost: Option<Frame>,
    /// Whether the innermost frame is closed further on.
    pub is_closed_later: bool,
    /// Whether that claim has its comparison.
    pub has_comparison: bool,
    pub has_turnstile: bool,
    /// The pairs of braces that the claim has finished.
    pub conditions: usize,
    /// The operator at the end of the line before that of `found`.
    pub joint: Option<Lexeme>,
}

impl<'a> Context<'a> {
    pub fn new(source: &'a Source, at: Option<u32>) -> Self {
        let mut this = Self {
            source,
            found: None,
            previous: None,
            head: None,
            claim_head: None,
            innermost: None,
            is_closed_later: false,
            has_comparison: false,
            has_turnstile: false,
            conditions: 0,
            joint: None,
        };
        let mut frames = Vec::new();
        let mut lexemes = source.lexemes_from(source.after_label());
        for lexeme in &mut lexemes {
            if let Some(last) = this.previous
                && (Span { start: last.span.end, end: lexeme.span.start }).of(&source.text).contains('\n')
            {
                this.joint = Some(last).filter(|last| last.token.is_infix());
            }
            if Some(lexeme.span.start) == at {
                this.found = Some(lexeme);
                break;
            }
            this.pass(lexeme, &mut frames);
        }
        this.innermost = frames.last().copied();
        let mut depth = 1;
        this.is_closed_later = this.found.into_iter().chain(lexemes).any(|lexeme| {
            depth += lexeme.token.nesting();
            depth == 0
        });
        this
    }

    fn pass(&mut self, lexeme: Lexeme, frames: &mut Vec<Frame>) {
        let token = lexeme.token;
        self.previous = Some(lexeme);
        self.head.get_or_insert(token);
        if token != Token::Assume {
            self.claim_head.get_or_insert(lexeme);
        }
        match (token, frames.last_mut()) {
            (Token::Then | Token::Else | Token::Do, Some(frame)) => (frame.phase, frame.is_condition) = (token, false),
            (Token::Comma | Token::Turnstile, _) => {
                (self.claim_head, self.has_comparison, self.conditions) = (None, false, 0);
                self.has_turnstile |= token == Token::Turnstile;
            }
            (_, outer) if token.nesting() > 0 => {
                let is_condition = token != Token::OpenRound || outer.is_some_and(|outer| outer.is_condition);
                frames.push(Frame { opener: lexeme, phase: token, is_condition });
            }
            _ if token.nesting() < 0 => {
                frames.pop();
                self.conditions += usize::from(token == Token::CloseCurly);
            }
            _ => self.has_comparison |= token.is_comparison(),
        }
    }

    pub fn token(&self) -> Option<Token> {
        self.found.map(|found| found.token)
    }

    pub fn previous_token(&self) -> Option<Token> {
        self.previous.map(|previous| previous.token)
    }

    pub fn in_condition(&self) -> bool {
        self.innermost.is_some_and(|frame| frame.is_condition)
    }

    pub fn text(&self, lexeme: Lexeme) -> &'a str {
        lexeme.span.of(&self.source.text)
    }

    pub fn quoted(&self, lexeme: Lexeme) -> String {
        quoted(self.text(lexeme))
    }

    /// The refused token, for use in a sentence.
    pub fn found_words(&self) -> String {
        self.found.map_or("the end of the statement".into(), |found| self.quoted(found))
    }

    /// The name just before the refused token, to build a suggestion on.
    pub fn operand(&self) -> &'a str {
        let name = self.previous.filter(|previous| previous.token == Token::Name).map(|name| self.text(name));
        name.filter(|name| name.len() <= 30).unwrap_or("t")
    }

    /// An error at the refused token, or just after the last one.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        let start = self.source.after_label();
        let end = self.previous.map_or(Span { start, end: start }, |last| last.span.after());
        Diagnostic::new(self.source, self.found.map_or(end, |found| found.span), message)
    }

    pub fn error_at(&self, lexeme: Lexeme, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(self.source, lexeme.span, message)
    }
}
