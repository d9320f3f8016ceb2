//! Memory models in `.cat` and `.kat` files, through the command line.

mod cat;
mod edits;
mod executions;
mod herd7;
mod kat;
mod limits;
#[path = "../support/run.rs"]
mod run;
mod theories;

use std::fs;
use std::ops::Deref;

use run::Run;
use serde_json::Value;

impl Run {
    /// `place` is `file:line:column`.
    #[track_caller]
    fn refused(&self, place: &str, words: &str) {
        assert!(self.stderr.contains(words), "no {words:?} in {}", self.stderr);
        assert!(self.stderr.contains(&format!("--> {place}")), "not at {place}: {}", self.stderr);
        assert_eq!(self.status, 2);
    }
}

/// A directory to run in, with the example models.
struct Folder(run::Folder);

impl Deref for Folder {
    type Target = run::Folder;

    fn deref(&self) -> &run::Folder {
        &self.0
    }
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = run::Folder::with(&[]);
        for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models")).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        files.iter().for_each(|(name, text)| folder.write(name, text));
        Self(folder)
    }

    /// The arguments hold no spaces.
    fn run(&self, arguments: &str) -> Run {
        self.run_with(&arguments.split(' ').collect::<Vec<_>>())
    }

    fn run_with(&self, arguments: &[&str]) -> Run {
        self.0.run(arguments, "")
    }

    /// Checks a file in which a line that ends in `// invalid` holds an assertion that fails, and all others hold.
    #[track_caller]
    fn decides(&self, name: &str, options: &str) {
        let text = self.read(name);
        let run = self.run(format!("check --json {name} {options}").trim_end());
        let assertions = (1..).zip(text.lines()).filter(|(_, line)| line.contains("assert "));
        let verdict = |line: &str| if line.ends_with("// invalid") { "invalid" } else { "valid" };
        let expected: Vec<_> = assertions.map(|(number, line)| format!("{number} {}", verdict(line))).collect();
        let answer = |answer: &Value| format!("{} {}", answer["line"], answer["verdict"].as_str().unwrap());
        assert_eq!(run.json().iter().map(answer).collect::<Vec<_>>(), expected, "{}", run.stderr);
    }
}

/// `loopka check` on one file.
fn check(name: &str, text: &str) -> Run {
    Folder::with(&[(name, text)]).run(&format!("check {name}"))
}

#[track_caller]
fn decides(name: &str, text: &str) {
    Folder::with(&[(name, text)]).decides(name, "");
}
