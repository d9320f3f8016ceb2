//! Decides claims and reports them, for `check` and `compare`.
//!
//! The main thread pushes each `job` to `dispatch`, which hands them to the `pool` in batches. On a worker, the
//! `answerer` turns each into its `answer`, and `output` prints those in order, with `watch` looking on. A lone claim
//! takes the same road on the main thread.

mod answer;
mod answerer;
mod certification;
mod clause;
mod destination;
mod dispatch;
mod drawing;
mod example;
mod job;
mod junit;
mod output;
mod pool;
mod progress;
mod settings;
mod single;
mod watch;

use std::thread;

pub(super) use answer::Outcome;
pub(super) use answerer::{Answerer, Manner};
use dispatch::AbortOnPanic;
pub(super) use dispatch::Dispatcher;
pub(super) use job::{About, Job, Remark, Task};
pub(super) use output::Output;
use pool::Pool;
pub(super) use settings::Settings;
pub(super) use single::answer_one;

/// Answers all that `feed` pushes. The output is then ready to be closed.
pub(super) fn run(answerer: &Answerer, output: Output, feed: impl FnOnce(&mut Dispatcher)) -> Output {
    let pool = Pool::new(output);
    let remarks = thread::scope(|scope| {
        let _guard = AbortOnPanic;
        let mut dispatcher = Dispatcher::new(scope, &pool, answerer);
        feed(&mut dispatcher);
        dispatcher.finish()
    });
    let mut output = pool.into_printer();
    output.tell(&answerer.render(&remarks));
    output
}
