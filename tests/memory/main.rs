//! Memory models in `.cat` and `.kat` files, through the command line.

mod cat;
mod executions;
mod kat;
mod limits;
#[path = "../support/run.rs"]
mod run;

use std::fs;

use assert_cmd::Command;
use run::Run;
use serde_json::Value;
use tempfile::TempDir;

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
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/models")).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The arguments hold no spaces.
    fn run(&self, arguments: &str) -> Run {
        self.run_with(&arguments.split(' ').collect::<Vec<_>>())
    }

    fn run_with(&self, arguments: &[&str]) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_loopka"));
        Run::of(command.args(arguments).current_dir(self.0.path()).env("NO_COLOR", "1").output().unwrap())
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
