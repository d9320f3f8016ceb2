//! Writes reports to the two streams, counts them, and keeps the progress line out of their way.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use clap::ColorChoice;
use rustc_hash::FxHashSet;

use super::answer::Outcome;
use super::certification::CoqFile;
use super::junit::{Case, Junit};
use super::pool::Printer;
use super::progress::Progress;
use super::settings::Settings;
use crate::cli::console::{self, Colour, Failure, Status, counted};

/// Work that ends sooner shows no progress.
pub(super) const LONG_WORK: Duration = Duration::from_millis(500);

const BUFFER_BYTES: usize = 64 << 10;

/// Back to the first column, and erase the line.
pub(super) const ERASE: &str = "\r\x1b[K";

/// What becomes of text past the edge of the screen. A line that has wrapped cannot be erased.
pub(super) const CLIP: &str = "\x1b[?7l";
pub(super) const WRAP: &str = "\x1b[?7h";

/// What an answer comes to, apart from its text on stdout.
pub(in crate::cli) struct Report {
    /// For stderr: one before the text on stdout, and one after it.
    pub preface: String,
    pub stderr: String,
    /// Warnings that a file gets only once, each with that file.
    pub habits: Vec<(Arc<str>, String)>,
    pub outcome: Outcome,
    pub is_unexpected: bool,
    pub has_lost_file: bool,
    pub certified: Option<bool>,
    /// For the Coq file.
    pub theorem: Option<String>,
    pub case: Option<Box<Case>>,
}

impl Report {
    fn status(&self) -> Status {
        match self.outcome {
            Outcome::Error => Status::BadInput,
            _ if self.has_lost_file => Status::BadInput,
            _ if self.is_unexpected => Status::Unexpected,
            Outcome::Unknown => Status::Unknown,
            _ if self.certified == Some(false) => Status::Unknown,
            Outcome::Valid | Outcome::Invalid => Status::Success,
        }
    }
}

#[derive(Default)]
pub(in crate::cli) struct Output {
    buffer: Vec<u8>,
    /// Indexed by outcome.
    counts: [u64; 4],
    unexpected: u64,
    status: Status,
    /// What the last line of the terminal shows now.
    progress: Option<String>,
    /// Each in order, if they are kept.
    outcomes: Option<Vec<Outcome>>,
    /// How many valid claims have a certificate, if any was asked for.
    certified: Option<u64>,
    junit: Option<Junit>,
    coq: Option<CoqFile>,
    stderr: Colour,
    /// The files that have had such a warning.
    habits: FxHashSet<Arc<str>>,
}

impl Output {
    pub fn new(settings: &Settings, color: ColorChoice) -> Result<Self, Failure> {
        let junit = settings.junit.as_deref().map(Junit::create).transpose()?;
        let coq = settings.proofs.coq.as_deref().map(CoqFile::create).transpose()?;
        Ok(Self { junit, coq, stderr: Colour::of(&io::stderr(), color), ..Self::default() })
    }

    pub fn keeping_outcomes(self) -> Self {
        Self { outcomes: Some(Vec::new()), ..self }
    }

    pub fn outcomes(&self) -> &[Outcome] {
        self.outcomes.as_deref().unwrap_or_default()
    }

    /// Writes the JUnit report, and returns the status of the run.
    pub fn close(&mut self) -> Status {
        if let Some(Err(error)) = self.junit.take().map(|mut junit| junit.write()) {
            self.fail(error);
        }
        self.status
    }

    fn fail(&mut self, error: anyhow::Error) {
        self.tell(&self.stderr.error(Failure::from(error)));
        self.status = Status::BadInput;
    }

    /// Writes to stderr, after all that is due on stdout: the two may be one terminal.
    pub fn tell(&mut self, text: &str) {
        self.flush();
        self.clear_progress();
        console::tell(text);
    }

    pub fn answered(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub fn summary(&self) -> String {
        let [valid, invalid, unknown, errors] = self.counts;
        let certified = self.certified.map(|count| format!(" ({count} certified)")).unwrap_or_default();
        let mut parts = vec![format!("{valid} valid{certified}"), format!("{invalid} invalid")];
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
        self.tell(&format!("interrupted after {}\n", counted(self.answered(), "answer")));
        if let Some(junit) = &mut self.junit {
            junit.add(Case::interruption());
        }
        self.close();
    }

    pub(super) fn show_progress(&mut self, progress: &Progress, elapsed: Duration) {
        if elapsed < LONG_WORK {
            return;
        }
        let line = progress.line(elapsed, self.answered());
        if self.progress.as_ref() != Some(&line) {
            console::tell(&format!("{ERASE}{CLIP}{line}{WRAP}"));
            self.progress = Some(line);
        }
    }

    pub fn clear_progress(&mut self) {
        if self.progress.is_some() {
            self.erase_line();
        }
    }

    pub fn erase_line(&mut self) {
        self.progress = None;
        console::tell(ERASE);
    }
}

impl Printer for Output {
    type Report = Report;

    fn print(&mut self, report: Report, stdout: &[u8]) {
        self.counts[report.outcome as usize] += 1;
        self.unexpected += u64::from(report.is_unexpected);
        self.status = self.status.max(report.status());
        if let Some(outcomes) = &mut self.outcomes {
            outcomes.push(report.outcome);
        }
        if let Some((junit, case)) = self.junit.as_mut().zip(report.case) {
            junit.add(*case);
        }
        if let Some(is_certified) = report.certified {
            *self.certified.get_or_insert(0) += u64::from(is_certified);
        }
        if let Some(Err(error)) = self.coq.as_mut().zip(report.theorem).map(|(coq, theorem)| coq.add(&theorem)) {
            self.coq = None;
            self.fail(error);
        }
        if !report.preface.is_empty() {
            self.tell(&report.preface);
        }
        self.buffer.extend_from_slice(stdout);
        for (file, warning) in report.habits {
            if self.habits.insert(file) {
                self.tell(&warning);
            }
        }
        if !report.stderr.is_empty() {
            self.tell(&report.stderr);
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
