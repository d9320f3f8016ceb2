//! Moves the simplest emptiness hypotheses from the right side into the left.
//!
//! `[P] <= 0` is an invariant of all vertices, and `[P] a <= 0` or `a [Q] <= 0` a guard beside each `a`. A left side that
//! obeys them builds no structure that they would reject, and the right side can drop each term that is empty in all
//! such structures. That leaves fewer tests to choose and smaller sets to compare.

use std::collections::{BTreeMap, BTreeSet};

use crate::effort::{Effort, Stop};
use crate::inclusion::fast;
use crate::term::{Guard, Inclusion, Node, Term, Terms, Var};

#[derive(Clone)]
pub(in crate::theory) struct Typing {
    pub invariant: Guard,
    /// Each typed variable between its guards.
    images: BTreeMap<Var, Term>,
    /// The terms that these guards come from.
    sources: BTreeSet<Term>,
}

impl Default for Typing {
    fn default() -> Self {
        Self { invariant: Guard::TRUE, images: BTreeMap::new(), sources: BTreeSet::new() }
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
        let (mut typing, mut ends) = (Self::default(), BTreeMap::new());
        for &term in empty {
            let nodes: Vec<_> = terms.factors(term, effort)?.into_iter().map(|factor| terms.node(factor)).collect();
            let (letter, guard, is_before) = match nodes[..] {
                [Node::Guard(guard)] => {
                    typing.invariant = terms.guards.and(typing.invariant, !guard);
                    typing.sources.insert(term);
                    continue;
                }
                [Node::Guard(guard), Node::Letter(letter)] => (letter, guard, true),
                [Node::Letter(letter), Node::Guard(guard)] => (letter, guard, false),
                _ => continue,
            };
            if may_type(letter.var()) {
                let ends = ends.entry(letter.var()).or_insert([Guard::TRUE; 2]);
                let end = &mut ends[usize::from(is_before == letter.is_backwards())];
                *end = terms.guards.and(*end, !guard);
                typing.sources.insert(term);
            }
        }
        for (variable, [source, target]) in ends {
            let edge = terms.variable(variable);
            typing.images.insert(variable, terms.guarded(source, edge, target));
        }
        Ok(typing)
    }

    /// Whether `term` is known to be empty in every structure that obeys the guards.
    pub fn rules_out(&self, term: Term, terms: &mut Terms, effort: &Effort) -> Result<bool, Stop> {
        if self.sources.is_empty() || self.sources.contains(&term) {
            return Ok(!self.sources.is_empty());
        }
        let emptiness = Inclusion { small: self.apply(term, terms), large: Term::ZERO };
        fast::proves(terms, emptiness, self.invariant, effort)
    }

    pub fn apply(&self, term: Term, terms: &mut Terms) -> Term {
        terms.substitute(term, &self.images)
    }
}
