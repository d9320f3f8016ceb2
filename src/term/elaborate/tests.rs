use std::sync::Arc;

use crate::syntax::spelled_name;
use crate::term::{Comparison, Problem};
use crate::{Reader, parse};

fn problem(text: &str) -> Problem {
    parse(text).unwrap_or_else(|error| panic!("{text}: {error}")).problem
}

fn problems(text: &str) -> Vec<Problem> {
    Reader::new("-", text.as_bytes()).map(|read| read.unwrap().problem).collect()
}

/// The variables, tests and nominals, each sorted.
fn names(problem: &Problem) -> [String; 3] {
    let names = &problem.terms.names;
    [&names.variables, &names.tests, &names.nominals].map(|names| {
        let mut names = names.clone();
        names.sort();
        names.join(" ")
    })
}

fn is_one_term(t: &str, s: &str) -> bool {
    let claim = problem(&format!("{t} = {s}")).claim;
    claim.left == claim.right
}

#[test]
fn spellings_agree_within_a_row_and_differ_between_rows() {
    let rows: &[&[&str]] = &[
        &["0", "∅", "fail", "false", r"\emptyset", "[false]", "[0]", "!1", "!I"],
        &["1", "I", "id", "skip", "ε", "true", r"\varepsilon", "a^0", "[true]", "[1]"],
        &["top", "⊤", r"\top"],
        &["a + b", "a | b", "a∪b", r"a \cup b", r"\left( a + b \right)"],
        &["a b", "a;b", "a.b", "a·b", "a ⋅ b", r"a \cdot b", r"a\,b", "a\u{A0}b", "a\u{3000}b", "a\u{200B}b"],
        &["ab"],
        &["α β'", "α·β'", "α;β'"],
        &["a*", "a^*", "a∗", "a^{*}", r"a^\ast", "a ^ *", "a**"],
        &["a^+", "a⁺", "a^{+}", "a^{ + }"],
        &["a^?", "a^{?}", "1 + a"],
        &["a a a", "a^3", "a^{3}", "a³", "a^2a"],
        &["loop(a)", "a^⟲", "a^↺", "a⟲", "a↺", "a^loop", "a^{⟲}", r"a^{\circlearrowleft}", r"a^\circlearrowleft"],
        &["conv(a)", "a^-1", "a⁻¹", "a˘", "a^⌣", "a°", "aᵀ", "a^{-1}", "a^−1", "a^–1", r"a^{\smile}"],
        &["(a b)^-1", "b^-1a^-1"],
        &["dom(a)", "domain(a)", "a^d", "a^{d}", r"a^{\mathrm{d}}", "loop(a top)"],
        &["ran(a)", "range(a)", "a^r", "loop(top a)"],
        &["[p & (q | !r)]", "[p ∧ (q ∨ ¬r)]", "[p && (q || ~r)]", r"[p \land (q \lor \neg r)]", "p (q + !r)"],
        &["if p then a else b end", "[p] a + [!p] b"],
        &["if p then a end", "[p] a + !p"],
        &["while p do a end", "(p a)* !p"],
        &["a + b c*", "a + (b (c*))"],
        &["!p^⟲", "(!p)^⟲"],
        &["@n a", "@n·a", "@`n` `a`"],
        &["a & b", "a ∩ b", r"a \cap b", "a && b", "a ∧ b"],
        &["a - b", "a-b", r"a \ b", "a ∖ b", "a − b", r"a \setminus b"],
        &["a b & c + d", "((a b) & c) + d", "a;b&c|d"],
        &["a - b & c - d e", "((a - b) & c) - (d e)"],
        &["a - 1", "a-1"],
        &["adom(a)", "!dom(a)", "1 - dom(a)", "[!dom(a)]", "[adom(a)]", "!(a^d)", "[!a^d]", "[dom(a) -> 0]"],
        &["aran(a)", "!ran(a)", "[¬ran(a)]"],
        &["loop(b)", "[loop(b)]", "!!loop(b)", "[b^⟲]"],
        &["!@n", "[!@n]", "1 - @n"],
        &["!(a & 1)", "1 - (a & 1)"],
        &["[p -> q -> r]", "[!p | (!q | r)]", "[p → (q => r)]", r"[p \to q \implies r]"],
        &["[p | q -> r & s]", "[!(p | q) | r & s]"],
        &["[p & !q]", "[p] - [q]", "[p] & !q", "!!(p - q)"],
        &["if dom(a) then b else c end", "dom(a) b + adom(a) c"],
        &["while adom(a) do b end", "(adom(a) b)* dom(a)"],
        &["é", "e\u{301}", "`e\u{301}`"],
        &["`top`"],
        &["transitive(a) b", "transitive a b"],
    ];
    for (index, row) in rows.iter().enumerate() {
        assert!(row.iter().all(|other| is_one_term(row[0], other)), "{row:?}");
        assert!(rows[..index].iter().all(|other| !is_one_term(row[0], other[0])), "{row:?}");
    }
}

#[test]
fn derived_claims_are_the_inequations_that_define_them() {
    for (derived, plain) in [
        ("empty(a b)", "a b <= 0"),
        ("irreflexive(a b)", "loop(a b) ≤ 0"),
        ("acyclic(a b)", "loop((a b)^+) ⊆ 0"),
        ("hoare {p} a {q}", r"[p] a [!q] \le 0"),
        ("incorrectness {p} a {q}", "[q] <= ran([p] a [q])"),
        ("hoare {@n} a {dom(b)}", "@n a adom(b) <= 0"),
        ("transitive(a + b)", "(a + b) (a + b) <= a + b"),
        ("reflexive(a)", "1 <= a"),
        ("symmetric (a b)", "b^-1 a^-1 <= a b"),
        ("functional(a)", "a^-1 a <= 1"),
        ("injective(a)", "a a^-1 <= 1"),
        ("a >= b", "a ⊇ b"),
        ("a = b", "a == b"),
    ] {
        let problem = problem(&format!("{derived} ⊢ {plain}"));
        assert_eq!(problem.hypotheses[0].claim, problem.claim, "{derived}");
        assert_eq!(&*problem.hypotheses[0].text, derived);
    }
    let comparisons = ["a <= b", "a >= b", "a = b"].map(|text| problem(text).claim.comparison);
    assert_eq!(comparisons, [Comparison::AtMost, Comparison::AtLeast, Comparison::Equal]);
}

#[test]
fn a_statement_has_exactly_its_own_names() {
    for (text, expected) in [
        ("while b do p end = (b p)* !b", ["p", "b", ""]),
        ("p a <= !(q + r s) @n, [p] <= 1 |- @m <= @n c^0", ["a c", "p q r s", "m n"]),
        ("let M = R + W\n[M] po <= R", ["po", "R W", ""]),
        ("let M = R + W\nM po <= R", ["R W po", "", ""]),
        ("let M = R + W\nlet N = M F\nlet x = [N] a\nx <= M", ["a", "F R W", ""]),
        ("let unused = [a] z @n\ntest p q\na <= p", ["a", "p", ""]),
        ("let x = p a\ntest p\nx <= a", ["a", "p", ""]),
        ("let x = [p] @n\nassume x b <= 0\np a <= @n", ["a b", "p", "n"]),
        ("let M = R + W\nassume M a <= a\n[M] <= 1", ["a", "R W", ""]),
        ("transitive(a) |- reflexive(a) <= a", ["a reflexive", "", ""]),
        ("[dom(a) & p] !(q loop(b)) <= 1", ["a b", "p q", ""]),
        ("let x = p dom(a)\n[x] <= 1", ["a", "p", ""]),
        ("let box(a, p) = adom(a !p)\nbox(b, q + dom(c)) <= a p", ["a b c p", "q", ""]),
        ("let both(x, y) = x dom(y) r\n[both(p, a)] <= 1", ["a", "p r", ""]),
        ("let both(x, y) = x dom(y) r\nboth(p, a) <= 1", ["a p r", "", ""]),
        ("let rec x = p + dom(a x), y = 1 + b y\n!x <= y", ["a b", "p", ""]),
        ("let rec = a\nlet rec rec' = rec\nrec' <= a", ["a", "", ""]),
        ("test p\n~p <= `I` I `po-loc` @`a b`", ["I po-loc", "p", "a b"]),
        ("ユーザー <= 人々 xᵢ", ["xᵢ ユーザー 人々", "", ""]),
        ("hoare {I} t {I}", ["t", "I", ""]),
        ("x₁ εa _ t'' é <= I1 ifα", ["I1 _ ifα t'' x₁ é εa", "", ""]),
    ] {
        assert_eq!(names(&problem(text)), expected, "{text}");
    }
}

#[test]
fn tests_are_chosen_claim_by_claim() {
    let read = problems("let x = p a\nx <= a\n[p] <= x\nx <= a\ntest p\nx <= a");
    assert_eq!(read.iter().map(|problem| names(problem)[1].clone()).collect::<Vec<_>>(), ["", "p", "", "p"]);
}

#[test]
fn assumptions_are_shared_while_their_tests_stay_the_same() {
    let read =
        problems("assume p a <= a\na <= b\n[p] <= 1\nlet x = b\ntest q\nx <= q\ntest p\na <= b\nassume b = a\na <= b");
    let same = |i: usize, j: usize| Arc::ptr_eq(read[i].assumed.as_ref().unwrap(), read[j].assumed.as_ref().unwrap());
    assert_eq!([same(0, 1), same(0, 2), same(1, 3), same(3, 4)], [false, true, true, false]);
    assert_eq!(read[4].all_hypotheses().map(|given| &*given.text).collect::<Vec<_>>(), ["p a <= a", "b = a"]);
}

#[test]
fn a_claim_and_the_assumptions_agree_on_ids() {
    let problem = problem("let x = [p] (a + @n)*\nassume x <= b\nx <= b");
    assert_eq!(problem.all_hypotheses().next().unwrap().claim, problem.claim);
}

#[test]
fn definitions_are_shared() {
    let lets: String = (0..20).map(|i| format!("let x{} = x{i} x{i}\n", i + 1)).collect();
    let problem = problem(&format!("{lets}x20 <= 0"));
    assert_eq!(problem.terms.size(problem.claim.left), (1 << 21) - 1);
    assert!(problem.terms.count() < 30);
}

#[test]
fn a_pending_claim_does_not_see_later_declarations() {
    let mut reader = Reader::new("-", &b"let x = a\nx <= p y\ntest p\nlet y = b\nassume c <= 0\nx <= p y"[..]);
    let [first, second] = [(); 2].map(|()| reader.next_pending().unwrap());
    let finish = |pending: crate::statement::Pending| {
        std::thread::spawn(|| pending.finish(&crate::effort::Effort::unlimited())).join().unwrap().unwrap()
    };
    assert_eq!(names(&finish(second).problem), ["a b c", "p", ""]);
    assert_eq!(names(&finish(first).problem), ["a p y", "", ""]);
}

#[test]
fn a_call_is_its_body_with_the_arguments_put_in() {
    let definitions = "let box(a, p) = adom(a !p)\nlet twice(t) = t t\nlet rec(t) = t c\nlet f = a\nlet t = b\n";
    for (call, meaning) in [
        ("box(b, q)", "adom(b !q)"),
        ("box(a, box(b, p & q))", "adom(a dom(b [!(p & q)]))"),
        ("[box(a, p) -> q]", "dom(a !p) + [q]"),
        ("!box(a, p)", "dom(a !p)"),
        ("twice(a + b)*", "((a + b) (a + b))*"),
        ("twice (twice(t))", "(b b) (b b)"),
        ("rec(a)", "a c"),
        ("f(b)*", "a b*"),
    ] {
        let claim = problem(&format!("{definitions}{call} = {meaning}")).claim;
        assert_eq!(claim.left, claim.right, "{call}");
    }
}

#[test]
fn calls_with_the_same_arguments_are_shared() {
    let lets: String = (0..200).map(|i| format!("let f{}(t) = f{i}(t) + f{i}(t)\n", i + 1)).collect();
    let claim = problem(&format!("let f0(t) = t*\n{lets}f200(a) = a*")).claim;
    assert_eq!(claim.left, claim.right);
}

#[test]
fn a_spelled_name_is_read_back() {
    for name in ["a", "t'", "α", "po-loc", "top", "I", "ε", "0", "a b", " a", "a#b", "aᵀ", "@n", "rec", "valid"] {
        let spelled = spelled_name(name);
        assert_eq!(names(&problem(&format!("{spelled} <= @{spelled}"))), [name, "", name]);
        assert_eq!(spelled == name, ["a", "t'", "α", "rec"].contains(&name), "{name}");
    }
}
