//! A statement from end to end: the order in which the methods are tried, and the evidence.
//!
//! Where an engine is complete, it alone answers (`exact`). Otherwise the incomplete methods take turns (`strategy`).

mod audit;
mod decision;
mod evidence;
mod exact;
mod executions;
pub(crate) mod explicit;
mod options;
mod outcome;
mod refuter;
mod siblings;
mod strategy;
mod sweep;
#[cfg(test)]
mod tests;
mod vacuity;

use crate::effort::{Effort, Stop};
use crate::statement::Statement;
use crate::term::{Inclusion, Problem, Terms};
use crate::theory::exact::{Patience, prepare};
pub(crate) use audit::{Audit, Judgement};
pub use decision::Verdict;
pub(crate) use decision::{Decision, Route};
use decision::{Doubt, Finding};
use exact::Exact;
pub(crate) use executions::{Test, decide_axiom};
pub use options::{Engine, Options};
pub(crate) use siblings::Siblings;

const EXACT_FORMS: &str = "the exact forms are `t <= 0`, `[P] t [Q] <= [P'] t [Q']`, `t <= [P] top [Q]`, `t <= a` for a \
    variable a whose closure reaches a fixed point, and `[P] a = [P]` or `a [P] = [P]` for a variable a that is in no \
    hypothesis `t <= b`";

/// Decides a statement.
///
/// ```
/// use loopka::{Options, Verdict};
///
/// let statement = loopka::parse("a <= a loop(b)")?;
/// let Verdict::Invalid(model) = loopka::check(&statement, &Options::default()) else { panic!() };
/// assert_eq!(model.edges().collect::<Vec<_>>(), [("a", model.source(), model.target())]);
/// # Ok::<(), loopka::Error>(())
/// ```
pub fn check(statement: &Statement, options: &Options) -> Verdict {
    decide(statement.problem.clone(), options, &options.start()).verdict
}

/// `effort` comes from `options`, and may have paid for reading the statement.
pub(crate) fn decide(problem: Problem, options: &Options, effort: &Effort) -> Decision {
    let (finding, is_vacuous) = find_within(problem, options, effort);
    Decision::new(finding, is_vacuous, options)
}

/// For a claim of a `.kat` file, most of whose hypotheses the user has never seen.
pub(crate) fn decide_assertion(problem: Problem, options: &Options, effort: &Effort) -> Decision {
    let (mut finding, is_vacuous) = find_within(problem, options, effort);
    if let Finding::Open(Doubt::Incomplete { obstacle, .. }) = &mut finding {
        *obstacle = "an assertion about a memory model is not always decided".into();
    }
    Decision::new(finding, is_vacuous, options)
}

/// With whether the hypotheses were found to have no model.
fn find_within(problem: Problem, options: &Options, effort: &Effort) -> (Finding, bool) {
    if options.needs_explicit_automata()
        && let Err(uncovered) = explicit::check_covered(&problem.terms, problem.sides())
    {
        return (Finding::Open(Doubt::Unsupported(uncovered.to_string())), false);
    }
    let patience = if options.needs_explicit_automata() { Patience::Full } else { Patience::Brief };
    let decided = effort.scoped(|| {
        let mut exact = Exact::new(problem, patience, options, effort)?;
        let finding = find(&mut exact, options)?;
        let is_vacuous = vacuity::is_vacuous(&finding, &mut exact);
        Ok((finding, is_vacuous))
    });
    decided.unwrap_or_else(|stop| (Finding::Open(Doubt::Stopped(stop)), false))
}

fn find(exact: &mut Exact, options: &Options) -> Result<Finding, Stop> {
    if options.needs_explicit_automata() {
        // Another method would be no second opinion, and its counter-models need not have a word.
        return match exact.decide()? {
            Finding::Open(Doubt::Incomplete { obstacle, .. }) => Ok(Finding::Open(Doubt::Unsupported(format!(
                "{obstacle}\nwithout --engine afa and --word, more is tried"
            )))),
            finding => Ok(finding),
        };
    }
    if !exact.theory.is_finished() && exact.may_be_complete() {
        // The closure is slow to settle, and may never do so.
        if let Some(finding) = strategy::glance(exact, options)? {
            return Ok(finding);
        }
        exact.finish_theory()?;
    }
    if !exact.may_be_complete() {
        strategy::settle(exact, options)
    } else if exact.has_meet() {
        strategy::decide_meets(exact, options)
    } else {
        exact.decide()
    }
}

/// Goes the way that [`decide`] went, without looking for counter-models or running an engine that is complete.
pub(crate) fn route(problem: Problem, options: &Options, effort: &Effort) -> Result<Option<Route>, Stop> {
    // Without the search for counter-models the last turns are cut otherwise, so the same effort may fall just short.
    let options = &Options {
        refutes: false,
        effort: 2.0 * options.effort,
        ..options.clone().engine(Engine::Antichain).word(false)
    };
    let mut exact = Exact::new(problem, Patience::Brief, options, effort)?;
    if exact.may_be_complete() {
        exact.finish_theory()?;
    }
    Ok(
        match if exact.may_be_complete() {
            Finding::Valid(Route::Engine)
        } else {
            strategy::settle(&mut exact, options)?
        } {
            Finding::Valid(route) => Some(route),
            Finding::Open(Doubt::Stopped(stop) | Doubt::CutShort(stop, _)) => return Err(stop),
            Finding::Open(_) | Finding::Invalid(_) => None,
        },
    )
}

/// Why a statement is not one inclusion without hypotheses.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NotCompilable {
    #[error("an equation is two inequations; compile `<=` and `>=` one at a time")]
    Equation,
    #[error("the hypothesis `{0}` cannot be removed exactly; {EXACT_FORMS}")]
    Inexact(std::sync::Arc<str>),
    #[error(transparent)]
    Uncovered(#[from] explicit::Uncovered),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// An inclusion that is valid exactly when the statement is.
pub(crate) fn without_hypotheses(problem: Problem, effort: &Effort) -> Result<(Terms, Inclusion), NotCompilable> {
    explicit::check_covered(&problem.terms, problem.sides())?;
    let (mut terms, theory, claim) = prepare(problem, Patience::Full, effort)?;
    let mut inclusions = claim.inclusions();
    let (Some((_, inclusion)), None) = (inclusions.next(), inclusions.next()) else {
        return Err(NotCompilable::Equation);
    };
    if let Some(text) = theory.inexact(&terms) {
        return Err(NotCompilable::Inexact(text));
    }
    let inclusion = theory.remove(inclusion, &mut terms);
    Ok((terms, inclusion))
}
