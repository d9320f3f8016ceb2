//! One job at a time, for the prompt.

use std::sync::atomic::Ordering;
use std::time::Duration;

use super::answerer::Answerer;
use super::job::Job;
use super::output::Output;
use super::pool::Printer;
use super::progress::ticking;

const TICK: Duration = Duration::from_millis(100);

/// Answers and prints it. A cancellation from before does not count.
pub(in crate::cli) fn answer_one(answerer: &Answerer, job: Job, output: &mut Output) {
    let take_cancellation = || answerer.cancellation.as_ref().is_some_and(|flag| flag.swap(false, Ordering::Relaxed));
    take_cancellation();
    let mut text = Vec::new();
    let answer = || answerer.answer(job, &mut text);
    let report = match &answerer.progress {
        Some(progress) => ticking(TICK, |elapsed| output.show_progress(progress, elapsed), answer),
        None => answer(),
    };
    if take_cancellation() && answerer.progress.is_some() {
        // The terminal has echoed `^C`.
        output.erase_line();
    }
    output.print(report, &text);
    output.flush();
    output.clear_progress();
}
