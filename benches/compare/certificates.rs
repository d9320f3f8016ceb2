//! What `--certify` costs beside the plain verdict, and how `verify` grows with a certificate.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use crate::families::{self, labelled};
use crate::measure::{Allowance, Bench, Expect, Outcome, Process, only};
use crate::suites::{Question, RIGHT_OR_UNKNOWN, TEXTBOOK, brief};
use crate::table;

pub fn run(bench: &Bench) -> Result<()> {
    let crate::Arguments { claim_sets, lemma_cases, memory_cases, kater_cases, model_cases, .. } = bench.arguments;
    table::header("Certificates", &["set", "valid", "certified", "plain", "`--certify`", "ratio"]);
    // A set is one process, so that neither its starts nor another set's unknown claims hide what small claims cost.
    let check = |paths: &&[PathBuf], options: &[&str]| {
        let paths: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        bench.check(options).with(&Vec::from_iter(paths.iter().map(|path| &**path))).expecting(RIGHT_OR_UNKNOWN)
    };
    for set in claim_sets.iter().chain(memory_cases) {
        let name = format!("`{}`", set.file_name().unwrap_or(set.as_os_str()).display());
        row(bench, &name, &[std::slice::from_ref(set)], check)?;
    }
    if !lemma_cases.is_empty() {
        row(bench, "the lemma files", &[lemma_cases.as_slice()], check)?;
    }
    for (name, list, theory) in [("Kater's files", kater_cases, &[][..]), ("models", model_cases, &TEXTBOOK)] {
        let mut questions = list.as_deref().map(Question::list).transpose()?.unwrap_or_default();
        questions.retain(|question| question.is_valid);
        row(bench, name, &questions, |it, options| it.process(bench, &[theory, options].concat(), RIGHT_OR_UNKNOWN))?;
    }
    let valid = families::ALL.iter().chain(&families::CHAINS).chain(&families::MEETS).filter(|family| family.is_valid);
    let claims =
        valid.map(|it| bench.file(&format!("{}.lka", it.name), labelled(&(it.claim)(it.sizes[2].div_ceil(10)), true)));
    let files = claims.map(|file| file.map(PathBuf::from)).collect::<Result<Vec<_>>>()?;
    row(bench, "families, at a tenth", &[files.as_slice()], check)?;
    checking(bench)
}

/// The sums over a set, in which each problem is one process.
fn row<T>(bench: &Bench, name: &str, problems: &[T], process: impl Fn(&T, &[&str]) -> Process) -> Result<()> {
    let usual = if problems.len() == 1 { bench.allowance() } else { brief(bench) };
    let allowance = Allowance { limit: usual.limit * 16, ..usual };
    let (mut outcomes, mut counts) = ([Vec::new(), Vec::new()], [0; 2]);
    for problem in problems {
        let both = [&["--json"][..], &["--json", "--certify"]].map(|options| process(problem, options));
        bench.time(both[1].clone(), allowance.limit)?;
        let answers = bench.last_output()?;
        let raced = bench.race(&both.map(|process| only([process])), allowance)?;
        outcomes.iter_mut().zip(raced).for_each(|(outcomes, outcome)| outcomes.push(outcome));
        counts[0] += answers.matches(r#""certified":"#).count();
        counts[1] += answers.matches(r#""certified":true"#).count();
    }
    if !problems.is_empty() {
        let ([plain, certified], [valid, proved]) = (outcomes.map(|all| Outcome::sum(all.iter())), counts);
        let costs = [table::cost(&plain), table::cost(&certified), table::ratio(&certified, &plain)];
        table::row(&[[name.into(), valid.to_string(), proved.to_string()], costs].concat());
    }
    Ok(())
}

fn checking(bench: &Bench) -> Result<()> {
    table::header("`verify`", &["`laps` of size", "certificate", "loopka", "per MB"]);
    for size in [50, 100, 200, 400] {
        let claim = (families::LAPS.claim)(size);
        let file = bench.scratch().join("laps.lkc").display().to_string();
        let once = Allowance { rounds: 1, ..bench.allowance() };
        bench.race(&[only([bench.check(&["--certificate", &file, &claim])])], once)?;
        let verify = Process::new(&bench.arguments.loopka, &["verify", &file], Expect::Exit(0));
        let outcome = bench.race(&[only([verify])], bench.allowance())?.remove(0);
        let megabytes = fs::metadata(&file)?.len() as f64 / 1e6;
        let rate = format!("{:.0} ms", 1e3 * outcome.seconds_at_least() / megabytes);
        table::row(&[size.to_string(), format!("{megabytes:.1} MB"), table::cost(&outcome), rate]);
    }
    Ok(())
}
