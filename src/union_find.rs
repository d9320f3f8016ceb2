//! Disjoint sets of small integers.

/// The root of a class is its least member.
pub(crate) struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub fn new(size: usize) -> Self {
        Self { parents: (0..size as u32).collect() }
    }

    pub fn size(&self) -> u32 {
        self.parents.len() as u32
    }

    pub fn add(&mut self) -> u32 {
        self.parents.push(self.size());
        self.size() - 1
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            self.parents[member as usize] = self.parents[self.parents[member as usize] as usize];
            member = self.parents[member as usize];
        }
        member
    }

    pub fn merge(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }
}
