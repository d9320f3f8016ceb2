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

/// How a process shows that it reached the right verdict.
#[derive(Clone, Copy, Debug)]
pub enum Expect {
    Exit(i32),
    Line(&'static str),
    Text(&'static str),
}

pub struct Process {
    program: PathBuf,
    arguments: Vec<String>,
    stdin: Option<PathBuf>,
    expect: Expect,
}

impl Process {
    pub fn new(program: &Path, arguments: &[&str], expect: Expect) -> Self {
        let arguments = arguments.iter().map(|&argument| argument.to_owned()).collect();
        Self { program: program.to_owned(), arguments, stdin: None, expect }
    }

    pub fn reading(self, file: &str) -> Self {
        Self { stdin: Some(file.into()), ..self }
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

fn median(mut values: Vec<f64>) -> f64 {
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
        let output = self.scratch.path().join("stdout");
        for Process { program, arguments, stdin, expect } in &job.processes {
            let stdout = (!matches!(expect, Expect::Exit(_))).then(|| output.clone());
            let request =
                Request { program: program.clone(), arguments: arguments.clone(), stdin: stdin.clone(), stdout, limit };
            let report = self.launcher.borrow_mut().run(&request)?;
            if report.elapsed >= limit {
                return Ok(Outcome::TimedOut(limit.as_secs_f64()));
            }
            let is_right = match *expect {
                Expect::Exit(code) => report.exit_code == Some(code),
                Expect::Line(line) => fs::read_to_string(&output)?.lines().any(|printed| printed == line),
                Expect::Text(text) => fs::read_to_string(&output)?.contains(text),
            };
            if !is_right {
                let command = format!("{} {}", program.display(), arguments.join(" "));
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
