//! What a translation may take: the user's limits, and a bound in steps that is the same on every machine.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::files::{Fault, Place};
use crate::effort::Stop;

/// A few seconds, and about a gigabyte if all of it goes into terms.
const STEPS: usize = 300_000_000;

/// For a term that is kept, where a visit to a node is one step.
const STEPS_PER_TERM: usize = 24;
const TERM_BYTES: usize = 64;

/// A token, with what the parser and the evaluator make of it.
const TOKEN_BYTES: usize = 110;

/// Tokens or steps between two looks at the limits.
pub(super) const PERIOD: usize = 1 << 12;

/// `--timeout` and `--max-memory`, for the reading of one question.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Limits {
    deadline: Option<(Instant, Duration)>,
    max_memory: Option<usize>,
    held: usize,
}

impl Limits {
    /// Starts the clock.
    pub fn new(timeout: Option<Duration>, max_memory: usize) -> Self {
        let deadline = timeout.and_then(|limit| Some((Instant::now().checked_add(limit)?, limit)));
        Self { deadline, max_memory: Some(max_memory), held: 0 }
    }

    pub(super) fn restarted(self) -> Self {
        self.max_memory.map_or(self, |bytes| Self::new(self.deadline.map(|(_, limit)| limit), bytes))
    }

    /// With `bytes` besides those that are held.
    pub(super) fn check(&self, bytes: usize, place: Place) -> Result<(), Fault> {
        match (self.deadline, self.max_memory) {
            (_, Some(limit)) if self.held + bytes > limit => Err(place.stopped(Stop::Memory(limit))),
            (Some((deadline, limit)), _) if Instant::now() >= deadline => Err(place.stopped(Stop::Time(limit))),
            _ => Ok(()),
        }
    }

    /// Before a lexer adds to the `count` tokens and comments that it has.
    pub(super) fn add_token(&mut self, count: usize, place: Place) -> Result<(), Fault> {
        self.held += TOKEN_BYTES;
        if count.is_multiple_of(PERIOD) { self.check(0, place) } else { Ok(()) }
    }
}

#[derive(Default)]
pub(super) struct Budget {
    limits: Limits,
    spent: Cell<usize>,
    terms: Cell<usize>,
}

impl Budget {
    pub fn within(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    pub fn keep_terms(&self, count: usize, place: Place) -> Result<(), Fault> {
        self.terms.set(self.terms.get() + count);
        self.spend(STEPS_PER_TERM * count, place)
    }

    pub fn spend(&self, steps: usize, place: Place) -> Result<(), Fault> {
        self.spent.set(self.spent.get().saturating_add(steps));
        if self.spent.get() <= STEPS {
            return self.limits.check(TERM_BYTES * self.terms.get(), place);
        }
        Err(place.fault("the claims up to here are too large together").help("split them among several files"))
    }
}
