//! Finds the runs behind one fact of the remainder. Of several it takes those that need least that is not yet needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Engine;
use super::facts::{ANYWHERE, Fact, HERE, Node, Slot, View};
use super::junction::{Edge, Way, Why};
use super::larger::Label;
use super::states::Inputs;
use crate::effort::Stop;
use crate::term::Guard;

/// An edge costs 1. Beyond that: a fact of a state that is not yet needed, and a new condition on the case.
const NEW_FACT: u32 = 1 << 8;
const NEW_CONDITION: u32 = 1 << 9;

/// What is given, and what the case in hand already depends on.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub inputs: &'a Inputs,
    pub conditions: &'a [Fact],
}

/// Runs that lead from a gap's two ends to those of a new one.
pub(super) struct Crossing {
    pub cost: u32,
    pub gap: Fact,
    pub edges: Vec<Edge>,
}

/// Dijkstra's search.
struct Walk {
    start: Node,
    way: Way,
    /// By node: its cost, and the last edge to it.
    reached: FxHashMap<Node, (u32, Option<Edge>)>,
    pending: BinaryHeap<Reverse<(u32, Node)>>,
    edges: Vec<Edge>,
}

impl Walk {
    fn new(start: Node, way: Way) -> Self {
        let (reached, pending) = (FxHashMap::from_iter([(start, (0, None))]), [Reverse((0, start))].into());
        Self { start, way, reached, pending, edges: Vec::new() }
    }

    fn edges_to(&self, mut node: Node) -> impl Iterator<Item = Edge> {
        std::iter::from_fn(move || {
            let edge = self.reached[&node].1?;
            node = if self.way == Way::Forwards { edge.from } else { edge.to };
            Some(edge)
        })
    }
}

impl Engine<'_, '_> {
    /// The fact that an edge depends on by itself.
    pub fn premise(&self, Edge { from, to, why }: Edge) -> Option<Fact> {
        let place = |node| if let View::At(_, place) = self.nodes.view(node) { place } else { ANYWHERE };
        match why {
            Why::Run => Some(Fact::Run { from, to }),
            Why::Place => {
                let point = place(from).max(place(to)).checked_sub(ANYWHERE + 1)?;
                Some(Fact::Holds(self.points[point as usize].1, HERE))
            }
            Why::Transition(index) => match self.larger.transitions[index as usize].label {
                Label::Guard(Guard::TRUE) | Label::Top | Label::Meet(_) => None,
                Label::Guard(guard) => Some(Fact::Holds(guard, HERE)),
                Label::Loop(body) => {
                    Some(Fact::Run { from: self.nodes.at(body.start, HERE), to: self.nodes.at(body.end, HERE) })
                }
                Label::Letter(letter) => {
                    let ends = if letter.is_backwards() { [to, from] } else { [from, to] };
                    Some(Fact::Edge(letter.var(), ends.map(|end| place(end) as Slot)))
                }
            },
            Why::Join | Why::Branches => None,
        }
    }

    fn cost(&self, fact: Fact, Context { inputs, conditions }: Context) -> u32 {
        match inputs.origin(fact) {
            Some(origin) if self.is_needed(origin) => 0,
            Some(_) => NEW_FACT,
            None if conditions.contains(&fact) || self.is_ambient(fact) => 0,
            None => NEW_CONDITION,
        }
    }

    pub fn is_ambient(&self, fact: Fact) -> bool {
        self.ambient_gap().is_some_and(|(to, from)| fact == Fact::Gap { to, from })
    }

    /// The cheapest node that has not been given yet, with its cost.
    fn advance(&mut self, walk: &mut Walk, context: Context) -> Result<Option<(u32, Node)>, Stop> {
        while let Some(Reverse((cost, node))) = walk.pending.pop() {
            if walk.reached[&node].0 < cost {
                continue;
            }
            if node == walk.start || self.is_inner(node) {
                self.edges_at(node, walk.way, &mut walk.edges);
            }
            self.certifier.effort.spend(30 + 30 * walk.edges.len())?;
            for edge in walk.edges.drain(..) {
                let own = match self.premise(edge) {
                    Some(fact) => self.cost(fact, context),
                    None => NEW_FACT * u32::from(matches!(edge.why, Why::Branches)),
                };
                let (end, cost) = (edge.end(walk.way), cost.saturating_add(1 + own));
                if walk.reached.get(&end).is_none_or(|&(old, _)| cost < old) {
                    walk.reached.insert(end, (cost, Some(edge)));
                    walk.pending.push(Reverse((cost, end)));
                }
            }
            return Ok(Some((cost, node)));
        }
        Ok(None)
    }

    pub fn run(&mut self, from: Node, to: Node, context: Context) -> Result<Option<Vec<Edge>>, Stop> {
        let mut walk = Walk::new(from, Way::Forwards);
        while let Some((_, node)) = self.advance(&mut walk, context)? {
            if node == to {
                return Ok(Some(walk.edges_to(to).collect()));
            }
        }
        Ok(None)
    }

    /// A gap whose source has a run to `from`, and to whose target `to` has one.
    pub fn crossing(&mut self, from: Node, to: Node, context: Context) -> Result<Option<Crossing>, Stop> {
        let (mut onwards, mut targets) = (Walk::new(to, Way::Forwards), Vec::new());
        while let Some((cost, target)) = self.advance(&mut onwards, context)? {
            let gaps = &self.scratch.gaps;
            let has_gap = gaps.get(gaps.partition_point(|gap| gap.0 < target)).is_some_and(|gap| gap.0 == target);
            targets.extend(has_gap.then_some((cost, target)));
        }
        let (mut back, mut best) = (Walk::new(from, Way::Backwards), None::<(u32, Node, Node)>);
        while let Some((cost, source)) = self.advance(&mut back, context)?.filter(|_| !targets.is_empty()) {
            if best.is_some_and(|best| best.0 <= cost.saturating_add(targets[0].0)) {
                break;
            }
            self.certifier.effort.spend(10 * targets.len())?;
            for &(more, target) in targets.iter().filter(|it| self.scratch.gaps.binary_search(&(it.1, source)).is_ok())
            {
                let own = self.cost(Fact::Gap { to: target, from: source }, context);
                let found = (cost.saturating_add(more).saturating_add(own), source, target);
                best = Some(best.map_or(found, |best| best.min(found)));
            }
        }
        Ok(best.map(|(cost, from, to)| {
            let mut edges: Vec<_> = onwards.edges_to(to).collect();
            edges.extend(back.edges_to(from).collect::<Vec<_>>().into_iter().rev());
            Crossing { cost, gap: Fact::Gap { to, from }, edges }
        }))
    }
}
