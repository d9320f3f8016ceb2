//! Whether a stored 2AFA over {0, 1} accepts a word.
//!
//! The rules at all positions are Horn clauses, solved on demand (after Liu and Smolka): each instance of a rule waits
//! for one premise at a time and never looks at a premise again once it holds. So the time is linear in the size of
//! the automaton times the length of the word, and only the configurations that the initial one asks for are visited.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::block::AfaState;
use super::lower::{Atom, Symbol};
use crate::effort::{Effort, Stop};
use crate::grouped::Grouped;

#[derive(Clone, Copy, Debug)]
struct Rule {
    head: AfaState,
    symbol: Symbol,
    /// Its premises start where those of the rule before it end.
    end: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct StoredRules {
    rules: Vec<Rule>,
    premises: Vec<Atom>,
}

impl StoredRules {
    pub fn push(&mut self, head: AfaState, symbol: Symbol, premises: &[Atom]) {
        self.premises.extend(premises);
        self.rules.push(Rule { head, symbol, end: self.premises.len() as u32 });
    }

    /// The numbers of rules and of premises.
    pub fn size(&self) -> (usize, usize) {
        (self.rules.len(), self.premises.len())
    }

    pub fn iter(&self) -> impl Iterator<Item = (AfaState, &[Atom])> {
        (0..self.rules.len()).map(|rule| (self.rules[rule].head, &self.premises[self.premises(rule)]))
    }

    fn premises(&self, rule: usize) -> Range<usize> {
        let start = rule.checked_sub(1).map_or(0, |previous| self.rules[previous].end);
        start as usize..self.rules[rule].end as usize
    }

    /// Whether `initial` holds at the left anchor of `word`, which is shorter than 2³² - 2.
    pub fn accepts(&self, initial: AfaState, word: &[bool], effort: &Effort) -> Result<bool, Stop> {
        effort.scoped(|| {
            let heads = self.rules.iter().map(|rule| rule.head as usize);
            let states = heads.clone().max().map_or(0, |last| last + 1);
            effort.reserve(size_of::<u32>() * (states + self.rules.len()))?;
            let by_head = Grouped::new(states, heads.zip(0..));
            let (ids, goals, tries, ready) = Default::default();
            Search { afa: self, by_head, word, effort, ids, goals, tries, ready }.run(initial)
        })
    }
}

/// A state at a position that some rule has asked for.
#[derive(Clone, Copy)]
struct Goal {
    /// 0 is the left anchor.
    position: u32,
    holds: bool,
    /// The first of the tries that wait for it, or [`NONE`].
    waiting: u32,
}

/// One rule at one position.
#[derive(Clone, Copy)]
struct Try {
    goal: u32,
    /// The premises that it has not asked for yet.
    next_premise: u32,
    end: u32,
    next_waiting: u32,
}

const NONE: u32 = u32::MAX;

struct Search<'a> {
    afa: &'a StoredRules,
    by_head: Grouped<u32>,
    word: &'a [bool],
    effort: &'a Effort,
    ids: FxHashMap<(AfaState, u32), u32>,
    goals: Vec<Goal>,
    tries: Vec<Try>,
    ready: Vec<u32>,
}

impl Search<'_> {
    fn run(mut self, initial: AfaState) -> Result<bool, Stop> {
        let root = self.ask(initial, 0)?;
        while let Some(id) = self.ready.pop().filter(|_| !self.goals[root].holds) {
            self.effort.spend(8)?;
            let Try { goal, next_premise, end, .. } = self.tries[id as usize];
            if next_premise == end {
                self.prove(goal);
                continue;
            }
            self.tries[id as usize].next_premise += 1;
            let (state, step) = self.afa.premises[next_premise as usize];
            let Some(position) = self.goals[goal as usize].position.checked_add_signed(step.into()) else { continue };
            let premise = self.ask(state, position)?;
            match &mut self.goals[premise] {
                Goal { holds: true, .. } => self.ready.push(id),
                Goal { waiting, .. } => self.tries[id as usize].next_waiting = std::mem::replace(waiting, id),
            }
        }
        Ok(self.goals[root].holds)
    }

    fn symbol(&self, position: u32) -> Option<Symbol> {
        match (position as usize).checked_sub(1) {
            None => Some(Symbol::LeftAnchor),
            Some(index) if index == self.word.len() => Some(Symbol::RightAnchor),
            Some(index) => self.word.get(index).copied().map(Symbol::Bit),
        }
    }

    /// Finds the goal, and starts to try its rules if it is new.
    fn ask(&mut self, state: AfaState, position: u32) -> Result<usize, Stop> {
        let goal = *self.ids.entry((state, position)).or_insert(self.goals.len() as u32);
        if goal as usize == self.goals.len() {
            let rules = if (state as usize) < self.by_head.groups() { &self.by_head[state as usize] } else { &[] };
            let size = (self.goals.len() + self.tries.len() + rules.len()) as u64;
            if size >= NONE.into() {
                return Err(Stop::TooLarge { what: "the number of goals and tries", size, limit: NONE.into() });
            }
            self.effort.reserve(4 * size_of::<Goal>() + 2 * size_of::<Try>() * rules.len())?;
            self.goals.push(Goal { position, holds: false, waiting: NONE });
            let symbol = self.symbol(position);
            // In reverse, so that the first rule is tried first.
            for &rule in rules.iter().rev().filter(|&&rule| Some(self.afa.rules[rule as usize].symbol) == symbol) {
                let Range { start, end } = self.afa.premises(rule as usize);
                self.ready.push(self.tries.len() as u32);
                self.tries.push(Try { goal, next_premise: start as u32, end: end as u32, next_waiting: NONE });
            }
        }
        Ok(goal as usize)
    }

    fn prove(&mut self, goal: u32) {
        let goal = &mut self.goals[goal as usize];
        goal.holds = true;
        let mut id = std::mem::replace(&mut goal.waiting, NONE);
        while id != NONE {
            self.ready.push(id);
            id = self.tries[id as usize].next_waiting;
        }
    }
}
