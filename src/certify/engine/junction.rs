//! The runs that meet at the vertex that is forgotten, as a graph.
//!
//! A node is *inner* if it mentions the vertex. When the last vertex goes, all nodes are inner.

use std::collections::VecDeque;

use super::Engine;
use super::facts::{ANYWHERE, Fact, HERE, Node, View, place_of};
use super::larger::Label;
use super::paths::Walk;
use super::states::Inputs;
use crate::effort::Stop;
use crate::term::{Guard, GuardNode, Letter};

/// `from` ends wherever `to` does.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: Node,
    pub to: Node,
    pub why: Why,
}

#[derive(Clone, Copy)]
pub(super) enum Why {
    /// A transition without a label.
    Epsilon(u32),
    /// Any other. With an intersection, it is the fork.
    Transition(u32),
    Join,
    /// A fact of the state.
    Run,
    /// Between a state at the vertex and the same state anywhere, or at the point that names the vertex.
    Place,
    /// Between two pairs, branch by branch.
    Branches,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Way {
    #[default]
    Forwards,
    Backwards,
}

/// What the graph has.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Scope {
    /// Only the facts and ε, for a step that forgets nothing.
    #[default]
    Epsilon,
    Vertex,
    /// The vertex is the last.
    Everything,
}

const NONE: u32 = u32::MAX;

/// The graph in hand. Its transitions with guards are not listed, since most are never reached.
#[derive(Default)]
pub(super) struct Scratch {
    /// Each with the next edge that has its source, and the next that has its target.
    pub edges: Vec<(Edge, [u32; 2])>,
    /// By node: its first edge each way.
    firsts: Vec<[u32; 2]>,
    /// The gaps, given or chosen: each as `to` and `from`.
    pub gaps: Vec<(Node, Node)>,
    scope: Scope,
    /// The tests and the choices that are true. All others are false.
    pub truths: Vec<Fact>,
    /// By the node of a guard, and the nodes that have one.
    values: Vec<Option<bool>>,
    evaluated: Vec<usize>,
    /// By node: the floods that have reached it, and whether it has yet to pass them on. Clear between floods.
    pub floods: Vec<(u64, bool)>,
    /// Room for the nodes that a flood has reached, for those that are to pass it on, and for the edges of one.
    pub flooding: (Vec<Node>, VecDeque<Node>, Vec<Edge>),
    pub walks: Vec<Walk>,
}

impl Engine<'_, '_> {
    pub fn is_inner(&self, node: Node) -> bool {
        self.scratch.scope == Scope::Everything || self.nodes.slots(node) >> HERE & 1 == 1
    }

    pub fn add_edge(&mut self, from: Node, to: Node, why: Why) {
        let scratch = &mut self.scratch;
        scratch.firsts.resize(self.nodes.count(), [NONE; 2]);
        let index = scratch.edges.len() as u32;
        let next =
            [(from, 0), (to, 1)].map(|(node, way)| std::mem::replace(&mut scratch.firsts[node.0 as usize][way], index));
        scratch.edges.push((Edge { from, to, why }, next));
    }

    /// At the vertex that is forgotten.
    #[inline]
    pub fn holds(&mut self, guard: Guard) -> bool {
        self.scratch.values[guard.index()].unwrap_or_else(|| self.evaluate(guard)) != guard.is_negated()
    }

    /// The value of its node.
    fn evaluate(&mut self, root: Guard) -> bool {
        let (guards, Scratch { values, evaluated, truths, .. }) = (&self.certifier.terms.guards, &mut self.scratch);
        let mut pending = vec![root];
        while let Some(&guard) = pending.last() {
            let value = match guards.node(guard) {
                GuardNode::True => true,
                GuardNode::Test(_) => truths.binary_search(&Fact::Holds(Guard::of_node(guard.index()), HERE)).is_ok(),
                GuardNode::And(p, q) => {
                    if let Some(part) = [p, q].into_iter().find(|part| values[part.index()].is_none()) {
                        pending.push(part);
                        continue;
                    }
                    [p, q].iter().all(|part| values[part.index()] != Some(part.is_negated()))
                }
            };
            values[guard.index()] = Some(value);
            evaluated.push(guard.index());
            pending.pop();
        }
        values[root.index()] == Some(true)
    }

    /// Whether there is a run. If it is chosen not to be, that is a gap.
    pub fn choose(&mut self, from: Node, to: Node, inputs: &Inputs) -> bool {
        let run = Fact::Run { from, to };
        let is_chosen = self.scratch.truths.binary_search(&run).is_ok() || inputs.origin(run).is_some();
        self.scratch.gaps.extend((!is_chosen).then_some((to, from)));
        is_chosen
    }

    pub fn set_valuation(&mut self, truths: &[Fact]) {
        let scratch = &mut self.scratch;
        scratch.evaluated.drain(..).for_each(|node| scratch.values[node] = None);
        scratch.values.resize(self.certifier.terms.guards.nodes().len(), None);
        truths.clone_into(&mut scratch.truths);
    }

    /// Whether a case may take this for granted under the valuation, as far as that shows without the junction.
    pub fn is_chosen(&mut self, fact: Fact) -> bool {
        match fact {
            Fact::Holds(guard, HERE) => self.holds(guard),
            Fact::Run { .. } => self.scratch.truths.binary_search(&fact).is_ok(),
            Fact::Gap { to, from } if self.only_end(to) == Some(HERE) => {
                let is_loop = matches!(self.nodes.view(from), View::At(start, place) if place == u32::from(HERE) && self.larger.loop_starts.contains(&start));
                is_loop && self.scratch.truths.binary_search(&Fact::Run { from, to }).is_err()
            }
            _ => self.is_ambient(fact),
        }
    }

    /// Under the valuation that has been set.
    pub fn build_junction(&mut self, inputs: &Inputs, scope: Scope) -> Result<(), Stop> {
        let scratch = &mut self.scratch;
        for (edge, _) in scratch.edges.drain(..) {
            [edge.from, edge.to].iter().for_each(|node| scratch.firsts[node.0 as usize] = [NONE; 2]);
        }
        scratch.gaps.clear();
        scratch.scope = scope;
        for fact in inputs.facts() {
            match fact {
                Fact::Gap { to, from } => self.scratch.gaps.push((to, from)),
                Fact::Run { from, to } => self.add_edge(from, to, Why::Run),
                Fact::Edge(variable, [x, y]) if scope != Scope::Epsilon && (x == HERE || y == HERE) => {
                    self.add_letter(Letter::forwards(variable), x, y);
                    self.add_letter(Letter::forwards(variable).converse(), y, x);
                }
                _ => {}
            }
        }
        if scope == Scope::Epsilon {
            return self.certifier.effort.spend(10 * self.scratch.gaps.len());
        }
        self.scratch.gaps.extend(self.ambient_gap());
        self.add_special(inputs);
        for point in self.points_here() {
            for &state in &*self.larger.waiting_states.clone() {
                let (here, named) = (self.nodes.at(state, HERE), self.nodes.at(state, place_of(point)));
                self.add_edge(here, named, Why::Place);
                self.add_edge(named, here, Why::Place);
            }
        }
        self.add_forks(inputs)?;
        self.scratch.gaps.sort();
        self.scratch.gaps.dedup();
        self.certifier.effort.spend(100 + 10 * (self.scratch.edges.len() + self.scratch.gaps.len()))
    }

    /// The points that name the vertex.
    pub fn points_here(&mut self) -> Vec<usize> {
        (0..self.points.len()).filter(|&point| self.holds(self.points[point].1)).collect()
    }

    /// No run from the vertex goes along a term that is empty.
    pub fn ambient_gap(&self) -> Option<(Node, Node)> {
        self.larger.failure.map(|body| (self.nodes.at(body.end, ANYWHERE), self.nodes.at(body.start, HERE)))
    }

    fn add_letter(&mut self, letter: Letter, x: u8, y: u8) {
        let by_letter = std::mem::take(&mut self.larger.by_letter);
        for &index in by_letter.get(&letter).into_iter().flatten() {
            let transition = self.larger.transitions[index as usize];
            self.add_edge(self.nodes.at(transition.from, x), self.nodes.at(transition.to, y), Why::Transition(index));
        }
        self.larger.by_letter = by_letter;
    }

    fn add_special(&mut self, inputs: &Inputs) {
        for place in 0..self.larger.special.len() {
            let index = self.larger.special[place];
            let (transition, why) = (self.larger.transitions[index as usize], Why::Transition(index));
            let [from, to] = [transition.from, transition.to].map(|state| self.nodes.at(state, HERE));
            match transition.label {
                Label::Top => {
                    let anywhere = self.nodes.at(transition.to, ANYWHERE);
                    self.add_edge(from, anywhere, why);
                    self.add_edge(anywhere, to, Why::Place);
                }
                Label::Loop(body) => {
                    if self.choose(self.nodes.at(body.start, HERE), self.nodes.at(body.end, HERE), inputs) {
                        self.add_edge(from, to, why);
                    }
                }
                Label::Meet(branches) => {
                    let starts = branches.map(|body| self.nodes.at(body.start, HERE));
                    let ends = branches.map(|body| self.nodes.at(body.end, HERE));
                    let [fork, join] = [starts, ends].map(|nodes| self.nodes.pair(index, nodes));
                    self.add_edge(from, fork, why);
                    self.add_edge(join, to, Why::Join);
                }
                Label::Guard(_) | Label::Letter(_) => unreachable!("it is not special"),
            }
        }
    }

    /// Appends the edges that leave the node, or that enter it.
    pub fn edges_at(&mut self, node: Node, way: Way, edges: &mut Vec<Edge>) {
        let mut next = self.scratch.firsts.get(node.0 as usize).map_or(NONE, |firsts| firsts[way as usize]);
        while let Some(&(edge, links)) = self.scratch.edges.get(next as usize) {
            edges.push(edge);
            next = links[way as usize];
        }
        let View::At(state, place) = self.nodes.view(node) else { return };
        let guarded = self.larger.guarded.clone();
        for &(guard, other, index) in
            if place == u32::from(HERE) { &guarded[way as usize][state as usize] } else { &[] }
        {
            if guard == Guard::TRUE || (self.scratch.scope != Scope::Epsilon && self.holds(guard)) {
                let other = self.nodes.at(other, HERE);
                let (from, to) = if way == Way::Forwards { (node, other) } else { (other, node) };
                let why = if guard == Guard::TRUE { Why::Epsilon(index) } else { Why::Transition(index) };
                edges.push(Edge { from, to, why });
            }
        }
    }
}

impl Edge {
    pub fn end(&self, way: Way) -> Node {
        if way == Way::Forwards { self.to } else { self.from }
    }
}
