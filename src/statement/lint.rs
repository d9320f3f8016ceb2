//! Finds what parses but is seldom meant.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::error::Warning;
use crate::syntax::tree::Tree;
use crate::syntax::{Diagnostic, Source, Span, keyword_but_for_case, quoted};
use crate::term::{Names, Scope};

/// Of one kind, for one statement.
pub(super) const MOST_WARNINGS: usize = 5;

/// Longer names are not tried as products.
const LONGEST_PRODUCT: usize = 63;

fn miscased_keywords(tree: &Tree) -> impl Iterator<Item = Warning> {
    let warnings = tree.names.iter().filter_map(|name| {
        let keyword = keyword_but_for_case(&name.text)?;
        let message = format!("{} is an ordinary name here, not the keyword `{keyword}`", quoted(&name.text));
        Some(Warning(tree.error(name.at, message).help(format!("write `{keyword}` if you mean the keyword"))))
    });
    warnings.take(MOST_WARNINGS)
}

/// The warnings of a claim or term, whose statement has these `names`.
pub(super) fn of_claim(tree: &Tree, _scope: &Scope, names: &Names) -> impl Iterator<Item = Warning> {
    let variables = LazyCell::new(|| names.variables.iter().map(|name| &**name).collect::<FxHashSet<_>>());
    let others = names.variables.iter().chain(&names.tests);
    miscased_keywords(tree).chain(glued_products(tree, |name| variables.contains(name), others))
}

pub(super) fn of_declaration(tree: &Tree, scope: &Scope) -> impl Iterator<Item = Warning> {
    miscased_keywords(tree).chain(glued_products(
        tree,
        |name| !scope.defines(name) && !scope.declares_test(name),
        [].iter(),
    ))
}

/// The variables of `tree` that are spelt from its other names and from `others`.
fn glued_products<'a>(
    tree: &'a Tree,
    is_variable: impl Fn(&str) -> bool,
    others: impl Iterator<Item = &'a Arc<str>>,
) -> Vec<Warning> {
    let is_long = |name: &str| name.chars().nth(1).is_some() && name.len() <= LONGEST_PRODUCT;
    let names = tree.names.iter().map(|name| &name.text).chain(others);
    let names = LazyCell::new(|| names.map(|name| &**name).collect::<FxHashSet<_>>());
    let candidates = tree.names.iter().filter(|name| name.tested_at.is_none() && is_long(&name.text));
    let warnings = candidates.filter_map(|name| {
        let product = split(&name.text, |part| names.contains(part)).filter(|_| is_variable(&name.text))?.join(" ");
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

pub(super) fn lone_turnstile(source: &Source, turnstile: Span) -> Warning {
    let message = "this line is a claim of its own: the line above is no hypothesis of it";
    Warning(Diagnostic::new(source, turnstile, message).help("end the line above with `|-` to make them one claim"))
}

/// At a prompt, a name can be defined after a declaration has used it as a variable.
pub(super) fn late_definitions(tree: &Tree, scope: &Scope) -> Vec<Warning> {
    let late = tree.equations.iter().map(|equation| &equation.name).filter(|name| scope.has_used_freely(&name.text));
    let warnings = late.map(|name| {
        let message = format!("{} stays a variable in the earlier declarations that use it", quoted(&name.text));
        Warning(tree.error(name.at, message).help("enter a `let` again to make it use this definition"))
    });
    warnings.take(MOST_WARNINGS).collect()
}
