//! From terms to the antichain engine: build the automata, and spend on reducing them only if a short search fails.

use crate::afa::{BagShape, FactoredAfa};
use crate::automaton::{LoopAutomaton, Skips, merge_letters, nest_repetitions, reduce, reduction_work, thompson};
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
        let small = nest_repetitions(terms, small, Skips::Last, effort)?;
        let counting = nest_repetitions(terms, large, Skips::Last, effort)?;
        if small == counting {
            return Ok(None);
        }
        let question = Question { shape: BagShape::new(&terms.names, terms.width(small)), invariant, effort };
        let mut sides = question.sides(terms, [small, counting])?;
        let mut answer = match question.search_briefly(terms, &sides) {
            Err(Stop::Memory(_)) if counting != large => None,
            other => other?,
        };
        // Counting is usually linear, but can be exponential where the other shape of a repetition is not.
        if answer.is_none() && counting != large {
            let closed = nest_repetitions(terms, large, Skips::First, effort)?;
            if closed != counting {
                sides = question.sides(terms, [small, closed])?;
                answer = question.search_briefly(terms, &sides)?;
            }
        }
        if let Some(answer) = answer {
            effort.count(Counter::ShortSearches, 1);
            return Ok(answer);
        }
        let (mut left, mut right) = (reduce(sides.0, effort)?, reduce(sides.1.into_automaton(), effort)?);
        merge_letters([&mut left, &mut right], question.shape.variables, effort)?;
        question.search(terms, &left, &FactoredAfa::compile(right, question.shape, effort)?)
    })
}

struct Question<'a> {
    shape: BagShape,
    invariant: Guard,
    effort: &'a Effort,
}

type Sides = (LoopAutomaton, FactoredAfa);
type Answer = Option<Witness>;

impl Question<'_> {
    fn automata(&self, terms: &Terms, [small, large]: [Term; 2]) -> Result<[LoopAutomaton; 2], Stop> {
        let mut sides = [thompson(terms, small, self.effort)?, thompson(terms, large, self.effort)?];
        merge_letters(sides.each_mut(), self.shape.variables, self.effort)?;
        Ok(sides)
    }

    fn sides(&self, terms: &Terms, sides: [Term; 2]) -> Result<Sides, Stop> {
        let [left, right] = self.automata(terms, sides)?;
        Ok((left, FactoredAfa::compile(right, self.shape, self.effort)?))
    }

    fn search(&self, terms: &mut Terms, left: &LoopAutomaton, right: &FactoredAfa) -> Result<Answer, Stop> {
        let Self { shape, invariant, effort } = *self;
        let mut oracle = Oracle::new(&mut terms.guards, shape.tests, effort);
        let answer = antichain::refute(Query { left, right, invariant }, &mut oracle, effort)?;
        effort.count(Counter::LeftStates, left.states());
        effort.count(Counter::RightStates, right.states());
        Ok(answer)
    }

    /// Searching for as long as the reduction would take wastes at most half the time, whichever was the better choice.
    fn search_briefly(&self, terms: &mut Terms, (left, right): &Sides) -> Result<Option<Answer>, Stop> {
        if !self.effort.uses(Technique::ShortSearch) {
            return Ok(None);
        }
        let work = reduction_work(left.states(), left.transitions()) + reduction_work(right.states(), right.rules());
        self.effort.trial(work, || self.search(terms, left, right))
    }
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
        let [left, right] = sides.map(|side| nest_repetitions(terms, side, Skips::Last, effort));
        let sides = Question { shape, invariant: Guard::TRUE, effort }.automata(terms, [left?, right?])?;
        let [left, right] = sides.map(|side| FactoredAfa::compile(side, shape, effort));
        antichain::compare([&left?, &right?], &mut Oracle::new(&mut terms.guards, shape.tests, effort), effort)
    })
}
