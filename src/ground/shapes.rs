//! Terms as the encoding sees them: hash-consed up to converse, so that `t` and `t^-1` share their literals.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::term::{Guard, GuardNode, Node, Nominal, Term, Terms, Test, Var};

/// A shape, or its converse if the lowest bit is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rel(u32);

impl Rel {
    pub const ZERO: Self = Self(0);
    pub const TOP: Self = Self(2);
    pub const IDENTITY: Self = Self(4);

    pub fn of_shape(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    pub fn shape(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_flipped(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn flipped_if(self, flip: bool) -> Self {
        Self(self.0 ^ u32::from(flip))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op {
    Zero,
    Top,
    Identity,
    Letter(Var),
    Nominal(Nominal),
    /// This and the next two are the nodes of guards.
    Test(Test),
    And(Rel, Rel),
    Not(Rel),
    Union(Rel, Rel),
    Meet(Rel, Rel),
    Minus(Rel, Rel),
    Compose(Rel, Rel),
    Plus(Rel),
    Loop(Rel),
    /// One unknown of a system. See [`Shapes::equation`].
    Solution(Term),
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = Rel> {
        let operands = match self {
            Self::And(t, s) | Self::Union(t, s) | Self::Meet(t, s) | Self::Minus(t, s) | Self::Compose(t, s) => {
                [Some(t), Some(s)]
            }
            Self::Not(t) | Self::Plus(t) | Self::Loop(t) => [Some(t), None],
            _ => [None, None],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub op: Op,
    /// It lies within the identity.
    pub is_set: bool,
    pub is_symmetric: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Equation {
    /// The right-hand side, over the solution itself.
    pub side: Rel,
    /// What some rounds of iteration from zero give, if there is a number of rounds; otherwise the side.
    pub lower_bound: Rel,
}

pub(crate) struct Shapes {
    shapes: Vec<Shape>,
    known: FxHashMap<Op, Rel>,
    of_term: FxHashMap<Term, Rel>,
    /// By node of the guards, for a prefix of them.
    of_guard: Vec<Rel>,
    equations: FxHashMap<Term, Equation>,
    /// The systems that have shapes, but no entry in `equations` yet.
    unlinked: Vec<Term>,
    /// The solutions whose shape is the converse of that of another system's.
    pub mirrored: Vec<Term>,
    rounds: Option<usize>,
}

impl Index<Rel> for Shapes {
    type Output = Shape;

    fn index(&self, rel: Rel) -> &Shape {
        &self.shapes[rel.shape()]
    }
}

impl Shapes {
    pub fn new(rounds: Option<usize>) -> Self {
        let constants = [Op::Zero, Op::Top, Op::Identity];
        let shapes = constants.map(|op| Shape { op, is_set: op != Op::Top, is_symmetric: true }).into();
        let (known, of_term, of_guard, equations, unlinked, mirrored) = Default::default();
        Self { shapes, known, of_term, of_guard, equations, unlinked, mirrored, rounds }
    }

    pub fn count(&self) -> usize {
        self.shapes.len()
    }

    pub fn equation(&self, solution: Term) -> Equation {
        self.equations[&solution]
    }

    pub fn converse(&self, rel: Rel) -> Rel {
        rel.flipped_if(!self[rel].is_symmetric)
    }

    /// The shape of a term that [`Self::of`] has seen.
    pub fn seen(&self, term: Term) -> Option<Rel> {
        self.of_term.get(&term).copied()
    }

    pub fn of(&mut self, root: Term, terms: &mut Terms, effort: &Effort) -> Result<Rel, Stop> {
        let rel = self.without_equations(root, terms, effort)?;
        while let Some(&system) = self.unlinked.first() {
            self.link(system, terms, effort)?;
            self.unlinked.swap_remove(0);
        }
        Ok(rel)
    }

    pub fn star(&mut self, plus: Rel) -> Rel {
        self.intern(Op::Union(Rel::IDENTITY, plus))
    }

    fn without_equations(&mut self, root: Term, terms: &mut Terms, effort: &Effort) -> Result<Rel, Stop> {
        if let Some(rel) = self.seen(root) {
            return Ok(rel);
        }
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            effort.spend(20)?;
            let node = terms.node(term);
            if self.of_term.contains_key(&term) {
                pending.pop();
            } else if let Node::Solution(system, _) = node {
                if let Some(mirror) = self.seen(terms.converse(term)) {
                    self.of_term.insert(term, self.converse(mirror));
                    self.mirrored.push(term);
                    continue;
                }
                for solution in terms.least_solution(&terms.equations(system)) {
                    let rel = self.intern(Op::Solution(solution));
                    self.of_term.insert(solution, rel);
                }
                self.unlinked.push(system);
            } else if let Some(operand) = node.operands().find(|operand| !self.of_term.contains_key(operand)) {
                pending.push(operand);
            } else {
                effort.reserve(128)?;
                let rel = self.of_node(node, terms);
                self.of_term.insert(term, rel);
            }
        }
        Ok(self.of_term[&root])
    }

    fn link(&mut self, system: Term, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        let sides = terms.equations(system);
        let solutions = terms.least_solution(&sides);
        let unfolded = terms.instantiate(&sides, &solutions, effort)?;
        let mut bounds = if self.rounds.is_some() { vec![Term::ZERO; sides.len()] } else { unfolded.clone() };
        for _ in 0..self.rounds.map_or(0, |rounds| rounds + sides.len().min(rounds)) {
            bounds = terms.instantiate(&sides, &bounds, effort)?;
        }
        for ((solution, side), bound) in solutions.into_iter().zip(unfolded).zip(bounds) {
            let (side, lower_bound) =
                (self.without_equations(side, terms, effort)?, self.without_equations(bound, terms, effort)?);
            self.equations.insert(solution, Equation { side, lower_bound });
        }
        Ok(())
    }

    fn of_node(&mut self, node: Node, terms: &Terms) -> Rel {
        let of = |term| self.of_term[&term];
        let op = match node {
            Node::Guard(guard) => return self.of_guard(guard, terms),
            Node::Top => return Rel::TOP,
            Node::Letter(letter) => {
                let forwards = self.intern(Op::Letter(letter.var()));
                return if letter.is_backwards() { self.converse(forwards) } else { forwards };
            }
            Node::Star(t) => {
                let plus = self.intern(Op::Plus(of(t)));
                return self.star(plus);
            }
            Node::Nominal(nominal) => Op::Nominal(nominal),
            Node::Union(t, s) => Op::Union(of(t), of(s)),
            Node::Meet(t, s) => Op::Meet(of(t), of(s)),
            Node::Minus(t, s) => Op::Minus(of(t), of(s)),
            Node::Compose(t, s) if self[of(t)].is_set && self[of(s)].is_set => Op::Meet(of(t), of(s)),
            Node::Compose(t, s) => Op::Compose(of(t), of(s)),
            Node::Plus(t) => Op::Plus(of(t)),
            Node::Loop(t) => Op::Loop(Rel::of_shape(of(t).shape())),
            Node::Unknown(_) | Node::Equations(..) | Node::Solution(..) => unreachable!("a system is not entered"),
        };
        self.intern(op)
    }

    fn of_guard(&mut self, guard: Guard, terms: &Terms) -> Rel {
        for index in self.of_guard.len()..=guard.index() {
            let rel = match terms.guards.nodes()[index] {
                GuardNode::True => Rel::IDENTITY,
                GuardNode::Test(test) => self.intern(Op::Test(test)),
                GuardNode::And(p, q) => {
                    let op = Op::And(self.signed(p), self.signed(q));
                    self.intern(op)
                }
            };
            self.of_guard.push(rel);
        }
        self.signed(guard)
    }

    fn signed(&mut self, guard: Guard) -> Rel {
        match (guard, self.of_guard[guard.index()]) {
            (Guard::FALSE, _) => Rel::ZERO,
            (_, rel) if guard.is_negated() => self.intern(Op::Not(rel)),
            (_, rel) => rel,
        }
    }

    fn intern(&mut self, op: Op) -> Rel {
        let is_set = |rel: Rel| self[rel].is_set;
        let is_set = match op {
            Op::Zero | Op::Identity | Op::Nominal(_) | Op::Test(_) | Op::And(..) | Op::Not(_) | Op::Loop(_) => true,
            Op::Top | Op::Letter(_) | Op::Solution(_) | Op::Compose(..) => false,
            Op::Union(t, s) => is_set(t) && is_set(s),
            Op::Meet(t, s) => is_set(t) || is_set(s),
            Op::Minus(t, _) | Op::Plus(t) => is_set(t),
        };
        let (op, mirror) = (self.turned(op, false), self.turned(op, true));
        let is_primitive = matches!(op, Op::Letter(_) | Op::Solution(_));
        let is_symmetric = is_set || (op == mirror && !is_primitive);
        let rel = *self.known.entry(op.min(mirror)).or_insert_with(|| {
            self.shapes.push(Shape { op: op.min(mirror), is_set, is_symmetric });
            Rel::of_shape(self.shapes.len() - 1)
        });
        if mirror < op { self.converse(rel) } else { rel }
    }

    /// `op` or its converse, with the operands of a commutative operator in order.
    fn turned(&self, op: Op, is_converse: bool) -> Op {
        let turn = |rel| if is_converse { self.converse(rel) } else { rel };
        match op {
            Op::Union(t, s) => Op::Union(turn(t).min(turn(s)), turn(t).max(turn(s))),
            Op::Meet(t, s) => Op::Meet(turn(t).min(turn(s)), turn(t).max(turn(s))),
            Op::Minus(t, s) => Op::Minus(turn(t), turn(s)),
            Op::Compose(t, s) if is_converse => Op::Compose(turn(s), turn(t)),
            Op::Plus(t) => Op::Plus(turn(t)),
            op => op,
        }
    }
}
