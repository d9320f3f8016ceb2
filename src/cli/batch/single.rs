//! One job at a time, for the prompt.

use std::sync::atomic::Ordering;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use super::answerer::Answerer;
use super::job::Job;
use super::output::Output;
use super::pool::Printer;

const TICK: Duration = Duration::from_millis(100);

/// Answers and prints it. A cancellation from before does not count.
pub(in crate::cli) fn answer_one(answerer: &Answerer, job: Job, output: &mut Output) {
    let take_cancellation = || answerer.cancellation.as_ref().is_some_and(|flag| flag.swap(false, Ordering::Relaxed));
    take_cancellation();
    let (mut text, started) = (Vec::new(), Instant::now());
    let report = thread::scope(|scope| {
        let (_working, work) = channel::<()>();
        let output = &mut *output;
        let mut show_progress = move |progress| {
            while work.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                output.show_progress(progress, started.elapsed());
            }
        };
        if let Some(progress) = &answerer.progress {
            // Without a thread there is only no progress line.
            let _ = thread::Builder::new().spawn_scoped(scope, move || show_progress(progress));
        }
        answerer.answer(job, &mut text)
    });
    if take_cancellation() && answerer.progress.is_some() {
        // The terminal has echoed `^C`.
        output.erase_line();
    }
    output.print(report, &text);
    output.flush();
    output.clear_progress();
}
