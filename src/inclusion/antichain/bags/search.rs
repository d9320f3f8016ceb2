//! The walk through the left automaton.
//!
//! Each inner body is searched once, from a fresh vertex, its *anchor*. A state that reaches the end of a loop's body
//! merges the current vertex into the anchor and becomes a *summary*. The branches of an intersection keep both their
//! ends open, and one result of each makes a summary. Every use of the loop or intersection lays the summaries at its
//! own current vertex. So no state holds more than one anchor, whatever the nesting. All bodies share one agenda, so a
//! counter-model need not wait for an inner search to finish.

use super::relations::{Context, Relations};
use super::replay::Origin;
use super::states::{Position, States};
use crate::automaton::{BodyId, Label, LoopAutomaton, State};
use crate::effort::{Counter, Stop};
use crate::inclusion::antichain::moves::{Move, Moves};
use crate::inclusion::antichain::query::Query;
use crate::inclusion::antichain::store::StateId;
use crate::model::Witness;
use crate::term::Oracle;

/// What has been expanded for one inner body.
#[derive(Clone, Default)]
struct Progress {
    /// For a branch: the intersection that it belongs to.
    meet: Option<BodyId>,
    branches: Vec<StateId>,
    /// The states that use the loop or intersection, with the move that does.
    callers: Vec<(StateId, Move)>,
    summaries: Vec<StateId>,
}

struct Search<'a, 'g, R: Relations> {
    context: Context<'a>,
    moves: Moves<'a, LoopAutomaton>,
    states: States<'a, 'g, R>,
    bodies: Vec<Progress>,
}

pub(super) fn run<R: Relations>(
    query: Query,
    relations: R,
    context: Context,
    oracle: &mut Oracle,
) -> Result<Option<Witness>, Stop> {
    let mut search = Search {
        context,
        moves: Moves::new(query.left, context.effort)?,
        states: States::new(query, relations, context, oracle)?,
        bodies: vec![Progress::default(); query.left.loops.len()],
    };
    while let Some(id) = search.states.pop() {
        match search.states.position(id) {
            Position::At(state, body) => {
                if let Some(witness) = search.expand(id, state, body)? {
                    return Ok(Some(witness));
                }
            }
            Position::Branch(body) => search.publish_branch(id, body)?,
            Position::Summary(body) => search.publish_summary(id, body)?,
        }
    }
    Ok(None)
}

impl<R: Relations> Search<'_, '_, R> {
    fn expand(&mut self, id: StateId, state: State, body: Option<BodyId>) -> Result<Option<Witness>, Stop> {
        let slots = self.context.slots;
        let options = self.moves.of(state, self.states.oracle)?;
        if let Some(frame) = self.states.frame_under(id, options.accepts)? {
            match body {
                Some(body) if self.bodies[body.index()].meet.is_some() => self.states.end_branch(id, frame, body)?,
                Some(body) => {
                    self.states.merge(id, frame, slots.anchor(), Position::Summary(body), Origin::Close(id))?
                }
                None => {
                    if let Some(witness) = self.states.finish(id, &frame)? {
                        return Ok(Some(witness));
                    }
                }
            }
        }
        for index in options.moves {
            let step = self.moves.get(index);
            let Some(frame) = self.states.frame_under(id, step.guard)? else { continue };
            let position = Position::At(step.to, body);
            match step.label {
                Label::Letter(letter) => self.states.advance(id, frame, Some(letter), position)?,
                Label::Top => self.states.advance(id, frame, None, position)?,
                Label::Nominal(nominal) => {
                    let slot = slots.nominal(nominal.index());
                    self.states.merge(id, frame, slot, position, Origin::Nominal(id, nominal))?;
                }
                Label::Loop(inner) | Label::Meet(inner) => self.call(id, step, inner)?,
                Label::Guard(_) => unreachable!("guards are folded into moves"),
            }
        }
        Ok(None)
    }

    fn call(&mut self, caller: StateId, step: Move, inner: BodyId) -> Result<(), Stop> {
        if self.bodies[inner.index()].callers.is_empty() {
            for body in step.label.bodies() {
                self.bodies[body.index()].meet = matches!(step.label, Label::Meet(_)).then_some(inner);
                self.states.begin(body)?;
            }
        }
        self.context.effort.reserve(2 * size_of::<(StateId, Move)>())?;
        self.bodies[inner.index()].callers.push((caller, step));
        for index in 0..self.bodies[inner.index()].summaries.len() {
            self.use_summary(caller, step, self.bodies[inner.index()].summaries[index])?;
        }
        Ok(())
    }

    fn publish_branch(&mut self, branch: StateId, body: BodyId) -> Result<(), Stop> {
        let meet = self.bodies[body.index()].meet.expect("only the body of an intersection ends in a branch");
        self.bodies[body.index()].branches.push(branch);
        let others = &mut self.bodies[meet.index() + usize::from(body == meet)].branches;
        others.retain(|&other| !self.states.is_retired(other));
        for &other in &*others {
            self.context.effort.spend(8)?;
            let pair = if body == meet { [branch, other] } else { [other, branch] };
            self.states.pair(pair, Position::Summary(meet))?;
        }
        Ok(())
    }

    fn publish_summary(&mut self, summary: StateId, body: BodyId) -> Result<(), Stop> {
        let progress = &mut self.bodies[body.index()];
        self.context
            .effort
            .count(if progress.meet.is_some() { Counter::MeetSummaries } else { Counter::LoopSummaries }, 1);
        progress.summaries.push(summary);
        for index in 0..progress.callers.len() {
            let (caller, step) = self.bodies[body.index()].callers[index];
            self.use_summary(caller, step, summary)?;
        }
        Ok(())
    }

    fn use_summary(&mut self, caller: StateId, step: Move, summary: StateId) -> Result<(), Stop> {
        self.context.effort.spend(2)?;
        if self.states.is_retired(caller) || self.states.is_retired(summary) {
            return Ok(());
        }
        let Position::At(_, body) = self.states.position(caller) else { unreachable!("a summary has no moves") };
        let Some(frame) = self.states.frame_under(caller, step.guard)? else { return Ok(()) };
        self.states.lay([caller, summary], frame, Position::At(step.to, body))
    }
}
