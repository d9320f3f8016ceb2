//! What both readers build: sets and relations in a hash-consed graph, before anything is known to be empty.
//!
//! Operands come before their node, and only [`Op::Recursive`] points forwards. A node does not say whether it is a set
//! or a relation: the operator above it does, and the two sides of a [`Fact`] are relations.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::{Fault, Place};
use crate::term::Comparison;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub u32);

impl Id {
    pub const EMPTY: Self = Self(0);
    /// All events, or all pairs.
    pub const FULL: Self = Self(1);
    pub const IDENTITY: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unary {
    Complement,
    Converse,
    Star,
    Plus,
    Optional,
    /// `r & id`.
    Loop,
    /// The identity on a set.
    Bracket,
    Domain,
    Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Union,
    Meet,
    Minus,
    Compose,
    /// Of two sets.
    Product,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Empty,
    Full,
    Primitive(u32),
    /// The least solution of one of the equations.
    Recursive(u32),
    /// A construct that has no translation. It is an error only where it is needed.
    Fault(u32),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

pub(super) struct Equation {
    pub side: Id,
    pub place: Place,
}

/// A hypothesis or a claim.
#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub left: Id,
    /// At most, or equal.
    pub comparison: Comparison,
    pub right: Id,
    pub place: Place,
    pub text: Arc<str>,
}

impl Fact {
    pub fn at_most(left: Id, right: Id, place: Place, text: impl Into<Arc<str>>) -> Self {
        Self { left, comparison: Comparison::AtMost, right, place, text: text.into() }
    }
}

pub(super) struct Graph {
    ops: Vec<Op>,
    known: FxHashMap<Op, Id>,
    /// The names of the primitives.
    pub primitives: Vec<Arc<str>>,
    pub equations: Vec<Equation>,
    pub faults: Vec<Fault>,
}

impl Default for Graph {
    fn default() -> Self {
        let (ops, known) = Default::default();
        let mut graph = Self { ops, known, primitives: Vec::new(), equations: Vec::new(), faults: Vec::new() };
        for op in [Op::Empty, Op::Full, Op::Unary(Unary::Bracket, Id::FULL)] {
            graph.intern(op);
        }
        graph
    }
}

impl Graph {
    pub fn count(&self) -> usize {
        self.ops.len()
    }

    pub fn op(&self, id: Id) -> Op {
        self.ops[id.index()]
    }

    /// Those of a recursive name are the side of its equation.
    pub fn operands(&self, id: Id) -> impl Iterator<Item = Id> + Clone + use<> {
        match self.op(id) {
            Op::Empty | Op::Full | Op::Primitive(_) | Op::Fault(_) => [None, None],
            Op::Recursive(equation) => [Some(self.equations[equation as usize].side), None],
            Op::Unary(_, a) => [Some(a), None],
            Op::Binary(_, a, b) => [Some(a), Some(b)],
        }
        .into_iter()
        .flatten()
    }

    /// A new one, whatever its name.
    pub fn primitive(&mut self, name: Arc<str>) -> Id {
        self.primitives.push(name);
        self.intern(Op::Primitive(self.primitives.len() as u32 - 1))
    }

    /// A name whose equation [`Self::define`] gives later.
    pub fn recursive(&mut self, place: Place) -> Id {
        self.equations.push(Equation { side: Id::EMPTY, place });
        self.intern(Op::Recursive(self.equations.len() as u32 - 1))
    }

    pub fn define(&mut self, name: Id, side: Id) {
        let Op::Recursive(equation) = self.op(name) else { unreachable!("only a recursive name has an equation") };
        self.equations[equation as usize].side = side;
    }

    pub fn fault(&mut self, fault: Fault) -> Id {
        self.faults.push(fault);
        self.intern(Op::Fault(self.faults.len() as u32 - 1))
    }

    /// A node that is empty if `set` is, and otherwise needs `fault`.
    pub fn fault_unless_empty(&mut self, set: Id, fault: Id) -> Id {
        self.intern(Op::Binary(Binary::Meet, set, fault))
    }

    pub fn find(&self, op: Op) -> Option<Id> {
        self.known.get(&op).copied()
    }

    /// By node: whether one of `roots` is built from it. The search does not pass the nodes in `ends`.
    pub fn below(&self, roots: &[Id], ends: &[Id]) -> Vec<bool> {
        let (mut is_below, mut pending) = (vec![false; self.count()], roots.to_vec());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_below[id.index()], true) && !ends.contains(&id) {
                pending.extend(self.operands(id));
            }
        }
        is_below
    }

    /// The operands of a union, however it is bracketed.
    pub fn summands(&self, union: Id) -> Vec<Id> {
        let (mut summands, mut pending, mut seen) = (Vec::new(), vec![union], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self.op(id) {
                _ if !seen.insert(id) => {}
                Op::Binary(Binary::Union, a, b) => pending.extend([b, a]),
                _ => summands.push(id),
            }
        }
        summands
    }

    /// Whether the two are built in the same way. Each `let rec` and each fault has a node of its own, so their ids differ.
    pub fn are_alike(&self, a: Id, b: Id) -> bool {
        let (mut pending, mut seen) = (vec![(a, b)], FxHashSet::default());
        while let Some((a, b)) = pending.pop() {
            match (self.op(a), self.op(b)) {
                _ if a == b || !seen.insert((a, b)) => continue,
                (Op::Recursive(_), Op::Recursive(_)) | (Op::Fault(_), Op::Fault(_)) => {}
                (Op::Unary(one, _), Op::Unary(other, _)) if one == other => {}
                (Op::Binary(one, ..), Op::Binary(other, ..)) if one == other => {}
                _ => return false,
            }
            pending.extend(self.operands(a).zip(self.operands(b)));
        }
        true
    }

    pub fn unary(&mut self, operator: Unary, a: Id) -> Id {
        match (operator, self.op(a)) {
            (Unary::Complement, Op::Empty) => Id::FULL,
            (Unary::Complement, Op::Full) => Id::EMPTY,
            (Unary::Star | Unary::Optional, Op::Empty) => Id::IDENTITY,
            (_, Op::Empty) | (Unary::Loop, Op::Unary(Unary::Loop | Unary::Bracket, _)) => a,
            _ => self.intern(Op::Unary(operator, a)),
        }
    }

    pub fn binary(&mut self, operator: Binary, a: Id, b: Id) -> Id {
        use Binary::{Compose, Meet, Minus, Product, Union};
        match (operator, self.op(a), self.op(b)) {
            (Union, Op::Empty, _) | (Union, _, Op::Full) | (Meet, Op::Full, _) => b,
            (Union | Minus, _, Op::Empty) | (Union, Op::Full, _) | (Meet, _, Op::Full) => a,
            (_, Op::Empty, _) | (_, _, Op::Empty) | (Minus, _, Op::Full) => Id::EMPTY,
            (Minus, Op::Full, _) => self.unary(Unary::Complement, b),
            // herd's library writes the external part of a relation as `co \ (co & int)`.
            (Minus, _, Op::Binary(Meet, same, other)) if same == a => self.intern(Op::Binary(Minus, a, other)),
            (Meet, ..) if b == Id::IDENTITY => self.unary(Unary::Loop, a),
            (Meet, ..) if a == Id::IDENTITY => self.unary(Unary::Loop, b),
            (Meet, _, Op::Binary(Product, from, to)) => self.between(from, a, to),
            (Meet, Op::Binary(Product, from, to), _) => self.between(from, b, to),
            (Compose, ..) if a == Id::IDENTITY && b != Id::FULL => b,
            (Compose, ..) if b == Id::IDENTITY && a != Id::FULL => a,
            _ => self.intern(Op::Binary(operator, a, b)),
        }
    }

    /// `[from]; relation; [to]`.
    pub fn between(&mut self, from: Id, relation: Id, to: Id) -> Id {
        let (from, to) = (self.unary(Unary::Bracket, from), self.unary(Unary::Bracket, to));
        let front = self.binary(Binary::Compose, from, relation);
        self.binary(Binary::Compose, front, to)
    }

    /// All pairs if `relation` has one, and else none.
    pub fn somewhere(&mut self, relation: Id) -> Id {
        let front = self.binary(Binary::Compose, Id::FULL, relation);
        self.binary(Binary::Compose, front, Id::FULL)
    }

    fn intern(&mut self, op: Op) -> Id {
        *self.known.entry(op).or_insert_with(|| {
            self.ops.push(op);
            Id(self.ops.len() as u32 - 1)
        })
    }
}
