//! Numbers, literals and hints, as they are written.

use super::theory::{Atom, Literal, Vertices};
use super::{Checked, Fault, wrong};

/// Vertices are counted on from such a number, which must leave room for that.
const MAX_NUMBER: u64 = 1_000_000_000;

/// A message quotes this many characters of a word.
const LONGEST_QUOTE: usize = 40;

/// What gives the clause of a hint.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    Rule { predicate: u32, rule: u32 },
    Lemma(u32),
    Hypothesis(u32),
    Reflexivity,
    Replacement { predicate: u32, argument: u32 },
    ExcludedMiddle(u32),
}

pub(crate) enum Hint {
    /// A clause at these vertices.
    Clause(Source, Vertices),
    /// The rules by which an atom can hold.
    Cases(Atom),
    /// A new vertex at a nominal.
    Witness(u32),
}

/// Safe to show at a terminal, whatever the word holds.
pub(super) fn quoted(word: &str) -> String {
    let start: String = word.chars().take(LONGEST_QUOTE).collect();
    format!("`{}{}`", start.escape_debug(), if start.len() < word.len() { "…" } else { "" })
}

pub(super) fn number(word: &str) -> Checked<u32> {
    let digit = |byte: u8| byte.is_ascii_digit().then(|| u64::from(byte - b'0'));
    let append = |number: u64, byte| Some(number.min(MAX_NUMBER) * 10 + digit(byte)?);
    match word.bytes().try_fold(0, append).filter(|_| !word.is_empty()) {
        Some(number @ ..=MAX_NUMBER) => Ok(number as u32),
        Some(_) => Err(Fault::PastLimit(format!("{} is above the limit of {MAX_NUMBER}", quoted(word)))),
        None => wrong(format!("a number should stand in place of {}", quoted(word))),
    }
}

/// As `split_once` for an ASCII separator, which is slow to start on a short text.
pub(super) fn cut(text: &str, separator: u8) -> Option<(&str, &str)> {
    text.bytes().position(|byte| byte == separator).map(|place| (&text[..place], &text[place + 1..]))
}

pub(super) fn numbers(text: &str) -> Checked<Vec<u32>> {
    text.split_ascii_whitespace().map(number).collect()
}

/// Two numbers with `separator` between them.
pub(super) fn pair(word: &str, separator: char) -> Checked<(u32, u32)> {
    let Some((first, second)) = cut(word, separator as u8) else {
        return wrong(format!("two numbers with `{separator}` between them should stand in place of {}", quoted(word)));
    };
    Ok((number(first)?, number(second)?))
}

/// Whether the word is free of `!`, and the word without it.
pub(super) fn signed(word: &str) -> (bool, &str) {
    word.strip_prefix('!').map_or((true, word), |rest| (false, rest))
}

/// What stands before the brackets, and the vertices in them.
fn applied(word: &str) -> Checked<(&str, Vertices)> {
    let Some((head, list)) = word.strip_suffix(')').and_then(|word| cut(word, b'(')) else {
        return wrong(format!("{} should end in its vertices, in brackets", quoted(word)));
    };
    let mut vertices = Vertices::new();
    for vertex in list.split([',']).filter(|_| !list.is_empty()) {
        vertices.push(number(vertex)?);
    }
    Ok((head, vertices))
}

pub(super) fn literals(text: &str) -> Checked<Vec<Literal>> {
    let literal = |word| {
        let (holds, atom) = signed(word);
        let (predicate, vertices) = applied(atom)?;
        Ok(Literal { holds, atom: Atom { predicate: number(predicate)?, vertices } })
    };
    text.split_ascii_whitespace().map(literal).collect()
}

/// Each hint with its word.
pub(crate) fn hints(text: &str) -> impl Iterator<Item = (&str, Checked<Hint>)> {
    text.split_ascii_whitespace().map(|word| (word, hint(word)))
}

fn hint(word: &str) -> Checked<Hint> {
    let (head, vertices) = applied(word)?;
    let source = match head.split_at_checked(1).unwrap_or_default() {
        ("?", predicate) => return Ok(Hint::Cases(Atom { predicate: number(predicate)?, vertices })),
        ("@", nominal) if vertices.is_empty() => return Ok(Hint::Witness(number(nominal)?)),
        ("@", _) => return wrong("it makes its own vertex, and takes none"),
        ("l", lemma) => Source::Lemma(number(lemma)?),
        ("h", hypothesis) => Source::Hypothesis(number(hypothesis)?),
        ("/", predicate) => Source::ExcludedMiddle(number(predicate)?),
        ("=", "") => Source::Reflexivity,
        ("=", place) => pair(place, '.').map(|(predicate, argument)| Source::Replacement { predicate, argument })?,
        _ => pair(head, '.').map(|(predicate, rule)| Source::Rule { predicate, rule })?,
    };
    Ok(Hint::Clause(source, vertices))
}
