//! `loopka check`: inputs, options, output and exit status.

use serde_json::json;

use crate::{ENDLESS, Folder, PLAIN, Run, loopka};

fn check(arguments: &[&str], input: &str) -> Run {
    loopka(&[&["check"], arguments].concat(), input)
}

#[test]
fn one_statement_gets_a_bare_verdict_wherever_it_comes_from() {
    let text = "let x = a\nx <= a\n# the end\n";
    let folder = Folder::with(&[("one", text)]);
    for arguments in [&["check", text][..], &["check", "one"], &["check", "-f", "one"]] {
        let run = folder.run(arguments, "");
        assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, "valid\n", ""), "{arguments:?}");
    }
    let redirected = std::fs::File::open(folder.path().join("one")).unwrap();
    let output = std::process::Command::new(crate::LOOPKA).arg("check").stdin(redirected).output().unwrap();
    assert_eq!(output.stdout, b"valid\n");
}

#[test]
fn a_counter_model_follows_a_lone_invalid_even_if_expected() {
    let expected = "invalid
  the pair (source 0, target 1) is in the right side and not in the left side
  vertices  0 and 1
  edges     0 -a-> 1
  tests     p = {}
  bags      {0, 1}   (width 1)
";
    let run = check(&["invalid: a [p] = a"], "");
    assert_eq!((run.status, &*run.stdout), (0, expected));
}

#[test]
fn a_batch_has_a_line_for_each_statement_and_goes_on_after_an_error() {
    let run = check(&[], "a <= a\n\ninvalid: a <= b\na % b <= a\n1 <= 0\ninvalid: 0 <= 1\n");
    let expected = "-:1: valid: a <= a
-:3: invalid: a <= b
-:4: error: a % b <= a
-:5: invalid: 1 <= 0  # expected valid
  the pair (source 0, target 0) is in the left side and not in the right side
  vertices  0
  edges     none
  bags      {0}   (width 0)
-:6: valid: 0 <= 1  # expected invalid
";
    assert_eq!(run.stdout, expected);
    run.refused("-:4:3");
    assert!(run.stderr.ends_with("5 statements: 2 valid, 2 invalid, 1 error; 2 not as expected\n"));
}

#[test]
fn bad_input_wins_then_a_surprise_then_unknown() {
    let status = |statements: &[&str]| check(&[&PLAIN[..], &["--max-memory", "1M"], statements].concat(), "").status;
    assert_eq!(status(&["a <= a", "invalid: a <= b"]), 0);
    assert_eq!(status(&["a <= a", ENDLESS]), 3);
    assert_eq!(status(&["a <= b", ENDLESS]), 1);
    assert_eq!(status(&["a <=", "a <= b", ENDLESS]), 2);
}

#[test]
fn a_label_overrides_expect() {
    let status = |expect, claim| check(&["--expect", expect, claim], "").status;
    assert_eq!([status("invalid", "a <= b"), status("any", "a <= b"), status("any", "a <= a")], [0; 3]);
    assert_eq!(
        [status("invalid", "a <= a"), status("any", "valid: a <= b"), status("valid", "invalid: a = a")],
        [1; 3]
    );
}

#[test]
fn json_lines() {
    let lines = check(&["--json"], "a [p] <= @n a # why\nINVALID: a = a\na \"\n").json();
    let model = json!({"direction": "<=", "vertices": 3, "source": 0, "target": 1, "edges": [["a", 0, 1]],
                       "tests": {"p": [1]}, "nominals": {"n": 2}, "bags": [[0, 1], [2]]});
    let invalid = json!({"file": "-", "line": 1, "claim": "a [p] <= @n a", "verdict": "invalid", "expected": "valid",
                         "counter_model": model});
    let valid = json!({"file": "-", "line": 2, "claim": "a = a", "verdict": "valid", "expected": "invalid"});
    assert_eq!(lines[..2], [invalid, valid]);
    assert_eq!((&lines[2]["verdict"], &lines[2]["claim"], lines.len()), (&json!("error"), &json!("a \""), 3));
    assert!(lines[2]["reason"].is_string());
}

#[test]
fn inputs_keep_the_order_of_the_command_line_and_a_missing_file_is_one_error() {
    let folder = Folder::with(&[("x", "a <= a"), ("y", "b <= b")]);
    let run = folder.run(&["check", "--json", "1 <= 1", "-f", "y", "gone.lka", "-", "x", "-f", "x"], "0 <= 0");
    assert_eq!(run.column("file"), ["<argument 1>", "y", "gone.lka", "-", "x", "x"]);
    assert_eq!(run.column("verdict"), ["valid", "valid", "error", "valid", "valid", "valid"]);
    run.refused("no such file");
    check(&["laws.txt"], "").refused("no such file");
}

#[test]
fn a_bad_declaration_ends_only_its_own_file() {
    let folder = Folder::with(&[("x", "a <= a\nlet = a\na <= a\n"), ("y", "b <= b")]);
    assert_eq!(folder.run(&["check", "--json", "x", "y"], "").column("verdict"), ["valid", "error", "valid"]);
}

#[test]
fn nothing_to_check_is_an_error() {
    check(&[], "# only a comment\n").refused("no claim");
    check(&["a <= a", ""], "").refused("no claim");
    let folder = Folder::with(&[("model.lka", "let x = a"), ("laws.lka", "include \"model.lka\"\nx <= a")]);
    folder.run(&["check", "model.lka"], "").refused("no claim");
    assert_eq!(folder.run(&["check", "model.lka", "laws.lka"], "").status, 0);
}

#[test]
fn a_limit_ends_one_claim_and_the_batch_goes_on() {
    for limit in [["--timeout", "0.05"], ["--max-memory", "1M"]] {
        let run = check(&[&PLAIN[..], &limit, &["--json", "-j2", ENDLESS, ENDLESS, "0 <= 0"]].concat(), "");
        assert_eq!(run.column("verdict"), ["unknown", "unknown", "valid"]);
        assert!(run.json()[0]["reason"].as_str().unwrap().contains(limit[0]));
        assert!(limit[0].contains(run.json()[0]["cause"].as_str().unwrap()));
        assert!(check(&[&PLAIN[..], &limit, &[ENDLESS]].concat(), "").stdout.starts_with("unknown\n  the "));
    }
}

#[test]
fn the_limits_hold_while_a_long_claim_is_read() {
    // The error at its end shows whether reading got that far.
    let input = format!("invalid: {} <= <= a\na <= a\n", "a b ".repeat(50_000));
    assert_eq!(check(&["--json"], &input).column("verdict"), ["error", "valid"]);
    for limit in [["--timeout", "0.000001"], ["--max-memory", "1M"]] {
        let run = check(&[&limit[..], &["--json"]].concat(), &input);
        assert_eq!((run.status, run.column("verdict")), (3, vec![json!("unknown"), json!("valid")]));
        assert_eq!(run.json()[0]["expected"], "invalid");
        assert!(run.json()[0]["reason"].as_str().unwrap().contains(limit[0]));
        assert!(limit[0].contains(run.json()[0]["cause"].as_str().unwrap()));
    }
}

#[test]
fn the_output_is_the_same_for_any_number_of_jobs() {
    let forms = ["a# <= a#*", "a# b <= b a#", "a# <", "a#a# <= a#", "invalid: loop(a# b) <= [p]", "(a#\n) = a#"];
    let input: String = (0..3000).map(|line| forms[line % 6].replace('#', &line.to_string()) + "\n").collect();
    for format in [&[][..], &["--json"]] {
        let [one, others @ ..] = ["1", "2", "7"].map(|jobs| check(&[format, &["--jobs", jobs]].concat(), &input));
        assert!(one.stderr.ends_with("3000 statements: 1000 valid, 1500 invalid, 500 errors; 1000 not as expected\n"));
        assert!(others.iter().all(|run| (&run.stdout, &run.stderr, run.status) == (&one.stdout, &one.stderr, 2)));
    }
}

#[test]
fn quiet_leaves_errors_and_what_was_asked_for() {
    let run = check(&["--quiet"], "aa <= a\na <= a\n");
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (1, "", ""));
    check(&["--quiet", "a <"], "").refused("error");
    assert_eq!(check(&["--quiet", "--json", "a <= a"], "").column("verdict"), ["valid"]);
}

#[test]
fn a_warning_goes_to_stderr_and_changes_no_status() {
    let run = check(&["a <= a + aa"], "");
    assert_eq!((run.status, &*run.stdout), (0, "valid\n"));
    assert!(run.stderr.starts_with("warning") && run.stderr.contains("`a a`"));
}

#[test]
fn colour_comes_only_on_request_and_never_in_json() {
    let input = "a <= a\na <\n";
    let colours = |arguments| {
        let run = check(arguments, input);
        [run.stdout, run.stderr].map(|text| text.contains('\x1b'))
    };
    assert_eq!(colours(&[]), [false, false]);
    assert_eq!(colours(&["--color", "always"]), [true, true]);
    assert_eq!(colours(&["--color", "always", "--json"]), [false, true]);
}

#[test]
fn stats_and_words_come_on_request() {
    let line = &check(&["--json", "--stats", "--word", "a <= b"], "").json()[0];
    assert!(line["stats"]["microseconds"].is_u64() && line["stats"]["work"].is_u64());
    let word = line["counter_model"]["word"].as_str().unwrap();
    assert!(word.contains('1') && word.bytes().all(|bit| b"01".contains(&bit)));
    let run = check(&["--stats", "--word", "a <= b"], "");
    assert!(run.stdout.ends_with(&format!("  word      {word}\n")) && run.stderr.contains("stats: microseconds="));
}

#[test]
fn the_engine_and_the_switches_reach_the_checker() {
    let stats =
        |options: &[&str]| check(&[options, &["--json", "--stats", "a* <= a"]].concat(), "").column("stats").remove(0);
    assert!(stats(&[])["afa_latches"].is_null() && stats(&["--engine", "afa"])["afa_latches"].is_u64());
    assert!(stats(&["--disable", "reduction"])["word_searches"].is_u64());
    assert!(stats(&["--disable", "reduction,words"])["word_searches"].is_null());
    assert!(stats(&PLAIN)["word_searches"].is_null());
    assert_eq!(["all", "all,exact-engine"].map(|off| check(&["--disable", off, "a* <= a"], "").status), [1, 3]);
}

#[test]
fn a_bad_option_is_refused_by_name() {
    let options = ["--jobs 0", "--timeout -1", "--max-memory lots", "--disable x", "--engine x"];
    for option in options.into_iter().chain(["--effort -1", "--effort inf", "--effort NaN", "--effort much"]) {
        let option: Vec<_> = option.split(' ').collect();
        check(&option, "").refused(option[0]);
    }
}

#[test]
fn an_error_in_json_has_the_place_of_its_fault() {
    let folder = Folder::with(&[("bad.lka", "\nlet x = )")]);
    let lines = folder.run(&["check", "--json"], "α <= )\na <= (b\n+ + c)\n").json();
    let place = |line: &serde_json::Value| json!([line["line"], line["error_line"], line["column"]]);
    assert_eq!([place(&lines[0]), place(&lines[1])], [json!([1, null, 6]), json!([2, 3, 1])]);
    let included = &folder.run(&["check", "--json", "include \"bad.lka\""], "").json()[0];
    assert_eq!((&included["file"], place(included)), (&json!("bad.lka"), json!([2, null, 9])));
}

#[test]
fn warnings_are_in_the_json_even_of_a_quiet_run() {
    let run = check(&["--json", "--quiet", "a <= a + aa", "a <= a"], "");
    assert!(run.json()[0]["warnings"][0].as_str().unwrap().starts_with("<argument 1>:1:10: "));
    assert!(run.json()[1].get("warnings").is_none() && run.stderr.is_empty());
}

#[test]
fn declarations_alone_get_a_warning_if_another_input_follows() {
    let folder = Folder::with(&[("defs.lka", "let x = a"), ("blank.lka", "# nothing")]);
    let run = folder.run(&["check", "--json", "defs.lka", "x <= a"], "");
    assert!(run.status == 1 && run.stderr.contains("`include \"defs.lka\"`"), "{}", run.stderr);
    assert!(run.json()[0]["warnings"][0].as_str().unwrap().starts_with("defs.lka:1:1: "));
    for arguments in [["check", "a <= a", "defs.lka"], ["check", "blank.lka", "a <= a"]] {
        assert_eq!(folder.run(&arguments, "").stderr, "");
    }
    assert!(folder.run(&["check", "a <= a", "defs.lka", "blank.lka"], "").stderr.starts_with("warning"));
}

#[test]
fn a_named_claim_is_refuted_in_its_own_terms() {
    let forms = ["empty", "irreflexive", "acyclic", "transitive", "reflexive", "symmetric", "functional", "injective"];
    let triples = ["hoare {p} a {q}", "incorrectness {p} a {q}"].map(String::from);
    let forms = forms.into_iter().chain(["antisymmetric", "total", "equivalence"]);
    for claim in &Vec::from_iter(forms.map(|form| format!("{form}(a)")).chain(triples)) {
        let folder = Folder::with(&[]);
        let run = folder.run(&["check", claim, "--draw", "m.dot"], "");
        assert!(run.status == 1 && !(run.stdout + &folder.read("m.dot")).contains(" side"), "{claim}");
    }
    assert!(check(&["acyclic(a)"], "").stdout.starts_with("invalid\n  vertex 0 lies on a cycle\n"));
}

/// It has only infinite counter-models.
const OPEN: &str = "transitive(r), irreflexive(r) |- r <= (r - r r)^+";

#[test]
fn an_unknown_takes_several_lines_alone_and_one_in_a_batch() {
    let alone = check(&["--effort", "0.01", OPEN], "");
    let reason: Vec<_> = alone.stdout.lines().skip(1).collect();
    assert!(alone.status == 3 && reason.len() > 1 && reason.iter().all(|line| line.starts_with("  ")), "{reason:?}");
    assert_eq!(check(&["--effort", "0.01", OPEN, "a <= a"], "").stdout.lines().count(), 2);
    assert_eq!(check(&["--effort", "0.01", "--json", OPEN], "").column("cause"), ["incomplete"]);
}

#[test]
fn without_effort_only_the_exact_methods_answer() {
    let verdicts = |effort| check(&["--json", "--effort", effort, COMMUTING, "a* a* = a*"], "").column("verdict");
    assert_eq!([verdicts("0"), verdicts("2.5")], [["unknown", "valid"], ["valid", "valid"]]);
}

#[test]
fn an_explanation_has_the_names_and_closed_forms_of_the_user() {
    let input = "let rfe = rf & ext\nlet rec hb = rfe + hb hb\nrfe b <= b rfe |- hb b <= b rfe*\n";
    let text = check(&["--explain"], input).stdout;
    assert!(text.contains("  hb <= rfe^+  # a closed form") && !text.contains("rf & ext"), "{text}");
}

const COMMUTING: &str = "a b = b a |- a* b = b a*";

#[test]
fn an_explanation_can_be_pasted_and_comes_only_on_request() {
    let text = check(&["--explain", COMMUTING], "").stdout;
    let steps = text.strip_prefix("valid\n").unwrap();
    let answer = check(&["--explain", "--json", COMMUTING], "").json().remove(0);
    let [lemmas, methods] = ["lemmas", "methods"].map(|field| answer[field].as_array().unwrap());
    let line = |(lemma, method): (&serde_json::Value, &serde_json::Value)| {
        format!("  {}  # {}\n", lemma.as_str().unwrap(), method.as_str().unwrap())
    };
    assert_eq!(answer["hypotheses"], json!(["a b = b a"]));
    let lines: String = lemmas.iter().zip(methods).map(line).collect();
    let last = answer["last_step"].as_str().unwrap();
    assert_eq!(steps, format!("  # given a b = b a\n{lines}  # the claim follows {last}\n"));
    assert_eq!(check(&["--quiet"], &format!("assume a b = b a\n{steps}")).status, 0);
    assert!(check(&["--explain", COMMUTING, "a <= a"], "").stdout.contains(steps));

    let plain = check(&["--explain", "c <= 0, a a <= a |- a^+ <= a"], "").stdout;
    assert_eq!(plain, "valid\n  # given a a <= a\n  # the claim follows by the decision procedure\n");
    assert_eq!(check(&["--explain", "--json", "a <= a", "a <= b"], "").column("lemmas"), [json!([]), json!(null)]);
    assert_eq!(check(&[COMMUTING], "").stdout, "valid\n");
}

#[test]
fn hypotheses_without_a_model_get_a_warning() {
    let run = check(&["--json"], "a <= a\nassume top <= 0\na <= b\n");
    assert!(run.status == 0 && run.stderr.starts_with("warning: the hypotheses have no model"), "{}", run.stderr);
    assert!(run.json()[0]["warnings"].is_null() && run.json()[1]["warnings"][0].as_str().unwrap().starts_with("-:3:"));
}

#[test]
fn what_needs_the_automata_of_the_paper_names_the_operator_beyond_them() {
    for (claim, operator) in [("a & b <= c", "intersection"), ("a - b <= c", "difference")] {
        loopka(&["compile", claim], "").refused(operator);
        for option in [&["--word"][..], &["--engine", "afa"]] {
            let run = check(&[option, &[claim]].concat(), "");
            assert!(run.status != 0 && (run.stdout + &run.stderr).contains(operator), "{claim} {option:?}");
        }
    }
}

#[test]
fn the_binding_of_a_semicolon_is_explained_once_for_a_file() {
    let laws = "R;(S ∩ T) <= R;S ∩ R;T\nA;B ∩ C <= C\nλ;B ∩ C <= C\n";
    let run = Folder::with(&[("x.lka", laws), ("y.lka", laws)]).run(&["check", "--json", "-j2", "x.lka", "y.lka"], "");
    assert_eq!((run.stderr.matches("binds tighter").count(), run.stderr.matches("ordinary variable").count()), (2, 2));
    assert!(run.stderr.contains("x.lka:1:") && run.stderr.contains("y.lka:1:"));
    assert_eq!(run.stdout.matches("binds tighter").count(), 6);
}

#[cfg(unix)]
#[test]
fn no_control_character_of_a_file_name_reaches_the_terminal() {
    let files = [("\x1b[2J.lka", "a <= b\na+ b <= top\n)"), ("\x1b\r.lka", "let x = a"), ("\x07.cat", "acyclic x")];
    let commands: [&[&str]; 5] = [
        &["check", "--stats", "--draw", "\x1b.dot", "--certificate", "\x1b.lkc", files[1].0, files[0].0, "\x1b.lka"],
        &["check", "--junit", "\x1b/report.xml", "a <= a"],
        &["compare", files[2].0, files[2].0],
        &["eval", "\x1b.json", "a"],
        &["verify", files[0].0, "\x1b.lkc"],
    ];
    for arguments in commands {
        let run = Folder::with(&files).run(arguments, "");
        let shown = run.stdout + &run.stderr;
        assert!(shown.contains('\u{FFFD}') && !shown.contains(['\x1b', '\x07', '\r']), "{shown:?}");
    }
}

#[test]
fn a_limit_says_how_far_the_search_got() {
    let dense = "transitive(r), irreflexive(r) |- r <= (r - r r)^+";
    let run = Folder::with(&[]).run(&["check", "--max-memory", "1M", dense], "");
    assert!(run.stdout.contains("until then, it found no proof and no counter-model with up to"), "{}", run.stdout);
}
