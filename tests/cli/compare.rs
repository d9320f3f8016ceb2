//! Memory models on the command line: `compare`, `check` on .cat and .kat files, and `theory`.

use crate::{Folder, Run, loopka};

const MODELS: [(&str, &str); 9] = [
    ("m/strong.cat", "acyclic po | rf | co | fr as order"),
    ("m/weak.cat", "\nacyclic po | rf as causality\nacyclic co | rf as flow"),
    ("m/same.cat", "irreflexive (fr | co | rf | po)+ as order"),
    ("other/strong.cat", "acyclic po | rf as causality"),
    ("no-reads.cat", "empty R as silent"),
    ("lib/shared.cat", "let com = rf | co | fr"),
    ("switch.cat", "include \"shared.cat\"\nlet r = if \"all\" then com else rf\nacyclic po | r"),
    ("odd.cat", "acyclic po | rf | (po & mystery)"),
    ("laws/a.kat", "assert po ; po <= po\nassert po <= rf"),
];

fn run(arguments: &str) -> Run {
    Folder::with(&MODELS).run(&arguments.split(' ').collect::<Vec<_>>(), "")
}

#[track_caller]
fn concludes(arguments: &str, status: i32, conclusion: &str) {
    let run = run(&format!("compare {arguments}"));
    assert_eq!((run.status, run.stdout.lines().last()), (status, Some(conclusion)), "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_comparison_ends_with_its_conclusion_and_succeeds_only_for_equivalence() {
    concludes("m/strong.cat m/same.cat", 0, "strong.cat and same.cat are equivalent");
    concludes("m/strong.cat m/weak.cat", 1, "strong.cat is strictly stronger than weak.cat");
    concludes("m/weak.cat m/strong.cat --expect any", 0, "strong.cat is strictly stronger than weak.cat");
    concludes("m/strong.cat other/strong.cat", 1, "m/strong.cat is strictly stronger than other/strong.cat");
    concludes("--implies m/strong.cat m/weak.cat", 0, "strong.cat implies weak.cat");
    concludes("--implies m/weak.cat m/strong.cat", 1, "weak.cat does not imply strong.cat");
    concludes("--implies m/weak.cat m/strong.cat --effort 0", 3, "it is unknown whether weak.cat implies strong.cat");
}

#[test]
fn each_axiom_is_named_under_its_question() {
    let text = run("compare m/strong.cat m/weak.cat").stdout;
    let lines: Vec<_> = text.lines().filter(|line| !line.starts_with(' ')).collect();
    let starts = [
        "Does strong.cat imply weak.cat?",
        "m/weak.cat:2: valid: ",
        "m/weak.cat:3: valid: ",
        "Does weak.cat imply strong.cat?",
        "m/strong.cat:1: invalid: ",
        "strong.cat is",
    ];
    assert!(
        lines.len() == starts.len() && lines.iter().zip(starts).all(|(line, start)| line.starts_with(start)),
        "{text}"
    );
    assert!(text.contains("thread") && !text.contains("expected"), "{text}");
    assert!(run("compare --implies m/same.cat m/strong.cat").stdout.starts_with("m/strong.cat:1: valid: "));
    assert_eq!(run("compare m/strong.cat m/weak.cat --jobs 1").stdout, text);
}

#[test]
fn in_json_every_line_is_a_verdict_and_the_conclusion_is_on_stderr() {
    let both = run("compare --json m/strong.cat m/weak.cat");
    assert_eq!(both.column("verdict"), ["valid", "valid", "invalid"]);
    assert_eq!(both.column("premise"), ["m/strong.cat", "m/strong.cat", "m/weak.cat"]);
    assert!(both.json()[2]["counter_model"]["edges"].is_array());
    assert_eq!(both.stderr.lines().skip(1).collect::<Vec<_>>(), ["strong.cat is strictly stronger than weak.cat"]);
    let quiet = run("compare --quiet m/strong.cat m/weak.cat");
    assert_eq!((quiet.status, &*quiet.stdout, &*quiet.stderr), (1, "", ""));
}

#[test]
fn a_comparison_is_drawn_and_reported_like_any_batch() {
    let folder = Folder::with(&MODELS);
    folder.run(&["compare", "m/strong.cat", "m/weak.cat", "--draw", "e.svg", "--junit", "r.xml"], "");
    assert!(folder.read("e-3.svg").contains("order"));
    let xml = folder.read("r.xml");
    assert!(xml.contains(r#"<testsuite name="assuming m/strong.cat" tests="2""#) && xml.contains("<failure"), "{xml}");
    folder.run(&["compare", "--implies", "m/weak.cat", "m/strong.cat", "--draw", "e.dot"], "");
    assert!(folder.read("e.dot").starts_with("digraph"));
}

#[test]
fn the_options_reach_the_reader() {
    let status = |arguments: &str| run(&format!("compare --implies {arguments}")).status;
    assert_eq!(status("m/weak.cat m/strong.cat --given m/same.cat"), 0);
    assert_eq!(status("switch.cat m/strong.cat"), 2);
    assert_eq!(status("switch.cat m/strong.cat -I lib"), 1);
    assert_eq!(status("switch.cat m/strong.cat -I lib --variant x,all"), 0);
}

#[test]
fn the_printed_theory_can_be_changed_and_put_back() {
    let theory = loopka(&["theory"], "").stdout;
    assert!(loopka(&["theory", "prelude.cat"], "").stdout.contains("po-loc"));
    loopka(&["theory", "none"], "").refused("executions.cat");
    for (addition, status) in [("", 1), ("\nempty R", 0)] {
        let folder = Folder::with(&[&MODELS[..], &[("mine.cat", &*(theory.clone() + addition))]].concat());
        let run = folder.run(&["compare", "--implies", "--theory", "mine.cat", "m/weak.cat", "no-reads.cat"], "");
        assert_eq!(run.status, status, "{}", run.stderr);
    }
}

#[test]
fn undefined_names_are_listed_once() {
    assert_eq!(
        run("compare odd.cat other/strong.cat").stderr,
        "note: theory textbook: no model chooses co or has a .bell file, as models for herd do\n\
         note: read as arbitrary sets or relations: mystery\n"
    );
}

#[test]
fn a_model_that_cannot_be_read_is_one_error_and_no_conclusion() {
    let missing = run("compare --json m/strong.cat gone.cat");
    missing.refused("no such file");
    assert!(missing.column("verdict") == ["error"] && !missing.stderr.contains("strong.cat"));
    run("compare m/strong.cat laws/a.kat").refused("a .cat file is needed");
    run("compare m/strong.cat laws.lka").refused("use `loopka check`");
}

#[test]
fn check_decides_the_assertions_of_a_model() {
    for arguments in ["check --json laws/a.kat", "check --json laws"] {
        assert_eq!(run(arguments).column("verdict"), ["valid", "invalid"]);
    }
    let folder = Folder::with(&[("a.cat", "acyclic po | rf\nassert irreflexive po; rf")]);
    assert!(folder.run(&["check", "a.cat"], "").stdout.starts_with("a.cat:2: valid: "));
    run("check m/strong.cat").refused("`loopka compare`");
    assert!(run("check m/strong.cat laws").stderr.contains("`--given`"));
}

#[test]
fn claims_that_do_not_heed_given_say_so() {
    assert!(run("check --given no-reads.cat R<=0").stderr.starts_with("warning: `--given` is for .cat and .kat"));
}
