//! Charges the reading of a long statement to its claim.

use crate::effort::{Effort, Stop};

/// Shorter statements are never stopped, so a tight limit cannot hide their errors.
const CHUNK: usize = 4096;

/// For a token and its tree node, or for a tree node and its term.
const ITEM_WORK: usize = 16;
const ITEM_BYTES: usize = 48;

pub(crate) struct Meter<'a> {
    effort: &'a Effort,
    unpaid: usize,
}

impl<'a> Meter<'a> {
    pub fn new(effort: &'a Effort) -> Self {
        Self { effort, unpaid: 0 }
    }

    #[inline]
    pub fn count(&mut self, items: usize) -> Result<(), Stop> {
        self.unpaid += items;
        if self.unpaid < CHUNK {
            return Ok(());
        }
        let items = std::mem::take(&mut self.unpaid);
        self.effort.spend(items * ITEM_WORK)?;
        self.effort.reserve(items * ITEM_BYTES)
    }
}
