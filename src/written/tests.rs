use crate::effort::Effort;
use crate::verify::verify;

/// The checker's reading of the statement, whose claim must need no hint.
fn read_back(text: &str) -> String {
    let written = crate::parse(text).unwrap().written(&Effort::unlimited()).unwrap();
    let certificate = written.statement() + &"qed :\n".repeat(written.claim.inclusions().count());
    verify(certificate.as_bytes()).unwrap().to_string()
}

#[track_caller]
fn assert_stated(hypothesis: &str, expected: &str) {
    assert_eq!(read_back(&format!("{hypothesis} |- z <= z")), format!("{expected} |- z <= z\n"));
}

#[test]
fn no_identity_is_applied() {
    for kept in ["1 a + 0 + a <= a** a^-1^-1", "[p] [p] & 1 = loop(top) - 0", "(a b) c <= a b c", "@n <= dom(ran(a^+))"]
    {
        assert_stated(kept, kept);
    }
}

#[test]
fn derived_forms_are_expanded() {
    assert_stated("a^? >= adom(a^3) b^0", "(1 - dom(a a a)) 1 <= 1 + a");
    assert_stated("[!p & q -> r] <= p", "(1 - ((1 - [p]) & [q])) + [r] <= [p]");
    assert_stated("if p then a end <= while p do a end", "[p] a + (1 - [p]) 1 <= ([p] a)* (1 - [p])");
    assert_stated("hoare {p} a b {q}", "[p] (a b) (1 - [q]) <= 0");
    assert_stated("incorrectness {p} a {q}", "[q] <= ran([p] a [q])");
    assert_stated("acyclic(a), functional(a b), empty(c)", "loop(a^+) <= 0, (a b)^-1 a b <= 1, c <= 0");
}

#[test]
fn hypotheses_keep_their_order_and_definitions_are_expanded() {
    let text =
        "let f(x, y) = x y*\nlet unused = c\nassume b <= 0\nlet g = f(a, b)\nassume a <= g\nf(g, 1) <= 0 |- g = g";
    assert_eq!(read_back(text), "b <= 0, a <= a b*, (a b*) 1* <= 0 |- a b* = a b*\n");
}

#[test]
fn a_system_holds_only_what_depends_on_its_unknowns() {
    let text = "let rec x = (y - b c) + d*, y = a x\nx (a x) <= x (a x)";
    assert_eq!(read_back(text), "let rec t1 = (t2 - b c) + d*, t2 = a t1\nt1 a t1 <= t1 a t1\n");
    let written = crate::parse(text).unwrap().written(&Effort::unlimited()).unwrap();
    let members: Vec<_> = written.predicates().filter(|&term| written.system(term).is_some()).collect();
    assert_eq!(
        members.iter().map(|&term| written.name(term)).collect::<Vec<_>>(),
        [Some("x"), Some("y"), None, None, None]
    );
}

#[test]
fn depth_and_sharing_cost_nothing() {
    let deep = format!("{}a{}", "(b + ".repeat(50_000), ")*".repeat(50_000));
    assert!(read_back(&format!("{deep} <= 0, {} <= 0 |- z <= z", "a ".repeat(200_000))).len() < 1_000_000);
    assert!(read_back("a^1000000 <= a^1000000").len() < 1000);
}
