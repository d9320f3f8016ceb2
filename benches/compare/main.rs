//! Whole-process benchmarks of loopka, alone and beside other tools. `docs/performance.md` gives the method.

mod baseline;
mod certificates;
mod duel;
mod families;
mod files;
mod gkat;
mod launcher;
mod mata;
mod measure;
mod peers;
mod rat;
mod regex;
mod scaling;
mod suites;
mod table;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use crate::measure::Bench;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Section {
    /// Regular expressions, beside Mata, symkat and Kater
    Words,
    /// Inclusions between real automata, beside Mata
    Nfa,
    /// If/while programs, beside rust-gkat
    Gkat,
    /// Kater's own files, beside Kater
    Kater,
    /// RAT's own files, beside RAT
    Rat,
    /// Questions about .cat models
    Models,
    /// Weak-memory claims over relations
    Memory,
    /// Lemmas beyond the paper's fragment
    Lemmas,
    /// `--certify` beside the plain verdict, and `verify`
    Certificates,
    /// Claims with loops, beside ABC on the AIGER export
    Abc,
    /// Time and memory of each family as it grows
    Growth,
    /// The same for long repetitions
    Chains,
    /// The same for intersection
    Meets,
    /// `eval` on a long path
    Eval,
    /// Size of the explicit automata against the nesting depth of loops
    Automata,
    /// One small claim, beside an empty process
    Startup,
    /// A million small claims, on one job and on two
    Stream,
}

/// Prints Markdown tables. A peer that is not given is left out.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench compare --")]
struct Arguments {
    /// The sections to run [default: all]
    sections: Vec<Section>,
    /// The binary to measure
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_loopka"), hide_default_value = true)]
    loopka: PathBuf,
    /// Only compare with this earlier build of loopka
    #[arg(long, value_name = "PATH")]
    baseline: Option<PathBuf>,
    /// A driver for Mata, as docs/performance.md specifies
    #[arg(long, value_name = "PATH")]
    mata: Option<PathBuf>,
    /// symkat
    #[arg(long, value_name = "PATH")]
    symkat: Option<PathBuf>,
    /// rust-gkat
    #[arg(long, value_name = "PATH", requires = "gkat_cases")]
    gkat: Option<PathBuf>,
    /// A directory with one subdirectory for each set of files in rust-gkat's format
    #[arg(long, value_name = "DIR")]
    gkat_cases: Option<PathBuf>,
    /// Kater
    #[arg(long, value_name = "PATH")]
    kater: Option<PathBuf>,
    /// A list of lines `LABEL: check FILE.kat`
    #[arg(long, value_name = "FILE")]
    kater_cases: Option<PathBuf>,
    /// A list of lines `LABEL: ARGUMENTS` about .cat models
    #[arg(long, value_name = "FILE")]
    model_cases: Option<PathBuf>,
    /// RAT
    #[arg(long, value_name = "PATH", requires = "rat_cases")]
    rat: Option<PathBuf>,
    /// Proof files of RAT
    #[arg(long, value_name = "FILE", num_args = 1..)]
    rat_cases: Vec<PathBuf>,
    /// A directory of pairs of automata in Mata's format
    #[arg(long, value_name = "DIR")]
    nfa_cases: Option<PathBuf>,
    /// Files of labelled claims that may be left unknown
    #[arg(long, value_name = "FILE", num_args = 1..)]
    lemma_cases: Vec<PathBuf>,
    /// Further sets of such claims for `certificates`, each a file or a directory
    #[arg(long, value_name = "PATH", num_args = 1..)]
    claim_sets: Vec<PathBuf>,
    /// A file of labelled weak-memory claims
    #[arg(long, value_name = "FILE")]
    memory_cases: Option<PathBuf>,
    /// ABC
    #[arg(long, value_name = "PATH")]
    abc: Option<PathBuf>,
    /// The limit on one process
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    timeout: u32,
    /// The most runs of one measurement
    #[arg(long, value_name = "N", default_value_t = 11, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Passed by `cargo bench`, and not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<ExitCode> {
    if launcher::is_this_process() {
        return launcher::serve().map(|()| ExitCode::SUCCESS);
    }
    let arguments = Arguments::parse();
    if !arguments.bench {
        eprintln!("nothing is measured without --bench, which `cargo bench` passes");
        return Ok(ExitCode::SUCCESS);
    }

    let bench = Bench::new(&arguments)?;
    let sections = if arguments.sections.is_empty() { Section::value_variants() } else { &arguments.sections };
    match &arguments.baseline {
        Some(earlier) => baseline::compare(&bench, earlier, sections)?,
        None => sections.iter().try_for_each(|&section| run(&bench, section))?,
    }
    Ok(if bench.saw_a_failure() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn run(bench: &Bench, section: Section) -> Result<()> {
    match section {
        Section::Words => peers::words(bench),
        Section::Nfa => suites::real_automata(bench),
        Section::Gkat => peers::programs(bench),
        Section::Kater => suites::kater_files(bench),
        Section::Rat => suites::rat_files(bench),
        Section::Models => suites::model_questions(bench),
        Section::Memory => peers::weak_memory(bench),
        Section::Lemmas => suites::lemmas(bench),
        Section::Certificates => certificates::run(bench),
        Section::Abc => peers::model_checker(bench),
        Section::Growth => scaling::growth(bench, "Growth", &families::ALL),
        Section::Chains => scaling::growth(bench, "Long repetitions", &families::CHAINS),
        Section::Meets => scaling::growth(bench, "Intersection", &families::MEETS),
        Section::Eval => scaling::evaluation(bench),
        Section::Automata => scaling::automaton_size(bench),
        Section::Startup => scaling::startup(bench),
        Section::Stream => scaling::stream(bench),
    }
}
