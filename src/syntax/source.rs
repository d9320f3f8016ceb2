//! The text of one statement, and places in it.

use std::sync::Arc;

use super::characters::is_space;
use super::lexer::{self, Lexeme};
use super::span::Span;
use super::token::Token;

/// The verdict that a label `valid:` or `invalid:` announces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expected {
    /// `valid:`
    Valid,
    /// `invalid:`
    Invalid,
}

/// Whole lines of a file with their comments, joined by LF.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub file: Arc<str>,
    /// The number of the first line, from 1.
    pub line: usize,
    pub text: String,
}

impl Source {
    /// The span of the first token from `offset` on.
    pub fn token_at(&self, offset: u32) -> Span {
        lexer::next(&self.text, offset).map_or(Span { start: offset, end: offset }, |lexeme| lexeme.span)
    }

    pub fn lexemes(&self) -> impl Iterator<Item = Lexeme> {
        self.lexemes_from(0)
    }

    pub fn lexemes_from(&self, offset: u32) -> impl Iterator<Item = Lexeme> {
        std::iter::successors(lexer::next(&self.text, offset), |last| lexer::next(&self.text, last.span.end))
    }

    /// Whether it starts like a `let`, `test`, `assume` or `include`. A stray character in front must not hide one,
    /// or the claims after it would get their verdicts without it.
    pub fn is_declaration(&self) -> bool {
        let mut tokens = self.lexemes_from(self.after_label()).map(|lexeme| lexeme.token);
        tokens.find(|token| !matches!(token, Token::Unknown | Token::Minus)).is_some_and(Token::starts_declaration)
    }

    /// The text of `span` on one line, without comments.
    pub fn plain(&self, span: Span) -> String {
        let text = span.of(&self.text);
        if memchr::memchr2(b'\n', b'#', text.as_bytes()).is_none() {
            return text.trim_matches(is_space).to_owned();
        }
        let mut plain = String::with_capacity(text.len());
        for line in text.split('\n') {
            let code = without_comment(line).trim_matches(is_space);
            if !plain.is_empty() && !code.is_empty() {
                plain.push(' ');
            }
            plain.push_str(code);
        }
        plain
    }

    /// The span of the label `valid:` or `invalid:`, in any letter case, without its colon; and the offset after it.
    pub fn label(&self) -> Option<(Span, u32)> {
        // Several stages ask this of every line, and most labels are spelled so.
        if let Some(label) = ["valid: ", "invalid: "].into_iter().find(|label| self.text.starts_with(label)) {
            return Some((Span { start: 0, end: label.len() as u32 - 2 }, label.len() as u32 - 1));
        }
        let word = lexer::next(&self.text, 0)?.span;
        ["valid", "invalid"].iter().find(|label| label.eq_ignore_ascii_case(word.of(&self.text)))?;
        let colon = lexer::next(&self.text, word.end).filter(|next| next.token == Token::Colon)?;
        Some((word, colon.span.end))
    }

    pub fn expected(&self) -> Option<Expected> {
        let (word, _) = self.label()?;
        Some(if word.of(&self.text).starts_with(['v', 'V']) { Expected::Valid } else { Expected::Invalid })
    }

    pub fn after_label(&self) -> u32 {
        self.label().map_or(0, |(_, end)| end)
    }

    /// The statement on one line, without label and comments.
    pub fn statement(&self) -> String {
        self.plain(Span { start: self.after_label(), end: self.text.len() as u32 })
    }
}

fn without_comment(line: &str) -> &str {
    let Some((before, _)) = line.split_once('#') else { return line };
    if memchr::memchr2(b'`', b'"', before.as_bytes()).is_none() {
        return before;
    }
    let lexemes = std::iter::successors(lexer::next(line, 0), |last| lexer::next(line, last.span.end));
    &line[..lexemes.last().map_or(0, |last| last.span.end as usize)]
}
