//! Sets of nodes and pairs, each stored once, so that equal sets have equal numbers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::automaton::{BodyId, State};
use crate::bits::{Block, normalise};
use crate::effort::{Effort, Stop};
use crate::inclusion::antichain::bags::slots::{Node, Slot, Slots};

/// A set's entry and its share of the hash table; about the same for a pair.
const ENTRY_BYTES: usize = 128;

/// A node or a pair. Nodes sort first. Whether a pair is a fork or a join follows from where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Item(u32);

impl Item {
    const PAIR: u32 = 1 << 31;

    pub fn node(node: Node) -> Self {
        Self(node)
    }

    pub fn is_pair(self) -> bool {
        self.0 & Self::PAIR != 0
    }
}

/// The items of one set belong to one body of the right automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(0);
}

/// An intersection and the state after it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Meet {
    pub bodies: BodyId,
    pub to: State,
}

/// One set, not empty, for each branch.
pub(super) type Pair = (Meet, [Set; 2]);

pub(super) enum Shape {
    Node(Node),
    Pair(Pair),
}

/// Slots as bits, modulo 64.
pub(super) fn slot_bit(slot: Slot) -> u64 {
    1 << (slot % 64)
}

#[derive(Default)]
struct Entry {
    /// Sorted.
    items: Rc<[Item]>,
    /// The nodes at any depth, and their slots.
    nodes: Box<[Block]>,
    slots: u64,
}

pub(super) struct Sets<'a> {
    slots: Slots,
    pub effort: &'a Effort,
    entries: Vec<Entry>,
    set_of: FxHashMap<Rc<[Item]>, Set>,
    pairs: Vec<Pair>,
    item_of: FxHashMap<Pair, Item>,
}

impl<'a> Sets<'a> {
    pub fn new(slots: Slots, effort: &'a Effort) -> Self {
        let (set_of, pairs, item_of) = Default::default();
        Self { slots, effort, entries: vec![Entry::default()], set_of, pairs, item_of }
    }

    pub fn items(&self, set: Set) -> &Rc<[Item]> {
        &self.entries[set.0 as usize].items
    }

    /// The nodes in the set and, at any depth, in its pairs.
    pub fn nodes(&self, set: Set) -> &[Block] {
        &self.entries[set.0 as usize].nodes
    }

    pub fn has_pairs(&self, set: Set) -> bool {
        self.items(set).last().is_some_and(|item| item.is_pair())
    }

    pub fn contains(&self, set: Set, item: Item) -> bool {
        self.items(set).binary_search(&item).is_ok()
    }

    pub fn shape(&self, item: Item) -> Shape {
        if item.is_pair() { Shape::Pair(self.pairs[(item.0 & !Item::PAIR) as usize]) } else { Shape::Node(item.0) }
    }

    pub fn as_pair(&self, item: Item) -> Option<Pair> {
        match self.shape(item) {
            Shape::Node(_) => None,
            Shape::Pair(pair) => Some(pair),
        }
    }

    /// That of a node, or the one after a pair.
    pub fn state(&self, item: Item) -> State {
        match self.shape(item) {
            Shape::Node(node) => self.slots.state_of(node),
            Shape::Pair((meet, _)) => meet.to,
        }
    }

    /// The [`slot_bit`]s of all nodes, at any depth.
    pub fn slots(&self, set: Set) -> u64 {
        self.entries[set.0 as usize].slots
    }

    pub fn slots_of_item(&self, item: Item) -> u64 {
        match self.shape(item) {
            Shape::Node(node) => slot_bit(self.slots.slot_of(node)),
            Shape::Pair((_, [first, second])) => self.slots(first) | self.slots(second),
        }
    }

    pub fn pair(&mut self, pair: Pair) -> Result<Item, Stop> {
        self.effort.spend(6)?;
        if let Some(&item) = self.item_of.get(&pair) {
            return Ok(item);
        }
        self.reserve(self.pairs.len(), 0)?;
        let item = Item(self.pairs.len() as u32 | Item::PAIR);
        self.pairs.push(pair);
        self.item_of.insert(pair, item);
        Ok(item)
    }

    /// The items are sorted and distinct.
    pub fn intern(&mut self, items: &[Item]) -> Result<Set, Stop> {
        if items.is_empty() {
            return Ok(Set::EMPTY);
        }
        self.effort.spend(8 + items.len())?;
        if let Some(&set) = self.set_of.get(items) {
            return Ok(set);
        }
        let (mut nodes, mut slots) = (Vec::new(), 0);
        for &item in items {
            slots |= self.slots_of_item(item);
            match self.shape(item) {
                Shape::Node(node) => nodes.push(Block::of_member(node)),
                Shape::Pair((_, sides)) => sides.iter().for_each(|&side| nodes.extend_from_slice(self.nodes(side))),
            }
        }
        self.effort.spend(60 + 4 * nodes.len())?;
        normalise(&mut nodes);
        self.reserve(self.entries.len(), size_of_val(items) + size_of_val(&nodes[..]))?;
        let (set, items) = (Set(self.entries.len() as u32), Rc::from(items));
        self.set_of.insert(Rc::clone(&items), set);
        self.entries.push(Entry { items, nodes: nodes.into(), slots });
        Ok(set)
    }

    fn reserve(&self, count: usize, bytes: usize) -> Result<(), Stop> {
        let (size, limit) = (count as u64 + 1, u64::from(Item::PAIR));
        if size > limit {
            return Err(Stop::TooLarge { what: "the number of runs inside intersections", size, limit });
        }
        self.effort.reserve(ENTRY_BYTES + bytes)
    }
}
