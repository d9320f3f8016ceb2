//! The *junction* of a vertex: the graph of the steps that the right side can take there.
//!
//! The graph has only the nodes that some row can reach. They are numbered from zero, and such a number is a *point*. A
//! point whose node is at another vertex is an *exit*. A *link* leads from one point to another, and is a rule of the
//! right automaton or a run of R that starts at the vertex. It may depend on a switch. A *seed* says that some rows are
//! at a point before any link is followed.

use rustc_hash::FxHashMap;

use super::runs::Runs;
use crate::automaton::{BodyId, Label, Transition};
use crate::bits::{Block, ones};
use crate::effort::{HighWater, Stop};
use crate::grouped::Grouped;
use crate::inclusion::antichain::bags::relations::{Context, Site};
use crate::inclusion::antichain::bags::slots::{HUBS, Node, Slot, Slots};
use crate::inclusion::antichain::bags::switches::{ALWAYS, Switch, SwitchId};
use crate::inclusion::antichain::hubs::Hub;
use crate::term::Oracle;

/// A departure is listed, grouped, and linked in both directions.
const DEPARTURE_BYTES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point(u32);

impl Point {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The run that a loop bit stands for.
#[derive(Clone, Copy)]
pub(in super::super) struct LoopRun {
    pub(super) id: BodyId,
    pub(super) start: Point,
    pub(super) end: Point,
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub switch: SwitchId,
    pub to: Point,
}

/// The numbering of the nodes.
#[derive(Default)]
struct Points {
    nodes: Vec<Node>,
    /// By node: one more than its point, or zero.
    numbers: Vec<u32>,
}

impl Points {
    fn clear(&mut self) {
        self.nodes.drain(..).for_each(|node| self.numbers[node as usize] = 0);
    }

    fn add(&mut self, node: Node) -> Point {
        if self.numbers[node as usize] == 0 {
            self.nodes.push(node);
            self.numbers[node as usize] = self.nodes.len() as u32;
        }
        Point(self.numbers[node as usize] - 1)
    }
}

/// The runs of R that start at the vertex.
#[derive(Default)]
struct Departures {
    listed: Vec<(Point, Node)>,
    by_point: Grouped<Node>,
    memory: HighWater,
}

#[derive(Default)]
pub(super) struct Junction {
    /// That of the vertex.
    pub slot: Slot,
    points: Points,
    links: Vec<Link>,
    /// The links of point `p` are those from `link_bounds[p]` up to the next bound.
    link_bounds: Vec<u32>,
    pub switches: Vec<Switch<LoopRun>>,
    switch_of: FxHashMap<Label, SwitchId>,
    /// Sorted by band.
    pub seeds: Vec<Runs<Point>>,
    /// The runs that do not involve the vertex.
    pub untouched: Vec<Runs>,
    departures: Departures,
}

impl Junction {
    pub fn reset(&mut self) {
        self.departures.memory = HighWater::default();
    }

    pub fn size(&self) -> usize {
        self.points.nodes.len()
    }

    pub fn points(&self) -> impl Iterator<Item = Point> + Clone + use<> {
        (0..self.size() as u32).map(Point)
    }

    pub fn node(&self, point: Point) -> Node {
        self.points.nodes[point.index()]
    }

    pub fn point_of(&self, node: Node) -> Option<Point> {
        self.points.numbers[node as usize].checked_sub(1).map(Point)
    }

    pub fn is_exit(&self, point: Point, slots: Slots) -> bool {
        slots.slot_of(self.node(point)) != self.slot
    }

    pub fn links(&self, point: Point) -> &[Link] {
        &self.links[self.link_bounds[point.index()] as usize..self.link_bounds[point.index() + 1] as usize]
    }

    pub fn build(&mut self, site: Site, set: &[Block], context: Context, oracle: &mut Oracle) -> Result<(), Stop> {
        self.restart(site.slot, context.slots);
        self.divide_runs(set, context)?;
        if site.slot != HUBS {
            self.seed_new_rows(site, context);
        }
        if !self.seeds.is_sorted_by_key(|seed| seed.band) {
            self.seeds.sort_by_key(|seed| seed.band);
        }
        // Linking one point may add others, which are linked in their turn.
        while self.link_bounds.len() <= self.size() {
            self.link(Point(self.link_bounds.len() as u32 - 1), site, context, oracle)?;
            self.link_bounds.push(self.links.len() as u32);
        }
        context.effort.spend(20 + 2 * (set.len() + self.departures.listed.len() + self.size() + self.links.len()))
    }

    fn restart(&mut self, slot: Slot, slots: Slots) {
        self.slot = slot;
        self.points.clear();
        self.points.numbers.resize(slots.nodes() as usize, 0);
        self.links.clear();
        self.link_bounds.clear();
        self.link_bounds.push(0);
        self.switches.clear();
        self.switches.push(Switch::Always);
        self.switch_of.clear();
        self.seeds.clear();
        self.untouched.clear();
        self.departures.listed.clear();
    }

    /// Divides the runs into departures, seeds and the untouched.
    fn divide_runs(&mut self, set: &[Block], context: Context) -> Result<(), Stop> {
        let slots = context.slots;
        for runs in set.iter().map(Runs::from) {
            let is_named_here = slots.slot_of(runs.band.node(0)) == self.slot;
            if is_named_here && !runs.band.is_forbidden() {
                let Departures { listed, memory, .. } = &mut self.departures;
                ones(runs.rows).for_each(|bit| listed.push((self.points.add(runs.band.node(bit)), runs.at)));
                memory.raise(listed.len() * DEPARTURE_BYTES, context.effort)?;
            } else if is_named_here || slots.slot_of(runs.at) == self.slot {
                self.seed(runs);
            } else {
                self.untouched.push(runs);
            }
        }
        let Departures { listed, by_point, .. } = &mut self.departures;
        by_point.refill(self.points.nodes.len(), listed.iter().map(|&(from, to)| (from.index(), to)));
        Ok(())
    }

    /// The rows that come in from the hubs, and backwards over the edge.
    fn seed_new_rows(&mut self, site: Site, context: Context) {
        let Context { right, hubs, slots, .. } = context;
        let here = |state| slots.node(site.slot, state);
        hubs.everywhere.iter().for_each(|&state| self.seed(Runs::forbidden(here(state), context.goal())));
        hubs.plain.iter().for_each(|&state| self.seed(Runs::existing(slots.node(HUBS, state), here(state))));
        for &(from, to) in site.edge.map_or(&[][..], |letter| right.letter_rules(letter.converse())) {
            self.seed(Runs::existing(slots.node(slots.next(), from), here(to)));
        }
    }

    fn seed(&mut self, runs: Runs) {
        self.seeds.push(runs.at(self.points.add(runs.at)));
    }

    fn link(&mut self, point: Point, site: Site, context: Context, oracle: &mut Oracle) -> Result<(), Stop> {
        let Context { right, hubs, slots, .. } = context;
        if point.index() < self.departures.by_point.groups() {
            let targets = self.departures.by_point[point.index()].iter();
            self.links.extend(targets.map(|&to| Link { switch: ALWAYS, to: self.points.add(to) }));
        }
        let (slot, state) = (slots.slot_of(self.node(point)), slots.state_of(self.node(point)));
        // An exit to the next vertex enters its hubs now, since a loop bit here may wait for them.
        let enters_hubs = slot == slots.next() && !hubs.plain.is_empty();
        if slot == HUBS || (slot != site.slot && !enters_hubs) {
            return Ok(());
        }
        for rule in right.rules_from(state).iter().filter(|rule| slot == site.slot || rule.label == Label::Top) {
            self.link_rule(rule, site, context, oracle)?;
        }
        Ok(())
    }

    #[inline]
    fn link_rule(&mut self, rule: &Transition, site: Site, context: Context, oracle: &mut Oracle) -> Result<(), Stop> {
        let Context { right, hubs, slots, .. } = context;
        let stay = slots.node(site.slot, rule.to);
        match rule.label {
            Label::Top => match hubs.before(rule.to) {
                Hub::Reached => {}
                Hub::Fatal => self.add_link(ALWAYS, context.goal()),
                Hub::Plain => self.add_link(ALWAYS, slots.node(HUBS, rule.to)),
            },
            Label::Letter(letter) if Some(letter) == site.edge => {
                self.add_link(ALWAYS, slots.node(slots.next(), rule.to))
            }
            Label::Nominal(nominal) if site.frame.place(slots.nominal(nominal.index())) == site.slot => {
                self.add_link(ALWAYS, stay)
            }
            Label::Letter(_) | Label::Nominal(_) => {}
            Label::Guard(guard) => match oracle.value_under(site.frame.guard(site.slot), guard)? {
                Some(true) => self.add_link(ALWAYS, stay),
                Some(false) => {}
                None => self.add_switched(rule.label, Switch::Guard(guard), stay),
            },
            Label::Loop(id) => {
                let body = right.loops()[id.index()];
                let [start, end] = [body.start, body.end].map(|state| self.points.add(slots.node(site.slot, state)));
                self.add_switched(rule.label, Switch::Run(LoopRun { id, start, end }), stay);
            }
            Label::Meet(_) => unreachable!("a right side with an intersection is kept in forks"),
        }
        Ok(())
    }

    fn add_link(&mut self, switch: SwitchId, to: Node) {
        self.links.push(Link { switch, to: self.points.add(to) });
    }

    fn add_switched(&mut self, label: Label, switch: Switch<LoopRun>, to: Node) {
        let switch = *self.switch_of.entry(label).or_insert_with(|| {
            self.switches.push(switch);
            self.switches.len() as SwitchId - 1
        });
        self.add_link(switch, to);
    }
}
