//! Walks over a term's graph that visit each shared subterm once: converse, substitution, listing.

use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::names::Var;
use super::node::{Letter, Node, Term};
use super::store::{FEW_TERMS, Terms};
use crate::effort::{Effort, Stop};

impl Terms {
    /// Pushes the converse down to the variables.
    pub fn converse(&mut self, t: Term) -> Term {
        let mut done = std::mem::take(&mut self.converses);
        let result = self.rewrite(t, &mut done, Self::build_converse);
        self.converses = done;
        result
    }

    /// The converse of a node whose operands have been turned round.
    pub fn build_converse(&mut self, node: Node) -> Term {
        match node {
            Node::Letter(letter) => self.letter(letter.converse()),
            Node::Compose(t, s) => self.compose(s, t),
            node => self.build(node),
        }
    }

    /// Replaces each variable that has an image, and its converse by the image's.
    pub fn substitute(&mut self, root: Term, images: &BTreeMap<Var, Term>) -> Term {
        if images.is_empty() {
            return root;
        }
        self.rewrite(root, &mut FxHashMap::default(), |terms, node| match node {
            Node::Letter(letter) => match images.get(&letter.var()).copied() {
                Some(term) if letter.is_backwards() => terms.converse(term),
                Some(term) => term,
                None => terms.letter(letter),
            },
            node => terms.build(node),
        })
    }

    /// Right-hand sides of a system, with `values` for its unknowns.
    pub fn instantiate(&mut self, sides: &[Term], values: &[Term], effort: &Effort) -> Result<Vec<Term>, Stop> {
        // The unknowns of an inner system are its own, so nothing that is closed is entered.
        let closed = self.subterms_of(sides.iter().copied()).into_iter().filter(|&term| self.is_closed(term));
        let (mut done, count): (FxHashMap<_, _>, _) = (closed.map(|term| (term, term)).collect(), self.count());
        let rule = |terms: &mut Self, node| match node {
            Node::Unknown(index) => values[index as usize],
            node => terms.build_pruned(node),
        };
        let instances = sides.iter().map(|&side| self.rewrite(side, &mut done, rule)).collect();
        effort.spend(60 * done.len())?;
        effort.reserve((self.count() - count) * Self::BYTES_PER_TERM)?;
        Ok(instances)
    }

    /// What so many rounds of a system's equations give, each in turn. It lies within the least solution.
    pub fn approximation(&mut self, sides: &[Term], rounds: usize, effort: &Effort) -> Result<Vec<Term>, Stop> {
        let mut values = vec![Term::ZERO; sides.len()];
        for index in (0..sides.len()).cycle().take(rounds * sides.len()) {
            values[index] = self.instantiate(&sides[index..=index], &values, effort)?[0];
        }
        Ok(values)
    }

    /// The distinct subterms of `root`, operands first.
    pub fn subterms(&self, root: Term) -> Vec<Term> {
        self.subterms_of([root])
    }

    pub fn subterms_of(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        self.subterms_until(roots, |_| false)
    }

    /// Without looking into the terms that are `is_leaf`.
    pub fn subterms_until(&self, roots: impl IntoIterator<Item = Term>, is_leaf: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut found, mut pending) = (Vec::with_capacity(FEW_TERMS), BinaryHeap::with_capacity(FEW_TERMS));
        pending.extend(roots);
        // The greatest comes first, so all uses of a term are pending by its turn, and they come one after another.
        while let Some(term) = pending.pop() {
            if found.last() != Some(&term) {
                found.push(term);
                self.node(term).operands().filter(|_| !is_leaf(term)).for_each(|operand| pending.push(operand));
            }
        }
        found.reverse();
        found
    }

    /// Whether it has a star or a plus.
    pub fn has_closure(&self, root: Term) -> bool {
        self.subterms(root).into_iter().any(|term| matches!(self.node(term), Node::Star(_) | Node::Plus(_)))
    }

    /// The variables of `root`, maybe repeated.
    pub fn variables(&self, root: Term) -> impl Iterator<Item = Var> {
        self.letters(root).map(Letter::var)
    }

    pub fn letters(&self, root: Term) -> impl Iterator<Item = Letter> {
        self.subterms(root).into_iter().filter_map(|term| match self.node(term) {
            Node::Letter(letter) => Some(letter),
            _ => None,
        })
    }

    /// Rebuilds `root` from the leaves up. `rule` gets each node once, with its operands already rewritten.
    pub fn rewrite(
        &mut self,
        root: Term,
        done: &mut FxHashMap<Term, Term>,
        mut rule: impl FnMut(&mut Self, Node) -> Term,
    ) -> Term {
        done.reserve(FEW_TERMS.saturating_sub(done.len()));
        let mut pending: SmallVec<[_; 16]> = smallvec![root];
        while let Some(&term) = pending.last() {
            let node = self.node(term);
            if done.contains_key(&term) {
                pending.pop();
            } else if let Some(operand) = node.operands().find(|operand| !done.contains_key(operand)) {
                pending.push(operand);
            } else {
                let node = node.map_operands(|operand| done[&operand]);
                done.insert(term, rule(self, node));
            }
        }
        done[&root]
    }
}
