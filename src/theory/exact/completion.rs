//! From a counter-model of the claim without its hypotheses to a structure that satisfies them.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::removal::Theory;
use crate::effort::{Effort, Stop};
use crate::model::{Edge, Evaluator, Structure};
use crate::term::{Term, Terms, Var};

/// An edge in a list, in a hash set, in an evaluator and in the counter-model.
const EDGE_BYTES: usize = 96;

impl Theory {
    /// The edges that the hypotheses force. Edges of `structure` that they forbid, which neither side can see, go.
    pub fn forced_edges(&self, structure: &mut Structure, terms: &Terms, effort: &Effort) -> Result<Vec<Edge>, Stop> {
        if self.pinned.is_empty() && self.closure.images.is_empty() {
            return Ok(Vec::new());
        }
        let pinned = values(self.pinned.iter().map(|(&variable, &term)| (variable, term)), structure, terms, effort)?;
        let allowed: FxHashSet<_> = pinned.iter().collect();
        structure.edges.retain(|edge| !self.pinned.contains_key(&edge.var) || allowed.contains(edge));

        let mut whole = structure.clone();
        let mut present: FxHashSet<_> = whole.edges.iter().copied().collect();
        let mut add = |whole: &mut Structure, edges: Vec<Edge>| {
            whole.edges.extend(edges.into_iter().filter(|&edge| present.insert(edge)));
            whole.edges.len()
        };
        add(&mut whole, pinned);
        let closed =
            values(self.closure.images.iter().map(|(&variable, &term)| (variable, term)), &whole, terms, effort)?;
        let mut count = add(&mut whole, closed);
        // A closure that no term describes is still reached on a finite structure.
        while self.closure.unmet.is_some() {
            let implied =
                values(self.forms.bounds.iter().map(|bound| (bound.variable, bound.term)), &whole, terms, effort)?;
            if std::mem::replace(&mut count, add(&mut whole, implied)) == count {
                break;
            }
        }
        effort.reserve(whole.edges.len() * EDGE_BYTES)?;
        Ok(whole.edges.split_off(structure.edges.len()))
    }

    /// The first hypothesis that fails in `structure`.
    pub fn broken_in(&self, structure: &Structure, terms: &Terms, effort: &Effort) -> Result<Option<Arc<str>>, Stop> {
        if self.is_empty() {
            return Ok(None);
        }
        effort.scoped(|| {
            let mut evaluator = Evaluator::new(terms, structure, effort);
            for hypothesis in &self.hypotheses {
                for (_, inclusion) in hypothesis.claim.inclusions() {
                    if evaluator.violation(inclusion)?.is_some() {
                        return Ok(Some(hypothesis.text.clone()));
                    }
                }
            }
            Ok(None)
        })
    }
}

/// The pairs of each term, as edges of its variable.
fn values(
    images: impl Iterator<Item = (Var, Term)>,
    structure: &Structure,
    terms: &Terms,
    effort: &Effort,
) -> Result<Vec<Edge>, Stop> {
    effort.scoped(|| {
        let mut evaluator = Evaluator::new(terms, structure, effort);
        let mut edges = Vec::new();
        for (var, term) in images {
            for from in 0..structure.vertices {
                let successors = evaluator.successors(term, from)?;
                effort.spend(successors.len())?;
                effort.reserve(successors.len() * EDGE_BYTES)?;
                edges.extend(successors.iter().map(|&to| Edge { var, from, to }));
            }
        }
        Ok(edges)
    })
}
