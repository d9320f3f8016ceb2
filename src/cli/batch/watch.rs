//! The thread that looks after the user while the others compute.
//!
//! It prints the verdicts that a slow claim would otherwise hide, shows progress, and on Ctrl-C or SIGTERM prints
//! every verdict that has been reached.

use std::thread;
use std::time::{Duration, Instant};

use super::job::Job;
use super::output::Output;
use super::pool::Pool;
use super::progress::Progress;
use crate::cli::interrupt::Ending;

const TICK: Duration = Duration::from_millis(25);

/// The body of the thread. It ends when the pool is closed and idle.
pub(super) fn watcher(pool: &Pool<Job, Output>, progress: Option<&Progress>) -> impl FnOnce() {
    move || {
        let ending = Ending::catch();
        let (mut busy_since, mut answered) = (Instant::now(), 0);
        let mut is_finished = false;
        while !is_finished {
            thread::park_timeout(TICK);
            // Read before the flag: Ctrl-C also ends the program that feeds us, and that must not pass for success.
            is_finished = pool.is_finished();
            if ending.is_requested() {
                let mut output = pool.print_all_reached();
                output.say_interrupted();
                ending.die();
            }
            let mut output = pool.print_ready();
            let has_advanced = std::mem::replace(&mut answered, output.answered()) != answered;
            if pool.is_idle() {
                output.clear_progress();
                if !has_advanced {
                    busy_since = Instant::now();
                }
            } else if let Some(progress) = progress {
                output.show_progress(progress, busy_since.elapsed());
            }
        }
    }
}
