//! The search for counter-models that are programs: a few roots, such as initial writes, and chains, such as threads.
//!
//! Such models have up to twenty vertices and hundreds of terms. SAT (`lanes`) finds the smallest and the most intricate,
//! and shows that a size has none. `growth` finds large ones far sooner. So they take turns.

mod alphabets;
mod attempt;
mod excess;
mod growth;
mod lanes;
mod matrices;
mod wanted;

use self::growth::Growth;
use self::lanes::Lanes;
use self::wanted::Aim;
pub(crate) use self::wanted::Wanted;
use crate::effort::{Effort, Stop, Technique};
use crate::model::Structure;
use crate::term::Terms;

/// Of the later turns. On large sizes a step of the solver takes about three times as long.
const GROWTH_SHARE: f64 = 0.85;

/// Says what a candidate is worth. One that it passes over gives `None`, and the search goes on.
pub(crate) trait Judge<T>: FnMut(Structure) -> Result<Option<T>, Stop> {}

impl<T, F: FnMut(Structure) -> Result<Option<T>, Stop>> Judge<T> for F {}

pub(crate) struct ChainModels {
    lanes: Lanes,
    /// What `growth` is made from, before its first turn.
    seed: Option<(Wanted, Terms)>,
    growth: Option<Growth>,
}

impl ChainModels {
    pub fn new(wanted: Wanted, mut terms: Terms) -> Self {
        let wanted = wanted.flattened(&mut terms);
        Self { lanes: Lanes::new(wanted.clone(), terms.clone()), seed: Some((wanted, terms)), growth: None }
    }

    /// There is no further model with up to this many vertices in chains, and with the roots that go with that size.
    pub fn exhausted(&self) -> usize {
        self.lanes.exhausted()
    }

    /// Goes on for about `work` steps, or the first time for twice as many.
    pub fn find<T>(&mut self, work: u64, mut judge: impl Judge<T>, effort: &Effort) -> Result<Option<T>, Stop> {
        effort.reserve(self.lanes.bytes() + self.growth.as_ref().map_or(0, Growth::bytes))?;
        // The solver goes first, since its models are the smallest.
        if let Some((wanted, mut terms)) = self.seed.take() {
            let found = self.solve(work, &mut judge, effort)?;
            if found.is_some() || !effort.uses(Technique::Growth) {
                return Ok(found);
            }
            self.growth = Growth::towards(&Aim::new(wanted, &mut terms, effort)?, &mut terms, effort)?;
            return self.grow(work, &mut judge, effort);
        }
        let grown = if self.growth.is_some() { (GROWTH_SHARE * work as f64) as u64 } else { 0 };
        match self.grow(grown, &mut judge, effort)? {
            None => self.solve(work - grown, &mut judge, effort),
            found => Ok(found),
        }
    }

    fn grow<T>(&mut self, work: u64, judge: &mut impl Judge<T>, effort: &Effort) -> Result<Option<T>, Stop> {
        let end = effort.spent().saturating_add(work);
        while let Some(growth) = self.growth.as_mut().filter(|_| effort.spent() < end) {
            if let Some(found) = growth.model(judge, effort)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn solve<T>(&mut self, work: u64, judge: &mut impl Judge<T>, effort: &Effort) -> Result<Option<T>, Stop> {
        let end = effort.spent().saturating_add(work);
        while let Some(structure) = self.lanes.next(end.saturating_sub(effort.spent()), effort)? {
            if let Some(found) = judge(structure)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
