//! What is sought, in the form that every size starts from.

use rustc_hash::FxHashMap;

use super::excess::excess;
use crate::effort::{Effort, Stop, Technique};
use crate::term::{Inclusion, Likeness, Node, Term, Terms};

/// A structure is wanted that satisfies the hypotheses, and in which `forbidden` has a pair.
#[derive(Clone)]
pub(crate) struct Wanted {
    pub hypotheses: Vec<Inclusion>,
    pub forbidden: Term,
    /// A strict order that falls into chains.
    pub chains: Term,
    /// A set of vertices that are in no chain.
    pub roots: Term,
    /// Unions of guards and letters, most of which are empty in a typical model.
    pub features: Vec<Term>,
}

pub(super) struct Aim {
    pub wanted: Wanted,
    /// What is forbidden is a cycle of `pairs`, or else one of them.
    pub is_cycle: bool,
    pub pairs: Term,
    /// Another version of them that a hypothesis forbids in the same way.
    pub rival: Option<Term>,
    /// The pairs that the rival lacks. A model needs one.
    pub novel: Term,
}

impl Wanted {
    pub(super) fn sides(&mut self) -> impl Iterator<Item = &mut Term> {
        let sides = self.hypotheses.iter_mut().flat_map(|it| [&mut it.small, &mut it.large]);
        sides.chain([&mut self.forbidden, &mut self.chains])
    }

    pub(super) fn flattened(mut self, terms: &mut Terms) -> Self {
        let mut done = FxHashMap::default();
        self.sides().for_each(|side| *side = terms.rewrite(*side, &mut done, with_flat_closures));
        self
    }
}

impl Aim {
    pub fn new(wanted: Wanted, terms: &mut Terms, effort: &Effort) -> Result<Self, Stop> {
        let (is_cycle, pairs) = split(wanted.forbidden, terms);
        let rivals = wanted.hypotheses.iter().filter(|it| it.large == Term::ZERO).map(|it| split(it.small, terms));
        let rivals = rivals.filter(|rival| rival.0 == is_cycle && effort.uses(Technique::Excess)).map(|rival| rival.1);
        let rival = Likeness::to(pairs, terms).closest(rivals, terms, effort)?;
        let novel = rival.map_or(Ok(pairs), |rival| excess(pairs, rival, terms, effort))?;
        Ok(Self { wanted, is_cycle, pairs, rival, novel })
    }

    /// Of the terms that it speaks of.
    pub fn count(&self, terms: &Terms) -> usize {
        let sides = self.wanted.hypotheses.iter().flat_map(|it| [it.small, it.large]);
        terms.subterms_of(sides.chain([self.pairs, self.novel])).len()
    }
}

/// Whether the term is the cycles of a relation, and that relation or else the term.
fn split(term: Term, terms: &Terms) -> (bool, Term) {
    if let Node::Loop(closure) = terms.node(term)
        && let Node::Plus(step) = terms.node(closure)
    {
        return (true, step);
    }
    (false, term)
}

/// `let rec x = t + x x` is `t^+`, and inside a closure `u^+` is as good as `u`.
fn with_flat_closures(terms: &mut Terms, node: Node) -> Term {
    let (body, unknown) = match node {
        Node::Solution(side, 0) if !matches!(terms.node(side), Node::Equations(..)) => (side, Some(terms.unknown(0))),
        Node::Plus(body) => (body, None),
        _ => return terms.build(node),
    };
    let square = unknown.map(|unknown| terms.compose(unknown, unknown));
    let mut steps = terms.summands(body);
    let count = steps.len();
    steps.retain(|&step| Some(step) != square);
    if square.is_some() && (steps.len() == count || !steps.iter().all(|&step| terms.is_closed(step))) {
        return terms.build(node);
    }
    let add = |terms: &mut Terms, union, step| match terms.node(step) {
        Node::Plus(inner) => terms.union(union, inner),
        _ => terms.union(union, step),
    };
    let body = steps.into_iter().fold(Term::ZERO, |union, step| add(terms, union, step));
    terms.plus(body)
}
