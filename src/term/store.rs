//! The term graph and its constructors.
//!
//! The constructors keep the intersection width of what the user wrote, because it fixes the size of a bag.
//! A term made of tests, `0`, `1`, union, composition, intersection and difference always becomes one [`Node::Guard`].

use rustc_hash::FxHashMap;

use super::features::Features;
use super::guard::{Guard, Guards};
use super::names::{Names, Nominal, Test, Var};
use super::node::{Letter, Node, Term};

/// Tables start with room for so many terms, so that those of a small claim never grow.
pub(super) const FEW_TERMS: usize = 28;

#[derive(Clone, Copy, Debug)]
struct Entry {
    node: Node,
    /// Saturates.
    width: u16,
    features: Features,
    size: u64,
}

#[derive(Debug)]
pub(crate) struct Terms {
    pub names: Names,
    pub guards: Guards,
    entries: Vec<Entry>,
    known: FxHashMap<Node, Term>,
    pub(super) converses: FxHashMap<Term, Term>,
    /// What the automata have made of a term, by whether its first copies are skipped.
    pub nested_repetitions: FxHashMap<(Term, bool), Term>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut entries = Vec::with_capacity(FEW_TERMS);
        let constants = [Node::Guard(Guard::FALSE), Node::Guard(Guard::TRUE), Node::Top];
        entries.extend(constants.map(|node| Entry {
            node,
            width: 1,
            features: Features::of(node, Default::default()),
            size: 1,
        }));
        let known = FxHashMap::with_capacity_and_hasher(entries.capacity(), Default::default());
        let (names, guards, converses, nested_repetitions) = Default::default();
        Self { names, guards, entries, known, converses, nested_repetitions }
    }
}

/// A copy is made to be added to, so it has room.
impl Clone for Terms {
    fn clone(&self) -> Self {
        let mut entries = Vec::with_capacity(self.count() + FEW_TERMS);
        entries.extend_from_slice(&self.entries);
        Self {
            names: self.names.clone(),
            guards: self.guards.clone(),
            entries,
            known: self.known.clone(),
            converses: self.converses.clone(),
            nested_repetitions: self.nested_repetitions.clone(),
        }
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

    /// The paper's intersection width: one more than the nesting depth of loops, intersections and differences.
    pub fn width(&self, term: Term) -> usize {
        self.entries[term.index()].width as usize
    }

    /// The number of nodes with all sharing expanded, a guard counting as one. Saturates.
    pub fn size(&self, term: Term) -> u64 {
        self.entries[term.index()].size
    }

    pub fn features(&self, term: Term) -> Features {
        self.entries[term.index()].features
    }

    /// Whether it has an automaton: it is monotone, and its recursion is linear. The engines take nothing else.
    pub fn is_regular(&self, term: Term) -> bool {
        !self.features(term).has(Features::DIFFERENCE | Features::NONLINEAR | Features::OPEN)
    }

    /// Whether its form shows that it lies within the identity.
    pub fn is_set(&self, term: Term) -> bool {
        !self.features(term).has(Features::MOVES)
    }

    /// Whether it is a relation by itself, and not part of a system.
    pub fn is_closed(&self, term: Term) -> bool {
        !self.features(term).has(Features::OPEN) && !matches!(self.node(term), Node::Equations(..))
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

    /// One that the statement does not mention. It has no name.
    pub fn fresh_variable(&mut self) -> Var {
        self.names.variables.push("".into());
        Var(self.names.variables.len() as u32 - 1)
    }

    pub fn fresh_test(&mut self) -> Test {
        self.names.tests.push("".into());
        Test(self.names.tests.len() as u32 - 1)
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

    pub fn meet(&mut self, t: Term, s: Term) -> Term {
        match (self.node(t), self.node(s)) {
            (Node::Guard(_), Node::Guard(_)) => self.compose(t, s),
            _ => self.intern(Node::Meet(t, s)),
        }
    }

    pub fn minus(&mut self, t: Term, s: Term) -> Term {
        match (self.node(t), self.node(s)) {
            (Node::Guard(p), Node::Guard(q)) => {
                let only = self.guards.and(p, !q);
                self.guard(only)
            }
            _ => self.intern(Node::Minus(t, s)),
        }
    }

    /// For the right-hand sides of [`Self::least_solution`].
    pub fn unknown(&mut self, index: usize) -> Term {
        self.intern(Node::Unknown(index as u32))
    }

    /// The least relations with `unknown(i) = sides[i]`. No side may subtract an unknown.
    pub fn least_solution(&mut self, sides: &[Term]) -> Vec<Term> {
        let mut level = sides.to_vec();
        while level.len() > 1 {
            let join = |pair: &[Term]| pair.get(1).map_or(pair[0], |&s| self.intern(Node::Equations(pair[0], s)));
            level = level.chunks(2).map(join).collect();
        }
        (0..sides.len() as u32).map(|unknown| self.intern(Node::Solution(level[0], unknown))).collect()
    }

    /// The right-hand sides of the system in a [`Node::Solution`].
    pub fn equations(&self, system: Term) -> Vec<Term> {
        let (mut sides, mut pending) = (Vec::new(), vec![system]);
        while let Some(term) = pending.pop() {
            match self.node(term) {
                Node::Equations(t, s) => pending.extend([s, t]),
                _ => sides.push(term),
            }
        }
        sides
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

    /// `t + top (r1 + r2 + …) top`: everything in a structure where some `r` has a pair, and `t` in the others.
    pub fn or_anywhere(&mut self, t: Term, forbidden: &[Term]) -> Term {
        let any = forbidden.iter().fold(Term::ZERO, |any, &term| self.union(any, term));
        if any == Term::ZERO {
            return t;
        }
        let entered = self.compose(Term::TOP, any);
        let anywhere = self.compose(entered, Term::TOP);
        self.union(t, anywhere)
    }

    /// The term with exactly this node, if there is one.
    pub fn find(&self, node: Node) -> Option<Term> {
        self.known.get(&node).copied()
    }

    /// Calls the constructor of `node`.
    pub fn build(&mut self, node: Node) -> Term {
        match node {
            Node::Guard(guard) => self.guard(guard),
            Node::Top => Term::TOP,
            Node::Letter(_) | Node::Nominal(_) | Node::Loop(_) => self.intern(node),
            Node::Unknown(_) | Node::Equations(..) | Node::Solution(..) => self.intern(node),
            Node::Meet(t, s) => self.meet(t, s),
            Node::Minus(t, s) => self.minus(t, s),
            Node::Union(t, s) => self.union(t, s),
            Node::Compose(t, s) => self.compose(t, s),
            Node::Star(t) => self.star(t),
            Node::Plus(t) => self.plus(t),
        }
    }

    fn intern(&mut self, node: Node) -> Term {
        let entries = &mut self.entries;
        *self.known.entry(node).or_insert_with(|| {
            let (mut width, mut size, mut features) = (1u16, 1u64, [Features::default(); 2]);
            for (operand, features) in node.operands().zip(&mut features) {
                let entry = &entries[operand.index()];
                (width, size, *features) = (entry.width.max(width), size.saturating_add(entry.size), entry.features);
            }
            let width = width.saturating_add(matches!(node, Node::Loop(_) | Node::Meet(..) | Node::Minus(..)).into());
            entries.push(Entry { node, width, features: Features::of(node, features), size });
            Term(entries.len() as u32 - 1)
        })
    }
}
