//! Finds the runs behind one fact of the remainder. Of several it takes those that need least that is not yet needed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Engine;
use super::facts::{ANYWHERE, Fact, HERE, Node, Slot, View};
use super::junction::{Edge, Way, Why};
use super::larger::Label;
use super::states::Inputs;
use crate::effort::Stop;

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

/// Dijkstra's search. Its tables serve one search after another.
#[derive(Default)]
pub(super) struct Walk {
    way: Way,
    /// Each node with its cost and the last edge to it, the start first.
    reached: Vec<(Node, u32, Option<Edge>)>,
    /// By node: its place there, if it is there.
    places: Vec<u32>,
    pending: BinaryHeap<Reverse<(u32, Node)>>,
    edges: Vec<Edge>,
}

impl Walk {
    fn place(&self, node: Node) -> Option<usize> {
        Some(self.places[node.0 as usize] as usize)
            .filter(|&place| self.reached.get(place).is_some_and(|it| it.0 == node))
    }

    fn reach(&mut self, node: Node, cost: u32, edge: Option<Edge>) {
        match self.place(node) {
            Some(place) if self.reached[place].1 <= cost => return,
            Some(place) => self.reached[place] = (node, cost, edge),
            None => {
                self.places[node.0 as usize] = self.reached.len() as u32;
                self.reached.push((node, cost, edge));
            }
        }
        self.pending.push(Reverse((cost, node)));
    }

    fn edges_to(&self, mut node: Node) -> impl Iterator<Item = Edge> {
        std::iter::from_fn(move || {
            let edge = self.reached[self.place(node)?].2?;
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
                Label::Top | Label::Meet(_) => None,
                Label::Guard(guard) => Some(Fact::Holds(guard, HERE)),
                Label::Loop(body) => {
                    Some(Fact::Run { from: self.nodes.at(body.start, HERE), to: self.nodes.at(body.end, HERE) })
                }
                Label::Letter(letter) => {
                    let ends = if letter.is_backwards() { [to, from] } else { [from, to] };
                    Some(Fact::Edge(letter.var(), ends.map(|end| place(end) as Slot)))
                }
            },
            Why::Epsilon(_) | Why::Join | Why::Branches => None,
        }
    }

    pub fn cost(&self, fact: Fact, Context { inputs, conditions }: Context) -> u32 {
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

    fn walk(&mut self, start: Node, way: Way) -> Walk {
        let mut walk = Walk { way, ..self.scratch.walks.pop().unwrap_or_default() };
        walk.places.resize(self.nodes.count(), 0);
        walk.reached.clear();
        walk.pending.clear();
        walk.reach(start, 0, None);
        walk
    }

    /// The cheapest node that has not been given yet, with its cost.
    fn advance(&mut self, walk: &mut Walk, context: Context) -> Result<Option<(u32, Node)>, Stop> {
        while let Some(Reverse((cost, node))) = walk.pending.pop() {
            if walk.place(node).is_some_and(|place| walk.reached[place].1 < cost) {
                continue;
            }
            if cost == 0 || self.is_inner(node) {
                self.edges_at(node, walk.way, &mut walk.edges);
            }
            self.certifier.effort.spend(15 + 15 * walk.edges.len())?;
            while let Some(edge) = walk.edges.pop() {
                let own = match self.premise(edge) {
                    Some(fact) => self.cost(fact, context),
                    None => NEW_FACT * u32::from(matches!(edge.why, Why::Branches)),
                };
                walk.reach(edge.end(walk.way), cost.saturating_add(1 + own), Some(edge));
            }
            return Ok(Some((cost, node)));
        }
        Ok(None)
    }

    pub fn run(&mut self, from: Node, to: Node, context: Context) -> Result<Option<Vec<Edge>>, Stop> {
        let mut walk = self.walk(from, Way::Forwards);
        while self.advance(&mut walk, context)?.is_some_and(|(_, node)| node != to) {}
        let edges = walk.place(to).map(|_| walk.edges_to(to).collect());
        self.scratch.walks.push(walk);
        Ok(edges)
    }

    /// A gap whose source has a run to `from`, and to whose target `to` has one.
    pub fn crossing(&mut self, from: Node, to: Node, context: Context) -> Result<Option<Crossing>, Stop> {
        let (mut onwards, mut targets) = (self.walk(to, Way::Forwards), Vec::new());
        while let Some((cost, target)) = self.advance(&mut onwards, context)? {
            let gaps = &self.scratch.gaps;
            let has_gap = gaps.get(gaps.partition_point(|gap| gap.0 < target)).is_some_and(|gap| gap.0 == target);
            targets.extend(has_gap.then_some((cost, target)));
        }
        let (mut back, mut best) = (self.walk(from, Way::Backwards), None::<(u32, Node, Node)>);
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
        let crossing = best.map(|(cost, from, to)| {
            let mut edges: Vec<_> = onwards.edges_to(to).collect();
            let count = edges.len();
            edges.extend(back.edges_to(from));
            edges[count..].reverse();
            Crossing { cost, gap: Fact::Gap { to, from }, edges }
        });
        self.scratch.walks.extend([onwards, back]);
        Ok(crossing)
    }
}
