//! An axiom of a memory model: a proof about all executions, or a counter-example that is a litmus test if any is.

use super::decision::{Decision, Doubt, Finding};
use super::options::Options;
use super::{find_within, outcome};
use crate::effort::{Effort, Stop, Technique};
use crate::ground::{ChainModels, Wanted};
use crate::memory::{Axiom, Programs};
use crate::model::{CounterModel, Evaluator, Structure, Witness};
use crate::term::{Direction, Inclusion, Problem, Term};

/// In turn: the share of the effort that the general methods get, and then the steps of the search among programs.
const TURNS: [(f64, f64); 3] = [(0.004, 6e7), (0.06, 3e8), (1.0, 1.2e9)];

/// The steps for a litmus test under a theory that is not herd's.
const BARE_WORK: f64 = 6e7;

/// What such a test may consist of.
const BARE_NAMES: [&str; 10] = ["R", "W", "IW", "po", "loc", "rf", "co", "addr", "data", "ctrl"];

/// With `invalid`: the programs of which the counter-model is one, or why it has no test.
pub(crate) type Test = Result<Box<Programs>, String>;

pub(crate) fn decide_axiom(
    problem: Problem,
    axiom: &Axiom,
    options: &Options,
    effort: Effort,
) -> (Decision, Option<Test>) {
    let mut search = Search { axiom, options, effort: &effort, state: State::Waiting };
    let (finding, is_vacuous, test) = search.run(problem);
    (Decision::new(finding, is_vacuous, effort.into_stats()), test)
}

struct Search<'a> {
    axiom: &'a Axiom,
    options: &'a Options,
    effort: &'a Effort,
    state: State,
}

enum State {
    Waiting,
    /// With whether a program has been passed over, since its outcome does not tell it from an allowed execution.
    Running(Box<(Programs, ChainModels)>, bool),
    Ended(String),
}

impl Search<'_> {
    fn run(&mut self, problem: Problem) -> (Finding, bool, Option<Test>) {
        let has_own_theory = self.axiom.programs.as_ref().is_some_and(|source| source.herd().has_own_theory);
        let turns = if has_own_theory { &TURNS[..] } else { &[(1.0, BARE_WORK)] };
        let mut last = None;
        for &(share, work) in turns {
            let finding = match last.take() {
                Some(invalid @ Finding::Invalid(_)) => invalid,
                _ => match find_within(
                    problem.clone(),
                    &self.options.clone().effort(share * self.options.effort),
                    self.effort,
                ) {
                    (valid @ Finding::Valid(_), is_vacuous) => return (valid, is_vacuous, None),
                    (other, _) => other,
                },
            };
            let is_worth_trying = match &finding {
                Finding::Invalid(model) => has_own_theory || is_bare(model),
                Finding::Open(Doubt::Incomplete { .. }) => has_own_theory,
                _ => false,
            };
            last = Some(finding);
            if !is_worth_trying {
                break;
            }
            match self.effort.scoped(|| self.turn((work * self.options.effort) as u64)) {
                Ok(Some((model, programs))) => return (Finding::Invalid(model), false, Some(Ok(programs))),
                Ok(None) => {}
                Err(stop) => {
                    self.state = State::Ended(format!("in the search for one, {stop}"));
                    last = last
                        .filter(|it| matches!(it, Finding::Invalid(_)))
                        .or(Some(Finding::Open(Doubt::Stopped(stop))));
                    break;
                }
            }
        }
        match last.expect("there is a turn") {
            Finding::Invalid(model) => match self.doubt(&model) {
                Some(reason) => (Finding::Open(Doubt::Unsupported(reason)), false, None),
                None => (Finding::Invalid(model), false, Some(Err(self.why_no_test()))),
            },
            open => (open, false, None),
        }
    }

    fn turn(&mut self, work: u64) -> Result<Option<(CounterModel, Box<Programs>)>, Stop> {
        let effort = self.effort;
        if let State::Waiting = self.state {
            self.state = self.start();
        }
        let State::Running(search, has_passed_over) = &mut self.state else { return Ok(None) };
        let (programs, models) = &mut **search;
        let end = effort.spent().saturating_add(work);
        while let Some(structure) = effort.scoped(|| models.next(end.saturating_sub(effort.spent()), effort))? {
            for structure in [outcome::without_idle_locations(&structure, programs, effort)?, structure] {
                if let Some(model) = confirmed(structure, programs, effort)? {
                    let State::Running(search, _) = std::mem::replace(&mut self.state, State::Waiting) else {
                        unreachable!()
                    };
                    return Ok(Some((model, Box::new(search.0))));
                }
            }
            *has_passed_over = true;
        }
        Ok(None)
    }

    fn start(&self) -> State {
        let source = self.axiom.programs.as_ref().filter(|_| self.effort.uses(Technique::Programs));
        match source.ok_or("the search for one is switched off").and_then(|source| source.programs()) {
            Ok(programs) => {
                let Programs { problem, listing, initial, .. } = &programs;
                let hypotheses = hypotheses(problem).collect();
                let wanted = Wanted { hypotheses, forbidden: problem.claim.left, chains: *listing, roots: *initial };
                let models = ChainModels::new(wanted, problem.terms.clone());
                State::Running(Box::new((programs, models)), false)
            }
            Err(reason) => State::Ended(reason.into()),
        }
    }

    fn why_no_test(&self) -> String {
        match &self.state {
            State::Waiting => "it has annotations, fences or updates, which only `--arch` gives a meaning".into(),
            State::Ended(reason) => reason.clone(),
            State::Running(_, true) => {
                "each program that was found has an allowed execution with the same outcome".into()
            }
            State::Running(search, _) => match search.1.exhausted() {
                0 => "no program with such an execution was found".into(),
                events => format!(
                    "no program was found, and none that loopka writes has such an execution of up to {events} events"
                ),
            },
        }
    }

    /// Why the structure is no counter-example, if it may be none.
    fn doubt(&self, model: &CounterModel) -> Option<String> {
        let (Axiom { terms, doubts, .. }, effort) = (self.axiom, Effort::unlimited());
        let structure = model.structure(&terms.names);
        let mut evaluator = Evaluator::new(terms, &structure, &effort);
        let applies = |&&(term, _): &&(Term, String)| {
            evaluator.violation(Inclusion { small: term, large: Term::ZERO }) != Ok(None)
        };
        doubts.iter().find(applies).map(|(_, reason)| reason.clone())
    }
}

fn hypotheses(problem: &Problem) -> impl Iterator<Item = Inclusion> {
    problem.all_hypotheses().flat_map(|hypothesis| hypothesis.claim.inclusions()).map(|(_, inclusion)| inclusion)
}

fn is_bare(model: &CounterModel) -> bool {
    let sets = model.tests().filter(|(_, members)| !members.is_empty()).map(|(name, _)| name);
    sets.chain(model.edges().map(|(name, ..)| name)).all(|name| BARE_NAMES.contains(&name))
}

/// The counter-model, if the evaluator finds it one, and the goal forbids every execution with its outcome.
fn confirmed(structure: Structure, programs: &Programs, effort: &Effort) -> Result<Option<CounterModel>, Stop> {
    let Problem { terms, claim, .. } = &programs.problem;
    let pair = effort.scoped(|| {
        let mut evaluator = Evaluator::new(terms, &structure, effort);
        for hypothesis in hypotheses(&programs.problem) {
            if evaluator.violation(hypothesis)?.is_some() {
                return Ok(None);
            }
        }
        evaluator.violation(claim.inclusion(Direction::LeftInRight))
    })?;
    let Some((source, target)) = pair else { return Ok(None) };
    if !outcome::is_forbidden(&structure, programs, effort)? {
        return Ok(None);
    }
    let witness = Witness { structure, source, target };
    CounterModel::new(&terms.names, Direction::LeftInRight, &witness, &[], None, effort).map(Some)
}
