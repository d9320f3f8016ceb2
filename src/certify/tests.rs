//! Each route gives a proof that the checker accepts, a false claim gives none, and the limits hold.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::{Explanation, Failure, proof};
use crate::effort::{Effort, Stop, Switches, Technique};
use crate::verify::verify;
use crate::{Options, Verdict};

fn certify_within(text: &str, effort: &Effort) -> Result<Explanation, Failure> {
    let statement = crate::parse(text).unwrap();
    let written = statement.written(&Effort::unlimited()).unwrap();
    let proof = proof(&written, statement.problem, &Options::default().effort(0.1), effort)?;
    if let Err(refusal) = verify((written.statement() + &proof.lines).as_bytes()) {
        panic!("{text}: {refusal}");
    }
    Ok(proof.digest.explain())
}

fn certify(text: &str) -> Explanation {
    certify_within(text, &Effort::unlimited()).unwrap_or_else(|failure| panic!("{text}: {failure}"))
}

#[test]
fn every_route_ends_in_a_proof() {
    let indirect = Effort::new(None, usize::MAX, Switches::default().without(Technique::DirectProofs));
    for claim in [
        "(1 a + 0)** [p & !!p] = a* [p]",
        "loop(a b) <= a loop(b a) a^-1",
        "dom(a @n [p]) dom(b @n [!p]) <= 0",
        "[p] ([!q] a + b)* [q] <= ([p | !p] a + [r] b + [!r] b)* + c",
        "(a 1 + top [p])^+ @n <= (a + top)* @n 1",
        "(b + a) a & a* <= ((b + a) & a* a^-1) a",
        "a b & c <= d + (a & c b^-1) b",
        "(a - b) (c - top) + (a & b) <= a",
        "[p] a = [p] |- [p] a* b <= b",
        "a^-1 <= a, a b <= a |- (b^-1)* a <= a",
        "c <= [p] c [!p], irreflexive(d) |- acyclic(c)",
        "let rec x = a + b y, y = c x\nx = (b c)* a",
        "let rec x = a + y b, y = x c\nx = a (c b)*",
        "let rec x = a + x x\nx = a^+",
        "let rec x = a + x^-1\nx = a + a^-1",
        "let rec x = a + (x x - b)\nx <= a^+",
        "let rec x = (x (top b))^-1\n(x a)^-1 & 1 <= x",
        "functional(f) |- f a & f b <= f (a & b)",
        "x = a^+, irreflexive(x) |- acyclic(a a)",
        "b a <= a b |- b* a <= a b*",
        "b a <= a b |- (a + b)* <= a* b*",
        "a* - b* <= a* (a - b) a*",
        "irreflexive(a), irreflexive((a a - a) a*) |- acyclic(a)",
        "functional(f), @x top @y <= f*, @x top @z <= f* |- @y top @z <= f* + f^-1*",
    ] {
        certify(claim);
        certify_within(claim, &indirect).unwrap_or_else(|failure| panic!("{claim}: {failure}"));
    }
}

#[test]
fn each_cheaper_route_shortens_a_proof() {
    for (technique, text) in [
        (Technique::Sweeping, "(a^? b^?)^40 <= (a^? (b + c)^?)^40"),
        (Technique::DirectProofs, "a a <= a |- dom(a a b) (c + d)* <= dom(a b) (c + d)* (c + d)*"),
        (Technique::OpenLoops, "loop((a + b)* a (a + b)^3) <= ((a + b)^+ a + a) (b + a)^3 + (c d)^9"),
    ] {
        let [with, without] = [Switches::default(), Switches::default().without(technique)].map(|switches| {
            let (statement, effort) = (crate::parse(text).unwrap(), Effort::new(None, usize::MAX, switches));
            let written = statement.written(&effort).unwrap();
            let lines = proof(&written, statement.problem, &Options::default(), &effort).unwrap().lines;
            assert!(verify((written.statement() + &lines).as_bytes()).is_ok(), "{text}");
            lines.len()
        });
        assert!(with < without, "{text}: {with}, {without}");
    }
}

/// As if the verdict had come from an unsound rule.
#[test]
fn a_false_claim_has_no_proof() {
    for claim in ["a* <= a^+", "a a <= a |- a* <= a", "a & b c <= b & c", "b a <= a b |- b* a <= a b^?"] {
        assert!(matches!(certify_within(claim, &Effort::unlimited()), Err(Failure::Stuck(_))), "{claim}");
    }
}

#[test]
fn an_explanation_has_the_hypotheses_in_use_and_lemmas_that_follow_from_them() {
    for (hypotheses, claim, used, has_lemmas) in [
        ("a b = b a, c <= 0", "a b b = b b a", "a b = b a", false),
        ("b a <= a b, c c <= c", "b* a <= a b*", "b a <= a b", true),
        ("a <= b, d <= b, acyclic(b), d <= e", "acyclic(a)", "a <= b, acyclic(b)", false),
        ("b a <= a b", "(a + b)* <= a* b*", "b a <= a b", true),
    ] {
        let explanation = certify(&format!("{hypotheses} |- {claim}"));
        assert_eq!((explanation.hypotheses.join(", "), !explanation.lemmas.is_empty()), (used.into(), has_lemmas));
        for lemma in explanation.lemmas {
            let statement = crate::parse(&format!("{used} |- {lemma}")).unwrap();
            assert!(matches!(crate::check(&statement, &Options::default()), Verdict::Valid), "{lemma}");
        }
    }
}

#[test]
fn the_limits_hold() {
    let claim = "loop(a^+) <= (a^300)^+";
    let cancelled = Effort::unlimited().cancelled_by(Some(Arc::new(AtomicBool::new(true))));
    assert!(matches!(certify_within(claim, &cancelled), Err(Failure::Stopped(Stop::Cancelled))));
    let small = Effort::new(None, 1 << 20, Switches::default());
    assert!(matches!(certify_within(claim, &small), Err(Failure::Stopped(Stop::Memory(_)))));
}

#[test]
fn nesting_is_never_stack_depth() {
    let deep = format!("{}a{}", "(1 ".repeat(2000), " b)*".repeat(2000));
    let claims = [format!("({deep})^-1^-1 <= {deep}"), format!("{deep} <= (a + b)*")];
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    thread.spawn(move || claims.iter().for_each(|claim| drop(certify(claim)))).unwrap().join().unwrap();
}
