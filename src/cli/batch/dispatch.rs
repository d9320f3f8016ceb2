//! Gathers claims into batches, and starts threads only when there is something for them to do.

use std::num::NonZeroUsize;
use std::process;
use std::thread::{self, Scope, Thread};
use std::time::{Duration, Instant};

use super::answerer::Answerer;
use super::job::{Job, Remark, Task};
use super::output::Output;
use super::pool::Pool;
use super::watch;

const BATCH_JOBS: usize = 256;
const BATCH_BYTES: usize = 64 << 10;
const MOST_WORKERS: usize = 512;

/// How long the first claim of a pipe waits to learn that it is the only one, if that changes the output.
const PATIENCE: Duration = Duration::from_millis(100);
/// The same, if it only saves starting threads.
const SHORT_PATIENCE: Duration = Duration::from_millis(2);

pub(in crate::cli) struct Dispatcher<'scope, 'env> {
    scope: &'scope Scope<'scope, 'env>,
    pool: &'env Pool<Job, Output>,
    pub answerer: &'env Answerer<'env>,
    batch: Vec<Job>,
    batch_bytes: usize,
    jobs: u64,
    is_all_read: bool,
    /// For the next job.
    remarks: Vec<Remark>,
    first_deadline: Option<Instant>,
    /// Counting the cores takes longer than deciding a small claim, so it is put off.
    wanted_workers: Option<usize>,
    workers: usize,
    watcher: Option<Thread>,
}

impl<'scope, 'env> Dispatcher<'scope, 'env> {
    pub(super) fn new(
        scope: &'scope Scope<'scope, 'env>,
        pool: &'env Pool<Job, Output>,
        answerer: &'env Answerer,
    ) -> Self {
        Self {
            scope,
            pool,
            answerer,
            batch: Vec::new(),
            batch_bytes: 0,
            jobs: 0,
            is_all_read: false,
            remarks: Vec::new(),
            first_deadline: None,
            wanted_workers: answerer.settings.jobs.map(NonZeroUsize::get),
            workers: 0,
            watcher: None,
        }
    }

    /// How many claims and errors have been pushed.
    pub fn jobs(&self) -> u64 {
        self.jobs
    }

    pub fn remark(&mut self, remark: Remark) {
        self.remarks.push(remark);
    }

    pub fn push(&mut self, task: Task) {
        self.jobs += 1;
        self.batch_bytes += task.bytes();
        self.batch.push(Job { task, number: Some(self.jobs), remarks: std::mem::take(&mut self.remarks) });
        if self.jobs > 1 && (self.batch.len() >= BATCH_JOBS || self.batch_bytes >= BATCH_BYTES) {
            self.dispatch();
        }
    }

    /// The reader may be about to wait, so what it has read must go out.
    pub fn before_waiting(&mut self, is_ready_within: impl FnOnce(Duration) -> bool) {
        if self.jobs == 1 && !self.batch.is_empty() {
            let settings = self.answerer.settings;
            let patience = if settings.json && !settings.numbers_files() { SHORT_PATIENCE } else { PATIENCE };
            let deadline = *self.first_deadline.get_or_insert_with(|| Instant::now() + patience);
            if deadline.checked_duration_since(Instant::now()).is_some_and(is_ready_within) {
                return;
            }
        }
        self.dispatch();
    }

    /// Answers the rest, and returns the remarks that no job followed. The threads end soon after.
    pub(super) fn finish(mut self) -> Vec<Remark> {
        if let ([job], 1) = (&mut self.batch[..], self.jobs) {
            job.number = None;
            self.wanted_workers = Some(1);
        }
        self.is_all_read = true;
        self.dispatch();
        self.pool.close();
        if let Some(watcher) = &self.watcher {
            self.pool.wait_until_idle();
            watcher.unpark();
        }
        self.remarks
    }

    fn dispatch(&mut self) {
        if let Some(progress) = &self.answerer.progress {
            progress.has_read(self.jobs, self.is_all_read);
        }
        let Some(first) = self.batch.first() else { return };
        let (pool, answerer) = (self.pool, self.answerer);
        let is_batch = first.number.is_some();
        if self.watcher.is_none() && (is_batch || answerer.progress.is_some()) {
            self.watcher = self.spawn(watch::watcher(pool, answerer.progress.as_ref()));
        }
        let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let wanted = (*self.wanted_workers.get_or_insert_with(cores)).min(MOST_WORKERS);
        while wanted > 1 && self.workers < wanted && (self.workers as u64) < self.jobs {
            if self.spawn(move || pool.work(|job, stdout| answerer.answer(job, stdout))).is_none() {
                self.wanted_workers = Some(self.workers);
                break;
            }
            self.workers += 1;
        }
        let next = Vec::with_capacity(self.batch.len());
        pool.submit(std::mem::replace(&mut self.batch, next), 32 + 4 * self.workers);
        self.batch_bytes = 0;
        if self.workers == 0 {
            pool.catch_up(|job, stdout| answerer.answer(job, stdout));
        }
    }

    /// `None` if the system has no more threads; the work gets done without.
    fn spawn(&self, body: impl FnOnce() + Send + 'scope) -> Option<Thread> {
        let guarded = || {
            let _guard = AbortOnPanic;
            body();
        };
        thread::Builder::new().spawn_scoped(self.scope, guarded).ok().map(|handle| handle.thread().clone())
    }
}

/// The other threads would wait for ever for one that has panicked.
pub(super) struct AbortOnPanic;

impl Drop for AbortOnPanic {
    fn drop(&mut self) {
        if thread::panicking() {
            process::abort();
        }
    }
}
