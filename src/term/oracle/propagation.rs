//! Three-valued evaluation under the conjuncts of one guard.
//!
//! A step of the search asks about many guards under the same condition, and those of nested `if`s share long prefixes.
//! Values are remembered until the condition changes, so all of them together cost one pass over the graph.

use crate::effort::{Effort, Stop};
use crate::term::{Guard, GuardNode, Guards};

#[derive(Default)]
pub(super) struct Propagation {
    known: Option<Guard>,
    /// By node: whether it has been visited, and then its value if it has one.
    values: Vec<Option<Option<bool>>>,
    visited: Vec<usize>,
    pending: Vec<Guard>,
}

impl Propagation {
    /// The value of `guard` that the conjuncts of the satisfiable `known` force.
    pub fn value(
        &mut self,
        guards: &Guards,
        known: Guard,
        guard: Guard,
        effort: &Effort,
    ) -> Result<Option<bool>, Stop> {
        self.values.resize(guards.nodes().len(), None);
        if self.known.replace(known) != Some(known) {
            self.assume(guards, known);
            effort.spend(2 * self.visited.len())?;
        }
        let before = self.visited.len();
        self.pending.push(guard);
        while let Some(&top) = self.pending.last() {
            if self.get(top).is_some() {
                self.pending.pop();
                continue;
            }
            match guards.node(top) {
                GuardNode::True => self.set(top, Some(true)),
                GuardNode::Test(_) => self.set(top, None),
                GuardNode::And(a, b) => match (self.get(a), self.get(b)) {
                    (Some(Some(false)), _) | (_, Some(Some(false))) => self.set(top, Some(false)),
                    (Some(a), Some(b)) => self.set(top, a.and(b)),
                    (None, _) => self.pending.push(a),
                    (_, None) => self.pending.push(b),
                },
            }
        }
        effort.spend(2 + 4 * (self.visited.len() - before))?;
        Ok(self.get(guard).flatten())
    }

    fn assume(&mut self, guards: &Guards, known: Guard) {
        self.visited.drain(..).for_each(|node| self.values[node] = None);
        self.pending.push(known);
        while let Some(conjunct) = self.pending.pop() {
            if self.get(conjunct).is_none() {
                self.set(conjunct, Some(!conjunct.is_negated()));
                if let (GuardNode::And(a, b), false) = (guards.node(conjunct), conjunct.is_negated()) {
                    self.pending.extend([a, b]);
                }
            }
        }
    }

    fn get(&self, guard: Guard) -> Option<Option<bool>> {
        self.values[guard.index()].map(|value| value.map(|value| value != guard.is_negated()))
    }

    /// `value` is that of the node, without the guard's sign.
    fn set(&mut self, guard: Guard, value: Option<bool>) {
        self.values[guard.index()] = Some(value);
        self.visited.push(guard.index());
    }
}
