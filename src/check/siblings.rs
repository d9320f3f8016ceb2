//! The axioms of one goal under one premise. A litmus test against any of them answers the question that was asked, so
//! they take their turns in step, and the others then get little more work. A turn is taken by whoever first needs its
//! result, which is the same whoever that is.

use std::mem::take;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::executions::{Inquiry, Progress, TURNS};
use super::options::Options;
use crate::effort::Effort;
use crate::memory::{Axiom, Legend, Question};
use crate::term::Problem;

/// Those that the premise does not have as they stand.
pub(crate) struct Siblings(Vec<Sibling>);

struct Sibling {
    problem: Problem,
    legend: Arc<Legend>,
    progress: Mutex<Progress>,
    /// After each turn that it has taken. They grow only under the lock of `progress`, and are read without it.
    standings: Mutex<Vec<Standing>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Open,
    Tested,
    /// In any other way.
    Closed,
}

/// Who takes a turn, and how many axioms share it.
#[derive(Clone, Copy)]
struct Turn<'a> {
    number: usize,
    open: usize,
    asker: &'a Sibling,
    options: &'a Options,
    effort: &'a Effort,
}

impl Siblings {
    pub fn new(questions: &[Question]) -> Self {
        let sibling = |question: &Question| match question {
            Question::Claim(statement, legend) if legend.herd()?.has_own_theory && !statement.problem.is_assumed() => {
                let (progress, standings) = Default::default();
                Some(Sibling { problem: statement.problem.clone(), legend: legend.clone(), progress, standings })
            }
            _ => None,
        };
        Self(questions.iter().filter_map(sibling).collect())
    }

    /// Takes the turns of an axiom, once. With whether they ended since another has a test. None if it is no sibling.
    pub(super) fn pursue(&self, axiom: &Axiom, options: &Options, effort: &Effort) -> Option<(Progress, bool)> {
        let own = self.0.iter().find(|sibling| std::ptr::eq(sibling.axiom(), axiom))?;
        let mut turn = Turn { number: 0, open: self.0.len(), asker: own, options, effort };
        loop {
            let mut progress = locked(&own.progress);
            own.take(turn, &mut progress);
            if own.standing(turn.number) != Some(Standing::Open) || turn.number + 1 == TURNS.len() {
                return Some((take(&mut progress), false));
            }
            drop(progress);
            // First those that no other thread is at.
            let waiting = || self.0.iter().filter(|sibling| sibling.standing(turn.number).is_none());
            waiting().for_each(|it| it.progress.try_lock().into_iter().for_each(|mut free| it.take(turn, &mut free)));
            waiting().for_each(|it| it.take(turn, &mut locked(&it.progress)));
            let count = |standing| self.0.iter().filter(|it| it.standing(turn.number) == Some(standing)).count();
            if count(Standing::Tested) > 0 {
                return Some((take(&mut locked(&own.progress)), true));
            }
            turn = Turn { number: turn.number + 1, open: count(Standing::Open), ..turn };
        }
    }
}

impl Sibling {
    fn axiom(&self) -> &Axiom {
        self.legend.axiom.as_ref().expect("a claim of a .cat file has one")
    }

    /// After that turn, if it is known.
    fn standing(&self, turn: usize) -> Option<Standing> {
        let standings = locked(&self.standings);
        standings.get(turn).or(standings.last().filter(|&&last| last != Standing::Open)).copied()
    }

    /// Does nothing if the turn has been taken.
    fn take(&self, turn: Turn<'_>, progress: &mut Progress) {
        let is_on_borrowed_time = || !std::ptr::eq(turn.asker, self) && turn.effort.check_clock().is_err();
        if self.standing(turn.number).is_some() || is_on_borrowed_time() {
            return;
        }
        let mut inquiry = Inquiry::new(&self.problem, self.axiom(), turn.options, turn.effort);
        inquiry.progress = take(progress);
        inquiry.take_turn(turn.number, turn.open);
        let standing = match () {
            _ if inquiry.has_test() => Standing::Tested,
            _ if inquiry.is_open() => Standing::Open,
            _ => Standing::Closed,
        };
        // Another axiom's time limit is not this one's. It starts again in its own time.
        if is_on_borrowed_time() {
            return locked(&self.standings).clear();
        }
        *progress = inquiry.progress;
        locked(&self.standings).resize(turn.number + 1, standing);
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
