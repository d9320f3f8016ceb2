//! Tests of the oracle itself, mostly with bad evidence.

use crate::harness::{Unknowns, is_refuted_by_sampling};
use crate::support::binary::{Answer, answers};
use crate::support::evidence::CounterModel;
use crate::support::laws::LAWS;
use crate::support::parse::statement;
use crate::support::shrink::shrink;
use crate::support::term::{Op, Statement};
use crate::{beyond, fragments, intersection};

#[test]
fn printing_and_parsing_are_inverse() {
    for drawn in [fragments::of_each(20), intersection::of_each(20), beyond::of_each(20)].concat() {
        assert_eq!(statement(drawn.to_string().leak()), drawn);
    }
}

#[test]
fn the_laws_are_valid() {
    for (law, answer) in LAWS.iter().zip(answers(&LAWS, &Unknowns::Allowed.options(&[]))) {
        let is_exact = law.subterms().all(|term| term.op == Op::Meet || !term.op.is_beyond());
        let is_open = !is_exact && matches!(answer, Answer::Unknown { .. });
        assert!(is_open || matches!(answer, Answer::Valid), "{law}: {answer:?}");
        assert!(!is_refuted_by_sampling(&law.clone().into()), "{law} is refuted");
    }
}

#[test]
fn sampling_refutes_near_misses() {
    for text in [
        "a* <= (1 + a)^3",
        "loop(a b) <= loop(b a)",
        "a <= loop(top a top)",
        "@m a @n <= @m loop(a)",
        "while p do a end = while p do a a end",
        "a b & a c <= a (b & c)",
        "a - b <= a - b^+",
        "adom(a b) <= adom(a)",
        "[dom(a) -> @m] <= @m",
        "let rec x = 1 + a x b\na* b* <= x",
        "let rec x = 1 + a y, y = b x\nx <= (1 + a b)^2",
        "a a <= a, b <= a |- b b <= b",
        "hoare {p} a {q} |- hoare {p} a a {q}",
        "[p] a = [p] |- a [p] = [p]",
    ] {
        assert!(is_refuted_by_sampling(&statement(text)), "{text}");
    }
}

#[test]
fn bad_evidence_is_rejected() {
    let genuine = CounterModel {
        direction: "<=".into(),
        vertices: 3,
        source: 0,
        target: 2,
        edges: vec![("a".into(), 0, 1), ("a".into(), 1, 2)],
        tests: [].into(),
        nominals: [].into(),
        bags: vec![vec![0, 1], vec![1, 2]],
    };
    let spoilt = |spoil: fn(&mut CounterModel)| {
        let mut model = genuine.clone();
        spoil(&mut model);
        model.check(&statement("a a <= a"))
    };
    assert_eq!(spoilt(|_| ()), Ok(()));
    assert_eq!(spoilt(|model| model.direction = ">=".into()), Err("the claim has no such direction"));
    assert_eq!(spoilt(|model| model.target = 1), Err("the pair is not in the small side"));
    assert_eq!(spoilt(|model| model.target = 3), Err("a vertex is out of range"));
    assert_eq!(spoilt(|model| model.edges.push(("a".into(), 0, 2))), Err("the pair is in the large side"));
    assert_eq!(spoilt(|model| model.bags.push(vec![0])), Err("the bags of a vertex are not one interval"));
    assert_eq!(spoilt(|model| model.bags[1] = vec![2]), Err("an edge is in no bag"));
    assert_eq!(spoilt(|model| model.bags[0].push(2)), Err("a bag is too wide"));
    assert_eq!(genuine.check(&statement("a^-1 <= a |- a a <= a")), Err("a hypothesis fails"));
    assert_eq!(genuine.check(&statement("a a <= a @n")), Err("the nominals are not the statement's"));
}

#[test]
fn shrinking_keeps_only_the_cause() {
    let large = statement("b <= c |- (a + loop(b c))* (c + [p & q]) = (a + b)* c^+");
    let has_a_loop_of_b = |text: String| text.contains("loop(b");
    let shrunk = shrink(large, false, |batch| batch.iter().position(|case| has_a_loop_of_b(case.to_string())));
    assert!(has_a_loop_of_b(shrunk.to_string()) && shrunk.size() == 3, "{shrunk}");
}

#[test]
fn shrinking_keeps_unknowns_inside_their_system() {
    let large = statement("let rec x = (c + 1) + a (x & top) b*\nc x - c <= a + x");
    let is_recursive = |case: &Statement| case.subterms().any(|term| matches!(term.op, Op::Unknown(_)));
    let shrunk = shrink(large, false, |batch| batch.iter().position(is_recursive));
    assert!(shrunk.claim.left.is_closed() && shrunk.claim.right.is_closed() && shrunk.size() == 3, "{shrunk}");
}
