//! Boolean conditions on one vertex, as a hash-consed and-inverter graph.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::Test;

/// A node of [`Guards`], negated if the lowest bit is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Guard(u32);

impl Guard {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn of_node(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    /// The index of its node. A node's operands have smaller indices.
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for Guard {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum GuardNode {
    True,
    Test(Test),
    And(Guard, Guard),
}

#[derive(Clone, Debug)]
pub(crate) struct Guards {
    nodes: Vec<GuardNode>,
    known: FxHashMap<GuardNode, Guard>,
}

impl Default for Guards {
    fn default() -> Self {
        Self { nodes: vec![GuardNode::True], known: FxHashMap::default() }
    }
}

impl Guards {
    /// All nodes, operands first.
    pub fn nodes(&self) -> &[GuardNode] {
        &self.nodes
    }

    /// The node of `guard`, without its sign.
    pub fn node(&self, guard: Guard) -> GuardNode {
        self.nodes[guard.index()]
    }

    pub fn test(&mut self, test: Test) -> Guard {
        self.intern(GuardNode::Test(test))
    }

    pub fn and(&mut self, a: Guard, b: Guard) -> Guard {
        let (a, b) = (a.min(b), a.max(b));
        if a == Guard::TRUE || a == b {
            b
        } else if a == Guard::FALSE || a == !b {
            Guard::FALSE
        } else {
            self.intern(GuardNode::And(a, b))
        }
    }

    pub fn or(&mut self, a: Guard, b: Guard) -> Guard {
        !self.and(!a, !b)
    }

    fn intern(&mut self, node: GuardNode) -> Guard {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Guard::of_node(self.nodes.len() - 1)
        })
    }
}
