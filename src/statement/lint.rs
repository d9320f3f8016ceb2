//! Finds what parses but is seldom meant.

use rustc_hash::FxHashSet;

use super::Warning;
use crate::syntax::tree::Tree;
use crate::syntax::{keyword_but_for_case, quoted};
use crate::term::Names;

/// Of one kind, for one statement.
pub(super) const MOST_WARNINGS: usize = 5;

/// Longer names are not tried as products.
const LONGEST_PRODUCT: usize = 63;

pub(super) fn miscased_keywords(tree: &Tree) -> impl Iterator<Item = Warning> {
    let warnings = tree.names.iter().filter_map(|name| {
        let keyword = keyword_but_for_case(&name.text)?;
        let message = format!("{} is an ordinary name here, not the keyword `{keyword}`", quoted(&name.text));
        Some(Warning(tree.error(name.at, message).help(format!("write `{keyword}` if you mean the keyword"))))
    });
    warnings.take(MOST_WARNINGS)
}

/// The variables of `tree` that are spelt from other names of its statement.
pub(super) fn glued_products(tree: &Tree, names: &Names) -> Vec<Warning> {
    let is_long = |name: &str| name.chars().nth(1).is_some() && name.len() <= LONGEST_PRODUCT;
    let mut candidates = tree.names.iter().filter(|name| name.tested_at.is_none() && is_long(&name.text)).peekable();
    if candidates.peek().is_none() {
        return Vec::new();
    }
    let variables: FxHashSet<&str> = names.variables.iter().map(|name| &**name).collect();
    let others: FxHashSet<&str> =
        names.tests.iter().chain(tree.names.iter().map(|name| &name.text)).map(|name| &**name).collect();
    let warnings = candidates.filter(|name| variables.contains(&*name.text)).filter_map(|name| {
        let product = split(&name.text, |part| variables.contains(part) || others.contains(part))?.join(" ");
        let message = format!("{} is one variable, not a composition", quoted(&name.text));
        Some(Warning(tree.error(name.at, message).help(format!("write {} to compose", quoted(&product)))))
    });
    warnings.take(MOST_WARNINGS).collect()
}

/// Cuts `word` into two or more names.
fn split(word: &str, is_name: impl Fn(&str) -> bool) -> Option<Vec<&str>> {
    // For each prefix that is a sequence of names, where its last name starts.
    let mut last_start = [None; LONGEST_PRODUCT + 1];
    for end in (1..=word.len()).filter(|&end| word.is_char_boundary(end)) {
        let is_start = |start: usize| if start == 0 { end < word.len() } else { last_start[start].is_some() };
        last_start[end] = (0..end).find(|&start| is_start(start) && is_name(&word[start..end]));
    }
    let (mut parts, mut end) = (Vec::new(), word.len());
    while end > 0 {
        let start = last_start[end]?;
        parts.push(&word[start..end]);
        end = start;
    }
    parts.reverse();
    Some(parts)
}
