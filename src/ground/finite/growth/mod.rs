//! Grows a structure from the pair that is wanted, by random choices in many short tries.
//!
//! A pair that a gate owes gets a reason: one operand of a union, or a middle vertex, which is mostly a new one. So the
//! structure has the shape of one way through the goal, and no time goes to its other numberings. `bounds` draws the
//! consequences of each choice, those of the hypotheses too. When nothing is owed, whatever can be false is made so.
//!
//! The vertices that are not in use are alike, and stand for all that may come. This search never shows that there is
//! no model, and what it finds is only a candidate: a `let rec` in a hypothesis may have been its own reason.

mod bounds;
mod circuit;
mod debts;
mod draft;
mod search;
mod square;
mod translate;

pub(super) use self::search::Growth;
use super::Judge;
use super::wanted::Aim;
use crate::effort::{Counter, Effort, Stop};
use crate::term::Terms;

/// The search for a smaller model ends after this much work without one.
const SMALLER_WORK: u64 = 30_000_000;

impl Growth {
    /// None if the hypotheses plainly leave no room for the goal.
    pub fn towards(aim: &Aim, terms: &mut Terms, effort: &Effort) -> Result<Option<Self>, Stop> {
        translate::circuit(aim, terms, effort).map(Self::new)
    }

    /// One try. If the `judge` takes its structure, smaller ones are sought.
    pub fn model<T>(&mut self, judge: &mut impl Judge<T>, effort: &Effort) -> Result<Option<T>, Stop> {
        let mut judged = |growth: &mut Self| {
            effort.count(Counter::GrowthTries, 1);
            growth.try_once(effort)?.map_or(Ok(None), &mut *judge)
        };
        let Some(mut best) = judged(self)? else { return Ok(None) };
        while self.improve_on_last() {
            let smaller = effort.trial(SMALLER_WORK, || {
                std::iter::repeat_with(|| judged(self)).find_map(Result::transpose).expect("the tries never end")
            });
            match smaller {
                Ok(Some(smaller)) => best = smaller,
                Err(fault @ Stop::Fault(_)) => return Err(fault),
                // A limit that strikes now does not take the model away.
                Ok(None) | Err(_) => break,
            }
        }
        Ok(Some(best))
    }
}
