//! Cuts a `.kat` file into tokens.

use logos::Logos;

use crate::memory::budget::Limits;
use crate::memory::explain::{Lexeme, stray};
use crate::memory::files::{Fault, FileId};
use crate::syntax::Span;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200B}\u{FEFF}]+")]
#[rustfmt::skip]
pub(in crate::memory) enum Token {
    #[regex(r"[_a-zA-Z][\-'._0-9a-zA-Z]*")] Name,
    #[regex(r#""[^"\n]*""#)] String,
    #[token("//")] Comment,

    #[token("(")] OpenRound,
    #[token(")")] CloseRound,
    #[token("[")] OpenSquare,
    #[token("]")] CloseSquare,
    #[token("0")] Zero,
    #[token("|")] Union,
    #[token("&")] Meet,
    #[token("\\")] Minus,
    #[token(";")] Compose,
    #[token("*")] Star,
    #[token("+")] Plus,
    #[token("?")] Optional,
    #[token("^")] Caret,
    #[token("-1")] MinusOne,
    #[token("=")] Equal,
    #[token("<=")] AtMost,
    #[token("#")] Hash,
    #[token(":")] Colon,
    #[token("::")] Colons,

    #[token("acyclic")] Acyclic,
    #[token("and")] And,
    #[token("assert")] Assert,
    #[token("assume")] Assume,
    #[token("coherence")] #[token("error")] #[token("warning")] ExportKind,
    #[token("disjoint")] Disjoint,
    #[token("export")] Export,
    #[token("extra")] Extra,
    #[token("genmc")] Genmc,
    #[token("id")] Identity,
    #[token("include")] Include,
    #[token("let")] #[token("view")] Let,
    #[token("predicate")] Predicate,
    #[token("rec")] Rec,
    #[token("relation")] Relation,
    #[token("rot")] Rot,
    #[token("total")] Total,
    #[token("unless")] Unless,
}

/// The tokens, and the comments.
pub(super) fn tokens(file: FileId, text: &str, limits: &mut Limits) -> Result<(Vec<Lexeme<Token>>, Vec<Span>), Fault> {
    let (mut lexemes, mut comments, mut lexer) = (Vec::new(), Vec::new(), Token::lexer(text));
    while let Some(token) = lexer.next() {
        let start = lexer.span().start;
        limits.add_token(lexemes.len() + comments.len(), file.at(start as u32, start as u32))?;
        match token.map_err(|()| stray(file, text, start))? {
            Token::Comment => {
                lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
                comments.push(Span { start: start as u32, end: lexer.span().end as u32 });
            }
            token => lexemes.push((start as u32, token, lexer.span().end as u32)),
        }
    }
    Ok((lexemes, comments))
}
