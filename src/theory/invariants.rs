//! Guesses about the closures of a problem, each of which follows by induction from one step.

use std::collections::VecDeque;

use crate::effort::{Effort, Stop};
use crate::ground::{Reach, Tableau};
use crate::term::{Inclusion, Node, Term, Terms};

/// Larger terms take no part in a guess.
const MAX_SIZE: u64 = 40;

/// Of steps, and of other terms: the smallest so many.
const MAX_STEPS: usize = 8;
const MAX_TERMS: usize = 40;

/// For one question to the solver.
const REACH: Reach = Reach::deep(4);
const QUESTION_WORK: u64 = 2_000_000;

/// Each question leaves its terms in the solver, and they slow the later ones.
const QUESTIONS_PER_SOLVER: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub closure: Term,
    pub step: Inclusion,
    /// It holds wherever `step` does.
    pub conclusion: Inclusion,
}

/// The simplest first.
pub(super) fn guesses(problem: &[Inclusion], terms: &mut Terms) -> Vec<Guess> {
    let mut subterms = terms.subterms_of(problem.iter().flat_map(|inclusion| [inclusion.small, inclusion.large]));
    subterms.retain(|&term| terms.size(term) <= MAX_SIZE && terms.is_closed(term) && term > Term::TOP);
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

    let mut guesses = Vec::new();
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

/// From `u t <= s` to `u* t <= s`, where `s` is `t` or `t v*`; or the mirror image.
fn absorbed(step: Term, term: Term, large: Term, is_before: bool, terms: &mut Terms) -> Guess {
    let closure = terms.star(step);
    let [step, conclusion] = [step, closure].map(|walk| Inclusion {
        small: if is_before { terms.compose(walk, term) } else { terms.compose(term, walk) },
        large,
    });
    Guess { closure, step, conclusion }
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
        let mut tableau = Tableau::new([]);
        for asked in 0.. {
            let Some(&guess) = self.guesses.front().filter(|_| self.failures < self.guesses.len()) else { break };
            if asked % QUESTIONS_PER_SOLVER == 0 {
                tableau = Tableau::new(known.iter().copied());
            }
            let mut proves =
                |goal| Ok(effort.trial(QUESTION_WORK, || tableau.proves(goal, REACH, terms, effort))? == Some(true));
            if !proves(guess.step)? {
                self.failures += 1;
                self.guesses.rotate_left(1);
                continue;
            }
            let is_plain = proves(guess.conclusion)?;
            self.guesses.pop_front();
            if !is_plain {
                self.failures = 0;
                return Ok(Some(guess));
            }
        }
        Ok(None)
    }
}
