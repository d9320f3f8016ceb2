//! Spreading the rows of one band through a junction, over the links that are on.

use super::junction::{Junction, Point};
use super::runs::Runs;
use super::survey::Survey;
use crate::effort::{Effort, Stop};
use crate::inclusion::antichain::bags::switches::{Choice, Setting, SwitchId};
use crate::term::Oracle;

/// A link that some rows have come to, and whose switch is open.
struct Waiting {
    from: Point,
    switch: SwitchId,
    to: Point,
}

#[derive(Default)]
pub(super) struct Flood {
    /// By point: the rows that have reached it. All zero between bands.
    rows: Vec<u64>,
    reached: Vec<Point>,
    /// A queue of the points with rows that they have not passed on.
    pending: Vec<Point>,
    is_pending: Vec<bool>,
    waiting: Vec<Waiting>,
}

impl Flood {
    pub fn reset(&mut self) {
        self.rows.clear();
        self.reached.clear();
        self.pending.clear();
        self.is_pending.clear();
    }

    pub fn fit(&mut self, junction: &Junction) {
        let points = junction.size().max(self.rows.len());
        self.rows.resize(points, 0);
        self.is_pending.resize(points, false);
    }

    /// The seeds are those of one band. Call [`Self::drain`] before the next.
    #[inline]
    pub fn run(
        &mut self,
        seeds: &[Runs<Point>],
        junction: &Junction,
        choice: &mut Choice,
        oracle: &mut Oracle,
        effort: &Effort,
    ) -> Result<(), Stop> {
        self.waiting.clear();
        seeds.iter().for_each(|seed| self.arrive(seed.at, seed.rows));
        let (mut next, mut work) = (0, 0);
        while let Some(&from) = self.pending.get(next) {
            next += 1;
            self.is_pending[from.index()] = false;
            let (rows, links) = (self.rows[from.index()], junction.links(from));
            work += 2 + links.len();
            for link in links {
                match choice.setting(link.switch, &junction.switches, oracle)? {
                    Setting::On => self.arrive(link.to, rows),
                    Setting::Open => self.waiting.push(Waiting { from, switch: link.switch, to: link.to }),
                    Setting::Off | Setting::Forbidden | Setting::Stale => {}
                }
            }
        }
        self.pending.clear();
        effort.spend(work)
    }

    /// An open switch that holds some row back from a useful point.
    pub fn switch_that_matters(&self, survey: &Survey) -> Option<SwitchId> {
        let holds_back = |link: &&Waiting| self.rows[link.from.index()] & !self.rows[link.to.index()] != 0;
        self.waiting.iter().filter(|link| survey.is_useful(link.to)).find(holds_back).map(|link| link.switch)
    }

    /// Each point that was reached, with its rows.
    pub fn reached(&self) -> impl Iterator<Item = (Point, u64)> {
        self.reached.iter().map(|&point| (point, self.rows[point.index()]))
    }

    /// The same, leaving nothing behind if it is read to the end.
    pub fn drain(&mut self) -> impl Iterator<Item = (Point, u64)> {
        self.reached.drain(..).map(|point| (point, std::mem::take(&mut self.rows[point.index()])))
    }

    #[inline]
    fn arrive(&mut self, point: Point, rows: u64) {
        let old = self.rows[point.index()];
        if rows & !old != 0 {
            self.rows[point.index()] |= rows;
            if old == 0 {
                self.reached.push(point);
            }
            if !std::mem::replace(&mut self.is_pending[point.index()], true) {
                self.pending.push(point);
            }
        }
    }
}
