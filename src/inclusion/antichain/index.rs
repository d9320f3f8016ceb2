//! A tree over signatures that narrows a search for subsets or supersets to a few candidates.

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

    fn has(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }
}

/// A leaf is split when its size reaches a multiple of this.
const LEAF_SIZE: usize = 24;

/// Most keys have one state.
type Entries = SmallVec<[(Signature, u32); 1]>;

enum Shape {
    Leaf(Entries),
    /// The child with the bit follows the child without it.
    Fork {
        bit: usize,
        without: usize,
    },
}

/// Every signature below a node lies between its two bounds.
struct Node {
    common: Signature,
    any: Signature,
    shape: Shape,
}

impl Node {
    fn leaf(entries: Entries) -> Self {
        let mut node =
            Self { common: Signature([u64::MAX; 4]), any: Signature([0; 4]), shape: Shape::Leaf(Entries::new()) };
        entries.iter().for_each(|(signature, _)| node.widen(signature));
        Self { shape: Shape::Leaf(entries), ..node }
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
    pending: Vec<usize>,
    /// Nodes and signatures looked at or ruled out, for the caller to take.
    pub work: usize,
}

impl Forest {
    pub fn with_capacity(trees: usize) -> Self {
        Self { nodes: Vec::with_capacity(trees), pending: Vec::new(), work: 0 }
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
        while let Some(node) = next.take().or_else(|| self.pending.pop()).map(|index| &self.nodes[index]) {
            self.work += 2;
            match &node.shape {
                _ if !node.common.is_within(query) => {}
                Shape::Fork { bit, without } if !query.has(*bit) => (self.work, next) = (self.work + 2, Some(*without)),
                Shape::Fork { without, .. } => {
                    self.pending.push(*without);
                    next = Some(without + 1);
                }
                Shape::Leaf(entries) => {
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
            let node = &mut self.nodes[index];
            self.work += 2;
            match &mut node.shape {
                _ if !query.is_within(&node.any) => {}
                Shape::Fork { bit, without } if query.has(*bit) => {
                    (self.work, next) = (self.work + 2, Some(*without + 1))
                }
                Shape::Fork { without, .. } => {
                    self.pending.push(*without);
                    next = Some(*without + 1);
                }
                Shape::Leaf(entries) => {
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
        let first_free = self.nodes.len();
        loop {
            let node = &mut self.nodes[index];
            node.widen(&signature);
            match &mut node.shape {
                Shape::Fork { bit, without } => index = *without + usize::from(signature.has(*bit)),
                Shape::Leaf(entries) => {
                    entries.push((signature, entry));
                    let is_due = may_split && entries.len() % LEAF_SIZE == 0;
                    let Some(bit) = is_due.then(|| most_even_bit(entries)).flatten() else { return false };
                    let (with, without) = entries.iter().copied().partition(|(signature, _)| signature.has(bit));
                    node.shape = Shape::Fork { bit, without: first_free };
                    self.nodes.extend([Node::leaf(without), Node::leaf(with)]);
                    return true;
                }
            }
        }
    }
}

fn most_even_bit(entries: &[(Signature, u32)]) -> Option<usize> {
    let mut counts = [0; 256];
    for (signature, _) in entries {
        for (word, &bits) in signature.0.iter().enumerate() {
            ones(bits).for_each(|bit| counts[64 * word + bit as usize] += 1);
        }
    }
    let splitting = (0..256).filter(|&bit| (1..entries.len()).contains(&counts[bit]));
    splitting.min_by_key(|&bit| (2 * counts[bit]).abs_diff(entries.len()))
}
