//! Moves the simplest emptiness hypotheses from the right side into the left.
//!
//! `[P] <= 0` is an invariant of all vertices, and `[P] a <= 0` or `a [Q] <= 0` a guard beside each `a`. A left side that
//! obeys them builds no structure that they would reject, and the right side can drop each term that is empty in all
//! such structures. That leaves fewer tests to choose and smaller sets to compare.

use std::collections::BTreeMap;

use crate::effort::{Effort, Stop};
use crate::term::{Guard, Node, Term, Terms, Var};

#[derive(Clone)]
pub(super) struct Typing {
    pub invariant: Guard,
    /// The guards on the source and on the target of each edge.
    ends: BTreeMap<Var, [Guard; 2]>,
}

impl Default for Typing {
    fn default() -> Self {
        Self { invariant: Guard::TRUE, ends: BTreeMap::new() }
    }
}

impl Typing {
    /// Only the variables whose edges all come from the left side may be typed.
    pub fn new(
        empty: &[Term],
        may_type: impl Fn(Var) -> bool,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let mut typing = Self::default();
        for &term in empty {
            let nodes: Vec<_> = terms.factors(term, effort)?.into_iter().map(|factor| terms.node(factor)).collect();
            let (letter, guard, is_before) = match nodes[..] {
                [Node::Guard(guard)] => {
                    typing.invariant = terms.guards.and(typing.invariant, !guard);
                    continue;
                }
                [Node::Guard(guard), Node::Letter(letter)] => (letter, guard, true),
                [Node::Letter(letter), Node::Guard(guard)] => (letter, guard, false),
                _ => continue,
            };
            if may_type(letter.var()) {
                let ends = typing.ends.entry(letter.var()).or_insert([Guard::TRUE; 2]);
                let end = &mut ends[usize::from(is_before == letter.is_backwards())];
                *end = terms.guards.and(*end, !guard);
            }
        }
        Ok(typing)
    }

    pub fn is_trivial(&self) -> bool {
        self.invariant == Guard::TRUE && self.ends.is_empty()
    }

    pub fn apply(&self, term: Term, terms: &mut Terms) -> Term {
        if self.ends.is_empty() {
            return term;
        }
        let typed = |(&variable, &[source, target]): (&Var, &[Guard; 2])| {
            let edge = terms.variable(variable);
            (variable, terms.guarded(source, edge, target))
        };
        let images: BTreeMap<_, _> = self.ends.iter().map(typed).collect();
        terms.substitute(term, |variable| images.get(&variable).copied())
    }
}
