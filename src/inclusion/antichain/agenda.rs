//! The order in which search states are expanded.
//!
//! Shortest first, which finds small counter-models and tends to find the weakest states before those that they cover.
//! But a long counter-model can lie behind exponentially many short states, so a search that has gone on for a while
//! also *dives*: now and then it takes the newest state among those nearest to the end of the left side.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::store::{FEW_STATES, StateId};
use crate::automaton::{Label, LoopAutomaton, State};
use crate::effort::{Counter, Effort, Technique};
use crate::grouped::Grouped;

const TURNS_BEFORE_DIVING: usize = 4000;
const TURNS_PER_DIVE: usize = 8;

pub(super) struct Agenda<'a> {
    left: &'a LoopAutomaton,
    effort: &'a Effort,
    /// By search state: its left state, until it is taken.
    waiting: Vec<Option<State>>,
    shortest: BinaryHeap<Reverse<(u64, StateId)>>,
    /// Holds the states before `ranked`.
    nearest: BinaryHeap<(Reverse<u32>, StateId)>,
    ranked: usize,
    /// By left state; empty until the first dive.
    distances: Vec<u32>,
    turns: usize,
}

impl<'a> Agenda<'a> {
    pub fn new(left: &'a LoopAutomaton, effort: &'a Effort) -> Self {
        let (waiting, shortest) = (Vec::with_capacity(2 * FEW_STATES), BinaryHeap::with_capacity(FEW_STATES));
        let (nearest, ranked, distances, turns) = Default::default();
        Self { left, effort, waiting, shortest, nearest, ranked, distances, turns }
    }

    /// States arrive in the order of their ids.
    pub fn push(&mut self, left: State, length: u64) {
        self.shortest.push(Reverse((length, self.waiting.len() as StateId)));
        self.waiting.push(Some(left));
    }

    pub fn pop(&mut self, is_retired: impl Fn(StateId) -> bool) -> Option<StateId> {
        self.turns += 1;
        let is_dive = self.turns > TURNS_BEFORE_DIVING
            && self.turns.is_multiple_of(TURNS_PER_DIVE)
            && self.effort.uses(Technique::Dives);
        if is_dive {
            self.rank_new_states();
        }
        loop {
            let id = if is_dive { self.nearest.pop()?.1 } else { self.shortest.pop()?.0.1 };
            if self.waiting[id as usize].take().is_some() && !is_retired(id) {
                return Some(id);
            }
        }
    }

    fn rank_new_states(&mut self) {
        self.effort.count(Counter::Dives, 1);
        if self.distances.is_empty() {
            self.distances = distances_to_ends(self.left);
        }
        for (id, left) in self.waiting.iter().enumerate().skip(self.ranked) {
            self.nearest.extend(left.map(|left| (Reverse(self.distances[left as usize]), id as StateId)));
        }
        self.ranked = self.waiting.len();
    }
}

/// How many transitions other than guards lie between each state and the end of its body.
fn distances_to_ends(left: &LoopAutomaton) -> Vec<u32> {
    let arrivals =
        Grouped::new(left.states(), left.transitions().iter().map(|transition| (transition.to as usize, transition)));
    let mut distances = vec![u32::MAX; left.states()];
    let mut pending: VecDeque<_> = left.bodies().map(|body| (body.end, 0)).collect();
    while let Some((state, distance)) = pending.pop_front() {
        if distance < distances[state as usize] {
            distances[state as usize] = distance;
            for transition in &arrivals[state as usize] {
                match transition.label {
                    Label::Guard(_) => pending.push_front((transition.from, distance)),
                    _ => pending.push_back((transition.from, distance + 1)),
                }
            }
        }
    }
    distances
}
