//! The truth of guards in a structure, on demand and for a block of 64 vertices at a time.

use super::{Structure, Vertex};
use crate::effort::{Effort, Stop};
use crate::term::{Guard, GuardNode, Terms};

pub(super) struct Conditions {
    blocks: usize,
    /// Indexed by `test * blocks + block`.
    tests: Vec<u64>,
    /// For each guard node, one more than the block that it was last evaluated on, and its value there.
    latest: Vec<(u32, u64)>,
    pending: Vec<Guard>,
}

impl Conditions {
    pub fn new(terms: &Terms, structure: &Structure, effort: &Effort) -> Result<Self, Stop> {
        let blocks = structure.vertices.div_ceil(u64::BITS) as usize;
        let words = structure.tests.iter().map(|(test, _)| (test.index() + 1) * blocks).max().unwrap_or(0);
        let nodes = terms.guards.nodes().len();
        effort.reserve(words * size_of::<u64>() + nodes * size_of::<(u32, u64)>())?;
        effort.spend(structure.tests.len() + nodes / 8)?;
        let mut tests = vec![0; words];
        for &(test, vertex) in &structure.tests {
            tests[test.index() * blocks + (vertex / u64::BITS) as usize] |= 1 << (vertex % u64::BITS);
        }
        Ok(Self { blocks, tests, latest: vec![(0, 0); nodes], pending: Vec::new() })
    }

    pub fn holds(&mut self, terms: &Terms, guard: Guard, vertex: Vertex, effort: &Effort) -> Result<bool, Stop> {
        let block = vertex / u64::BITS;
        let mut next = guard;
        self.pending.clear();
        loop {
            if let Some(word) = self.known(guard, block) {
                return Ok(word >> (vertex % u64::BITS) & 1 == 1);
            }
            effort.spend(1)?;
            let value = match terms.guards.node(next) {
                GuardNode::True => Ok(u64::MAX),
                GuardNode::Test(test) => Ok(*self.tests.get(test.index() * self.blocks + block as usize).unwrap_or(&0)),
                GuardNode::And(a, b) => match (self.known(a, block), self.known(b, block)) {
                    (Some(a), Some(b)) => Ok(a & b),
                    (Some(0), _) | (_, Some(0)) => Ok(0),
                    (None, _) => Err(a),
                    (_, None) => Err(b),
                },
            };
            match value {
                Ok(word) => {
                    self.latest[next.index()] = (block + 1, word);
                    next = self.pending.pop().unwrap_or(guard);
                }
                Err(operand) => self.pending.push(std::mem::replace(&mut next, operand)),
            }
        }
    }

    fn known(&self, guard: Guard, block: u32) -> Option<u64> {
        let (stamp, word) = self.latest[guard.index()];
        (stamp == block + 1).then_some(if guard.is_negated() { !word } else { word })
    }
}
