//! From text to tokens. No text is a lexical error: what means nothing becomes a token that the grammar lacks, so
//! that `explain` sees it in its context.

use std::borrow::Cow;

use logos::Logos;

use super::characters::{is_space, name_length, quoted_length};
use super::span::Span;
use super::spelling;
use super::token::Token;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme {
    pub token: Token,
    pub span: Span,
}

/// The first token of `text` from `offset` on.
pub(super) fn next(text: &str, offset: u32) -> Option<Lexeme> {
    next_inlined(text, offset)
}

#[inline(always)]
pub(super) fn next_inlined(text: &str, offset: u32) -> Option<Lexeme> {
    let mut offset = offset as usize;
    loop {
        // Most tokens follow one space or none, and this saves the patterns a round.
        offset += usize::from(text.as_bytes().get(offset) == Some(&b' '));
        let mut lexer = Token::lexer(&text[offset..]);
        let token = lexer.next()?;
        let (start, end) = (offset + lexer.span().start, offset + lexer.span().end);
        let (token, end) = match token {
            Ok(Token::Backquote | Token::Nominal | Token::Exponent | Token::Command) | Err(()) => {
                refine(token, text, start, end)
            }
            Ok(_) if text.as_bytes().get(end).is_some_and(|byte| !byte.is_ascii()) => refine(token, text, start, end),
            Ok(token) => (Some(token), end),
        };
        match token {
            Some(token) => return Some(Lexeme { token, span: Span { start: start as u32, end: end as u32 } }),
            None => offset = end,
        }
    }
}

/// Finishes what the patterns only begin. Gives no token for a space.
#[inline(never)]
fn refine(token: Result<Token, ()>, text: &str, start: usize, end: usize) -> (Option<Token>, usize) {
    let rest = &text[start..];
    let name_end = start + name_length(rest);
    match token {
        Ok(Token::Backquote) => match quoted_length(rest) {
            0 => (Some(Token::Unknown), end),
            length => (Some(Token::Name), start + length),
        },
        Ok(Token::Nominal) => match name_length(&text[end..]).max(quoted_length(&text[end..])) {
            0 => (Some(Token::Unknown), end),
            length => (Some(Token::Nominal), end + length),
        },
        Ok(Token::Exponent) => {
            let (operator, length) = spelling::exponent(rest, end - start);
            (Some(operator.map_or(Token::Exponent, Token::Postfix)), start + length)
        }
        Ok(Token::Command) => (spelling::command(&text[start + 1..end]), end),
        Ok(token) if name_end <= end => (Some(token), end),
        _ if &text[start..name_end] == "ε" => (Some(Token::One), name_end),
        _ if name_end > start => (Some(Token::Name), name_end),
        _ => {
            let first = rest.chars().next().unwrap_or(' ');
            ((!is_space(first)).then_some(Token::Unknown), start + first.len_utf8())
        }
    }
}

/// The keyword that `name` would be in lower case.
pub(crate) fn keyword_but_for_case(name: &str) -> Option<String> {
    if name.len() < 2 || !name.bytes().all(|b| b.is_ascii_alphabetic()) || name.bytes().all(|b| b.is_ascii_lowercase())
    {
        return None;
    }
    let lower = name.to_ascii_lowercase();
    (next(&lower, 0)?.token != Token::Name).then_some(lower)
}

/// A name as it must be written to be read back: in backquotes, unless it is an identifier and no keyword.
pub(crate) fn spelled_name(name: &str) -> Cow<'_, str> {
    let is_whole = |first: Lexeme| first.token == Token::Name && first.span.of(name).len() == name.len();
    if next(name, 0).is_some_and(is_whole) { name.into() } else { format!("`{name}`").into() }
}
