//! `--junit`: a test suite for each file, and a test case for each claim or error.

use std::fs::File;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::answer::{Answer, Layout, on_one_line};
use crate::cli::console::Colour;

pub(in crate::cli) struct Case {
    suite: String,
    case: TestCase,
}

impl Case {
    pub(super) fn new(answer: &Answer) -> Self {
        let verdict = answer.verdict.name();
        // An unknown or a missing certificate fails the run, so the report may not pass it over as skipped.
        let failure = answer.surprise().map(|surprise| (NonSuccessKind::Failure, format!("{verdict}, but {surprise}")));
        let fault = failure.or_else(|| answer.reason.map(|why| (NonSuccessKind::Error, on_one_line(why))));
        let status = fault.map_or_else(TestCaseStatus::success, |(kind, message)| {
            let mut status = TestCaseStatus::non_success(kind);
            let description = answer.text(Layout::Full, Colour(false)).to_string();
            status.set_type(verdict).set_message(for_xml(&message)).set_description(for_xml(&description));
            status
        });
        let name = format!("{}:{}: {}", answer.file, answer.line, answer.short_claim());
        let mut case = TestCase::new(for_xml(name.trim_end()), status);
        let suite = for_xml(&answer.premise.map_or(answer.file.to_owned(), |premise| format!("assuming {premise}")));
        case.set_classname(&suite);
        if !answer.warnings.is_empty() {
            case.set_system_err(for_xml(&answer.warnings.join("\n")));
        }
        if let Some(assumed) = answer.assumed {
            case.add_property(("theory", &*for_xml(&assumed.theory)));
            case.set_system_out(for_xml(&assumed.lines(|_| true).join("\n")));
        }
        case.time = answer.stats.as_ref().map(|cost| cost.time);
        Self { suite, case }
    }

    /// Keeps the report of half a run from passing for a success.
    pub(super) fn interruption() -> Self {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_type("interrupted").set_message("the run was interrupted, and some claims may be missing");
        Self { suite: "loopka".into(), case: TestCase::new("the end of the run", status) }
    }
}

/// XML has no way to write these characters, and the crate would drop some of them with their neighbours.
fn for_xml(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' || matches!(c, '\u{FFFE}' | '\u{FFFF}'), "\u{FFFD}")
}

pub(super) struct Junit {
    path: PathBuf,
    file: File,
    is_regular: bool,
    suites: Vec<TestSuite>,
}

impl Junit {
    /// Fails now, not after a long run. Until the end, a regular file says that the run was interrupted, so even a run
    /// that is killed leaves a report that fails.
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        let file = File::create(path).with_context(|| unwritable(path))?;
        let is_regular = file.metadata().is_ok_and(|kind| kind.is_file());
        let mut junit = Self { path: path.to_owned(), file, is_regular, suites: Vec::new() };
        if is_regular {
            junit.add(Case::interruption());
            junit.write()?;
        }
        Ok(junit)
    }

    pub fn add(&mut self, Case { suite, case }: Case) {
        if self.suites.last().is_none_or(|last| last.name.as_str() != suite) {
            self.suites.push(TestSuite::new(suite));
        }
        self.suites.last_mut().expect("there is a suite").add_test_case(case);
    }

    /// Takes the cases so far, and writes them in place of any earlier ones.
    pub fn write(&mut self) -> anyhow::Result<()> {
        let mut report = Report::new("loopka");
        report.add_test_suites(std::mem::take(&mut self.suites));
        let text = report.to_string().with_context(|| unwritable(&self.path))?;
        let emptied = if self.is_regular { self.file.set_len(0).and_then(|()| self.file.rewind()) } else { Ok(()) };
        emptied.and_then(|()| self.file.write_all(text.as_bytes())).with_context(|| unwritable(&self.path))
    }
}

fn unwritable(path: &Path) -> String {
    format!("cannot write the report `{}`", path.display())
}
