//! What is known about a junction before any switch is chosen.
//!
//! No link leaves a body of the right automaton, and a link waits only for passages in bodies inside its own. So the
//! junction falls into *stages*, one for each body that occurs in it, inner ones first.
//!
//! A point is *useful* if, with all switches on, it leads out of the vertex or to a target. Nothing else is ever
//! flooded, so a branch is left alone when the one beside it has no future.

use super::junction::{Flow, Gate, Junction, Kind, Link, Passage, Point, Target};
use crate::afa::FactoredAfa;
use crate::automaton::State;
use crate::effort::{Stop, Technique};
use crate::grouped::Grouped;
use crate::inclusion::antichain::bags::relations::Context;
use crate::inclusion::antichain::bags::switches::SwitchId;
use crate::union_find::UnionFind;

/// The parts of the junction, by stage.
#[derive(Default)]
pub(super) struct Stages {
    /// Those that are no nodes at the vertex.
    pub points: Grouped<Point>,
    pub flows: Grouped<Flow>,
    pub targets: Grouped<Target>,
    pub passages: Grouped<(SwitchId, Passage)>,
    /// Those that have a switch and lead to a useful point.
    pub gates: Grouped<Link>,
}

/// The junction's lists, by their first column.
#[derive(Default)]
pub(super) struct Tables {
    /// Those that lead to a useful point.
    pub links: Grouped<Link>,
    arrivals: Grouped<Link>,
    pub seeds: Grouped<Point>,
    pub members: Grouped<Point>,
    /// By flow: the names of the rows of R that it is the set of.
    pub names: Grouped<Point>,
}

#[derive(Default)]
pub(super) struct Survey {
    /// By state: the number of its body, where the main one is last.
    bodies: Vec<u32>,
    /// By body, for those that occur.
    stage_of: Vec<u32>,
    pub by_stage: Stages,
    pub tables: Tables,
    /// By flow: its stage, and its place among the flows of that stage.
    places: Vec<(u32, u32)>,
    is_useful: Vec<bool>,
    /// By point: whether it leads to the goal whatever is chosen.
    is_fatal: Vec<bool>,
    pending: Vec<Point>,
}

impl Survey {
    pub fn new(right: &FactoredAfa) -> Self {
        let mut parts = UnionFind::new(right.states());
        right.rules().iter().for_each(|rule| parts.merge(rule.from, rule.to));
        let mut body_of_part = vec![right.loops().len() as u32; right.states()];
        for (body, number) in right.loops().iter().zip(0..) {
            parts.merge(body.start, body.end);
            body_of_part[parts.root(body.start) as usize] = number;
        }
        let bodies = (0..parts.size()).map(|state| body_of_part[parts.root(state) as usize]).collect();
        Self { bodies, stage_of: vec![0; right.loops().len() + 1], ..Self::default() }
    }

    pub fn stages(&self) -> usize {
        self.by_stage.flows.groups()
    }

    pub fn place(&self, flow: Flow) -> (usize, usize) {
        let (stage, place) = self.places[flow.index()];
        (stage as usize, place as usize)
    }

    pub fn is_useful(&self, point: Point) -> bool {
        self.is_useful[point.index()]
    }

    pub fn is_fatal(&self, point: Point) -> bool {
        self.is_fatal[point.index()]
    }

    pub fn take(&mut self, junction: &Junction, context: Context) -> Result<(), Stop> {
        let stages = self.number_stages(junction);
        self.group(junction, stages);
        self.is_useful.clear();
        self.is_useful.resize(junction.points.len(), !context.effort.uses(Technique::LazyChoices));
        (0..stages).for_each(|stage| self.find_useful(stage, junction));
        self.find_fatal(junction);

        let links = junction.links.iter().filter(|link| self.is_useful[link.to.index()]);
        self.tables.links.refill(junction.points.len(), links.clone().map(|link| (link.from.index(), *link)));
        let stage =
            |point: Point| self.stage_of[self.bodies[junction.points[point.index()].2 as usize] as usize] as usize;
        let gates = links.filter(|link| link.gate != Gate::ALWAYS).map(|link| (stage(link.from), *link));
        self.by_stage.gates.refill(stages, gates);
        context.effort.spend(60 + 6 * (junction.points.len() + junction.links.len() + junction.flows.len()))
    }

    fn number_stages(&mut self, junction: &Junction) -> usize {
        // Every point belongs to the body of some flow or target.
        let sets = junction.flows.iter().chain(&junction.targets);
        let mut bodies: Vec<_> = sets.map(|&(_, state)| self.bodies[state as usize]).collect();
        bodies.sort_unstable();
        bodies.dedup();
        bodies.iter().zip(0..).for_each(|(&body, stage)| self.stage_of[body as usize] = stage);
        bodies.len()
    }

    fn group(&mut self, junction: &Junction, stages: usize) {
        let Self { bodies, stage_of, by_stage, tables, places, .. } = self;
        let stage = |state: State| stage_of[bodies[state as usize] as usize] as usize;
        let others = junction.points.iter().zip(0..).filter(|((kind, ..), _)| !matches!(kind, Kind::Inner));
        by_stage.points.refill(stages, others.map(|(point, number)| (stage(point.2), Point(number))));
        by_stage
            .flows
            .refill(stages, junction.flows.iter().zip(0..).map(|(flow, number)| (stage(flow.1), Flow(number))));
        let targets = junction.targets.iter().zip(0..);
        by_stage.targets.refill(stages, targets.map(|(target, number)| (stage(target.1), Target(number))));
        let passages = (0..junction.switches.len() as SwitchId).filter_map(|id| Some((id, junction.passage(id)?)));
        by_stage.passages.refill(stages, passages.map(|run| (stage(junction.flows[run.1.from.index()].1), run)));

        places.resize(junction.flows.len(), (0, 0));
        for stage in 0..stages {
            by_stage.flows[stage]
                .iter()
                .zip(0..)
                .for_each(|(flow, place)| places[flow.index()] = (stage as u32, place));
        }
        tables.arrivals.refill(junction.points.len(), junction.links.iter().map(|link| (link.to.index(), *link)));
        tables.seeds.refill(junction.flows.len(), junction.seeds.iter().map(|&(flow, point)| (flow.index(), point)));
        tables.names.refill(junction.flows.len(), junction.entries.iter().map(|&(flow, name)| (flow.index(), name)));
        let members = junction.members.iter().map(|&(target, point)| (target.index(), point));
        tables.members.refill(junction.targets.len(), members);
    }

    fn has_future(&self, flow: Flow) -> bool {
        self.tables.seeds[flow.index()].iter().any(|&point| self.is_useful(point))
    }

    fn find_useful(&mut self, stage: usize, junction: &Junction) {
        let mut pending = std::mem::take(&mut self.pending);
        pending.extend(self.by_stage.points[stage].iter().filter(|&&point| match junction.kind(point) {
            Kind::Outer(_) => true,
            Kind::Fork(_, flows) => flows.iter().all(|&flow| self.has_future(flow)),
            Kind::Inner | Kind::Join(..) => false,
        }));
        pending.extend(self.by_stage.targets[stage].iter().flat_map(|target| &self.tables.members[target.index()]));
        while let Some(point) = pending.pop() {
            if !std::mem::replace(&mut self.is_useful[point.index()], true) {
                let may_open = |link: &&Link| match link.gate {
                    Gate::One(switch) => junction.passage(switch).is_none_or(|passage| self.has_future(passage.from)),
                    // The fork has been judged by its own sets.
                    Gate::Both(_) => false,
                };
                pending.extend(self.tables.arrivals[point.index()].iter().filter(may_open).map(|link| link.from));
            }
        }
        self.pending = pending;
    }

    fn find_fatal(&mut self, junction: &Junction) {
        self.is_fatal.clear();
        self.is_fatal.resize(junction.points.len(), false);
        self.pending.extend(junction.goal.map(|(point, _)| point));
        while let Some(point) = self.pending.pop() {
            if !std::mem::replace(&mut self.is_fatal[point.index()], true) {
                let sure = self.tables.arrivals[point.index()].iter().filter(|link| link.gate == Gate::ALWAYS);
                self.pending.extend(sure.map(|link| link.from));
            }
        }
    }
}
