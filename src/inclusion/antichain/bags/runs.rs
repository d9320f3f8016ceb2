//! The relations R and N of a search state, as one sparse bit set.
//!
//! A node is a right state at one slot of the bag. R holds the runs that exist in the part of the structure read so
//! far, and N the runs that must not exist in the whole. Both are stored as *rows* that spread forwards through the
//! structure: a row of R is named by the node where its runs start, and a row of N by the node that they must not reach.
//! A block says which of 64 neighbouring rows have spread to one node, so one step moves 64 rows at once.

use crate::automaton::State;
use crate::bits::{Block, normalise};

pub(super) type Slot = u32;

/// Slot 0 holds no vertex. Its node for a state is the hub before that state, and its node for the end is the goal.
pub(super) const HUBS: Slot = 0;

/// The slot in the high bits, the state in the low ones.
pub(super) type Node = u32;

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

/// Some rows of a band have spread to a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Runs {
    pub band: Band,
    pub at: Node,
    pub rows: u64,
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
}

impl From<&Block> for Runs {
    fn from(block: &Block) -> Self {
        Self { band: Band((block.key >> 32) as u32), at: block.key as Node, rows: block.bits }
    }
}

/// The slots of a bag, in order: the hubs, the nominals, the anchor of the open loop, the current vertex, the next one.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    nominals: u32,
    /// A slot has `1 << shift` nodes, and so a whole number of bands.
    shift: u32,
}

impl Slots {
    pub fn new(nominals: usize, states: usize) -> Self {
        Self { nominals: nominals as u32, shift: states.next_power_of_two().trailing_zeros().max(6) }
    }

    pub fn nodes(self) -> u64 {
        u64::from(self.next() + 1) << self.shift
    }

    pub fn nominal(self, index: usize) -> Slot {
        1 + index as Slot
    }

    pub fn nominals(self) -> std::ops::Range<Slot> {
        1..self.anchor()
    }

    pub fn anchor(self) -> Slot {
        self.nominals + 1
    }

    pub fn current(self) -> Slot {
        self.nominals + 2
    }

    pub fn next(self) -> Slot {
        self.nominals + 3
    }

    pub fn node(self, slot: Slot, state: State) -> Node {
        slot << self.shift | state
    }

    pub fn slot_of(self, node: Node) -> Slot {
        node >> self.shift
    }

    pub fn state_of(self, node: Node) -> State {
        node & ((1 << self.shift) - 1)
    }

    pub fn moved(self, runs: Runs, place: impl Fn(Slot) -> Slot) -> Runs {
        let moved = |node| self.node(place(self.slot_of(node)), self.state_of(node));
        let band = Band(runs.band.0 & Band::EXISTING | (moved(runs.band.node(0)) / 64));
        Runs { band, at: moved(runs.at), rows: runs.rows }
    }

    /// Adds `set` to `out` with its slots renamed. False if that completes a forbidden run.
    pub fn add_moved(self, set: &[Block], place: impl Fn(Slot) -> Slot, out: &mut Vec<Block>) -> bool {
        let is_alive = set.iter().map(|block| self.moved(block.into(), &place)).all(|runs| {
            runs.add_to(out);
            !runs.is_contradiction()
        });
        normalise(out);
        is_alive
    }
}
