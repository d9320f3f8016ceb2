//! The places of a bag, and the nodes of the right automaton at them.

use crate::automaton::State;

/// A place for one open vertex.
pub(super) type Slot = u32;

/// Slot 0 holds no vertex. Its node for a state is the hub before that state, and its node for the end is the goal.
pub(super) const HUBS: Slot = 0;

/// A right state at a slot: the slot in the high bits, the state in the low ones.
pub(super) type Node = u32;

/// The slots of a bag, in order: the hubs, the nominals, the anchor of the open body, the current vertex, the next one.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    nominals: u32,
    /// A slot has `1 << shift` nodes, which is a multiple of 64.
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

    /// Where `slot` is after a step, when the next vertex has become the current one.
    pub fn after_step(self, slot: Slot) -> Slot {
        if slot == self.next() { self.current() } else { slot }
    }

    /// Where a summary's `slot` is for the state that uses it: the body runs from the current vertex to the next.
    pub fn for_caller(self, slot: Slot) -> Slot {
        slot + Slot::from(slot == self.anchor() || slot == self.current())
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

    pub fn moved(self, node: Node, place: impl Fn(Slot) -> Slot) -> Node {
        self.node(place(self.slot_of(node)), self.state_of(node))
    }
}
