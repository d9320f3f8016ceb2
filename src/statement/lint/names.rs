//! Names that look like something else: like a name with an operator on it, or like another name.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::findings::Findings;
use crate::syntax::tree::Name;
use crate::syntax::{appearance, quoted, short, spelled_name};

const BARS: [char; 3] = ['\u{304}', '\u{305}', '\u{33F}'];
const BREVES: [char; 2] = ['\u{306}', '\u{30C}'];

pub(super) fn marks_and_look_alikes(findings: &mut Findings<'_>) {
    let tree = findings.tree;
    if findings.all_names().any(|name| !name.is_ascii()) {
        tree.names.iter().filter(|name| !name.text.is_ascii()).for_each(|name| marked(findings, name));
        among_themselves(findings);
    }
    if findings.bindings.is_empty() {
        return;
    }
    for name in &tree.names {
        if let Some(other) = findings.bindings.look_alike(&name.text).filter(|_| findings.is_unvouched(name)) {
            warn_of_pair(findings, name, &other);
        }
    }
}

/// A word may hold such a letter, so the base must be one letter, or else a name of the statement.
fn marked(findings: &mut Findings<'_>, name: &Name) {
    let is_mark = |c: &char| BARS.contains(c) || BREVES.contains(c);
    let Some(mark) = name.text.nfd().find(is_mark) else { return };
    let base: String = name.text.nfd().filter(|c| !is_mark(c)).nfc().collect();
    let mut letters = base.chars().filter(|c| c.is_alphabetic());
    let is_symbol = matches!((letters.next(), letters.next()), (Some('A'..='z' | 'Α'..='ω'), None));
    let is_known = findings.has_name(&base) || findings.is_declared(&base);
    if (is_symbol || is_known || mark == '\u{305}') && findings.is_unvouched(name) {
        let t = short(&base).unwrap_or("t");
        let help = match BARS.contains(&mark) {
            true => format!("write `!{t}` to negate a test, or `top - {t}` for the complement of a relation"),
            false => format!("write `{t}^-1` for the converse"),
        };
        findings.warn(
            name.at,
            format!("{} is a name of its own, which has nothing to do with `{t}`", quoted(&name.text)),
            help,
        );
    }
}

fn among_themselves(findings: &mut Findings<'_>) {
    // The first two names of each appearance, so that each name of a group finds another.
    let mut groups = FxHashMap::<Cow<'_, str>, Vec<&str>>::default();
    for name in findings.all_names() {
        let group = groups.entry(appearance(name)).or_default();
        if group.len() < 2 && !group.contains(&&**name) {
            group.push(name);
        }
    }
    let mut reported = FxHashSet::default();
    for name in findings.tree.names.iter().rev() {
        let appearance = appearance(&name.text);
        if let Some(other) = groups[&appearance].iter().find(|other| ***other != *name.text) {
            if findings.is_unvouched(name) && reported.insert(appearance) {
                warn_of_pair(findings, name, other);
            }
        } else if appearance.is_ascii() && is_keyword(&appearance) && findings.is_unvouched(name) {
            let message = format!("{} is an ordinary name here, not the keyword `{appearance}`", quoted(&name.text));
            findings.warn(name.at, message, format!("write `{appearance}` in ASCII if you mean the keyword"));
        }
    }
}

fn is_keyword(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_alphabetic()) && spelled_name(word) != word
}

fn warn_of_pair(findings: &mut Findings<'_>, name: &Name, other: &str) {
    let difference = name.text.chars().zip(other.chars()).find(|(own, other)| own != other);
    let codes = difference.map(|(own, other)| format!(" (U+{:04X} and U+{:04X})", u32::from(own), u32::from(other)));
    let (own, other) = (quoted(&name.text), quoted(other));
    let message = format!("{own} and {other} look alike, but are two names{}", codes.unwrap_or_default());
    findings.warn(name.at, message, format!("write {other} here if you mean the same"));
}
