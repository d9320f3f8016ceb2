//! The sections that run collections of real problems, from files that are not part of this project.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::files::{entries, name};
use crate::measure::{Allowance, Bench, Contender, Expect, Outcome, Process, only};
use crate::table::{self, ABSENT, comparison_header, comparison_row};
use crate::{mata, rat};

/// The exit statuses of a run without a wrong verdict.
pub const RIGHT_OR_UNKNOWN: Expect = Expect::Either(0, 3);

/// The theory for which the questions about models are labelled.
pub const TEXTBOOK: [&str; 2] = ["--arch", "textbook"];

const UNKNOWN: &str = r#""verdict":"unknown""#;

/// For each of many problems.
pub fn brief(bench: &Bench) -> Allowance {
    let usual = bench.allowance();
    Allowance { rounds: usual.rounds.min(3), budget: usual.budget / 6, ..usual }
}

/// Prints the sums over all problems, and with a peer also its slowest problem and the one with the worst ratio.
fn race_all(bench: &Bench, problems: Vec<(String, Vec<Contender>)>) -> Result<()> {
    let race = |(name, contenders): (String, Vec<Contender>)| Ok((name, bench.race(&contenders, brief(bench))?));
    let results = problems.into_iter().map(race).collect::<Result<Vec<_>>>()?;
    let tools = results.first().context("there is nothing to run")?.1.len();
    let sums: Vec<_> = (0..tools).map(|tool| Outcome::sum(results.iter().map(|result| &result.1[tool]))).collect();
    comparison_row(format!("all {}", results.len()), &sums);
    let seconds = |outcomes: &[Outcome], tool: usize| outcomes[tool].seconds_at_least();
    let extreme = |what: &str, key: &dyn Fn(&[Outcome]) -> f64| {
        let (name, outcomes) = results.iter().max_by(|a, b| key(&a.1).total_cmp(&key(&b.1))).expect("not empty");
        comparison_row(format!("{what}: `{name}`"), outcomes);
    };
    extreme("loopka's slowest", &|outcomes| seconds(outcomes, 0));
    if tools > 1 {
        extreme("the other's slowest", &|outcomes| seconds(outcomes, 1));
        extreme("the worst ratio", &|outcomes| seconds(outcomes, 0) / seconds(outcomes, 1));
    }
    Ok(())
}

/// Two files of nfa-bench, and loopka's check of their inclusion.
pub struct AutomataPair {
    /// It starts with the verdict.
    stem: String,
    files: [PathBuf; 2],
    pub check: Process,
}

pub fn automata_pairs(bench: &Bench, directory: &Path) -> Result<Vec<AutomataPair>> {
    let pair = |small: PathBuf| {
        let stem = name(&small).replace("-lhs.mata", "");
        let large = small.with_file_name(format!("{stem}-rhs.mata"));
        let texts = [fs::read_to_string(&small)?, fs::read_to_string(&large)?];
        let statement = mata::to_statement([&texts[0], &texts[1]], stem.starts_with("true"))?;
        let check = bench.check(&[&bench.file(&format!("{stem}.lka"), statement)?]);
        Ok(AutomataPair { stem, files: [small, large], check })
    };
    entries(directory, |path| name(path).ends_with("-lhs.mata"))?.into_iter().map(pair).collect()
}

pub fn real_automata(bench: &Bench) -> Result<()> {
    let crate::Arguments { nfa_cases: Some(directory), mata, .. } = bench.arguments else {
        eprintln!("skipped `nfa`: no --nfa-cases");
        return Ok(());
    };
    comparison_header("Real automata", "inclusions", &[("Mata", mata)]);
    let mut problems = Vec::new();
    for AutomataPair { stem, files: [small, large], check } in automata_pairs(bench, directory)? {
        let arguments = ["automata", &small.to_string_lossy(), &large.to_string_lossy()];
        let verdict = Expect::Line(if stem.starts_with("true") { "valid" } else { "invalid" });
        let mut contenders = vec![only([check])];
        contenders.extend(mata.iter().map(|mata| only([Process::new(mata, &arguments, verdict)])));
        problems.push((stem, contenders));
    }
    race_all(bench, problems)
}

pub fn lemma_check(bench: &Bench, file: &Path) -> Process {
    bench.check(&["--json", "-f", &file.to_string_lossy()]).expecting(RIGHT_OR_UNKNOWN)
}

pub fn lemmas(bench: &Bench) -> Result<()> {
    if bench.arguments.lemma_cases.is_empty() {
        eprintln!("skipped `lemmas`: no --lemma-cases");
        return Ok(());
    }
    table::header("Lemmas beyond the paper's fragment", &["file", "claims", "unknown", "loopka"]);
    let allowance = Allowance { limit: bench.allowance().limit * 8, ..brief(bench) };
    for file in &bench.arguments.lemma_cases {
        let outcome = bench.race(&[only([lemma_check(bench, file)])], allowance)?.remove(0);
        let answers = bench.last_output()?;
        let [claims, unknown] = [answers.lines().count(), answers.matches(UNKNOWN).count()].map(|n| n.to_string());
        table::row(&[format!("`{}`", name(file)), claims, unknown, table::cost(&outcome)]);
    }
    Ok(())
}

/// A line `LABEL: ARGUMENTS` of a list. The arguments are loopka's, and their paths start where the list is.
pub struct Question {
    pub is_valid: bool,
    arguments: Vec<String>,
    directory: PathBuf,
}

impl Question {
    /// All but those labelled `error`, which have no verdict to time.
    pub fn list(file: &Path) -> Result<Vec<Self>> {
        let text = fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
        let directory = fs::canonicalize(file)?.with_file_name("");
        let mut questions = Vec::new();
        for line in text.lines().filter_map(|line| line.split('#').next()) {
            let mut words = line.split_whitespace();
            let is_valid = match words.next() {
                None | Some("error:") => continue,
                Some(label @ ("valid:" | "invalid:")) => label == "valid:",
                Some(other) => bail!("`{other}` is no label, in {}", file.display()),
            };
            questions.push(Self { is_valid, arguments: words.map(Into::into).collect(), directory: directory.clone() });
        }
        Ok(questions)
    }

    pub fn process(&self, bench: &Bench, options: &[&str], if_valid: Expect) -> Process {
        let arguments = self.arguments.iter().map(String::as_str).chain(["--jobs", "1"]).chain(options.iter().copied());
        let expect = if self.is_valid { if_valid } else { Expect::Exit(1) };
        Process::new(&bench.arguments.loopka, &arguments.collect::<Vec<_>>(), expect).within(&self.directory)
    }
}

pub fn kater_files(bench: &Bench) -> Result<()> {
    let crate::Arguments { kater_cases: Some(list), kater, .. } = bench.arguments else {
        eprintln!("skipped `kater`: no --kater-cases");
        return Ok(());
    };
    comparison_header("Kater's own files", "files", &[("Kater", kater)]);
    let mut problems = Vec::new();
    for question in Question::list(list)? {
        let file = question.arguments.last().context("a line names no file")?;
        let mut contenders = vec![only([question.process(bench, &[], Expect::Exit(0))])];
        // Kater is held to its own suite's verdict, which is not always the label. It exits with 6 if an assertion fails.
        let expect = Expect::Exit(if Path::new(file).iter().any(|part| part == "wrong") { 6 } else { 0 });
        let process = |kater| Process::new(kater, &["--no-par", file], expect).within(&question.directory);
        contenders.extend(kater.as_deref().map(|kater| only([process(kater)])));
        problems.push((name(Path::new(file)), contenders));
    }
    race_all(bench, problems)
}

pub fn model_questions(bench: &Bench) -> Result<()> {
    let Some(list) = &bench.arguments.model_cases else {
        eprintln!("skipped `models`: no --model-cases");
        return Ok(());
    };
    table::header("Questions about .cat models", &["label", "questions", "unknown", "all", "median", "slowest"]);
    let questions = Question::list(list)?;
    let allowance = Allowance { limit: bench.allowance().limit * 2, ..brief(bench) };
    for (label, is_valid) in [("valid", true), ("invalid", false)] {
        let (mut outcomes, mut unknown) = (Vec::new(), 0);
        for question in questions.iter().filter(|question| question.is_valid == is_valid) {
            let process = question.process(bench, &["--json"], RIGHT_OR_UNKNOWN).with(&TEXTBOOK);
            outcomes.extend(bench.race(&[only([process])], allowance)?);
            unknown += usize::from(is_valid && bench.last_output()?.contains(UNKNOWN));
        }
        outcomes.sort_by(|a, b| a.seconds_at_least().total_cmp(&b.seconds_at_least()));
        let all = Outcome::sum(outcomes.iter());
        let costs = [Some(&all), outcomes.get(outcomes.len() / 2), outcomes.last()];
        let mut cells = vec![format!("`{label}`"), outcomes.len().to_string(), unknown.to_string()];
        cells.extend(costs.map(|outcome| outcome.map_or(ABSENT.into(), table::cost)));
        table::row(&cells);
    }
    Ok(())
}

pub fn rat_check(bench: &Bench, file: &Path) -> Result<Process> {
    let statements = rat::to_statements(&fs::read_to_string(file)?).with_context(|| file.display().to_string())?;
    let translated = bench.file(&format!("{}.lka", name(file)), statements)?;
    Ok(bench.check(&["--json", &translated]).expecting(Expect::Either(0, 1)))
}

/// The files have no labels, so RAT is held to loopka's verdict.
pub fn rat_files(bench: &Bench) -> Result<()> {
    let crate::Arguments { rat, rat_cases, .. } = bench.arguments;
    if rat_cases.is_empty() {
        eprintln!("skipped `rat`: no --rat-cases");
        return Ok(());
    }
    comparison_header("RAT's own files", "file", &[("RAT", rat)]);
    let allowance = Allowance { limit: bench.allowance().limit / 3, ..brief(bench) };
    for file in rat_cases {
        let check = rat_check(bench, file)?;
        let own = || only([check.clone()]);
        bench.race(&[own()], Allowance { rounds: 1, ..allowance })?;
        let is_valid = !bench.last_output()?.contains(r#""verdict":"invalid""#);
        let verdict =
            if is_valid { Expect::Only("Answer: True", "Answer: False") } else { Expect::Text("Answer: False") };
        let path = fs::canonicalize(file)?.display().to_string();
        let mut contenders = vec![own()];
        // It writes pictures into the current directory.
        contenders.extend(rat.iter().map(|rat| only([Process::new(rat, &[&path], verdict).within(bench.scratch())])));
        let work = format!("`{}` ({})", name(file), if is_valid { "valid" } else { "invalid" });
        comparison_row(work, &bench.race(&contenders, allowance)?);
    }
    Ok(())
}
