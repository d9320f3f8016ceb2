//! Imports follow the pipeline in one direction.

use std::path::{Path, PathBuf};

const PIPELINE: &[&str] = &[
    "verify",
    "coq",
    "effort",
    "bits",
    "grouped",
    "union_find",
    "syntax",
    "term",
    "statement",
    "memory",
    "model",
    "automaton",
    "afa",
    "inclusion",
    "ground",
    "theory",
    "certify",
    "check",
    "cli",
];

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn no_stage_imports_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (place, stage) in PIPELINE.iter().enumerate() {
        for file in sources(root.join(stage)).into_iter().filter(|file| file.exists() && !file.ends_with("tests.rs")) {
            let text = std::fs::read_to_string(&file).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for later in &PIPELINE[place + 1..] {
                assert!(!product.contains(&format!("crate::{later}::")), "{} imports {later}", file.display());
            }
        }
    }
}
