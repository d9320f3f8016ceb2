//! Says in the user's words why a file does not lex or parse. Both languages have the same brackets and operators.

use std::convert::Infallible;

use lalrpop_util::ParseError;

use super::budget::{Limits, PERIOD};
use super::files::{Fault, FileId, Place};
use crate::syntax::limits::{self, grouped};
use crate::syntax::{Span, quoted};

/// A token between two offsets, as the parsers take it.
pub(super) type Lexeme<T> = (u32, T, u32);

/// A file that has been cut into tokens.
pub(super) struct Lexed<'a, T> {
    pub file: FileId,
    pub text: &'a str,
    pub lexemes: &'a [Lexeme<T>],
}

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

impl<T> Lexed<'_, T> {
    fn tokens(&self) -> impl DoubleEndedIterator<Item = (Place, &str)> {
        self.lexemes.iter().map(|&(start, _, end)| (self.file.at(start, end), Span { start, end }.of(self.text)))
    }

    /// The brackets that are open at `offset`, each with its partner.
    fn open_brackets(&self, offset: u32) -> Result<Vec<(Place, &'static str)>, Fault> {
        let mut open = Vec::new();
        for (place, text) in self.tokens().take_while(|(place, _)| place.span.start < offset) {
            if let Some(&(_, closer)) = BRACKETS.iter().find(|(opener, _)| *opener == text) {
                open.push((place, closer));
            } else if is_closer(text) {
                open.pop();
            }
            if open.len() > limits::NESTING {
                return Err(place.fault(format!("more than {} brackets are open here", grouped(limits::NESTING))));
            }
        }
        Ok(open)
    }

    /// The tokens end early if time runs out, and whatever the parser then makes of them is dropped.
    pub fn parse<Tree>(
        &self,
        limits: &Limits,
        parser: impl FnOnce(&mut dyn Iterator<Item = Lexeme<T>>) -> Result<Tree, ParseError<u32, T, Infallible>>,
    ) -> Result<Tree, Fault>
    where
        T: Copy,
    {
        self.open_brackets(u32::MAX)?;
        let mut in_time = Ok(());
        let parts = self.lexemes.chunks(PERIOD).take_while(|part| {
            in_time = limits.check(0, self.file.at(part[0].0, part[0].2));
            in_time.is_ok()
        });
        let parsed = parser(&mut parts.flatten().copied().fuse());
        in_time.and_then(|()| parsed.map_err(|error| self.explain(error)))
    }

    fn explain(&self, error: ParseError<u32, T, Infallible>) -> Fault {
        let (offset, expected) = match error {
            ParseError::UnrecognizedToken { token: (at, ..), expected } => (at, expected),
            ParseError::UnrecognizedEof { expected, .. } => (u32::MAX, expected),
            ParseError::ExtraToken { token: (at, ..) } | ParseError::InvalidToken { location: at } => (at, Vec::new()),
        };
        let expected: Vec<_> = expected.iter().map(|token| token.trim_matches('"')).collect();
        let (before, previous) = self.tokens().rfind(|(place, _)| place.span.start < offset).unzip();
        let (before, previous) = (before.unwrap_or(self.file.at(0, 0)), previous.unwrap_or(""));
        let found = self.tokens().find(|(place, _)| place.span.start == offset);
        let described = found.map_or("the end of the file".into(), |(_, text)| quoted(text));
        let open = self.open_brackets(offset).unwrap_or_default().pop();
        let starts_line = |place: Place| self.text[before.span.end as usize..place.span.start as usize].contains('\n');
        // The parser may have finished the whole expression before it noticed, and then expects only the bracket.
        let is_after_operand = expected.contains(&"|") || open.is_some_and(|(_, closer)| expected == [closer]);
        match (found, open) {
            _ if expected.contains(&"0") && !is_after_operand => {
                before.fault(format!("{} needs a set or relation after it, and has {described}", quoted(previous)))
            }
            (Some((place, text)), None) if is_closer(text) => place.fault(format!("this {described} closes nothing")),
            (Some((place, text)), Some((_, closer))) if is_closer(text) && text != closer => {
                place.fault(format!("`{closer}` is expected here, not {described}"))
            }
            (_, Some((opener, closer))) if is_after_operand && found.is_none_or(|(place, _)| starts_line(place)) => {
                opener.fault("this bracket is never closed").help(format!("`{closer}` is missing before {described}"))
            }
            (Some((place, _)), _) if previous == "+" && !starts_line(place) => {
                before.fault("this `+` is a transitive closure, so no operand can follow").help("a union is `|`")
            }
            _ => {
                let fault = match found {
                    Some((place, _)) => place.fault(format!("{described} cannot stand here")),
                    None => before.fault(format!("the file ends after {}, unfinished", quoted(previous))),
                };
                fault.help(expectation(&expected, is_after_operand))
            }
        }
    }
}

fn is_closer(text: &str) -> bool {
    BRACKETS.iter().any(|(_, closer)| *closer == text)
}

fn expectation(expected: &[&str], is_after_operand: bool) -> String {
    const SHOWN: [&str; 10] = [")", "]", "}", "<=", "=", "then", "with", "else", "do", "end"];
    let spelled = |token: &&str| match *token {
        "name" | "string" | "tag" => format!("a {token}"),
        _ => format!("`{token}`"),
    };
    let starts_statement = expected.contains(&"include");
    let mut choices: Vec<_> = match is_after_operand || starts_statement {
        true => SHOWN.iter().filter(|token| expected.contains(token) && !starts_statement).map(spelled).collect(),
        false => expected.iter().map(spelled).collect(),
    };
    choices.extend(is_after_operand.then(|| "an operator such as `;` or `|`".to_owned()));
    choices.extend(starts_statement.then(|| "a keyword such as `let` that starts a statement".to_owned()));
    format!("expected {}", choices.join(", or "))
}

/// For the text from `start` on, which is no token.
pub(super) fn stray(file: FileId, text: &str, start: usize) -> Fault {
    let character = text[start..].chars().next().unwrap_or(' ');
    let place = file.at(start as u32, (start + character.len_utf8()) as u32);
    let fault = place.fault(format!("{} is no part of this language", quoted(character.encode_utf8(&mut [0; 4]))));
    match character {
        '"' => place.fault("this string is never closed"),
        char::REPLACEMENT_CHARACTER => place.fault("this is not valid UTF-8").help("save the file as UTF-8"),
        '1' => fault.help("the identity is `id`"),
        '-' | '∖' | '−' => fault.help("a difference is `\\`, and a converse `^-1`"),
        '∪' => fault.help("a union is `|`"),
        '∩' => fault.help("an intersection is `&`"),
        '“' | '”' => fault.help("a string stands between two `\"`"),
        _ if !character.is_ascii() => fault.help("names are ASCII; other characters can stand in comments and strings"),
        _ => fault,
    }
}
