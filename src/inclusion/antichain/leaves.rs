//! The outcomes of one step, one for each way to choose the tests and loop bits of a vertex.

use std::ops::Range;

use crate::bits::{Block, is_subset};
use crate::effort::{Effort, HighWater, Stop};
use crate::term::Guard;

/// The first leaves have the most switches off, and the antichain catches what they miss.
const MAX_COMPARED: usize = 256;

/// Sets, each with a note: at least the guard that the vertex must satisfy to give it.
pub(super) struct Leaves<Note = Guard> {
    blocks: Vec<Block>,
    leaves: Vec<(Range<usize>, Note)>,
    memory: HighWater,
}

impl<Note> Default for Leaves<Note> {
    fn default() -> Self {
        Self { blocks: Vec::new(), leaves: Vec::new(), memory: HighWater::default() }
    }
}

impl<Note: Clone> Leaves<Note> {
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.leaves.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.leaves.is_empty()
    }

    pub fn push(&mut self, set: &[Block], note: Note, effort: &Effort) -> Result<(), Stop> {
        self.leaves.push((self.blocks.len()..self.blocks.len() + set.len(), note));
        self.blocks.extend_from_slice(set);
        self.memory.raise(size_of_val(&self.blocks[..]) + size_of_val(&self.leaves[..]), effort)
    }

    /// Further choices only add to a set, so a branch is pointless once a leaf lies within what it has so far.
    pub fn cover(&self, set: &[Block], effort: &Effort) -> Result<bool, Stop> {
        self.cover_if(set, effort, |_| Ok(true))
    }

    /// The same, where the leaf's note has a say too.
    pub fn cover_if(
        &self,
        set: &[Block],
        effort: &Effort,
        mut agrees: impl FnMut(&Note) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        effort.spend(4 * self.leaves.len().min(MAX_COMPARED))?;
        for (range, note) in self.leaves.iter().take(MAX_COMPARED) {
            if is_subset(&self.blocks[range.clone()], set) && agrees(note)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Block], Note)> {
        self.leaves.iter().map(|(range, note)| (&self.blocks[range.clone()], note.clone()))
    }
}
