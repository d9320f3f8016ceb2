//! The search for small counter-models of one claim: size by size, and where learning suspects one.

use super::decision::Finding;
use super::exact::Exact;
use crate::effort::{Stop, Technique};
use crate::ground::{Order, Refutation, SmallModels};
use crate::term::{Direction, Features, Inclusion, Terms};
use crate::theory::{Lowering, Suspect};

/// From this size on, it pays to look for an order to number the vertices by.
const ORDERED_MODELS: usize = 4;

const ORDER_WORK: u64 = 10_000_000;

/// A letter of an abstraction may hide a path, so a suspect is also tried with up to this many more vertices.
const HIDDEN_VERTICES: usize = 2;

pub(super) struct Refuter {
    pub terms: Terms,
    /// With the closed forms that are in `terms`.
    pub lowering: Lowering,
    hypotheses: Vec<Inclusion>,
    directions: Vec<Direction>,
    pub models: SmallModels,
    has_sought_order: bool,
    /// Each with the number of vertices that were added to it.
    suspects: Vec<(usize, Suspect)>,
}

impl Refuter {
    pub fn new(exact: &Exact) -> Result<Self, Stop> {
        let (mut terms, mut lowering, effort) = (exact.terms.clone(), exact.theory.lowering.clone(), exact.effort);
        let mut hypotheses = Vec::new();
        for hypothesis in exact.theory.inclusions() {
            hypotheses.extend(lowering.parts(hypothesis, &mut terms, effort)?);
        }
        let (directions, goals): (_, Vec<_>) = exact.claim.inclusions().unzip();
        let goals = goals.into_iter().map(|goal| lowering.simplify(goal, Features::NONLINEAR, &mut terms, effort));
        let models = SmallModels::new(hypotheses.clone(), goals.collect::<Result<_, _>>()?);
        Ok(Self { terms, lowering, hypotheses, directions, models, has_sought_order: false, suspects: Vec::new() })
    }

    /// Looks among the structures of at most `largest` vertices.
    pub fn turn(&mut self, largest: usize, work: u64, exact: &Exact) -> Result<Option<Finding>, Stop> {
        let effort = exact.effort;
        if !effort.uses(Technique::SmallModels) {
            return Ok(None);
        }
        let mut found = self.models.search(largest.min(ORDERED_MODELS - 1), work, &mut self.terms, effort)?;
        if found.is_none() && largest >= ORDERED_MODELS && self.models.started() + 1 >= ORDERED_MODELS {
            if !std::mem::replace(&mut self.has_sought_order, true) && effort.uses(Technique::SymmetryBreaking) {
                let order = effort.trial(ORDER_WORK, || Order::find(&self.hypotheses, &mut self.terms, effort))?;
                self.models.number_along(order.flatten());
            }
            found = self.models.search(largest, work, &mut self.terms, effort)?;
        }
        found.map(|found| self.smallest(found, work, exact)).transpose()
    }

    pub fn note(&mut self, suspects: impl Iterator<Item = Suspect>) {
        for Suspect { vertices, facts } in suspects {
            let padded = |hidden| (hidden, Suspect { vertices: vertices + hidden, facts: facts.clone() });
            self.suspects.extend((0..=HIDDEN_VERTICES).map(padded));
        }
    }

    /// Tries to complete the structures that learning could not reject, the oldest first. Their facts are in `terms`.
    pub fn follow(&mut self, terms: &mut Terms, work: u64, exact: &Exact) -> Result<Option<Finding>, Stop> {
        let effort = exact.effort;
        self.suspects.retain(|(_, suspect)| suspect.vertices > self.models.exhausted());
        self.suspects.sort_by_key(|&(hidden, _)| hidden);
        let end = effort.spent() + work;
        while let Some((_, Suspect { vertices, facts })) = self.suspects.first() {
            match self.models.complete(*vertices, facts, end.saturating_sub(effort.spent()), terms, effort)? {
                Some(Some(found)) => return self.smallest(found, work, exact).map(Some),
                Some(None) => drop(self.suspects.remove(0)),
                None => break,
            }
        }
        Ok(None)
    }

    /// Gives the smaller sizes that are still open a last turn, and has the evaluator confirm the result.
    fn smallest(&mut self, mut found: Refutation, work: u64, exact: &Exact) -> Result<Finding, Stop> {
        while let Some(smaller) =
            self.models.search(found.1.structure.vertices as usize - 1, work, &mut self.terms, exact.effort)?
        {
            found = smaller;
        }
        exact.confirmed(self.directions[found.0], found.1)
    }
}
