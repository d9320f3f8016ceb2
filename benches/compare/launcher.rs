//! Runs one process and reports its time and peak memory.
//!
//! A child's peak resident set is never reported below that of its parent. So children are started by a second copy of
//! this program, which generates no input and stays small.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, mem, thread};

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};

const MARKER: &str = "--launcher";
const BYTES_IN_A_UNIT_OF_MAXRSS: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    pub directory: Option<PathBuf>,
    pub stdin: Option<PathBuf>,
    pub stdout: Option<PathBuf>,
    pub limit: Duration,
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub elapsed: Duration,
    pub peak_bytes: u64,
    /// `None` after a signal.
    pub exit_code: Option<i32>,
}

pub struct Launcher(Child);

impl Launcher {
    pub fn start() -> Result<Self> {
        Ok(Self(Command::new(env::current_exe()?).arg(MARKER).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?))
    }

    pub fn run(&mut self, request: &Request) -> Result<Report> {
        let (requests, reports) = self.0.stdin.as_mut().zip(self.0.stdout.as_mut()).context("no pipes")?;
        writeln!(requests, "{}", serde_json::to_string(request)?)?;
        let line = BufReader::new(reports).lines().next().context("the launcher has ended")??;
        let report: Result<Report, String> = serde_json::from_str(&line)?;
        report.map_err(|error| anyhow!("cannot run {}: {error}", request.program.display()))
    }
}

pub fn is_this_process() -> bool {
    env::args_os().nth(1).is_some_and(|argument| argument == MARKER)
}

/// Answers each line of standard input, until it closes.
pub fn serve() -> Result<()> {
    for line in io::stdin().lines() {
        let report = launch(&serde_json::from_str(&line?)?).map_err(|error| error.to_string());
        println!("{}", serde_json::to_string(&report)?);
    }
    Ok(())
}

fn launch(request: &Request) -> io::Result<Report> {
    // A relative path must not follow the process into its directory, and a bare name is looked up.
    let is_bare = request.program.components().count() == 1;
    let mut command =
        Command::new(if is_bare { request.program.clone() } else { std::path::absolute(&request.program)? });
    if let Some(directory) = &request.directory {
        command.current_dir(directory);
    }
    command.args(&request.arguments).stderr(Stdio::null());
    command.stdin(request.stdin.as_ref().map(File::open).transpose()?.map_or(Stdio::null(), Stdio::from));
    command.stdout(request.stdout.as_ref().map(File::create).transpose()?.map_or(Stdio::null(), Stdio::from));
    // Cargo sets this for what it runs, and it would send every child's loader through more directories.
    command.env_remove("LD_LIBRARY_PATH");

    let (watch, watched) = mpsc::channel::<Child>();
    let limit = request.limit;
    let watchdog = thread::spawn(move || match watched.recv() {
        Ok(mut child) if matches!(watched.recv_timeout(limit), Err(RecvTimeoutError::Timeout)) => child.kill(),
        _ => Ok(()),
    });

    let start = Instant::now();
    let child = command.spawn()?;
    let id = child.id();
    watch.send(child).expect("the watchdog waits for a child");
    let (status, peak_bytes) = wait(id)?;
    let elapsed = start.elapsed();
    drop(watch);
    watchdog.join().expect("the watchdog does not panic")?;
    Ok(Report { elapsed, peak_bytes, exit_code: status.code() })
}

/// Like `Child::wait`, with the peak resident set in bytes.
fn wait(id: u32) -> io::Result<(ExitStatus, u64)> {
    let mut status = 0;
    // SAFETY: `rusage` holds only integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { mem::zeroed() };
    // SAFETY: both pointers are to locals that outlive the call.
    if unsafe { libc::wait4(id as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * BYTES_IN_A_UNIT_OF_MAXRSS))
}
