//! The term graph and its constructors.
//!
//! The constructors keep the intersection width of what the user wrote, because it fixes the size of a bag.
//! A term made of tests, `0`, `1`, union and composition always becomes one [`Node::Guard`].

use rustc_hash::FxHashMap;

use super::{Guard, Guards, Names, Nominal, Var};

/// An index into [`Terms`]. A term's operands have smaller indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const TOP: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A variable or its converse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Letter(u32);

impl Letter {
    pub fn forwards(var: Var) -> Self {
        Self(var.0 << 1)
    }

    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    pub fn is_backwards(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn converse(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Less than twice the number of variables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// `0` and `1` are the guards false and true.
    Guard(Guard),
    Top,
    Letter(Letter),
    Nominal(Nominal),
    Union(Term, Term),
    Compose(Term, Term),
    Star(Term),
    Plus(Term),
    Loop(Term),
}

impl Node {
    pub fn map_operands(self, mut map: impl FnMut(Term) -> Term) -> Self {
        match self {
            Self::Union(t, s) => Self::Union(map(t), map(s)),
            Self::Compose(t, s) => Self::Compose(map(t), map(s)),
            Self::Star(t) => Self::Star(map(t)),
            Self::Plus(t) => Self::Plus(map(t)),
            Self::Loop(t) => Self::Loop(map(t)),
            leaf => leaf,
        }
    }

    pub fn operands(self) -> impl DoubleEndedIterator<Item = Term> {
        match self {
            Self::Union(t, s) | Self::Compose(t, s) => [Some(t), Some(s)],
            Self::Star(t) | Self::Plus(t) | Self::Loop(t) => [Some(t), None],
            Self::Guard(_) | Self::Top | Self::Letter(_) | Self::Nominal(_) => [None, None],
        }
        .into_iter()
        .flatten()
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    node: Node,
    width: u32,
    size: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub names: Names,
    pub guards: Guards,
    entries: Vec<Entry>,
    known: FxHashMap<Node, Term>,
    pub(super) converses: FxHashMap<Term, Term>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut entries = Vec::with_capacity(28);
        let constants = [Node::Guard(Guard::FALSE), Node::Guard(Guard::TRUE), Node::Top];
        entries.extend(constants.map(|node| Entry { node, width: 1, size: 1 }));
        let known = FxHashMap::with_capacity_and_hasher(entries.capacity(), Default::default());
        Self { names: Names::default(), guards: Guards::default(), entries, known, converses: FxHashMap::default() }
    }
}

impl Terms {
    /// A term and its hash table entry, for [`crate::effort::Effort::reserve`].
    pub const BYTES_PER_TERM: usize = 64;

    /// The number of distinct terms.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn node(&self, term: Term) -> Node {
        self.entries[term.index()].node
    }

    /// The paper's intersection width: one more than the nesting depth of loops.
    pub fn width(&self, term: Term) -> usize {
        self.entries[term.index()].width as usize
    }

    /// The number of nodes with all sharing expanded, a guard counting as one. Saturates.
    pub fn size(&self, term: Term) -> u64 {
        self.entries[term.index()].size
    }

    pub fn as_guard(&self, term: Term) -> Option<Guard> {
        match self.node(term) {
            Node::Guard(guard) => Some(guard),
            _ => None,
        }
    }

    pub fn guard(&mut self, guard: Guard) -> Term {
        match guard {
            Guard::FALSE => Term::ZERO,
            Guard::TRUE => Term::ONE,
            _ => self.intern(Node::Guard(guard)),
        }
    }

    pub fn letter(&mut self, letter: Letter) -> Term {
        self.intern(Node::Letter(letter))
    }

    pub fn variable(&mut self, var: Var) -> Term {
        self.letter(Letter::forwards(var))
    }

    pub fn nominal(&mut self, nominal: Nominal) -> Term {
        self.intern(Node::Nominal(nominal))
    }

    pub fn union(&mut self, t: Term, s: Term) -> Term {
        match (self.node(t), self.node(s)) {
            _ if t == s || s == Term::ZERO => t,
            _ if t == Term::ZERO => s,
            (Node::Guard(p), Node::Guard(q)) => {
                let either = self.guards.or(p, q);
                self.guard(either)
            }
            _ => self.intern(Node::Union(t, s)),
        }
    }

    pub fn compose(&mut self, t: Term, s: Term) -> Term {
        match (self.node(t), self.node(s)) {
            _ if s == Term::ONE => t,
            _ if t == Term::ONE => s,
            (Node::Guard(p), Node::Guard(q)) => {
                let both = self.guards.and(p, q);
                self.guard(both)
            }
            _ => self.intern(Node::Compose(t, s)),
        }
    }

    pub fn star(&mut self, t: Term) -> Term {
        match self.node(t) {
            Node::Guard(_) => Term::ONE,
            Node::Star(_) | Node::Top => t,
            Node::Plus(body) => self.intern(Node::Star(body)),
            _ => self.intern(Node::Star(t)),
        }
    }

    pub fn plus(&mut self, t: Term) -> Term {
        match self.node(t) {
            Node::Guard(_) | Node::Star(_) | Node::Plus(_) | Node::Top => t,
            _ => self.intern(Node::Plus(t)),
        }
    }

    pub fn graph_loop(&mut self, t: Term) -> Term {
        self.intern(Node::Loop(t))
    }

    pub fn domain(&mut self, t: Term) -> Term {
        let body = self.compose(t, Term::TOP);
        self.graph_loop(body)
    }

    pub fn range(&mut self, t: Term) -> Term {
        let body = self.compose(Term::TOP, t);
        self.graph_loop(body)
    }

    /// By repeated squaring, so the graph grows with the logarithm of the exponent.
    pub fn power(&mut self, t: Term, exponent: u64) -> Term {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Term::ONE, |half, bit| {
            let square = self.compose(half, half);
            if exponent >> bit & 1 == 1 { self.compose(square, t) } else { square }
        })
    }

    /// `[before] t [after]`.
    pub fn guarded(&mut self, before: Guard, t: Term, after: Guard) -> Term {
        let (before, after) = (self.guard(before), self.guard(after));
        let front = self.compose(before, t);
        self.compose(front, after)
    }

    /// Calls the constructor of `node`.
    pub fn build(&mut self, node: Node) -> Term {
        match node {
            Node::Guard(guard) => self.guard(guard),
            Node::Top => Term::TOP,
            Node::Letter(_) | Node::Nominal(_) | Node::Loop(_) => self.intern(node),
            Node::Union(t, s) => self.union(t, s),
            Node::Compose(t, s) => self.compose(t, s),
            Node::Star(t) => self.star(t),
            Node::Plus(t) => self.plus(t),
        }
    }

    fn intern(&mut self, node: Node) -> Term {
        let entries = &mut self.entries;
        *self.known.entry(node).or_insert_with(|| {
            let (width, size) = node.operands().fold((1, 1u64), |(width, size), operand| {
                let entry = &entries[operand.index()];
                (entry.width.max(width), size.saturating_add(entry.size))
            });
            entries.push(Entry { node, width: width + u32::from(matches!(node, Node::Loop(_))), size });
            Term(entries.len() as u32 - 1)
        })
    }
}
