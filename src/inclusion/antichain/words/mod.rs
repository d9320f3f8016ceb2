//! The search when both sides only walk forwards: R is empty, and N is one set of states at the current vertex.
//!
//! This is the classical antichain algorithm, with guards kept symbolic.

mod lengths;
mod memo;
mod post;

use super::agenda::Agenda;
use super::hubs::Hubs;
use super::leaves::Leaves;
use super::moves::Moves;
use super::query::Query;
use super::sketch::Sketch;
use super::store::{Antichains, FEW_STATES, StateId};
use crate::automaton::{Label, State, Transition};
use crate::bits::Block;
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::model::Witness;
use crate::term::{Guard, Letter, Oracle};
use lengths::Lengths;
use memo::Memo;
use post::Post;

/// A search looks at lengths once it has so many states, and one more for so many transitions. Until then it goes
/// shortest first, and so finds a shortest counter-model.
const STATES_BEFORE_LENGTHS: (usize, usize) = (200, 4);

/// Added to the length of an ordinary state, so that those with a head start come first.
const ORDINARY: u64 = 1 << 32;

pub(super) fn walks_forwards(transition: &Transition) -> bool {
    match transition.label {
        Label::Guard(_) => true,
        Label::Letter(letter) => !letter.is_backwards(),
        Label::Nominal(_) | Label::Loop(_) | Label::Meet(_) | Label::Top => false,
    }
}

pub(super) fn applies(query: Query, hubs: &Hubs) -> bool {
    hubs.plain.is_empty()
        && query.left.transitions().iter().all(walks_forwards)
        && query.right.rules().iter().all(|rule| walks_forwards(rule) || rule.label == Label::Top)
}

#[derive(Clone, Copy)]
struct Visit {
    left: State,
    length: u32,
    /// The state before, the guard on its vertex, and the letter read from there.
    origin: Option<(StateId, Guard, Letter)>,
}

pub(super) fn search(query: Query, hubs: &Hubs, oracle: &mut Oracle, effort: &Effort) -> Result<Option<Witness>, Stop> {
    effort.count(Counter::WordSearches, 1);
    let Query { left, right, invariant } = query;
    let mut left_moves = Moves::new(left, effort)?;
    let mut post = Memo::new(Post::new(right, hubs, oracle, effort)?, left.states(), effort);
    let mut antichains = Antichains::new(effort);
    let mut leaves = Leaves::default();
    antichains.insert(left.main.start, &[Block::of_member(right.goal().start)], |_| Ok(true))?;
    let mut visits = Vec::with_capacity(FEW_STATES);
    visits.push(Visit { left: left.main.start, length: 0, origin: None });
    let mut agenda = Agenda::new(left, effort);
    agenda.push(left.main.start, 0);
    let size = left.transitions().len() + right.rules().len();
    let mut lengths = None;
    // Where the right side has a top, the lengths of its runs say nothing.
    let may_use_lengths = effort.uses(Technique::Dives) && right.rules().iter().all(walks_forwards);

    while let Some(id) = agenda.pop(|id| antichains.is_retired(id)) {
        if lengths.is_none()
            && may_use_lengths
            && visits.len() > STATES_BEFORE_LENGTHS.0 + size / STATES_BEFORE_LENGTHS.1
        {
            effort.spend(4 * size)?;
            effort.reserve((left.states() + right.states()) * size_of::<u32>())?;
            lengths = Some(Lengths::new(query));
        }
        let visit = visits[id as usize];
        let options = left_moves.of(visit.left, oracle)?;
        let survives = post.load(antichains.set(id), oracle)?;
        let survives = oracle.and(invariant, survives);
        let ends = oracle.and(survives, options.accepts);
        if oracle.is_satisfiable(ends)? {
            let accepts = post.accepts(oracle)?;
            if oracle.are_compatible(ends, !accepts)? {
                let last = oracle.and(ends, !accepts);
                let origins = std::iter::successors(visit.origin, |&(before, ..)| visits[before as usize].origin);
                let steps: Vec<_> = origins.map(|(_, guard, letter)| (guard, letter)).collect();
                return Sketch::path(steps.into_iter().rev(), last, right.shape().nominals, oracle, effort).map(Some);
            }
        }
        let mut computed = None;
        for step in left_moves.slice(options.moves) {
            let Label::Letter(letter) = step.label else { continue };
            let guard = oracle.and(survives, step.guard);
            if computed.replace((letter, guard)) != Some((letter, guard)) {
                post.step(letter, guard, oracle, &mut leaves)?;
            }
            for (set, guard) in leaves.iter() {
                if antichains.insert(step.to, set, |_| Ok(true))?.is_some() {
                    let length = visit.length + 1;
                    visits.push(Visit { left: step.to, length, origin: Some((id, guard, letter)) });
                    let head_start = lengths.as_ref().and_then(|lengths| lengths.head_start(step.to, set));
                    effort.count(Counter::Dives, head_start.is_some().into());
                    agenda.push(step.to, head_start.map_or(ORDINARY + u64::from(length), u64::from));
                }
            }
        }
    }
    Ok(None)
}
