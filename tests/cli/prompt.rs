//! The prompt, on a pseudo-terminal. Each step waits for what the screen shows, never for a time.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::ptr::null_mut;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::{Duration, Instant};

use crate::{ENDLESS, Folder, LOOPKA, PLAIN};

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const BACKSPACE: &str = "\x7f";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    /// What has been shown since the last thing that was waited for.
    unread: Vec<u8>,
}

/// Its master and its slave.
fn pseudo_terminal() -> (File, OwnedFd) {
    let (mut master, mut slave) = (0, 0);
    let mut size = libc::winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are valid or null, and on success both descriptors are new and ours.
    let [master, slave] = unsafe {
        assert_eq!(libc::openpty(&mut master, &mut slave, null_mut(), null_mut(), &raw mut size), 0);
        [master, slave].map(|descriptor| OwnedFd::from_raw_fd(descriptor))
    };
    // Unlike the originals, the copies are closed in the children of other tests.
    (master.try_clone().unwrap().into(), slave.try_clone().unwrap())
}

impl Terminal {
    /// Stdout is the terminal too, unless it is given.
    fn start(folder: &Folder, arguments: &[&str], stdout: Option<File>) -> Self {
        Self::of_kind("xterm", folder, arguments, stdout)
    }

    fn of_kind(kind: &str, folder: &Folder, arguments: &[&str], stdout: Option<File>) -> Self {
        let mut terminal = Self::running(kind, folder, arguments, stdout);
        terminal.wait_for("loopka> ");
        terminal
    }

    fn running(kind: &str, folder: &Folder, arguments: &[&str], stdout: Option<File>) -> Self {
        let (keyboard, slave) = pseudo_terminal();
        let stream = || Stdio::from(slave.try_clone().unwrap());
        let mut command = Command::new(LOOPKA);
        command.arg("check").args(arguments).current_dir(folder.path());
        command.env("TERM", kind).env("NO_COLOR", "1").env("LOOPKA_HISTORY", "history");
        command.stdin(stream()).stdout(stdout.map_or_else(stream, Stdio::from)).stderr(stream());
        // SAFETY: these calls may be made between `fork` and `exec`. They let the terminal's Ctrl-C reach the child.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                let has_failed = libc::setsid() < 0 || libc::ioctl(0, libc::TIOCSCTTY as _, 0) < 0;
                if has_failed { Err(io::Error::last_os_error()) } else { Ok(()) }
            });
        }
        let ((sender, screen), mut display) = (channel(), keyboard.try_clone().unwrap());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Self { child: command.spawn().unwrap(), keyboard, screen, unread: Vec::new() }
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Returns what was shown before it.
    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(start) = self.unread.windows(text.len()).position(|window| window == text.as_bytes()) {
                let shown: Vec<_> = self.unread.drain(..start + text.len()).take(start).collect();
                return String::from_utf8_lossy(&shown).into_owned();
            }
            let Ok(more) = self.screen.recv_timeout(deadline.saturating_duration_since(Instant::now())) else {
                panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread));
            };
            self.unread.extend(more);
        }
    }

    /// Presses the keys and Enter, and returns the answer.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.wait_for("\n");
        self.wait_for("loopka> ")
    }

    #[track_caller]
    fn proves(&mut self, claim: &str) {
        let answer = self.enter(claim);
        assert!(answer.contains("valid") && !answer.contains("invalid"), "{claim}: {answer:?}");
    }

    fn leave(mut self, keys: &str) -> Option<i32> {
        self.press(keys);
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn definitions_outlive_a_bad_let_and_an_interrupted_claim() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(&folder, &PLAIN, None);
    assert!(!terminal.enter("let x = a + b").contains("error"));
    assert!(terminal.enter("let y = x ) c").contains("error"));
    assert!(!terminal.enter(&format!("{UP}{LEFT}{LEFT}{BACKSPACE}+")).contains("error"));

    terminal.press(&format!("{ENDLESS}\r"));
    terminal.wait_for("working: ");
    terminal.press(CTRL_C);
    let answer = terminal.wait_for("loopka> ");
    assert!(answer.contains("unknown") && answer.contains("interrupted"), "{answer:?}");

    terminal.proves("y = a + b + c");
    // Long enough to meet a cancellation that was left standing.
    terminal.proves(&ENDLESS.replace("40", "8").replace("39", "7"));
    assert_eq!(terminal.leave("quit\r"), Some(2), "the bad `let` is remembered");
}

#[test]
fn a_statement_goes_on_until_it_is_complete_or_dropped() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(&folder, &[], None);
    terminal.press("let x = (a +\r");
    terminal.wait_for("...> ");
    terminal.enter("quit)");
    terminal.press("let x = (b +\r");
    terminal.wait_for("...> ");
    terminal.press(CTRL_C);
    terminal.wait_for("loopka> ");
    terminal.proves("x = a + quit");
    terminal.enter("let x = b");
    terminal.proves("x = b");
    assert!(terminal.enter("help").contains("Terms:"));
    assert_eq!(terminal.leave(CTRL_D), Some(0));
}

#[test]
fn no_line_is_lost_if_several_arrive_at_once() {
    let folder = Folder::with(&[]);
    let answers = File::create(folder.path().join("answers")).unwrap();
    let terminal = Terminal::start(&folder, &["--json"], Some(answers));
    assert_eq!(terminal.leave("let x = a\rx <= a\r\x1b[200~b <= b\nc <= x\x1b[201~\rquit\r"), Some(1));
    let verdict = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["verdict"].clone();
    assert_eq!(folder.read("answers").lines().map(verdict).collect::<Vec<_>>(), ["valid", "valid", "invalid"]);
}

#[test]
fn the_history_outlives_the_process() {
    let folder = Folder::with(&[("history", &"a <= b\n".repeat(3000))]);
    let mut first = Terminal::start(&folder, &[], None);
    first.proves("a <= a*");
    first.leave(CTRL_D);
    assert_eq!(folder.read("history").lines().count(), 1001);
    Terminal::start(&folder, &[], None).proves(UP);
}

#[test]
fn a_statement_of_several_lines_is_recalled_as_one() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(&folder, &[], None);
    terminal.press("a <= (a +  # or\r");
    terminal.wait_for("...> ");
    terminal.proves("b)");
    terminal.proves(UP);
    assert_eq!(folder.read("history"), "a <= (a + b)\n");
}

#[test]
fn assumptions_can_be_listed_and_dropped() {
    let folder = Folder::with(&[]);
    let mut terminal = Terminal::start(&folder, &[], None);
    terminal.enter("assume a <= b");
    terminal.enter("assume b <= c");
    terminal.proves("a <= c");
    assert!(terminal.enter("assumptions").contains("2  assume b <= c"));
    assert!(terminal.enter("drop 3").contains("error"));
    assert!(terminal.enter("drop 1").contains("1  assume b <= c"));
    assert!(terminal.enter("a <= c").contains("invalid"));
    terminal.proves("b <= c");
    assert!(terminal.enter("drop all").contains("nothing is assumed"));
    assert!(terminal.enter("b <= c").contains("invalid"));
}

#[test]
fn a_dumb_terminal_keeps_the_prompt_out_of_the_answers_and_obeys_ctrl_c() {
    let folder = Folder::with(&[]);
    let answers = File::create(folder.path().join("answers")).unwrap();
    let mut terminal = Terminal::of_kind("dumb", &folder, &["--json"], Some(answers));
    terminal.press("b <= (a +\r");
    terminal.wait_for("...> ");
    terminal.press(CTRL_C);
    terminal.wait_for("loopka> ");
    terminal.enter("a <= a");
    assert_eq!(terminal.leave(CTRL_D), Some(0));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&folder.read("answers")).unwrap()["claim"], "a <= a");
}

#[test]
fn a_model_that_is_slow_to_read_shows_progress() {
    let folder = Folder::with(&[]);
    let pipe = folder.path().join("slow.cat");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut terminal = Terminal::running("xterm", &folder, &["slow.cat"], None);
    terminal.wait_for("reading slow.cat");
    std::fs::write(pipe, "\"m\"\nassert acyclic po").unwrap();
    terminal.wait_for("valid");
}
