//! Letters written together, as in regular expressions.

use std::cell::LazyCell;
use std::ops::RangeInclusive;

use super::findings::Findings;
use crate::syntax::quoted;

/// Longer names are not tried as products.
const LONGEST_PRODUCT: usize = 63;

/// The runs of letters from which formulas take their variables.
const ALPHABETS: [RangeInclusive<char>; 9] =
    ['a'..='d', 'f'..='h', 'p'..='r', 'u'..='w', 'x'..='z', 'A'..='D', 'P'..='S', 'X'..='Z', 'α'..='δ'];

pub(super) fn letters_together(findings: &mut Findings<'_>) {
    let words = findings.all_names();
    let words = LazyCell::new(|| words_by_alphabet(words.map(|name| &**name)));
    for name in &findings.tree.names {
        let word = &*name.text;
        // A letter with a number, which is how programs name their many actions, holds only one name.
        if word.len() > LONGEST_PRODUCT || word.chars().skip(1).all(|c| c.is_ascii_digit()) {
            continue;
        }
        let is_spelt =
            || alphabet_of(word).is_some_and(|alphabet| words[alphabet].len() > 1) || is_turned(word, findings);
        let parts = split(word, |part| findings.has_name(part)).or_else(|| is_spelt().then(|| letters(word)));
        let Some(parts) = parts.filter(|_| findings.is_unvouched(name)) else { continue };
        let shown = quoted(word);
        if name.tested_at.is_none() {
            let help = format!("write {} to compose", quoted(&parts.join(" ")));
            findings.warn(name.at, format!("{shown} is one variable, not a composition"), help);
        } else {
            let (both, either) = (quoted(&parts.join(" & ")), quoted(&format!("({})", parts.join(" + "))));
            let help =
                format!("write {both} for a conjunction, or {either} without square brackets for a class of letters");
            findings.warn(name.at, format!("{shown} is one test"), help);
        }
    }
}

fn alphabet_of(word: &str) -> Option<usize> {
    ALPHABETS.iter().position(|alphabet| word.chars().all(|c| alphabet.contains(&c)))
}

/// Up to two names that are spelt from each alphabet.
fn words_by_alphabet<'a>(names: impl Iterator<Item = &'a str>) -> [Vec<&'a str>; ALPHABETS.len()] {
    let mut words: [Vec<_>; ALPHABETS.len()] = Default::default();
    for name in names {
        if let Some(found) = alphabet_of(name).map(|alphabet| &mut words[alphabet])
            && found.len() < 2
            && !found.contains(&name)
        {
            found.push(name);
        }
    }
    words
}

/// `mn` beside `nm` and `m`. Without the `m` they could be `rf` and `fr`.
fn is_turned(word: &str, findings: &Findings<'_>) -> bool {
    let &[first, second] = word.as_bytes() else { return false };
    let has = |bytes: &[u8]| std::str::from_utf8(bytes).is_ok_and(|name| findings.has_name(name));
    first != second && (has(&[first]) || has(&[second])) && has(&[second, first])
}

fn letters(word: &str) -> Vec<&str> {
    word.split_inclusive(|_| true).collect()
}

/// Cuts `word` into two or more names.
fn split(word: &str, is_name: impl Fn(&str) -> bool) -> Option<Vec<&str>> {
    // For each prefix that is a sequence of names, where its last name starts.
    let mut last_start = [None::<u8>; LONGEST_PRODUCT + 1];
    for end in (1..=word.len()).filter(|&end| word.is_char_boundary(end)) {
        let is_start = |start: usize| if start == 0 { end < word.len() } else { last_start[start].is_some() };
        last_start[end] =
            (0..end).find(|&start| is_start(start) && is_name(&word[start..end])).map(|start| start as u8);
    }
    let (mut parts, mut end) = (Vec::new(), word.len());
    while end > 0 {
        let start = usize::from(last_start[end]?);
        parts.push(&word[start..end]);
        end = start;
    }
    parts.reverse();
    Some(parts)
}
