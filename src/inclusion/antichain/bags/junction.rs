//! The right side's graph at a vertex that is about to be forgotten.
//!
//! It holds only the nodes that some row can reach. Nodes of other slots are its exits. A link that depends on a test
//! or a loop bit of the vertex carries a switch.

use rustc_hash::FxHashMap;

use super::frame::Frame;
use super::runs::{HUBS, Node, Runs, Slot, Slots};
use crate::afa::FactoredAfa;
use crate::automaton::{BodyId, Label};
use crate::bits::{Block, ones};
use crate::effort::{Effort, HighWater, Stop};
use crate::grouped::Grouped;
use crate::inclusion::antichain::hubs::{Hub, Hubs};
use crate::term::{Guard, Letter, Oracle};

/// A departure is listed, grouped, and linked in both directions.
const DEPARTURE_BYTES: usize = 32;

/// An index into [`Junction::nodes`].
pub(super) type Point = u32;

#[derive(Clone, Copy)]
pub(super) enum Switch {
    Always,
    Guard(Guard),
    Loop { id: BodyId, start: Point, end: Point },
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    /// An index into [`Junction::switches`]; 0 is [`Switch::Always`].
    pub switch: u32,
    pub to: Point,
}

/// A vertex to forget, and what is around it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    /// With [`HUBS`], the last slot to go, there are no rules to apply.
    pub slot: Slot,
    pub frame: &'a Frame,
    pub set: &'a [Block],
    /// The edge to the next vertex, which is not in `set` yet.
    pub edge: Option<Letter>,
}

#[derive(Default)]
pub(super) struct Junction {
    pub nodes: Vec<Node>,
    pub switches: Vec<Switch>,
    links: Vec<Link>,
    link_bounds: Vec<u32>,
    /// The rows that enter, sorted by band, with points in `at`.
    pub seeds: Vec<Runs>,
    /// The runs that do not involve the vertex.
    pub untouched: Vec<Runs>,
    /// By node: one more than its point, or zero.
    points: Vec<Point>,
    /// The switch of each guard and loop met so far.
    switch_of: FxHashMap<Label, u32>,
    /// The runs of R that start at the vertex.
    departures: Vec<(Point, Node)>,
    departures_by_point: Grouped<Node>,
    memory: HighWater,
}

/// What stays the same during a search.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub right: &'a FactoredAfa,
    pub hubs: &'a Hubs,
    pub slots: Slots,
    pub effort: &'a Effort,
}

impl Context<'_> {
    pub fn goal(&self) -> Node {
        self.slots.node(HUBS, self.right.goal().end)
    }
}

impl Junction {
    pub fn new(slots: Slots) -> Self {
        Self { points: vec![0; slots.nodes() as usize], ..Self::default() }
    }

    pub fn links(&self, point: Point) -> &[Link] {
        &self.links[self.link_bounds[point as usize] as usize..self.link_bounds[point as usize + 1] as usize]
    }

    pub fn point_of(&self, node: Node) -> Option<Point> {
        self.points[node as usize].checked_sub(1)
    }

    pub fn build(&mut self, site: Site, context: Context, oracle: &mut Oracle) -> Result<(), Stop> {
        self.nodes.drain(..).for_each(|node| self.points[node as usize] = 0);
        self.switches.clear();
        self.switches.push(Switch::Always);
        self.switch_of.clear();
        self.links.clear();
        self.link_bounds.clear();
        self.link_bounds.push(0);
        self.sort_runs(site, context)?;
        while let Some(&node) = self.nodes.get(self.link_bounds.len() - 1) {
            self.link(node, site, context, oracle)?;
            self.link_bounds.push(self.links.len() as u32);
        }
        context.effort.spend(20 + 2 * (site.set.len() + self.departures.len() + self.nodes.len() + self.links.len()))
    }

    fn point(&mut self, node: Node) -> Point {
        if self.points[node as usize] == 0 {
            self.nodes.push(node);
            self.points[node as usize] = self.nodes.len() as Point;
        }
        self.points[node as usize] - 1
    }

    fn seed(&mut self, runs: Runs) {
        let at = self.point(runs.at);
        self.seeds.push(Runs { at, ..runs });
    }

    /// Divides the runs into seeds, departures and the untouched, and adds the rows that the vertex brings with it.
    fn sort_runs(&mut self, site: Site, context: Context) -> Result<(), Stop> {
        let slots = context.slots;
        self.seeds.clear();
        self.untouched.clear();
        self.departures.clear();
        for runs in site.set.iter().map(Runs::from) {
            let is_named_here = slots.slot_of(runs.band.node(0)) == site.slot;
            if is_named_here && !runs.band.is_forbidden() {
                for bit in ones(runs.rows) {
                    let from = self.point(runs.band.node(bit));
                    self.departures.push((from, runs.at));
                }
                self.memory.raise(self.departures.len() * DEPARTURE_BYTES, context.effort)?;
            } else if is_named_here || slots.slot_of(runs.at) == site.slot {
                self.seed(runs);
            } else {
                self.untouched.push(runs);
            }
        }
        let departures = self.departures.iter().map(|&(from, to)| (from as usize, to));
        self.departures_by_point.refill(self.nodes.len(), departures);

        if site.slot != HUBS {
            let here = |state| slots.node(site.slot, state);
            context.hubs.everywhere.iter().for_each(|&state| self.seed(Runs::forbidden(here(state), context.goal())));
            context
                .hubs
                .plain
                .iter()
                .for_each(|&state| self.seed(Runs::existing(slots.node(HUBS, state), here(state))));
            for &(from, to) in site.edge.map_or(&[][..], |letter| context.right.letter_rules(letter.converse())) {
                self.seed(Runs::existing(slots.node(slots.next(), from), here(to)));
            }
        }
        if !self.seeds.is_sorted_by_key(|seed| seed.band) {
            self.seeds.sort_by_key(|seed| seed.band);
        }
        Ok(())
    }

    fn add_link(&mut self, switch: u32, to: Node) {
        let to = self.point(to);
        self.links.push(Link { switch, to });
    }

    fn link(&mut self, node: Node, site: Site, context: Context, oracle: &mut Oracle) -> Result<(), Stop> {
        let Context { right, hubs, slots, .. } = context;
        let (slot, point) = (slots.slot_of(node), self.link_bounds.len() - 1);
        if point < self.departures_by_point.groups() {
            for index in 0..self.departures_by_point[point].len() {
                self.add_link(0, self.departures_by_point[point][index]);
            }
        }
        // An exit to the next vertex enters its hubs now, since a loop bit here may wait for them.
        if slot == HUBS || (slot != site.slot && (slot != slots.next() || hubs.plain.is_empty())) {
            return Ok(());
        }
        for rule in right.rules_from(slots.state_of(node)) {
            let stay = slots.node(slot, rule.to);
            match rule.label {
                Label::Top => match hubs.before(rule.to) {
                    Hub::Reached => {}
                    Hub::Fatal => self.add_link(0, context.goal()),
                    Hub::Plain => self.add_link(0, slots.node(HUBS, rule.to)),
                },
                _ if slot != site.slot => {}
                Label::Letter(letter) if Some(letter) == site.edge => {
                    self.add_link(0, slots.node(slots.next(), rule.to))
                }
                Label::Nominal(nominal) if site.frame.place(slots.nominal(nominal.index())) == slot => {
                    self.add_link(0, stay)
                }
                Label::Letter(_) | Label::Nominal(_) => {}
                Label::Meet(_) => unreachable!("this search takes no intersection"),
                Label::Guard(guard) => match oracle.value_under(site.frame.guard(slot), guard)? {
                    Some(true) => self.add_link(0, stay),
                    Some(false) => {}
                    None => self.add_switched(rule.label, Switch::Guard(guard), stay),
                },
                Label::Loop(id) => {
                    let body = right.loops()[id.index()];
                    let [start, end] = [body.start, body.end].map(|state| self.point(slots.node(slot, state)));
                    self.add_switched(rule.label, Switch::Loop { id, start, end }, stay);
                }
            }
        }
        Ok(())
    }

    fn add_switched(&mut self, label: Label, switch: Switch, to: Node) {
        let switch = *self.switch_of.entry(label).or_insert_with(|| {
            self.switches.push(switch);
            self.switches.len() as u32 - 1
        });
        self.add_link(switch, to);
    }
}
