//! What parses but is seldom meant gets a warning, and sound input gets none.

use loopka::Reader;

fn warnings(text: &str) -> Vec<String> {
    let statements =
        Reader::new("f", text.as_bytes()).map(|read| read.unwrap_or_else(|error| panic!("{text}: {error}")));
    statements.flat_map(|statement| statement.warnings().to_vec()).map(|warning| warning.to_string()).collect()
}

/// Each case is a text, and words of one of its warnings.
#[track_caller]
fn assert_warned(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        assert!(warnings(text).iter().any(|warning| warning.contains(words)), "{text}: {:?}", warnings(text));
    }
}

#[track_caller]
fn assert_quiet(texts: &[&str]) {
    for text in texts {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}

#[test]
fn a_repeated_test() {
    assert_warned(&[
        ("[xy]* = [x]*", "1:5: square brackets hold a test, so this `*` gives just `1`; write `(x + y)*`"),
        ("[p | q]^+ a <= a", "adds nothing"),
        ("0*1* = 1*0*", "backquotes"),
        ("(0 + 1)* <= a", "backquotes"),
        ("po <= R * W", "`[R] top [W]`"),
        ("test R W\npo <= R*W", "`[R] top [W]`"),
        ("let R = [r]\npo <= R*R", "`[R] top [W]`"),
        ("(p|!p)* = 1", "`top - p`"),
        ("!a^d <= 1", "`!(t^d)`"),
    ]);
    assert_quiet(&["([p] a)* <= (a + 1)*", "`0`*`1`* <= a", "a*b <= a* b", "dom(a)* = 1", "let f(t) = t*\nf([p]) = 1"]);
}

#[test]
fn a_letter_for_composition() {
    assert_warned(&[("r^+ = r O r^*", "1:9: `O` is an ordinary variable"), ("(f o g) o h <= k", "`r ; s`")]);
    assert_quiet(&["r o s <= r o", "m n o p <= top", "r `O` s <= top", "let O = a\nr O s <= top", "r ; o ; s <= top"]);
}

#[test]
fn total_beside_functional() {
    assert_warned(&[("functional(f), total(f) |- a <= a", "1:16: `total` says that any two vertices are related")]);
    assert_quiet(&["antisymmetric(r), total(r) |- equivalence(r + r^-1 + 1)"]);
}

#[test]
fn a_name_both_in_brackets_and_bare() {
    assert_warned(&[
        ("knows[likes] likes <= knows", "1:14: `likes` is a test here"),
        ("let x = a [likes]\nx likes <= x", "`[dom(likes)]`"),
        ("assume [p] a <= a\np a <= a", "an assumption"),
    ]);
    assert_quiet(&[
        "test p\n[p] a = p a",
        "while b do p end = (b p)* !b",
        "[p] + !p = 1",
        "[dom(a)] a = a",
        "let M = R + W\n[M] po <= M po",
        "let box(a, p) = adom(a !p)\nbox(a, p) a <= a [p]",
    ]);
}

#[test]
fn letters_written_together() {
    assert_warned(&[
        ("aa <= a", "1:1: `aa` is one variable, not a composition; write `a a`"),
        ("(ab)*a = a(ba)*", "`b a`"),
        ("xy = yx", "`x y`"),
        ("(mn)*m = m(nm)*", "`n m`"),
        ("po rf <= rfporf", "`rf po rf`"),
        ("αβ <= β α", "`α β`"),
        ("(bp)* = while b do p end", "`b p`"),
        ("assume aa <= a\nb <= b", "1:8: `aa`"),
        ("[ab] c <= a c + b c", "`(a + b)`"),
    ]);
    assert_quiet(&[
        "rf fr <= co",
        "p1 p12 <= p2",
        "i <= R W",
        "`ab` <= a b",
        "let ab = a b\nab <= a b",
        "let aa = a a\nassume aa <= a\nb <= b",
        "let f(ab) = ab a b\nf(c) <= c",
    ]);
}

#[test]
fn a_function_of_another_tool() {
    assert_warned(&[
        ("d(a) a = a", "`d(a)` is the composition `d ; a`; write `dom(t)`"),
        ("d(a + b) <= 1", "`dom(t)`"),
        ("inv(a) <= a", "`t^-1`"),
        ("inv (a + b) <= a", "`t^-1`"),
        ("cod(a) <= 1", "`ran(t)`"),
        ("star(a) = a*", "`t*`"),
        ("a(x) x = 0", "`adom(t)`"),
        ("lift(a b) <= a", "`let f(x) = t`"),
        ("transitive(a) <= a", "stands alone"),
    ]);
    assert_quiet(&[
        "a(b + c) = a b + a c",
        "a(b + c) = a(c + b)",
        "a(b c) = (a b) c",
        "a(b c)* <= top",
        "d(a + b) = d a + d b",
        "let inv(t) = t^-1\ninv(a) <= a",
        "transitive(a)",
    ]);
}

#[test]
fn a_postfix_plus() {
    assert_warned(&[("a+ b = a a* b", "1:2: this `+` is a union"), ("c <= (a b)+\n c", "`t^+`")]);
    assert_quiet(&["a+b = b + a", "a^+ b <= a^+ + b", "a +\n b <= a"]);
}

#[test]
fn a_constant_or_keyword_of_another_tool() {
    assert_warned(&[
        ("λ + a a* = a*", "`1`"),
        ("ϵ <= a*", "`1`"),
        ("eps <= a*", "`1`"),
        ("iden <= a*", "`1`"),
        ("none <= a", "`0`"),
        ("a <= univ", "`top`"),
        ("assert a <= a", "leave it out"),
        ("valid: lemma a <= a", "leave it out"),
        ("axiom a <= b", "`assume`"),
        ("not p <= 1", "`!p`"),
        ("Loop(a) <= a", "write `loop`"),
        ("a <= TOP", "write `top`"),
        ("let x = Dom(a)\nx <= 1", "1:9: `Dom`"),
    ]);
    assert_quiet(&["let eps = 1\neps <= a*", "`λ` <= `Top`", "[zero] a <= a", "check a <= check a*", "a show <= top"]);
}

#[test]
fn a_mark_on_a_name_and_names_that_look_alike() {
    assert_warned(&[
        ("b + b\u{304} = 1", "`!b`"),
        ("ā <= 1", "`top - a`"),
        ("rf\u{306} <= rf", "`rf^-1`"),
        ("µ = μ", "U+03BC and U+00B5"),
        ("𝑡 = t", "look alike"),
        ("a <= \u{430}", "look alike"),
        ("let µ = a\nμ <= a", "look alike"),
        ("test p\n𝑝 <= 1", "look alike"),
        ("a <= t\u{43E}p", "the keyword `top`"),
    ]);
    assert_quiet(&["α a ρ p <= ν v", "l1 ll rn <= m", "casă é <= e", "ユーザー <= 人々"]);
}

#[test]
fn a_turnstile_that_starts_a_line() {
    assert_warned(&[("a <= b\n|- a a <= b b", "2:1: this line is a claim of its own")]);
    assert_quiet(&["|- a <= a\n|- b <= b", "a <= b |-\n a a <= b b", "a <= a\nlet x = a\n|- x <= a"]);
}

#[test]
fn an_intersection_or_difference_that_other_tools_read_otherwise() {
    assert_warned(&[
        ("a ; b & c <= a", "`(a ; b) & c`; write those brackets, or `a ; (b & c)`"),
        ("a <= a & b ; c ; d", "`a & (b ; c ; d)`; write those brackets, or `(a & b) ; c ; d`"),
        ("acyclic(po;rf* - id;[W])", "`po;(rf* - id);[W]`"),
        ("let x = a ; (b + c) & d\nx <= x", "`a ; ((b + c) & d)`"),
        ("po-loc <= po", "backquotes: `po-loc`"),
        ("a-1 <= a", "`a^-1`"),
        (r"a\ b <= a", "`a b`"),
    ]);
    assert_quiet(&[
        "a b & c <= (a ; b) & c",
        "a ; b + c & d <= a ; (b - c)",
        "[p ; q & r] <= a & b",
        "a-b <= po - loc",
    ]);
}

#[test]
fn a_statement_gets_a_few_warnings_at_most() {
    let terms: Vec<_> = (0..20_000).map(|i| format!("f{i}(a) + b{i}+ [p]* ; d & c")).collect();
    assert_eq!(warnings(&(terms.join(" + ") + " <= a")).len(), 5);
}
