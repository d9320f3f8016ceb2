//! The simulation preorder, and the reduction that it allows.

use std::collections::VecDeque;

use super::{LoopAutomaton, State, Transition};
use crate::bits::{Block, ones};
use crate::effort::{Effort, Stop};

/// Above this many states the matrix alone costs more than the reduction can save.
const MAX_STATES: usize = 20_000;

/// Up to this length, a scan beats a binary search.
const SHORT_LIST: usize = 8;

/// Row `p` holds the states that simulate `p`. The start and the end of a body are simulated only by themselves.
struct Simulation {
    words: usize,
    rows: Vec<u64>,
}

impl Simulation {
    fn new(automaton: &LoopAutomaton, effort: &Effort) -> Result<Self, Stop> {
        let (states, words) = (automaton.states(), automaton.states().div_ceil(64));
        effort.reserve(8 * states * words + 2 * size_of_val(automaton.transitions()))?;
        let mut row = vec![u64::MAX; words];
        row[words - 1] >>= 64 * words - states;
        let mut simulation = Self { words, rows: row.repeat(states) };
        let mut pending = VecDeque::new();
        for state in automaton.bodies().flat_map(|body| [body.start, body.end]) {
            let Block { key, bits } = Block::of_member(state);
            simulation.row_mut(state).fill(0);
            simulation.row_mut(state)[key as usize] = bits;
            pending.push_back(state);
        }

        // Every state reaches an end, so each is queued when its row first shrinks.
        let incoming = automaton.mirrored();
        let mut is_pending = vec![false; states];
        while let Some(target) = pending.pop_front() {
            is_pending[target as usize] = false;
            for same_label in incoming.outgoing(target).chunk_by(|a, b| a.label == b.label) {
                let label = same_label[0].label;
                row.fill(0);
                let mut work = words * (1 + same_label.len());
                for larger in simulation.above(target) {
                    let mut arrivals = incoming.outgoing(larger);
                    if arrivals.len() > SHORT_LIST {
                        arrivals = &arrivals[arrivals.partition_point(|t| t.label < label)
                            ..arrivals.partition_point(|t| t.label <= label)];
                    }
                    work += 4;
                    for transition in arrivals.iter().filter(|t| t.label == label) {
                        row[transition.to as usize / 64] |= 1 << (transition.to % 64);
                        work += 1;
                    }
                }
                effort.spend(work)?;
                for &Transition { to: source, .. } in same_label {
                    if simulation.restrict(source, &row) && !std::mem::replace(&mut is_pending[source as usize], true) {
                        pending.push_back(source);
                    }
                }
            }
        }
        Ok(simulation)
    }

    fn row_mut(&mut self, state: State) -> &mut [u64] {
        &mut self.rows[state as usize * self.words..][..self.words]
    }

    /// Whether the row shrank.
    fn restrict(&mut self, state: State, allowed: &[u64]) -> bool {
        let mut removed = 0;
        for (word, allowed) in self.row_mut(state).iter_mut().zip(allowed) {
            removed |= *word & !allowed;
            *word &= allowed;
        }
        removed != 0
    }

    fn above(&self, state: State) -> impl Iterator<Item = State> {
        let row = &self.rows[state as usize * self.words..][..self.words];
        row.iter().zip(0..).flat_map(|(&word, index)| ones(word).map(move |bit| 64 * index + bit))
    }

    fn is_below(&self, small: State, large: State) -> bool {
        self.rows[small as usize * self.words + large as usize / 64] >> (large % 64) & 1 == 1
    }
}

/// Merges the states of a trim automaton that simulate each other, and drops each transition that has a twin into a
/// state that simulates its target.
pub(super) fn quotient(automaton: &LoopAutomaton, effort: &Effort) -> Result<LoopAutomaton, Stop> {
    if automaton.states() > MAX_STATES {
        return Ok(automaton.clone());
    }
    let simulation = Simulation::new(automaton, effort)?;
    let least_equivalent = |state| simulation.above(state).find(|&other| simulation.is_below(other, state));
    let merged: Vec<_> = (0..automaton.states() as State).map(|s| least_equivalent(s).unwrap_or(s)).collect();
    let mut transitions = Vec::new();
    for same in automaton.transitions().chunk_by(|a, b| (a.from, a.label) == (b.from, b.label)) {
        effort.spend(same.len() * same.len())?;
        let is_outdone = |to| same.iter().any(|t| simulation.is_below(to, t.to) && !simulation.is_below(t.to, to));
        let kept = same.iter().filter(|t| merged[t.from as usize] == t.from && !is_outdone(t.to));
        transitions.extend(kept.map(|&t| Transition { to: merged[t.to as usize], ..t }));
    }
    Ok(automaton.with_transitions(&transitions))
}
