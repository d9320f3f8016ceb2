//! The edges between pairs, for the intersections of the larger side.
//!
//! A *fork* is a pair that a run comes to, and a *join* is one that a run goes on from. Each inner fork is pushed out of
//! the vertex and each inner join is pulled out of it, and the two are linked if both branches have a run. If one branch
//! has its run here and the other may have one elsewhere, that one is chosen true or false, like a loop.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Engine;
use super::facts::{Fact, Node, View};
use super::junction::{Way, Why};
use super::larger::{Label, Larger};
use super::states::Inputs;
use crate::effort::Stop;

/// The most states in one pair. Each is an argument of its predicate.
const MAX_BRANCHES: u64 = 60;

/// The nodes that a branch reaches, or is reached from.
#[derive(Default)]
struct Reach {
    inner: FxHashSet<Node>,
    outer: Vec<Node>,
}

impl Larger {
    /// By the transition of an intersection: how many states its pairs can have. An inner one has fewer.
    pub fn branch_counts(&self) -> Result<FxHashMap<u32, u64>, Stop> {
        let (mut by_meet, mut by_body, mut has_grown) = (FxHashMap::default(), FxHashMap::default(), true);
        while std::mem::take(&mut has_grown) {
            for &index in self.special.iter().rev() {
                let transition = self.transitions[index as usize];
                let Label::Meet(branches) = transition.label else { continue };
                let size = branches.iter().map(|body| by_body.get(&body.end).copied().unwrap_or(1)).sum();
                if size > MAX_BRANCHES {
                    return Err(Stop::TooLarge { what: "the branches of one intersection", size, limit: MAX_BRANCHES });
                }
                has_grown |= by_meet.insert(index, size) != Some(size);
                let most = by_body.entry(self.states[transition.from as usize].end).or_insert(size);
                *most = size.max(*most);
            }
        }
        Ok(by_meet)
    }
}

impl Engine<'_, '_> {
    pub fn add_forks(&mut self, inputs: &Inputs) -> Result<(), Stop> {
        if self.branch_counts.is_empty() {
            return Ok(());
        }
        let edges = self.scratch.edges.iter().map(|(edge, _)| (edge.from, edge.to));
        let ends = edges.chain(self.scratch.gaps.iter().copied());
        let mut pending: Vec<_> =
            ends.flat_map(|(join, fork)| [(fork, Way::Forwards), (join, Way::Backwards)]).collect();
        // Inner intersections first: their edges are part of the runs of the outer.
        let (mut meets, mut seen) = (BTreeMap::<_, [Vec<_>; 2]>::new(), FxHashSet::default());
        while let Some((pair, way)) = pending.pop() {
            if let View::Pair(meet, branches) = self.nodes.view(pair)
                && self.is_inner(pair)
                && seen.insert((pair, way as usize))
            {
                meets.entry((self.branch_counts[&meet], meet)).or_default()[way as usize].push((pair, branches));
                pending.extend(branches.map(|branch| (branch, way)));
            }
        }
        for ((_, meet), [forks, joins]) in meets {
            let (ahead, behind) = (self.reaches(&forks, Way::Forwards)?, self.reaches(&joins, Way::Backwards)?);
            for &(fork, branches) in &forks {
                for outside in self.outer_pairs(meet, branches.map(|branch| &ahead[&branch]))? {
                    self.add_edge(fork, outside, Why::Branches);
                }
            }
            for &(join, branches) in &joins {
                for outside in self.outer_pairs(meet, branches.map(|branch| &behind[&branch]))? {
                    self.add_edge(outside, join, Why::Branches);
                }
            }
            self.certifier.effort.spend(10 * forks.len() * joins.len())?;
            for (&(fork, starts), &(join, ends)) in
                forks.iter().flat_map(|fork| joins.iter().map(move |join| (fork, join)))
            {
                let has_run = |branch: usize| ahead[&starts[branch]].inner.contains(&ends[branch]);
                let Some(other) = [1, 0].into_iter().find(|&other| has_run(1 - other)) else { continue };
                let (from, to) = (starts[other], ends[other]);
                let may_run = !ahead[&from].outer.is_empty() && !behind[&to].outer.is_empty();
                let is_known = has_run(other) || from == to || inputs.origin(Fact::Run { from, to }).is_some();
                if fork != join && (is_known || (may_run && self.choose(from, to, inputs))) {
                    self.add_edge(fork, join, Why::Branches);
                }
            }
        }
        Ok(())
    }

    fn reaches(&mut self, pairs: &[(Node, [Node; 2])], way: Way) -> Result<FxHashMap<Node, Reach>, Stop> {
        let mut reaches = FxHashMap::default();
        for &branch in pairs.iter().flat_map(|(_, branches)| branches) {
            if let Entry::Vacant(entry) = reaches.entry(branch) {
                let reach = entry.insert(Reach::default());
                for (node, _) in self.flood([(branch, 0)], way)? {
                    if self.is_inner(node) {
                        reach.inner.insert(node);
                    } else {
                        reach.outer.push(node);
                    }
                }
            }
        }
        Ok(reaches)
    }

    fn outer_pairs(&mut self, meet: u32, [first, second]: [&Reach; 2]) -> Result<Vec<Node>, Stop> {
        let (effort, known) = (self.certifier.effort, self.nodes.count());
        effort.spend(20 * first.outer.len() * second.outer.len())?;
        effort.scoped(|| effort.reserve(100 * first.outer.len() * second.outer.len()))?;
        let both = first.outer.iter().flat_map(|&first| second.outer.iter().map(move |&second| [first, second]));
        let pairs = both.map(|branches| self.nodes.pair(meet, branches)).collect();
        effort.reserve(100 * (self.nodes.count() - known))?;
        Ok(pairs)
    }
}
