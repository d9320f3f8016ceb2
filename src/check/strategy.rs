//! Claims that no engine decides: refuting and proving take turns, on budgets that grow.
//!
//! Budgets are counted in steps, and nothing is carried from one claim to the next. So the answer is the same on every
//! machine and in every batch, unless the time limit strikes.

use super::decision::{Doubt, Finding, Route};
use super::exact::Exact;
use super::options::Options;
use super::refuter::Refuter;
use super::sweep::Sweep;
use crate::effort::{Effort, Stop, Technique};
use crate::theory::{Prover, Stage};

/// The work of all turns at the default effort: about five seconds.
const DEFAULT_WORK: f64 = 8e8;

/// What one method gets in the first turn, and the factor from turn to turn.
const FIRST_WORK: u64 = 500_000;
const GROWTH: u64 = 3;

/// A sweep gets this many times the work of a turn, since each of its lemmas takes several methods.
const SWEEP_SHARE: u64 = 4;

/// The sizes that are tried before any proof.
const TINY_MODELS: usize = 2;

/// Few false claims need more vertices. Past this size, the search gets half its share in the short turns. Once the
/// next size has no counter-model either, it also waits for learning in every turn.
const USUAL_MODELS: usize = 5;
const SHORT_TURN: u64 = 10_000_000;

/// The turn in which the engine joins in, on the hypotheses that have an exact form, and so does the search at suspects.
const ENGINE_TURN: usize = 2;

/// What the engine spends on a claim with intersections before small counter-models get a turn.
const MEETS_WORK: u64 = 200_000_000;

/// A counter-model of one or two vertices, if one is found at once.
pub(super) fn glance(exact: &Exact, options: &Options) -> Result<Option<Finding>, Stop> {
    if options.effort <= 0.0 || !exact.effort.uses(Technique::SmallModels) {
        return Ok(None);
    }
    let glance = || Refuter::new(exact)?.turn(TINY_MODELS, FIRST_WORK, exact);
    Ok(exact.effort.trial(2 * FIRST_WORK, glance)?.flatten())
}

/// The engine is complete with intersections, but may need exponential space where a few vertices refute the claim.
pub(super) fn decide_meets(exact: &mut Exact, options: &Options) -> Result<Finding, Stop> {
    let effort = exact.effort;
    let stopped = match effort.trial(MEETS_WORK, || exact.decide())? {
        Some(Finding::Open(doubt)) => Some(doubt),
        Some(finding) => return Ok(finding),
        None => None,
    };
    let work = (MEETS_WORK as f64 * options.effort / 2.0) as u64;
    match (effort.scoped(|| Refuter::new(exact)?.turn(usize::MAX, work, exact)), stopped) {
        (Ok(Some(finding)), _) => Ok(finding),
        (_, Some(doubt)) => Ok(Finding::Open(doubt)),
        (_, None) => exact.decide(),
    }
}

pub(super) fn settle(exact: &mut Exact, options: &Options) -> Result<Finding, Stop> {
    let effort = exact.effort;
    if exact.claim.inclusions().all(|(_, goal)| exact.theory.inclusions().any(|hypothesis| hypothesis == goal)) {
        return Ok(Finding::Valid(Route::Engine));
    }
    let mut sweep = Sweep::new(exact, options);
    if let Some(steps) = sweep.as_mut().map(|sweep| sweep.proof(effort)).transpose()?.flatten() {
        return Ok(Finding::Valid(Route::Sweep(steps)));
    }
    let mut rivals = Rivals { refuter: Refuter::new(exact)?, sweep, prover: None, options, rewording_work: 0 };
    match (rivals.take_turns(exact), rivals.refuter.models.exhausted()) {
        (Err(stop @ (Stop::Time(_) | Stop::Memory(_))), searched @ 1..) => {
            Ok(Finding::Open(Doubt::CutShort(stop, searched)))
        }
        (other, _) => other,
    }
}

/// The methods that take turns on one claim.
struct Rivals<'a> {
    refuter: Refuter,
    sweep: Option<Sweep>,
    /// None until it is first needed.
    prover: Option<Prover>,
    options: &'a Options,
    /// In the last turn. It comes on top of the effort, so that it costs no proof of the claim as it stands.
    rewording_work: u64,
}

impl Rivals<'_> {
    fn take_turns(&mut self, exact: &mut Exact) -> Result<Finding, Stop> {
        let effort = exact.effort;
        let mut left = (DEFAULT_WORK * self.options.effort) as u64;
        let mut engine_may_help = exact.may_help();
        let (mut turn, mut work) = (0, FIRST_WORK);
        while left > 0 {
            // The last turn is shared out like the others.
            work = work.min(left / 4).max(left.min(FIRST_WORK));
            let start = effort.spent();
            if let Some(finding) = self.scoped(effort, |this| this.turn(turn, work, exact))? {
                return Ok(finding);
            }
            left = left.saturating_sub(work.max(effort.spent() - start - self.rewording_work));
            if engine_may_help && turn >= ENGINE_TURN {
                exact.finish_theory()?;
                match effort.trial(work, || exact.decide())? {
                    Some(Finding::Open(_)) => engine_may_help = false,
                    Some(finding) => return Ok(finding),
                    None => left = left.saturating_sub(work),
                }
            }
            (turn, work) = (turn + 1, work.saturating_mul(GROWTH));
        }
        if turn > 0
            && let Some(finding) = self.scoped(effort, |this| this.prove(Stage::Rewordings, turn, work, exact))?
        {
            return Ok(finding);
        }
        // In the paper's fragment the engine's verdict is worth waiting for, as it is under exact hypotheses.
        if engine_may_help && exact.is_in_the_paper() {
            exact.finish_theory()?;
            match exact.decide()? {
                Finding::Open(Doubt::Incomplete { .. }) => {}
                finding => return Ok(finding),
            }
        }
        Ok(Finding::Open(Doubt::Incomplete { obstacle: exact.obstacle(), searched: self.refuter.models.exhausted() }))
    }

    /// With the memory that the methods keep from turn to turn.
    fn scoped<T>(&mut self, effort: &Effort, run: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        effort.scoped(|| {
            effort.reserve(self.refuter.models.bytes() + self.prover.as_ref().map_or(0, Prover::bytes))?;
            run(self)
        })
    }

    fn turn(&mut self, turn: usize, work: u64, exact: &Exact) -> Result<Option<Finding>, Stop> {
        let learns_first = self.refuter.models.exhausted() > USUAL_MODELS;
        if !learns_first && let Some(finding) = self.refute(turn, work, exact)? {
            return Ok(Some(finding));
        }
        if let Some(sweep) = self.sweep.as_mut().filter(|_| turn > 0)
            && let Some(steps) = sweep.turn(SWEEP_SHARE * work, self.options, exact.effort)?
        {
            return Ok(Some(Finding::Valid(Route::Sweep(steps))));
        }
        for stage in Stage::ALL {
            if let Some(finding) = self.prove(stage, turn, work, exact)? {
                return Ok(Some(finding));
            }
            if learns_first
                && stage == Stage::Fine
                && let Some(finding) = self.refute(turn, work, exact)?
            {
                return Ok(Some(finding));
            }
        }
        Ok(None)
    }

    /// One turn of the search size by size.
    fn refute(&mut self, turn: usize, work: u64, exact: &Exact) -> Result<Option<Finding>, Stop> {
        if !self.options.refutes {
            return Ok(None);
        }
        let largest = if turn == 0 { TINY_MODELS } else { usize::MAX };
        let is_long_shot = self.refuter.models.exhausted() >= USUAL_MODELS && work <= SHORT_TURN;
        self.refuter.turn(largest, if is_long_shot { work / 2 } else { work }, exact)
    }

    /// One stage of the prover, and then the search where it suspects a counter-model.
    fn prove(&mut self, stage: Stage, turn: usize, work: u64, exact: &Exact) -> Result<Option<Finding>, Stop> {
        let (Refuter { terms, lowering, .. }, effort) = (&self.refuter, exact.effort);
        let prover = match &mut self.prover {
            Some(prover) => prover,
            absent => {
                let goals: Vec<_> = exact.claim.inclusions().map(|(_, goal)| goal).collect();
                let hypotheses: Vec<_> = exact.theory.inclusions().collect();
                absent.insert(Prover::new(terms.clone(), &hypotheses, &goals, lowering.clone(), effort)?)
            }
        };
        let start = effort.spent();
        if prover.take(stage, turn, work, effort)? {
            return Ok(self.prover.take().map(|prover| Finding::Valid(Route::Provers(prover.into()))));
        }
        if stage == Stage::Rewordings {
            self.rewording_work = effort.spent() - start;
        }
        let suspects = prover.take_suspects();
        // A suspect that has waited since the last turn is tried once in this one.
        let is_time = turn >= ENGINE_TURN && (stage == Stage::Fine || !suspects.is_empty());
        self.refuter.note(suspects.into_iter().filter(|_| self.options.refutes && effort.uses(Technique::SmallModels)));
        if is_time { self.refuter.follow(prover.terms(), work, exact) } else { Ok(None) }
    }
}
