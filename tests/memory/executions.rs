//! The example models, and the executions that tell them apart.

use super::Folder;

#[test]
fn the_examples_are_ordered_by_strength() {
    let folder = Folder::with(&[]);
    let summary =
        |arguments: &str| folder.run(&format!("compare {arguments}")).stdout.lines().last().unwrap().to_owned();
    assert_eq!(summary("sc.cat tso.cat"), "sc.cat is strictly stronger than tso.cat");
    assert_eq!(summary("ra.cat tso.cat"), "tso.cat is strictly stronger than ra.cat");
    assert_eq!(summary("--given fenced.cat sc.cat tso.cat"), "sc.cat and tso.cat are equivalent");
    folder.decides("questions.cat", "");
}

#[test]
fn the_examples_allow_the_usual_litmus_tests() {
    let folder = Folder::with(&[]);
    for (test, statuses) in [("store-buffering", [0, 1, 1]), ("message-passing", [0, 0, 0]), ("iriw", [0, 0, 1])] {
        let status = |model| folder.run(&format!("compare --implies {model}.cat {test}.cat")).status;
        assert_eq!(["sc", "tso", "ra"].map(status), statuses, "{test}");
    }
}

/// Only one execution of three events breaks the assertion.
const FENCED: &str = "assert irreflexive [R]; fencerel(MFENCE); [W & Rel]; rf";

#[test]
fn the_text_goes_thread_by_thread() {
    let run = Folder::with(&[("m.cat", FENCED)]).run("check m.cat");
    let expected = "  thread 0   a: R x=1   b: F [MFENCE]   c: W x=1 [Rel]
  rf         c -> a
  cycle      c -rf-> a -po-> b -po-> c
";
    assert!(run.stdout.contains(expected), "{}", run.stdout);
}

#[test]
fn a_cycle_is_followed_through_recursion_and_filters() {
    let model = "let rec hb = (loc & po); [W] | fr & int | rfi | hb; hb\nassert irreflexive [R]; hb";
    let run = Folder::with(&[("m.cat", model)]).run("check m.cat");
    assert!(run.stdout.contains("  cycle      b -rf-> a -po-> b\n"), "{}", run.stdout);
}

#[test]
fn the_json_holds_every_pair_and_eval_opens_it() {
    let folder = Folder::with(&[("m.cat", FENCED)]);
    let run = folder.run("check --json m.cat");
    let edges = run.json()[0]["counter_model"]["edges"].as_array().unwrap().clone();
    let count = |name: &str| edges.iter().filter(|edge| edge[0] == name).count();
    assert_eq!(["po", "loc", "rf", "co"].map(count), [3, 4, 1, 0]);
    folder.write("model.json", &run.stdout);
    assert_eq!(folder.run_with(&["eval", "model.json", "transitive(po)"]).status, 0);
    assert_eq!(folder.run_with(&["eval", "model.json", "acyclic(po + rf)"]).status, 1);
}

#[test]
fn a_picture_has_no_transitive_edge_and_marks_the_cycle() {
    let folder = Folder::with(&[("m.cat", &FENCED.replace("fencerel(MFENCE)", "po & fencerel(MFENCE)"))]);
    for format in ["dot", "svg", "tex"] {
        folder.run(&format!("check m.cat --draw p.{format}"));
        let picture = folder.read(&format!("p.{format}"));
        assert!(["thread 0", "b: F [MFENCE]", "Counter-"].iter().all(|text| picture.contains(text)), "{picture}");
    }
    let dot = folder.read("p.dot");
    let arrows: Vec<_> = dot
        .lines()
        .filter(|line| line.contains("penwidth"))
        .map(|line| (&line[2..8], line.contains("penwidth=3")))
        .collect();
    assert_eq!(arrows.len(), 3);
    assert!(["a -> b", "b -> c", "c -> a"].iter().all(|&arrow| arrows.contains(&(arrow, true))), "{dot}");
    assert!(folder.read("p.svg").contains("po &amp;") && folder.read("p.tex").contains(r"po \&"));
}

#[test]
fn a_structure_that_is_no_execution_is_shown_as_a_graph() {
    let folder = Folder::with(&[("m.cat", "assert irreflexive po"), ("none.cat", ""), ("m.kat", "assert po <= rf")]);
    for arguments in ["check m.cat --theory none.cat", "check m.kat"] {
        let run = folder.run(arguments);
        assert!(run.stdout.contains("-po->") && run.stdout.contains("vertices") && !run.stdout.contains("thread"));
    }
}

#[test]
fn the_printed_theory_can_replace_the_built_in_one() {
    let folder = Folder::with(&[("m.cat", "assert empty MFENCE & M\nassert empty rmw & (po; po) // invalid")]);
    folder.write("mine.cat", folder.run("theory").stdout.replace("empty rmw & (po; po)", ""));
    folder.decides("m.cat", "--theory mine.cat");
}

#[test]
fn eval_takes_the_axioms_of_a_model_under_the_theory_of_the_answer() {
    let folder = Folder::with(&[("free.cat", "empty 0"), ("m.cat", "empty rmw & (fre; coe)\nacyclic po")]);
    let answers = folder.run("compare --implies --json --arch x86 free.cat m.cat").stdout;
    folder.write("execution.json", answers.lines().next().unwrap());
    let run = folder.run("eval execution.json m.cat");
    assert!(run.stdout.starts_with("m.cat:1: fails\n") && run.stdout.ends_with("m.cat:2: holds\n"), "{}", run.stdout);
    assert_eq!((run.status, &*run.stderr), (1, ""));
    assert!(folder.run_with(&["eval", "execution.json", "acyclic(fr)"]).stderr.contains("give `eval` the .cat file"));
    folder.write("slip.cat", "Empty rf\nacyclic po");
    assert!(folder.run("eval execution.json slip.cat").stderr.contains("warning"));
}

#[test]
fn a_test_between_a_machine_and_c_is_written_in_c() {
    let folder = Folder::with(&[
        ("p.cat", "PPC include \"cos.cat\"\nacyclic po-loc | rf | co | fr"),
        ("g.cat", "C include \"cos.cat\"\nacyclic po | rf"),
    ]);
    let answer = &folder.run("compare --implies --json p.cat g.cat").json()[0];
    assert!(answer["litmus"].as_str().unwrap().starts_with("C "), "{answer}");
}

#[test]
fn a_caption_names_who_allows_and_who_forbids() {
    let folder = Folder::with(&[]);
    folder.run("compare --implies tso.cat sc.cat --draw p.svg");
    assert!(folder.read("p-1.svg").contains("Allowed by tso.cat, forbidden by sc.cat"));
}
