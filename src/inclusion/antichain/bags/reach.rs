//! Which right states can reach which, on any structure. A forbidden run that no structure has need not be stored.

use rustc_hash::FxHashMap;

use crate::afa::FactoredAfa;
use crate::automaton::State;
use crate::bits::{Block, word_at};
use crate::effort::{Effort, Stop};

pub(super) struct Reach<'a> {
    right: &'a FactoredAfa,
    effort: &'a Effort,
    known: FxHashMap<State, Vec<Block>>,
    /// All zero between uses.
    dense: Vec<u64>,
}

impl<'a> Reach<'a> {
    pub fn new(right: &'a FactoredAfa, effort: &'a Effort) -> Self {
        Self { right, effort, known: FxHashMap::default(), dense: Vec::new() }
    }

    /// Those of the 64 states from `first` on that `from` can reach.
    pub fn among(&mut self, from: State, first: State) -> Result<u64, Stop> {
        if let Some(set) = self.known.get(&from) {
            return Ok(word_at(set, u64::from(first / 64)));
        }
        let set = self.explore(from)?;
        Ok(word_at(self.known.entry(from).or_insert(set), u64::from(first / 64)))
    }

    fn explore(&mut self, from: State) -> Result<Vec<Block>, Stop> {
        self.dense.resize(self.right.states().div_ceil(64), 0);
        let (mut set, mut pending) = (Vec::new(), vec![from]);
        while let Some(state) = pending.pop() {
            self.effort.spend(2)?;
            let block = Block::of_member(state);
            let word = &mut self.dense[block.key as usize];
            if *word & block.bits == 0 {
                set.extend((*word == 0).then_some(block));
                *word |= block.bits;
                pending.extend(self.right.rules_from(state).iter().map(|rule| rule.to));
            }
        }
        set.sort_unstable();
        set.iter_mut().for_each(|block| block.bits = std::mem::take(&mut self.dense[block.key as usize]));
        self.effort.reserve(64 + size_of_val(&set[..]))?;
        Ok(set)
    }
}
