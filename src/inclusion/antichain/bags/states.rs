//! The search states, and the ways in which one follows from others.

use super::dead_ends::DeadEnds;
use super::demand::Demand;
use super::finish::finish;
use super::forget::{Forgetter, Outcomes};
use super::frame::{Frame, Places};
use super::relations::{Context, Draft, Relations, Run, Site};
use super::replay::{Origin, replay};
use super::slots::Slot;
use crate::automaton::{BodyId, LoopAutomaton, State};
use crate::effort::{Stop, Technique};
use crate::inclusion::antichain::agenda::Agenda;
use crate::inclusion::antichain::query::Query;
use crate::inclusion::antichain::store::{Antichains, FEW_STATES, Question, StateId};
use crate::model::Witness;
use crate::term::{Guard, Letter, Oracle};

/// Where the walk on the left is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Position {
    /// At a state of an inner body, or of the main one.
    At(State, Option<BodyId>),
    /// At the end of one branch of an intersection.
    Branch(BodyId),
    /// After a whole loop, or a whole intersection, which has the id of its first branch.
    Summary(BodyId),
}

impl Position {
    fn state(self, left: &LoopAutomaton) -> State {
        match self {
            Self::At(state, _) => state,
            Self::Branch(body) | Self::Summary(body) => left.loops[body.index()].end,
        }
    }
}

/// A search state, apart from R and N.
struct Visit {
    position: Position,
    frame: Frame,
    /// The steps taken since the start of the body.
    length: u64,
    origin: Origin,
}

pub(super) struct States<'a, 'g, R: Relations> {
    query: Query<'a>,
    context: Context<'a>,
    pub oracle: &'a mut Oracle<'g>,
    forgetter: Forgetter<'a, R>,
    demand: Demand,
    /// Made when the first branch ends.
    dead_ends: Option<DeadEnds<'a>>,
    antichains: Antichains<'a, (Position, Places)>,
    visits: Vec<(Visit, R::Rest)>,
    agenda: Agenda<'a>,
    outcomes: Outcomes<R::Rest>,
    /// The state, edge and guard that `outcomes` are for.
    forgotten: Option<(StateId, Option<Letter>, Guard)>,
    /// R and N of the state that is being made.
    draft: Draft<R::Rest>,
    runs: Vec<Run>,
}

impl<'a, 'g, R: Relations> States<'a, 'g, R> {
    /// With the first state: N forbids the run from the source to the goal.
    pub fn new(query: Query<'a>, relations: R, context: Context<'a>, oracle: &'a mut Oracle<'g>) -> Result<Self, Stop> {
        let Context { right, slots, effort, .. } = context;
        let mut states = Self {
            query,
            context,
            oracle,
            forgetter: Forgetter::new(relations, effort),
            demand: Demand::new(query.left, right, effort)?,
            dead_ends: None,
            antichains: Antichains::new(effort),
            visits: Vec::with_capacity(FEW_STATES),
            agenda: Agenda::new(query.left, effort),
            outcomes: Outcomes::default(),
            forgotten: None,
            draft: Draft::default(),
            runs: Vec::new(),
        };
        let claim = Run::forbidden(slots.node(slots.current(), right.goal().start), context.goal());
        states.forgetter.relations.extend((&[], &R::Rest::default()), &[claim], &mut states.draft)?;
        let (position, frame) = (Position::At(query.left.main.start, None), Frame::new(slots, query.invariant));
        states.add(Visit { position, frame, length: 0, origin: Origin::Start })?;
        Ok(states)
    }

    /// The state to expand next.
    pub fn pop(&mut self) -> Option<StateId> {
        self.agenda.pop(|id| self.antichains.is_retired(id))
    }

    pub fn position(&self, id: StateId) -> Position {
        self.visit(id).position
    }

    pub fn is_retired(&self, id: StateId) -> bool {
        self.antichains.is_retired(id)
    }

    /// The state's frame with `guard` on the current vertex, if that can hold.
    pub fn frame_under(&mut self, id: StateId, guard: Guard) -> Result<Option<Frame>, Stop> {
        if guard == Guard::FALSE {
            return Ok(None);
        }
        let mut frame = self.visit(id).frame.clone();
        self.context.effort.spend(frame.places.len())?;
        Ok(frame.require(self.context.slots.current(), guard, self.oracle)?.then_some(frame))
    }

    /// Starts a body at a fresh anchor, with no runs.
    pub fn begin(&mut self, body: BodyId) -> Result<(), Stop> {
        let slots = self.context.slots;
        let mut frame = Frame::new(slots, self.query.invariant);
        frame.merge(slots.current(), slots.anchor(), self.oracle)?;
        self.draft.set.clear();
        self.draft.rest = R::Rest::default();
        let position = Position::At(self.query.left.loops[body.index()].start, Some(body));
        self.add(Visit { position, frame, length: 0, origin: Origin::Start })
    }

    /// Steps to a fresh vertex, over an edge or by ⊤.
    pub fn advance(
        &mut self,
        id: StateId,
        mut frame: Frame,
        edge: Option<Letter>,
        position: Position,
    ) -> Result<(), Stop> {
        let Context { slots, effort, .. } = self.context;
        let (slot, length) = (frame.place(slots.current()), self.visit(id).length.saturating_add(1));
        if slot != slots.current() {
            // The vertex is an anchor or a nominal and stays open, so the edge's runs go into R as they are.
            self.list_runs(edge, slot, [self.position(id), position])?;
            let old = (self.antichains.set(id), &self.visits[id as usize].1);
            effort.spend(8 * (old.0.len() + self.runs.len()))?;
            self.forgetter.relations.extend(old, &self.runs, &mut self.draft)?;
            frame.renew(slots.current(), self.query.invariant);
            return self.add(Visit { position, frame, length, origin: Origin::Step(id, edge, None) });
        }
        let question = Some((id, edge, frame.guard(slot)));
        if std::mem::replace(&mut self.forgotten, question) != question {
            let old = (self.antichains.set(id), &self.visits[id as usize].1);
            self.forgetter.forget(Site { slot, frame: &frame, edge }, old, self.oracle, &mut self.outcomes)?;
        }
        frame.renew(slot, self.query.invariant);
        self.add_outcomes(|guard| Visit {
            position,
            frame: frame.clone(),
            length,
            origin: Origin::Step(id, edge, Some(guard)),
        })
    }

    /// The current vertex turns out to be the one in `slot`.
    pub fn merge(
        &mut self,
        id: StateId,
        mut frame: Frame,
        slot: Slot,
        position: Position,
        origin: Origin,
    ) -> Result<(), Stop> {
        if frame.merge(self.context.slots.current(), slot, self.oracle)?
            && self.unite([id], |_, slot| frame.place(slot))?
        {
            self.add(Visit { position, frame, length: self.visit(id).length, origin })?;
        }
        Ok(())
    }

    /// Ends a branch of an intersection at the current vertex.
    pub fn end_branch(&mut self, id: StateId, frame: Frame, body: BodyId) -> Result<(), Stop> {
        let (Context { slots, effort, .. }, left) = (self.context, self.query.left);
        let (position, origin) = (Position::Branch(body), Origin::End(id));
        if frame.place(slots.current()) != slots.current() || !effort.uses(Technique::DeadEnds) {
            return self.merge(id, frame, slots.current(), position, origin);
        }
        let dead_ends = match &mut self.dead_ends {
            Some(dead_ends) => dead_ends,
            none => none.insert(DeadEnds::new(left, self.context)?),
        };
        let old = (self.antichains.set(id), &self.visits[id as usize].1);
        let onward = |state| dead_ends.onward(left.loops[body.index()].end, state);
        if self.forgetter.relations.redirect(old, onward, &mut self.draft)? {
            self.add(Visit { position, frame, length: self.visit(id).length, origin })?;
        }
        Ok(())
    }

    /// Puts two branches between the same two vertices.
    pub fn pair(&mut self, [first, second]: [StateId; 2], position: Position) -> Result<(), Stop> {
        let mut frame = self.visit(first).frame.clone();
        if frame.join(&self.visits[second as usize].0.frame, self.context.slots.current(), |slot| slot, self.oracle)?
            && self.unite([first, second], |_, slot| frame.place(slot))?
        {
            let length = self.visit(first).length.saturating_add(self.visit(second).length);
            self.add(Visit { position, frame, length, origin: Origin::Pair(first, second) })?;
        }
        Ok(())
    }

    /// Lays a summary from the caller's current vertex to the next, and steps there. That of a loop ends where it
    /// starts.
    pub fn lay(&mut self, [caller, summary]: [StateId; 2], mut frame: Frame, position: Position) -> Result<(), Stop> {
        let slots = self.context.slots;
        let (current, inner) = (slots.current(), &self.visits[summary as usize].0);
        let length = self.visits[caller as usize].0.length.saturating_add(inner.length);
        if !frame.join(&inner.frame, current, |slot| slots.for_caller(slot), self.oracle)? {
            return Ok(());
        }
        let stays_open = frame.place(current) != current || frame.place(slots.next()) == current;
        let place = |part, slot| {
            let place = frame.place(if part == 0 { slot } else { slots.for_caller(slot) });
            if stays_open { slots.after_step(place) } else { place }
        };
        if !self.unite([caller, summary], place)? {
            return Ok(());
        }
        let origin = |guard| Origin::Use { caller, summary, guard };
        if stays_open {
            frame.step(slots);
            return self.add(Visit { position, frame, length, origin: origin(None) });
        }
        self.forgotten = None;
        let site = Site { slot: current, frame: &frame, edge: None };
        self.forgetter.forget(site, (&self.draft.set, &self.draft.rest), self.oracle, &mut self.outcomes)?;
        frame.step(slots);
        self.add_outcomes(|guard| Visit { position, frame: frame.clone(), length, origin: origin(Some(guard)) })
    }

    /// The counter-model that ends at this state, if there is one.
    pub fn finish(&mut self, id: StateId, frame: &Frame) -> Result<Option<Witness>, Stop> {
        let old = (self.antichains.set(id), &self.visits[id as usize].1);
        let guards = finish(old, frame, self.context, &mut self.forgetter, self.oracle)?;
        let origin_of = |id: StateId| self.visits[id as usize].0.origin;
        guards.map(|guards| replay(origin_of, id, &guards, self.context, self.oracle)).transpose()
    }

    fn visit(&self, id: StateId) -> &Visit {
        &self.visits[id as usize].0
    }

    /// Fills `runs` for an edge from `slot` to the current vertex, leaving out those that nothing can start.
    fn list_runs(&mut self, edge: Option<Letter>, slot: Slot, positions: [Position; 2]) -> Result<(), Stop> {
        let Context { right, slots, effort, .. } = self.context;
        self.runs.clear();
        let Some(letter) = edge else { return Ok(()) };
        let [here, there] = positions.map(|position| position.state(self.query.left));
        let ways = [(letter, here, slot, slots.current()), (letter.converse(), there, slots.current(), slot)];
        for (letter, left, from, to) in ways {
            effort.spend(2 * right.letter_rules(letter).len())?;
            let rules = right.letter_rules(letter).iter().filter(|rule| self.demand.includes(left, rule.0));
            self.runs.extend(rules.map(|&(p, q)| Run::existing(slots.node(from, p), slots.node(to, q))));
        }
        Ok(())
    }

    /// Drafts the union of some states' relations. False if it is dead.
    fn unite<const N: usize>(&mut self, ids: [StateId; N], place: impl Fn(usize, Slot) -> Slot) -> Result<bool, Stop> {
        let parts = ids.map(|id| (self.antichains.set(id), &self.visits[id as usize].1));
        self.context.effort.spend(8 * parts.iter().map(|(set, _)| set.len()).sum::<usize>())?;
        self.forgetter.relations.unite(&parts, place, &mut self.draft)
    }

    fn add_outcomes(&mut self, visit: impl Fn(Guard) -> Visit) -> Result<(), Stop> {
        let outcomes = std::mem::take(&mut self.outcomes);
        for (set, (guard, rest)) in outcomes.iter() {
            self.draft.set.clear();
            self.draft.set.extend_from_slice(set);
            self.draft.rest = rest;
            self.add(visit(guard))?;
        }
        self.outcomes = outcomes;
        Ok(())
    }

    /// Queues a state with the drafted relations, unless another covers it.
    fn add(&mut self, visit: Visit) -> Result<(), Stop> {
        let new = (visit, std::mem::take(&mut self.draft.rest));
        let key = (new.0.position, Places::from_slice(&new.0.frame.places));
        let added = self.antichains.insert(key, &self.draft.set, |question| {
            let (weak, strong) = match question {
                Question::Covers(old) => (&self.visits[old as usize], &new),
                Question::IsCovered(old) => (&new, &self.visits[old as usize]),
            };
            Ok(weak.0.frame.is_weaker(&strong.0.frame, self.oracle)?
                && self.forgetter.relations.is_within(&weak.1, &strong.1)?)
        })?;
        if added.is_some() {
            self.context.effort.reserve(new.0.frame.bytes() + R::bytes(&new.1))?;
            self.agenda.push(new.0.position.state(self.query.left), new.0.length);
            self.visits.push(new);
        }
        Ok(())
    }
}
