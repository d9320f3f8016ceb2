//! An axiom of a memory model: a proof about all executions, or a counter-example that is a litmus test if any is.

use super::decision::{Decision, Doubt, Finding, Route};
use super::options::Options;
use super::siblings::Siblings;
use super::{find_within, outcome};
use crate::effort::{Effort, Stop, Technique};
use crate::ground::{ChainModels, Wanted};
use crate::memory::{Axiom, Programs};
use crate::model::{CounterModel, Evaluator};
use crate::term::{Inclusion, Problem, Term};

/// In turn: the share of the effort that the general methods get, and then the steps of the search among programs.
/// They start anew each time, and it goes on.
pub(super) const TURNS: [(f64, f64); 6] = [(0.004, 1.5e7), (0.0, 4e7), (0.05, 6e7), (0.0, 4e8), (0.3, 3e8), (1.0, 4e8)];

/// The later turns are shared among the open axioms of a goal, so that it costs little more than one axiom.
const SHORT_TURNS: usize = 3;

/// However many share a turn, the general methods get this much of it for each.
const SHARED_PART: f64 = 0.25;

/// The share of the general methods in an axiom that no longer decides the question.
const GIVING_WAY: f64 = 0.02;

const GIVEN_WAY: &str = "another axiom has a litmus test; `--disable first-test` goes on";

/// What the execution of a test may consist of, under a theory that is not herd's.
const BARE_NAMES: [&str; 10] = ["R", "W", "IW", "po", "loc", "rf", "co", "addr", "data", "ctrl"];

/// With `invalid`: the programs of which the counter-model is one, or why it has no test.
pub(crate) type Test = Result<Box<Programs>, String>;

pub(crate) fn decide_axiom(
    problem: Problem,
    axiom: &Axiom,
    siblings: Option<&Siblings>,
    options: &Options,
    effort: &Effort,
) -> (Decision, Option<Test>) {
    let mut inquiry = Inquiry::new(&problem, axiom, options, effort);
    match siblings.filter(|_| effort.uses(Technique::FirstTest)).and_then(|all| all.pursue(axiom, options, effort)) {
        Some((progress, has_given_way)) => {
            inquiry.progress = progress;
            if has_given_way {
                inquiry.give_way();
            }
        }
        None => (0..TURNS.len()).for_each(|turn| inquiry.take_turn(turn, 1)),
    }
    let is_vacuous = inquiry.progress.is_vacuous;
    let (finding, test) = inquiry.conclude();
    (Decision::new(finding, is_vacuous, options), test)
}

/// Each method does nothing once there is a proof, a test, or a limit has struck.
pub(super) struct Inquiry<'a> {
    problem: &'a Problem,
    axiom: &'a Axiom,
    options: &'a Options,
    effort: &'a Effort,
    has_own_theory: bool,
    pub progress: Progress,
}

#[derive(Default)]
pub(super) struct Progress {
    /// The largest share that the general methods have had.
    asked: f64,
    /// None before the first turn.
    finding: Option<Finding>,
    is_vacuous: bool,
    search: Search,
    /// No further test has up to this many events.
    exhausted: usize,
}

#[derive(Default)]
enum Search {
    #[default]
    Waiting,
    /// With whether a program has been passed over, since its outcome does not tell it from an allowed execution.
    Running(Box<Programs>, Box<ChainModels>, bool),
    Found(Box<Programs>),
    Ended(String),
}

impl<'a> Inquiry<'a> {
    pub fn new(problem: &'a Problem, axiom: &'a Axiom, options: &'a Options, effort: &'a Effort) -> Self {
        let has_own_theory = axiom.programs.as_ref().is_some_and(|source| source.herd().has_own_theory);
        Self { problem, axiom, options, effort, has_own_theory, progress: Progress::default() }
    }

    pub fn has_test(&self) -> bool {
        matches!(self.progress.search, Search::Found(_))
    }

    /// One that was found elsewhere.
    pub fn accept_proof(&mut self) {
        self.progress.finding = Some(Finding::Valid(Route::Engine));
    }

    /// Whether a further turn may bring a verdict, or a test.
    pub fn is_open(&self) -> bool {
        match self.progress.finding {
            Some(Finding::Open(Doubt::Incomplete { .. })) => self.has_own_theory,
            Some(Finding::Invalid(_)) => matches!(self.progress.search, Search::Running(..)),
            _ => false,
        }
    }

    /// So many `axioms` of its goal are open.
    pub fn take_turn(&mut self, turn: usize, axioms: usize) {
        let (share, work) = part_of(turn, axioms);
        self.ask(share);
        self.search(work);
    }

    /// In place of a turn, once another axiom has a test.
    fn give_way(&mut self) {
        self.ask(GIVING_WAY);
        if let Some(Finding::Open(doubt @ Doubt::Incomplete { .. })) = &mut self.progress.finding {
            *doubt = Doubt::Unsupported(format!("it was not pursued, since {GIVEN_WAY}"));
        }
        self.progress.search = Search::Ended(format!("the search ended early, since {GIVEN_WAY}"));
    }

    /// The general methods, anew. They get all the effort at once where no search among programs takes turns with them.
    pub fn ask(&mut self, share: f64) {
        let is_worth_it = match &self.progress.finding {
            // Most axioms of an edited model are as they were.
            None if self.has_own_theory && self.problem.is_assumed() => {
                self.progress.finding = Some(Finding::Valid(Route::Engine));
                false
            }
            None => true,
            Some(Finding::Open(Doubt::Incomplete { .. })) => self.has_own_theory && share > self.progress.asked,
            Some(_) => false,
        };
        if is_worth_it {
            self.progress.asked = share;
            let options =
                self.options.clone().effort(self.options.effort * if self.has_own_theory { share } else { 1.0 });
            let (finding, is_vacuous) = find_within(self.problem.clone(), &options, self.effort);
            (self.progress.finding, self.progress.is_vacuous) = (Some(finding), is_vacuous);
        }
    }

    /// Goes on among programs.
    pub fn search(&mut self, work: f64) {
        let (effort, work) = (self.effort, (work * self.options.effort) as u64);
        self.with_programs(|programs, models, has_passed_over| {
            let judge = |structure| {
                for structure in [outcome::without_idle_locations(&structure, programs, effort)?, structure] {
                    if let Some(model) = outcome::confirmed(structure, programs, effort)? {
                        return Ok(Some(model));
                    }
                }
                *has_passed_over = true;
                Ok(None)
            };
            effort.scoped(|| models.find(work, judge, effort))
        });
    }

    /// Tries the counter-examples to other claims.
    pub fn recall<'m>(&mut self, known: impl Iterator<Item = &'m CounterModel>) {
        let effort = self.effort;
        self.with_programs(|programs, _, _| {
            let mut confirmed =
                known.map(|it| outcome::confirmed(it.structure(&programs.problem.terms.names), programs, effort));
            confirmed.find_map(Result::transpose).transpose()
        });
    }

    fn with_programs(
        &mut self,
        find: impl FnOnce(&Programs, &mut ChainModels, &mut bool) -> Result<Option<CounterModel>, Stop>,
    ) {
        let is_worth_it = match &self.progress.finding {
            Some(Finding::Invalid(model)) => self.has_own_theory || is_bare(model),
            Some(Finding::Open(Doubt::Incomplete { .. })) => self.has_own_theory,
            _ => false,
        };
        if is_worth_it && matches!(self.progress.search, Search::Waiting) {
            self.progress.search = self.start();
        }
        self.progress.search = match std::mem::replace(&mut self.progress.search, Search::Waiting) {
            Search::Running(programs, mut models, mut has_passed_over) if is_worth_it => {
                let found = find(&programs, &mut models, &mut has_passed_over);
                self.progress.exhausted = models.exhausted();
                match found {
                    Ok(None) => Search::Running(programs, models, has_passed_over),
                    Ok(Some(model)) => {
                        self.progress.finding = Some(Finding::Invalid(model));
                        Search::Found(programs)
                    }
                    Err(stop) => {
                        let reason = format!("in the search for one, {stop}");
                        self.progress.finding.take_if(|finding| !matches!(finding, Finding::Invalid(_)));
                        self.progress.finding.get_or_insert(Finding::Open(Doubt::Stopped(stop)));
                        Search::Ended(reason)
                    }
                }
            }
            other => other,
        };
    }

    fn start(&self) -> Search {
        let source = self.axiom.programs.as_ref().filter(|_| self.effort.uses(Technique::Programs));
        match source.ok_or("the search for one is switched off").and_then(|source| source.programs()) {
            Ok(programs) => {
                let Programs { problem, listing, initial, features, .. } = &programs;
                let (hypotheses, features) = (problem.inclusions().collect(), features.clone());
                let wanted =
                    Wanted { hypotheses, forbidden: problem.claim.left, chains: *listing, roots: *initial, features };
                let models = ChainModels::new(wanted, problem.terms.clone());
                Search::Running(programs.into(), models.into(), false)
            }
            Err(reason) => Search::Ended(reason.into()),
        }
    }

    pub fn conclude(self) -> (Finding, Option<Test>) {
        let finding = self.progress.finding.expect("there has been a turn");
        let searched = self.progress.exhausted;
        let cut_short = |stop, any| Doubt::Limited(stop, format!("no proof and {}", no_execution(any, searched)));
        let model = match finding {
            Finding::Invalid(model) => model,
            Finding::Open(Doubt::Incomplete { searched: any, .. }) => {
                let (found, more) = (no_execution(any, searched), self.options.more_effort());
                let advice = format!("try --effort {more}, or rule out executions with --given");
                return (Finding::Open(Doubt::Unsupported(format!("found no proof, and {found}\n{advice}"))), None);
            }
            Finding::Open(Doubt::CutShort(stop, any)) => return (Finding::Open(cut_short(stop, any)), None),
            Finding::Open(Doubt::Stopped(stop)) if searched > 0 => return (Finding::Open(cut_short(stop, 0)), None),
            other => return (other, None),
        };
        let why_not = match self.progress.search {
            Search::Found(programs) => return (Finding::Invalid(model), Some(Ok(programs))),
            Search::Waiting => "it has annotations, fences or updates, which only `--arch` gives a meaning".into(),
            Search::Ended(reason) => reason,
            Search::Running(.., true) => {
                "each program that was found has an allowed execution with the same outcome".into()
            }
            Search::Running(..) if searched == 0 => "no program with such an execution was found".into(),
            Search::Running(..) => {
                format!("no program was found, and none of up to {searched} events that loopka writes is one")
            }
        };
        match doubt(self.axiom, &model) {
            Some(reason) => (Finding::Open(Doubt::Unsupported(reason)), None),
            None => (Finding::Invalid(model), Some(Err(why_not))),
        }
    }
}

/// What one of so many open `axioms` gets of a turn.
pub(super) fn part_of(turn: usize, axioms: usize) -> (f64, f64) {
    let (share, work) = TURNS[turn];
    if turn < SHORT_TURNS || axioms <= 1 { (share, work) } else { (share * SHARED_PART, work / axioms as f64) }
}

/// There is no counter-model with `any` events, and no test with `written` ones.
fn no_execution(any: usize, written: usize) -> String {
    match (any, written) {
        (0, 0) => "no execution that breaks the axiom".into(),
        (_, 0) => format!("no execution of up to {any} events that breaks the axiom"),
        _ => format!("no litmus test of up to {written} events that breaks the axiom"),
    }
}

/// Why the structure is no counter-example, if it may be none.
fn doubt(Axiom { terms, doubts, .. }: &Axiom, model: &CounterModel) -> Option<String> {
    let (structure, effort) = (model.structure(&terms.names), Effort::unlimited());
    let mut evaluator = Evaluator::new(terms, &structure, &effort);
    let applies =
        |&&(small, _): &&(Term, String)| evaluator.violation(Inclusion { small, large: Term::ZERO }) != Ok(None);
    doubts.iter().find(applies).map(|(_, reason)| reason.clone())
}

fn is_bare(model: &CounterModel) -> bool {
    let sets = model.tests().filter(|(_, members)| !members.is_empty()).map(|(name, _)| name);
    sets.chain(model.edges().map(|(name, ..)| name)).all(|name| BARE_NAMES.contains(&name))
}
