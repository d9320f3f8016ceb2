//! What can be known about a junction's switches before any is chosen: which loop bits are already determined, and
//! which points lead anywhere.

use super::junction::{Context, Junction, Link, Point, Switch};
use super::reach::Reach;
use super::runs::{Node, Runs, Slot};
use crate::bits::ones;
use crate::effort::{Counter, Stop, Technique};
use crate::grouped::Grouped;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    On,
    Off,
    /// A loop bit chosen false: off, and its body must have no run.
    Forbidden,
    Open,
    /// A guard that was open before the last choice of a test.
    Stale,
}

#[derive(Default)]
pub(super) struct Survey {
    /// By point: whether an exit or a forbidden node may be reached from it.
    pub is_useful: Vec<bool>,
    /// Links turned round.
    arrivals: Grouped<Link>,
    /// The seeds of R, by point.
    entries: Grouped<Runs>,
    marks: Marks,
    exits: Vec<Node>,
    loops: Vec<(u32, usize)>,
}

/// A graph search that clears itself in time proportional to what it visited.
#[derive(Default)]
struct Marks {
    is_marked: Vec<bool>,
    visited: Vec<Point>,
}

impl Marks {
    fn restart(&mut self, root: Point) {
        self.visited.drain(..).for_each(|point| self.is_marked[point as usize] = false);
        self.mark(root);
    }

    fn mark(&mut self, point: Point) {
        if !std::mem::replace(&mut self.is_marked[point as usize], true) {
            self.visited.push(point);
        }
    }

    /// Marks all that the marked points from number `from` on reach.
    fn spread<'a>(&mut self, mut from: usize, links: impl Fn(Point) -> &'a [Link], is_passable: impl Fn(u32) -> bool) {
        while let Some(&point) = self.visited.get(from) {
            from += 1;
            links(point).iter().filter(|link| is_passable(link.switch)).for_each(|link| self.mark(link.to));
        }
    }
}

impl Survey {
    /// Fills `settings` with the first value of each switch.
    pub fn take(
        &mut self,
        junction: &Junction,
        slot: Slot,
        context: Context,
        reach: &mut Reach,
        settings: &mut Vec<Setting>,
    ) -> Result<(), Stop> {
        settings.clear();
        settings.resize(junction.switches.len(), Setting::Open);
        settings[0] = Setting::On;
        if settings.len() == 1 {
            return Ok(());
        }
        let points = junction.nodes.len();
        let turned = |from| junction.links(from).iter().map(move |link| (link.to as usize, Link { to: from, ..*link }));
        self.arrivals.refill(points, (0..points as Point).flat_map(turned));
        self.marks.is_marked.resize(points.max(self.marks.is_marked.len()), false);
        context.effort.spend(4 * (points + self.arrivals.all().len()))?;
        if context.effort.uses(Technique::DeterminedLoops) {
            self.determine_loops(junction, slot, context, reach, settings)?;
        }
        self.find_useful(junction, slot, context, settings);
        Ok(())
    }

    fn determine_loops(
        &mut self,
        junction: &Junction,
        slot: Slot,
        context: Context,
        reach: &mut Reach,
        settings: &mut [Setting],
    ) -> Result<(), Stop> {
        self.loops.clear();
        for (switch, kind) in junction.switches.iter().enumerate() {
            if let Switch::Loop { id, .. } = kind {
                self.loops.push((id.0, switch));
            }
        }
        if self.loops.is_empty() {
            return Ok(());
        }
        // Inner loops first, so that an outer one sees their values.
        self.loops.sort_unstable();
        let entries = junction.seeds.iter().filter(|seed| !seed.band.is_forbidden());
        self.entries.refill(junction.nodes.len(), entries.map(|seed| (seed.at as usize, *seed)));
        for index in 0..self.loops.len() {
            let switch = self.loops[index].1;
            let Switch::Loop { start, end, .. } = junction.switches[switch] else { continue };
            let may_be_on = |switch: u32| settings[switch as usize] != Setting::Off;
            let is_on = |switch: u32| settings[switch as usize] == Setting::On;
            let outside = |exit: Node, entry: &Runs| {
                let [from, first] = [exit, entry.band.node(0)].map(|node| context.slots.state_of(node));
                reach.among(from, first)
            };
            if !self.closes(junction, [start, end], slot, context, may_be_on, outside)? {
                settings[switch] = Setting::Off;
            } else if self
                .closes(junction, [start, end], slot, context, is_on, |exit, entry| Ok(entry.band.bit_of(exit)))?
            {
                settings[switch] = Setting::On;
            }
            context.effort.count(Counter::DeterminedLoops, usize::from(settings[switch] != Setting::Open));
        }
        Ok(())
    }

    /// Whether `start` reaches `end` over passable links, at once or by leaving and coming back. `returns` gives the
    /// rows of an entry's band that an exit leads to.
    fn closes(
        &mut self,
        junction: &Junction,
        [start, end]: [Point; 2],
        slot: Slot,
        context: Context,
        is_passable: impl Fn(u32) -> bool,
        mut returns: impl FnMut(Node, &Runs) -> Result<u64, Stop>,
    ) -> Result<bool, Stop> {
        self.marks.restart(start);
        self.marks.spread(0, |point| junction.links(point), &is_passable);
        context.effort.spend(4 * self.marks.visited.len())?;
        if self.marks.is_marked[end as usize] {
            return Ok(true);
        }
        let nodes = self.marks.visited.iter().map(|&point| junction.nodes[point as usize]);
        self.exits.clear();
        self.exits.extend(nodes.filter(|&node| context.slots.slot_of(node) != slot));
        if self.exits.is_empty() {
            return Ok(false);
        }
        self.marks.restart(end);
        self.marks.spread(0, |point| &self.arrivals[point as usize], &is_passable);
        for entry in self.marks.visited.iter().flat_map(|&point| &self.entries[point as usize]) {
            context.effort.spend(4 * self.exits.len())?;
            for &exit in &self.exits {
                if returns(exit, entry)? & entry.rows != 0 {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn find_useful(&mut self, junction: &Junction, slot: Slot, context: Context, settings: &[Setting]) {
        self.is_useful.clear();
        self.is_useful.resize(junction.nodes.len(), !context.effort.uses(Technique::LazyChoices));
        let mut pending = std::mem::take(&mut self.exits);
        pending.clear();
        let is_exit = |point: &Point| context.slots.slot_of(junction.nodes[*point as usize]) != slot;
        pending.extend((0..junction.nodes.len() as Point).filter(is_exit));
        for band in junction.seeds.chunk_by(|a, b| a.band == b.band).filter(|seeds| seeds[0].band.is_forbidden()) {
            let rows = band.iter().fold(0, |rows, seed| rows | seed.rows);
            pending.extend(ones(rows).filter_map(|bit| junction.point_of(band[0].band.node(bit))));
        }
        while let Some(point) = pending.pop() {
            if std::mem::replace(&mut self.is_useful[point as usize], true) {
                continue;
            }
            for link in &self.arrivals[point as usize] {
                match (settings[link.switch as usize], junction.switches[link.switch as usize]) {
                    (Setting::Off, _) => {}
                    (Setting::Open, Switch::Loop { end, .. }) => pending.extend([link.to, end]),
                    _ => pending.push(link.to),
                }
            }
        }
        self.exits = pending;
    }
}
