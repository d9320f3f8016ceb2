//! The evaluator's sets of vertices: sorted, stored once, and named by a small id.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Vertex;
use crate::effort::{Effort, Stop};

/// A range of [`Sets::members`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set {
    start: u32,
    len: u32,
}

impl Set {
    pub const EMPTY: Self = Self { start: 0, len: 0 };

    pub fn single(vertex: Vertex) -> Self {
        Self { start: vertex, len: 1 }
    }

    pub fn len(self) -> usize {
        self.len as usize
    }
}

pub(super) struct Sets {
    vertices: u32,
    /// Begins with all vertices in order, so that singletons and the full set need no storage of their own.
    members: Vec<Vertex>,
    /// A collision only stores a set twice.
    by_hash: FxHashMap<u64, Set>,
}

impl Sets {
    pub fn new(vertices: u32) -> Self {
        Self { vertices, members: (0..vertices).collect(), by_hash: FxHashMap::default() }
    }

    pub fn all(&self) -> Set {
        Set { start: 0, len: self.vertices }
    }

    pub fn members(&self, set: Set) -> &[Vertex] {
        &self.members[set.start as usize..][..set.len()]
    }

    pub fn contains(&self, set: Set, vertex: Vertex) -> bool {
        self.members(set).binary_search(&vertex).is_ok()
    }

    /// Empties `vertices`, which may be in any order and repeat.
    pub fn intern(&mut self, vertices: &mut Vec<Vertex>, effort: &Effort) -> Result<Set, Stop> {
        effort.spend(vertices.len())?;
        if vertices.len() > 1 {
            // The stable sort merges runs, and most inputs are one or two runs.
            vertices.sort();
            vertices.dedup();
        }
        let set = match vertices[..] {
            [] => Set::EMPTY,
            [vertex] => Set::single(vertex),
            _ if vertices.len() == self.all().len() => self.all(),
            _ => self.store(vertices, effort)?,
        };
        vertices.clear();
        Ok(set)
    }

    fn store(&mut self, sorted: &[Vertex], effort: &Effort) -> Result<Set, Stop> {
        let hash = FxBuildHasher.hash_one(sorted);
        if let Some(&known) = self.by_hash.get(&hash).filter(|&&known| self.members(known) == sorted) {
            return Ok(known);
        }
        let (size, limit) = ((self.members.len() + sorted.len()) as u64, u64::from(u32::MAX));
        if size > limit {
            return Err(Stop::TooLarge { what: "the size of the evaluator's sets", size, limit });
        }
        effort.reserve(2 * (size_of_val(sorted) + size_of::<(u64, Set)>()))?;
        let set = Set { start: self.members.len() as u32, len: sorted.len() as u32 };
        self.members.extend_from_slice(sorted);
        self.by_hash.insert(hash, set);
        Ok(set)
    }
}

/// A stack of sets under construction. Only the innermost one grows, so they can share one array of marks.
#[derive(Default)]
pub(super) struct Collector {
    /// For each vertex, how many sets were open when it last joined one that is still open.
    marks: Vec<u32>,
    /// The members of the open sets, with the marks that they replaced.
    trail: Vec<(Vertex, u32)>,
    starts: Vec<usize>,
}

impl Collector {
    pub fn open(&mut self, vertices: u32) {
        self.marks.resize(vertices as usize, 0);
        self.starts.push(self.trail.len());
    }

    /// Whether `vertex` is new to the innermost set.
    pub fn insert(&mut self, vertex: Vertex) -> bool {
        let depth = self.starts.len() as u32;
        let replaced = std::mem::replace(&mut self.marks[vertex as usize], depth);
        if replaced != depth {
            self.trail.push((vertex, replaced));
        }
        replaced != depth
    }

    /// Appends the members of the innermost set to `members`.
    pub fn close(&mut self, members: &mut Vec<Vertex>) {
        let start = self.starts.pop().expect("a set is open");
        for (vertex, replaced) in self.trail.drain(start..) {
            self.marks[vertex as usize] = replaced;
            members.push(vertex);
        }
    }

    pub fn bytes(&self) -> usize {
        self.trail.capacity() * size_of::<(Vertex, u32)>()
    }
}
