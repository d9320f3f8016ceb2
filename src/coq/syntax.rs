//! Literals, clauses and binders in Coq's syntax. Vertex 3 is `x3`.

use std::ops::Range;

use crate::verify::{Atom, Goal, Literal};

/// Each number after a space and the prefix, as in ` x0 x1`.
pub(super) fn each(prefix: &str, numbers: impl IntoIterator<Item = u32>) -> String {
    numbers.into_iter().fold(String::new(), |text, number| text + " " + prefix + &number.to_string())
}

pub(super) fn atom(atom: &Atom) -> String {
    format!("p{}{}", atom.predicate, each("x", atom.vertices.iter().copied()))
}

/// The predicate on its first vertices.
pub(super) fn head(predicate: u32, arity: u32) -> String {
    format!("p{predicate}{}", each("x", 0..arity))
}

pub(super) fn literal(holds: bool, of: &Atom) -> String {
    if holds { atom(of) } else { format!("~ {}", atom(of)) }
}

/// `forall x0 x1 : A, `, or nothing if there are no vertices.
pub(super) fn for_all(vertices: Range<u32>) -> String {
    if vertices.is_empty() { String::new() } else { format!("forall{} : A, ", each("x", vertices)) }
}

/// `binders` start with a space, if there are any.
pub(super) fn function(binders: &str, body: &str) -> String {
    if binders.is_empty() { format!("({body})") } else { format!("(fun{binders} => {body})") }
}

/// The vertices of a rule from `first` on, and a proof of each of its literals.
pub(super) fn binders(rule: &Goal, first: u32) -> String {
    each("x", first..rule.vertices) + &each("f", 0..rule.literals.len() as u32)
}

pub(super) fn premises(literals: &[Literal]) -> String {
    literals.iter().map(|it| literal(it.holds, &it.atom) + " -> ").collect()
}

/// That the goal is contradictory, whatever its vertices from `first` on are.
pub(super) fn refuted(goal: &Goal, first: u32) -> String {
    format!("{}{}False", for_all(first..goal.vertices), premises(&goal.literals))
}
