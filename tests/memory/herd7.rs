//! Agreement with what herd7 was recorded to say.

use std::collections::HashMap;

use super::Folder;

/// The fields of each case, and its litmus test.
fn cases(file: &str) -> impl Iterator<Item = (HashMap<&str, &str>, &str)> {
    file.split("===\n").skip(1).map(|case| {
        let (head, litmus) = case.split_once("\n\n").unwrap();
        (head.lines().map(|line| line.split_once(": ").unwrap()).collect(), litmus)
    })
}

fn model(statement: &str) -> String {
    format!("\"m\"\ninclude \"cos.cat\"\n{statement}\n")
}

#[test]
fn the_litmus_tests_are_those_that_herd7_has_confirmed() {
    for (case, recorded) in cases(include_str!("herd7/tests.txt")) {
        assert!(["Sometimes Never", "Always Never"].contains(&case["herd7"]), "{case:?}");
        let folder = Folder::with(&[("p.cat", &model(case["premise"])), ("g.cat", &model(case["goal"]))]);
        let run =
            folder.run(&format!("compare --implies --json --litmus t.litmus --arch {} p.cat g.cat", case["arch"]));
        let written = folder.read("t.litmus");
        assert_eq!(run.column("litmus"), [&*written]);
        let lines = written.split_inclusive('\n').filter(|line| !line.starts_with("(*"));
        assert_eq!(lines.collect::<String>(), recorded, "{case:?}: if that is meant, run herd7/record.py");
    }
}

#[test]
fn each_theory_allows_what_herd7_builds_and_the_textbook_does_not() {
    for (case, _) in cases(include_str!("herd7/executions.txt")) {
        assert_eq!(case["herd7"], "Flag", "{case:?}");
        let folder = Folder::with(&[("m.cat", &model(&format!("assert empty {}", case["has"])))]);
        let verdict = |arch| folder.run(&format!("check --json --effort 0.1 --arch {arch} m.cat")).column("verdict");
        assert_eq!(verdict(case["arch"]), ["invalid"], "{case:?}");
        assert!(case["arch"] == "linux" || verdict("textbook") == ["valid"], "{case:?}");
    }
}
