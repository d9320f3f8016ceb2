//! Interleaved runs of several tools on the same work. No time counts unless the verdict was right.

use std::cell::{Cell, RefCell};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::Arguments;
use crate::launcher::{Launcher, Request};

/// A tool is not run again on the same work once it has taken this long on it.
const BUDGET: Duration = Duration::from_secs(3);

const OUTPUT: &str = "stdout";

/// How a process shows that it reached the right verdict.
#[derive(Clone, Copy, Debug)]
pub enum Expect {
    Exit(i32),
    /// One of two exit statuses. The output is kept for [`Bench::last_output`].
    Either(i32, i32),
    Line(&'static str),
    Text(&'static str),
    /// The first text, and not the second.
    Only(&'static str, &'static str),
}

#[derive(Clone)]
pub struct Process {
    program: PathBuf,
    arguments: Vec<String>,
    directory: Option<PathBuf>,
    stdin: Option<PathBuf>,
    expect: Expect,
}

impl Process {
    pub fn new(program: &Path, arguments: &[&str], expect: Expect) -> Self {
        let arguments = arguments.iter().map(|&argument| argument.to_owned()).collect();
        Self { program: program.to_owned(), arguments, directory: None, stdin: None, expect }
    }

    pub fn reading(self, file: &str) -> Self {
        Self { stdin: Some(file.into()), ..self }
    }

    pub fn within(self, directory: &Path) -> Self {
        Self { directory: Some(directory.to_owned()), ..self }
    }

    pub fn expecting(self, expect: Expect) -> Self {
        Self { expect, ..self }
    }

    pub fn with(mut self, options: &[&str]) -> Self {
        self.arguments.extend(options.iter().map(|&option| option.to_owned()));
        self
    }

    pub fn by(self, program: &Path) -> Self {
        Self { program: program.to_owned(), ..self }
    }
}

/// One way for a tool to do the work. The processes run in turn, and their times add up.
pub struct Job {
    pub configuration: &'static str,
    pub processes: Vec<Process>,
}

/// A tool's configurations. Each is tried once, and the fastest is kept.
pub type Contender = Vec<Job>;

pub fn only(processes: impl IntoIterator<Item = Process>) -> Contender {
    vec![Job { configuration: "", processes: processes.into_iter().collect() }]
}

#[derive(Clone)]
pub enum Outcome {
    Finished(Runs),
    /// With the limit, in seconds.
    TimedOut(f64),
    /// A wrong verdict, no verdict or a crash.
    Failed,
}

#[derive(Clone)]
pub struct Runs {
    pub configuration: &'static str,
    /// By round.
    seconds: Vec<f64>,
    pub peak_bytes: u64,
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

impl Runs {
    pub fn seconds(&self) -> f64 {
        median(self.seconds.clone())
    }

    /// The median over the rounds in which both ran.
    pub fn ratio_to(&self, other: &Self) -> f64 {
        median(self.seconds.iter().zip(&other.seconds).map(|(own, others)| own / others).collect())
    }
}

impl Outcome {
    pub fn runs(&self) -> Option<&Runs> {
        if let Self::Finished(runs) = self { Some(runs) } else { None }
    }

    pub fn seconds_at_least(&self) -> f64 {
        match self {
            Self::Finished(runs) => runs.seconds(),
            Self::TimedOut(limit) => *limit,
            Self::Failed => f64::INFINITY,
        }
    }

    /// Of several pieces of work: their times add up, and the largest peak counts.
    pub fn sum<'a>(outcomes: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let seconds: f64 = outcomes.clone().map(Self::seconds_at_least).sum();
        let peaks: Option<Vec<_>> = outcomes.map(|outcome| Some(outcome.runs()?.peak_bytes)).collect();
        match peaks.map(|peaks| peaks.into_iter().max().unwrap_or(0)) {
            Some(peak_bytes) => Self::Finished(Runs { configuration: "", seconds: vec![seconds], peak_bytes }),
            None if seconds.is_finite() => Self::TimedOut(seconds),
            None => Self::Failed,
        }
    }
}

pub struct Bench<'a> {
    pub arguments: &'a Arguments,
    launcher: RefCell<Launcher>,
    scratch: TempDir,
    saw_a_failure: Cell<bool>,
}

/// How often and how long the tools may run.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub rounds: u32,
    /// For each tool, over all rounds.
    pub budget: Duration,
    /// For each process.
    pub limit: Duration,
}

impl<'a> Bench<'a> {
    pub fn new(arguments: &'a Arguments) -> Result<Self> {
        let launcher = Launcher::start()?.into();
        Ok(Self { arguments, launcher, scratch: TempDir::new()?, saw_a_failure: false.into() })
    }

    pub fn saw_a_failure(&self) -> bool {
        self.saw_a_failure.get()
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// Of the last process whose output was needed.
    pub fn last_output(&self) -> Result<String> {
        Ok(fs::read_to_string(self.scratch().join(OUTPUT))?)
    }

    /// Writes a scratch file, and returns its path.
    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<String> {
        let path = self.scratch.path().join(name);
        fs::write(&path, contents)?;
        Ok(path.to_str().context("the temporary directory's name is not Unicode")?.to_owned())
    }

    /// `loopka check` on one job. It exits with 0 only if every verdict matches its label.
    pub fn check(&self, inputs: &[&str]) -> Process {
        Process::new(&self.arguments.loopka, &[&["check", "--jobs", "1"], inputs].concat(), Expect::Exit(0))
    }

    pub fn allowance(&self) -> Allowance {
        let limit = Duration::from_secs(self.arguments.timeout.into());
        Allowance { rounds: self.arguments.runs, budget: BUDGET, limit }
    }

    /// One outcome for each contender. They take turns, so that a change in the machine's speed affects them alike.
    pub fn race(&self, contenders: &[Contender], allowance: Allowance) -> Result<Vec<Outcome>> {
        let first_round = contenders.iter().map(|jobs| self.fastest(jobs, allowance.limit));
        let mut standings: Vec<_> = first_round.collect::<Result<_>>()?;
        for _ in 1..allowance.rounds {
            for (job, outcome) in &mut standings {
                if let Outcome::Finished(runs) = outcome
                    && runs.seconds.iter().sum::<f64>() < allowance.budget.as_secs_f64()
                {
                    match self.run(job, allowance.limit)? {
                        Outcome::Finished(again) => {
                            runs.seconds.extend(again.seconds);
                            runs.peak_bytes = runs.peak_bytes.max(again.peak_bytes);
                        }
                        other => *outcome = other,
                    }
                }
            }
        }
        Ok(standings.into_iter().map(|(_, outcome)| outcome).collect())
    }

    /// In seconds. `None` if the process was stopped or its verdict was wrong.
    pub fn time(&self, process: Process, limit: Duration) -> Result<Option<f64>> {
        Ok(self.run(&only([process])[0], limit)?.runs().map(Runs::seconds))
    }

    fn fastest<'j>(&self, jobs: &'j [Job], limit: Duration) -> Result<(&'j Job, Outcome)> {
        let mut best = (&jobs[0], self.run(&jobs[0], limit)?);
        for job in &jobs[1..] {
            let record = best.1.runs().map_or(limit, |runs| Duration::from_secs_f64(runs.seconds()));
            if let outcome @ Outcome::Finished(_) = self.run(job, record)? {
                best = (job, outcome);
            }
        }
        Ok(best)
    }

    fn run(&self, job: &Job, limit: Duration) -> Result<Outcome> {
        let (mut seconds, mut peak_bytes) = (0.0, 0);
        let output = self.scratch.path().join(OUTPUT);
        for Process { program, arguments, directory, stdin, expect } in job.processes.iter().cloned() {
            let stdout = (!matches!(expect, Expect::Exit(_))).then(|| output.clone());
            let request = Request { program, arguments, directory, stdin, stdout, limit };
            let report = self.launcher.borrow_mut().run(&request)?;
            if report.elapsed >= limit {
                return Ok(Outcome::TimedOut(limit.as_secs_f64()));
            }
            let is_right = match expect {
                Expect::Exit(code) => report.exit_code == Some(code),
                Expect::Either(one, other) => report.exit_code.is_some_and(|code| code == one || code == other),
                Expect::Line(line) => self.last_output()?.lines().any(|printed| printed == line),
                Expect::Text(text) => self.last_output()?.contains(text),
                Expect::Only(text, other) => {
                    self.last_output().map(|all| all.contains(text) && !all.contains(other))?
                }
            };
            if !is_right {
                let command = format!("{} {}", request.program.display(), request.arguments.join(" "));
                eprintln!("expected {expect:?}, got exit status {:?}: {command:.300}", report.exit_code);
                self.saw_a_failure.set(true);
                return Ok(Outcome::Failed);
            }
            seconds += report.elapsed.as_secs_f64();
            peak_bytes = peak_bytes.max(report.peak_bytes);
        }
        Ok(Outcome::Finished(Runs { configuration: job.configuration, seconds: vec![seconds], peak_bytes }))
    }
}
