//! Guesses about the closures and the least solutions of a problem, each of which follows by induction from one step.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::mem::replace;

use crate::effort::{Effort, Stop};
use crate::ground::{Reach, Tableau};
use crate::term::{Features, Inclusion, Node, Term, Terms};

/// Larger terms take no part in a guess.
const MAX_SIZE: u64 = 40;

/// Of steps, and of other terms: the smallest so many.
const MAX_STEPS: usize = 8;
const MAX_TERMS: usize = 40;

/// Of systems, of the equations of each, and of the closures and the transitive terms that may bound it.
const MAX_SYSTEMS: usize = 4;
const MAX_EQUATIONS: usize = 8;
const MAX_BOUNDS: usize = 5;

/// For one question to the solver. There are few guesses about systems, and their steps are large.
const CLOSURE_QUESTION: (Reach, u64) = (Reach::deep(4), 2_000_000);
const SYSTEM_QUESTION: (Reach, u64) = (Reach::deep(7), 30_000_000);

/// Each question leaves its terms in the solver, and they slow the later ones.
const QUESTIONS_PER_SOLVER: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Guess {
    /// The closure or solution that the induction is on.
    pub subject: Term,
    pub step: Inclusion,
    /// It holds wherever `step` does.
    pub conclusion: Inclusion,
    pub pattern: Pattern,
    /// It is one of the few that say how a walk can be retraced, which seldom get in the way of a proof.
    pub is_about_walks: bool,
}

impl Guess {
    /// One about walks does without what says that some vertex exists. The tableau would add those before its own.
    pub fn may_use(&self, known: Inclusion, terms: &Terms) -> bool {
        let has_middle = |part| matches!(terms.node(part), Node::Compose(t, s) if !terms.is_set(t) && !terms.is_set(s));
        !self.is_about_walks
            || !terms.has_closure(known.large) && !terms.subterms(known.large).into_iter().any(has_middle)
    }
}

/// Where the subject stands in the conclusion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pattern {
    ClosureBefore,
    ClosureAfter,
    /// With the other solutions of its system, in a union.
    Solutions,
}

pub(super) fn guesses(problem: &[Inclusion], terms: &mut Terms, effort: &Effort) -> Result<Vec<Guess>, Stop> {
    let mut subterms = terms.subterms_of(problem.iter().flat_map(|inclusion| [inclusion.small, inclusion.large]));
    subterms.retain(|&term| terms.is_closed(term) && !term.is_constant());
    let mut guesses = about_systems(problem, &subterms, terms, effort)?;
    guesses.append(&mut about_closures(subterms, terms));
    guesses.sort_by_key(|guess| !guess.is_about_walks);
    Ok(guesses)
}

/// That all of a least solution `x` lies in a transitive `t`. It does if the equations lead from `x & t` into `t`.
fn about_systems(
    problem: &[Inclusion],
    subterms: &[Term],
    terms: &mut Terms,
    effort: &Effort,
) -> Result<Vec<Guess>, Stop> {
    let (mut systems, mut bounds) = (Vec::new(), Vec::new());
    for &term in subterms {
        match terms.node(term) {
            Node::Solution(system, _) if !systems.contains(&system) => systems.push(system),
            Node::Star(_) | Node::Plus(_) if !terms.features(term).has(Features::RECURSION) => bounds.push(term),
            _ => {}
        }
    }
    bounds.sort_by_key(|&bound| Reverse(terms.size(bound)));
    let transitive = problem.iter().filter(|it| terms.node(it.small) == Node::Compose(it.large, it.large));
    let transitive = transitive.map(|it| it.large).take(MAX_BOUNDS);
    let bounds: Vec<_> = transitive.chain(bounds.into_iter().take(MAX_BOUNDS)).collect();
    let mut guesses = Vec::new();
    for system in systems.into_iter().take(MAX_SYSTEMS) {
        let sides = terms.equations(system);
        if sides.len() > MAX_EQUATIONS {
            continue;
        }
        let solutions = terms.least_solution(&sides);
        for &large in &bounds {
            let within: Vec<_> = solutions.iter().map(|&solution| terms.meet(solution, large)).collect();
            let next = terms.instantiate(&sides, &within, effort)?;
            let [step, conclusion] = [next, solutions.clone()].map(|all| Inclusion { small: terms.sum(all), large });
            guesses.push(Guess {
                subject: solutions[0],
                step,
                conclusion,
                pattern: Pattern::Solutions,
                is_about_walks: false,
            });
        }
    }
    Ok(guesses)
}

/// The simplest first.
fn about_closures(mut subterms: Vec<Term>, terms: &mut Terms) -> Vec<Guess> {
    subterms.retain(|&term| terms.size(term) <= MAX_SIZE);
    subterms.sort_by_key(|&term| terms.size(term));
    let mut steps = Vec::new();
    for &term in &subterms {
        if let Node::Star(body) | Node::Plus(body) = terms.node(term) {
            for step in [body, terms.converse(body)] {
                steps.extend((!steps.contains(&step) && steps.len() < MAX_STEPS).then_some(step));
            }
        }
    }
    subterms.truncate(MAX_TERMS);

    let mut guesses: Vec<_> = steps.iter().flat_map(|&step| about_walks(step, terms)).collect();
    for &term in &subterms {
        for &step in &steps {
            if terms.is_set(term) {
                let vector = terms.compose(term, Term::TOP);
                guesses.push(absorbed(step, vector, vector, true, terms));
            } else {
                guesses.extend([true, false].map(|is_before| absorbed(step, term, term, is_before, terms)));
            }
        }
    }
    for &term in subterms.iter().filter(|&&term| terms.size(term) <= 4).collect::<Vec<_>>() {
        for (&step, &other) in steps.iter().flat_map(|step| steps.iter().map(move |other| (step, other))) {
            let rounds = terms.star(other);
            for is_before in [true, false] {
                let passed = if is_before { terms.compose(term, rounds) } else { terms.compose(rounds, term) };
                guesses.push(absorbed(step, term, passed, is_before, terms));
            }
        }
    }
    guesses
}

/// If the step is functional, then of two walks from one vertex one continues the other, and no walk leaves a cycle.
fn about_walks(step: Term, terms: &mut Terms) -> [Guess; 2] {
    let (back, closure) = (terms.converse(step), terms.plus(step));
    let (forwards, backwards, on_cycle) = (terms.star(step), terms.star(back), terms.graph_loop(closure));
    let (either_way, into_cycle) = (terms.union(forwards, backwards), terms.compose(on_cycle, backwards));
    [absorbed(back, either_way, either_way, true, terms), absorbed(step, into_cycle, into_cycle, false, terms)]
        .map(|guess| Guess { is_about_walks: true, ..guess })
}

/// From `u t <= s` to `u* t <= s`, where `s` is `t` or `t v*`; or the mirror image.
fn absorbed(step: Term, term: Term, large: Term, is_before: bool, terms: &mut Terms) -> Guess {
    let closure = terms.star(step);
    let [step, conclusion] = [step, closure].map(|walk| Inclusion {
        small: if is_before { terms.compose(walk, term) } else { terms.compose(term, walk) },
        large,
    });
    let pattern = if is_before { Pattern::ClosureBefore } else { Pattern::ClosureAfter };
    Guess { subject: closure, step, conclusion, pattern, is_about_walks: false }
}

/// Goes through the guesses, and again while that proves new ones.
pub(super) struct Guesser {
    guesses: VecDeque<Guess>,
    /// How many have failed since the last success.
    failures: usize,
}

impl Guesser {
    pub fn new(guesses: Vec<Guess>) -> Self {
        Self { guesses: guesses.into(), failures: 0 }
    }

    /// The next guess whose step follows from what is `known`, and whose conclusion is not as plain.
    pub fn next_invariant(
        &mut self,
        known: &[Inclusion],
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<Guess>, Stop> {
        let (mut tableau, mut is_for_walks) = (Tableau::new([]), false);
        for asked in 0.. {
            let Some(&guess) = self.guesses.front().filter(|_| self.failures < self.guesses.len()) else { break };
            if replace(&mut is_for_walks, guess.is_about_walks) != guess.is_about_walks
                || asked % QUESTIONS_PER_SOLVER == 0
            {
                tableau = Tableau::new(known.iter().copied().filter(|&known| guess.may_use(known, terms)));
            }
            let is_system = matches!(terms.node(guess.subject), Node::Solution(..));
            let (reach, work) = if is_system { SYSTEM_QUESTION } else { CLOSURE_QUESTION };
            let mut proves =
                |goal| Ok(effort.trial(work, || tableau.proves(goal, reach, terms, effort))? == Some(true));
            if !proves(guess.step)? {
                self.failures += 1;
                self.guesses.rotate_left(1);
                continue;
            }
            let is_plain = !is_system && proves(guess.conclusion)?;
            self.guesses.pop_front();
            if !is_plain {
                self.failures = 0;
                return Ok(Some(guess));
            }
        }
        Ok(None)
    }
}
