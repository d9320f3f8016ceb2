//! A normal form modulo brackets, the order and repetition of summands, adjacent guards and zero.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Guard, Node, Term, Terms};
use crate::effort::{Effort, Stop};

impl Terms {
    /// The distinct operands of the unions at the top of `term`. Zero has none.
    pub fn summands(&self, term: Term) -> Vec<Term> {
        if term != Term::ZERO && !matches!(self.node(term), Node::Union(..)) {
            return vec![term];
        }
        let (mut summands, mut pending, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match self.node(term) {
                _ if term == Term::ZERO || !seen.insert(term) => {}
                Node::Union(t, s) => pending.extend([s, t]),
                _ => summands.push(term),
            }
        }
        summands
    }

    /// The operands of the compositions at the top of `term`, in order. One has none.
    pub fn factors(&self, term: Term, effort: &Effort) -> Result<Vec<Term>, Stop> {
        let (mut factors, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            effort.spend(4)?;
            match self.node(term) {
                Node::Compose(t, s) => pending.extend([s, t]),
                _ => factors.extend((term != Term::ONE).then_some(term)),
            }
            // A short term can have millions, and the caller builds a term for each.
            if (factors.len() + 1).is_multiple_of(1 << 16) {
                effort.scoped(|| effort.reserve(factors.len() * Self::BYTES_PER_TERM))?;
            }
        }
        Ok(factors)
    }

    /// The normal union of normal terms.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = Term>) -> Term {
        let mut summands: Vec<_> = terms.into_iter().flat_map(|term| self.summands(term)).collect();
        // Guards first, so that they become one.
        summands.sort_unstable_by_key(|&term| (self.as_guard(term).is_none(), term));
        summands.dedup();
        summands.into_iter().fold(Term::ZERO, |sum, term| self.union(sum, term))
    }

    /// The normal composition of normal terms, none of which is a composition.
    pub fn product(&mut self, factors: &[Term]) -> Term {
        let (mut product, mut guard) = (Term::ONE, Guard::TRUE);
        for &factor in factors {
            match self.as_guard(factor) {
                Some(next) => guard = self.guards.and(guard, next),
                None => {
                    let guarded = self.guarded(Guard::TRUE, product, std::mem::replace(&mut guard, Guard::TRUE));
                    product = self.compose(guarded, factor);
                }
            }
            if guard == Guard::FALSE {
                return Term::ZERO;
            }
        }
        self.guarded(Guard::TRUE, product, guard)
    }

    pub fn normalise(&mut self, root: Term, effort: &Effort) -> Result<Term, Stop> {
        let mut normal = FxHashMap::<Term, Term>::default();
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if normal.contains_key(&term) {
                continue;
            }
            let node = self.node(term);
            let parts = match node {
                Node::Union(..) => self.summands(term),
                Node::Compose(..) => self.factors(term, effort)?,
                _ => node.operands().collect(),
            };
            effort.spend(20 * (1 + parts.len()))?;
            if parts.iter().any(|part| !normal.contains_key(part)) {
                pending.push(term);
                pending.extend(parts);
                continue;
            }
            let count = self.count();
            let result = match node.map_operands(|operand| normal.get(&operand).copied().unwrap_or(operand)) {
                Node::Union(..) => self.sum(parts.iter().map(|part| normal[part])),
                Node::Compose(..) => {
                    let mut factors = Vec::new();
                    for part in &parts {
                        factors.extend(self.factors(normal[part], effort)?);
                    }
                    self.product(&factors)
                }
                Node::Loop(body) if self.as_guard(body).is_some() => body,
                node => self.build(node),
            };
            effort.reserve((self.count() - count) * Self::BYTES_PER_TERM)?;
            normal.insert(term, result);
        }
        Ok(normal[&root])
    }
}
