//! What a small change to a model does: `compare` on two versions, and `audit`.

use std::fs;

use super::Folder;

const MODEL: &str = "X86 include \"cos.cat\"
let kept = [W]; po; [W] | [R]; po; [M] | [R]; po-loc; [W] | [NExp]; po
acyclic kept | rfe | coe as order
";

#[test]
fn audit_tells_the_needed_clauses_from_the_others() {
    let folder = Folder::with(&[("m.cat", MODEL)]);
    let run = folder.run("audit --json --certify m.cat --litmus suite");
    let answers: Vec<_> = run.json().iter().map(|it| format!("{} {}", it["claim"], it["answer"])).collect();
    let expected = [
        ("[W]; po; [W]", "needed"),
        ("[R]; po; [M]", "needed"),
        ("[R]; po-loc; [W]", "redundant"),
        ("[NExp]; po", "out of scope"),
        ("acyclic kept | rfe | coe as order", "needed"),
        ("kept", "needed"),
        ("rfe", "needed"),
        ("coe", "needed"),
    ];
    assert_eq!(answers, expected.map(|(clause, answer)| format!("{clause:?} {answer:?}")));
    assert!(run.stderr.contains("8 clauses: 6 needed, 1 redundant, 1 out of scope, 0 unknown"), "{}", run.stderr);
    assert_eq!((&run.json()[2]["certified"], run.status), (&true.into(), 0));

    let mut files: Vec<_> = run.column("litmus_file").iter().filter_map(|it| Some(it.as_str()?.to_owned())).collect();
    files.sort();
    files.dedup();
    assert_eq!(fs::read_dir(folder.path().join("suite")).unwrap().count(), files.len());
    assert!(files.iter().all(|file| folder.read(file).starts_with("X86 ")) && files.len() < 6);
}

#[test]
fn optimisations_and_threads_change_no_answer_of_an_audit() {
    let fences = ["r.r", "r.w", "r.rw", "w.r", "w.w", "w.rw", "rw.r", "rw.w", "rw.rw", "tso", "i"];
    let union = fences.map(|fence| format!("fencerel(Fence.{fence})")).join(" | ");
    let folder =
        Folder::with(&[("m.cat", &format!("RISCV include \"cos.cat\"\nlet f = {union}\nacyclic f | rf | fr"))]);
    let [one, many, plain] =
        ["-j 1", "-j 3", "--disable known-tests"].map(|option| folder.run(&format!("audit --json m.cat {option}")));
    assert_eq!(one.stdout, many.stdout);
    let whole = folder.run("audit --json m.cat --disable excess");
    let wide = folder.run("audit --json m.cat --disable alphabets");
    let solved = folder.run("audit --json m.cat --disable growth");
    assert_eq!([one, plain, whole, wide, solved].map(|run| run.column("answer")), [["needed"; 15]; 5]);
}

#[test]
fn the_operands_of_a_redundant_axiom_take_its_proof() {
    let model = "X86 include \"cos.cat\"\nacyclic po | rf | co | fr\nirreflexive po-loc; (rfi | coi)";
    let folder = Folder::with(&[("m.cat", model)]);
    let [one, many, plain] = ["-j 1", "-j 3", "--disable known-proofs"]
        .map(|option| folder.run(&format!("audit --json --stats --certify m.cat {option}")));
    for run in [&one, &many, &plain] {
        assert_eq!(run.column("answer"), [&["needed"; 5][..], &["redundant"; 3]].concat());
        assert_eq!(run.column("certified")[5..], [true; 3]);
    }
    let [with, without] = [one, plain].map(|run| run.json()[6]["stats"]["work"].as_u64().unwrap_or(0));
    assert!(with < without, "{with}, {without}");
}

#[test]
fn a_test_beyond_the_sizes_of_the_solver_is_grown() {
    let model = |rounds: usize| {
        let axioms = (1..=rounds).map(|count| format!("irreflexive {}\n", vec!["round"; count].join("; ")));
        let round = "([R]; po; [SYNC]; po; [LWSYNC]; po; [ISYNC]; po; [W]) \\ loc; rfe";
        format!("PPC include \"cos.cat\"\nlet round = {round}\nempty [W \\ IW]; co\n{}", axioms.collect::<String>())
    };
    let folder = Folder::with(&[("p.cat", &model(2)), ("g.cat", &model(3))]);
    let answer = &folder.run("compare --implies --json --stats p.cat g.cat").json()[3];
    assert_eq!(answer["litmus"].to_string().matches("lwsync").count(), 3, "{answer}");
    assert!(answer["stats"]["growth_tries"].as_u64() > Some(0));
}

#[test]
fn one_test_against_a_model_spares_the_work_on_its_other_axioms() {
    let long = "(rfe; [R]; po; [W]; coe; [W]; po; [R]; fre) \\ loc; po; rfe; po; [F]; po; rfe; po";
    let goal = format!("RISCV include \"cos.cat\"\nirreflexive {long}\nempty rfe");
    let folder = Folder::with(&[("p.cat", "RISCV include \"cos.cat\"\nacyclic po | rf"), ("g.cat", &goal)]);
    let [one, many, plain] = ["-j 1", "-j 2", "--disable first-test"]
        .map(|option| folder.run(&format!("compare --implies --json --effort 0.05 p.cat g.cat {option}")));
    assert_eq!(one.stdout, many.stdout);
    assert_eq!((one.status, plain.status, &one.json()[1]), (1, 1, &plain.json()[1]));
    assert!(one.stdout.contains("another axiom has a litmus test") && !plain.stdout.contains("another axiom"));
}

#[test]
fn a_test_has_the_rare_feature_that_the_edit_is_about_and_no_other() {
    let model = |kept: &str| format!("PPC include \"cos.cat\"\nacyclic fencerel(SYNC) | rf | co | fr | lxsx{kept}");
    let folder = Folder::with(&[("p.cat", &model("")), ("g.cat", &model(" | addr; [R]"))]);
    let test = folder.run("compare --implies --json p.cat g.cat").json()[0]["litmus"].to_string();
    assert!(test.contains("xor") && !test.contains("lwarx"), "{test}");
}

#[test]
fn a_cycle_is_proved_absent_by_its_shortest_form() {
    let premise = "let fence = [M]; po; [MFENCE]; po; [M]
        acyclic po-loc | rf | co | fr
        acyclic (fence; (coi | fri)?; (coe | fre)?; rfe?)";
    let goal = "acyclic [M]; po; [MFENCE]; po; [M] | co | fr | rf";
    let run =
        Folder::with(&[("p.cat", premise), ("g.cat", goal)]).run("compare --implies --json --certify p.cat g.cat");
    assert_eq!((run.column("certified"), run.status), (vec![true.into()], 0));
}

#[test]
fn a_change_deep_inside_is_proved_from_what_the_models_share() {
    let model = |base: &str| {
        format!(
            "let base = {base}
             let rec order = base | (order; link; order) & loc | order^-1 & po
             let outer = ((order; order) \\ id | rfe)+; (order & ext)
             irreflexive (outer; outer) & (order; fr)"
        )
    };
    let folder = Folder::with(&[("old.cat", &model("po-loc | rf")), ("new.cat", &model("po-loc | rf | rfi & po"))]);
    let run = folder.run("compare --json --stats --certify old.cat new.cat");
    assert_eq!((run.column("certified"), run.status), (vec![true.into(); 2], 0));
    assert!(run.json().iter().all(|answer| answer["stats"]["swept_steps"].as_u64() > Some(0)));
    let plain = folder.run("compare --json --effort 0.02 --disable sweeping old.cat new.cat");
    assert!(!plain.column("verdict").contains(&"invalid".into()));
}
