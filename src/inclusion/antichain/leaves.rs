//! The outcomes of one step, one for each way to choose the tests and loop bits of a vertex.

use std::ops::Range;

use crate::bits::{Block, is_subset};
use crate::effort::{Effort, HighWater, Stop};
use crate::term::Guard;

/// The first leaves have the most switches off, and the antichain catches what they miss.
const MAX_COMPARED: usize = 256;

#[derive(Default)]
pub(super) struct Leaves {
    blocks: Vec<Block>,
    /// A set, and the guard that the vertex must satisfy to give it.
    leaves: Vec<(Range<usize>, Guard)>,
    memory: HighWater,
}

impl Leaves {
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.leaves.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.leaves.is_empty()
    }

    pub fn push(&mut self, set: &[Block], guard: Guard, effort: &Effort) -> Result<(), Stop> {
        self.leaves.push((self.blocks.len()..self.blocks.len() + set.len(), guard));
        self.blocks.extend_from_slice(set);
        self.memory.raise(size_of_val(&self.blocks[..]) + size_of_val(&self.leaves[..]), effort)
    }

    /// Further choices only add to a set, so a branch is pointless once a leaf lies within what it has so far.
    pub fn cover(&self, set: &[Block], effort: &Effort) -> Result<bool, Stop> {
        effort.spend(4 * self.leaves.len().min(MAX_COMPARED))?;
        Ok(self.iter().take(MAX_COMPARED).any(|(leaf, _)| is_subset(leaf, set)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Block], Guard)> {
        self.leaves.iter().map(|(range, guard)| (&self.blocks[range.clone()], *guard))
    }
}
