//! What remains of the rows when their vertex goes.
//!
//! A row that is named elsewhere simply keeps the exits that it has reached. A row of R that is named at the vertex
//! goes with it. But a row of N that is named at the vertex, say `y`, still forbids something if it has reached an exit
//! `e`: the run must not come back. Such a pair is an *escape*. The ways back are the rows of R that have reached `y`,
//! its *approaches*. So for each approach named `x`, the run from `e` to `x` is forbidden in its place.

use super::flood::Flood;
use super::junction::{Junction, Point};
use super::runs::{Band, Runs};
use crate::bits::ones;
use crate::effort::{Effort, HighWater, Stop};
use crate::inclusion::antichain::bags::reach::Reach;
use crate::inclusion::antichain::bags::relations::Context;

#[derive(Default)]
pub(super) struct Remainder {
    /// The runs between other vertices that go through this one.
    passed: Vec<Runs>,
    escapes: Vec<Runs>,
    /// The names of the rows that have escaped, sorted.
    escaped_names: Vec<Point>,
    /// Rows of R, at those names.
    approaches: Vec<Runs>,
    memory: HighWater,
}

impl Remainder {
    pub fn reset(&mut self) {
        self.memory = HighWater::default();
    }

    pub fn clear(&mut self) {
        self.passed.clear();
        self.escapes.clear();
        self.escaped_names.clear();
        self.approaches.clear();
    }

    pub fn passed(&self) -> &[Runs] {
        &self.passed
    }

    /// Takes the flood of one band; those of N come first. False if it has completed a forbidden run.
    #[inline]
    pub fn record(
        &mut self,
        band: Band,
        flood: &mut Flood,
        junction: &Junction,
        context: Context,
    ) -> Result<bool, Stop> {
        if !band.is_forbidden() && !self.escaped_names.is_empty() {
            let arrivals = flood.reached().filter(|(point, _)| self.escaped_names.binary_search(point).is_ok());
            self.approaches.extend(arrivals.map(|(point, rows)| Runs { band, at: junction.node(point), rows }));
        }
        let slot = junction.slot;
        let is_named_here = context.slots.slot_of(band.node(0)) == slot;
        let kept = if is_named_here { &mut self.escapes } else { &mut self.passed };
        let (mut is_alive, mut have_left) = (true, 0);
        for (point, rows) in flood.drain() {
            let runs = Runs { band, at: junction.node(point), rows };
            is_alive &= !runs.is_contradiction();
            if context.slots.slot_of(runs.at) != slot {
                have_left |= rows;
                kept.push(runs);
            }
        }
        if is_named_here && have_left != 0 {
            self.escaped_names.extend(ones(have_left).filter_map(|bit| junction.point_of(band.node(bit))));
            self.escaped_names.sort_unstable();
        }
        self.charge(context.effort)?;
        Ok(is_alive)
    }

    /// Forbids the runs from each escape to its approaches, as far as the automaton has them. False if one is the
    /// other.
    pub fn rename_escapes(&mut self, reach: &mut Reach, context: Context) -> Result<bool, Stop> {
        let Context { slots, effort, .. } = context;
        self.approaches.sort_unstable_by_key(|approach| approach.at);
        for index in 0..self.escapes.len() {
            let escape = self.escapes[index];
            for name in ones(escape.rows).map(|bit| escape.band.node(bit)) {
                let first = self.approaches.partition_point(|approach| approach.at < name);
                for approach in self.approaches[first..].iter().take_while(|approach| approach.at == name) {
                    effort.spend(8)?;
                    let possible = reach.among(slots.state_of(escape.at), slots.state_of(approach.band.node(0)))?;
                    let runs = Runs { band: approach.band.forbidden(), at: escape.at, rows: approach.rows & possible };
                    if runs.is_contradiction() {
                        return Ok(false);
                    }
                    self.passed.push(runs);
                }
                self.charge(effort)?;
            }
        }
        Ok(true)
    }

    /// For the lists that can grow with the square of the states, and the result that is made from them.
    fn charge(&mut self, effort: &Effort) -> Result<(), Stop> {
        let runs = 2 * self.passed.len() + self.escapes.len() + self.approaches.len();
        self.memory.raise(runs * size_of::<Runs>(), effort)
    }
}
