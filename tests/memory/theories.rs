//! The choice of a theory, what a run says that it assumed, and the constructs whose meaning depends on herd.

use serde_json::json;

use super::{Folder, check};

const COS: &str = "include \"cos.cat\"\n";

fn verdicts(premise: &str, goal: &str, options: &str) -> Vec<serde_json::Value> {
    let folder = Folder::with(&[("p.cat", premise), ("g.cat", goal)]);
    folder.run(format!("compare --implies --json p.cat g.cat {options}").trim_end()).column("verdict")
}

#[test]
fn the_files_choose_the_theory_if_they_are_herds() {
    for (model, theory) in [
        (format!("RISCV {COS}acyclic co"), "riscv"),
        (format!("{COS}acyclic co | fencerel(LWSYNC)"), "power"),
        (format!("C {COS}acyclic co | fencerel(Rmb)"), "linux"),
        (format!("{COS}acyclic co | fencerel(LWSYNC) | fencerel(MFENCE)"), "textbook"),
        (format!("MIPS {COS}acyclic co"), "textbook"),
        ("RISCV acyclic co".into(), "textbook"),
    ] {
        let run = Folder::with(&[("m.cat", &model)]).run("compare --implies --json m.cat m.cat");
        assert_eq!(run.json()[0]["assumed"]["theory"], theory, "{model}");
        assert!(run.stderr.contains(&format!("note: theory {theory}: ")), "{}", run.stderr);
    }
}

#[test]
fn sequential_consistency_says_nothing_of_a_locked_instruction() {
    let (sc, atomic) = (format!("{COS}acyclic po | rf | co | fr"), format!("X86 {COS}empty rmw & (fre; coe)"));
    assert_eq!(verdicts(&sc, &atomic, ""), ["invalid"]);
    assert_eq!(verdicts(&sc, &atomic, "--disable programs"), ["invalid"]);
}

#[test]
fn a_control_dependency_lasts_to_the_end_of_a_thread_except_in_c() {
    for (arch, verdict) in [("arm", "valid"), ("power", "valid"), ("riscv", "valid"), ("linux", "invalid")] {
        let options = format!("--arch {arch}");
        assert_eq!(verdicts(&format!("{COS}acyclic co"), "empty (ctrl; po) \\ ctrl", &options), [verdict], "{arch}");
    }
}

#[test]
fn every_report_says_what_was_assumed() {
    let model = format!("RISCV {COS}acyclic po | [Sc]; rf | mine\n");
    let folder = Folder::with(&[("a.cat", &model), ("b.cat", &format!("{model}flag ~empty rf as reads"))]);
    let run = folder.run("compare --implies --json --junit r.xml a.cat b.cat");
    let assumed = &run.json()[0]["assumed"];
    let lists = ["empty", "arbitrary", "uncompared_flags"].map(|list| &assumed[list]);
    assert_eq!(lists, [&json!(["Sc"]), &json!(["mine"]), &json!(["reads"])]);
    for report in [&run.stderr, &folder.read("r.xml")] {
        assert!(report.contains("theory riscv") && report.contains("empty in this theory: Sc"), "{report}");
    }
}

#[test]
fn each_printed_theory_can_replace_the_built_in_one() {
    let folder = Folder::with(&[("m.cat", "assert empty rf \\ loc\nassert empty rf // invalid")]);
    for name in ["x86", "power", "arm", "aarch64", "riscv", "c11", "linux", "textbook"] {
        folder.write("mine.cat", folder.run(&format!("theory {name}")).stdout);
        folder.decides("m.cat", "--theory mine.cat");
    }
}

#[test]
fn annotations_go_on_their_kind_of_event() {
    for (arch, never) in [("aarch64", "A & W | L & R"), ("c11", "ACQ & (W \\ R)"), ("linux", "Acquire & W")] {
        Folder::with(&[("m.cat", &format!("assert empty {never}"))]).decides("m.cat", &format!("--arch {arch}"));
    }
}

#[test]
fn a_variant_with_other_events_is_refused() {
    let run = Folder::with(&[("m.cat", "assert empty 0")]).run("check m.cat --arch aarch64 --variant VMSA");
    assert!(
        run.status == 2 && run.stderr.contains("builds executions that the theory aarch64 lacks"),
        "{}",
        run.stderr
    );
}

#[test]
fn co_contains_what_it_is_chosen_from() {
    let from = |base: &str| format!("include \"cross.cat\"\nwith co from generate_cos({base})\n");
    let (any, ordered) = (from("co0"), from("co0 | [W]; po-loc; [W]"));
    assert_eq!(verdicts(&any, &ordered, "--arch x86"), ["invalid"]);
    assert_eq!(verdicts(&ordered, &format!("{any}irreflexive po; co"), "--arch x86"), ["valid"]);
    assert_eq!(verdicts(&any, "with co from {co0}\nacyclic co", "--arch x86"), ["error"; 2]);
}

#[test]
fn herds_optimised_coherence_needs_no_file_and_is_coherent() {
    assert_eq!(verdicts("include \"cos-opt.cat\"", "acyclic po-loc | rf | co | fr", ""), ["valid"]);
}

#[test]
fn a_co_that_the_premise_never_chose_refutes_nothing() {
    let goal = format!("{COS}irreflexive po; co");
    assert_eq!(verdicts("acyclic po | rf", &goal, "--arch riscv --disable programs"), ["unknown"]);
}

#[test]
fn try_falls_back_on_a_name_that_nothing_defines() {
    let model = "assert empty (try nothing with po) \\ po\nassert empty try rf with 0 // invalid";
    Folder::with(&[("m.cat", model)]).decides("m.cat", "--arch x86");
}

#[test]
fn a_summary_needs_the_same_definition_in_both_models() {
    let model = |pairs: &str| format!("let rec rcu-rscs = {pairs} \\ rcu-rscs\n");
    let (usual, other, goal) = (model("po"), model("po-loc"), "empty rcu-rscs \\ po");
    let folder = Folder::with(&[("p.cat", &format!("{usual}acyclic rcu-rscs"))]);
    for (definition, verdict) in [(usual, "valid"), (other, "unknown")] {
        folder.write("g.cat", definition + goal);
        let run = folder.run("compare --implies --json --effort 0.05 --arch linux p.cat g.cat");
        assert_eq!(run.column("verdict"), [verdict]);
        assert!(run.stdout.contains("rcu-rscs`") || run.stderr.contains("summarised: rcu-rscs"), "{}", run.stdout);
    }
}

#[test]
fn a_bell_file_beside_the_model_is_read_first() {
    let folder = Folder::with(&[("m.cat", "assert empty r"), ("m.bell", "let r = 0"), ("other.bell", "let r = po")]);
    assert_eq!(["check m.cat", "check m.cat --bell other.bell"].map(|line| folder.run(line).status), [0, 1]);
}

#[test]
fn the_dialects_of_memalloy_and_dartagnan() {
    let model = "\"title\" withsc
        let r = newRelation()  let S = newSet()  show r, po
        deadness_requires empty po
        assert empty !po & po
        assert empty [S]; r // invalid
        assert empty po // invalid";
    Folder::with(&[("m.cat", model)]).decides("m.cat", "");
}

#[test]
fn what_would_be_lost_in_silence_gets_a_warning() {
    let folder = Folder::with(&[("typo.cat", "Empty rf"), ("lib.cat", "let r = po"), ("far/lib.cat", "let r = rf")]);
    let warnings = folder.run("compare --implies sc.cat typo.cat").stderr;
    assert!(warnings.contains("`Empty` is read as the title") && warnings.contains("no axiom"), "{warnings}");
    folder.write("m.cat", "include \"lib.cat\"\nassert empty r \\ po");
    let run = folder.run("check m.cat -I far");
    assert!(run.status == 0 && run.stderr.contains("warning") && run.stderr.contains("far/lib.cat"), "{}", run.stderr);
    assert!(check("m.cat", "assert empty R & W").stderr.contains("the textbook theory makes this empty"));
}
