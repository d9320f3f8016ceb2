//! Pushing all flows of a stage through the junction at once, with one bit for each.

use std::collections::VecDeque;

use super::junction::{Flow, Gate, Junction, Point};
use super::survey::Survey;
use crate::bits::ones;
use crate::effort::{Effort, HighWater, Stop};

#[derive(Default)]
pub(super) struct Flood {
    /// By point, `width` words: the flows of its stage that have reached it.
    reached: Vec<u64>,
    width: usize,
    /// The points with flows that they have not passed on.
    pending: VecDeque<Point>,
    is_pending: Vec<bool>,
    work: usize,
    memory: HighWater,
}

impl Flood {
    pub fn clear(&mut self, junction: &Junction, survey: &Survey, effort: &Effort) -> Result<(), Stop> {
        let most = (0..survey.stages()).map(|stage| survey.by_stage.flows[stage].len()).max();
        self.width = most.unwrap_or(0).div_ceil(64);
        let words = junction.points.len() * self.width;
        self.memory.raise(8 * words, effort)?;
        self.reached.clear();
        self.reached.resize(words, 0);
        self.is_pending.resize(junction.points.len().max(self.is_pending.len()), false);
        effort.spend(40 + words + junction.switches.len() + junction.entries.len())
    }

    /// The words that hold a bit for each flow of a stage.
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn at(&self, point: Point) -> &[u64] {
        &self.reached[point.index() * self.width..][..self.width]
    }

    /// The places, within their stage, of the flows that have reached the point.
    pub fn places_at(&self, point: Point) -> impl Iterator<Item = usize> {
        self.at(point).iter().enumerate().flat_map(|(word, &bits)| ones(bits).map(move |bit| 64 * word + bit as usize))
    }

    pub fn reaches(&self, flow: Flow, point: Point, survey: &Survey) -> bool {
        let (_, place) = survey.place(flow);
        self.at(point)[place / 64] >> (place % 64) & 1 == 1
    }

    pub fn run(
        &mut self,
        stage: usize,
        survey: &Survey,
        mut is_passable: impl FnMut(Gate) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        for (place, flow) in survey.by_stage.flows[stage].iter().enumerate() {
            let seeds = &survey.tables.seeds[flow.index()];
            self.work += 2 + seeds.len();
            for &point in seeds.iter().filter(|&&point| survey.is_useful(point)) {
                self.reached[point.index() * self.width + place / 64] |= 1 << (place % 64);
                self.queue(point);
            }
        }
        while let Some(from) = self.pending.pop_front() {
            self.is_pending[from.index()] = false;
            let links = &survey.tables.links[from.index()];
            self.work += 2 + links.len() * (1 + self.width);
            for link in links {
                if link.gate == Gate::ALWAYS || is_passable(link.gate)? {
                    self.pass(from, link.to);
                }
            }
        }
        Ok(())
    }

    pub fn charge(&mut self, effort: &Effort) -> Result<(), Stop> {
        effort.spend(20 + std::mem::take(&mut self.work))
    }

    #[inline]
    fn pass(&mut self, from: Point, to: Point) {
        let mut new = 0;
        for word in 0..self.width {
            let bits = self.reached[from.index() * self.width + word];
            let old = &mut self.reached[to.index() * self.width + word];
            new |= bits & !*old;
            *old |= bits;
        }
        if new != 0 {
            self.queue(to);
        }
    }

    #[inline]
    fn queue(&mut self, point: Point) {
        if !std::mem::replace(&mut self.is_pending[point.index()], true) {
            self.pending.push_back(point);
        }
    }
}
