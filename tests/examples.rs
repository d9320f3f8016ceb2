//! Runs everything in `examples/`.

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;

#[path = "../examples/library.rs"]
mod library;

const LOOPKA: &str = env!("CARGO_BIN_EXE_loopka");

fn examples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")
}

#[test]
fn every_claim_gets_its_label_without_a_warning() {
    let paths = fs::read_dir(examples()).unwrap().map(|entry| entry.unwrap().path());
    let files: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "lka")).collect();
    assert!(files.len() >= 6);
    for file in files {
        let run = Command::new(LOOPKA).args(["check", "--json"]).arg(&file).assert().success();
        let output = run.get_output();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(!stderr.contains("warning"), "{stderr}");

        let text = fs::read_to_string(&file).unwrap();
        let labels = text.lines().filter_map(|line| Some(line.split_once(':')?.0));
        let labels: Vec<_> = labels.filter(|label| ["valid", "invalid"].contains(label)).collect();
        let answers = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
        let verdicts: Vec<_> = answers.map(|answer| answer.unwrap()["verdict"].clone()).collect();
        assert_eq!(verdicts, labels, "{}", file.display());
    }
}

#[test]
#[cfg(unix)]
fn the_ci_script_passes() {
    let report = tempfile::NamedTempFile::new().unwrap();
    let mut script = Command::new("sh");
    let run =
        script.arg(examples().join("ci.sh")).env("LOOPKA", LOOPKA).env("REPORT", report.path()).assert().success();
    assert!(String::from_utf8_lossy(&run.get_output().stdout).contains("hoare.lka:"), "each claim is named");
    assert!(fs::read_to_string(report.path()).unwrap().contains("<testcase "));
    assert!(run.get_output().stdout.ends_with(b"composition does not commute\n"));
}

#[test]
fn the_library_example_passes_its_assertions() {
    library::main().unwrap();
}
