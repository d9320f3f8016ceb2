//! Exact rewriting that brings intersections and differences down to the few that are real.
//!
//! The brackets of compositions stay as they were written: a part that the user named is a good subject for a lemma.

use rustc_hash::FxHashMap;

use super::features::Features;
use super::node::{Node, Term};
use super::store::Terms;
use crate::effort::{Effort, Stop};

/// A union up to this size is multiplied out under an intersection, so `(a + b) & c` shares its parts with `a & c`.
const DISTRIBUTED_SIZE: u64 = 24;

/// `before middle after`, where the outer two are sets.
#[derive(Clone, Copy)]
pub(super) struct Framed {
    pub before: Term,
    pub middle: Term,
    pub after: Term,
}

impl Terms {
    pub fn simplify(&mut self, root: Term, effort: &Effort) -> Result<Term, Stop> {
        let subterms = self.subterms(root);
        let mut done = FxHashMap::with_capacity_and_hasher(subterms.len(), Default::default());
        for term in subterms {
            let count = self.count();
            done.insert(term, self.build_simply(self.node(term).map_operands(|operand| done[&operand])));
            effort.spend(60 * (1 + self.count() - count))?;
            effort.reserve((self.count() - count) * Self::BYTES_PER_TERM)?;
        }
        Ok(done[&root])
    }

    /// Like [`Self::build`], but nothing is built on `0`.
    pub fn build_pruned(&mut self, node: Node) -> Term {
        match node {
            Node::Compose(t, s) | Node::Meet(t, s) if t == Term::ZERO || s == Term::ZERO => Term::ZERO,
            Node::Minus(t, s) if t == Term::ZERO || s == Term::ZERO => t,
            Node::Loop(t) if self.is_set(t) => t,
            Node::Loop(t) if matches!(self.node(t), Node::Top | Node::Star(_)) => Term::ONE,
            node => self.build(node),
        }
    }

    /// Like [`Self::build`], for simple operands.
    pub fn build_simply(&mut self, node: Node) -> Term {
        let is_open = node.operands().any(|operand| self.features(operand).has(Features::OPEN));
        match node {
            Node::Meet(t, s) if !is_open => self.sift(t, s, Self::simple_meet),
            Node::Minus(t, s) if !is_open => self.sift(t, s, Self::simple_minus),
            Node::Star(t) if self.is_set(t) => Term::ONE,
            Node::Plus(t) if self.is_set(t) => t,
            node => self.build_pruned(node),
        }
    }

    fn sift(&mut self, t: Term, s: Term, operator: fn(&mut Self, Term, Term) -> Term) -> Term {
        let is_distributed = self.size(t) <= DISTRIBUTED_SIZE && !self.is_set(t);
        let parts = if is_distributed { self.summands(t) } else { vec![t] };
        parts.into_iter().fold(Term::ZERO, |sum, part| {
            let sifted = operator(self, part, s);
            self.union(sum, sifted)
        })
    }

    pub(super) fn simple_meet(&mut self, t: Term, s: Term) -> Term {
        if t == s {
            return t;
        }
        if let Some((set, other)) = [(t, s), (s, t)].into_iter().find(|&(set, _)| self.is_set(set)) {
            let diagonal = self.build_pruned(Node::Loop(other));
            return self.build_pruned(Node::Compose(set, diagonal));
        }
        for (t, s) in [(t, s), (s, t)] {
            let products: Vec<_> = self.summands(s).into_iter().map(|part| self.framed(part)).collect();
            if products.iter().all(|product| product.middle == Term::TOP) {
                return products.into_iter().fold(Term::ZERO, |sum, product| {
                    let part = self.unframed(Framed { middle: t, ..product });
                    self.union(sum, part)
                });
            }
        }
        let [t, s] = [t, s].map(|term| self.framed(term));
        // Differences go outside, where an inclusion can move them to its other side.
        let [(first, not_first), (second, not_second)] = [t.middle, s.middle].map(|term| match self.node(term) {
            Node::Minus(kept, removed) => (kept, removed),
            _ => (term, Term::ZERO),
        });
        let both = match (first, second) {
            (only, Term::TOP) | (Term::TOP, only) => only,
            _ if first == second => first,
            _ => self.meet(first, second),
        };
        let removed = self.union(not_first, not_second);
        let middle = self.build_pruned(Node::Minus(both, removed));
        let inner = self.unframed(Framed { middle, ..t });
        self.unframed(Framed { middle: inner, ..s })
    }

    fn simple_minus(&mut self, t: Term, s: Term) -> Term {
        if t == s || t == Term::ZERO {
            return Term::ZERO;
        }
        if self.is_set(t) {
            let diagonal = self.build_pruned(Node::Loop(s));
            let others = self.outside(diagonal);
            return self.build_pruned(Node::Compose(t, others));
        }
        if let Node::Minus(Term::TOP, kept) = self.node(s) {
            return self.simple_meet(t, kept);
        }
        let (products, others): (Vec<_>, Vec<_>) =
            self.summands(s).into_iter().partition(|&part| self.framed(part).middle == Term::TOP);
        let removed = if products.is_empty() { s } else { self.sum(others) };
        let t = self.framed(t);
        let middle = self.build_pruned(Node::Minus(t.middle, removed));
        let rest = self.unframed(Framed { middle, ..t });
        products.into_iter().fold(rest, |rest, product| {
            let Framed { before, after, .. } = self.framed(product);
            let [before, after] = [before, after].map(|set| self.outside(set));
            let parts = [Node::Compose(before, rest), Node::Compose(rest, after)].map(|node| self.build_pruned(node));
            self.union(parts[0], parts[1])
        })
    }

    /// The complement of a set.
    pub fn outside(&mut self, set: Term) -> Term {
        match self.node(set) {
            Node::Minus(Term::ONE, inside) if self.is_set(inside) => inside,
            _ => self.minus(Term::ONE, set),
        }
    }

    /// The term without the sets at its two ends.
    pub fn without_frame(&mut self, term: Term) -> Term {
        self.framed(term).middle
    }

    /// The two sets, if the term is `p top q`.
    pub fn ends_of_product(&mut self, term: Term) -> Option<[Term; 2]> {
        let Framed { before, middle, after } = self.framed(term);
        (middle == Term::TOP).then_some([before, after])
    }

    pub(super) fn framed(&mut self, term: Term) -> Framed {
        let mut framed = Framed { before: Term::ONE, middle: term, after: Term::ONE };
        while let Node::Compose(t, s) = self.node(framed.middle) {
            if self.is_set(s) {
                (framed.middle, framed.after) = (t, self.compose(s, framed.after));
            } else if self.is_set(t) {
                (framed.before, framed.middle) = (self.compose(framed.before, t), s);
            } else {
                break;
            }
        }
        framed
    }

    pub(super) fn unframed(&mut self, Framed { before, middle, after }: Framed) -> Term {
        let front = self.build_pruned(Node::Compose(before, middle));
        self.build_pruned(Node::Compose(front, after))
    }
}
