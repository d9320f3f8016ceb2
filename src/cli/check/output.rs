//! Writes reports to the two streams, counts them, and keeps the progress line out of their way.

use std::time::Duration;

use super::answer::Report;
use super::pool::Printer;
use crate::cli::console::{self, Status, counted};

const BUFFER_BYTES: usize = 64 << 10;

/// Back to the first column, and erase the line.
const ERASE: &str = "\r\x1b[K";

#[derive(Default)]
pub(super) struct Output {
    buffer: Vec<u8>,
    /// Indexed by outcome.
    counts: [u64; 4],
    unexpected: u64,
    status: Status,
    /// What the last line of the terminal shows now.
    progress: Option<String>,
}

impl Output {
    pub fn status(&self) -> Status {
        self.status
    }

    pub fn answered(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub fn summary(&self) -> String {
        let [valid, invalid, unknown, errors] = self.counts;
        let mut parts = vec![format!("{valid} valid"), format!("{invalid} invalid")];
        parts.extend((unknown > 0).then(|| format!("{unknown} unknown")));
        parts.extend((errors > 0).then(|| counted(errors, "error")));
        let expectation = match (self.unexpected, self.status) {
            (0, Status::Success) => "; all as expected".to_owned(),
            (0, _) => String::new(),
            (count, _) => format!("; {count} not as expected"),
        };
        format!("{}: {}{expectation}\n", counted(self.answered(), "statement"), parts.join(", "))
    }

    pub fn say_interrupted(&mut self) {
        self.clear_progress();
        console::tell(&format!("interrupted after {}\n", counted(self.answered(), "answer")));
    }

    pub fn show_progress(&mut self, elapsed: Duration) {
        let seconds = elapsed.as_secs_f64();
        let line = match self.answered() {
            0 => format!("working: {seconds:.1} s"),
            count => format!("working: {seconds:.1} s, {count} answered"),
        };
        if self.progress.as_ref() != Some(&line) {
            console::tell(&format!("{ERASE}{line}"));
            self.progress = Some(line);
        }
    }

    pub fn clear_progress(&mut self) {
        if self.progress.take().is_some() {
            console::tell(ERASE);
        }
    }
}

impl Printer for Output {
    type Report = Report;

    fn print(&mut self, report: Report, stdout: &[u8]) {
        self.counts[report.outcome as usize] += 1;
        self.unexpected += u64::from(report.is_unexpected);
        self.status = self.status.max(report.status());
        self.buffer.extend_from_slice(stdout);
        if !report.stderr.is_empty() {
            // The two streams may be one terminal.
            self.flush();
            self.clear_progress();
            console::tell(&report.stderr);
        } else if self.buffer.len() >= BUFFER_BYTES {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if !self.buffer.is_empty() {
            self.clear_progress();
            console::print(&self.buffer);
            self.buffer.clear();
        }
    }
}
