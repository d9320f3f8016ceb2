//! R and N as one sparse bit set.

use crate::bits::Block;
use crate::inclusion::antichain::bags::relations::Run;
use crate::inclusion::antichain::bags::slots::{Node, Slot, Slots};

/// 64 neighbouring rows of R or of N.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Band(u32);

impl Band {
    /// Set for R, so that N sorts first and a dead state is noticed early.
    const EXISTING: u32 = 1 << 31;

    pub fn is_forbidden(self) -> bool {
        self.0 & Self::EXISTING == 0
    }

    /// The node that names row `bit`.
    pub fn node(self, bit: u32) -> Node {
        (self.0 & !Self::EXISTING) * 64 + bit
    }

    /// The rows of N with the same names.
    pub fn forbidden(self) -> Self {
        Self(self.0 & !Self::EXISTING)
    }

    /// The bit of the row that `node` names, if it is in this band.
    pub fn bit_of(self, node: Node) -> u64 {
        u64::from(self.node(0) / 64 == node / 64) << (node % 64)
    }
}

/// Some rows of a band have spread to a node, or to a point of a junction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Runs<At = Node> {
    pub band: Band,
    pub at: At,
    pub rows: u64,
}

impl<At> Runs<At> {
    pub fn at<Other>(self, at: Other) -> Runs<Other> {
        Runs { band: self.band, at, rows: self.rows }
    }
}

impl Runs {
    pub fn existing(from: Node, to: Node) -> Self {
        Self { band: Band((from / 64) | Band::EXISTING), at: to, rows: 1 << (from % 64) }
    }

    pub fn forbidden(from: Node, to: Node) -> Self {
        Self { band: Band(to / 64), at: from, rows: 1 << (to % 64) }
    }

    /// Whether a forbidden run has been completed.
    pub fn is_contradiction(self) -> bool {
        self.band.is_forbidden() && self.rows & self.band.bit_of(self.at) != 0
    }

    /// Adds the runs to a set that is yet to be normalised. A run from a node to itself says nothing.
    pub fn add_to(self, set: &mut Vec<Block>) {
        let bits = self.rows & !self.band.bit_of(self.at);
        if bits != 0 {
            set.push(Block { key: u64::from(self.band.0) << 32 | u64::from(self.at), bits });
        }
    }

    pub fn moved(self, slots: Slots, place: impl Fn(Slot) -> Slot) -> Self {
        let band = Band(self.band.0 & Band::EXISTING | (slots.moved(self.band.node(0), &place) / 64));
        Self { band, at: slots.moved(self.at, place), rows: self.rows }
    }
}

impl From<Run> for Runs {
    fn from(run: Run) -> Self {
        if run.is_forbidden { Self::forbidden(run.from, run.to) } else { Self::existing(run.from, run.to) }
    }
}

impl From<&Block> for Runs {
    fn from(block: &Block) -> Self {
        Self { band: Band((block.key >> 32) as u32), at: block.key as Node, rows: block.bits }
    }
}
