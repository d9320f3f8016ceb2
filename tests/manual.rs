//! Runs the `console` blocks of README.md and docs/*.md, and compares the output.
//!
//! A line that starts with `$ ` is a command for `sh`, and the lines up to the next are its stdout and stderr. There,
//! `...` on a line of its own stands for lines that are left out. The commands of a page share a directory that starts
//! with only `examples` in it, and `$?` is the status of the command before.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

struct Example<'a> {
    line: usize,
    command: String,
    output: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let mut examples: Vec<Example> = Vec::new();
    let mut in_block = false;
    for (line, text) in (1..).zip(page.lines()) {
        if text.starts_with("```") {
            in_block = text == "```console";
        } else if in_block && let Some(command) = text.strip_prefix("$ ") {
            examples.push(Example { line, command: command.to_owned(), output: Vec::new() });
        } else if in_block {
            let example = examples.last_mut().expect("a console block starts with a command");
            if example.command.ends_with('\\') {
                example.command += &format!("\n{text}");
            } else {
                example.output.push(text);
            }
        }
    }
    examples
}

fn lines_match(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|skipped| lines_match(rest, &lines[skipped..])),
        ([pattern, patterns @ ..], [line, lines @ ..]) => {
            pattern.trim_end() == line.trim_end() && lines_match(patterns, lines)
        }
        _ => patterns.iter().chain(lines).all(|line| line.is_empty()),
    }
}

/// How many examples the page has, and a message for each that is wrong.
fn run_page(root: &Path, page: &Path) -> (usize, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root.join("examples"), folder.path().join("examples")).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_loopka")).parent().unwrap().to_owned();
    let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let text = fs::read_to_string(page).unwrap();
    let examples = examples(&text);
    let (mut status, mut faults) = (0, Vec::new());
    for Example { line, command, output } in &examples {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("exec 2>&1; (exit {status}); {command}")).current_dir(folder.path());
        let run = shell.env("PATH", &path).env("NO_COLOR", "1").stdin(Stdio::null()).output().unwrap();
        status = run.status.code().expect("no signal");
        let printed = String::from_utf8(run.stdout).unwrap();
        if !lines_match(output, &printed.lines().collect::<Vec<_>>()) {
            faults.push(format!("{}:{line}: the output is\n$ {command}\n{printed}", page.display()));
        }
    }
    (examples.len(), faults)
}

#[test]
fn the_examples_of_the_manual_print_what_it_shows() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = [root.to_owned(), root.join("docs")].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let is_page = |path: &PathBuf| {
        path.ends_with("README.md") || path.starts_with(root.join("docs")) && path.extension() == Some("md".as_ref())
    };
    let pages = files.map(|entry| entry.unwrap().path()).filter(is_page);
    let (counts, faults): (Vec<_>, Vec<_>) = pages.map(|page| run_page(root, &page)).unzip();
    assert!(counts.iter().sum::<usize>() > 0, "no examples were found");
    assert!(faults.concat().is_empty(), "\n{}", faults.concat().join("\n"));
}

#[test]
fn dots_hide_only_the_lines_in_their_place() {
    assert!(lines_match(&["a b c d", "...", "z"], &["a b c d", "x", "y", "z"]));
    assert!(!lines_match(&["a", "...", "z"], &["a", "z", "y"]));
    assert!(!lines_match(&["a"], &["a", "b"]));
}
