//! Answers jobs on several threads and hands the reports to the printer in the order of submission.
//!
//! Jobs travel in batches, so small ones cost little synchronisation. A batch is shared, not owned: a worker with no
//! fresh batch helps with an old one, so a slow job holds back only the printing of later ones. The number of
//! unprinted batches is bounded, and with it the memory.
//!
//! Locks are taken in the order printer, queue, batch.

use std::collections::VecDeque;
use std::iter::Enumerate;
use std::ops::Range;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::vec;

/// Where reports go, each with the text that its job wrote.
pub(in crate::cli) trait Printer {
    type Report;

    fn print(&mut self, report: Self::Report, text: &[u8]);
    fn flush(&mut self);
}

struct Batch<J, R> {
    waiting: Enumerate<vec::IntoIter<J>>,
    /// Each with its part of `text`.
    reports: Vec<Option<(R, Range<usize>)>>,
    /// In one block, because freeing many small ones on another thread makes the threads wait for each other.
    text: Vec<u8>,
    printed: usize,
}

type SharedBatch<J, R> = Arc<Mutex<Batch<J, R>>>;

struct Queue<J, R> {
    unprinted: VecDeque<SharedBatch<J, R>>,
    /// How many at the back no worker has begun.
    fresh: usize,
    /// The number of unprinted batches that the submitter last waited for.
    awaited: usize,
    is_closed: bool,
}

type QueueGuard<'a, J, P> = MutexGuard<'a, Queue<J, <P as Printer>::Report>>;

pub(super) struct Pool<J, P: Printer> {
    printer: Mutex<P>,
    queue: Mutex<Queue<J, P::Report>>,
    has_work: Condvar,
    has_room: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("no thread has panicked")
}

impl<J, P: Printer> Pool<J, P> {
    pub fn new(printer: P) -> Self {
        let queue = Mutex::new(Queue { unprinted: VecDeque::new(), fresh: 0, awaited: 0, is_closed: false });
        Self { printer: Mutex::new(printer), queue, has_work: Condvar::new(), has_room: Condvar::new() }
    }

    /// If `capacity` batches are unprinted, first waits until half of them are printed.
    pub fn submit(&self, jobs: Vec<J>, capacity: usize) {
        let reports = jobs.iter().map(|_| None).collect();
        let batch = Batch { waiting: jobs.into_iter().enumerate(), reports, text: Vec::new(), printed: 0 };
        let mut queue = lock(&self.queue);
        if queue.unprinted.len() >= capacity {
            // Waking for every batch would cost a worker its core as often.
            queue = self.wait_for_room(queue, capacity / 2);
        }
        queue.unprinted.push_back(Arc::new(Mutex::new(batch)));
        queue.fresh += 1;
        self.has_work.notify_all();
    }

    pub fn wait_until_idle(&self) {
        drop(self.wait_for_room(lock(&self.queue), 0));
    }

    fn wait_for_room<'a>(&self, mut queue: QueueGuard<'a, J, P>, unprinted: usize) -> QueueGuard<'a, J, P> {
        queue.awaited = unprinted;
        self.has_room.wait_while(queue, |queue| queue.unprinted.len() > unprinted).expect("no thread has panicked")
    }

    /// No more jobs will come.
    pub fn close(&self) {
        lock(&self.queue).is_closed = true;
        self.has_work.notify_all();
    }

    /// The life of a worker: returns when the pool is closed and every job has been taken.
    pub fn work(&self, answer: impl Fn(J, &mut Vec<u8>) -> P::Report) {
        while let Some(batch) = self.find_work(true) {
            self.work_on(&batch, &answer);
        }
    }

    /// Answers the jobs that are there now, on the caller's thread.
    pub fn catch_up(&self, answer: impl Fn(J, &mut Vec<u8>) -> P::Report) {
        while let Some(batch) = self.find_work(false) {
            self.work_on(&batch, &answer);
        }
    }

    fn find_work(&self, may_wait: bool) -> Option<SharedBatch<J, P::Report>> {
        let mut queue = lock(&self.queue);
        loop {
            if queue.fresh > 0 {
                queue.fresh -= 1;
                return Some(queue.unprinted[queue.unprinted.len() - queue.fresh - 1].clone());
            }
            if let Some(batch) = queue.unprinted.iter().find(|batch| lock(batch).waiting.len() > 0) {
                return Some(batch.clone());
            }
            if queue.is_closed || !may_wait {
                return None;
            }
            queue = self.has_work.wait(queue).expect("no thread has panicked");
        }
    }

    fn work_on(&self, batch: &SharedBatch<J, P::Report>, answer: impl Fn(J, &mut Vec<u8>) -> P::Report) {
        let mut text = Vec::new();
        let mut next = lock(batch).waiting.next();
        while let Some((index, job)) = next {
            let report = answer(job, &mut text);
            let mut batch = lock(batch);
            let start = batch.text.len();
            batch.text.append(&mut text);
            batch.reports[index] = Some((report, start..batch.text.len()));
            next = batch.waiting.next();
        }
        drop(self.print_ready());
    }

    /// Prints and flushes the reports that no unanswered job precedes.
    pub fn print_ready(&self) -> MutexGuard<'_, P> {
        let mut printer = lock(&self.printer);
        while let Some(oldest) = self.oldest() {
            {
                let Batch { reports, text, printed, .. } = &mut *lock(&oldest);
                for (report, part) in reports[*printed..].iter_mut().map_while(Option::take) {
                    printer.print(report, &text[part]);
                    *printed += 1;
                }
                if *printed < reports.len() {
                    break;
                }
            }
            let mut queue = lock(&self.queue);
            queue.unprinted.pop_front();
            if queue.unprinted.len() == queue.awaited {
                self.has_room.notify_one();
            }
        }
        printer.flush();
        printer
    }

    /// Prints every report there is, skipping the unanswered jobs. Nothing may be printed after it.
    pub fn print_all_reached(&self) -> MutexGuard<'_, P> {
        let mut printer = lock(&self.printer);
        for batch in &lock(&self.queue).unprinted {
            let Batch { reports, text, .. } = &mut *lock(batch);
            reports.iter_mut().filter_map(Option::take).for_each(|(report, part)| printer.print(report, &text[part]));
        }
        printer.flush();
        printer
    }

    /// Prints what is left.
    pub fn into_printer(self) -> P {
        drop(self.print_ready());
        self.printer.into_inner().expect("no thread has panicked")
    }

    pub fn is_idle(&self) -> bool {
        self.oldest().is_none()
    }

    pub fn is_finished(&self) -> bool {
        let queue = lock(&self.queue);
        queue.is_closed && queue.unprinted.is_empty()
    }

    fn oldest(&self) -> Option<SharedBatch<J, P::Report>> {
        lock(&self.queue).unprinted.front().cloned()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::thread;

    use super::*;

    impl Printer for Vec<u32> {
        type Report = u32;

        fn print(&mut self, report: u32, text: &[u8]) {
            assert_eq!(text, report.to_string().as_bytes());
            self.push(report);
        }

        fn flush(&mut self) {}
    }

    fn echo(job: u32, text: &mut Vec<u8>) -> u32 {
        text.extend(job.to_string().bytes());
        job
    }

    #[test]
    fn reports_keep_their_order_through_a_small_window() {
        let pool = Pool::new(Vec::new());
        thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| pool.work(echo));
            }
            (0..500).for_each(|batch| pool.submit((7 * batch..7 * (batch + 1)).collect(), 2));
            pool.close();
        });
        assert_eq!(*pool.print_ready(), (0..3500).collect::<Vec<_>>());
    }

    #[test]
    fn a_slow_job_hides_no_earlier_report_and_stalls_no_later_job() {
        let pool = Pool::new(Vec::new());
        pool.submit((0..5).collect(), 2);
        pool.close();
        let meeting = Barrier::new(2);
        let answer = |job, text: &mut Vec<u8>| {
            if job == 2 {
                meeting.wait();
                meeting.wait();
            }
            echo(job, text)
        };
        thread::scope(|scope| {
            scope.spawn(|| pool.work(answer));
            meeting.wait();
            let in_order = pool.print_ready().clone();
            pool.catch_up(answer);
            let reached = pool.print_all_reached().clone();
            meeting.wait();
            assert_eq!((in_order, reached), (vec![0, 1], vec![0, 1, 3, 4]));
        });
    }
}
