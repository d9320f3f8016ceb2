//! What surrounds a refused token. Everything before it is the start of a statement, so brackets there match.

use crate::syntax::diagnostic::{Diagnostic, quoted, short};
use crate::syntax::lexer::Lexeme;
use crate::syntax::source::Source;
use crate::syntax::span::Span;
use crate::syntax::token::Token;
use crate::syntax::tree::Property;

/// A bracket, `if` or `while` that is open.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub opener: Lexeme,
    /// The opener, or the `then`, `else` or `do` that followed it.
    pub phase: Token,
    pub is_condition: bool,
    /// Where the operand starts that it closes: at the opener, or at the function before it.
    start: u32,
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
    /// Where the last operand starts.
    operand_start: u32,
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
            operand_start: 0,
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
        let before = self.previous.replace(lexeme);
        if token.starts_operand() {
            self.operand_start = lexeme.span.start;
        }
        self.head.get_or_insert(token);
        if token != Token::Assume {
            self.claim_head.get_or_insert(lexeme);
        }
        match (token, frames.last_mut()) {
            (Token::Then | Token::Else | Token::Do, Some(frame)) => (frame.phase, frame.is_condition) = (token, false),
            (Token::Comma | Token::Turnstile, None) => {
                (self.claim_head, self.has_comparison, self.conditions) = (None, false, 0);
                self.has_turnstile |= token == Token::Turnstile;
            }
            (_, outer) if token.nesting() > 0 => {
                let function = before.filter(|word| matches!(word.token, Token::Function(_)));
                // In a condition, a name gets this far only if it has parameters.
                let is_applied = function.is_some() || before.is_some_and(|word| word.token == Token::Name);
                let is_condition =
                    token != Token::OpenRound || !is_applied && outer.is_some_and(|outer| outer.is_condition);
                let start = function.unwrap_or(lexeme).span.start;
                frames.push(Frame { opener: lexeme, phase: token, is_condition, start });
            }
            _ if token.nesting() < 0 => {
                self.operand_start = frames.pop().map_or(0, |frame| frame.start);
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

    pub fn is_after_operand(&self) -> bool {
        self.previous_token().is_some_and(Token::ends_operand)
    }

    /// Whether the claim is one like `acyclic(t)`, and all its brackets are closed.
    pub fn is_after_whole_claim(&self) -> bool {
        let is_whole = |head: Lexeme| match head.token {
            Token::Hoare | Token::Incorrectness => self.conditions == 2,
            token => token.starts_claim(),
        };
        self.innermost.is_none() && self.claim_head.is_some_and(is_whole)
    }

    /// Whether the claim so far is one like `transitive(t)`.
    pub fn is_after_property(&self) -> bool {
        let Some(head) = self.claim_head.filter(|&head| Property::named(self.text(head)).is_some()) else {
            return false;
        };
        let mut depth = 0;
        let close = self.source.lexemes_from(head.span.end).find(|lexeme| {
            depth += lexeme.token.nesting();
            depth == 0
        });
        close.zip(self.previous).is_some_and(|(close, last)| close.span == last.span && last.token == Token::CloseRound)
    }

    /// Whether no space parts the refused token from an operand before it.
    pub fn touches_operand(&self) -> bool {
        let touches = |(previous, found): (Lexeme, Lexeme)| previous.span.end == found.span.start;
        self.is_after_operand() && self.previous.zip(self.found).is_some_and(touches)
    }

    /// The operand just before the refused token, to build a suggestion on.
    pub fn operand(&self) -> &'a str {
        let last = self.previous.filter(|_| self.is_after_operand());
        last.and_then(|last| short(Span { start: self.operand_start, end: last.span.end }.of(&self.source.text)))
            .unwrap_or("t")
    }

    /// The token after the refused one.
    pub fn next(&self) -> Option<Lexeme> {
        self.source.lexemes_from(self.found?.span.end).next()
    }

    /// The name just after the refused token, or else `other`.
    pub fn next_name_or(&self, other: &'a str) -> &'a str {
        self.next().filter(|next| next.token == Token::Name).and_then(|name| short(self.text(name))).unwrap_or(other)
    }

    /// What follows the refused token on its line.
    pub fn rest(&self) -> &'a str {
        self.found.and_then(|found| self.source.text[found.span.end as usize..].lines().next()).unwrap_or("")
    }

    /// The first name up to the refused token that is one of `words`.
    pub fn earlier_name(&self, words: &[&str]) -> Option<Lexeme> {
        self.lexemes_so_far().find(|&lexeme| lexeme.token == Token::Name && words.contains(&self.text(lexeme)))
    }

    /// Up to and with the refused token.
    pub fn lexemes_so_far(&self) -> impl Iterator<Item = Lexeme> {
        self.source.lexemes().take_while(|lexeme| self.found.is_none_or(|at| lexeme.span.start <= at.span.start))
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
