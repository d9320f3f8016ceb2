//! The thread that looks after the user while the others compute.
//!
//! It prints the verdicts that a slow claim would otherwise hide, shows progress, and on Ctrl-C prints every verdict
//! that has been reached.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{process, thread};

use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

use super::answer::Job;
use super::output::Output;
use super::pool::Pool;

const TICK: Duration = Duration::from_millis(25);

/// Work that ends sooner shows no progress.
const LONG_WORK: Duration = Duration::from_millis(500);

/// The body of the thread. It ends when the pool is closed and idle.
pub(super) fn watcher(pool: &Pool<Job, Output>, shows_progress: bool) -> impl FnOnce() {
    move || {
        let interrupted = Arc::new(AtomicBool::new(false));
        // A second Ctrl-C ends the process even if stdout is blocked, and so does the first if this fails.
        let _ = flag::register_conditional_default(SIGINT, interrupted.clone())
            .and_then(|_| flag::register(SIGINT, interrupted.clone()));
        let (mut busy_since, mut answered) = (Instant::now(), 0);
        let mut is_finished = false;
        while !is_finished {
            thread::park_timeout(TICK);
            // Read before the flag: Ctrl-C also ends the program that feeds us, and that must not pass for success.
            is_finished = pool.is_finished();
            if interrupted.load(Ordering::Relaxed) {
                let mut output = pool.print_all_reached();
                output.say_interrupted();
                // A shell stops its script only if the child died of the signal.
                let _ = low_level::emulate_default_handler(SIGINT);
                process::exit(128 + SIGINT);
            }
            let mut output = pool.print_ready();
            let has_advanced = std::mem::replace(&mut answered, output.answered()) != answered;
            if pool.is_idle() {
                output.clear_progress();
                if !has_advanced {
                    busy_since = Instant::now();
                }
            } else if shows_progress && busy_since.elapsed() >= LONG_WORK {
                output.show_progress(busy_since.elapsed());
            }
        }
    }
}
