//! Forgetting a vertex: choose its tests and loop bits, spread every row through it, and keep what reaches the other
//! vertices.
//!
//! A loop bit chosen false puts its body's run into N. One chosen true needs no proof, since it can only help the right
//! side. A switch is chosen only when some row waits behind it with somewhere new to go; the others may take any value.

use super::junction::{Context, Junction, Point, Site, Switch};
use super::reach::Reach;
use super::runs::{Band, Node, Runs, Slot};
use super::survey::{Setting, Survey};
use crate::bits::{Block, normalise, ones};
use crate::effort::{Counter, HighWater, Stop, Technique};
use crate::inclusion::antichain::leaves::Leaves;
use crate::term::{Guard, Oracle};

/// A choice so far.
struct Branch {
    known: Guard,
    settings: Vec<Setting>,
    /// Whether its last switch was turned on, after the same switch had been tried off.
    is_second: bool,
}

enum Spread {
    Dead,
    /// With a switch that still matters, if there is one.
    Alive(Option<u32>),
}

pub(super) struct Forgetter<'a> {
    context: Context<'a>,
    reach: Reach<'a>,
    junction: Junction,
    survey: Survey,
    branches: Vec<Branch>,
    spare_settings: Vec<Vec<Setting>>,
    /// The junction's seeds and those of the false loop bits.
    seeds: Vec<Runs>,
    /// By point: the rows of the band in hand that have reached it. All zero between bands.
    rows: Vec<u64>,
    reached: Vec<Point>,
    pending: Vec<Point>,
    is_pending: Vec<bool>,
    /// Open links that rows have come to: source, switch and target.
    waiting: Vec<(Point, u32, Point)>,
    /// The runs between other vertices that go through this one.
    passed: Vec<Runs>,
    /// Rows of N that are named here, at the exits that they reach.
    escapes: Vec<Runs>,
    /// The names of those rows, sorted.
    barred: Vec<Point>,
    /// Each of those nodes with rows of R that reach it.
    approaches: Vec<(Node, Band, u64)>,
    result: Vec<Block>,
    memory: HighWater,
}

impl<'a> Forgetter<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let (reach, junction) = (Reach::new(context.right, context.effort), Junction::new(context.slots));
        let (survey, branches, spare_settings, seeds, rows, reached, pending) = Default::default();
        let (is_pending, waiting, passed, escapes, barred, approaches, result, memory) = Default::default();
        Self {
            context,
            reach,
            junction,
            survey,
            branches,
            spare_settings,
            seeds,
            rows,
            reached,
            pending,
            is_pending,
            waiting,
            passed,
            escapes,
            barred,
            approaches,
            result,
            memory,
        }
    }

    /// Fills `leaves` with the ways to forget the vertex alive. In them, the next vertex has become the current one.
    pub fn forget(&mut self, site: Site, oracle: &mut Oracle, leaves: &mut Leaves) -> Result<(), Stop> {
        let effort = self.context.effort;
        leaves.clear();
        self.junction.build(site, self.context, oracle)?;
        let points = self.junction.nodes.len().max(self.rows.len());
        self.rows.resize(points, 0);
        self.is_pending.resize(points, false);
        let mut settings = self.spare_settings.pop().unwrap_or_default();
        self.survey.take(&self.junction, site.slot, self.context, &mut self.reach, &mut settings)?;
        self.branches.push(Branch { known: site.frame.guard(site.slot), settings, is_second: false });

        while let Some(mut branch) = self.branches.pop() {
            if let Spread::Alive(open) = self.spread(site.slot, &mut branch, oracle)? {
                let may_cut = !leaves.is_empty() && effort.uses(Technique::LazyChoices);
                let is_checked = open.is_none() || (branch.is_second && may_cut);
                if is_checked {
                    self.assemble();
                }
                if is_checked && may_cut && leaves.cover(&self.result, effort)? {
                    effort.count(Counter::ChoicesCut, 1);
                } else if let Some(switch) = open {
                    self.split(branch, switch as usize, oracle);
                    continue;
                } else {
                    leaves.push(&self.result, branch.known, effort)?;
                }
            }
            self.spare_settings.push(branch.settings);
        }
        Ok(())
    }

    fn split(&mut self, mut off: Branch, switch: usize, oracle: &mut Oracle) {
        self.context.effort.count(Counter::Choices, 1);
        let mut on = Branch { known: off.known, settings: Vec::new(), is_second: true };
        if let Switch::Guard(guard) = self.junction.switches[switch] {
            for (setting, kind) in off.settings.iter_mut().zip(&self.junction.switches) {
                if *setting == Setting::Open && matches!(kind, Switch::Guard(_)) {
                    *setting = Setting::Stale;
                }
            }
            (on.known, off.known) = (oracle.and(off.known, guard), oracle.and(off.known, !guard));
            off.settings[switch] = Setting::Off;
        } else {
            off.settings[switch] = Setting::Forbidden;
        }
        on.settings = self.spare_settings.pop().unwrap_or_else(|| {
            self.context.effort.account(off.settings.len());
            Vec::new()
        });
        on.settings.clone_from(&off.settings);
        on.settings[switch] = Setting::On;
        self.branches.extend([on, Branch { is_second: false, ..off }]);
    }

    /// Spreads all rows over the links that are on, into `passed`.
    fn spread(&mut self, slot: Slot, branch: &mut Branch, oracle: &mut Oracle) -> Result<Spread, Stop> {
        let mut seeds = std::mem::take(&mut self.seeds);
        seeds.clear();
        for (setting, switch) in branch.settings.iter().zip(&self.junction.switches) {
            if let (Setting::Forbidden, &Switch::Loop { start, end, .. }) = (setting, switch) {
                seeds.push(Runs::forbidden(start, self.junction.nodes[end as usize]));
            }
        }
        let has_false_bits = !seeds.is_empty();
        seeds.extend(&self.junction.seeds);
        if has_false_bits {
            seeds.sort_by_key(|seed| seed.band);
        }
        self.context.effort.spend(branch.settings.len() + seeds.len())?;
        self.passed.clear();
        self.escapes.clear();
        self.barred.clear();
        self.approaches.clear();

        let (mut open, mut is_alive) = (None, true);
        for band in seeds.chunk_by(|a, b| a.band == b.band) {
            self.flood(band, branch, oracle)?;
            open = open.or_else(|| self.switch_that_matters());
            is_alive = self.drain(band[0].band, slot);
            self.memory.raise(self.bytes(), self.context.effort)?;
            if !is_alive {
                break;
            }
        }
        self.seeds = seeds;
        Ok(if is_alive && self.bar_approaches()? { Spread::Alive(open) } else { Spread::Dead })
    }

    fn arrive(&mut self, point: Point, rows: u64) {
        let old = self.rows[point as usize];
        if rows & !old != 0 {
            self.rows[point as usize] |= rows;
            if old == 0 {
                self.reached.push(point);
            }
            if !std::mem::replace(&mut self.is_pending[point as usize], true) {
                self.pending.push(point);
            }
        }
    }

    /// Fills `rows` for one band.
    fn flood(&mut self, seeds: &[Runs], branch: &mut Branch, oracle: &mut Oracle) -> Result<(), Stop> {
        self.waiting.clear();
        seeds.iter().for_each(|seed| self.arrive(seed.at, seed.rows));
        let (mut next, mut work) = (0, 0);
        while let Some(&point) = self.pending.get(next) {
            next += 1;
            self.is_pending[point as usize] = false;
            let (rows, links) = (self.rows[point as usize], self.junction.links(point).len());
            work += 2 + links;
            for index in 0..links {
                let link = self.junction.links(point)[index];
                let setting = &mut branch.settings[link.switch as usize];
                if let (Setting::Stale, Switch::Guard(guard)) = (*setting, self.junction.switches[link.switch as usize])
                {
                    let value = oracle.value_under(branch.known, guard)?;
                    *setting = value.map_or(Setting::Open, |holds| if holds { Setting::On } else { Setting::Off });
                }
                match *setting {
                    Setting::On => self.arrive(link.to, rows),
                    Setting::Open => self.waiting.push((point, link.switch, link.to)),
                    Setting::Off | Setting::Forbidden | Setting::Stale => {}
                }
            }
        }
        self.pending.clear();
        self.context.effort.spend(work)
    }

    fn switch_that_matters(&self) -> Option<u32> {
        let matters = |&&(from, _, to): &&(Point, u32, Point)| {
            self.survey.is_useful[to as usize] && self.rows[from as usize] & !self.rows[to as usize] != 0
        };
        self.waiting.iter().find(matters).map(|&(_, switch, _)| switch)
    }

    /// Records where a band has got to and clears `rows`. False if it has completed a forbidden run.
    fn drain(&mut self, band: Band, slot: Slot) -> bool {
        let slots = self.context.slots;
        let is_named_here = slots.slot_of(band.node(0)) == slot;
        if !band.is_forbidden() && !self.barred.is_empty() {
            for &point in &self.reached {
                if self.barred.binary_search(&point).is_ok() {
                    self.approaches.push((self.junction.nodes[point as usize], band, self.rows[point as usize]));
                }
            }
        }
        let (mut is_alive, mut escaped) = (true, 0);
        for point in self.reached.drain(..) {
            let (at, rows) = (self.junction.nodes[point as usize], std::mem::take(&mut self.rows[point as usize]));
            let runs = Runs { band, at, rows };
            is_alive &= !runs.is_contradiction();
            if slots.slot_of(at) != slot {
                if is_named_here {
                    escaped |= rows;
                    self.escapes.push(runs);
                } else {
                    self.passed.push(runs);
                }
            }
        }
        if escaped != 0 {
            self.barred.extend(ones(escaped).filter_map(|bit| self.junction.point_of(band.node(bit))));
            self.barred.sort_unstable();
        }
        is_alive
    }

    /// A run that must not reach a node here, and leaves, must not reach any entry that leads to that node.
    /// False if an exit is such an entry itself.
    fn bar_approaches(&mut self) -> Result<bool, Stop> {
        let Context { slots, effort, .. } = self.context;
        self.approaches.sort_unstable_by_key(|&(node, ..)| node);
        for escape in &self.escapes {
            for target in ones(escape.rows).map(|bit| escape.band.node(bit)) {
                let first = self.approaches.partition_point(|&(node, ..)| node < target);
                for &(_, band, rows) in self.approaches[first..].iter().take_while(|&&(node, ..)| node == target) {
                    effort.spend(8)?;
                    let possible = self.reach.among(slots.state_of(escape.at), slots.state_of(band.node(0)))?;
                    let runs = Runs { band: band.forbidden(), at: escape.at, rows: rows & possible };
                    if runs.is_contradiction() {
                        return Ok(false);
                    }
                    self.passed.push(runs);
                }
                self.memory.raise(self.bytes(), effort)?;
            }
        }
        Ok(true)
    }

    /// The lists that can grow with the square of the states, and the result that is made from them.
    fn bytes(&self) -> usize {
        (2 * self.passed.len() + self.escapes.len() + self.approaches.len()) * size_of::<Runs>()
    }

    fn assemble(&mut self) {
        let slots = self.context.slots;
        self.result.clear();
        self.junction.untouched.iter().for_each(|runs| runs.add_to(&mut self.result));
        let place = |slot| if slot == slots.next() { slots.current() } else { slot };
        self.passed.iter().for_each(|&runs| slots.moved(runs, place).add_to(&mut self.result));
        normalise(&mut self.result);
    }
}
