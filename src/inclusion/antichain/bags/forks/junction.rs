//! The graph of the steps that the right side can take at a vertex that is about to be forgotten.
//!
//! Its *points* are the items that matter there. A *link* is a rule of the right automaton, a run of R from an item at
//! the vertex, or the step from a fork to a join. A *flow* is a set that has to be pushed forwards through the graph, and
//! a *target* a set that has to be pulled backwards. A run from a flow to a target is a *passage*: each row of N is one,
//! and so is each run that a link waits for.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Renaming};
use super::rows::{Row, named};
use super::sets::{Item, Meet, Set, Shape, slot_bit};
use crate::automaton::{Body, BodyId, Label, State, Transition};
use crate::effort::{HighWater, Stop};
use crate::inclusion::antichain::bags::relations::{Context, Site};
use crate::inclusion::antichain::bags::slots::{HUBS, Node};
use crate::inclusion::antichain::bags::switches::{ALWAYS, Switch, SwitchId};
use crate::inclusion::antichain::hubs::Hub;
use crate::term::Oracle;

/// A point, link, seed or member, with its copies in the survey.
const PART_BYTES: usize = 96;

macro_rules! indices {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(super) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices!(Point, Flow, Target);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in super::super) struct Passage {
    pub(super) from: Flow,
    pub(super) to: Target,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// A node at the vertex.
    Inner,
    /// An item that does not involve the vertex, as it is called afterwards.
    Outer(Item),
    Fork(Meet, [Flow; 2]),
    Join(Meet, [Target; 2]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gate {
    One(SwitchId),
    /// From a fork to a join: the passages of both branches.
    Both([SwitchId; 2]),
}

impl Gate {
    pub const ALWAYS: Self = Self::One(ALWAYS);
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: Point,
    pub gate: Gate,
    pub to: Point,
}

#[derive(Default)]
pub(super) struct Junction {
    /// Each with its item and that item's state.
    pub points: Vec<(Kind, Item, State)>,
    pub links: Vec<Link>,
    pub switches: Vec<Switch<Passage>>,
    /// Each with a state of its body.
    pub flows: Vec<(Set, State)>,
    pub targets: Vec<(Set, State)>,
    pub seeds: Vec<(Flow, Point)>,
    pub members: Vec<(Target, Point)>,
    /// The rows of R that outlive the vertex: the set, and the name.
    pub entries: Vec<(Flow, Point)>,
    /// The rows of N.
    pub bans: Vec<SwitchId>,
    pub goal: Option<(Point, Target)>,
    /// The rows that do not involve the vertex, as they are afterwards.
    pub untouched: Vec<Row>,
    index: Index,
    /// For the end of a branch: its intersections, one for each state that may follow.
    meets_ending: FxHashMap<State, Vec<Meet>>,
    memory: HighWater,
}

/// The numbers that have been given out.
#[derive(Default)]
struct Index {
    nodes: Vec<Option<Point>>,
    /// With true for a join.
    pairs: FxHashMap<(Item, bool), Point>,
    flows: FxHashMap<Set, u32>,
    targets: FxHashMap<Set, u32>,
    switches: FxHashMap<Switch<Passage>, SwitchId>,
}

impl Junction {
    pub fn new(context: Context) -> Self {
        let mut meets_ending = FxHashMap::<_, Vec<_>>::default();
        for rule in context.right.rules() {
            if let Label::Meet(bodies) = rule.label {
                for branch in branches(bodies, context) {
                    meets_ending.entry(branch.end).or_default().push(Meet { bodies, to: rule.to });
                }
            }
        }
        for meets in meets_ending.values_mut() {
            meets.sort_unstable();
            meets.dedup();
        }
        let index = Index { nodes: vec![None; context.slots.nodes() as usize], ..Index::default() };
        context.effort.account(size_of_val(&index.nodes[..]));
        Self { index, meets_ending, ..Self::default() }
    }

    pub fn kind(&self, point: Point) -> Kind {
        self.points[point.index()].0
    }

    pub fn passage(&self, switch: SwitchId) -> Option<Passage> {
        match self.switches[switch as usize] {
            Switch::Run(passage) => Some(passage),
            _ => None,
        }
    }

    pub fn build<'a>(
        &mut self,
        site: Site,
        rows: &[Row],
        context: Context<'a>,
        algebra: &mut Algebra<'a>,
        oracle: &mut Oracle,
    ) -> Result<(), Stop> {
        self.clear(algebra);
        let step = algebra.renaming(|slot| context.slots.after_step(slot))?;
        let mut builder = Builder { junction: self, site, rows, context, algebra, step };
        builder.divide_rows()?;
        if site.slot != HUBS {
            builder.add_new_rows()?;
        }
        builder.explore(oracle)?;
        builder.list_members()?;
        builder.match_pairs()?;
        context.effort.spend(60 + 4 * rows.len() + 4 * self.parts())
    }

    fn parts(&self) -> usize {
        self.points.len() + self.links.len() + self.seeds.len() + self.members.len()
    }

    fn clear(&mut self, algebra: &Algebra) {
        for (_, item, _) in self.points.drain(..) {
            if let Shape::Node(node) = algebra.shape(item) {
                self.index.nodes[node as usize] = None;
            }
        }
        self.index.pairs.clear();
        self.index.flows.clear();
        self.index.targets.clear();
        self.index.switches.clear();
        self.links.clear();
        self.switches.clear();
        self.switches.push(Switch::Always);
        self.flows.clear();
        self.targets.clear();
        self.seeds.clear();
        self.members.clear();
        self.entries.clear();
        self.bans.clear();
        self.goal = None;
        self.untouched.clear();
    }
}

fn branches(bodies: BodyId, context: Context) -> [Body; 2] {
    [0, 1].map(|side| context.right.loops()[bodies.index() + side])
}

/// The place of `key` in `list`, where `value` is added if it is new.
fn number<K: Hash + Eq, V>(numbers: &mut FxHashMap<K, u32>, list: &mut Vec<V>, key: K, value: V) -> u32 {
    *numbers.entry(key).or_insert_with(|| {
        list.push(value);
        list.len() as u32 - 1
    })
}

struct Builder<'b, 'a> {
    junction: &'b mut Junction,
    site: Site<'b>,
    rows: &'b [Row],
    context: Context<'a>,
    algebra: &'b mut Algebra<'a>,
    /// Makes the next vertex the current one.
    step: Renaming,
}

impl Builder<'_, '_> {
    fn divide_rows(&mut self) -> Result<(), Stop> {
        for &row in self.rows {
            if (self.algebra.slots_of_item(row.name) | self.algebra.slots(row.set)) & slot_bit(self.site.slot) == 0 {
                self.junction.untouched.push(row.moved(self.step, self.algebra)?);
            } else {
                self.add_row(row)?;
            }
        }
        Ok(())
    }

    /// The rows that come in from the hubs, and backwards over the edge.
    fn add_new_rows(&mut self) -> Result<(), Stop> {
        let Context { right, hubs, slots, .. } = self.context;
        let slot = self.site.slot;
        if !hubs.everywhere.is_empty() {
            let set = self.algebra.of_nodes(hubs.everywhere.iter().map(|&state| slots.node(slot, state)))?;
            self.add_row(Row { is_forbidden: true, name: Item::node(self.context.goal()), set })?;
        }
        for &state in &hubs.plain {
            let set = self.here(state)?;
            self.add_row(Row { is_forbidden: false, name: Item::node(slots.node(HUBS, state)), set })?;
        }
        let backwards = self.site.edge.map_or(&[][..], |letter| right.letter_rules(letter.converse()));
        for rules in backwards.chunk_by(|a, b| a.0 == b.0) {
            let set = self.algebra.of_nodes(rules.iter().map(|&(_, to)| slots.node(slot, to)))?;
            self.add_row(Row { is_forbidden: false, name: Item::node(slots.node(slots.next(), rules[0].0)), set })?;
        }
        Ok(())
    }

    /// A row of R that is named by a node at the vertex is left to become links.
    fn add_row(&mut self, row: Row) -> Result<(), Stop> {
        if row.is_forbidden {
            let name = self.algebra.of_items(&mut vec![row.name])?;
            let passage = Passage { from: self.flow(row.set), to: self.target(name) };
            if row.name == Item::node(self.context.goal()) {
                self.junction.goal = Some((self.point(row.name, true)?, passage.to));
            }
            let ban = self.switch(Switch::Run(passage));
            self.junction.bans.push(ban);
        } else if !self.is_inner(row.name) {
            let entry = (self.flow(row.set), self.point(row.name, true)?);
            self.junction.entries.push(entry);
        }
        Ok(())
    }

    /// Points, flows and targets give rise to each other, until all have been looked at.
    fn explore(&mut self, oracle: &mut Oracle) -> Result<(), Stop> {
        let (mut point, mut flow, mut target) = (0, 0, 0);
        loop {
            if let Some(&(set, _)) = self.junction.flows.get(flow) {
                for &item in &self.algebra.items(set).clone()[..] {
                    let seed = (Flow(flow as u32), self.point(item, false)?);
                    self.junction.seeds.push(seed);
                }
                flow += 1;
            } else if let Some(&(set, _)) = self.junction.targets.get(target) {
                for &item in &self.algebra.items(set).clone()[..] {
                    if !self.is_inner(item) {
                        self.point(item, true)?;
                    }
                }
                target += 1;
            } else if point < self.junction.points.len() {
                self.link(Point(point as u32), oracle)?;
                point += 1;
            } else {
                return Ok(());
            }
            self.charge()?;
        }
    }

    /// A node at the vertex that nothing reaches is no point, and so no member.
    fn list_members(&mut self) -> Result<(), Stop> {
        let Junction { targets, members, index, .. } = &mut *self.junction;
        for (&(set, _), target) in targets.iter().zip(0..) {
            let points = self.algebra.items(set).iter().filter_map(|&item| match self.algebra.shape(item) {
                Shape::Node(node) => index.nodes[node as usize],
                Shape::Pair(_) => Some(index.pairs[&(item, true)]),
            });
            members.extend(points.map(|point| (Target(target), point)));
        }
        self.charge()
    }

    fn match_pairs(&mut self) -> Result<(), Stop> {
        let (mut forks, mut joins) = (Vec::new(), Vec::new());
        for (&(kind, ..), point) in self.junction.points.iter().zip(0..) {
            match kind {
                Kind::Fork(meet, flows) => forks.push((meet, flows, Point(point))),
                Kind::Join(meet, targets) => joins.push((meet, targets, Point(point))),
                Kind::Inner | Kind::Outer(_) => {}
            }
        }
        joins.sort_by_key(|join| join.0);
        for (meet, flows, from) in forks {
            let first = joins.partition_point(|join| join.0 < meet);
            for &(_, targets, to) in joins[first..].iter().take_while(|join| join.0 == meet) {
                let both =
                    [0, 1].map(|side| self.switch(Switch::Run(Passage { from: flows[side], to: targets[side] })));
                self.junction.links.push(Link { from, gate: Gate::Both(both), to });
                self.charge()?;
            }
        }
        Ok(())
    }

    fn link(&mut self, from: Point, oracle: &mut Oracle) -> Result<(), Stop> {
        let Context { right, hubs, slots, .. } = self.context;
        let (kind, item, state) = self.junction.points[from.index()];
        if matches!(kind, Kind::Inner | Kind::Join(..)) {
            for row in named(self.rows, false, item) {
                for &to in &self.algebra.items(row.set).clone()[..] {
                    self.add_link(from, ALWAYS, to)?;
                }
            }
        }
        let Shape::Node(node) = self.algebra.shape(item) else { return Ok(()) };
        let slot = slots.slot_of(node);
        // An exit to the next vertex enters its hubs now, since a passage here may wait for them.
        let enters_hubs = slot == slots.next() && !hubs.plain.is_empty();
        if slot == HUBS || (slot != self.site.slot && !enters_hubs) {
            return Ok(());
        }
        let is_inner = slot == self.site.slot;
        self.context.effort.spend(right.rules_from(state).len())?;
        for rule in right.rules_from(state).iter().filter(|rule| is_inner || rule.label == Label::Top) {
            self.link_rule(from, rule, oracle)?;
        }
        if is_inner && right.rules_from(state).is_empty() {
            self.add_joins(from, state)?;
        }
        Ok(())
    }

    fn link_rule(&mut self, from: Point, rule: &Transition, oracle: &mut Oracle) -> Result<(), Stop> {
        let (Context { right, hubs, slots, .. }, Site { slot, frame, edge }) = (self.context, self.site);
        let stay = slots.node(slot, rule.to);
        let (switch, to) = match rule.label {
            Label::Top => match hubs.before(rule.to) {
                Hub::Reached => return Ok(()),
                Hub::Fatal => (ALWAYS, self.context.goal()),
                Hub::Plain => (ALWAYS, slots.node(HUBS, rule.to)),
            },
            Label::Letter(letter) if Some(letter) == edge => (ALWAYS, slots.node(slots.next(), rule.to)),
            Label::Nominal(nominal) if frame.place(slots.nominal(nominal.index())) == slot => (ALWAYS, stay),
            Label::Letter(_) | Label::Nominal(_) => return Ok(()),
            Label::Guard(guard) => match oracle.value_under(frame.guard(slot), guard)? {
                Some(true) => (ALWAYS, stay),
                Some(false) => return Ok(()),
                None => (self.switch(Switch::Guard(guard)), stay),
            },
            Label::Loop(id) => {
                let body = right.loops()[id.index()];
                let (start, end) = (self.here(body.start)?, self.here(body.end)?);
                let passage = Passage { from: self.flow(start), to: self.target(end) };
                (self.switch(Switch::Run(passage)), stay)
            }
            Label::Meet(bodies) => {
                let fork = self.pair_here(Meet { bodies, to: rule.to }, |branch| branch.start)?;
                return self.add_link(from, ALWAYS, fork);
            }
        };
        self.add_link(from, switch, Item::node(to))
    }

    /// Once both ends of an intersection are points, its branches may finish at this vertex.
    fn add_joins(&mut self, end: Point, state: State) -> Result<(), Stop> {
        let Some(meets) = self.junction.meets_ending.get(&state) else { return Ok(()) };
        let is_linked = |branch: &Body| {
            self.junction.index.nodes[self.node(branch.end) as usize].is_some_and(|point| point.0 <= end.0)
        };
        if branches(meets[0].bodies, self.context).iter().all(is_linked) {
            for meet in meets.clone() {
                let (name, set) = (self.pair_here(meet, |branch| branch.end)?, self.here(meet.to)?);
                self.add_row(Row { is_forbidden: false, name, set })?;
                let join = self.point(name, true)?;
                self.add_link(join, ALWAYS, Item::node(self.node(meet.to)))?;
            }
        }
        Ok(())
    }

    fn add_link(&mut self, from: Point, switch: SwitchId, to: Item) -> Result<(), Stop> {
        let to = self.point(to, false)?;
        self.junction.links.push(Link { from, gate: Gate::One(switch), to });
        Ok(())
    }

    #[inline]
    fn point(&mut self, item: Item, is_join: bool) -> Result<Point, Stop> {
        let fresh = Point(self.junction.points.len() as u32);
        let point = match self.algebra.shape(item) {
            Shape::Node(node) => *self.junction.index.nodes[node as usize].get_or_insert(fresh),
            Shape::Pair(_) => *self.junction.index.pairs.entry((item, is_join)).or_insert(fresh),
        };
        if point == fresh {
            let kind = self.kind(item, is_join)?;
            self.junction.points.push((kind, item, self.algebra.state(item)));
        }
        Ok(point)
    }

    fn kind(&mut self, item: Item, is_join: bool) -> Result<Kind, Stop> {
        let is_touched = self.algebra.slots_of_item(item) & slot_bit(self.site.slot) != 0;
        Ok(match self.algebra.as_pair(item).filter(|_| is_touched) {
            Some((meet, sides)) if is_join => Kind::Join(meet, sides.map(|side| self.target(side))),
            Some((meet, sides)) => Kind::Fork(meet, sides.map(|side| self.flow(side))),
            None if self.is_inner(item) => Kind::Inner,
            None => Kind::Outer(self.algebra.moved_item(item, self.step)?),
        })
    }

    fn flow(&mut self, set: Set) -> Flow {
        let state = self.algebra.state(self.algebra.items(set)[0]);
        Flow(number(&mut self.junction.index.flows, &mut self.junction.flows, set, (set, state)))
    }

    fn target(&mut self, set: Set) -> Target {
        let state = self.algebra.state(self.algebra.items(set)[0]);
        Target(number(&mut self.junction.index.targets, &mut self.junction.targets, set, (set, state)))
    }

    fn switch(&mut self, switch: Switch<Passage>) -> SwitchId {
        number(&mut self.junction.index.switches, &mut self.junction.switches, switch, switch)
    }

    fn is_inner(&self, item: Item) -> bool {
        matches!(self.algebra.shape(item), Shape::Node(node) if self.context.slots.slot_of(node) == self.site.slot)
    }

    fn node(&self, state: State) -> Node {
        self.context.slots.node(self.site.slot, state)
    }

    fn here(&mut self, state: State) -> Result<Set, Stop> {
        self.algebra.of_nodes([self.node(state)])
    }

    fn pair_here(&mut self, meet: Meet, state: impl Fn(Body) -> State) -> Result<Item, Stop> {
        let [first, second] = branches(meet.bodies, self.context).map(state);
        let sides = [self.here(first)?, self.here(second)?];
        Ok(self.algebra.pair((meet, sides))?.expect("neither set is empty"))
    }

    fn charge(&mut self) -> Result<(), Stop> {
        self.junction.memory.raise(self.junction.parts() * PART_BYTES, self.context.effort)
    }
}
