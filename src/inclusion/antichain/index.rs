//! A tree over signatures that narrows a search for subsets or supersets to a few candidates.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use crate::bits::{Block, ones};

/// A set folded into 256 bits, exactly if it is that small. A subset has a subset as its signature.
#[derive(Clone, Copy)]
pub(super) struct Signature([u64; 4]);

impl Signature {
    pub fn of(set: &[Block]) -> Self {
        let mut words = [0; 4];
        for block in set {
            let hash = (block.key >> 2).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            words[((block.key ^ hash >> 62) & 3) as usize] |= block.bits.rotate_left((hash >> 56) as u32);
        }
        Self(words)
    }

    fn is_within(&self, other: &Self) -> bool {
        (0..4).fold(0, |extra, word| extra | self.0[word] & !other.0[word]) == 0
    }

    fn has(&self, bit: u8) -> bool {
        self.0[usize::from(bit / 64)] >> (bit % 64) & 1 == 1
    }
}

/// A leaf is split when its size reaches a multiple of this.
const LEAF_SIZE: usize = 24;

/// Most keys have one state.
type Entries = SmallVec<[(Signature, u32); 1]>;

/// The child with the bit follows the child without it.
#[derive(Clone, Copy)]
struct Fork {
    bit: u8,
    without: NonZeroU32,
}

impl Fork {
    fn child(self, with_bit: bool) -> usize {
        self.without.get() as usize + usize::from(with_bit)
    }
}

/// Every signature below a node lies between its two bounds.
struct Node {
    common: Signature,
    any: Signature,
    /// Only a leaf has any.
    entries: Entries,
}

impl Node {
    fn leaf(entries: Entries) -> Self {
        let mut node = Self { common: Signature([u64::MAX; 4]), any: Signature([0; 4]), entries: Entries::new() };
        entries.iter().for_each(|(signature, _)| node.widen(signature));
        Self { entries, ..node }
    }

    fn widen(&mut self, signature: &Signature) {
        for word in 0..4 {
            self.common.0[word] &= signature.0[word];
            self.any.0[word] |= signature.0[word];
        }
    }
}

/// Many trees in one vector; a tree is named by its root.
pub(super) struct Forest {
    nodes: Vec<Node>,
    /// By node, up to the last fork. Apart from the nodes they fit the cache, so the way down waits for no node.
    forks: Vec<Option<Fork>>,
    pending: Vec<usize>,
    /// Nodes and signatures looked at or ruled out, for the caller to take.
    pub work: usize,
}

impl Forest {
    pub fn with_capacity(trees: usize) -> Self {
        Self { nodes: Vec::with_capacity(trees), forks: Vec::new(), pending: Vec::new(), work: 0 }
    }

    pub fn plant(&mut self) -> usize {
        self.nodes.push(Node::leaf(Entries::new()));
        self.nodes.len() - 1
    }

    /// Offers each entry that may be a subset of `query`, until `accept` takes one.
    pub fn any_below<E>(
        &mut self,
        root: usize,
        query: &Signature,
        mut accept: impl FnMut(u32) -> Result<bool, E>,
    ) -> Result<bool, E> {
        self.pending.clear();
        let mut next = Some(root);
        while let Some(index) = next.take().or_else(|| self.pending.pop()) {
            self.work += 2;
            match (self.fork(index), &self.nodes[index]) {
                (_, node) if !node.common.is_within(query) => {}
                (Some(fork), _) if !query.has(fork.bit) => (self.work, next) = (self.work + 2, Some(fork.child(false))),
                (Some(fork), _) => {
                    self.pending.push(fork.child(false));
                    next = Some(fork.child(true));
                }
                (None, Node { entries, .. }) => {
                    self.work += entries.len();
                    for (signature, entry) in entries {
                        if signature.is_within(query) && accept(*entry)? {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }

    /// Offers each entry that may be a superset of `query`, and removes those that `accept` takes.
    pub fn remove_above<E>(
        &mut self,
        root: usize,
        query: &Signature,
        mut accept: impl FnMut(u32) -> Result<bool, E>,
    ) -> Result<(), E> {
        self.pending.clear();
        let mut next = Some(root);
        while let Some(index) = next.take().or_else(|| self.pending.pop()) {
            self.work += 2;
            match (self.fork(index), &mut self.nodes[index]) {
                (_, node) if !query.is_within(&node.any) => {}
                (Some(fork), _) if query.has(fork.bit) => (self.work, next) = (self.work + 2, Some(fork.child(true))),
                (Some(fork), _) => {
                    self.pending.push(fork.child(false));
                    next = Some(fork.child(true));
                }
                (None, Node { entries, .. }) => {
                    self.work += entries.len();
                    for place in (0..entries.len()).rev() {
                        if query.is_within(&entries[place].0) && accept(entries[place].1)? {
                            entries.swap_remove(place);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether a leaf was split.
    pub fn insert(&mut self, root: usize, signature: Signature, entry: u32, may_split: bool) -> bool {
        let mut index = root;
        while let Some(fork) = self.fork(index) {
            self.nodes[index].widen(&signature);
            index = fork.child(signature.has(fork.bit));
        }
        let leaf = &mut self.nodes[index];
        leaf.widen(&signature);
        leaf.entries.push((signature, entry));
        may_split && leaf.entries.len().is_multiple_of(LEAF_SIZE) && self.split(index)
    }

    fn fork(&self, node: usize) -> Option<Fork> {
        self.forks.get(node).copied().flatten()
    }

    /// False if no bit tells its entries apart.
    #[inline(never)]
    fn split(&mut self, leaf: usize) -> bool {
        let first_free = u32::try_from(self.nodes.len()).ok().and_then(NonZeroU32::new);
        let Some((bit, without)) = most_even_bit(&self.nodes[leaf]).zip(first_free) else { return false };
        self.forks.resize(self.nodes.len(), None);
        self.forks[leaf] = Some(Fork { bit, without });
        let (mut with, mut without) = (Entries::new(), std::mem::take(&mut self.nodes[leaf].entries));
        with.extend(without.iter().copied().filter(|(signature, _)| signature.has(bit)));
        without.retain(|(signature, _)| !signature.has(bit));
        self.nodes.extend([Node::leaf(without), Node::leaf(with)]);
        true
    }
}

fn most_even_bit(Node { common, any, entries }: &Node) -> Option<u8> {
    // How far the best is from half of the entries. A bit that all have, or none, is this far.
    let (mut best, mut least_gap) = (None, entries.len());
    for word in 0..4 {
        let (varying, mut counts) = (any.0[word] & !common.0[word], [0; 64]);
        for (signature, _) in entries {
            ones(signature.0[word] & varying).for_each(|bit| counts[bit as usize] += 1);
        }
        for bit in ones(varying) {
            let gap = entries.len().abs_diff(2 * counts[bit as usize]);
            if gap < least_gap {
                (best, least_gap) = (Some(64 * word as u8 + bit as u8), gap);
            }
        }
    }
    best
}
