//! A statement from end to end: remove its hypotheses, ask an engine, and confirm the evidence.

mod evidence;
pub(crate) mod explicit;
mod options;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use crate::effort::{Cause, Effort, Stats, Stop};
use crate::inclusion::{antichain, fast, refinement};
use crate::model::{CounterModel, Witness};
use crate::statement::Statement;
use crate::term::{Claim, Comparison, Direction, Inclusion, Problem, Terms};
use crate::theory::exact::{self as theory, Theory};
pub use options::{Engine, Options};

/// The answer to a claim.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// The claim holds in every structure that satisfies its hypotheses.
    Valid,
    /// It fails in this one.
    Invalid(CounterModel),
    /// Neither could be shown, for this reason: a limit, or a hypothesis outside the exact forms.
    Unknown(String),
}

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
    decide(statement.problem.clone(), options, options.start()).verdict
}

/// `effort` comes from `options`, and may have paid for reading the statement.
pub(crate) fn decide(problem: Problem, options: &Options, effort: Effort) -> Decision {
    let verdict = theory::prepare(problem, &effort)
        .and_then(|(terms, theory, claim)| Checker { terms, theory, options, effort: &effort }.claim(claim));
    let cause = match &verdict {
        Ok(Verdict::Unknown(_)) => Some(Cause::Incomplete),
        Ok(_) => None,
        Err(stop) => Some(stop.cause()),
    };
    let verdict = verdict.unwrap_or_else(|stop| Verdict::Unknown(stop.to_string()));
    Decision { verdict, cause, proof: Vec::new(), is_vacuous: false, stats: effort.into_stats() }
}

/// A verdict, with all that is said about it.
pub(crate) struct Decision {
    pub verdict: Verdict,
    /// For `unknown`.
    pub cause: Option<Cause>,
    /// For `valid`, if the options ask: what the proof used, in order.
    pub proof: Vec<ProofStep>,
    /// The verdict is `valid`, but the hypotheses were found to have no model.
    pub is_vacuous: bool,
    pub stats: Stats,
}

/// A claim that follows from the hypotheses and the steps before it.
pub(crate) struct ProofStep {
    /// In the syntax of `.lka` files.
    pub lemma: String,
    /// A few words, such as "by induction on a*".
    pub method: String,
}

/// Why a statement is not one inclusion without hypotheses.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NotCompilable {
    #[error("an equation is two inequations; compile `<=` and `>=` one at a time")]
    Equation,
    #[error("the hypothesis `{0}` cannot be removed exactly; {EXACT_FORMS}")]
    Inexact(std::sync::Arc<str>),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// An inclusion that is valid exactly when the statement is.
pub(crate) fn without_hypotheses(problem: Problem, effort: &Effort) -> Result<(Terms, Inclusion), NotCompilable> {
    let (mut terms, theory, claim) = theory::prepare(problem, effort)?;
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

struct Checker<'a> {
    terms: Terms,
    theory: Theory,
    options: &'a Options,
    effort: &'a Effort,
}

impl Checker<'_> {
    fn claim(&mut self, claim: Claim) -> Result<Verdict, Stop> {
        if let Some(verdict) = self.as_programs(claim)? {
            return Ok(verdict);
        }
        let mut verdict = Verdict::Valid;
        for (direction, inclusion) in claim.inclusions() {
            // The other direction of an equation may still have a counter-model.
            match self.effort.scoped(|| self.inclusion(direction, inclusion)) {
                Ok(Verdict::Valid) => {}
                Ok(invalid @ Verdict::Invalid(_)) => return Ok(invalid),
                Ok(unknown) => verdict = unknown,
                Err(stop) => verdict = Verdict::Unknown(stop.to_string()),
            }
        }
        Ok(verdict)
    }

    fn as_programs(&mut self, claim: Claim) -> Result<Option<Verdict>, Stop> {
        if claim.comparison != Comparison::Equal || !self.theory.is_empty() || self.options.engine != Engine::Antichain
        {
            return Ok(None);
        }
        match fast::compare(&mut self.terms, [claim.left, claim.right], self.effort)? {
            antichain::Comparison::Equal => Ok(Some(Verdict::Valid)),
            antichain::Comparison::NotPrograms => Ok(None),
            antichain::Comparison::Different(direction, witness) => {
                self.judge(direction, claim.inclusion(direction), witness).map(Some)
            }
        }
    }

    fn inclusion(&mut self, direction: Direction, inclusion: Inclusion) -> Result<Verdict, Stop> {
        let Self { terms, theory, effort, .. } = self;
        let (asked, witness) = match self.options.engine {
            Engine::Antichain => {
                let (typed, invariant) = theory.remove_by_typing(inclusion, terms);
                let hypotheses = theory.untyped_emptiness(terms);
                (typed, refinement::refute(terms, typed, invariant, hypotheses, effort)?)
            }
            Engine::Afa => {
                let plain = theory.remove(inclusion, terms);
                (plain, explicit::refute(terms, plain, effort)?)
            }
        };
        let Some(mut witness) = witness else { return Ok(Verdict::Valid) };
        evidence::shrink(terms, asked.small, &mut witness, effort)?;
        self.judge(direction, inclusion, witness)
    }

    /// Invalid if the evaluator finds that the witness, completed, satisfies the hypotheses and refutes the claim.
    fn judge(&mut self, direction: Direction, inclusion: Inclusion, mut witness: Witness) -> Result<Verdict, Stop> {
        let Self { terms, theory, options, effort } = self;
        let forced = theory.forced_edges(&mut witness.structure, terms, effort)?;
        let mut whole = Cow::Borrowed(&witness.structure);
        if !forced.is_empty() {
            whole.to_mut().edges.extend(&forced);
        }
        let broken = theory.broken_in(&whole, terms, effort)?;
        if broken.is_some() || !evidence::refutes(terms, inclusion, &witness, &whole, effort)? {
            let blamed = broken.filter(|text| theory.is_inexact(text)).or_else(|| theory.inexact(terms));
            return Ok(Verdict::Unknown(match blamed {
                Some(text) => format!(
                    "the hypothesis `{text}` is not decided exactly, and the claim does not follow from the rest; {EXACT_FORMS}"
                ),
                None => {
                    "internal error: the evaluator rejects the engine's counter-model; please report this claim".into()
                }
            }));
        }
        let compiled = options.word.then(|| theory.remove(inclusion, terms));
        let word = compiled.map(|compiled| explicit::word(terms, compiled, &witness, effort)).transpose()?;
        CounterModel::new(&terms.names, direction, &witness, &forced, word, effort).map(Verdict::Invalid)
    }
}
