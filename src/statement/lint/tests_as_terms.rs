//! Names that brackets have made tests, where the user may still take them for relations.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::findings::Findings;
use crate::syntax::tree::Node;
use crate::syntax::{Token, name_of, quoted, short};

/// `knows[likes] likes`. A test of `if`, `while` or `!` is often written bare, as in `(b p)* !b`, and passes.
pub(super) fn bracketed_and_bare(findings: &mut Findings<'_>) {
    let tree = findings.tree;
    let is_suspect = |&(node, _): &(Node, u32)| match node {
        Node::Name { index, tested: false } => tree.names[index as usize].tested_at.is_some(),
        _ => false,
    };
    let is_undeclared_test = |name: &str| findings.is_test_of_statement(name) && !findings.is_declared(name);
    let has_outside_tests = !findings.bindings.is_empty()
        && tree.names.iter().any(|name| name.tested_at.is_none() && is_undeclared_test(&name.text));
    if !has_outside_tests && !tree.nodes.iter().any(is_suspect) {
        return;
    }
    let (places, bracketed) = (places(findings), bracketed(findings));
    for (name, place) in tree.names.iter().zip(places) {
        let Some(at) = place.bare.filter(|_| !findings.is_declared(&name.text)) else { continue };
        let cause = match name.tested_at {
            Some(_) if bracketed.contains(&*name.text) => "it also stands in square brackets",
            None if !place.is_negated && findings.is_test_of_statement(&name.text) => {
                "a definition or an assumption uses it as one"
            }
            _ => continue,
        };
        let p = short(tree.token(at)).unwrap_or("p");
        let help = format!(
            "write `[dom({p})]` to filter by a relation; for a test, write `[{p}]` here too, or declare it with `test {p}`"
        );
        findings.warn(at, format!("{} is a test here, not a relation, because {cause}", quoted(&name.text)), help);
    }
}

#[derive(Clone, Default)]
struct Places {
    /// The first that takes any relation.
    bare: Option<u32>,
    /// Whether it stands under `!` or in an argument, and so may be a test by the claim's own words.
    is_negated: bool,
}

/// For each name.
fn places(findings: &Findings<'_>) -> Vec<Places> {
    let tree = findings.tree;
    let (mut places, mut is_negated) = (vec![Places::default(); tree.names.len()], vec![false; tree.nodes.len()]);
    for (id, &(node, at)) in tree.nodes.iter().enumerate().rev() {
        match node {
            Node::Name { index, tested: false } if is_negated[id] => places[index as usize].is_negated = true,
            Node::Name { index, tested: false } => places[index as usize].bare = Some(at),
            Node::Call { arguments, .. } => {
                tree.arguments[arguments as usize].iter().for_each(|argument| is_negated[argument.index()] = true);
            }
            Node::Postfix(..) => {}
            _ => node.operands().for_each(|it| is_negated[it.index()] = is_negated[id] || matches!(node, Node::Not(_))),
        }
    }
    places
}

/// The names between `[` and `]`.
fn bracketed<'a>(findings: &Findings<'a>) -> FxHashSet<Cow<'a, str>> {
    let (mut names, mut depth) = (FxHashSet::default(), 0);
    for lexeme in findings.tree.source.lexemes() {
        match lexeme.token {
            Token::OpenSquare | Token::CloseSquare => depth += lexeme.token.nesting(),
            Token::Name if depth > 0 => names.extend([name_of(lexeme.span.of(findings.text()))]),
            _ => {}
        }
    }
    names
}
