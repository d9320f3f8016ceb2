//! The sections that measure loopka against itself as its input grows.

use std::io::BufReader;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::families::{self, Family, expanded_length, labelled};
use crate::measure::{Allowance, Bench, Expect, Process, only};
use crate::table::{self, ABSENT};

pub fn growth(bench: &Bench, title: &str, families: &[Family]) -> Result<()> {
    let columns = ["family", "sizes", "small", "middle", "full", "exponent, small to full", "middle to full"];
    table::header(title, &columns);
    for family in families {
        let claims = family.sizes.map(family.claim);
        let mut contenders = Vec::new();
        for (size, claim) in family.sizes.iter().zip(&claims) {
            let file = bench.file(&format!("{}-{size}.lka", family.name), labelled(claim, family.is_valid))?;
            contenders.push(only([bench.check(&[&file])]));
        }
        let outcomes = bench.race(&contenders, bench.allowance())?;
        let exponent = |from: usize| match (outcomes[from].runs(), outcomes[2].runs()) {
            (Some(smaller), Some(full)) if !family.is_exponential => {
                let longer = expanded_length(&claims[2]) as f64 / expanded_length(&claims[from]) as f64;
                table::exponent(full.ratio_to(smaller), longer)
            }
            _ => ABSENT.into(),
        };
        let mut cells = vec![format!("`{}`", family.name), family.sizes.map(|size| size.to_string()).join(", ")];
        cells.extend(outcomes.iter().map(table::cost).chain([0, 1].map(exponent)));
        table::row(&cells);
    }
    Ok(())
}

#[derive(Deserialize)]
struct Automaton {
    states: usize,
    /// Takes no memory but its length.
    rules: Vec<IgnoredAny>,
}

#[derive(Deserialize)]
struct Automata {
    k: usize,
    block_bits: usize,
    left: Automaton,
    right: Automaton,
}

/// `None` if loopka refuses a problem of this size.
fn compile(bench: &Bench, claim: &str) -> Result<Option<Automata>> {
    let mut child = Command::new(&bench.arguments.loopka).args(["compile", claim]).stdout(Stdio::piped()).spawn()?;
    let automata = serde_json::from_reader(BufReader::new(child.stdout.take().context("no pipe")?));
    Ok(if child.wait()?.success() { Some(automata?) } else { None })
}

pub fn automaton_size(bench: &Bench) -> Result<()> {
    let columns = ["depth", "k", "bits in a block", "states", "rules", "exponent, rules against k"];
    table::header("Size of the two automata over {0,1} for `nested_loops`", &columns);
    let mut previous: Option<(usize, usize)> = None;
    for depth in [1, 2, 3, 4, 6, 8, 12, 16] {
        let start = Instant::now();
        let Some(Automata { k, block_bits, left, right }) = compile(bench, &(families::NESTED_LOOPS.claim)(depth))?
        else {
            table::row(&[&depth.to_string(), ABSENT, ABSENT, "refused", ABSENT, ABSENT]);
            break;
        };
        let rules = left.rules.len() + right.rules.len();
        let exponent = previous.replace((k, rules)).map_or(ABSENT.into(), |(narrower, fewer)| {
            table::exponent(rules as f64 / fewer as f64, k as f64 / narrower as f64)
        });
        let counts = [depth, k, block_bits, left.states + right.states, rules].map(|count| count.to_string());
        table::row(&[&counts[..], &[exponent]].concat());
        if start.elapsed() > bench.allowance().limit / 3 {
            break;
        }
    }
    Ok(())
}

pub const STARTUP_CLAIMS: [(&str, &str); 2] = [("a loop(b) <= a", "valid"), ("a <= a loop(b)", "invalid")];

pub fn startup(bench: &Bench) -> Result<()> {
    table::header("One small claim", &["claim", "loopka", "empty process", "ratio"]);
    let allowance = Allowance { rounds: bench.arguments.runs * 50, ..bench.allowance() };
    for (claim, verdict) in STARTUP_CLAIMS {
        let own = bench.check(&["--expect", verdict, claim]);
        let empty = Process::new(Path::new("/usr/bin/true"), &[], Expect::Exit(0));
        let outcomes = bench.race(&[only([own]), only([empty])], allowance)?;
        let (own, empty) = (&outcomes[0], &outcomes[1]);
        table::row(&[format!("`{claim}`"), table::cost(own), table::cost(empty), table::ratio(own, empty)]);
    }
    Ok(())
}

/// Every line has its own names, so that no answer can be remembered and a leak would show.
fn small_claim(line: usize) -> String {
    let (a, b, p) = (format!("a{line}"), format!("b{line}"), format!("p{line}"));
    match line % 8 {
        0 => labelled(&format!("{a} loop({b}) <= {a}"), true),
        1 => labelled(&format!("({a} {b})* {a} = {a} ({b} {a})*"), true),
        2 => labelled(&format!("loop({a}^+) <= ({a} {a})^+"), true),
        3 => labelled(&format!("{a} {b} <= {b} {a}"), false),
        4 => labelled(&format!("while {p} do {a} end [{p}] = 0"), true),
        5 => labelled(&format!("{a} <= {a} {a}^-1 {a}"), true),
        6 => labelled(&format!("dom({a} {b}) <= dom({a})"), true),
        _ => labelled(&format!("loop({a} {b}) <= loop({b} {a})"), false),
    }
}

/// The same under declarations, which all jobs share.
fn declared_claim(line: usize) -> String {
    match line % 4 {
        0 => labelled(&format!("hb a{line} <= hb* a{line}"), true),
        1 => labelled(&format!("rf rf a{line} <= b{line}"), true),
        2 => labelled(&format!("po a{line} <= eco a{line}"), false),
        _ => labelled(&format!("co co a{line} <= co a{line}"), true),
    }
}

/// What each stream is, and its file.
pub fn streams(bench: &Bench) -> Result<Vec<(String, String)>> {
    let declarations = "let hb = (po + rf)^+\nlet eco = (co + rf + fr)^+\nassume co co <= co\nassume rf rf <= 0\n";
    let stream = |count, remark: &str, head: &str, claim: fn(usize) -> String| {
        let text = head.to_owned() + &(0..count).map(claim).collect::<String>();
        Ok((format!("{count}{remark}"), bench.file(&format!("stream-{count}-{}.lka", head.len()), text)?))
    };
    let plain = [100_000, 1_000_000].map(|count| stream(count, "", "", small_claim));
    plain.into_iter().chain([stream(100_000, " under `let` and `assume`", declarations, declared_claim)]).collect()
}

pub fn streaming(bench: &Bench, file: &str, jobs: &str) -> Process {
    Process::new(&bench.arguments.loopka, &["check", "--jobs", jobs], Expect::Exit(0)).reading(file)
}

pub fn stream(bench: &Bench) -> Result<()> {
    table::header("A stream of small claims", &["claims", "one job", "two jobs", "speed-up"]);
    let usual = bench.allowance();
    let allowance = Allowance { rounds: usual.rounds.min(3), budget: usual.budget * 2, limit: usual.limit * 4 };
    for (work, file) in streams(bench)? {
        let outcomes = bench.race(&["1", "2"].map(|jobs| only([streaming(bench, &file, jobs)])), allowance)?;
        let (one, two) = (&outcomes[0], &outcomes[1]);
        table::row(&[work, table::cost(one), table::cost(two), table::ratio(one, two)]);
    }
    Ok(())
}

/// The claims among them hold, so every vertex must be looked at.
pub const PATH_QUERIES: [&str; 6] =
    ["0", "acyclic(a)", "dom(a* [p])", "a <= a*", "adom(a* [p]) <= 0", "transitive(a^+)"];

pub const PATH_SIZES: [usize; 2] = [100_000, 1_000_000];

/// The file of a path of `a` whose last vertex alone satisfies `p`.
pub fn path(bench: &Bench, vertices: usize) -> Result<String> {
    let edges: Vec<_> = (1..vertices).map(|to| format!(r#"["a", {}, {to}]"#, to - 1)).collect();
    let (edges, last) = (edges.join(", "), vertices - 1);
    let json = format!(r#"{{"vertices": {vertices}, "edges": [{edges}], "tests": {{"p": [{last}]}}}}"#);
    bench.file(&format!("path-{vertices}.json"), json)
}

pub fn evaluating(bench: &Bench, file: &str, query: &str) -> Process {
    Process::new(&bench.arguments.loopka, &["eval", file, query], Expect::Exit(0))
}

pub fn evaluation(bench: &Bench) -> Result<()> {
    table::header("`eval` on a path", &["term or claim", "100,000 vertices", "1,000,000 vertices", "ratio"]);
    let files = [path(bench, PATH_SIZES[0])?, path(bench, PATH_SIZES[1])?];
    let allowance = Allowance { rounds: bench.arguments.runs.min(3), ..bench.allowance() };
    for query in PATH_QUERIES {
        let outcomes = bench.race(&files.each_ref().map(|file| only([evaluating(bench, file, query)])), allowance)?;
        let (small, large) = (&outcomes[0], &outcomes[1]);
        table::row(&[format!("`{query}`"), table::cost(small), table::cost(large), table::ratio(large, small)]);
    }
    Ok(())
}
