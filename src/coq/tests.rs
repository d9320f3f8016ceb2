//! Coq on certificates that use every kind of step, whether or not the provers do.

use std::fmt::Write;
use std::process::Command;

use super::{PRELUDE, export};
use crate::effort::Effort;
use crate::verify::{Kind, verify};

/// Each has a claim that needs no hint.
const STATEMENTS: [&str; 5] = [
    "0 + top <= (a & b) - a^-1 b*, a^+ = dom(a) ran(b) loop(a^?), [p & !q | @n] <= [p] + (1 - [q]) |- a = a",
    "acyclic(a), irreflexive(a), transitive(a), reflexive(a), symmetric(a), functional(a), injective(a) |- 1 <= 1",
    "let rec x = 1 + (a y* - b), y = dom(x) + [!p] x^-1\nlet rec z = z\nlet set = [p | dom(x)]\n[!set] <= z |- c <= c",
    "let `fun` = (`a *) \"` + seq + A)^64\n`Claim_4` <= [`0`] @x0 x0 |- `fun` `fun` <= `fun` `fun`",
    "antisymmetric(a b), total(a b), equivalence(a b) |- a <= a",
];

/// Blocks with and without recursion. `#1` is the first new predicate.
const DEFINITIONS: &str = "define #1/0 #2/1\nrule #1 #2(0)\nrule #2 #1() 0(0,1)\nrule #2\n\
    define #3/3\nrule #3 #3(1,2,0) !#1()\ndefine #4/0\ndefine #5/1\nrule #5 !#4()\nrule #5 #3(0,1,1)\n";

fn vertices(count: u32) -> String {
    Vec::from_iter((0..count).map(|vertex| vertex.to_string())).join(",")
}

/// Lemmas that use each hypothesis, each rule, each case analysis and both kinds of invariant.
fn exercises(start: &str, qed: &str) -> String {
    let text = format!("{start}{qed}");
    let theory = verify(text.as_bytes()).unwrap().theory;
    let (mut out, mut lemmas, count) = (String::new(), 0.., theory.predicates.len() as u32);
    // The complement of each predicate.
    for (own, predicate) in (0..).zip(&theory.predicates) {
        let not = count + own;
        writeln!(out, "define {not}/{}\nrule {not} !{own}({})", predicate.arity, vertices(predicate.arity)).unwrap();
    }
    let mut lemma = |clause: String, hints: String| format!("lemma {} {clause} : {hints}\n", lemmas.next().unwrap());
    for (index, (small, large)) in theory.hypotheses.iter().enumerate().filter(|(_, (small, large))| small != large) {
        out += &lemma(format!("!{small}(0,1) {large}(0,1)"), format!("h{index}(0,1)"));
    }
    // An open literal that occurs twice, and an open negative one.
    out += &lemma("0(0,0) 0(1,1)".into(), "=(0)".into());
    let twice = theory.hypotheses.iter().filter(|(small, large)| small != large).count();
    out += &lemma(format!("!{count}(0,0) !0(1,1)"), format!("l{twice}(0,0) ?{count}(0,0)"));
    out += &lemma("!0(0,1) 0(1,0)".into(), "/0(0,0) =0.0(0,0,1) =(0)".into());
    for (own, predicate) in (0..).zip(&theory.predicates) {
        let (head, not) = (vertices(predicate.arity), count + own);
        match predicate.kind {
            Kind::Defined(_) => {
                let cases = format!(" ?{not}({head})").repeat(predicate.rules.len());
                out += &lemma(format!("!{own}({head}) !{not}({head})"), format!("?{own}({head}){cases}"));
            }
            Kind::Nominal => {
                out += &lemma(format!("!{own}(0,0) !{own}(1,1) 0(0,1)"), format!("@{own}() {own}.1(0,1)"));
            }
            Kind::Given => {}
        }
        if !matches!(predicate.kind, Kind::Defined(_)) && !predicate.rules.is_empty() {
            out += &lemma(format!("!{own}(0,1) 0(0,1)"), format!("{own}.0(0,1)"));
        }
    }
    let mut next = lemmas.start;
    for (first, predicate) in (0..).zip(&theory.predicates) {
        let Kind::Defined(block) = &predicate.kind else { continue };
        for is_negated in [false, true].into_iter().filter(|_| block.start == first) {
            let (mut invariants, mut hints) = (String::new(), String::new());
            for (own, member) in block.clone().map(|own| (own, &theory.predicates[own as usize])) {
                invariants += &if is_negated { format!(" !{}", count + own) } else { format!(" {own}") };
                for (index, rule) in member.rules.iter().enumerate() {
                    let head = |it: &crate::verify::Literal| {
                        it.atom.predicate == own && it.atom.vertices.iter().copied().eq(0..member.arity)
                    };
                    if !rule.literals.iter().any(head) {
                        hints += &if is_negated {
                            format!(" ?{}({})", count + own, vertices(member.arity))
                        } else {
                            "".into()
                        };
                        hints += &format!(" {own}.{index}({})", vertices(rule.vertices));
                    }
                }
            }
            writeln!(out, "induction {next} {first}{invariants} :{hints}").unwrap();
            next += block.len();
        }
    }
    format!("{start}{out}{qed}")
}

#[test]
fn coq_accepts_every_kind_of_step() {
    let (effort, mut source) = (Effort::unlimited(), PRELUDE.to_owned());
    for (number, statement) in (1..).zip(STATEMENTS) {
        let written = crate::parse(statement).unwrap().written(&effort).unwrap();
        let renumber =
            |text: String, own: usize| text.replace(&format!("#{own}"), &(written.count() + own - 1).to_string());
        let start = written.statement() + &(1..=5).fold(DEFINITIONS.into(), renumber);
        let certificate = exercises(&start, &"qed :\n".repeat(written.claim.inclusions().count()));
        let proved = verify(certificate.as_bytes()).unwrap_or_else(|refusal| panic!("{refusal}\n{certificate}"));
        source += &export(number, &written, &proved, &effort).unwrap();
    }
    assert_eq!(source.matches("\nTheorem claim_").count(), STATEMENTS.len());
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("Steps.v"), &source).unwrap();
    let Ok(coq) = Command::new("coqc").arg("Steps.v").current_dir(&folder).output() else {
        return eprintln!("skipped: there is no coqc");
    };
    let complaint = String::from_utf8_lossy(&coq.stderr);
    assert!(coq.status.success() && complaint.is_empty(), "{complaint}in {}", folder.keep().display());
}
