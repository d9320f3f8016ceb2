//! Imports follow the pipeline in one direction.

use std::path::{Path, PathBuf};

const PIPELINE: &[&str] = &[
    "verify",
    "written",
    "effort",
    "bits",
    "grouped",
    "union_find",
    "syntax",
    "term",
    "statement",
    "memory",
    "model",
    "view",
    "automaton",
    "afa",
    "inclusion",
    "ground",
    "theory",
    "check",
    "certify",
    "coq",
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

#[test]
fn the_checker_stands_alone_and_is_short() {
    let files = sources(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/verify"));
    let mut lines = 0;
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        // From the root of the module, one `super` is the crate.
        let parent = if file.ends_with("mod.rs") { "super::" } else { "super::super" };
        for way_out in ["crate::", "loopka::", parent, "include!", "#[path"] {
            assert!(!text.contains(way_out), "{} has `{way_out}`", file.display());
        }
        lines += text.lines().count();
    }
    assert!(lines < 1000, "the checker has {lines} lines");
}
