//! Building the junction of a vertex from the rows of R and N and the rules of the right automaton.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Renaming};
use super::junction::{Flow, Gate, Junction, Kind, Link, Passage, Point, Target};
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

/// The numbers that have been given out for one junction.
#[derive(Default)]
pub(super) struct Index {
    nodes: Vec<Option<Point>>,
    /// With true for a join.
    pairs: FxHashMap<(Item, bool), Point>,
    flows: FxHashMap<Set, u32>,
    targets: FxHashMap<Set, u32>,
    switches: FxHashMap<Switch<Passage>, SwitchId>,
    /// The intersections that have a fork or a join at the vertex, and whether they have the join.
    is_joined: FxHashMap<Meet, bool>,
    /// For the end of a branch: its intersections, one for each state that may follow. It serves all junctions.
    meets_ending: FxHashMap<State, Rc<[Meet]>>,
    memory: HighWater,
}

impl Index {
    pub fn new(context: Context) -> Self {
        let meet = |rule: &Transition| match rule.label {
            Label::Meet(bodies) => Some(Meet { bodies, to: rule.to }),
            _ => None,
        };
        let mut meets: Vec<_> = context.right.rules().iter().filter_map(meet).collect();
        meets.sort_unstable();
        meets.dedup();
        let alike = meets.chunk_by(|a, b| a.bodies == b.bodies);
        let ends = alike.flat_map(|meets| branches(meets[0].bodies, context).map(|branch| (branch.end, meets.into())));
        let nodes = vec![None; context.slots.nodes() as usize];
        context.effort.account(size_of_val(&nodes[..]));
        Self { nodes, meets_ending: ends.collect(), ..Self::default() }
    }

    /// Replaces `junction`, which is the one that this index was last used for.
    pub fn build<'a>(
        &mut self,
        junction: &mut Junction,
        (site, rows): (Site, &[Row]),
        context: Context<'a>,
        algebra: &mut Algebra<'a>,
        oracle: &mut Oracle,
    ) -> Result<(), Stop> {
        self.clear(junction, algebra);
        junction.clear();
        let step = algebra.renaming(|slot| context.slots.after_step(slot))?;
        let mut builder =
            Builder { junction, index: self, site, rows, context, algebra, step, phase: Phase::Start, linked: 0 };
        builder.add_rows(false, oracle)?;
        builder.add_rows(true, oracle)?;
        builder.list_members()?;
        builder.match_pairs()?;
        context.effort.spend(60 + 4 * rows.len() + 4 * junction.parts())
    }

    fn clear(&mut self, junction: &Junction, algebra: &Algebra) {
        for &(_, item, _) in &junction.points {
            if let Shape::Node(node) = algebra.shape(item) {
                self.nodes[node as usize] = None;
            }
        }
        self.pairs.clear();
        self.flows.clear();
        self.targets.clear();
        self.switches.clear();
        self.is_joined.clear();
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

/// In their order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Start,
    /// The points that runs from other vertices reach. Only there can a join outlive the vertex.
    Runs,
    /// The points that only N reaches.
    Forbidden,
    /// Which points are in which targets, now that all are known.
    Members,
    /// Which forks may go on from which joins.
    Pairs,
}

struct Builder<'b, 'a> {
    junction: &'b mut Junction,
    index: &'b mut Index,
    site: Site<'b>,
    rows: &'b [Row],
    context: Context<'a>,
    algebra: &'b mut Algebra<'a>,
    /// Makes the next vertex the current one.
    step: Renaming,
    phase: Phase,
    /// The number of points that have their links.
    linked: u32,
}

impl Builder<'_, '_> {
    fn begin(&mut self, phase: Phase) {
        assert!(phase as u8 == self.phase as u8 + 1, "each phase builds on all before it");
        debug_assert_eq!(self.linked as usize, self.junction.points.len(), "a point was left without its links");
        self.phase = phase;
    }

    /// Adds the rows of one relation, and all that they lead to.
    fn add_rows(&mut self, is_forbidden: bool, oracle: &mut Oracle) -> Result<(), Stop> {
        self.begin(if is_forbidden { Phase::Forbidden } else { Phase::Runs });
        let done = (self.junction.flows.len(), self.junction.targets.len());
        for &row in self.rows.iter().filter(|row| row.is_forbidden == is_forbidden) {
            if (self.algebra.slots_of_item(row.name) | self.algebra.slots(row.set)) & slot_bit(self.site.slot) == 0 {
                self.junction.untouched.push(row.moved(self.step, self.algebra)?);
            } else {
                self.add_row(row)?;
            }
        }
        match self.site.slot {
            HUBS => {}
            _ if is_forbidden => self.forbid_reached_hubs()?,
            _ => self.add_new_entries()?,
        }
        self.explore(done, oracle)
    }

    fn forbid_reached_hubs(&mut self) -> Result<(), Stop> {
        let nodes: Vec<_> = self.context.hubs.everywhere.iter().map(|&state| self.node(state)).collect();
        match self.algebra.of_nodes(nodes)? {
            Set::EMPTY => Ok(()),
            set => self.add_row(Row { is_forbidden: true, name: Item::node(self.context.goal()), set }),
        }
    }

    /// The rows that come in from the hubs, and backwards over the edge.
    fn add_new_entries(&mut self) -> Result<(), Stop> {
        let Context { right, hubs, slots, .. } = self.context;
        let slot = self.site.slot;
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

    /// Points, flows and targets give rise to each other, until all from these numbers on have been looked at.
    fn explore(&mut self, (mut flow, mut target): (usize, usize), oracle: &mut Oracle) -> Result<(), Stop> {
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
            } else if (self.linked as usize) < self.junction.points.len() {
                self.linked += 1;
                self.link(Point(self.linked - 1), oracle)?;
            } else {
                return Ok(());
            }
            self.charge()?;
        }
    }

    /// A node at the vertex that nothing reaches is no point, and so no member.
    fn list_members(&mut self) -> Result<(), Stop> {
        self.begin(Phase::Members);
        let (Junction { targets, members, .. }, index) = (&mut *self.junction, &*self.index);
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
        self.begin(Phase::Pairs);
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
        if let Kind::Fork(meet, _) = kind {
            self.index.is_joined.entry(meet).or_insert(false);
            self.add_join(meet)?;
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
            for &meet in &self.index.meets_ending.get(&state).cloned().unwrap_or_default()[..] {
                self.add_join(meet)?;
            }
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

    /// Lets an intersection finish at this vertex, once both its ends are points and a run may be inside it.
    fn add_join(&mut self, meet: Meet) -> Result<(), Stop> {
        self.context.effort.spend(4)?;
        let is_point = |branch: &Body| self.index.nodes[self.node(branch.end) as usize].is_some();
        let is_wanted = self.index.is_joined.get(&meet).map_or(self.phase == Phase::Runs, |&is_joined| !is_joined);
        if !is_wanted || !branches(meet.bodies, self.context).iter().all(is_point) {
            return Ok(());
        }
        self.index.is_joined.insert(meet, true);
        let (name, set) = (self.pair_here(meet, |branch| branch.end)?, self.here(meet.to)?);
        self.add_row(Row { is_forbidden: false, name, set })?;
        let join = self.point(name, true)?;
        self.add_link(join, ALWAYS, Item::node(self.node(meet.to)))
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
            Shape::Node(node) => *self.index.nodes[node as usize].get_or_insert(fresh),
            Shape::Pair(_) => *self.index.pairs.entry((item, is_join)).or_insert(fresh),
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
        Flow(number(&mut self.index.flows, &mut self.junction.flows, set, (set, state)))
    }

    fn target(&mut self, set: Set) -> Target {
        let state = self.algebra.state(self.algebra.items(set)[0]);
        Target(number(&mut self.index.targets, &mut self.junction.targets, set, (set, state)))
    }

    fn switch(&mut self, switch: Switch<Passage>) -> SwitchId {
        number(&mut self.index.switches, &mut self.junction.switches, switch, switch)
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
        self.index.memory.raise(self.junction.parts() * PART_BYTES, self.context.effort)
    }
}
