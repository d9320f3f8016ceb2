//! Numbers for the literals of one refutation.

use std::ops::{Not, Range};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use crate::certify::script::{Pred, Vertex};

/// Twice the number of an atom, and one more if it is negated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Lit(u32);

impl Lit {
    pub fn holds(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Clearing a table takes as long as it has ever been, so one for more atoms is not kept.
const MAX_KEPT: usize = 1 << 10;

/// A vertex of a clause that matching has not yet given a value.
pub(super) const FREE: Vertex = Vertex::MAX;

struct Atom {
    pred: Pred,
    /// The vertices themselves if there are at most four, and else a hash of them.
    packed: u32,
    vertices: Range<usize>,
}

#[derive(Default)]
pub(super) struct Atoms {
    atoms: Vec<Atom>,
    vertices: Vec<Vertex>,
    numbers: HashTable<u32>,
    pub has_equality: bool,
}

fn pack(vertices: impl Iterator<Item = Vertex>) -> u32 {
    vertices.fold(0, |packed, vertex| (packed << 8 | u32::from(vertex)) ^ packed >> 25)
}

fn hash(pred: Pred, packed: u32) -> u64 {
    (u64::from(packed) << 32 | u64::from(pred.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(20)
}

impl Atoms {
    pub fn count(&self) -> usize {
        self.atoms.len()
    }

    pub fn clear(&mut self) {
        if self.count() > MAX_KEPT {
            self.numbers = HashTable::new();
        }
        self.atoms.clear();
        self.vertices.clear();
        self.numbers.clear();
        self.has_equality = false;
    }

    pub fn pred(&self, lit: Lit) -> Pred {
        self.atoms[lit.index() / 2].pred
    }

    pub fn vertices(&self, lit: Lit) -> &[Vertex] {
        &self.vertices[self.atoms[lit.index() / 2].vertices.clone()]
    }

    /// A quick test that the atoms with these vertices pass, and few others. [`FREE`] stands for any vertex.
    pub fn sieve(&self, vertices: &[Vertex]) -> impl Fn(Lit) -> bool + use<'_> {
        let masks = vertices.iter().map(|&vertex| if vertex == FREE { 0 } else { Vertex::MAX });
        let mask = if vertices.len() <= 4 { pack(masks) } else { 0 };
        let wanted = pack(vertices.iter().copied()) & mask;
        move |lit| self.atoms[lit.index() / 2].packed & mask == wanted
    }

    /// A new atom gets the next number.
    #[inline]
    pub fn lit(&mut self, holds: bool, pred: Pred, vertices: impl ExactSizeIterator<Item = Vertex> + Clone) -> Lit {
        let packed = pack(vertices.clone());
        let is_it = |&number: &u32| {
            let atom = &self.atoms[number as usize];
            let agrees = || vertices.clone().eq(self.vertices[atom.vertices.clone()].iter().copied());
            atom.pred == pred && atom.packed == packed && (vertices.len() <= 4 || agrees())
        };
        let hash_of = |&number: &u32| hash(self.atoms[number as usize].pred, self.atoms[number as usize].packed);
        let number = match self.numbers.entry(hash(pred, packed), is_it, hash_of) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => {
                let (number, start) = (self.atoms.len() as u32, self.vertices.len());
                self.vertices.extend(vertices);
                self.atoms.push(Atom { pred, packed, vertices: start..self.vertices.len() });
                self.has_equality |= pred == Pred::EQUAL;
                *unknown.insert(number).get()
            }
        };
        Lit(2 * number + u32::from(!holds))
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashMap;

    use super::*;

    #[test]
    fn atoms_of_any_arity_have_one_number_each() {
        let (mut atoms, mut numbers) = (Atoms::default(), FxHashMap::default());
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let pred = Pred(random.u32(..24));
            let vertices: Vec<_> = (0..pred.0 / 2).map(|_| [0, 1, 2, 255][random.usize(..4)]).collect();
            let (lit, next) = (atoms.lit(true, pred, vertices.iter().copied()), 2 * numbers.len());
            assert_eq!((atoms.pred(lit), atoms.vertices(lit)), (pred, &vertices[..]));
            assert!(atoms.sieve(&Vec::from_iter(vertices.iter().map(|&it| if it == 1 { FREE } else { it })))(lit));
            assert_eq!(lit.index(), *numbers.entry((pred, vertices)).or_insert(next));
        }
    }
}
