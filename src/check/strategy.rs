//! Claims that no engine decides: refuting and proving take turns, on budgets that grow.
//!
//! Budgets are counted in steps, and nothing is carried from one claim to the next. So the answer is the same on every
//! machine and in every batch, unless the time limit strikes.

use super::decision::{Doubt, Finding, Route};
use super::exact::Exact;
use super::options::Options;
use super::sweep::Sweep;
use crate::effort::{Stop, Technique};
use crate::ground::{Order, Refutation, SmallModels};
use crate::term::{Direction, Features, Inclusion, Terms};
use crate::theory::{Lowering, Prover, Suspect};

/// The work of all turns at the default effort: about five seconds.
const DEFAULT_WORK: f64 = 8e8;

/// What one method gets in the first turn, and the factor from turn to turn.
const FIRST_WORK: u64 = 500_000;
const GROWTH: u64 = 3;

/// A sweep gets this many times the work of a turn, since each of its lemmas takes several methods.
const SWEEP_SHARE: u64 = 4;

/// The sizes that are tried before any proof.
const TINY_MODELS: usize = 2;

/// From this size on, it pays to look for an order to number the vertices by.
const ORDERED_MODELS: usize = 4;

const ORDER_WORK: u64 = 10_000_000;

/// A letter of an abstraction may hide a path, so a suspect is also tried with up to this many more vertices.
const HIDDEN_VERTICES: usize = 2;

/// The turn in which the engine joins in, on the hypotheses that have an exact form.
const ENGINE_TURN: usize = 2;

/// What the engine spends on a claim with intersections before small counter-models get a turn.
const MEETS_WORK: u64 = 200_000_000;

/// The search for small counter-models of one claim.
pub(super) struct Refuter {
    terms: Terms,
    /// With the closed forms that are in `terms`.
    lowering: Lowering,
    hypotheses: Vec<Inclusion>,
    directions: Vec<Direction>,
    models: SmallModels,
    has_sought_order: bool,
    /// Each with the number of vertices that were added to it.
    suspects: Vec<(usize, Suspect)>,
}

impl Refuter {
    pub fn new(exact: &Exact) -> Result<Self, Stop> {
        let (mut terms, mut lowering, effort) = (exact.terms.clone(), exact.theory.lowering.clone(), exact.effort);
        let mut hypotheses = Vec::new();
        for hypothesis in exact.theory.inclusions() {
            hypotheses.extend(lowering.parts(hypothesis, &mut terms, effort)?);
        }
        let (directions, goals): (_, Vec<_>) = exact.claim.inclusions().unzip();
        let goals = goals.into_iter().map(|goal| lowering.simplify(goal, Features::NONLINEAR, &mut terms, effort));
        let models = SmallModels::new(hypotheses.clone(), goals.collect::<Result<_, _>>()?);
        Ok(Self { terms, lowering, hypotheses, directions, models, has_sought_order: false, suspects: Vec::new() })
    }

    /// Looks among the structures of at most `largest` vertices.
    pub fn turn(&mut self, largest: usize, work: u64, exact: &Exact) -> Result<Option<Finding>, Stop> {
        let effort = exact.effort;
        if !effort.uses(Technique::SmallModels) {
            return Ok(None);
        }
        let mut found = self.models.search(largest.min(ORDERED_MODELS - 1), work, &mut self.terms, effort)?;
        if found.is_none() && largest >= ORDERED_MODELS && self.models.started() + 1 >= ORDERED_MODELS {
            if !std::mem::replace(&mut self.has_sought_order, true) && effort.uses(Technique::SymmetryBreaking) {
                let order = effort.trial(ORDER_WORK, || Order::find(&self.hypotheses, &mut self.terms, effort))?;
                self.models.number_along(order.flatten());
            }
            found = self.models.search(largest, work, &mut self.terms, effort)?;
        }
        found.map(|found| self.smallest(found, work, exact)).transpose()
    }

    /// Tries to complete the structures that learning could not reject, the oldest first.
    fn follow(&mut self, prover: &mut Prover, work: u64, exact: &Exact) -> Result<Option<Finding>, Stop> {
        let effort = exact.effort;
        for Suspect { vertices, facts } in
            prover.take_suspects().into_iter().filter(|_| effort.uses(Technique::SmallModels))
        {
            self.suspects.extend(
                (0..=HIDDEN_VERTICES)
                    .map(|hidden| (hidden, Suspect { vertices: vertices + hidden, facts: facts.clone() })),
            );
        }
        self.suspects.retain(|(_, suspect)| suspect.vertices > self.models.exhausted());
        self.suspects.sort_by_key(|&(hidden, _)| hidden);
        let end = effort.spent() + work;
        while let Some((_, Suspect { vertices, facts })) = self.suspects.first() {
            match self.models.complete(*vertices, facts, end.saturating_sub(effort.spent()), prover.terms(), effort)? {
                Some(Some(found)) => return self.smallest(found, work, exact).map(Some),
                Some(None) => drop(self.suspects.remove(0)),
                None => break,
            }
        }
        Ok(None)
    }

    /// Gives the smaller sizes that are still open a last turn, and has the evaluator confirm the result.
    fn smallest(&mut self, mut found: Refutation, work: u64, exact: &Exact) -> Result<Finding, Stop> {
        while let Some(smaller) =
            self.models.search(found.1.structure.vertices as usize - 1, work, &mut self.terms, exact.effort)?
        {
            found = smaller;
        }
        exact.confirmed(self.directions[found.0], found.1)
    }
}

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
    let mut refuter = Refuter::new(exact)?;
    match take_turns(exact, sweep, &mut refuter, options) {
        Err(stop @ (Stop::Time(_) | Stop::Memory(_))) if refuter.models.exhausted() > 0 => {
            Ok(Finding::Open(Doubt::CutShort(stop, refuter.models.exhausted())))
        }
        other => other,
    }
}

fn take_turns(
    exact: &mut Exact,
    mut sweep: Option<Sweep>,
    refuter: &mut Refuter,
    options: &Options,
) -> Result<Finding, Stop> {
    let (effort, mut prover) = (exact.effort, None);
    let mut left = (DEFAULT_WORK * options.effort) as u64;
    let mut engine_may_help = exact.may_help();
    let mut work = FIRST_WORK;
    for turn in 0.. {
        if left == 0 {
            break;
        }
        // The last turn is shared out like the others.
        work = work.min(left / 4).max(left.min(FIRST_WORK));
        let start = effort.spent();
        let finding = effort.scoped(|| {
            effort.reserve(refuter.models.bytes() + prover.as_ref().map_or(0, Prover::bytes))?;
            let largest = if turn == 0 { TINY_MODELS } else { usize::MAX };
            if options.refutes
                && let Some(finding) = refuter.turn(largest, work, exact)?
            {
                return Ok(Some(finding));
            }
            if let Some(sweep) = sweep.as_mut().filter(|_| turn > 0)
                && let Some(steps) = sweep.turn(SWEEP_SHARE * work, options, effort)?
            {
                return Ok(Some(Finding::Valid(Route::Sweep(steps))));
            }
            let prover = match &mut prover {
                Some(prover) => prover,
                absent => {
                    let goals: Vec<_> = exact.claim.inclusions().map(|(_, goal)| goal).collect();
                    let hypotheses: Vec<_> = exact.theory.inclusions().collect();
                    absent.insert(Prover::new(
                        refuter.terms.clone(),
                        &hypotheses,
                        &goals,
                        refuter.lowering.clone(),
                        effort,
                    )?)
                }
            };
            if prover.turn(turn, work, effort)? {
                return Ok(Some(Finding::Valid(Route::Engine)));
            }
            if options.refutes && turn >= ENGINE_TURN { refuter.follow(prover, work, exact) } else { Ok(None) }
        })?;
        match (finding, prover) {
            (Some(Finding::Valid(Route::Engine)), Some(prover)) => {
                return Ok(Finding::Valid(Route::Provers(prover.into())));
            }
            (Some(finding), _) => return Ok(finding),
            (None, same) => prover = same,
        }
        // Rewordings come on top of the effort, so that they cost no proof of the claim as it stands.
        let spent = effort.spent() - start - prover.as_ref().map_or(0, Prover::rewording_work);
        left = left.saturating_sub(spent.max(work));
        if engine_may_help && turn >= ENGINE_TURN {
            exact.finish_theory()?;
            match effort.trial(work, || exact.decide())? {
                Some(Finding::Open(_)) => engine_may_help = false,
                Some(finding) => return Ok(finding),
                None => left = left.saturating_sub(work),
            }
        }
        work = work.saturating_mul(GROWTH);
    }
    // In the paper's fragment the engine's verdict is worth waiting for, as it is under exact hypotheses.
    if engine_may_help && exact.is_in_the_paper() {
        exact.finish_theory()?;
        match exact.decide()? {
            Finding::Open(Doubt::Incomplete { .. }) => {}
            finding => return Ok(finding),
        }
    }
    Ok(Finding::Open(Doubt::Incomplete { obstacle: exact.obstacle(), searched: refuter.models.exhausted() }))
}
