//! Successors that were worked out before.
//!
//! One word leads the right side to one set, but may lead the left side to thousands of states, and the search expands
//! each of them with that set.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::super::leaves::Leaves;
use super::post::Post;
use crate::bits::Block;
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::term::{Guard, Letter, Oracle};

/// With fewer left states a set seldom comes back, and a smaller set is as quickly expanded as looked up.
const MIN_LEFT_STATES: usize = 32;
const MIN_MEMBERS: u32 = 8;

/// Past this, nothing more is remembered.
const MAX_BYTES: usize = 32 << 20;

/// A set or a step, apart from its blocks.
const ENTRY_BYTES: usize = 96;

struct Known {
    set: Range<usize>,
    survives: Guard,
    accepts: Option<Guard>,
}

/// Stands in for [`Post`].
pub(super) struct Memo<'a> {
    post: Post<'a>,
    effort: &'a Effort,
    is_on: bool,
    /// Of sets with one hash, only the first is remembered.
    sets: FxHashMap<u64, Known>,
    /// Ranges of `outcomes`.
    steps: FxHashMap<(u64, Letter, Guard), Range<usize>>,
    outcomes: Vec<(Range<usize>, Guard)>,
    blocks: Vec<Block>,
    bytes: usize,
    /// The hash of the current set, if it is remembered.
    current: Option<u64>,
    is_loaded: bool,
}

impl<'a> Memo<'a> {
    pub fn new(post: Post<'a>, left_states: usize, effort: &'a Effort) -> Self {
        let is_on = left_states >= MIN_LEFT_STATES && effort.uses(Technique::KnownSuccessors);
        let (sets, steps, outcomes, blocks, bytes, current) = Default::default();
        Self { post, effort, is_on, sets, steps, outcomes, blocks, bytes, current, is_loaded: false }
    }

    pub fn load(&mut self, set: &[Block], oracle: &mut Oracle) -> Result<Guard, Stop> {
        (self.current, self.is_loaded) = (None, true);
        if !self.is_on || set.iter().map(|block| block.bits.count_ones()).sum::<u32>() < MIN_MEMBERS {
            return self.post.load(set, oracle);
        }
        self.effort.spend(8 + set.len())?;
        let hash = set.iter().fold(0, |hash, block| FxBuildHasher.hash_one((hash, block.key, block.bits)));
        match self.sets.get(&hash) {
            Some(known) if self.blocks[known.set.clone()] == *set => {
                (self.current, self.is_loaded) = (Some(hash), false);
                Ok(known.survives)
            }
            None if self.bytes < MAX_BYTES => {
                let survives = self.post.load(set, oracle)?;
                let set = self.keep(set)?;
                self.sets.insert(hash, Known { set, survives, accepts: None });
                self.current = Some(hash);
                Ok(survives)
            }
            _ => self.post.load(set, oracle),
        }
    }

    pub fn accepts(&mut self, oracle: &mut Oracle) -> Result<Guard, Stop> {
        let Some(hash) = self.current else { return Ok(self.post.accepts(oracle)) };
        if let Some(accepts) = self.sets[&hash].accepts {
            return Ok(accepts);
        }
        let accepts = self.loaded(hash, oracle)?.accepts(oracle);
        self.sets.entry(hash).and_modify(|known| known.accepts = Some(accepts));
        Ok(accepts)
    }

    pub fn step(&mut self, letter: Letter, known: Guard, oracle: &mut Oracle, leaves: &mut Leaves) -> Result<(), Stop> {
        let Some(hash) = self.current else { return self.post.step(letter, known, oracle, leaves) };
        if let Some(outcomes) = self.steps.get(&(hash, letter, known)) {
            self.effort.count(Counter::SuccessorsReused, 1);
            leaves.clear();
            let mut outcomes = self.outcomes[outcomes.clone()].iter();
            return outcomes.try_for_each(|(set, guard)| leaves.push(&self.blocks[set.clone()], *guard, self.effort));
        }
        self.loaded(hash, oracle)?.step(letter, known, oracle, leaves)?;
        if self.bytes < MAX_BYTES {
            let first = self.outcomes.len();
            for (set, guard) in leaves.iter() {
                let set = self.keep(set)?;
                self.outcomes.push((set, guard));
            }
            // For the entry itself, which may have no outcome.
            self.keep(&[])?;
            self.steps.insert((hash, letter, known), first..self.outcomes.len());
        }
        Ok(())
    }

    fn loaded(&mut self, hash: u64, oracle: &mut Oracle) -> Result<&mut Post<'a>, Stop> {
        if !std::mem::replace(&mut self.is_loaded, true) {
            self.post.load(&self.blocks[self.sets[&hash].set.clone()], oracle)?;
        }
        Ok(&mut self.post)
    }

    fn keep(&mut self, set: &[Block]) -> Result<Range<usize>, Stop> {
        self.bytes += ENTRY_BYTES + size_of_val(set);
        self.effort.reserve(ENTRY_BYTES)?;
        self.effort.make_room(&mut self.blocks, set.len())?;
        self.blocks.extend_from_slice(set);
        Ok(self.blocks.len() - set.len()..self.blocks.len())
    }
}
