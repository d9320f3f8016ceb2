//! What one claim may spend, which optimisations it may use, and what it has spent.
//!
//! Every stage takes an [`Effort`]. Memory is counted by the stages that allocate it, not by the allocator, so a claim
//! gets the same verdict however many others run beside it.

mod stats;
mod technique;

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(crate) use stats::{Counter, Stats};
pub(crate) use technique::{Switches, Technique};

/// Units of work between two looks at the clock. A unit is a few nanoseconds.
const CLOCK_PERIOD: u64 = 1 << 15;

const LARGE_VECTOR_BYTES: usize = 32 << 20;

/// Why a stage gave up.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    #[error("the time limit of {} s ran out (--timeout)", .0.as_secs_f64())]
    Time(Duration),
    #[error("the memory limit of {} ran out (--max-memory)", byte_size(*.0))]
    Memory(usize),
    #[error("the system has no more memory")]
    System,
    #[error("{what} would be {size}, and the limit is {limit}")]
    TooLarge { what: &'static str, size: u64, limit: u64 },
    #[error("it was interrupted")]
    Cancelled,
    /// A check of our own work has failed, so there is no verdict.
    #[error("internal error: {0}; please report this claim")]
    Fault(&'static str),
    /// Caught by [`Effort::trial`]; users never see it.
    #[error("a trial ran out of work")]
    Trial,
}

/// The kinds of reason for `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cause {
    Time,
    Memory,
    Size,
    Incomplete,
}

impl Stop {
    pub fn cause(&self) -> Cause {
        match self {
            Self::Time(_) | Self::Cancelled => Cause::Time,
            Self::Memory(_) | Self::System => Cause::Memory,
            Self::TooLarge { .. } => Cause::Size,
            Self::Fault(_) | Self::Trial => Cause::Incomplete,
        }
    }
}

fn byte_size(bytes: usize) -> String {
    let unit = [(30, "GiB"), (20, "MiB"), (10, "KiB")].into_iter().find(|(shift, _)| bytes >> shift > 0);
    match unit {
        Some((shift, name)) => format!("{} {name}", (bytes as f64 / (1u64 << shift) as f64 * 100.0).round() / 100.0),
        None => format!("{bytes} bytes"),
    }
}

pub(crate) struct Effort {
    deadline: Option<(Instant, Duration)>,
    cancellation: Option<Arc<AtomicBool>>,
    max_memory: usize,
    switches: Switches,
    memory: Cell<usize>,
    work: Cell<u64>,
    /// The work at which the innermost trial ends.
    trial_end: Cell<u64>,
    next_check: Cell<u64>,
    stats: RefCell<Stats>,
}

impl Effort {
    /// Starts the clock.
    pub fn new(timeout: Option<Duration>, max_memory: usize, switches: Switches) -> Self {
        Self {
            deadline: timeout.and_then(|limit| Some((Instant::now().checked_add(limit)?, limit))),
            cancellation: None,
            max_memory,
            switches,
            memory: Cell::new(0),
            work: Cell::new(0),
            trial_end: Cell::new(u64::MAX),
            next_check: Cell::new(CLOCK_PERIOD),
            stats: RefCell::default(),
        }
    }

    pub fn unlimited() -> Self {
        Self::new(None, usize::MAX, Switches::default())
    }

    /// Once the flag is set, the work stops as it does when time runs out.
    pub fn cancelled_by(self, flag: Option<Arc<AtomicBool>>) -> Self {
        Self { cancellation: flag, ..self }
    }

    pub fn switches(&self) -> Switches {
        self.switches
    }

    pub fn uses(&self, technique: Technique) -> bool {
        self.switches.is_on(technique)
    }

    /// Accounts for about `work` elementary steps. Cheap enough for inner loops.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Stop> {
        let total = self.work.get() + work as u64;
        self.work.set(total);
        if total < self.next_check.get() { Ok(()) } else { self.check_limits() }
    }

    /// The steps so far. Only differences are the same in every batch.
    pub fn spent(&self) -> u64 {
        self.work.get()
    }

    /// For a stage that waits, and so spends no steps.
    pub fn check_clock(&self) -> Result<(), Stop> {
        if let Some((deadline, limit)) = self.deadline
            && Instant::now() >= deadline
        {
            return Err(Stop::Time(limit));
        }
        if self.cancellation.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Stop::Cancelled);
        }
        Ok(())
    }

    #[cold]
    fn check_limits(&self) -> Result<(), Stop> {
        self.check_clock()?;
        if self.work.get() >= self.trial_end.get() {
            return Err(Stop::Trial);
        }
        self.next_check.set(self.trial_end.get().min(self.work.get() + CLOCK_PERIOD));
        Ok(())
    }

    /// Accounts for `bytes` before they are allocated. They count until the enclosing [`Self::scoped`] ends.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        let total = self.memory.get().saturating_add(bytes);
        if total > self.max_memory {
            return Err(Stop::Memory(self.max_memory));
        }
        self.memory.set(total);
        Ok(())
    }

    /// Reserves and allocates room for `more` items in a vector that may come to fill most of the memory. A large one
    /// grows by a quarter, since doubling it could pass a limit of the system that the items themselves stay within.
    #[inline]
    pub fn make_room<T>(&self, items: &mut Vec<T>, more: usize) -> Result<(), Stop> {
        self.reserve(more * size_of::<T>())?;
        if items.capacity() - items.len() >= more {
            return Ok(());
        }
        let is_large = size_of_val(&items[..]) > LARGE_VECTOR_BYTES;
        let grown = if is_large { items.try_reserve_exact(more.max(items.len() / 4)) } else { items.try_reserve(more) };
        grown.map_err(|_| Stop::System)
    }

    /// Like [`Self::reserve`] where failing is awkward: the next reservation reports any excess.
    pub fn account(&self, bytes: usize) {
        self.memory.set(self.memory.get().saturating_add(bytes));
    }

    /// Runs a stage that frees, by its end, what it reserved.
    pub fn scoped<T>(&self, stage: impl FnOnce() -> T) -> T {
        let before = self.memory.get();
        let result = stage();
        self.stats.borrow_mut().raise(Counter::PeakMemory, self.memory.replace(before) as u64);
        result
    }

    /// Runs a scoped stage for at most `work` steps; `None` if that was not enough.
    pub fn trial<T>(&self, work: u64, stage: impl FnOnce() -> Result<T, Stop>) -> Result<Option<T>, Stop> {
        let outer_end = self.trial_end.get();
        let end = outer_end.min(self.work.get().saturating_add(work));
        self.trial_end.set(end);
        self.next_check.set(self.next_check.get().min(end));
        let result = self.scoped(stage);
        self.trial_end.set(outer_end);
        match result {
            Err(Stop::Trial) if self.work.get() < outer_end => Ok(None),
            other => other.map(Some),
        }
    }

    #[inline]
    pub fn count(&self, counter: Counter, amount: usize) {
        self.stats.borrow_mut().add(counter, amount as u64);
    }

    pub fn stats(&self) -> Stats {
        let mut stats = self.stats.borrow().clone();
        stats.raise(Counter::PeakMemory, self.memory.get() as u64);
        stats.add(Counter::Work, self.work.get());
        stats
    }
}

/// The most that some reused buffers have held, so that only their growth is reserved.
#[derive(Default)]
pub(crate) struct HighWater(usize);

impl HighWater {
    #[inline]
    pub fn raise(&mut self, bytes: usize, effort: &Effort) -> Result<(), Stop> {
        if bytes > self.0 {
            effort.reserve(bytes - self.0)?;
            self.0 = bytes;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spin(effort: &Effort) -> Result<(), Stop> {
        loop {
            effort.spend(10)?;
        }
    }

    #[test]
    fn a_trial_ends_alone_unless_the_outer_one_ends_too() {
        let effort = Effort::unlimited();
        assert_eq!(effort.trial(1000, || effort.trial(100, || spin(&effort))), Ok(Some(None)));
        assert_eq!(effort.trial(100, || effort.trial(1000, || spin(&effort))), Ok(None));
        assert_eq!(effort.spend(1 << 20), Ok(()));
    }

    #[test]
    fn a_scope_gives_its_memory_back() {
        let effort = Effort::new(None, 100, Switches::default());
        assert_eq!(effort.scoped(|| effort.reserve(80)), Ok(()));
        assert_eq!(effort.reserve(80), Ok(()));
        assert_eq!(effort.reserve(80), Err(Stop::Memory(100)));
    }

    #[test]
    fn the_clock_stops_a_trial_for_good() {
        let effort = Effort::new(Some(Duration::ZERO), 100, Switches::default());
        assert_eq!(effort.trial(1 << 30, || spin(&effort)), Err(Stop::Time(Duration::ZERO)));
    }
}
