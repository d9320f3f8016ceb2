//! The options that say how claims are decided and reported.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueHint;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};

use super::certification::Wanted;
use super::destination;
use super::drawing::Drawing;
use crate::cli::limits::Limits;
use crate::effort::Technique;
use crate::{Engine, Options};

#[derive(clap::Args)]
pub(in crate::cli) struct Settings {
    /// Print one JSON object for each claim or error
    #[arg(long)]
    pub json: bool,

    /// The expected verdict of claims without a label
    #[arg(long, value_name = "VERDICT", default_value = "valid")]
    pub(super) expect: Expectation,

    #[command(flatten)]
    limits: Limits,

    /// Multiply the work spent on claims that cannot always be decided; 0 spends none [default: 1]
    #[arg(long, value_name = "N", value_parser = factor, allow_negative_numbers = true)]
    effort: Option<f64>,

    /// Show the hypotheses and lemmas that each proof used
    #[arg(long)]
    pub(super) explain: bool,

    #[command(flatten)]
    pub(super) proofs: Wanted,

    /// Decide this many claims at once [default: all cores]
    #[arg(short, long, value_name = "N", value_parser = jobs, allow_negative_numbers = true)]
    pub(super) jobs: Option<NonZeroUsize>,

    /// The fast engine, or the slow and independent one
    #[arg(long, default_value = "antichain")]
    engine: EngineName,

    /// Add the binary encoding of each counter-model
    #[arg(long)]
    word: bool,

    /// Draw the counter-model in a .svg, .dot or .tex file; a batch numbers the files
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(Drawing::new))]
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) draw: Option<Drawing>,

    /// Write the counter-example to a .cat axiom as a litmus test for herd7; a batch numbers the files
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(litmus_name))]
    #[arg(value_hint = ValueHint::FilePath)]
    pub(in crate::cli) litmus: Option<PathBuf>,

    /// Also write a JUnit report, with a test case for each claim
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(report_name))]
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) junit: Option<PathBuf>,

    /// Report the time and the counters of each claim
    #[arg(long)]
    pub(super) stats: bool,

    /// Print only errors, and what --json or --stats ask for
    #[arg(short, long)]
    pub quiet: bool,

    /// Switch off techniques, separated by commas; all leaves only the plain decision procedure
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',', value_parser = techniques(), hide_short_help = true)]
    disable: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Expectation {
    Valid,
    Invalid,
    Any,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EngineName {
    Antichain,
    Afa,
}

fn jobs(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "write a whole number from 1")
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let number = text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or("write a number from 0, such as 10 or 0.5")
}

fn report_name(path: PathBuf) -> Result<PathBuf, String> {
    destination::no_input(path, "report.xml")
}

fn litmus_name(path: PathBuf) -> Result<PathBuf, String> {
    destination::no_input(path, "test.litmus").and_then(destination::in_a_directory)
}

fn techniques() -> PossibleValuesParser {
    PossibleValuesParser::new(Technique::ALL.iter().map(|technique| technique.name()).chain(["all"]))
}

impl Settings {
    /// Whether some files get the number of their claim, unless that is the only one.
    pub(super) fn numbers_files(&self) -> bool {
        self.draw.is_some() || self.litmus.is_some() || self.proofs.certificate.is_some()
    }

    pub(super) fn options(&self) -> Options {
        let engine = match self.engine {
            EngineName::Antichain => Engine::Antichain,
            EngineName::Afa => Engine::Afa,
        };
        // Without the decision procedure, `all` would leave nothing to answer a claim.
        let is_off = |&technique: &Technique| {
            let means =
                |name: &String| name == technique.name() || name == "all" && technique != Technique::ExactEngine;
            self.disable.iter().any(means)
        };
        let options = self.limits.options().engine(engine).word(self.word);
        let options = self.effort.into_iter().fold(options, Options::effort);
        Technique::ALL.iter().copied().filter(is_off).fold(options, Options::disable)
    }
}
