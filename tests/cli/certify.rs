//! `--certify`, `--certificate` and `--coq`.

use std::process::Command;

use serde_json::Value;

use crate::{ENDLESS, Folder, loopka};

/// One for each kind of term and of proof.
const LAWS: &str = "\
a* a* = a*
a <= [p] a + [!p] a
loop(a b) <= dom(a) & ran(b)
@n top @n <= 1
a b & c <= (a & c b^-1) b
transitive(r) |- r^+ <= r
acyclic(a + b) |- irreflexive(a b^?)
(a - b) + b = a + b
hoare {q & p} a {q} |- hoare {q} while p do a end {q & !p}
let rec even = 1 + a odd, odd = a even
even <= (a a)*
";

const MODELS: [(&str, &str); 3] = [
    ("strong.cat", "empty rmw\nacyclic po | rf | co | fr"),
    ("weak.cat", "acyclic po | rf | rmw^-1\nempty rmw & (fre; coe)"),
    ("laws.kat", "relation a\nrelation b\nassume b = 0\nassert a;(a | b) <= a+"),
];

#[test]
fn each_valid_claim_gets_a_file_that_verify_accepts() {
    let folder = Folder::with(&[("laws.lka", LAWS)]);
    let run = folder.run(&["check", "--json", "--certificate", "p.lkc", "invalid: a <= b", "laws.lka"], "");
    let files: Vec<_> = (2..=11).map(|number| format!("p-{number}.lkc")).collect();
    assert_eq!(run.column("certificate")[1..], Vec::from_iter(files.iter().map(|name| Value::from(&**name))));
    assert!(run.column("certified")[0].is_null() && run.column("certified")[1..].iter().all(|it| it == true));
    assert_eq!((run.status, &*run.stderr), (0, "11 statements: 10 valid (10 certified), 1 invalid; all as expected\n"));
    let run = folder.run(&Vec::from_iter(["verify"].into_iter().chain(files.iter().map(|name| &**name))), "");
    assert!(run.status == 0 && run.stdout.contains("# p-7.lkc proves:\nr r <= r |- r^+ <= r\n"), "{}", run.stderr);
}

#[test]
fn a_lone_claim_says_that_it_is_certified() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.run(&["check", "--certify", "a <= a*"], "").stdout, "valid\n  certified\n");
    assert_eq!(folder.run(&["check", "--certificate", "proof", "a <= a*"], "").stdout, "valid\n  certified in proof\n");
    assert_eq!(folder.run(&["check", "--certificate", "none", "a* <= a"], "").status, 1);
    assert_eq!(folder.files(), ["proof"]);
}

#[test]
fn a_verdict_outlives_a_certificate_that_is_past_a_limit() {
    // The verdict needs no search, and the statement as written has a term for each factor.
    let claim = format!("{} <= top", "a ".repeat(2000) + &"1 ".repeat(1900));
    let folder = Folder::with(&[]);
    let run = folder.run(&["check", "--json", "--certify", "--max-memory", "500K", "--junit", "out.xml"], claim);
    let answer = &run.json()[0];
    assert_eq!((run.status, &answer["verdict"], &answer["certified"]), (3, &"valid".into(), &false.into()));
    assert!(answer["reason"].as_str().unwrap().contains("--max-memory"), "{answer}");
    assert!(folder.read("out.xml").contains(r#"<error message="no certificate: "#));
    assert_eq!(loopka(&["check", "--json", "--certify", "--timeout", "0.2", ENDLESS], "").status, 3);
}

#[test]
fn a_file_that_cannot_be_written_is_an_error() {
    loopka(&["check", "--certificate", "a.lka", "a <= a"], "").refused("name of an input");
    loopka(&["check", "--certificate", "gone/p.lkc", "a <= a"], "").refused("no directory `gone`");
    loopka(&["check", "--certificate", ".", "a <= a"], "").refused("cannot write the certificate");
    loopka(&["check", "--coq", "a.lka", "a <= a"], "").refused("must end in .v");
    loopka(&["check", "--coq", "gone/A.v", "a <= a"], "").refused("cannot write the Coq file");
}

#[test]
fn what_a_model_makes_empty_is_a_hypothesis_of_the_certificate() {
    let folder = Folder::with(&MODELS);
    let run = folder.run(&["compare", "--implies", "--json", "--certificate", "p", "strong.cat", "weak.cat"], "");
    assert_eq!((run.status, run.column("certified")), (0, vec![true.into(); 2]), "{}", run.stdout);
    assert_eq!(folder.run(&["check", "--certificate", "k", "laws.kat"], "").status, 0);
    for (file, hypothesis) in [("p-1", "rmw <= 0"), ("p-2", "rmw <= 0"), ("k", "b <= 0")] {
        let run = folder.run(&["verify", file], "");
        assert!(run.status == 0 && run.stdout.contains(hypothesis), "{}", run.stdout);
    }
}

/// Goals as a user would state them, with other definitions of the operators.
const USES: &str = r"
Require Import Relations Laws.
Definition after {A} (r s : relation A) x y := exists z, r x z /\ s z y.
Definition at_set {A} (p : A -> Prop) (x y : A) := x = y /\ p x.
Goal forall r : relation nat, transitive _ r -> inclusion _ (clos_trans _ r) r.
Proof. apply claim_7. Qed.
Goal forall (r s : relation nat) p,
  inclusion _ (after (at_set (fun x => p x /\ ~ x = 0)) (after r s)) (after r (fun x y => x = y \/ s x y)).
Proof. intros r s p. apply claim_12. Qed.
Print Assumptions claim_13.
";

#[test]
fn coq_accepts_the_theorems_and_they_close_a_goal() {
    let folder = Folder::with(&[("laws.lka", LAWS), ("Uses.v", USES)]);
    let (named, hostile) =
        ("let step = a b^?\n[p & !q] a b <= step", "`*) Axiom x : False. (*` <= `*) Axiom x : False. (*` + `fun`");
    assert_eq!(folder.run(&["check", "--coq", "Laws.v", "invalid: a <= b", "laws.lka", named, hostile], "").status, 0);
    let source = folder.read("Laws.v");
    assert!(!source.contains("Theorem claim_1 ") && source.contains("  let step := seq a (clos_refl b) in\n"));
    for file in ["Laws.v", "Uses.v"] {
        let Ok(coq) = Command::new("coqc").arg(file).current_dir(folder.path()).output() else {
            return eprintln!("skipped: there is no coqc");
        };
        let [stdout, stderr] = [coq.stdout, coq.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(coq.status.success() && stderr.is_empty(), "{stderr}");
        assert!(stdout.lines().filter(|line| line.contains(" : ")).all(|axiom| axiom.contains("classic")), "{stdout}");
    }
}

/// Changes a number by one, or drops a word or a `!`.
fn damaged(text: &str, rng: &mut fastrand::Rng) -> String {
    let start = text.find('\n').unwrap();
    let places: Vec<_> = text.match_indices(|c: char| c.is_ascii_digit() || c == '!' || c == ' ').collect();
    let &(at, found) = rng.choice(places.iter().filter(|(at, _)| *at > start).collect::<Vec<_>>()).unwrap();
    let (replacement, end) = match found.parse::<u8>() {
        Ok(digit) => ((if rng.bool() { digit + 1 } else { digit.saturating_sub(1) }).to_string(), at + 1),
        Err(_) if found == "!" => (String::new(), at + 1),
        Err(_) => (String::new(), at + 1 + text[at + 1..].find([' ', '\n']).unwrap()),
    };
    [&text[..at], &replacement, &text[end..]].concat()
}

#[test]
fn a_damaged_certificate_is_refused_or_still_proves_what_it_says() {
    let folder = Folder::with(&[("laws.lka", LAWS)]);
    assert_eq!(folder.run(&["check", "--certificate", "p", "laws.lka"], "").status, 0);
    let mut rng = fastrand::Rng::with_seed(1);
    let names: Vec<_> = (0..2000).map(|number| format!("d{number}")).collect();
    for name in &names {
        let original = folder.read(&format!("p-{}", rng.u32(1..=10)));
        // Half of the damage is to the statement, where an unsound checker would show.
        let cut = if rng.bool() { original.find("\nproof\n").unwrap() + 1 } else { original.len() };
        folder.write(name, damaged(&original[..cut], &mut rng) + &original[cut..]);
    }
    let run = folder.run(&Vec::from_iter(["verify"].into_iter().chain(names.iter().map(|name| &**name))), "");
    let statements: Vec<_> = run.stdout.split("# d").skip(1).map(|text| text.split_once('\n').unwrap().1).collect();
    let refused = run.stderr.lines().filter(|line| line.contains("is refused at line")).count();
    assert!(run.status == 1 && refused > 1000 && refused + statements.len() == names.len(), "{refused}");
    let distinct = std::collections::BTreeSet::from_iter(statements);
    let run = folder.run(&Vec::from_iter(["check", "--json"].into_iter().chain(distinct)), "");
    assert!(run.column("verdict").iter().all(|verdict| verdict == "valid"), "{}", run.stdout);
}
