//! The command line, as users and their scripts see it.

mod check;
mod draw;
mod eval;
#[cfg(unix)]
mod streams;

use std::fs;

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

const LOOPKA: &str = env!("CARGO_BIN_EXE_loopka");

/// A valid claim that no limit of these tests lets the engine finish: all 2^40 subsets of the last 40 letters differ.
const ENDLESS: &str = "(a + b)* <= (a + b)* a (a + b)^40 + (a + b)* b (a + b)^39 (a + b) + (1 + a + b)^40";

/// Keeps a shortcut from finishing [`ENDLESS`].
const PLAIN: [&str; 2] = ["--disable", "all"];

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect("each line is JSON")).collect()
    }

    /// One field of each JSON line.
    fn column(&self, field: &str) -> Vec<Value> {
        self.json().iter().map(|line| line[field].clone()).collect()
    }

    #[track_caller]
    fn refused(&self, words: &str) {
        assert!(self.stderr.contains(words), "no {words:?} in {:?}", self.stderr);
        assert_eq!(self.status, 2);
    }
}

/// A directory to run in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| fs::write(folder.0.path().join(name), text).unwrap());
        folder
    }

    fn run(&self, arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
        let mut command = Command::new(LOOPKA);
        command.current_dir(self.0.path()).env_remove("CLICOLOR_FORCE").args(arguments).write_stdin(input);
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Run {
            status: output.status.code().expect("no signal"),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

fn loopka(arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
    Folder::with(&[]).run(arguments, input)
}

#[test]
fn help_shows_examples() {
    for arguments in [&["--help"][..], &["check", "--help"], &["check", "-h"], &["eval", "--help"]] {
        let run = loopka(arguments, "");
        assert!(run.status == 0 && run.stdout.contains("Examples:\n"), "{arguments:?}");
    }
    loopka(&[], "").refused("Usage:");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let run = loopka(&["completions", shell], "");
        assert!(run.status == 0 && run.stdout.contains("max-memory"), "{shell}");
    }
    loopka(&["completions", "cmd"], "").refused("possible values");
}
