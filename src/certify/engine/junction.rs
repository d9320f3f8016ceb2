//! Forgets one vertex: the runs that meet there become a graph, and the facts are passed through it.
//!
//! A node is *inner* if it mentions the vertex. Floods go through inner nodes and stop at the others. When the last
//! vertex goes, all nodes are inner.

use rustc_hash::FxHashMap;

use super::Engine;
use super::facts::{ANYWHERE, Fact, HERE, Node, View, place_of};
use super::larger::Label;
use super::search::Inputs;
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
    /// With an intersection, it is the fork.
    Transition(u32),
    Join,
    /// A fact of the state.
    Run,
    /// Between a state at the vertex and the same state anywhere, or at the point that names the vertex.
    Place,
    /// Between two pairs, branch by branch.
    Branches,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Forwards,
    Backwards,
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
    pub is_last: bool,
    /// The tests and the choices that are true. All others are false.
    pub truths: Vec<Fact>,
    values: FxHashMap<usize, bool>,
    /// By node: the last flood that reached it.
    marks: Vec<u32>,
    flood: u32,
}

/// How many meetings of R and N are compared, to find one that needs little.
const CONFLICTS: usize = 6;

pub(super) enum Remainder {
    Facts(Vec<Fact>),
    /// Each of these nodes lies on a run across a gap.
    Conflicts(Vec<Node>),
}

impl Engine<'_, '_> {
    pub fn is_inner(&self, node: Node) -> bool {
        self.scratch.is_last || self.nodes.slots(node) >> HERE & 1 == 1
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
    pub fn holds(&mut self, root: Guard) -> bool {
        let (guards, Scratch { values, truths, .. }) = (&self.certifier.terms.guards, &mut self.scratch);
        let (mut pending, mut next) = (Vec::new(), Some(root).filter(|root| !values.contains_key(&root.index())));
        while let Some(guard) = next {
            let value = match guards.node(guard) {
                GuardNode::True => true,
                GuardNode::Test(_) => truths.binary_search(&Fact::Holds(Guard::of_node(guard.index()), HERE)).is_ok(),
                GuardNode::And(p, q) => {
                    if let Some(part) = [p, q].into_iter().find(|part| !values.contains_key(&part.index())) {
                        pending.extend(next.replace(part));
                        continue;
                    }
                    [p, q].iter().all(|part| values[&part.index()] != part.is_negated())
                }
            };
            values.insert(guard.index(), value);
            next = pending.pop();
        }
        values[&root.index()] != root.is_negated()
    }

    /// Whether there is a run. If it is chosen not to be, that is a gap.
    pub fn choose(&mut self, from: Node, to: Node, inputs: &Inputs) -> bool {
        let run = Fact::Run { from, to };
        let is_chosen = self.scratch.truths.binary_search(&run).is_ok() || inputs.origin(run).is_some();
        self.scratch.gaps.extend((!is_chosen).then_some((to, from)));
        is_chosen
    }

    pub fn build_junction(&mut self, inputs: &Inputs, truths: &[Fact], is_last: bool) -> Result<(), Stop> {
        let scratch = &mut self.scratch;
        for (edge, _) in scratch.edges.drain(..) {
            [edge.from, edge.to].iter().for_each(|node| scratch.firsts[node.0 as usize] = [NONE; 2]);
        }
        scratch.gaps.clear();
        scratch.values.clear();
        (scratch.truths, scratch.is_last) = (truths.to_vec(), is_last);
        for fact in inputs.facts() {
            match fact {
                Fact::Gap { to, from } => self.scratch.gaps.push((to, from)),
                Fact::Run { from, to } => self.add_edge(from, to, Why::Run),
                Fact::Edge(variable, [x, y]) if x == HERE || y == HERE => {
                    self.add_letter(Letter::forwards(variable), x, y);
                    self.add_letter(Letter::forwards(variable).converse(), y, x);
                }
                _ => {}
            }
        }
        self.scratch.gaps.extend(self.ambient_gap());
        self.add_special(inputs);
        for point in self.points_here() {
            for state in 0..self.larger.states.len() as u32 {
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
    fn points_here(&mut self) -> Vec<usize> {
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
        fn guarded<'a>(engine: &'a Engine, way: Way, state: u32) -> &'a [u32] {
            &(if way == Way::Forwards { &engine.larger.leaving } else { &engine.larger.entering })[state as usize]
        }
        for at in 0..if place == u32::from(HERE) { guarded(self, way, state).len() } else { 0 } {
            let index = guarded(self, way, state)[at];
            let transition = self.larger.transitions[index as usize];
            if matches!(transition.label, Label::Guard(guard) if guard == Guard::TRUE || self.holds(guard)) {
                let [from, to] = [transition.from, transition.to].map(|state| self.nodes.at(state, HERE));
                edges.push(Edge { from, to, why: Why::Transition(index) });
            }
        }
    }

    /// The nodes that the starts reach, with the starts. If `leaves`, a start is left even if it is not inner.
    pub fn flood(&mut self, starts: impl Iterator<Item = Node>, way: Way, leaves: bool) -> Result<Vec<Node>, Stop> {
        self.scratch.marks.resize(self.nodes.count(), 0);
        self.scratch.flood = self.scratch.flood.checked_add(1).unwrap_or_else(|| {
            self.scratch.marks.fill(0);
            1
        });
        let mut reached: Vec<_> = starts.filter(|&start| self.scratch.mark(start)).collect();
        let (mut next, mut edges, left) = (0, Vec::new(), if leaves { reached.len() } else { 0 });
        while let Some(&node) = reached.get(next) {
            if next < left || self.is_inner(node) {
                self.edges_at(node, way, &mut edges);
                reached.extend(edges.drain(..).map(|edge| edge.end(way)).filter(|&end| self.scratch.mark(end)));
            }
            next += 1;
        }
        self.certifier.effort.spend(10 + 8 * reached.len())?;
        Ok(reached)
    }

    /// What is known without the vertex.
    pub fn remainder(&mut self, inputs: &Inputs) -> Result<Remainder, Stop> {
        let (gaps, mut facts, mut conflicts) = (self.scratch.gaps.clone(), Vec::new(), Vec::new());
        for group in gaps.chunk_by(|first, second| first.0 == second.0) {
            let mut targets = self.flood([group[0].0].into_iter(), Way::Backwards, false)?;
            let mut sources = self.flood(group.iter().map(|gap| gap.1), Way::Forwards, false)?;
            conflicts.extend(targets.iter().find(|&&target| self.scratch.is_marked(target)));
            if conflicts.is_empty() {
                sources.retain(|&source| !self.is_inner(source));
                targets.retain(|&target| !self.is_inner(target));
                self.certifier.effort.spend(10 * sources.len() * targets.len())?;
                self.certifier.effort.scoped(|| self.certifier.effort.reserve(64 * sources.len() * targets.len()))?;
                facts.extend(targets.iter().flat_map(|&to| sources.iter().map(move |&from| Fact::Gap { to, from })));
            } else if conflicts.len() == CONFLICTS {
                break;
            }
        }
        if !conflicts.is_empty() {
            return Ok(Remainder::Conflicts(conflicts));
        }
        for index in 0..self.scratch.edges.len() {
            // Each source has one edge that is its last.
            let (Edge { from, .. }, [next, _]) = self.scratch.edges[index];
            if next == NONE && !self.is_inner(from) {
                let reached = self.flood([from].into_iter(), Way::Forwards, true)?;
                facts.extend(reached[1..].iter().filter(|&&to| !self.is_inner(to)).map(|&to| Fact::Run { from, to }));
            }
        }
        facts.extend(inputs.facts().filter(|fact| match *fact {
            Fact::Gap { .. } | Fact::Run { .. } => false,
            Fact::Edge(_, ends) => !ends.contains(&HERE),
            Fact::Holds(_, slot) => slot != HERE,
            Fact::Named(..) => true,
        }));
        for point in self.points_here() {
            for test in self.tests.clone() {
                facts.push(Fact::Named(point as u32, test.negated_if(!self.holds(test))));
            }
        }
        Ok(Remainder::Facts(facts))
    }
}

impl Edge {
    pub fn end(&self, way: Way) -> Node {
        if way == Way::Forwards { self.to } else { self.from }
    }
}

impl Scratch {
    /// False if this flood had reached it already.
    fn mark(&mut self, node: Node) -> bool {
        std::mem::replace(&mut self.marks[node.0 as usize], self.flood) != self.flood
    }

    fn is_marked(&self, node: Node) -> bool {
        self.marks[node.0 as usize] == self.flood
    }
}
