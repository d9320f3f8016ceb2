//! Cuts a `.cat` file into tokens, and settles with one token of lookahead what the grammar cannot.

use logos::Logos;

use super::header::Header;
use crate::memory::budget::Limits;
use crate::memory::explain::{Lexeme, stray};
use crate::memory::files::{Fault, FileId};
use crate::syntax::{Span, quoted};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200B}\u{FEFF}]+")]
#[rustfmt::skip]
pub(in crate::memory) enum Token {
    #[regex(r"_?[a-zA-Z][a-zA-Z0-9_.\-]*'?")] Name,
    #[regex(r"'_?[a-zA-Z][a-zA-Z0-9_.\-]*")] Tag,
    #[regex(r#""[^"]*""#)] String,

    #[token("#")] #[token("//")] LineComment,
    #[token("(*")] NestingComment,
    #[token("/*")] FlatComment,

    #[token("(")] OpenRound,
    #[token(")")] CloseRound,
    #[token("[")] OpenSquare,
    #[token("]")] CloseSquare,
    #[token("{")] OpenCurly,
    #[token("}")] CloseCurly,
    #[token("_")] Full,
    #[token("0")] Zero,
    #[token("|")] Union,
    #[token("++")] Add,
    #[token(";")] Compose,
    #[token("\\")] Minus,
    #[token("&")] Meet,
    #[token("*")] Star,
    /// A `*` that an operand follows.
    Product,
    #[token("+")] Plus,
    #[token("?")] Optional,
    #[token("~")] #[token("!")] Complement,
    /// A `~` before `acyclic`, `irreflexive` or `empty`.
    Negation,
    #[token("^")] Caret,
    #[token("-1")] Converse,
    #[token("||")] OrElse,
    #[token("&&")] AndAlso,
    #[token("=")] Equal,
    #[token(",")] Comma,
    #[token("->")] Arrow,

    #[token("acyclic")] Acyclic,
    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("begin")] Begin,
    #[token("call")] Call,
    #[token("catdep")] Catdep,
    #[token("debug")] Debug,
    #[token("do")] Do,
    #[token("else")] Else,
    #[token("empty")] Empty,
    #[token("end")] End,
    #[token("enum")] Enum,
    #[token("flag")] #[token("undefined_unless")] #[token("deadness_requires")] Flag,
    #[token("forall")] Forall,
    #[token("from")] From,
    #[token("fun")] Fun,
    #[token("if")] If,
    #[token("in")] In,
    #[token("include")] Include,
    #[token("instructions")] #[token("default")] Instructions,
    #[token("irreflexive")] Irreflexive,
    #[token("let")] Let,
    #[token("match")] Match,
    #[token("not")] Not,
    #[token("procedure")] Procedure,
    #[token("rec")] Rec,
    #[token("show")] #[token("unshow")] Show,
    #[token("subset")] Subset,
    #[token("then")] Then,
    #[token("try")] Try,
    #[token("variant")] Variant,
    #[token("when")] When,
    #[token("with")] With,
}

#[derive(Default)]
pub(super) struct Tokens {
    pub header: Header,
    /// Those after the header.
    pub lexemes: Vec<Lexeme<Token>>,
    pub comments: Vec<Span>,
    pub warnings: Vec<Fault>,
    /// herd's comments nest and Dartagnan's do not. They are taken to nest until one would never end.
    are_comments_flat: bool,
}

impl Tokens {
    pub fn of(file: FileId, text: &str, limits: &mut Limits) -> Result<Self, Fault> {
        let (mut tokens, mut lexer) = (Self::default(), Token::lexer(text));
        while let Some(token) = lexer.next() {
            let (start, end) = (lexer.span().start as u32, lexer.span().end as u32);
            limits.add_token(tokens.lexemes.len() + tokens.comments.len(), file.at(start, end))?;
            let rest = lexer.remainder();
            let length = match token.map_err(|()| stray(file, text, start as usize))? {
                Token::LineComment => Some(rest.find('\n').unwrap_or(rest.len())),
                Token::FlatComment => rest.find("*/").map(|at| at + 2),
                Token::NestingComment => tokens.comment_length(file, end, rest),
                token => {
                    tokens.push((start, token, end));
                    continue;
                }
            };
            let length = length.ok_or_else(|| file.at(start, end).fault("this comment is never closed"))?;
            lexer.bump(length);
            tokens.comments.push(Span { start, end: end + length as u32 });
        }
        tokens.header = Header::take(&mut tokens.lexemes, file, text, &mut tokens.warnings);
        tokens.look_ahead();
        tokens.warn_of_lost_statements(file, text);
        Ok(tokens)
    }

    /// Dartagnan also writes `r^+`, `r^*` and `r^?`, and herd allows a space in `^ -1`.
    fn push(&mut self, (start, token, end): Lexeme<Token>) {
        let is_postfix = matches!(token, Token::Converse | Token::Star | Token::Plus | Token::Optional);
        let caret = self.lexemes.pop_if(|(_, last, _)| is_postfix && *last == Token::Caret);
        self.lexemes.push((caret.map_or(start, |(start, ..)| start), token, end));
    }

    /// The length of `rest`, which starts at `offset`, up to the end of the comment that has just been opened.
    fn comment_length(&mut self, file: FileId, offset: u32, rest: &str) -> Option<usize> {
        if !self.are_comments_flat {
            let (mut depth, mut at) = (1usize, 0);
            while depth > 0 && at < rest.len() {
                (depth, at) = match rest.as_bytes()[at..] {
                    [b'(', b'*', ..] => (depth + 1, at + 2),
                    [b'*', b')', ..] => (depth - 1, at + 2),
                    _ => (depth, at + 1),
                };
            }
            if depth == 0 {
                return Some(at);
            }
            self.are_comments_flat = true;
        }
        let inside = &rest[..rest.find("*)")?];
        let is_statement = |line: &str| {
            use Token::{Acyclic, Assert, Call, Empty, Include, Irreflexive, Let};
            matches!(Token::lexer(line).next(), Some(Ok(Acyclic | Assert | Call | Empty | Include | Irreflexive | Let)))
        };
        if inside.rfind("(*").is_some_and(|inner| inside[..inner].lines().skip(1).any(is_statement)) {
            let fault = file.at(offset - 2, offset).fault("this comment hides statements, and holds a second `(*`");
            self.warnings.push(fault.help("it is read up to the first `*)`; close it earlier if that is not meant"));
        }
        Some(inside.len() + 2)
    }

    fn look_ahead(&mut self) {
        use Token::*;
        let mut next = None;
        for (start, token, end) in self.lexemes.iter_mut().rev() {
            let is_operand = matches!(
                next,
                Some(Name | Tag | Full | Zero | OpenRound | OpenSquare | OpenCurly | Begin | Complement)
            );
            match token {
                Star if is_operand && *end - *start == 1 => *token = Product,
                Complement if matches!(next, Some(Acyclic | Irreflexive | Empty)) => *token = Negation,
                _ => {}
            }
            next = Some(*token);
        }
    }

    /// Statements have no terminator, so a mistyped keyword is read as an argument of the line before it.
    fn warn_of_lost_statements(&mut self, file: FileId, text: &str) {
        for window in self.lexemes.windows(3) {
            let &[(_, before, _), (start, Token::Name, end), (_, after, _)] = window else { continue };
            let is_lost = matches!(before, Token::Name | Token::CloseRound | Token::CloseSquare)
                && matches!(after, Token::Name | Token::OpenRound | Token::OpenSquare)
                && text[..start as usize].ends_with('\n');
            if is_lost {
                let word = quoted(Span { start, end }.of(text));
                let fault = file.at(start, end).fault(format!("{word} is no keyword, so it starts no statement"));
                self.warnings
                    .push(fault.help("it is read as an argument of the line before; indent it if that is meant"));
            }
        }
    }
}
