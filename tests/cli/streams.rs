//! `loopka check` as a running process: pipes that stay open or close, and Ctrl-C.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use crate::{ENDLESS, Folder, LOOPKA, PLAIN};

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

/// Killed when dropped.
struct Process(Child);

impl Process {
    fn start(arguments: &[&str]) -> Self {
        let mut command = Command::new(LOOPKA);
        command.arg("check").args(PLAIN).args(arguments);
        // SAFETY: `signal` may be called between `fork` and `exec`. Tests that run as a background job ignore Ctrl-C,
        // and the child would inherit that.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        Self(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    fn send(&mut self, text: &str) {
        self.0.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    fn lines(&mut self) -> Receiver<String> {
        let (sender, receiver) = channel();
        let stdout = BufReader::new(self.0.stdout.take().unwrap());
        thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
        receiver
    }

    fn signal(&self, signal: libc::c_int) {
        let id = libc::pid_t::try_from(self.0.id()).unwrap();
        // SAFETY: `kill` touches no memory, and the id is that of a child that has not been waited for.
        assert_eq!(unsafe { libc::kill(id, signal) }, 0);
    }

    fn stderr(&mut self) -> String {
        let mut text = String::new();
        self.0.stderr.take().unwrap().read_to_string(&mut text).unwrap();
        text
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn an_open_pipe_gets_each_answer_when_its_statement_is_complete() {
    for jobs in ["1", "2"] {
        let mut process = Process::start(&["--jobs", jobs]);
        let lines = process.lines();
        process.send("a <= a\n(b +");
        assert_eq!(lines.recv_timeout(PATIENCE).unwrap(), "-:1: valid: a <= a");
        process.send("\nc) >= c\n# more to come\n");
        assert!(lines.recv_timeout(PATIENCE).unwrap().starts_with("-:2: valid"));
        drop(process.0.stdin.take());
        assert_eq!(process.0.wait().unwrap().code(), Some(0));
    }
}

#[test]
fn a_slow_claim_hides_no_earlier_verdict() {
    for jobs in ["1", "2"] {
        let mut process = Process::start(&["--jobs", jobs, "a <= a", ENDLESS, "b <= b"]);
        assert_eq!(process.lines().recv_timeout(PATIENCE).unwrap(), "<argument 1>:1: valid: a <= a");
        assert!(process.0.try_wait().unwrap().is_none());
    }
}

#[test]
fn ctrl_c_and_sigterm_print_the_verdicts_that_wait_behind_a_slow_claim() {
    [libc::SIGINT, libc::SIGTERM].into_iter().for_each(end_a_batch_with);
}

fn end_a_batch_with(signal: libc::c_int) {
    let folder = Folder::with(&[]);
    let picture = |name| folder.path().join(name);
    let drawn = picture("m.dot");
    let report = picture("report.xml");
    let options = ["--jobs", "2", "--draw", drawn.to_str().unwrap(), "--junit", report.to_str().unwrap()];
    let mut process = Process::start(&[&options[..], &["a <= a", ENDLESS, "b <= b", "a <= b"]].concat());
    let lines = process.lines();
    assert_eq!(lines.recv_timeout(PATIENCE).unwrap(), "<argument 1>:1: valid: a <= a");
    // The free worker draws the fourth claim only after it has answered the third.
    while !picture("m-4.dot").exists() {
        assert!(process.0.try_wait().unwrap().is_none());
        thread::sleep(Duration::from_millis(5));
    }
    process.signal(signal);
    assert_eq!(lines.recv_timeout(PATIENCE).unwrap(), "<argument 3>:1: valid: b <= b");
    assert_eq!(process.0.wait().unwrap().signal(), Some(signal));
    assert!(process.stderr().starts_with("interrupted after"));
    assert!(["b &lt;= b", r#"type="interrupted""#].iter().all(|part| folder.read("report.xml").contains(part)));
}

#[test]
fn a_run_that_is_killed_leaves_a_report_that_fails() {
    let folder = Folder::with(&[]);
    let mut process = Process::start(&["--junit", folder.path().join("report.xml").to_str().unwrap()]);
    let lines = process.lines();
    process.send("a <= a\n");
    lines.recv_timeout(PATIENCE).unwrap();
    drop(process);
    assert!(folder.read("report.xml").contains(r#"errors="1""#));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for jobs in ["1", "2"] {
        let mut process = Process::start(&["--jobs", jobs]);
        drop(process.0.stdout.take());
        let mut stdin = process.0.stdin.take().unwrap();
        while stdin.write_all(b"a <= a\n").is_ok() {}
        assert_eq!((process.0.wait().unwrap().code(), &*process.stderr()), (Some(141), ""));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = Command::new(LOOPKA).args(["check", "a <= a"]).stdout(full).output().unwrap();
    assert!(output.status.code() == Some(2) && output.stderr.starts_with(b"error: cannot write the output"));
}

#[test]
fn an_ignored_ctrl_c_stays_ignored() {
    let mut shell = Command::new("sh");
    shell.args(["-c", "trap '' INT; exec \"$0\" check --disable all --jobs 1", LOOPKA]);
    let mut process = Process(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let lines = process.lines();
    // Only the thread that would catch the signal prints a verdict that waits behind a slow claim, so it is running.
    process.send(&format!("a <= a\n{ENDLESS}\n"));
    assert_eq!(lines.recv_timeout(PATIENCE).unwrap(), "-:1: valid: a <= a");
    if let Ok(status) = std::fs::read_to_string(format!("/proc/{}/status", process.0.id())) {
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
        assert_ne!(u64::from_str_radix(ignored.trim(), 16).unwrap() & 1 << (libc::SIGINT - 1), 0);
    }
    process.signal(libc::SIGINT);
    process.signal(libc::SIGTERM);
    assert_eq!(process.0.wait().unwrap().signal(), Some(libc::SIGTERM));
}
