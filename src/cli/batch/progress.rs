//! What the progress line says: how far the run is, and which claim it waits for.

use std::collections::BTreeMap;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::output::{CLIP, ERASE, LONG_WORK, WRAP};
use crate::cli::console;
use crate::syntax::{clipped, printable};

const LONGEST_CLAIM: usize = 60;

/// Shared by the reader, the workers and the thread that shows it.
#[derive(Default)]
pub(super) struct Progress(Mutex<State>);

#[derive(Default)]
struct State {
    /// By the number of the job: what is being done, and to which claim.
    running: BTreeMap<u64, (&'static str, String)>,
    jobs_read: u64,
    is_all_read: bool,
}

/// A claim is shown while this lives.
pub(super) struct Running<'a> {
    progress: &'a Progress,
    number: u64,
}

impl Progress {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_read(&self, jobs: u64, is_all: bool) {
        let mut state = self.state();
        (state.jobs_read, state.is_all_read) = (jobs, is_all);
    }

    pub fn begin(&self, number: u64, file: &str, line: usize, claim: &str) -> Running<'_> {
        let claim = format!("{file}:{line}: {}", clipped(claim, LONGEST_CLAIM, "…"));
        self.state().running.insert(number, ("deciding", claim));
        Running { progress: self, number }
    }

    pub fn line(&self, elapsed: Duration, answered: u64) -> String {
        let state = self.state();
        let mut line = format!("working: {:.1} s", elapsed.as_secs_f64());
        if state.jobs_read > 1 {
            let more = if state.is_all_read { "" } else { " or more" };
            line += &format!(", {answered} answered of {}{more}", state.jobs_read);
        }
        if let Some((stage, claim)) = state.running.values().next() {
            line += &format!(", {stage} {}", printable(claim));
        }
        line
    }
}

impl Running<'_> {
    pub fn go_on_to(&self, stage: &'static str) {
        self.progress.state().running.entry(self.number).and_modify(|(old, _)| *old = stage);
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        self.progress.state().running.remove(&self.number);
    }
}

/// Shows a line of its own during `read`, when no claim is running yet.
pub(super) fn while_reading<T>(file: &str, read: impl FnOnce() -> T) -> T {
    let mut has_shown = false;
    let show = |elapsed: Duration| {
        has_shown = true;
        let seconds = elapsed.as_secs_f64();
        console::tell(&format!("{ERASE}{CLIP}working: {seconds:.1} s, reading {}{WRAP}", printable(file)));
    };
    let result = ticking(LONG_WORK, show, read);
    if has_shown {
        console::tell(ERASE);
    }
    result
}

/// Another thread calls `tick` with the time so far, once in each `period` of the `work`.
pub(super) fn ticking<T>(period: Duration, mut tick: impl FnMut(Duration) + Send, work: impl FnOnce() -> T) -> T {
    let (started, (is_working, has_ended)) = (Instant::now(), channel::<()>());
    let watch = move || {
        while has_ended.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
            tick(started.elapsed());
        }
    };
    thread::scope(|scope| {
        // Without a thread there is only no progress line.
        _ = thread::Builder::new().spawn_scoped(scope, watch);
        let _is_working = is_working;
        work()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_names_the_total_and_the_oldest_claim() {
        let (progress, elapsed) = (Progress::default(), Duration::from_secs(2));
        progress.has_read(9, false);
        let (oldest, next) = (progress.begin(4, "x\x1b.lka", 7, "a <= b"), progress.begin(5, "y.lka", 1, "c <= d"));
        assert_eq!(
            progress.line(elapsed, 3),
            "working: 2.0 s, 3 answered of 9 or more, deciding x\u{FFFD}.lka:7: a <= b"
        );
        drop(oldest);
        next.go_on_to("certifying");
        progress.has_read(12, true);
        assert_eq!(progress.line(elapsed, 4), "working: 2.0 s, 4 answered of 12, certifying y.lka:1: c <= d");
    }
}
