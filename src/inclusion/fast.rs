//! From terms to the antichain engine: build the automata, and spend on reducing them only if a short search fails.

use crate::afa::{BagShape, FactoredAfa};
use crate::automaton::{LoopAutomaton, reduce, reduction_work, thompson};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::inclusion::antichain::{self, Comparison, Query};
use crate::model::Witness;
use crate::term::{Guard, Inclusion, Oracle, Term, Terms};

/// The work that a side question about hypotheses may take.
const SIDE_QUESTION_WORK: u64 = 30_000_000;

/// A counter-model among the structures whose vertices all satisfy `invariant`.
pub(crate) fn refute(
    terms: &mut Terms,
    inclusion: Inclusion,
    invariant: Guard,
    effort: &Effort,
) -> Result<Option<Witness>, Stop> {
    let Inclusion { small, large } = inclusion;
    if small == large || small == Term::ZERO {
        return Ok(None);
    }
    effort.scoped(|| {
        let shape = BagShape::new(&terms.names, terms.width(small));
        let (mut left, mut right) = (thompson(terms, small, effort)?, thompson(terms, large, effort)?);
        let mut search = |left: &LoopAutomaton, right: LoopAutomaton| {
            let right = FactoredAfa::compile(right, shape, effort)?;
            let mut oracle = Oracle::new(&mut terms.guards, shape.tests, effort);
            let answer = antichain::refute(Query { left, right: &right, invariant }, &mut oracle, effort)?;
            effort.count(Counter::LeftStates, left.states());
            effort.count(Counter::RightStates, right.states());
            Ok(answer)
        };
        // Searching for as long as the reduction would take wastes at most half the time, whichever was the better choice.
        if effort.uses(Technique::ShortSearch) {
            let work = reduction_work(&left) + reduction_work(&right);
            if let Some(answer) = effort.trial(work, || search(&left, right.clone()))? {
                effort.count(Counter::ShortSearches, 1);
                return Ok(answer);
            }
        }
        (left, right) = (reduce(left, effort)?, reduce(right, effort)?);
        search(&left, right)
    })
}

/// Whether the inclusion can be shown valid with modest work.
pub(crate) fn proves(terms: &mut Terms, inclusion: Inclusion, invariant: Guard, effort: &Effort) -> Result<bool, Stop> {
    Ok(matches!(effort.trial(SIDE_QUESTION_WORK, || refute(terms, inclusion, invariant, effort))?, Some(None)))
}

/// Tries an equation as one between deterministic programs.
pub(crate) fn compare(terms: &mut Terms, sides: [Term; 2], effort: &Effort) -> Result<Comparison, Stop> {
    if !effort.uses(Technique::Bisimulation) || sides.iter().any(|&side| terms.width(side) > 1) {
        return Ok(Comparison::NotPrograms);
    }
    effort.scoped(|| {
        let shape = BagShape::new(&terms.names, 1);
        let [left, right] = sides.map(|side| FactoredAfa::compile(thompson(terms, side, effort)?, shape, effort));
        antichain::compare([&left?, &right?], &mut Oracle::new(&mut terms.guards, shape.tests, effort), effort)
    })
}
