//! `loopka compile`, `loopka accepts` and `--word`, as users see them.

use std::collections::HashSet;

use assert_cmd::Command;
use fastrand::Rng;
use serde_json::{Value, json};

struct Run {
    status: i32,
    stdout: Vec<u8>,
    stderr: String,
}

fn run(arguments: &[&str], input: impl Into<Vec<u8>>) -> Run {
    let output = Command::new(env!("CARGO_BIN_EXE_loopka")).args(arguments).write_stdin(input).output().unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: output.stdout,
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Run {
    #[track_caller]
    fn text(self) -> String {
        assert_eq!(self.status, 0, "{}", self.stderr);
        String::from_utf8(self.stdout).unwrap()
    }

    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    #[track_caller]
    fn assert_refusal(&self, status: i32, words: &str) {
        assert!(self.stderr.contains(words), "no `{words}` in: {}", self.stderr);
        assert_eq!((self.status, self.stdout.len()), (status, 0), "{}", self.stderr);
    }
}

#[test]
fn the_header_describes_the_block_and_the_stats_count_the_rules() {
    let compiled = run(&["compile", "--stats", "[q] b @n <= [p] a^-1 + b"], "");
    let stats = compiled.stderr.clone();
    let problem = compiled.json();
    let letters = ["a", "a^-1", "b", "[p]", "[!p]", "[q]", "[!q]", "@n", "$top", "$l", "$r"];
    assert_eq!([&problem["k"], &problem["letters"], &problem["block_bits"]], [&json!(3), &json!(letters), &json!(102)]);
    for side in ["left", "right"] {
        let (states, rules) = (&problem[side]["states"], problem[side]["rules"].as_array().unwrap().len());
        assert!(stats.contains(&format!("{side}_states: {states}\n{side}_rules: {rules}\n")), "{stats}");
    }
}

#[test]
fn a_word_fits_the_inequation_however_it_is_written() {
    let automata = run(&["compile", "b [q] a <= [p] a^-1 + b"], "").text();
    let spellings = ["b [q] a <= [p] a^-1 + b", "[p] a^-1 + b >= b [q] a", "b [q] a = [p] a^-1 + b"];
    for (claim, engine) in spellings.into_iter().flat_map(|claim| [(claim, "antichain"), (claim, "afa")]) {
        let answer = run(&["check", "--json", "--word", "--expect", "invalid", "--engine", engine, claim], "").json();
        let word = answer["counter_model"]["word"].as_str().unwrap();
        assert_eq!(run(&["accepts", "-", word], &*automata).text(), "left: accepts\nright: rejects\n", "{claim}");
    }
}

#[test]
fn compile_reads_a_file_or_standard_input_and_accepts_reads_its_word_there() {
    let directory = tempfile::tempdir().unwrap();
    let [claim, automata] = ["claim.lka", "automata.json"].map(|name| directory.path().join(name));
    std::fs::write(&claim, "let x = a a\na <= x\n").unwrap();
    let expected = run(&["compile", "a <= a a"], "").text();
    assert!(run(&["compile", claim.to_str().unwrap()], "").text() == expected);
    assert!(run(&["compile", "-"], "a <= a a\n").text() == expected);
    let utf_16: Vec<u8> = format!("\u{feff}{expected}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(&automata, utf_16).unwrap();
    let answers = run(&["accepts", automata.to_str().unwrap(), "-"], "11 0100 1111\r\n1000 0001\r\n").text();
    assert_eq!(answers, "left: accepts\nright: rejects\n");
}

#[test]
fn compile_refuses_before_it_writes() {
    let nested = |depth| format!("{}a{} <= a", "loop(a ".repeat(depth), ")".repeat(depth));
    for (claim, words) in [
        ("a = b", "two inequations"),
        ("a b = b a |- a <= b", "`a b = b a`"),
        ("a <= (b", "<argument>:1"),
        ("missing.lka", "missing.lka"),
        ("a^1000 <= a", "the limit is 50000000"),
        ("a <= a^100000", "the limit is 50000000"),
        (&nested(30), "the limit is 50000000"),
        (&nested(3000), "bits in a block"),
    ] {
        run(&["compile", claim], "").assert_refusal(2, words);
    }
    run(&["compile", "--format", "aiger", "a <= loop(a^2000)"], "").assert_refusal(2, "the limit is 50000000");
    run(&["compile", "-"], "a <= b\nb <= a\n").assert_refusal(2, "exactly one claim");
    run(&["compile", "--format", "aiger", "--max-memory", "1K", "a <= b"], "").assert_refusal(3, "--max-memory");
}

type Rule = (usize, &'static str, Vec<(usize, isize)>);

/// The least fixed point, by plain iteration.
fn naively_accepts(rules: &[Rule], word: &str) -> bool {
    let tape = format!("<{word}>");
    let mut holds = HashSet::new();
    loop {
        let known = holds.len();
        for ((head, symbol, premises), at) in rules.iter().flat_map(|rule| (0..tape.len()).map(move |at| (rule, at))) {
            if tape[at..].starts_with(symbol)
                && premises.iter().all(|&(state, step)| holds.contains(&(state, at as isize + step)))
            {
                holds.insert((*head, at as isize));
            }
        }
        if holds.len() == known {
            return holds.contains(&(0, 0));
        }
    }
}

#[test]
fn accepts_computes_the_least_fixed_point_of_any_automaton() {
    let mut rng = Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..100 {
        let word: String = (0..rng.usize(..6)).map(|_| if rng.bool() { '1' } else { '0' }).collect();
        let mut rule = |_| {
            let count = [0, 1, 1, 1, 1, 2, 2, 3][rng.usize(..8)];
            let premises = (0..count).map(|_| (rng.usize(..4), rng.isize(-1..=1))).collect();
            (rng.usize(..4), ["0", "1", "<", ">"][rng.usize(..4)], premises)
        };
        let sides: [Vec<Rule>; 2] = [(); 2].map(|()| (0..30).map(&mut rule).collect());
        let [left, right] = sides.each_ref().map(|rules| json!({"states": 4, "initial": 0, "rules": rules}));
        let expected = sides.map(|rules| if naively_accepts(&rules, &word) { "accepts" } else { "rejects" });
        let problem = json!({"left": left, "right": right}).to_string();
        let answers = run(&["accepts", "-", &word], &*problem).text();
        assert_eq!(answers, format!("left: {}\nright: {}\n", expected[0], expected[1]), "{word} on {problem}");
        accepted += answers.matches("accepts").count();
    }
    assert!((40..160).contains(&accepted), "{accepted}");
}

const ODD_ONES: &str = r#"{"states": 2, "initial": 0, "rules": [[0, "<", [[0, 1]]], [1, ">", []],
    [0, "0", [[0, 1]]], [0, "1", [[1, 1]]], [1, "0", [[1, 1]]], [1, "1", [[0, 1]]]]}"#;

#[test]
fn accepts_needs_no_stack_for_a_long_word_and_obeys_its_limits() {
    let problem = format!(r#"{{"left": {ODD_ONES}, "right": {}}}"#, ODD_ONES.replace(r#"[1, ">""#, r#"[0, ">""#));
    let word = "1".repeat(100_001);
    assert_eq!(run(&["accepts", "-", &word], &*problem).text(), "left: accepts\nright: rejects\n");
    let starved = run(&["accepts", "--max-memory", "10K", "-", &word], &*problem);
    assert!(starved.status == 3 && starved.stdout.starts_with(b"left: unknown (the memory limit"));
    run(&["accepts", "--max-memory", "100", "-", "1"], problem).assert_refusal(3, "while reading");
}

#[test]
fn accepts_names_what_is_wrong() {
    let problem = |right: &str| format!(r#"{{"left": {ODD_ONES}, "right": {right}}}"#);
    let rules = |rules: &str| problem(&format!(r#"{{"states": 2, "initial": 0, "rules": [[0, "<", []], {rules}]}}"#));
    for (text, words) in [
        (String::new(), "EOF"),
        ("7".into(), "an object with the automata `left` and `right`"),
        (format!(r#"{{"left": {ODD_ONES}}}"#), "missing field `right`"),
        (problem(ODD_ONES) + "}", "trailing characters"),
        (problem(r#"{"states": 1, "rules": []}"#), "`right`: missing field `initial`"),
        (problem(r#"{"states": 1, "initial": 1, "rules": []}"#), "`right.initial`: there is no state 1"),
        (problem(r#"{"states": 99999999999999, "initial": 0, "rules": []}"#), "from 0 to 50000000"),
        (problem(r#"{"states": -1, "initial": 0, "rules": []}"#), "`right.states`"),
        (rules(r#"[2, "0", []]"#), "`right.rules[1][0]`: there is no state 2"),
        (rules(r#"[0, "2", []]"#), "`right.rules[1][1]`"),
        (rules(r#"[0, "0"]"#), "`right.rules[1]`"),
        (rules(r#"[0, "0", [[0, 0], [5, 0]]]"#), "`right.rules[1][2][1][0]`: there is no state 5"),
        (rules(r#"[0, "0", [[0, 2]]]"#), "`right.rules[1][2][0][1]`"),
        (rules(&"[".repeat(100_000)), "`right.rules[1][0]`"),
    ] {
        run(&["accepts", "-", "01"], text).assert_refusal(2, words);
    }
    run(&["accepts", "-", "01 2"], problem(ODD_ONES)).assert_refusal(2, "WORD: character 4 is `2`");
    run(&["accepts", "-", "-"], "").assert_refusal(2, "not both");
    run(&["accepts", "missing.json", "0"], "").assert_refusal(2, "cannot read `missing.json`");
}

/// Whether random inputs set the output of a binary AIGER circuit within eight steps. It runs 64 tries at once.
fn is_ever_set(mut aiger: &[u8]) -> bool {
    let mut line = || {
        let (line, rest) = aiger.split_at(aiger.iter().position(|&byte| byte == b'\n').unwrap() + 1);
        aiger = rest;
        str::from_utf8(line).unwrap().split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<usize>>()
    };
    let [variables, inputs, latches, 1, ands] = line()[..] else { panic!("not one output, or constraints") };
    assert_eq!(variables, inputs + latches + ands);
    let (stored, output): (Vec<_>, _) = ((0..latches).map(|_| line()[0]).collect(), line()[0]);
    let mut difference = || {
        let (bytes, rest) = aiger.split_at(aiger.iter().position(|&byte| byte < 0x80).unwrap() + 1);
        aiger = rest;
        bytes.iter().rev().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7f))
    };
    let gate = |variable| {
        let high = 2 * variable - difference();
        (variable, high, high - difference())
    };
    let gates: Vec<_> = (1 + inputs + latches..=variables).map(gate).collect();
    let value =
        |values: &[u64], literal: usize| if literal % 2 == 1 { !values[literal / 2] } else { values[literal / 2] };
    let mut rng = Rng::with_seed(1);
    let mut try_once = |_| {
        let mut values = vec![0; 1 + variables];
        (0..8).any(|_| {
            values[1..=inputs].fill_with(|| rng.u64(..));
            gates.iter().for_each(|&(variable, a, b)| values[variable] = value(&values, a) & value(&values, b));
            let (is_set, next): (_, Vec<_>) =
                (value(&values, output) != 0, stored.iter().map(|&s| value(&values, s)).collect());
            values[1 + inputs..][..latches].copy_from_slice(&next);
            is_set
        })
    };
    (0..2000).any(&mut try_once)
}

#[test]
fn the_circuit_can_be_set_off_only_if_the_claim_is_invalid() {
    for (claim, is_invalid) in [
        ("a <= a", false),
        ("a <= b", true),
        ("a <= a^-1", true),
        ("0 <= a", false),
        ("[p] <= 1", false),
        ("a a <= a", true),
    ] {
        assert_eq!(is_ever_set(&run(&["compile", "--format", "aiger", claim], "").stdout), is_invalid, "{claim}");
    }
}

#[test]
fn the_picture_spells_labels_as_claims_do_and_cuts_huge_guards() {
    let dot = run(&["compile", "--format", "dot", "α' loop(node^-1 top) <= [p & (q | !r)] @n"], "").text();
    for label in ["α'", "loop 1", "node^-1", "top", "[p &amp; (q | !r)]", "@n"] {
        assert!(dot.contains(&format!("[label=\"{label}\"];")), "no {label} in {dot}");
    }
    let doubling: String = (0..60).map(|i| format!("let g{} = [(g{i} & p) | (!g{i} & q)]\n", i + 1)).collect();
    let dot = run(&["compile", "--format", "dot", "-"], doubling + "[g60] <= 1\n").text();
    assert!(dot.contains('…') && dot.len() < 3000, "{dot}");
}

#[test]
fn an_operator_beyond_the_paper_is_named() {
    for (text, operator) in [
        ("a & b <= a", "intersection"),
        ("a <= loop(a - b)", "difference"),
        ("adom(a) <= 1", "antidomain"),
        ("[!ran(a)] <= 1", "antirange"),
        ("empty(a & b) |- a <= b", "intersection"),
        ("let rec x = 1 + a x b\na <= x", "a non-linear `let rec`"),
    ] {
        let words = format!("this uses {operator}");
        for format in ["json", "aiger", "dot"] {
            run(&["compile", "--format", format, "-"], text).assert_refusal(2, &words);
        }
        for option in ["--word", "--engine=afa"] {
            let checked = run(&["check", "--json", option], text);
            let answer: Value = serde_json::from_slice(&checked.stdout).unwrap();
            assert!(answer["reason"].as_str().unwrap().contains(&words), "{text}: {answer}");
            assert_eq!(checked.status, 3);
        }
    }
}

#[test]
fn linear_recursion_and_intersections_of_tests_are_covered() {
    let text = "let rec x = a + b y, y = ([p] & [q]) x\nx <= a + b a";
    let automata = run(&["compile", "-"], text).text();
    for engine in ["antichain", "afa"] {
        let answer = run(&["check", "--json", "--word", "--expect", "invalid", "--engine", engine], text).json();
        let said = run(&["accepts", "-", answer["counter_model"]["word"].as_str().unwrap()], automata.clone());
        assert_eq!(said.text(), "left: accepts\nright: rejects\n");
    }
}
