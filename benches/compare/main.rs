//! Whole-process benchmarks of loopka, alone and beside other tools. `docs/performance.md` gives the method.

mod families;
mod gkat;
mod launcher;
mod measure;
mod peers;
mod regex;
mod scaling;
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
    /// If/while programs, beside rust-gkat
    Gkat,
    /// Weak memory models, beside Kater's test suite
    Memory,
    /// Claims with loops, beside ABC on the AIGER export
    Abc,
    /// Time and memory of each family as it grows
    Growth,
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
    /// Kater's `tests` directory
    #[arg(long, value_name = "DIR", requires_all = ["kater", "memory_cases"])]
    kater_tests: Option<PathBuf>,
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
    for section in sections {
        match section {
            Section::Words => peers::words(&bench),
            Section::Gkat => peers::programs(&bench),
            Section::Memory => peers::weak_memory(&bench),
            Section::Abc => peers::model_checker(&bench),
            Section::Growth => scaling::growth(&bench),
            Section::Automata => scaling::automaton_size(&bench),
            Section::Startup => scaling::startup(&bench),
            Section::Stream => scaling::stream(&bench),
        }?;
    }
    Ok(if bench.saw_a_failure() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
