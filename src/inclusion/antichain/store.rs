//! The visited search states: for each key, an antichain of sets under inclusion.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::index::{Forest, Signature};
use crate::bits::{Block, is_subset};
use crate::effort::{Counter, Effort, Stop, Technique};

/// States are numbered in the order of their insertion.
pub(super) type StateId = u32;

/// A state's share of the index, its place in the queue and its back pointer.
const STATE_BYTES: usize = 256;

/// The tables start with room for so many states, so that those of a small claim never grow. With one more, a hash
/// table would double, and pass the 1 KiB up to which glibc allocates quickly.
pub(super) const FEW_STATES: usize = 7;

/// From this size on, equal sets are stored once.
const LARGE_SET_BLOCKS: usize = 8;

/// How two states with one key compare apart from their sets.
#[derive(Clone, Copy)]
pub(super) enum Question {
    /// Is this stored state at least as free as the new one?
    Covers(StateId),
    /// Is the new state at least as free as this stored one?
    IsCovered(StateId),
}

pub(super) struct Antichains<'a, Key> {
    effort: &'a Effort,
    roots: FxHashMap<Key, usize>,
    forest: Forest,
    sets: Sets,
    is_retired: Vec<bool>,
}

struct Sets {
    blocks: Vec<Block>,
    /// By state.
    places: Vec<Range<usize>>,
    /// A state for each large set, by the set's hash. States of different keys often have the same.
    large: FxHashMap<u64, StateId>,
}

impl Sets {
    fn get(&self, id: StateId) -> &[Block] {
        &self.blocks[self.places[id as usize].clone()]
    }

    fn push(&mut self, set: &[Block], effort: &Effort) -> Result<(), Stop> {
        if set.len() >= LARGE_SET_BLOCKS {
            let hash = set.iter().fold(0, |hash, block| FxBuildHasher.hash_one((hash, block.key, block.bits)));
            let twin = *self.large.entry(hash).or_insert(self.places.len() as StateId);
            if let Some(place) = self.places.get(twin as usize).filter(|_| self.get(twin) == set) {
                self.places.push(place.clone());
                return Ok(());
            }
        }
        effort.make_room(&mut self.blocks, set.len())?;
        self.places.push(self.blocks.len()..self.blocks.len() + set.len());
        self.blocks.extend_from_slice(set);
        Ok(())
    }
}

impl<'a, Key: Eq + Hash> Antichains<'a, Key> {
    pub fn new(effort: &'a Effort) -> Self {
        let (blocks, places) = (Vec::with_capacity(4 * FEW_STATES), Vec::with_capacity(2 * FEW_STATES));
        Self {
            effort,
            roots: FxHashMap::with_capacity_and_hasher(FEW_STATES, FxBuildHasher),
            forest: Forest::with_capacity(FEW_STATES),
            sets: Sets { blocks, places, large: FxHashMap::default() },
            is_retired: Vec::with_capacity(2 * FEW_STATES),
        }
    }

    pub fn set(&self, id: StateId) -> &[Block] {
        self.sets.get(id)
    }

    /// Whether a later state covers this one, which then need not be expanded.
    pub fn is_retired(&self, id: StateId) -> bool {
        self.is_retired[id as usize]
    }

    /// Stores a state unless one with a subset covers it, and retires those that it covers.
    pub fn insert(
        &mut self,
        key: Key,
        set: &[Block],
        mut ask: impl FnMut(Question) -> Result<bool, Stop>,
    ) -> Result<Option<StateId>, Stop> {
        let Self { effort, roots, forest, sets, is_retired } = self;
        effort.spend(8 + set.len() + std::mem::take(&mut forest.work))?;
        let root = *roots.entry(key).or_insert_with(|| forest.plant());
        let signature = Signature::of(set);
        let subsuming = effort.uses(Technique::Subsumption);
        let is_below = |small: &[Block], large: &[Block]| {
            effort.spend(4).map(|()| if subsuming { is_subset(small, large) } else { small == large })
        };
        if forest.any_below(root, &signature, |old| Ok(is_below(sets.get(old), set)? && ask(Question::Covers(old))?))? {
            effort.count(Counter::Subsumed, 1);
            return Ok(None);
        }
        forest.remove_above(root, &signature, |old| {
            is_retired[old as usize] = is_below(set, sets.get(old))? && ask(Question::IsCovered(old))?;
            Ok(is_retired[old as usize])
        })?;

        effort.reserve(STATE_BYTES)?;
        sets.push(set, effort)?;
        effort.count(Counter::SearchStates, 1);
        let id = is_retired.len() as StateId;
        if forest.insert(root, signature, id, effort.uses(Technique::AntichainIndex)) {
            effort.count(Counter::IndexSplits, 1);
        }
        is_retired.push(false);
        Ok(Some(id))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::normalise;

    #[test]
    fn the_index_keeps_exactly_the_minimal_sets() {
        let mut rng = fastrand::Rng::with_seed(7);
        let effort = Effort::unlimited();
        let mut antichains = Antichains::new(&effort);
        let mut stored: Vec<Vec<Block>> = Vec::new();
        for _ in 0..2000 {
            let mut set = (0..rng.usize(4..9)).map(|_| Block::of_member(37 * rng.u32(..30))).collect();
            normalise(&mut set);
            let is_new = !stored.iter().any(|old| is_subset(old, &set));
            assert_eq!(antichains.insert((), &set, |_| Ok(true)).unwrap().is_some(), is_new);
            stored.extend(is_new.then_some(set));
        }
        assert!(stored.len() > 500);
        for (id, set) in stored.iter().enumerate() {
            let is_covered = stored[id + 1..].iter().any(|later| is_subset(later, set));
            assert_eq!(antichains.is_retired(id as StateId), is_covered);
        }
    }
}
