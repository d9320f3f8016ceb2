//! Finds what a question makes empty, and which facts of the theory it needs.
//!
//! Both rest on one analysis: given the primitives that may be inhabited, which nodes may be?
//! A primitive that a hypothesis makes empty is replaced by nothing everywhere. A fact of the theory is left out if it
//! holds once every primitive that is not mentioned is empty, so a counter-model still satisfies the whole theory.

use super::budget::Budget;
use super::files::{Fault, Place};
use super::graph::{Binary, Fact, Graph, Id, Op, Unary};
use crate::grouped::Grouped;
use crate::term::Comparison;

pub(super) struct Slicer<'a> {
    graph: &'a Graph,
    users: Grouped<Id>,
    budget: &'a Budget,
}

pub(super) struct Slice<'a> {
    /// By node: false if the hypotheses make it empty.
    pub inhabited: Vec<bool>,
    /// The same, if the primitives that nothing mentions are empty too.
    pub among_mentioned: Vec<bool>,
    /// Those of the theory first.
    pub hypotheses: Vec<&'a Fact>,
    /// Each primitive that is empty, with the fact that says so.
    pub strikers: Vec<(u32, &'a Fact)>,
}

/// The nodes that some roots need, and the primitives among them.
pub(super) struct Reached {
    pub nodes: Vec<bool>,
    primitives: Vec<bool>,
}

impl<'a> Slicer<'a> {
    pub fn new(graph: &'a Graph, budget: &'a Budget) -> Self {
        let ids = (0..graph.count() as u32).map(Id);
        let uses = ids.flat_map(|id| graph.operands(id).map(move |operand| (operand.index(), id)));
        Self { graph, users: Grouped::new(graph.count(), uses), budget }
    }

    /// `roots` are the sides of the claims, and `place` is the first of them.
    pub fn slice<'f>(
        &self,
        theory: &'f [Fact],
        premises: &'f [Fact],
        roots: &[Id],
        place: Place,
    ) -> Result<Slice<'f>, Fault> {
        let round = 4 * self.graph.count() + theory.len() + premises.len();
        let mut live = vec![true; self.graph.primitives.len()];
        let mut strikers = Vec::new();
        let inhabited = loop {
            self.budget.spend(round, place)?;
            let inhabited = self.inhabited(&live);
            let struck = self.strike_out(theory.iter().chain(premises), &inhabited);
            if struck.is_empty() {
                break inhabited;
            }
            struck.iter().for_each(|&(primitive, _)| live[primitive as usize] = false);
            strikers.extend(struck);
        };
        let premises: Vec<_> = premises.iter().filter(|fact| says_something(fact, &inhabited)).collect();
        let mut roots: Vec<_> = roots.iter().copied().chain(premises.iter().flat_map(|fact| sides(fact))).collect();
        let mut needed = Vec::new();
        loop {
            self.budget.spend(round, place)?;
            let among_mentioned = self.inhabited(&self.reach(&roots, &inhabited).primitives);
            let before = needed.len();
            needed = theory.iter().filter(|fact| says_something(fact, &among_mentioned)).collect();
            if needed.len() == before {
                needed.extend(premises);
                return Ok(Slice { inhabited, among_mentioned, hypotheses: needed, strikers });
            }
            roots.extend(needed.iter().flat_map(|fact| sides(fact)));
        }
    }

    /// The least solution, so a recursive name that only feeds on itself is empty.
    pub fn inhabited(&self, live: &[bool]) -> Vec<bool> {
        let mut inhabited = vec![false; self.graph.count()];
        let mut pending: Vec<_> = (0..self.graph.count() as u32).rev().map(Id).collect();
        while let Some(id) = pending.pop() {
            let mut operands = self.graph.operands(id).map(|operand| inhabited[operand.index()]);
            let may_be = match self.graph.op(id) {
                Op::Empty => false,
                Op::Full | Op::Fault(_) | Op::Unary(Unary::Complement | Unary::Star | Unary::Optional, _) => true,
                Op::Primitive(primitive) => live[primitive as usize],
                Op::Binary(Binary::Union, ..) => operands.any(|operand| operand),
                Op::Binary(Binary::Minus, a, _) => inhabited[a.index()],
                Op::Recursive(_) | Op::Unary(..) | Op::Binary(..) => operands.all(|operand| operand),
            };
            if may_be && !std::mem::replace(&mut inhabited[id.index()], true) {
                pending.extend(&self.users[id.index()]);
            }
        }
        inhabited
    }

    /// The primitives that these facts plainly make empty, each with its fact.
    fn strike_out<'f>(&self, facts: impl Iterator<Item = &'f Fact>, inhabited: &[bool]) -> Vec<(u32, &'f Fact)> {
        let mut pending: Vec<_> = facts.filter(|it| !inhabited[it.right.index()]).map(|it| (it.left, it)).collect();
        let (mut unseen, mut struck) = (inhabited.to_vec(), Vec::new());
        while let Some((id, fact)) = pending.pop() {
            match self.graph.op(id) {
                _ if !std::mem::replace(&mut unseen[id.index()], false) => {}
                Op::Primitive(primitive) => struck.push((primitive, fact)),
                Op::Binary(Binary::Union, a, b) => pending.extend([(a, fact), (b, fact)]),
                Op::Binary(Binary::Minus, a, b) if !inhabited[b.index()] => pending.push((a, fact)),
                Op::Unary(Unary::Bracket | Unary::Converse | Unary::Plus | Unary::Domain | Unary::Range, a) => {
                    pending.push((a, fact));
                }
                _ => {}
            }
        }
        struck
    }

    pub fn reach(&self, roots: &[Id], inhabited: &[bool]) -> Reached {
        let (nodes, primitives) = (vec![false; self.graph.count()], vec![false; self.graph.primitives.len()]);
        let (mut reached, mut pending) = (Reached { nodes, primitives }, roots.to_vec());
        while let Some(id) = pending.pop() {
            if inhabited[id.index()] && !std::mem::replace(&mut reached.nodes[id.index()], true) {
                pending.extend(self.graph.operands(id));
                if let Op::Primitive(primitive) = self.graph.op(id) {
                    reached.primitives[primitive as usize] = true;
                }
            }
        }
        reached
    }
}

fn sides(fact: &Fact) -> [Id; 2] {
    [fact.left, fact.right]
}

fn says_something(fact: &Fact, inhabited: &[bool]) -> bool {
    inhabited[fact.left.index()] || (fact.comparison == Comparison::Equal && inhabited[fact.right.index()])
}
