//! Passes the facts through the junction. Floods go through inner nodes and stop at the others, and 64 run at once.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::Engine;
use super::facts::{Fact, HERE, Node};
use super::junction::Way;
use super::states::Inputs;
use crate::bits::ones;
use crate::effort::Stop;

const FLOODS: usize = u64::BITS as usize;

/// How many meetings of R and N are compared, to find one that needs little.
const CONFLICTS: usize = 6;

pub(super) enum Remainder {
    Facts(Vec<Fact>),
    /// Each of these nodes lies on a run across a gap.
    Conflicts(Vec<Node>),
}

impl Engine<'_, '_> {
    /// Each start comes with the number of its flood. Gives each node that is reached with the set of its floods, the
    /// starts first.
    pub fn flood(
        &mut self,
        starts: impl IntoIterator<Item = (Node, usize)>,
        way: Way,
    ) -> Result<Vec<(Node, u64)>, Stop> {
        let mut floods = std::mem::take(&mut self.scratch.floods);
        floods.resize(self.nodes.count(), (0, false));
        let ((mut reached, mut pending, mut edges), mut work) = (std::mem::take(&mut self.scratch.flooding), 10);
        let mut arrive = |floods: &mut [(u64, bool)], pending: &mut VecDeque<_>, node: Node, arriving: u64| {
            let (set, is_pending) = &mut floods[node.0 as usize];
            if arriving & !*set != 0 {
                if *set == 0 {
                    reached.push(node);
                }
                if !*is_pending {
                    pending.push_back(node);
                }
                (*set, *is_pending) = (*set | arriving, true);
            }
        };
        starts.into_iter().for_each(|(start, flood)| arrive(&mut floods, &mut pending, start, 1 << flood));
        while let Some(node) = pending.pop_front() {
            if self.is_inner(node) {
                let (set, is_pending) = &mut floods[node.0 as usize];
                let set = *set;
                *is_pending = false;
                edges.clear();
                self.edges_at(node, way, &mut edges);
                work += 8 + 4 * edges.len();
                edges.iter().for_each(|edge| arrive(&mut floods, &mut pending, edge.end(way), set));
            }
        }
        let sets = reached.drain(..).map(|node| (node, std::mem::take(&mut floods[node.0 as usize]).0)).collect();
        (self.scratch.floods, self.scratch.flooding) = (floods, (reached, pending, edges));
        self.certifier.effort.spend(work).map(|()| sets)
    }

    /// By flood: the nodes that it has reached and that are not inner.
    fn outer_nodes(&self, reached: &[(Node, u64)], floods: usize) -> Vec<SmallVec<[Node; 4]>> {
        let mut outer: Vec<_> = (0..floods).map(|_| SmallVec::new()).collect();
        for &(node, set) in reached.iter().filter(|(node, _)| !self.is_inner(*node)) {
            ones(set).for_each(|flood| outer[flood as usize].push(node));
        }
        outer
    }

    /// What is known without the vertex.
    pub fn remainder(&mut self, inputs: &Inputs) -> Result<Remainder, Stop> {
        let (effort, gaps, mut facts) = (self.certifier.effort, self.scratch.gaps.clone(), Vec::with_capacity(16));
        let groups: Vec<_> = gaps.chunk_by(|first, second| first.0 == second.0).collect();
        for groups in groups.chunks(FLOODS) {
            let behind = self.flood(groups.iter().map(|group| group[0].0).zip(0..), Way::Backwards)?;
            let sources = groups.iter().zip(0..).flat_map(|(group, flood)| group.iter().map(move |gap| (gap.1, flood)));
            let ahead = self.flood(sources, Way::Forwards)?;
            let conflicts = self.meetings(&ahead, &behind);
            if !conflicts.is_empty() {
                return Ok(Remainder::Conflicts(conflicts));
            }
            let (sources, targets) = (self.outer_nodes(&ahead, groups.len()), self.outer_nodes(&behind, groups.len()));
            for (sources, targets) in sources.iter().zip(&targets) {
                effort.spend(10 * sources.len() * targets.len())?;
                effort
                    .scoped(|| effort.reserve(2 * size_of::<Fact>() * (facts.len() + sources.len() * targets.len())))?;
                facts.extend(targets.iter().flat_map(|&to| sources.iter().map(move |&from| Fact::Gap { to, from })));
            }
        }
        self.add_runs(&mut facts)?;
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

    /// For a few floods, a node that it has reached from both sides.
    fn meetings(&mut self, ahead: &[(Node, u64)], behind: &[(Node, u64)]) -> Vec<Node> {
        let (floods, mut met) = (&mut self.scratch.floods, 0);
        ahead.iter().for_each(|&(node, set)| floods[node.0 as usize].0 = set);
        let is_new = |&&(node, set): &&(Node, u64)| {
            let both = set & floods[node.0 as usize].0 & !met;
            met |= both;
            both != 0
        };
        let nodes = behind.iter().filter(is_new).map(|&(node, _)| node).take(CONFLICTS).collect();
        ahead.iter().for_each(|&(node, _)| floods[node.0 as usize].0 = 0);
        nodes
    }

    fn add_runs(&mut self, facts: &mut Vec<Fact>) -> Result<(), Stop> {
        let entries = self.scratch.edges.iter().map(|(edge, _)| (edge.from, edge.to));
        let mut entries: Vec<_> = entries.filter(|entry| !self.is_inner(entry.0)).collect();
        entries.sort();
        let groups: Vec<_> = entries.chunk_by(|first, second| first.0 == second.0).collect();
        for groups in groups.chunks(FLOODS) {
            let starts =
                groups.iter().zip(0..).flat_map(|(group, flood)| group.iter().map(move |entry| (entry.1, flood)));
            let reached = self.flood(starts, Way::Forwards)?;
            for (group, targets) in groups.iter().zip(self.outer_nodes(&reached, groups.len())) {
                let from = group[0].0;
                facts.extend(targets.into_iter().filter(|&to| to != from).map(|to| Fact::Run { from, to }));
            }
            let effort = self.certifier.effort;
            effort.scoped(|| effort.reserve(2 * size_of_val(&facts[..])))?;
        }
        Ok(())
    }
}
