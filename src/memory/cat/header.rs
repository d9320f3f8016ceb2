//! The words before the first statement of a `.cat` file.

use super::lexer::Token;
use crate::memory::explain::Lexeme;
use crate::memory::files::{Fault, FileId, Place};
use crate::syntax::quoted;

/// MemAlloy's, and those of older versions of herd. None changes what a model forbids.
const OPTIONS: [&str; 5] = ["withsc", "withoutsc", "withco", "withoutco", "withinit"];

const STATEMENTS: [&str; 6] = ["acyclic", "irreflexive", "empty", "assert", "include", "call"];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Header {
    /// herd takes it for the architecture, if it names one.
    pub first_word: Option<Place>,
    /// Whether the model asks for the events of registers.
    pub is_catdep: bool,
}

impl Header {
    /// Takes it off the front: up to two words, a string, and options.
    pub fn take(lexemes: &mut Vec<Lexeme<Token>>, file: FileId, text: &str, warnings: &mut Vec<Fault>) -> Self {
        let mut rest = lexemes.iter().map(|&(start, token, end)| (token, file.at(start, end))).peekable();
        let is_option = |place: &Place| OPTIONS.contains(&place.span.of(text));
        let words: Vec<_> = (0..2).map_while(|_| rest.next_if(|(token, _)| *token == Token::Name)).collect();
        let string = rest.next_if(|(token, _)| *token == Token::String);
        let mut header =
            Self { first_word: words.first().or(string.as_ref()).map(|&(_, place)| place), is_catdep: false };
        while let Some((token, _)) = rest.next_if(|(token, place)| *token == Token::Catdep || is_option(place)) {
            header.is_catdep |= token == Token::Catdep;
        }
        for (_, place) in words {
            let word = place.span.of(text);
            if let Some(keyword) = STATEMENTS.iter().find(|keyword| is_close(word, keyword)) {
                let fault = place.fault(format!("{} is read as the title of the model", quoted(word)));
                warnings.push(fault.help(format!("if a statement is meant, write `{keyword}`")));
            }
        }
        let length = lexemes.len() - rest.count();
        lexemes.drain(..length);
        header
    }
}

/// Whether a slip of the fingers or of the memory turns the keyword into the word.
fn is_close(word: &str, keyword: &str) -> bool {
    let slips = if keyword.len() > 5 { 2 } else { 1 };
    word.len() <= keyword.len() + slips && strsim::osa_distance(&word.to_ascii_lowercase(), keyword) <= slips
}
