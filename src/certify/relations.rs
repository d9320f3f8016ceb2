//! A predicate for each term, defined by the rules that the statement would give it.
//!
//! Predicates are hash-consed together with the statement's, so a term that is still as the user wrote it needs no
//! lemma. No identity is applied here.

use rustc_hash::FxHashMap;

use super::Certifier;
use super::script::{Literal, Pred, Vertex};
use crate::term::{Guard, GuardNode, Inclusion, Node, Nominal, Term, Test, Var};

/// A binary predicate, or its converse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Rel {
    pub pred: Pred,
    pub is_flipped: bool,
}

impl Rel {
    pub const ONE: Self = Self::of(Pred::EQUAL);

    pub const fn of(pred: Pred) -> Self {
        Self { pred, is_flipped: false }
    }

    pub fn flipped_if(self, flip: bool) -> Self {
        Self { is_flipped: self.is_flipped != flip, ..self }
    }

    pub fn converse(self) -> Self {
        self.flipped_if(true)
    }

    pub fn at(self, x: Vertex, y: Vertex) -> Literal {
        self.pred.at(&if self.is_flipped { [y, x] } else { [x, y] })
    }

    /// The clause that says that it lies in `large`.
    pub fn within(self, large: Self) -> Vec<Literal> {
        vec![!self.at(0, 1), large.at(0, 1)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    One,
    Zero,
    Top,
    /// A test or a nominal.
    Set,
    /// A variable, an unknown, or a predicate that is no term.
    Opaque,
    Union(Rel, Rel),
    Meet(Rel, Rel),
    Minus(Rel, Rel),
    Compose(Rel, Rel),
    Converse(Rel),
    Star(Rel),
    Plus(Rel),
    Loop(Rel),
    Domain(Rel),
    Range(Rel),
}

impl Op {
    pub fn map(self, mut map: impl FnMut(Rel) -> Rel) -> Self {
        match self {
            Self::One | Self::Zero | Self::Top | Self::Set | Self::Opaque => self,
            Self::Union(t, s) => Self::Union(map(t), map(s)),
            Self::Meet(t, s) => Self::Meet(map(t), map(s)),
            Self::Minus(t, s) => Self::Minus(map(t), map(s)),
            Self::Compose(t, s) => Self::Compose(map(t), map(s)),
            Self::Converse(t) => Self::Converse(map(t)),
            Self::Star(t) => Self::Star(map(t)),
            Self::Plus(t) => Self::Plus(map(t)),
            Self::Loop(t) => Self::Loop(map(t)),
            Self::Domain(t) => Self::Domain(map(t)),
            Self::Range(t) => Self::Range(map(t)),
        }
    }

    pub fn operands(self) -> impl Iterator<Item = Rel> {
        let mut operands = [None; 2];
        let mut places = operands.iter_mut();
        self.map(|operand| *places.next().expect("there are at most two").insert(operand));
        operands.into_iter().flatten()
    }

    /// An operator for its converse, over the converses of its operands.
    pub fn mirrored(self) -> Self {
        match self.map(Rel::converse) {
            Self::Compose(t, s) => Self::Compose(s, t),
            Self::Domain(t) => Self::Range(t),
            Self::Range(t) => Self::Domain(t),
            op => op,
        }
    }

    /// The bodies of the rules of the predicate `own`.
    pub fn bodies(self, own: Pred) -> Vec<Vec<Literal>> {
        let (same, rest) = (Rel::ONE.at(0, 1), own.at(&[2, 1]));
        match self {
            Self::One | Self::Zero | Self::Set | Self::Opaque => Vec::new(),
            Self::Top => vec![Vec::new()],
            Self::Union(t, s) => vec![vec![t.at(0, 1)], vec![s.at(0, 1)]],
            Self::Meet(t, s) => vec![vec![t.at(0, 1), s.at(0, 1)]],
            Self::Minus(t, s) => vec![vec![t.at(0, 1), !s.at(0, 1)]],
            Self::Compose(t, s) => vec![vec![t.at(0, 2), s.at(2, 1)]],
            Self::Converse(t) => vec![vec![t.at(1, 0)]],
            Self::Star(t) => vec![vec![same], vec![t.at(0, 2), rest]],
            Self::Plus(t) => vec![vec![t.at(0, 1)], vec![t.at(0, 2), rest]],
            Self::Loop(t) => vec![vec![same, t.at(0, 0)]],
            Self::Domain(t) => vec![vec![same, t.at(0, 2)]],
            Self::Range(t) => vec![vec![same, t.at(2, 0)]],
        }
    }

    /// The operator of a node with operands.
    pub fn of_node(node: Node, mut rel: impl FnMut(Term) -> Rel) -> Self {
        match node {
            Node::Top => Self::Top,
            Node::Union(t, s) => Self::Union(rel(t), rel(s)),
            Node::Compose(t, s) => Self::Compose(rel(t), rel(s)),
            Node::Meet(t, s) => Self::Meet(rel(t), rel(s)),
            Node::Minus(t, s) => Self::Minus(rel(t), rel(s)),
            Node::Star(t) => Self::Star(rel(t)),
            Node::Plus(t) => Self::Plus(rel(t)),
            Node::Loop(t) => Self::Loop(rel(t)),
            _ => unreachable!("a leaf and a system have no operator"),
        }
    }
}

#[derive(Default)]
pub(super) struct Relations {
    /// By predicate: its operator, and whether that shows it to lie within the identity.
    ops: Vec<(Op, bool)>,
    known: FxHashMap<Op, Rel>,
    pub of_term: FxHashMap<Term, Rel>,
    /// By node.
    of_guard: FxHashMap<usize, Rel>,
    /// A variable or a test that a prover has made up stands for the relation that it was made up for.
    pub variables: FxHashMap<Var, Rel>,
    pub tests: FxHashMap<Test, Rel>,
    pub nominals: FxHashMap<Nominal, Rel>,
}

impl Certifier<'_> {
    pub fn op(&self, rel: Rel) -> Op {
        let op = self.relations.ops.get(rel.pred.index()).map_or(Op::Opaque, |&(op, _)| op);
        if rel.is_flipped { op.mirrored() } else { op }
    }

    pub fn is_set(&self, rel: Rel) -> bool {
        self.relations.ops.get(rel.pred.index()).is_some_and(|&(_, is_set)| is_set)
    }

    pub fn existing(&self, op: Op) -> Option<Rel> {
        self.relations.known.get(&op).copied()
    }

    pub fn relation(&mut self, op: Op) -> Rel {
        self.existing(op).unwrap_or_else(|| self.new_relation(op, true))
    }

    /// The next predicate. A member of a block is not shared, since no induction can be on it alone.
    pub fn new_relation(&mut self, op: Op, is_shared: bool) -> Rel {
        let rel = Rel::of(self.script.define(2, op.bodies(self.script.next_pred())));
        let is_set = match op {
            Op::One | Op::Zero | Op::Set | Op::Loop(_) | Op::Domain(_) | Op::Range(_) => true,
            Op::Top | Op::Opaque => false,
            Op::Union(t, s) | Op::Compose(t, s) => self.is_set(t) && self.is_set(s),
            Op::Meet(t, s) => self.is_set(t) || self.is_set(s),
            Op::Star(t) | Op::Plus(t) => is_shared && self.is_set(t),
            Op::Minus(t, _) | Op::Converse(t) => self.is_set(t),
        };
        self.relations.ops.resize(rel.pred.index(), (Op::Opaque, false));
        self.relations.ops.push((op, is_set));
        if is_shared && !matches!(op, Op::Set | Op::Opaque) {
            self.relations.known.entry(op).or_insert(rel);
        }
        rel
    }

    /// A name that the statement lacks may stand for anything, and so for nothing.
    pub fn named(&mut self, find: impl FnOnce(&Relations) -> Option<&Rel>) -> Rel {
        find(&self.relations).copied().unwrap_or_else(|| self.relation(Op::Zero))
    }

    /// Of a closed term.
    pub fn rel(&mut self, root: Term) -> Rel {
        if let Some(&rel) = self.relations.of_term.get(&root) {
            return rel;
        }
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let (node, count) = (self.terms.node(term), pending.len());
            let is_new = |part: &Term| !self.relations.of_term.contains_key(part);
            match node {
                _ if !is_new(&term) => {
                    pending.pop();
                    continue;
                }
                Node::Solution(system, _) => pending.extend(self.parts_of_system(system).1.into_iter().filter(is_new)),
                _ => pending.extend(node.operands().filter(is_new)),
            }
            if pending.len() == count {
                let rel = self.of_node(node);
                self.relations.of_term.insert(term, rel);
            }
        }
        self.relations.of_term[&root]
    }

    fn of_node(&mut self, node: Node) -> Rel {
        match node {
            Node::Guard(guard) => self.guard_rel(guard),
            Node::Letter(letter) => self.named(|it| it.variables.get(&letter.var())).flipped_if(letter.is_backwards()),
            Node::Nominal(nominal) => self.named(|it| it.nominals.get(&nominal)),
            Node::Solution(system, unknown) => Rel::of(Pred(self.block_of(system).0 + unknown)),
            _ => self.relation(Op::of_node(node, |operand| self.relations.of_term[&operand])),
        }
    }

    pub fn guard_rel(&mut self, guard: Guard) -> Rel {
        let node = self.guard_node(guard);
        match guard {
            Guard::FALSE => self.relation(Op::Zero),
            _ if guard.is_negated() => self.relation(Op::Minus(Rel::ONE, node)),
            _ => node,
        }
    }

    /// That the guard holds at the vertex.
    pub fn guard_at(&mut self, guard: Guard, vertex: Vertex) -> Literal {
        self.guard_node(guard).at(vertex, vertex).negated_if(guard.is_negated())
    }

    /// Of its node, without its sign.
    pub fn guard_node(&mut self, root: Guard) -> Rel {
        let mut pending = Vec::new();
        let mut next = Some(root).filter(|root| !self.relations.of_guard.contains_key(&root.index()));
        while let Some(guard) = next {
            let is_new = |part: &Guard| !self.relations.of_guard.contains_key(&part.index());
            let rel = match self.terms.guards.node(guard) {
                GuardNode::True => Rel::ONE,
                GuardNode::Test(test) => self.named(|it| it.tests.get(&test)),
                GuardNode::And(p, q) => {
                    if let Some(part) = [p, q].into_iter().find(is_new) {
                        pending.extend(next.replace(part));
                        continue;
                    }
                    let [p, q] = [p, q].map(|part| self.guard_rel(part));
                    self.existing(Op::Meet(q, p)).unwrap_or_else(|| self.relation(Op::Meet(p, q)))
                }
            };
            self.relations.of_guard.insert(guard.index(), rel);
            next = pending.pop();
        }
        self.relations.of_guard[&root.index()]
    }

    pub fn clause_of(&mut self, Inclusion { small, large }: Inclusion) -> Vec<Literal> {
        self.rel(small).within(self.rel(large))
    }
}
