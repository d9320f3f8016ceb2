//! `loopka eval`.

use crate::{Run, loopka};

const MODEL: &str = r#"{"vertices": 3, "edges": [["a", 0, 1], ["a", 1, 0], ["b", 1, 2]],
                        "tests": {"p": [1]}, "nominals": {"n": 2}, "source": 1, "target": 2}"#;

fn eval(model: &str, query: &str) -> Run {
    loopka(&["eval", "-", query], model)
}

#[test]
fn a_term_lists_its_pairs() {
    let run = eval(MODEL, "a* b @n + loop(a a) !p");
    assert_eq!((run.status, &*run.stdout), (0, "(0, 0)\n(0, 2)\n(1, 2)\n"));
    assert_eq!(run.stderr, "3 pairs, including (source 1, target 2)\n");
    assert_eq!(eval(MODEL, "c + [q]").stdout, "");
    assert_eq!(eval(MODEL, "a p").stdout, "(0, 1)\n", "the tests of the model need no declaration");
}

#[test]
fn a_claim_holds_or_fails_at_the_marked_pair_if_it_can() {
    let answer = |claim| {
        let run = eval(MODEL, claim);
        (run.status, run.stdout)
    };
    let fails =
        |pair, has, lacks| (1, format!("fails\n  the pair {pair} is in the {has} side and not in the {lacks} side\n"));
    assert_eq!(answer("a = a^-1"), (0, "holds\n".to_owned()));
    assert_eq!(answer("a = b"), fails("(1, 2)", "right", "left"));
    assert_eq!(answer("acyclic(a)"), (1, "fails\n  vertex 0 lies on a cycle\n".to_owned()));
}

#[test]
fn a_broken_hypothesis_is_named() {
    let run = eval(MODEL, "acyclic(b), a a <= a |- a <= 0");
    assert!(run.status == 0 && run.stdout.starts_with("holds\n  vacuously, since the hypothesis `a a <= a` fails"));
    let run = eval(MODEL, "acyclic(b) |- a <= 0");
    assert!(run.status == 1 && run.stdout.ends_with("every hypothesis holds\n"));
}

#[test]
fn it_confirms_what_check_prints() {
    for claim in ["a [p] <= @n a", "a = a + loop(b b)", "a a <= a |- a a a <= b", "dom(α) <= ran(α)"] {
        let run = loopka(&["check", "--json", "--word", claim], "");
        assert_eq!(eval(&run.stdout, claim).status, 1, "{claim}");
        assert_eq!(eval(&run.json()[0]["counter_model"].to_string(), claim).status, 1, "{claim}");
    }
}

#[test]
fn a_model_may_be_saved_with_a_byte_order_mark() {
    let marked = format!("\u{FEFF}{MODEL}\r\n");
    for bytes in [marked.encode_utf16().flat_map(u16::to_le_bytes).collect(), marked.into_bytes()] {
        assert_eq!(loopka(&["eval", "-", "b"], bytes).stdout, "(1, 2)\n");
    }
}

#[test]
fn a_whole_number_may_have_a_point() {
    assert_eq!(eval(r#"{"vertices": 2.0, "edges": [["a", 0.0, 1.0]]}"#, "a").stdout, "(0, 1)\n");
}

#[test]
fn a_malformed_model_is_refused_by_its_field() {
    let in_a_model = [
        (r#""edge": []"#, "`edge` is not a field"),
        (r#""edges": {}"#, "`edges` must be a list"),
        (r#""edges": [["a", 0, 1], [0, 1]]"#, "`edges[1]` must be a name and two vertices"),
        (r#""edges": [["a", 0, 2]]"#, "`edges[0][2]` must be a vertex from 0 to 1, not 2"),
        (r#""tests": []"#, "`tests` must be an object"),
        (r#""tests": {"p": 0}"#, "`tests.p` must be a list"),
        (r#""tests": {"p": [0.5]}"#, "`tests.p[0]`"),
        (r#""tests": {"a": []}, "edges": [["a", 0, 0]]"#, "`tests.a` also has edges"),
        (r#""nominals": {"n": -1}"#, "`nominals.n`"),
        (r#""source": 0"#, "`target` is missing"),
        (r#""source": "0", "target": 0"#, "`source` must be a vertex"),
        (r#""forced": [["a", 0, 0]]"#, "`forced[0]` is not among"),
        (r#""bags": [[0, 7]]"#, "`bags[0][1]`"),
        (r#""direction": "<""#, "`direction`"),
        (r#""word": 101"#, "`word`"),
        (r#""edges": [["a", 0, 1]], "edges": []"#, "`edges` is given twice"),
    ];
    for (fields, words) in in_a_model {
        eval(&format!(r#"{{"vertices": 2, {fields}}}"#), "a").refused(words);
    }
    let whole = [
        ("{}", "`vertices` is missing"),
        (r#"{"vertices": 0}"#, "`vertices`"),
        (r#"{"vertices": 99999999999999}"#, "limit of 100000000"),
        (r#"{"verdict": "valid"}"#, "`counter_model` is missing"),
        ("{}\n{}", "several"),
        ("", "JSON object"),
        ("[]", "JSON object"),
        ("{\n\"vertices\": 2,}", "line 2"),
        (&"[".repeat(100_000), "not JSON"),
    ];
    whole.iter().for_each(|(model, words)| eval(model, "a").refused(words));
}

#[test]
fn a_query_that_does_not_fit_is_refused() {
    eval(MODEL, "a @m").refused("does not place @m");
    eval(MODEL, "[a]").refused("used as a test");
    eval(MODEL, "a (").refused("<argument>:1:");
    loopka(&["eval", "gone.json", "a"], "").refused("cannot read `gone.json`");
}

#[test]
fn a_file_has_each_of_its_claims_evaluated() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("defs.lka"), "let both = a + b\n").unwrap();
    let path = directory.path().join("one.lka");
    std::fs::write(&path, "include \"defs.lka\"\na <= both\nacyclic(both)\n").unwrap();
    let path = path.to_str().unwrap();
    let run = eval(MODEL, path);
    assert_eq!(
        (run.status, run.stdout),
        (1, format!("{path}:2: holds\n{path}:3: fails\n  vertex 0 lies on a cycle\n"))
    );
    eval(MODEL, "gone.lka").refused("cannot read `gone.lka`");
    eval(MODEL, directory.path().join("defs.lka").to_str().unwrap()).refused("no claim or term");
    eval(MODEL, "-").refused("standard input");
    assert_eq!(eval(MODEL, "a.b").stdout, "(0, 2)\n");
}

#[test]
fn a_name_that_the_structure_lacks_gets_a_warning() {
    let run = eval(MODEL, "acyclic(knwos [q] a [p])");
    assert_eq!((run.status, &*run.stdout), (0, "holds\n"));
    assert!(run.stderr.contains("no edge `knwos`") && run.stderr.contains("the test `q`"), "{}", run.stderr);
    assert_eq!(run.stderr.matches("warning").count(), 2);
    let answer = loopka(&["check", "--json", "a <= b"], "").stdout;
    assert_eq!(eval(&answer, "a <= b").stderr, "", "the claim of an answer has no stray name");
}

#[test]
fn names_are_compared_in_composed_form() {
    let model = r#"{"vertices": 2, "edges": [["e\u0301", 0, 1]], "tests": {"o\u0308": [1]}}"#;
    assert_eq!(eval(model, "\u{e9} \u{f6}").stdout, "(0, 1)\n");
    eval(r#"{"vertices": 1, "tests": {"e\u0301": [], "\u00e9": []}}"#, "1").refused("given twice");
}

#[test]
fn loading_obeys_the_limits() {
    let edges: Vec<_> = (0..20_000).map(|from| format!(r#"["a",{from},{}]"#, from + 1)).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!(r#"{{"vertices": 20001, "edges": [{}]}}"#, edges.join(","))).unwrap();
    let run = |limit: &str| loopka(&["eval", file.path().to_str().unwrap(), "0", limit], "");
    assert!(run("--max-memory=500K").stdout.starts_with("unknown\n  the memory limit"));
    assert!(run("--timeout=0.000001").stdout.starts_with("unknown\n  the time limit"));
    assert_eq!(run("--max-memory=3M").status, 0);
    assert_eq!(loopka(&["eval", "-", "0", "--max-memory=1M"], r#"{"vertices": 1000000}"#).status, 3);
}

#[test]
fn past_a_limit_the_answer_is_unknown() {
    let run = loopka(&["eval", "-", "(a + b)* <= a*", "--max-memory", "1"], MODEL);
    assert!(run.status == 3 && run.stdout.starts_with("unknown\n  the memory limit"));
}
