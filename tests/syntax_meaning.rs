//! Recursion means its least solution, and the advice on a notation of another tool gives the meaning that it has there.

use loopka::{Options, Verdict, check, parse};

#[track_caller]
fn is_valid(text: &str) -> bool {
    match check(&parse(text).unwrap_or_else(|error| panic!("{text}: {error}")), &Options::default()) {
        Verdict::Valid => true,
        Verdict::Invalid(_) => false,
        _ => panic!("{text} has no verdict"),
    }
}

#[test]
fn a_system_stands_for_its_least_solution() {
    for (system, meaning) in [
        ("x = x", "0"),
        ("x = 1 + a x", "a*"),
        ("x = b + x a", "b a*"),
        ("x = 1 + a y, y = b x", "(a b)*"),
        ("x = if p then a x else 1 end", "while p do a end"),
        ("x = a + x^-1", "a + a^-1"),
        ("x = a b + y^-1, y = c + x", "a b + b^-1 a^-1 + c + c^-1"),
        ("y = 1 + a y\nlet rec x = b y + x^-1", "b a* + (a^-1)* b^-1"),
        ("y = b + a y\nlet x = y^-1", "b^-1 (a^-1)*"),
        ("y = a + back(y), z = 0\nlet rec x = y b + back(x)", "(a + a^-1) b + b^-1 (a + a^-1)"),
    ] {
        let text = format!("let back(t) = t^-1\nlet rec {system}\nx = {meaning}");
        assert!(is_valid(&text), "{text}");
        assert!(!is_valid(&(text + " + d")), "{system}");
    }
}

#[test]
fn the_properties_of_orders_and_the_notation_of_hahn_mean_what_they_do_elsewhere() {
    for (claim, meaning) in [
        ("antisymmetric(r)", "r & r^-1 <= 1"),
        ("total(r)", "top - 1 <= r + r^-1"),
        ("equivalence(r)", "r = (r + r^-1)*"),
        ("⦗p⦘ ⨾ r＊ ⨾ ⦗q⦘ ≡ ∅₂", "empty([p] r* [q])"),
    ] {
        assert!(is_valid(&format!("{claim} |- {meaning}")) && is_valid(&format!("{meaning} |- {claim}")), "{claim}");
        assert!(!is_valid(claim), "{claim}");
    }
}

/// The input, the term that its help must hold, and that term's meaning in other words.
#[test]
fn the_advice_on_a_term_has_the_meaning_that_was_intended() {
    for (input, advice, meaning) in [
        ("q/p", "q ; p", "q p"),
        ("^p", "p^-1", "conv(p)"),
        ("^r", "r^+", "r r*"),
        ("a.*r", "r*", "1 + r^+"),
        ("p^-", "!p", "[!p]"),
        (r"\overline{p}", "!p", "[!p]"),
        ("<a>p", "dom(a [p])", "loop(a [p] a^-1)"),
        ("⟨a + b⟩q", "dom((a + b) [q])", "dom(a [q]) + dom(b [q])"),
        ("|a>p", "dom(a [p])", "loop(a [p] top)"),
        ("a{2,5}", "a^2 (a^?)^3", "a^2 + a^3 + a^4 + a^5"),
        ("(a b){2,}", "(a b)^2 (a b)*", "a b (a b)^+"),
        ("dom(a){3}", "dom(a)^3", "dom(a)"),
        ("a{,1}", "(a^?)^1", "1 + a"),
        ("a^{0,4}", "(a^?)^4", "1 + a + a^2 + a^3 + a^4"),
        (r"a^{\le 2}", "(a^?)^2", "1 + a + a a"),
        ("R × W", "[R] top [W]", "[R] top top [W]"),
        ("r¯", "r^-1", "conv(r)"),
        ("r ++ s", "adom(s) r + s", "if dom(s) then s else r end"),
        ("S <: r", "[S] r", "if S then r else fail end"),
    ] {
        let reason = parse(&format!("{input} <= top")).unwrap_err().reason();
        assert!(reason.contains(&format!("`{advice}`")), "{input}: {reason}");
        assert!(is_valid(&format!("{advice} = {meaning}")), "{input}");
    }
}

/// The input, words of its help, and the input as that help mends it, which is valid.
#[test]
fn following_the_advice_on_a_statement_gives_the_claim_that_was_intended() {
    for (input, words, mended) in [
        ("foaf:knows <= foaf:knows*", "backquotes: `foaf:knows`", "`foaf:knows` <= `foaf:knows`*"),
        ("<ex:p> <= top", "backquotes is a name: `ex:p`", "`ex:p` <= top"),
        ("while p do a od <= a*", "`end` in place of `od`", "while p do a end <= a*"),
        ("if p then a fi <= a^?", "`end` in place of `fi`", "if p then a end <= a^?"),
        ("[not p] [p] = 0", "`!p`", "[!p] [p] = 0"),
        ("if p and q then 1 end = 1", "`p & q`", "if p & q then 1 end = 1"),
        ("[p <-> p] = 1", "`(p -> p) & (p -> p)`", "[(p -> p) & (p -> p)] = 1"),
        ("{P} skip {P}", "`hoare {P} skip {P}`", "hoare {P} skip {P}"),
        ("a <= 0 |- {P} a {P}", "`hoare {P} a {P}`", "a <= 0 |- hoare {P} a {P}"),
        ("b <= [a-c]", "`(a + b + c)`", "b <= (a + b + c)"),
        ("a <= a -- why", "starts with `#`", "a <= a # why"),
        ("-- why\na <= a", "starts with `#`", "# why\na <= a"),
        ("a <= a (* why *)", "starts with `#`", "a <= a # why"),
        ("a <= a // why", "starts with `#`", "a <= a # why"),
        ("a <= a;", "remove the `;`", "a <= a"),
        ("let x = a.\nx <= a", "remove the `.`", "let x = a\nx <= a"),
        ("empty(0);", "remove the `;`", "empty(0)"),
        (r"a &\le a^*", "leave out the `&`", r"a \le a^*"),
        (r"a &= a \\", "leave out the `&`", "a = a"),
        ("$a <= a$", "leave out the dollar signs", "a <= a"),
        ("hoare {x > 0} 1 {x > 0}", "`x > 0` is the name of a test", "hoare {`x > 0`} 1 {`x > 0`}"),
        ("while i != n - 1 do a end <= a*", "`i != n - 1`", "while `i != n - 1` do a end <= a*"),
        ("[p & (x = 1)] <= 1", "`x = 1`", "[p & (`x = 1`)] <= 1"),
        ("hoare {0} x := x + 1 {p}", "`x := x + 1` is the name of a command", "hoare {0} `x := x + 1` {p}"),
        ("y := 2 * (y - 1); a <= top", "`y := 2 * (y - 1)` is", "`y := 2 * (y - 1)`; a <= top"),
        ("x := x + 1", "in backquotes", "`x := x + 1` <= top"),
        ("x := a + b", "`let x = t`", "let x = a + b\na <= x"),
        ("a in a", "`t <= s`", "a <= a"),
    ] {
        let reason = parse(input).unwrap_err().reason();
        assert!(reason.contains(words), "{input}: {reason}");
        assert!(is_valid(mended), "{mended}");
    }
}
