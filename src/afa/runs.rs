//! The paper's 2AFA of a loop-automaton (section 6.2), with its rules spelt out over the bits of a block.
//!
//! The state `((x, p), (y, q))` holds at a block when the glued structure has a run from slot `x` in state `p` to slot
//! `y` in state `q`. It exists only if `p` can reach `q` at all. Every rule makes sure that both slots hold a vertex,
//! so the paper's `?` states are folded into rules ±1.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::block::Premise::{After, Before, Bit, Here};
use super::block::{AfaState, BlockAfa, Premise};
use super::factored::FactoredAfa;
use super::layout::{Gluing, Layout, Relation, Slot};
use super::marked::{Action, Marked};
use crate::automaton::State;
use crate::effort::{Effort, Stop};
use crate::term::{Guard, GuardNode, Guards};

const MAX_STATES: u64 = 50_000_000;

/// How runs outside all loops are represented.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MainRuns {
    /// By both ends, as in the paper.
    Pairs,
    /// By their start `(x, p)`, with the goal as their end. Only a loop needs to know where a run ends, so the main
    /// body gets by with linearly many states and without rule T.
    ToGoal,
}

#[derive(Debug)]
pub(crate) struct RunAfa<'a> {
    layout: &'a Layout,
    guards: &'a Guards,
    marked: Marked,
    /// Numbers the states that [`MainRuns::ToGoal`] applies to.
    to_goal: Vec<Option<u32>>,
    /// For the other states `p`, each `q` that `p` reaches. An index into `ends` numbers the pair `(p, q)`.
    ends: Vec<State>,
    ends_of: Vec<Range<usize>>,
    /// The guards that rules check, and their subformulas in negation normal form.
    conditions: Vec<Guard>,
    condition_ids: FxHashMap<Guard, u32>,
    first_condition: AfaState,
    first_pair: AfaState,
}

impl<'a> RunAfa<'a> {
    pub fn new(
        afa: &FactoredAfa,
        guards: &'a Guards,
        layout: &'a Layout,
        main_runs: MainRuns,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let marked = Marked::new(afa, effort)?;
        let states = marked.states() as usize;
        effort.reserve(states * 32)?;
        let mut seen = vec![false; states];
        let mut to_goal = vec![None; states];
        if main_runs == MainRuns::ToGoal {
            for (state, id) in marked.reachable(marked.main.start, &mut seen, effort)?.into_iter().zip(0..) {
                to_goal[state as usize] = Some(id);
            }
        }
        let (conditions, condition_ids) = subformulas(&marked, guards, effort)?;
        let k = u64::from(layout.k());
        let first_condition = 1 + k * to_goal.iter().flatten().count() as u64;
        let first_pair = first_condition + k * conditions.len() as u64;
        let (mut ends, mut ends_of) = (Vec::new(), Vec::new());
        for state in 0..marked.states() {
            let start = ends.len();
            if to_goal[state as usize].is_none() {
                ends.extend(marked.reachable(state, &mut seen, effort)?);
                effort.reserve((ends.len() - start) * 2 * size_of::<State>())?;
            }
            ends_of.push(start..ends.len());
            let size = first_pair + k * k * ends.len() as u64;
            if size > MAX_STATES {
                return Err(Stop::TooLarge {
                    what: "the number of 2AFA states, at the least,",
                    size,
                    limit: MAX_STATES,
                });
            }
        }
        let (first_condition, first_pair) = (first_condition as AfaState, first_pair as AfaState);
        Ok(Self {
            layout,
            guards,
            marked,
            to_goal,
            ends,
            ends_of,
            conditions,
            condition_ids,
            first_condition,
            first_pair,
        })
    }

    /// The number of states `((x, p), (y, q))`.
    pub fn pair_states(&self) -> u64 {
        u64::from(self.states() - self.first_pair)
    }

    /// The number of states `(x, p)`.
    pub fn states_to_goal(&self) -> usize {
        self.first_condition as usize - 1
    }

    /// A lower bound on the instances of rule T, which takes no time to speak of.
    pub fn compositions(&self) -> u64 {
        let triples: u64 = self.ends.iter().map(|&middle| self.ends(middle).len() as u64).sum();
        let proper = triples.saturating_sub(2 * self.ends.len() as u64);
        proper.saturating_mul(u64::from(self.layout.k()).pow(3))
    }

    fn ends(&self, p: State) -> &[State] {
        &self.ends[self.ends_of[p as usize].clone()]
    }

    /// The first of the k² states of the runs from `p` to `q`.
    fn pair(&self, p: State, q: State) -> Option<AfaState> {
        let index = self.ends_of[p as usize].start + self.ends(p).binary_search(&q).ok()?;
        Some(self.first_pair + index as u32 * self.layout.k() * self.layout.k())
    }

    fn between(&self, pair: AfaState, x: Slot, y: Slot) -> AfaState {
        pair + x * self.layout.k() + y
    }

    fn run_to_goal(&self, x: Slot, p: State) -> Option<AfaState> {
        Some(1 + self.to_goal[p as usize]? * self.layout.k() + x)
    }

    fn condition(&self, guard: Guard, x: Slot) -> AfaState {
        self.first_condition + self.condition_ids[&guard] * self.layout.k() + x
    }

    fn present(&self, x: Slot) -> Premise {
        Bit(self.layout.present(x), true)
    }

    /// Rule I.
    fn goal<E>(&self, emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>) -> Result<(), E> {
        let main = self.marked.main;
        for x in self.layout.slots() {
            if let Some(start) = self.run_to_goal(x, main.start) {
                emit(0, &[Here(start)])?;
            }
            if let Some(end) = self.run_to_goal(x, main.end) {
                emit(end, &[self.present(x)])?;
            }
        }
        let Some(pair) = self.pair(main.start, main.end) else { return Ok(()) };
        self.layout.slot_pairs().try_for_each(|(x, y)| emit(0, &[Here(self.between(pair, x, y))]))
    }

    /// Rules R, α and ℓ from `p`.
    fn steps<E>(&self, p: State, emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>) -> Result<(), E> {
        let layout = self.layout;
        if let Some(pair) = self.pair(p, p) {
            layout.slots().try_for_each(|x| emit(self.between(pair, x, x), &[self.present(x)]))?;
        }
        let same = layout.has(Relation::Same).then_some((Action::Follow(Relation::Same), p));
        for (action, q) in self.marked.steps[p as usize].iter().copied().chain(same) {
            let pair = self.pair(p, q);
            let mut step = |x, y, reason| match (pair, self.run_to_goal(x, p), self.run_to_goal(y, q)) {
                (Some(pair), ..) => emit(self.between(pair, x, y), &[reason]),
                (_, Some(head), Some(rest)) if head != rest => emit(head, &[reason, Here(rest)]),
                _ => Ok(()),
            };
            for x in layout.slots() {
                match action {
                    Action::Check(Guard::TRUE) => step(x, x, self.present(x))?,
                    Action::Check(guard) => step(x, x, Here(self.condition(guard, x)))?,
                    Action::SelfLoop(relation) => step(x, x, Bit(layout.bit(relation, x, x), true))?,
                    Action::Loop(body) => {
                        if let Some(body) = self.pair(body.start, body.end) {
                            step(x, x, Here(self.between(body, x, x)))?;
                        }
                    }
                    Action::Follow(relation) => {
                        layout.slots().try_for_each(|y| step(x, y, Bit(layout.bit(relation, x, y), true)))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Rule T for the runs from `p`, without the instances that have their head as a premise.
    fn compose<E>(&self, p: State, emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>) -> Result<(), E> {
        for (r, q) in self.ends(p).iter().flat_map(|&r| self.ends(r).iter().map(move |&q| (r, q))) {
            let [whole, front, back] =
                [(p, q), (p, r), (r, q)].map(|(from, to)| self.pair(from, to).expect("reachability is transitive"));
            for (x, y) in self.layout.slot_pairs() {
                for z in self.layout.slots().filter(|&z| (z, r) != (x, p) && (z, r) != (y, q)) {
                    let halves = [Here(self.between(front, x, z)), Here(self.between(back, z, y))];
                    emit(self.between(whole, x, y), &halves)?;
                }
            }
        }
        Ok(())
    }

    /// Rules ±1 for `state(x, y)`: what holds of some vertices holds in the neighbouring bags that have them.
    fn moves<E>(
        &self,
        (x, y): (Slot, Slot),
        state: impl Fn(Slot, Slot) -> AfaState,
        emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (Some(next_x), Some(next_y)) = (self.layout.carried(x), self.layout.carried(y)) else { return Ok(()) };
        let (here, next) = (state(x, y), state(next_x, next_y));
        let distinct = usize::from(x == y)..;
        emit(here, &[self.present(x), self.present(y), After(next)][distinct.clone()])?;
        emit(next, &[self.present(next_x), self.present(next_y), Before(here)][distinct])
    }

    /// A state for each subformula of a guard at each slot, so that guards need no normal form.
    fn check<E>(&self, guard: Guard, emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>) -> Result<(), E> {
        for x in self.layout.slots() {
            let head = self.condition(guard, x);
            let holds = |operand| Here(self.condition(operand, x));
            match (self.guards.node(guard), guard.is_negated()) {
                (GuardNode::True, false) => emit(head, &[self.present(x)])?,
                (GuardNode::True, true) => {}
                (GuardNode::And(a, b), false) => emit(head, &[holds(a), holds(b)])?,
                (GuardNode::And(a, b), true) => [!a, !b].into_iter().try_for_each(|one| emit(head, &[holds(one)]))?,
                (GuardNode::Test(test), negated) => {
                    emit(head, &[Bit(self.layout.bit(Relation::Test(test, !negated), x, x), true)])?;
                    // In a sliding word every bag of a vertex has all its tests.
                    if self.layout.gluing() == Gluing::ByName {
                        self.moves((x, x), |x, _| self.condition(guard, x), emit)?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl BlockAfa for RunAfa<'_> {
    fn states(&self) -> u32 {
        self.first_pair + self.ends.len() as u32 * self.layout.k() * self.layout.k()
    }

    fn at_end(&self) -> Vec<AfaState> {
        Vec::new()
    }

    fn rules<E>(&self, emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>) -> Result<(), E> {
        self.goal(emit)?;
        self.conditions.iter().try_for_each(|&guard| self.check(guard, emit))?;
        for p in 0..self.marked.states() {
            self.steps(p, emit)?;
            self.compose(p, emit)?;
            if let Some(first) = self.run_to_goal(0, p) {
                self.layout.slots().try_for_each(|x| self.moves((x, x), |x, _| first + x, emit))?;
            }
            for pair in self.ends(p).iter().filter_map(|&q| self.pair(p, q)) {
                let state = |x, y| self.between(pair, x, y);
                self.layout.slot_pairs().try_for_each(|slots| self.moves(slots, state, emit))?;
            }
        }
        Ok(())
    }
}

fn subformulas(marked: &Marked, guards: &Guards, effort: &Effort) -> Result<(Vec<Guard>, FxHashMap<Guard, u32>), Stop> {
    let checked = marked.steps.all().iter().filter_map(|&(action, _)| match action {
        Action::Check(guard) if guard != Guard::TRUE => Some(guard),
        _ => None,
    });
    let mut pending: Vec<Guard> = checked.collect();
    let (mut found, mut ids) = (Vec::new(), FxHashMap::default());
    while let Some(guard) = pending.pop() {
        effort.spend(4)?;
        if ids.contains_key(&guard) {
            continue;
        }
        effort.reserve(32)?;
        ids.insert(guard, found.len() as u32);
        found.push(guard);
        if let GuardNode::And(a, b) = guards.node(guard) {
            pending.extend([a, b].map(|operand| operand.negated_if(guard.is_negated())));
        }
    }
    Ok((found, ids))
}
