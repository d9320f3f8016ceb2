//! What a state can do once its guard transitions are folded into formulas.
//!
//! A state's moves are worked out when it is first visited, so a search that ends early pays for little.

use std::ops::Range;

use super::store::FEW_STATES;
use crate::afa::FactoredAfa;
use crate::automaton::{Body, Label, LoopAutomaton, State, Transition};
use crate::effort::{Effort, Stop};
use crate::term::{Guard, Oracle};

/// A table of transitions: a loop-automaton on the left of an inclusion, the rules of a 2AFA on the right.
pub(super) trait Table {
    fn state_count(&self) -> usize;
    fn leaving(&self, state: State) -> &[Transition];
    fn all_bodies(&self) -> impl Iterator<Item = Body>;
}

impl Table for LoopAutomaton {
    fn state_count(&self) -> usize {
        self.states()
    }

    fn leaving(&self, state: State) -> &[Transition] {
        self.outgoing(state)
    }

    fn all_bodies(&self) -> impl Iterator<Item = Body> {
        self.bodies()
    }
}

impl Table for FactoredAfa {
    fn state_count(&self) -> usize {
        self.states()
    }

    fn leaving(&self, state: State) -> &[Transition] {
        self.rules_from(state)
    }

    fn all_bodies(&self) -> impl Iterator<Item = Body> {
        self.loops().iter().copied().chain([self.goal()])
    }
}

/// Where `guard` holds, take `label`, which is no guard, to `to`. The guard may be unsatisfiable.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub label: Label,
    pub guard: Guard,
    pub to: State,
}

#[derive(Clone, Debug)]
pub(super) struct Options {
    /// Indices for [`Moves::get`], sorted by label, with one move for each label and target.
    pub moves: Range<usize>,
    /// Where the end of the state's body is reached without a move.
    pub accepts: Guard,
}

#[derive(Clone)]
struct Entry {
    options: Option<Options>,
    is_end: bool,
    /// One more than the state's place in `order`, during a closure; otherwise zero.
    place: u32,
}

pub(super) struct Moves<'a, T> {
    table: &'a T,
    effort: &'a Effort,
    entries: Vec<Entry>,
    moves: Vec<Move>,
    /// The states of one closure in post-order, each with the guard under which it is reached.
    order: Vec<(State, Guard)>,
    path: Vec<(State, usize)>,
    found: Vec<Move>,
}

impl<'a, T: Table> Moves<'a, T> {
    pub fn new(table: &'a T, effort: &'a Effort) -> Result<Self, Stop> {
        effort.reserve(table.state_count() * size_of::<Entry>())?;
        let mut entries = vec![Entry { options: None, is_end: false, place: 0 }; table.state_count()];
        table.all_bodies().for_each(|body| entries[body.end as usize].is_end = true);
        let (order, path, found) = Default::default();
        Ok(Self { table, effort, entries, moves: Vec::with_capacity(FEW_STATES), order, path, found })
    }

    pub fn get(&self, index: usize) -> Move {
        self.moves[index]
    }

    pub fn slice(&self, range: Range<usize>) -> &[Move] {
        &self.moves[range]
    }

    #[inline]
    pub fn of(&mut self, state: State, oracle: &mut Oracle) -> Result<Options, Stop> {
        if let Some(options) = &self.entries[state as usize].options {
            return Ok(options.clone());
        }
        self.work_out(state, oracle)
    }

    #[inline(never)]
    fn work_out(&mut self, state: State, oracle: &mut Oracle) -> Result<Options, Stop> {
        let options = if let [Transition { label: Label::Guard(_), .. }, ..] = self.table.leaving(state) {
            self.order_closure(state);
            self.spread_guards(oracle)?;
            self.collect(oracle)?
        } else {
            self.copy_transitions(state)?
        };
        self.entries[state as usize].options = Some(options.clone());
        Ok(options)
    }

    /// For a state that no guard leaves. Its transitions are sorted and distinct already.
    fn copy_transitions(&mut self, state: State) -> Result<Options, Stop> {
        let (steps, first) = (self.table.leaving(state), self.moves.len());
        self.effort.spend(8)?;
        self.effort.spend(8 * steps.len())?;
        self.effort.make_room(&mut self.moves, steps.len())?;
        self.moves.extend(steps.iter().map(|t| Move { label: t.label, guard: Guard::TRUE, to: t.to }));
        let accepts = Guard::FALSE.negated_if(self.entries[state as usize].is_end);
        Ok(Options { moves: first..self.moves.len(), accepts })
    }

    fn order_closure(&mut self, root: State) {
        self.order.clear();
        self.path.push((root, 0));
        self.entries[root as usize].place = u32::MAX;
        while let Some((state, next)) = self.path.last_mut() {
            if let Some(&Transition { label: Label::Guard(_), to, .. }) = self.table.leaving(*state).get(*next) {
                *next += 1;
                if self.entries[to as usize].place == 0 {
                    self.entries[to as usize].place = u32::MAX;
                    self.path.push((to, 0));
                }
            } else {
                self.order.push((*state, if *state == root { Guard::TRUE } else { Guard::FALSE }));
                self.entries[*state as usize].place = self.order.len() as u32;
                self.path.pop();
            }
        }
    }

    /// One pass in reverse post-order is enough unless a transition backwards adds something, which is rare.
    fn spread_guards(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            self.effort.spend(8 * self.order.len())?;
            for place in (0..self.order.len()).rev() {
                let (state, reached) = self.order[place];
                for transition in self.table.leaving(state) {
                    let Label::Guard(guard) = transition.label else { break };
                    let target = self.entries[transition.to as usize].place as usize - 1;
                    let (old, new) = (self.order[target].1, oracle.and(reached, guard));
                    if target < place || !oracle.implies(new, old)? {
                        self.order[target].1 = oracle.or(old, new);
                        is_stable &= target < place;
                    }
                }
            }
        }
        Ok(())
    }

    fn collect(&mut self, oracle: &mut Oracle) -> Result<Options, Stop> {
        let mut accepts = Guard::FALSE;
        self.found.clear();
        for &(state, guard) in &self.order {
            let entry = &mut self.entries[state as usize];
            entry.place = 0;
            if entry.is_end {
                accepts = guard;
            } else if guard != Guard::FALSE {
                let steps = self.table.leaving(state).iter().filter(|t| !matches!(t.label, Label::Guard(_)));
                self.found.extend(steps.map(|t| Move { label: t.label, guard, to: t.to }));
            }
        }
        self.effort.spend(8 * self.found.len())?;
        self.found.sort_unstable_by_key(|step| (step.label, step.to, step.guard));
        self.found.dedup_by(|step, kept| {
            let is_same = (step.label, step.to) == (kept.label, kept.to);
            if is_same {
                kept.guard = oracle.or(kept.guard, step.guard);
            }
            is_same
        });
        self.effort.make_room(&mut self.moves, self.found.len())?;
        let first = self.moves.len();
        self.moves.extend(&self.found);
        Ok(Options { moves: first..self.moves.len(), accepts })
    }
}
