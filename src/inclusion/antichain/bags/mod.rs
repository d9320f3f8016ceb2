//! The search in general: walk the left automaton, and keep for the open vertices the relations R and N.
//!
//! A left loop is searched once, from a fresh anchor. Each state that reaches its end merges the current vertex into the
//! anchor and becomes a *summary*, which every use of the loop hangs on its own current vertex. So no state holds more
//! than one anchor. All bodies share one agenda, so a counter-model need not wait for a loop's search to finish.

mod demand;
mod finish;
mod forget;
mod frame;
mod junction;
mod reach;
mod replay;
mod runs;
mod survey;

use super::Query;
use super::agenda::Agenda;
use super::hubs::Hubs;
use super::leaves::Leaves;
use super::moves::{Move, Moves};
use super::store::{Antichains, Question, StateId};
use crate::automaton::{BodyId, Label, LoopAutomaton, State};
use crate::bits::{Block, normalise};
use crate::effort::{Counter, Effort, Stop};
use crate::model::Witness;
use crate::term::{Guard, Letter, Oracle};
use demand::Demand;
use forget::Forgetter;
use frame::{Frame, Places};
use junction::{Context, Site};
use replay::Origin;
use runs::{Runs, Slots};

/// Nodes are 32-bit numbers.
const MAX_NODES: u64 = 1 << 31;

/// Where the walk on the left is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    /// At a state of a loop's body, or of the main one.
    At(State, Option<BodyId>),
    Summary(BodyId),
}

impl Position {
    fn state(self, left: &LoopAutomaton) -> State {
        match self {
            Self::At(state, _) => state,
            Self::Summary(body) => left.loops[body.index()].end,
        }
    }
}

struct Visit {
    position: Position,
    frame: Frame,
    /// The steps taken since the start of the body.
    length: u64,
    origin: Origin,
}

#[derive(Clone, Default)]
struct LeftLoop {
    /// The expanded states that use the loop, with the move that does.
    callers: Vec<(StateId, Move)>,
    summaries: Vec<StateId>,
}

struct Search<'a, 'g> {
    left: &'a LoopAutomaton,
    invariant: Guard,
    context: Context<'a>,
    oracle: &'a mut Oracle<'g>,
    moves: Moves<'a, LoopAutomaton>,
    forgetter: Forgetter<'a>,
    antichains: Antichains<'a, (Position, Places)>,
    visits: Vec<Visit>,
    agenda: Agenda<'a>,
    demand: Demand,
    loops: Vec<LeftLoop>,
    leaves: Leaves,
    /// The state, letter and guard that `leaves` are for.
    forgotten: Option<(StateId, Option<Letter>, Guard)>,
    scratch: Vec<Block>,
}

pub(super) fn search(query: Query, hubs: &Hubs, oracle: &mut Oracle, effort: &Effort) -> Result<Option<Witness>, Stop> {
    let Query { left, right, invariant } = query;
    let slots = Slots::new(right.shape().nominals, right.states());
    if slots.nodes() > MAX_NODES {
        return Err(Stop::TooLarge { what: "the number of nodes in a bag", size: slots.nodes(), limit: MAX_NODES });
    }
    effort.reserve(4 * slots.nodes() as usize + 64 * right.rules().len())?;
    let context = Context { right, hubs, slots, effort };
    let mut search = Search {
        left,
        invariant,
        context,
        oracle,
        moves: Moves::new(left, effort)?,
        forgetter: Forgetter::new(context),
        antichains: Antichains::new(effort),
        visits: Vec::new(),
        agenda: Agenda::new(left, effort),
        demand: Demand::new(left, right, effort)?,
        loops: vec![LeftLoop::default(); left.loops.len()],
        leaves: Leaves::default(),
        forgotten: None,
        scratch: Vec::new(),
    };
    Runs::forbidden(slots.node(slots.current(), right.goal().start), context.goal()).add_to(&mut search.scratch);
    let position = Position::At(left.main.start, None);
    search.add(Visit { position, frame: Frame::new(slots, invariant), length: 0, origin: Origin::Start })?;
    while let Some(id) = search.agenda.pop(|id| search.antichains.is_retired(id)) {
        if let Some(witness) = search.expand(id)? {
            return Ok(Some(witness));
        }
    }
    Ok(None)
}

impl Search<'_, '_> {
    /// Queues a state whose set is in `scratch`, unless another covers it.
    fn add(&mut self, visit: Visit) -> Result<(), Stop> {
        let key = (visit.position, visit.frame.places.clone());
        let added = self.antichains.insert(key, &self.scratch, |question| match question {
            Question::Covers(old) => self.visits[old as usize].frame.is_weaker(&visit.frame, self.oracle),
            Question::IsCovered(old) => visit.frame.is_weaker(&self.visits[old as usize].frame, self.oracle),
        })?;
        if added.is_some() {
            self.context.effort.reserve(visit.frame.bytes())?;
            self.agenda.push(visit.position.state(self.left), visit.length);
            self.visits.push(visit);
        }
        Ok(())
    }

    fn expand(&mut self, id: StateId) -> Result<Option<Witness>, Stop> {
        let (state, body) = match self.visits[id as usize].position {
            Position::At(state, body) => (state, body),
            Position::Summary(body) => return self.publish(id, body).map(|()| None),
        };
        let options = self.moves.of(state, self.oracle)?;
        if let Some(frame) = self.frame_under(id, options.accepts)? {
            match body {
                Some(body) => {
                    self.merge(id, frame, self.context.slots.anchor(), Position::Summary(body), Origin::Close(id))?
                }
                None => {
                    let set = self.antichains.set(id);
                    if let Some(guards) = finish::finish(set, &frame, self.context, &mut self.forgetter, self.oracle)? {
                        return replay::replay(&self.visits, id, &guards, self.context, self.oracle).map(Some);
                    }
                }
            }
        }
        for index in options.moves {
            let step = self.moves.get(index);
            let Some(frame) = self.frame_under(id, step.guard)? else { continue };
            let position = Position::At(step.to, body);
            match step.label {
                Label::Letter(letter) => self.advance(id, frame, Some(letter), position)?,
                Label::Top => self.advance(id, frame, None, position)?,
                Label::Nominal(nominal) => {
                    let slot = self.context.slots.nominal(nominal.index());
                    self.merge(id, frame, slot, position, Origin::Nominal(id, nominal))?;
                }
                Label::Loop(inner) => self.call(id, step, inner)?,
                Label::Meet(_) => unreachable!("this search takes no intersection"),
                Label::Guard(_) => unreachable!("guards are folded into moves"),
            }
        }
        Ok(None)
    }

    /// The state's frame with `guard` on the current vertex, if that can hold.
    fn frame_under(&mut self, id: StateId, guard: Guard) -> Result<Option<Frame>, Stop> {
        if guard == Guard::FALSE {
            return Ok(None);
        }
        let mut frame = self.visits[id as usize].frame.clone();
        self.context.effort.spend(frame.places.len())?;
        Ok(frame.require(self.context.slots.current(), guard, self.oracle)?.then_some(frame))
    }

    /// Steps to a fresh vertex, over an edge or by ⊤.
    fn advance(&mut self, id: StateId, mut frame: Frame, edge: Option<Letter>, position: Position) -> Result<(), Stop> {
        let Context { right, slots, effort, .. } = self.context;
        let (slot, set) = (frame.place(slots.current()), self.antichains.set(id));
        let length = self.visits[id as usize].length.saturating_add(1);
        if slot != slots.current() {
            // The vertex is an anchor or a nominal and stays open, so the edge's runs go into R as they are.
            self.scratch.clear();
            self.scratch.extend_from_slice(set);
            if let Some(letter) = edge {
                let [here, there] = [self.visits[id as usize].position, position].map(|at| at.state(self.left));
                let ways = [(letter, here, slot, slots.current()), (letter.converse(), there, slots.current(), slot)];
                for (letter, place, from, to) in ways {
                    effort.spend(2 * right.letter_rules(letter).len())?;
                    for &(p, q) in right.letter_rules(letter).iter().filter(|rule| self.demand.includes(place, rule.0))
                    {
                        Runs::existing(slots.node(from, p), slots.node(to, q)).add_to(&mut self.scratch);
                    }
                }
            }
            effort.spend(8 * self.scratch.len())?;
            normalise(&mut self.scratch);
            frame.renew(slots.current(), self.invariant);
            return self.add(Visit { position, frame, length, origin: Origin::Step(id, edge, None) });
        }
        let question = Some((id, edge, frame.guard(slot)));
        if std::mem::replace(&mut self.forgotten, question) != question {
            self.forgetter.forget(Site { slot, frame: &frame, set, edge }, self.oracle, &mut self.leaves)?;
        }
        frame.renew(slot, self.invariant);
        let leaves = std::mem::take(&mut self.leaves);
        for (set, guard) in leaves.iter() {
            self.scratch.clear();
            self.scratch.extend_from_slice(set);
            self.add(Visit { position, frame: frame.clone(), length, origin: Origin::Step(id, edge, Some(guard)) })?;
        }
        self.leaves = leaves;
        Ok(())
    }

    /// The current vertex turns out to be the one in `slot`.
    fn merge(
        &mut self,
        id: StateId,
        mut frame: Frame,
        slot: runs::Slot,
        position: Position,
        origin: Origin,
    ) -> Result<(), Stop> {
        let Context { slots, effort, .. } = self.context;
        effort.spend(8 * self.antichains.set(id).len())?;
        self.scratch.clear();
        if frame.merge(slots.current(), slot, self.oracle)?
            && slots.add_moved(self.antichains.set(id), |slot| frame.place(slot), &mut self.scratch)
        {
            self.add(Visit { position, frame, length: self.visits[id as usize].length, origin })?;
        }
        Ok(())
    }

    fn call(&mut self, caller: StateId, step: Move, body: BodyId) -> Result<(), Stop> {
        let Context { slots, effort, .. } = self.context;
        if self.loops[body.index()].callers.is_empty() {
            let mut frame = Frame::new(slots, self.invariant);
            frame.merge(slots.current(), slots.anchor(), self.oracle)?;
            self.scratch.clear();
            let position = Position::At(self.left.loops[body.index()].start, Some(body));
            self.add(Visit { position, frame, length: 0, origin: Origin::Start })?;
        }
        effort.reserve(2 * size_of::<(StateId, Move)>())?;
        self.loops[body.index()].callers.push((caller, step));
        for index in 0..self.loops[body.index()].summaries.len() {
            self.hang(caller, step, self.loops[body.index()].summaries[index])?;
        }
        Ok(())
    }

    fn publish(&mut self, summary: StateId, body: BodyId) -> Result<(), Stop> {
        self.context.effort.count(Counter::LoopSummaries, 1);
        self.loops[body.index()].summaries.push(summary);
        for index in 0..self.loops[body.index()].callers.len() {
            let (caller, step) = self.loops[body.index()].callers[index];
            self.hang(caller, step, summary)?;
        }
        Ok(())
    }

    /// Hangs a summarised cycle on the caller's current vertex.
    fn hang(&mut self, caller: StateId, step: Move, summary: StateId) -> Result<(), Stop> {
        let Context { slots, effort, .. } = self.context;
        effort.spend(2)?;
        if self.antichains.is_retired(caller) || self.antichains.is_retired(summary) {
            return Ok(());
        }
        let Some(mut frame) = self.frame_under(caller, step.guard)? else { return Ok(()) };
        let (outer, inner) = (&self.visits[caller as usize], &self.visits[summary as usize]);
        let Position::At(_, body) = outer.position else { unreachable!("a summary has no moves") };
        let (outer_set, inner_set) = (self.antichains.set(caller), self.antichains.set(summary));
        effort.spend(8 * (outer_set.len() + inner_set.len()))?;
        self.scratch.clear();
        let here = |slot| if slot == slots.anchor() { slots.current() } else { slot };
        if frame.join(&inner.frame, slots, self.oracle)?
            && slots.add_moved(outer_set, |slot| frame.place(slot), &mut self.scratch)
            && slots.add_moved(inner_set, |slot| frame.place(here(slot)), &mut self.scratch)
        {
            let (position, length) = (Position::At(step.to, body), outer.length.saturating_add(inner.length));
            self.add(Visit { position, frame, length, origin: Origin::Hang { caller, summary } })?;
        }
        Ok(())
    }
}
