//! Every kind of bad statement gets an error at its place, with its cause and its way out.

use loopka::{Error, Reader, parse};

fn first_error(text: &str) -> Error {
    Reader::new("f", text.as_bytes()).find_map(Result::err).unwrap_or_else(|| panic!("{text} was accepted"))
}

/// Each case is a text, the `line:column` of its error, and words of its reason.
fn assert_errors(cases: &[(&str, &str, &[&str])]) {
    for (text, place, words) in cases {
        let error = first_error(text);
        assert!(error.to_string().starts_with(&format!("f:{place}: ")), "{text}: {error}");
        assert!(words.iter().all(|word| error.reason().contains(word)), "{text}: {error}");
        assert!(error.render(false).contains(&format!("--> f:{place}\n")), "{text}: {}", error.render(false));
    }
}

#[test]
fn unsupported_operators() {
    assert_errors(&[
        ("a\\b <= a", "1:2", &["`a \\ b`"]),
        ("a + b - c <= a", "1:7", &["needs brackets", "`(t + s) - u`"]),
        ("a - b & c + d <= a", "1:11", &["needs brackets", "`(t - s) + u`"]),
        ("~a <= a", "1:1", &["declared test", "`!a`", "`top - a`"]),
        ("test p\n¬(p + q) <= 1", "2:1", &["declared test"]),
        ("~1 <= a", "1:1", &["declared test"]),
        ("~dom(a) <= a", "1:1", &["declared test"]),
        ("a^c <= a", "1:2", &["`top - a`"]),
        ("b !(p + a*) <= a", "1:3", &["`top - t`", "`*`"]),
        ("!top <= a", "1:1", &["`top - t`", "`top`"]),
        ("[conv(a)] <= a", "1:2", &["condition", "`conv`"]),
        ("a -> b <= a", "1:3", &["`[p -> q]`"]),
        ("f(a, b) <= a", "1:4", &["`let f(x, y) = t`"]),
        ("`a <= b", "1:1", &["never closed"]),
        ("`` <= b", "1:1", &["empty"]),
        ("`a\x1b` <= b", "1:1", &["control character"]),
        ("`a <= b`", "1:1", &["leave them out"]),
        ("a? <= a", "1:2", &["`a^?`", "`[a]`"]),
        ("a < b", "1:3", &["strict", "`<=`"]),
        ("a > b", "1:3", &["strict", "`>=`"]),
        ("a != b", "1:3", &["`invalid: t = s`"]),
        ("a^-2 <= a", "1:2", &["`(a^-1)^2`"]),
        ("a⁻² <= a", "1:2", &["`(a^-1)^2`"]),
        ("a^T <= a", "1:2", &["`a^-1`"]),
        ("a^db <= a", "1:2", &["`^db` is not an exponent"]),
        ("a^{+1} <= a", "1:2", &["not an exponent"]),
        ("a <= a^", "1:7", &["needs an exponent"]),
        ("aº <= a", "1:2", &["`a°`"]),
        ("aʰ <= a", "1:2", &["U+02B0"]),
        ("10 <= a", "1:1", &["number `10`"]),
        ("@ n <= 1", "1:1", &["`@n`"]),
    ]);
}

#[test]
fn latex_that_does_not_work_gets_the_spelling_that_does() {
    assert_errors(&[
        (r"a \circ b \le a", "1:3", &["`t ; s`"]),
        (r"a^\top \le a", "1:2", &["`a^-1`"]),
        (r"\bot \le a", "1:1", &["`0`"]),
        (r"\mathrm{dom}(a) \le 1", "1:1", &["`dom(t)`"]),
        (r"$a \le a$", "1:1", &["dollar"]),
        (r"a_{1} \le a", "1:3", &["`a_1`"]),
    ]);
}

#[test]
fn a_dangling_plus() {
    assert_errors(&[
        ("a+ <= a*", "1:2", &["`a^+`"]),
        ("b <= rf+", "1:8", &["`rf^+`"]),
        ("acyclic((a b)+)", "1:14", &["`t^+`"]),
        ("a+; b <= b", "1:2", &["`a^+`"]),
        ("a <= a+\n\nb <= b", "1:7", &["`a^+`", "lines 1 to 3"]),
        ("a <= a+\nlet x = a", "1:7", &["`a^+`"]),
    ]);
}

#[test]
fn an_unclosed_bracket_points_at_where_it_opened() {
    assert_errors(&[
        ("a (b (c) <= a", "1:3", &["`(` is never closed"]),
        ("a <= (b\n+ c", "1:6", &["never closed", "lines 1 to 2"]),
        ("a <= (b\nValid: b <= b", "1:6", &["never closed"]),
        ("a <= (b]", "1:6", &["expected `)` before `]`"]),
        ("a [p a <= a", "1:3", &["`[` is never closed"]),
        ("hoare {p a {q}", "1:7", &["`{` is never closed"]),
        ("a if p then a <= a", "1:3", &["`if` has no `end`"]),
        ("if p a end <= a", "1:1", &["`if` has no `then`"]),
        ("while p then a end <= a", "1:1", &["`while` has no `do`"]),
        ("a <= b)", "1:7", &["closes no bracket"]),
    ]);
}

#[test]
fn malformed_claims() {
    assert_errors(&[
        ("valid: a b", "1:8", &["no claim", "`<=`"]),
        ("valid:", "1:7", &["no claim"]),
        ("valid a <= a", "1:1", &["`valid:`"]),
        ("a <=", "1:5", &["expected a term after `<=`"]),
        ("a <=\nb <= b", "1:3", &["ends in `<=`", "resumes at line 2"]),
        ("a <= b <= c", "1:8", &["chained"]),
        ("(a <= b)", "1:4", &["inside a term"]),
        ("a <= a, b <= b", "1:15", &["no claim", "|-"]),
        ("a |- b <= b", "1:3", &["expected a comparison"]),
        ("a <= a |- b <= b |- c <= c", "1:18", &["only one claim"]),
        ("[p q] <= 1", "1:4", &["`&`"]),
        ("[top] <= 1", "1:2", &["`true`"]),
        ("hoare {p} a", "1:12", &["postcondition"]),
        ("{p} a {q}", "1:1", &["`hoare {p} a {q}`"]),
        ("transitive a", "1:1", &["`transitive(t)`"]),
        ("transitive(a), symmetric(a)", "1:28", &["no claim"]),
        ("transitive(a) b |- a <= a", "1:17", &["expected a comparison"]),
        ("transitive(a)* |- a <= a", "1:16", &["expected a comparison"]),
        ("|- a", "1:5", &["expected a comparison"]),
        ("let f(x) = x\nf <= a", "2:1", &["takes 1 argument", "f:1:5"]),
        ("let f(x, y) = x\nf(a) <= a", "2:1", &["takes 2 arguments"]),
        ("let f(p) = !p\nf(a*) <= a", "2:4", &["`f` needs a test"]),
        ("let f(t) = t*\n[f(p)] <= a", "2:2", &["`f` is used as a test"]),
        ("let rec x = y, y = a*\n[x] <= a", "2:2", &["`x` is used as a test"]),
        ("acyclic po", "1:9", &["`acyclic(t)`"]),
        ("acyclic(a) <= b", "1:12", &["whole claim"]),
        ("a <= range", "1:11", &["reserved"]),
        ("a + test <= b", "1:5", &["`test` is reserved"]),
        ("If p then a end <= a", "1:6", &["the keyword is `if`"]),
        ("hoare {I} I {I}", "1:11", &["both", "identity"]),
        ("let x = I + a\nhoare {I} x {I}", "2:11", &["both"]),
        ("assume hoare {I} a {I}\na <= I", "2:6", &["both", "`assume`"]),
        ("let x = a*\nlet y = x + p\n[q | y] <= 1", "3:6", &["`y` is used as a test", "f:2:5"]),
    ]);
}

#[test]
fn bad_declarations_end_the_file_and_say_so() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("let x = a\nlet x = b", "2:5", &["defined twice", "f:1:5"]),
        ("let x = a x", "1:11", &["in terms of itself"]),
        ("let x = z\nlet y = x\nlet z = y", "3:5", &["in terms of itself", "f:1:9"]),
        ("assume y <= a\nlet y = b", "2:5", &["after it was used", "f:1:8"]),
        ("test p\nlet p = a", "2:5", &["is a test"]),
        ("let p = a\ntest q p", "2:8", &["has a definition"]),
        ("let x = a*\nlet y = !x", "2:10", &["used as a test"]),
        ("let rec x = a, x = b", "1:16", &["defined twice", "f:1:9"]),
        ("let rec x = top - x", "1:19", &["`x` is negated by `-`"]),
        ("let rec x = a - (b - y), y = x", "1:22", &["`y` is negated"]),
        ("let rec x = !dom(x)", "1:18", &["negated by `!`"]),
        ("let rec x = aran(a x)", "1:20", &["negated by `aran`"]),
        ("let rec x = [dom(x) -> p]", "1:18", &["negated by `->`"]),
        ("let rec x = if dom(x) then a end", "1:20", &["negated by `if`"]),
        ("let rec x = while loop(x) do a end", "1:24", &["negated by `while`"]),
        ("let co(t) = top - t\nlet f(t) = a co(t)\nlet rec x = f(x)", "3:15", &["negated by `f`"]),
        ("let rec f(x) = x", "1:10", &["no parameters"]),
        ("let f(x) = a f(x)", "1:14", &["in terms of itself"]),
        ("let f(x, x) = x", "1:10", &["parameter twice"]),
        ("let f(x) = x\nlet g(f) = f(a)", "2:7", &["has parameters"]),
        ("let f(x y) = x", "1:9", &["`,` or `)`"]),
        ("let x y = a", "1:7", &["expected `=`"]),
        ("let x = a\n+ b", "2:1", &["continue the declaration"]),
        ("let x = a\n\n# why\n- b", "4:1", &["continue the declaration"]),
        ("let x = a\n  b c", "2:3", &["continue the declaration"]),
        ("let rec x = a y\n, y = b", "2:1", &["continue the declaration"]),
        ("assume a <= b\n; c", "2:1", &["continue the declaration"]),
        ("test p\n q r", "2:2", &["continue the declaration"]),
        ("- assume a <= b", "1:1", &[]),
        ("let top = a", "1:5", &["reserved"]),
        ("let x := a", "1:7", &["`let x = t`"]),
        ("let x = a+", "1:10", &["`a^+`"]),
        ("test I", "1:6", &["reserved"]),
        ("assume a", "1:9", &["comparison"]),
        ("valid: assume a <= b", "1:1", &["label"]),
        ("\u{FFFD}assume a <= b", "1:1", &["UTF-8"]),
        ("\x1b[1;31mlet\x1b[0m x = a", "1:1", &["colour code"]),
        ("include model.lka", "1:9", &["double quotes"]),
    ];
    assert_errors(cases);
    for (text, ..) in cases {
        let read: Vec<_> = Reader::new("f", format!("{text}\na <= a\n").as_bytes()).collect();
        assert!(matches!(&read[..], [Err(error)] if error.reason().contains("gets no verdicts")), "{text}");
    }
}

#[test]
fn parse_takes_exactly_one_claim() {
    assert!(parse("let x = a # no claim").unwrap_err().reason().contains("no claim"));
    assert_eq!(parse("a <= a\nb <= b").unwrap_err().line(), 2);
    assert!(parse("a < a\nb <= b").unwrap_err().reason().contains("strict"));
}

#[test]
fn an_error_shows_its_line_with_a_caret() {
    let error = first_error("a <= a\n漢字 ? b <= a  # why");
    let shown = error.render(false);
    let lines: Vec<_> = shown.lines().skip(1).take(4).collect();
    assert_eq!(lines, [" --> f:2:4", "  |", "2 | 漢字 ? b <= a  # why", "  |      ^"]);
    assert_eq!((error.file(), error.line(), error.statement()), ("f", 2, "漢字 ? b <= a"));
    assert!(!shown.contains('\x1b') && error.render(true).contains('\x1b'));
}

#[test]
fn an_enormous_line_is_clipped_and_keeps_its_column() {
    let error = first_error(&format!("{} ? {} <= a", "α ".repeat(50_000), "b".repeat(50_000)));
    for color in [false, true] {
        let shown = error.render(color);
        assert!(shown.contains("f:1:100002\n") && shown.len() < 1000, "{shown}");
    }
}

#[test]
fn control_characters_of_the_input_never_reach_the_terminal() {
    let error = first_error("a \x1b[2J <= a");
    assert!(!error.render(false).contains('\x1b') && !error.to_string().contains('\x1b'));
}

#[test]
fn any_sequence_of_tokens_gives_statements_or_errors_in_line_order() {
    let pieces: Vec<_> =
        "a b I p 0 top @n ( ) [ ] { } + ; * ^ ^2 ^{ ⁻ ! ~ & | <= = , |- : if then else while do end loop \
        - -> ` `x#` rec f( transitive adom( < > / let test assume empty hoare valid \\ \\le \" # é ᵀ \u{200B} \n \n"
            .split(' ')
            .collect();
    let mut random = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let start = ["", "a <= ", "(a ", "a = [p ", "let x = ", "hoare {p} a ", "let f(x) = !x\n", "let rec x = "]
            [random.usize(..8)];
        let rest =
            (0..random.usize(..7)).map(|_| [pieces[random.usize(..pieces.len())], &" "[random.usize(..2)..]].concat());
        let text = start.to_owned() + &rest.collect::<String>();
        let lines = Reader::new("f", text.as_bytes()).map(|read| match read {
            Ok(statement) => {
                accepted += 1;
                statement.line()
            }
            Err(error) => {
                assert!(error.render(false).contains('^'), "{text:?}");
                error.line()
            }
        });
        assert!(lines.collect::<Vec<_>>().is_sorted_by(|a, b| a < b), "{text:?}");
    }
    assert!(accepted > 100);
}
