//! What a search state says, and the literal for it.
//!
//! A *node* stands for the set of vertices z at which a run from it can end. All facts about runs compare two such sets.
//!
//! | node | ends at z if |
//! |---|---|
//! | the state q at the vertex x | `q(x,z)` |
//! | q anywhere, or at a nominal | `q(y,z)` for some y, or for the y that the nominal names |
//! | a pair, inside an intersection before the state k | both its nodes end at some w, and `k(w,z)` |

use rustc_hash::FxHashMap;

use super::Engine;
use super::larger::StateId;
use crate::certify::relations::Rel;
use crate::certify::script::{Clause, Instance, Literal, Pred, Vertex, Vertices};
use crate::effort::Stop;
use crate::term::{Guard, Letter, Var};

/// An open vertex. It is also that vertex's number in the lemmas.
pub(super) type Slot = Vertex;

pub(super) const ANCHOR: Slot = 0;
pub(super) const HERE: Slot = 1;
pub(super) const NEXT: Slot = 2;
pub(super) const SLOTS: [Slot; 3] = [ANCHOR, HERE, NEXT];

/// A slot, anywhere, or the nominal with this number beyond that.
pub(super) type Place = u32;

pub(super) const ANYWHERE: Place = 3;

pub(super) fn place_of(point: usize) -> Place {
    ANYWHERE + 1 + point as Place
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum View {
    At(StateId, Place),
    /// With the transition of its intersection.
    Pair(u32, [Node; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fact {
    /// A pair of N: `to` ends somewhere that `from` does not.
    Gap {
        to: Node,
        from: Node,
    },
    /// A pair of R: there is no such gap.
    Run {
        from: Node,
        to: Node,
    },
    Edge(Var, [Slot; 2]),
    Holds(Guard, Slot),
    /// The guard holds at this point.
    Named(u32, Guard),
}

#[derive(Default)]
pub(super) struct Nodes {
    /// A single node has its place in this many low bits, and its state above them.
    place_bits: u32,
    /// The number of the first pair.
    singles: u32,
    /// Each with the set of its slots.
    pairs: Vec<(u32, [Node; 2], u8)>,
    known: FxHashMap<(u32, [Node; 2]), Node>,
    renamed: FxHashMap<(Node, [Slot; 3]), Node>,
    preds: FxHashMap<Shape, Pred>,
}

/// A predicate has an argument for each state at a slot, so renaming slots never changes it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Somewhere(Pred, Place),
    Pair(Pred, [Pred; 2]),
    Gap([Pred; 2]),
    Named(u32, Guard),
}

impl Nodes {
    pub fn new(states: usize, points: usize) -> Result<Self, Stop> {
        let (places, limit) = (place_of(points).next_power_of_two(), 1 << 28);
        match states as u64 * u64::from(places) {
            size if size > limit => Err(Stop::TooLarge { what: "the number of nodes", size, limit }),
            size => Ok(Self { place_bits: places.ilog2(), singles: size as u32, ..Self::default() }),
        }
    }

    pub fn count(&self) -> usize {
        self.singles as usize + self.pairs.len()
    }

    pub fn at(&self, state: StateId, place: impl Into<Place>) -> Node {
        Node(state << self.place_bits | place.into())
    }

    pub fn pair(&mut self, meet: u32, nodes: [Node; 2]) -> Node {
        let slots = self.slots(nodes[0]) | self.slots(nodes[1]);
        *self.known.entry((meet, nodes)).or_insert_with(|| {
            self.pairs.push((meet, nodes, slots));
            Node(self.singles + self.pairs.len() as u32 - 1)
        })
    }

    pub fn view(&self, node: Node) -> View {
        match node.0.checked_sub(self.singles).map(|pair| self.pairs[pair as usize]) {
            Some((meet, nodes, _)) => View::Pair(meet, nodes),
            None => View::At(node.0 >> self.place_bits, self.place(node)),
        }
    }

    fn place(&self, single: Node) -> Place {
        single.0 & ((1 << self.place_bits) - 1)
    }

    /// As a set of bits.
    pub fn slots(&self, node: Node) -> u8 {
        match node.0.checked_sub(self.singles) {
            Some(pair) => self.pairs[pair as usize].2,
            None => (1 << self.place(node).min(ANYWHERE)) & 7,
        }
    }

    /// Pairs nest only as deeply as `forks` allows.
    fn rename_node(&mut self, node: Node, slots: [Slot; 3]) -> Node {
        match self.view(node) {
            View::At(state, place) => slots.get(place as usize).map_or(node, |&slot| self.at(state, slot)),
            View::Pair(meet, nodes) => self.renamed.get(&(node, slots)).copied().unwrap_or_else(|| {
                let nodes = nodes.map(|node| self.rename_node(node, slots));
                let renamed = self.pair(meet, nodes);
                *self.renamed.entry((node, slots)).or_insert(renamed)
            }),
        }
    }

    pub fn rename(&mut self, fact: Fact, slots: [Slot; 3]) -> Fact {
        let mut node = |node| self.rename_node(node, slots);
        match fact {
            Fact::Gap { to, from } => Fact::Gap { to: node(to), from: node(from) },
            Fact::Run { from, to } => Fact::Run { from: node(from), to: node(to) },
            Fact::Edge(variable, ends) => Fact::Edge(variable, ends.map(|end| slots[usize::from(end)])),
            Fact::Holds(guard, slot) => Fact::Holds(guard, slots[usize::from(slot)]),
            Fact::Named(..) => fact,
        }
    }
}

/// A predicate of arity `count + 1` on these arguments.
fn ending(pred: Pred, first: Vertex, count: usize, end: Vertex) -> Literal {
    Literal { holds: true, pred, vertices: (first..first + count as Vertex).chain([end]).collect() }
}

impl Engine<'_, '_> {
    fn pred(&mut self, shape: Shape, arity: usize, body: impl FnOnce(&mut Self) -> Vec<Literal>) -> Pred {
        if let Some(&pred) = self.nodes.preds.get(&shape) {
            return pred;
        }
        let body = body(self);
        *self.nodes.preds.entry(shape).or_insert(self.certifier.script.define(arity as Vertex, [body]))
    }

    /// That the node ends at the vertex.
    pub fn ends_at(&mut self, node: Node, end: Vertex) -> Literal {
        let (pred, mut vertices) = match self.nodes.view(node) {
            View::At(state, place) if place < ANYWHERE => return self.larger.rel(state).at(place as Vertex, end),
            View::At(state, place) => {
                let rel = self.larger.rel(state);
                let body = |this: &mut Self| {
                    let point = this.points.get((place - ANYWHERE).wrapping_sub(1) as usize).map(|point| point.1);
                    point.map(|guard| this.certifier.guard_at(guard, 1)).into_iter().chain([rel.at(1, 0)]).collect()
                };
                (self.pred(Shape::Somewhere(rel.pred, place), 1, body), Vertices::new())
            }
            View::Pair(meet, nodes) => {
                let rest = self.larger.rel(self.larger.transitions[meet as usize].to);
                let (preds, counts, vertices) = self.arguments(nodes);
                let (own, middle) = (vertices.len() as Vertex, vertices.len() as Vertex + 1);
                let branches =
                    [ending(preds[0], 0, counts[0], middle), ending(preds[1], counts[0] as Vertex, counts[1], middle)];
                let body = |_: &mut Self| branches.into_iter().chain([rest.at(middle, own)]).collect();
                (self.pred(Shape::Pair(rest.pred, preds), vertices.len() + 1, body), vertices)
            }
        };
        vertices.push(end);
        Literal { holds: true, pred, vertices }
    }

    /// The predicates of two nodes, how many slots each takes, and those slots.
    fn arguments(&mut self, nodes: [Node; 2]) -> ([Pred; 2], [usize; 2], Vertices) {
        let [mut first, mut second] = nodes.map(|node| self.ends_at(node, 0));
        first.vertices.pop();
        second.vertices.pop();
        let counts = [first.vertices.len(), second.vertices.len()];
        second.vertices.iter().for_each(|&slot| first.vertices.push(slot));
        ([first.pred, second.pred], counts, first.vertices)
    }

    /// The one vertex at which the node ends, if it is the last state of a body at a slot.
    pub fn only_end(&self, node: Node) -> Option<Slot> {
        match self.nodes.view(node) {
            View::At(state, place) if place < ANYWHERE && self.larger.rel(state) == Rel::ONE => Some(place as Slot),
            _ => None,
        }
    }

    fn gap(&mut self, from: Node, to: Node) -> Literal {
        if let Some(end) = self.only_end(to) {
            return !self.ends_at(from, end);
        }
        let (preds, counts, vertices) = self.arguments([from, to]);
        let end = vertices.len() as Vertex;
        let body = |_: &mut Self| {
            vec![ending(preds[1], counts[0] as Vertex, counts[1], end), !ending(preds[0], 0, counts[0], end)]
        };
        Literal { holds: true, pred: self.pred(Shape::Gap(preds), vertices.len(), body), vertices }
    }

    /// The clause by which there is a gap if `to` ends at the vertex and `from` does not.
    pub fn gap_at(&mut self, from: Node, to: Node, end: Vertex) -> Instance {
        let Literal { pred, mut vertices, .. } = self.gap(from, to);
        let clause = match self.only_end(to) {
            Some(_) => Clause::Congruence(pred, vertices.len() as u8 - 1),
            None => Clause::Rule(pred, 0),
        };
        vertices.push(end);
        (clause, vertices)
    }

    pub fn literal(&mut self, fact: Fact) -> Literal {
        match fact {
            Fact::Gap { to, from } => self.gap(from, to),
            Fact::Run { from, to } => !self.gap(from, to),
            Fact::Edge(variable, [from, to]) => {
                let letter = self.certifier.terms.letter(Letter::forwards(variable));
                self.certifier.rel(letter).at(from, to)
            }
            Fact::Holds(guard, slot) => self.certifier.guard_at(guard, slot),
            Fact::Named(point, guard) => {
                let both = [self.points[point as usize].1, guard];
                self.pred(Shape::Named(point, guard), 0, |this| both.map(|it| this.certifier.guard_at(it, 0)).into())
                    .at(&[])
            }
        }
    }
}
