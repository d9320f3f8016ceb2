//! What can be known about a junction before any switch is chosen.
//!
//! A loop bit is *determined* if the rest of the structure cannot change it. It is off if its body has no run even with
//! all switches on and the most helpful structure around the vertex. It is on if the run is there already.
//!
//! A point is *useful* if a row that gets there may go on to an exit, or to the name of a row of N. A switch that only
//! leads to other points changes nothing, and is never chosen.

use super::junction::{Junction, Link, LoopRun, Point};
use super::runs::Runs;
use crate::bits::ones;
use crate::effort::{Counter, Stop, Technique};
use crate::grouped::Grouped;
use crate::inclusion::antichain::bags::reach::Reach;
use crate::inclusion::antichain::bags::relations::Context;
use crate::inclusion::antichain::bags::slots::Node;
use crate::inclusion::antichain::bags::switches::{ALWAYS, Setting, Switch, SwitchId, ignore_idle_guards};

#[derive(Default)]
pub(super) struct Survey {
    /// By point.
    is_useful: Vec<bool>,
    pending: Vec<Point>,
    /// The loop bits, inner ones first.
    loops: Vec<(LoopRun, SwitchId)>,
    ways: Ways,
}

impl Survey {
    pub fn is_useful(&self, point: Point) -> bool {
        self.is_useful[point.index()]
    }

    /// Fills `settings` with the first value of each switch.
    pub fn take(
        &mut self,
        junction: &Junction,
        context: Context,
        reach: &mut Reach,
        settings: &mut Vec<Setting>,
    ) -> Result<(), Stop> {
        settings.clear();
        settings.resize(junction.switches.len(), Setting::Open);
        settings[ALWAYS as usize] = Setting::On;
        if settings.len() == 1 {
            return Ok(());
        }
        self.ways.turn_links(junction, context)?;
        if context.effort.uses(Technique::DeterminedLoops) {
            self.determine_loops(junction, context, reach, settings)?;
        }
        self.list_ends(junction, context);
        self.find_useful(junction, context, settings);
        let useful = junction.points().flat_map(|point| junction.links(point)).filter(|link| self.is_useful(link.to));
        ignore_idle_guards(settings, &junction.switches, useful.map(|link| link.switch));
        Ok(())
    }

    fn determine_loops(
        &mut self,
        junction: &Junction,
        context: Context,
        reach: &mut Reach,
        settings: &mut [Setting],
    ) -> Result<(), Stop> {
        self.loops.clear();
        self.loops.extend(junction.switches.iter().zip(0..).filter_map(|(switch, id)| match *switch {
            Switch::Run(run) => Some((run, id)),
            _ => None,
        }));
        if self.loops.is_empty() {
            return Ok(());
        }
        // An outer loop must see the values of the inner ones.
        self.loops.sort_unstable_by_key(|(run, _)| run.id);
        self.ways.list_entries(junction);
        for &(run, switch) in &self.loops {
            let may_be_on = |switch: SwitchId| settings[switch as usize] != Setting::Off;
            let is_on = |switch: SwitchId| settings[switch as usize] == Setting::On;
            let may_return = |exit: Node, entry: &Runs<Point>| {
                let [from, first] = [exit, entry.band.node(0)].map(|node| context.slots.state_of(node));
                reach.among(from, first)
            };
            let returns = |exit: Node, entry: &Runs<Point>| Ok(entry.band.bit_of(exit));
            if !self.ways.has_run(run, junction, context, may_be_on, may_return)? {
                settings[switch as usize] = Setting::Off;
            } else if self.ways.has_run(run, junction, context, is_on, returns)? {
                settings[switch as usize] = Setting::On;
            }
            context.effort.count(Counter::DeterminedLoops, usize::from(settings[switch as usize] != Setting::Open));
        }
        Ok(())
    }

    /// Puts the exits and the names of the rows of N into `pending`.
    fn list_ends(&mut self, junction: &Junction, context: Context) {
        self.pending.extend(junction.points().filter(|&point| junction.is_exit(point, context.slots)));
        for band in junction.seeds.chunk_by(|a, b| a.band == b.band).filter(|seeds| seeds[0].band.is_forbidden()) {
            let rows = band.iter().fold(0, |rows, seed| rows | seed.rows);
            self.pending.extend(ones(rows).filter_map(|bit| junction.point_of(band[0].band.node(bit))));
        }
    }

    /// Searches backwards from the pending points.
    fn find_useful(&mut self, junction: &Junction, context: Context, settings: &[Setting]) {
        self.is_useful.clear();
        self.is_useful.resize(junction.size(), !context.effort.uses(Technique::LazyChoices));
        while let Some(point) = self.pending.pop() {
            if std::mem::replace(&mut self.is_useful[point.index()], true) {
                continue;
            }
            for link in &self.ways.arrivals[point.index()] {
                match (settings[link.switch as usize], junction.switches[link.switch as usize]) {
                    (Setting::Off, _) => {}
                    // If the bit is chosen off, the end of its body names a row of N.
                    (Setting::Open, Switch::Run(run)) => self.pending.extend([link.to, run.end]),
                    _ => self.pending.push(link.to),
                }
            }
        }
    }
}

/// Searches through a junction, forwards and backwards.
#[derive(Default)]
struct Ways {
    /// By point: the links into it, turned round.
    arrivals: Grouped<Link>,
    /// By point: the seeds of R, which are the ways in from other vertices.
    entries: Grouped<Runs<Point>>,
    marks: Marks,
    exits: Vec<Node>,
}

impl Ways {
    fn turn_links(&mut self, junction: &Junction, context: Context) -> Result<(), Stop> {
        let turned = |from| junction.links(from).iter().map(move |link| (link.to.index(), Link { to: from, ..*link }));
        self.arrivals.refill(junction.size(), junction.points().flat_map(turned));
        self.marks.is_marked.resize(junction.size().max(self.marks.is_marked.len()), false);
        context.effort.spend(4 * (junction.size() + self.arrivals.all().len()))
    }

    fn list_entries(&mut self, junction: &Junction) {
        let entries = junction.seeds.iter().filter(|seed| !seed.band.is_forbidden());
        self.entries.refill(junction.size(), entries.map(|seed| (seed.at.index(), *seed)));
    }

    /// Whether the run exists over passable links, at once or by leaving and coming back. `returns` gives the rows of
    /// an entry's band whose names an exit leads to.
    fn has_run(
        &mut self,
        run: LoopRun,
        junction: &Junction,
        context: Context,
        is_passable: impl Fn(SwitchId) -> bool,
        mut returns: impl FnMut(Node, &Runs<Point>) -> Result<u64, Stop>,
    ) -> Result<bool, Stop> {
        self.marks.search(run.start, |point| junction.links(point), &is_passable);
        context.effort.spend(4 * self.marks.visited.len())?;
        if self.marks.is_marked[run.end.index()] {
            return Ok(true);
        }
        let exits = self.marks.visited.iter().filter(|&&point| junction.is_exit(point, context.slots));
        self.exits.clear();
        self.exits.extend(exits.map(|&point| junction.node(point)));
        if self.exits.is_empty() {
            return Ok(false);
        }
        self.marks.search(run.end, |point| &self.arrivals[point.index()], &is_passable);
        for entry in self.marks.visited.iter().flat_map(|point| &self.entries[point.index()]) {
            context.effort.spend(4 * self.exits.len())?;
            for &exit in &self.exits {
                if returns(exit, entry)? & entry.rows != 0 {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// A graph search that clears itself in time proportional to what it visited.
#[derive(Default)]
struct Marks {
    is_marked: Vec<bool>,
    visited: Vec<Point>,
}

impl Marks {
    /// Marks exactly the points that `root` reaches.
    fn search<'a>(&mut self, root: Point, links: impl Fn(Point) -> &'a [Link], is_passable: impl Fn(SwitchId) -> bool) {
        self.visited.drain(..).for_each(|point| self.is_marked[point.index()] = false);
        self.mark(root);
        let mut next = 0;
        while let Some(&point) = self.visited.get(next) {
            next += 1;
            links(point).iter().filter(|link| is_passable(link.switch)).for_each(|link| self.mark(link.to));
        }
    }

    fn mark(&mut self, point: Point) {
        if !std::mem::replace(&mut self.is_marked[point.index()], true) {
            self.visited.push(point);
        }
    }
}
