//! The command line, as users and their scripts see it.

mod certify;
mod check;
mod ci;
mod compare;
mod draw;
mod eval;
#[cfg(unix)]
mod prompt;
#[path = "../support/run.rs"]
mod run;
#[cfg(unix)]
mod streams;
mod verify;

use std::fs;

use assert_cmd::Command;
use run::{Folder, Run};

const LOOPKA: &str = env!("CARGO_BIN_EXE_loopka");

/// A valid claim that no limit of these tests lets the engine finish: all 2^40 subsets of the last 40 letters differ.
const ENDLESS: &str = "(a + b)* <= (a + b)* a (a + b)^40 + (a + b)* b (a + b)^39 (a + b) + (1 + a + b)^40";

/// Keeps a shortcut from finishing [`ENDLESS`].
const PLAIN: [&str; 2] = ["--disable", "all"];

impl Run {
    #[track_caller]
    fn refused(&self, words: &str) {
        assert!(self.stderr.contains(words), "no {words:?} in {:?}", self.stderr);
        assert_eq!(self.status, 2);
    }
}

impl Folder {
    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path()).unwrap();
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

#[test]
fn an_input_in_place_of_a_command_is_shown_the_command() {
    loopka(&["a' <= a", "--json"], "").refused(r"`loopka check 'a'\'' <= a' --json`");
    loopka(&["laws.lka"], "").refused("`loopka check laws.lka`");
    loopka(&["sc.cat", "tso.cat"], "").refused("`loopka compare sc.cat tso.cat`");
    loopka(&["chek"], "").refused("similar subcommand exists: 'check'");
}

#[test]
fn the_choice_of_colour_reaches_every_error() {
    for arguments in
        [&["check", "--bad"][..], &["chek"], &["a <= a"], &["eval", "gone.json", "a"], &["compile", "a = a"]]
    {
        let is_coloured = |choice: &[&str], variable| {
            let mut command = Command::new(LOOPKA);
            command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env(variable, "1");
            command.args(arguments).args(choice).assert().code(2).get_output().stderr.contains(&0x1b)
        };
        assert!(is_coloured(&["--color", "always"], "NO_COLOR") && is_coloured(&[], "CLICOLOR_FORCE"), "{arguments:?}");
        assert!(!is_coloured(&["--color=never"], "CLICOLOR_FORCE") && !is_coloured(&[], "CLICOLOR"), "{arguments:?}");
    }
}

#[test]
fn compile_tells_a_file_from_a_claim_as_check_does() {
    let folder = Folder::with(&[("claim", "a <= b.cat")]);
    for argument in ["claim", "a <= b.cat"] {
        assert_eq!(folder.run(&["compile", "--format", "dot", argument], "").status, 0);
    }
    folder.run(&["compile", "laws.txt"], "").refused("no such file");
    folder.run(&["compile", "sc.cat"], "").refused("no memory models");
}
