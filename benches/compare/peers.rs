//! The sections that set loopka beside another tool.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::families::{self, labelled};
use crate::files::{entries, has_extension, name};
use crate::gkat;
use crate::measure::{Allowance, Bench, Contender, Expect, Job, Process, only};
use crate::regex::{LOOPKA, WordClaim};
use crate::table::{comparison_header as header, comparison_row as row};

/// From Y. Nakamura, FSCD 2026, arXiv 2512.22930. The last is the example of its section 3.
pub const PAPER_CLAIMS: [(&str, bool); 3] = [
    ("a loop(b) <= a", true),
    ("loop(a^+) <= (a a)^+", true),
    ("(loop(a loop(b^+) a) c)^+ <= a (b + b b) a c* + c a b a c*", false),
];

pub const CIRCUIT_SIZES: [usize; 8] = [1, 2, 3, 4, 6, 8, 12, 16];

/// `program`, with each of `configurations` before the same `inputs`.
fn configured(program: &Path, configurations: &[&'static str], inputs: &[&str], expect: Expect) -> Contender {
    let job = |&configuration: &&'static str| {
        let arguments: Vec<_> = configuration.split(' ').chain(inputs.iter().copied()).collect();
        Job { configuration, processes: vec![Process::new(program, &arguments, expect)] }
    };
    configurations.iter().map(job).collect()
}

pub fn word_claims() -> [(&'static str, WordClaim); 3] {
    [
        ("`suffix` 1000", families::suffix(1000)),
        ("`suffix_inclusion` 1000", families::suffix_inclusion(1000)),
        ("`universal` 14", families::universal(14)),
    ]
}

pub fn words(bench: &Bench) -> Result<()> {
    let crate::Arguments { mata, symkat, kater, .. } = bench.arguments;
    header("Regular expressions", "claim", &[("Mata", mata), ("symkat", symkat), ("Kater", kater)]);
    for (work, claim) in word_claims() {
        let mut contenders = vec![only([bench.check(&[&bench.file("words.lka", claim.print(&LOOPKA))?])])];
        if let Some(mata) = mata {
            let file = bench.file("words.mata", claim.for_mata())?;
            contenders.push(configured(mata, &["antichains", "simulation"], &[&file], Expect::Line("valid")));
        }
        if let Some(symkat) = symkat {
            let [left, right] = claim.for_symkat();
            contenders.push(configured(symkat, &["-hk -con -ssf", "-hk"], &["-q", &left, &right], Expect::Exit(0)));
        }
        if let Some(kater) = kater {
            let file = bench.file("words.kat", claim.for_kater())?;
            contenders.push(only([Process::new(kater, &["--no-par", &file], Expect::Exit(0))]));
        }
        row(work.into(), &bench.race(&contenders, bench.allowance())?);
    }
    Ok(())
}

pub struct ProgramSet {
    pub title: String,
    files: Vec<PathBuf>,
    /// rust-gkat takes one file a process, so loopka does too.
    pub checks: Vec<Process>,
}

pub fn program_sets(bench: &Bench) -> Result<Vec<ProgramSet>> {
    let Some(directory) = &bench.arguments.gkat_cases else {
        eprintln!("skipped `gkat`: no --gkat-cases");
        return Ok(Vec::new());
    };
    let mut sets = Vec::new();
    for set in entries(directory, Path::is_dir)? {
        let files = entries(&set, has_extension("txt"))?;
        let translated = files.iter().map(|file| {
            let statement =
                gkat::to_statement(&fs::read_to_string(file)?).with_context(|| file.display().to_string())?;
            Ok(bench.check(&[&bench.file(&format!("{}-{}.lka", name(&set), name(file)), statement)?]))
        });
        let checks = translated.collect::<Result<_>>()?;
        sets.push(ProgramSet { title: format!("`{}` ({})", name(&set), files.len()), files, checks });
    }
    Ok(sets)
}

pub fn programs(bench: &Bench) -> Result<()> {
    let sets = program_sets(bench)?;
    if !sets.is_empty() {
        header("If/while programs", "set (files)", &[("rust-gkat", &bench.arguments.gkat)]);
    }
    for ProgramSet { title, files, checks } in sets {
        let mut contenders = vec![only(checks)];
        if let Some(gkat) = &bench.arguments.gkat {
            // It fails an assertion if its verdict is not the file's.
            let process = |file: &PathBuf| {
                Process::new(gkat, &["-k", "k1", "-s", "sat", &file.to_string_lossy()], Expect::Exit(0))
            };
            contenders.push(only(files.iter().map(process)));
        }
        row(title, &bench.race(&contenders, bench.allowance())?);
    }
    Ok(())
}

pub fn weak_memory(bench: &Bench) -> Result<()> {
    let Some(cases) = &bench.arguments.memory_cases else {
        eprintln!("skipped `memory`: no --memory-cases");
        return Ok(());
    };
    header("Weak-memory claims over relations", "file", &[]);
    let own = only([bench.check(&["-f", &cases.to_string_lossy()])]);
    row(format!("`{}`", name(cases)), &bench.race(&[own], bench.allowance())?);
    Ok(())
}

pub fn model_checker(bench: &Bench) -> Result<()> {
    let Some(abc) = &bench.arguments.abc else {
        eprintln!("skipped `abc`: no --abc");
        return Ok(());
    };
    // Prints a row, and returns ABC's time if it finished.
    let compare = |work: String, claim: &str, is_valid: bool, allowance| -> Result<Option<f64>> {
        let export = Command::new(&bench.arguments.loopka).args(["compile", "--format", "aiger", claim]).output()?;
        ensure!(export.status.success(), "cannot export {work}: {}", String::from_utf8_lossy(&export.stderr));
        let script = format!("read {}; pdr", bench.file("claim.aig", export.stdout)?);
        let verdict = Expect::Text(if is_valid { "Property proved" } else { "was asserted in frame" });
        let own = bench.check(&[&bench.file("claim.lka", labelled(claim, is_valid))?]);
        let outcomes = bench.race(&[only([own]), only([Process::new(abc, &["-c", &script], verdict)])], allowance)?;
        row(work, &outcomes);
        Ok(outcomes[1].runs().map(|runs| runs.seconds()))
    };

    header("Loops, and a model checker on the AIGER export", "claim", &[("ABC", &bench.arguments.abc)]);
    let usual = Allowance { budget: bench.allowance().budget / 3, ..bench.allowance() };
    for (claim, is_valid) in PAPER_CLAIMS {
        compare(format!("`{claim}`"), claim, is_valid, Allowance { limit: usual.limit * 2, ..usual })?;
    }
    // A family grows until ABC would be unlikely to finish the next size.
    for family in families::WITH_LOOPS {
        for size in CIRCUIT_SIZES {
            let seconds = compare(format!("`{}` {size}", family.name), &(family.claim)(size), family.is_valid, usual)?;
            if seconds.is_none_or(|seconds| seconds > usual.limit.as_secs_f64() / 30.0) {
                break;
            }
        }
    }
    Ok(())
}
