//! The arguments of `loopka check`.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{ArgMatches, ValueHint};

use super::drawing::Drawing;
use super::input::Input;
use crate::cli::limits::Limits;
use crate::effort::Technique;
use crate::{Engine, Options};

const HELP: &str = "\
Examples:
  loopka check 'a loop(b) <= a'
  loopka check 'while p do a end = ([p] a)* [!p]'
  loopka check 'acyclic(po + rf) |- irreflexive(rf po^+)'
  loopka check 'a b <= b a' --draw model.svg
  loopka check --json --timeout 10 laws.lka

Terms:       a   0   1   top   t + s   t s   t*   t^+   t^?   t^3   t^-1   loop(t)   dom(t)   ran(t)
             [p & !q]   @n   if p then t else s end   while p do t end
Claims:      t <= s   t >= s   t = s   empty(t)   irreflexive(t)   acyclic(t)
             hoare {p} t {q}   incorrectness {p} t {q}   H1, H2 |- CLAIM   invalid: CLAIM
Other lines: let x = t   test p q   assume H   include \"model.lka\"   # comment

Exit status: 2 for bad input, else 1 if a verdict was not the expected one, else 3 if one is unknown, else 0.";

#[derive(clap::Args)]
#[command(after_help = HELP, args_override_self = true)]
pub(in crate::cli) struct Arguments {
    /// A statement, a file, or - for standard input [default: -]
    #[arg(value_name = "STATEMENT | FILE", value_hint = ValueHint::FilePath)]
    inputs: Vec<OsString>,

    /// Read this file, whatever its name
    #[arg(short = 'f', long = "file", value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print one JSON object for each claim or error
    #[arg(long)]
    pub(super) json: bool,

    /// The expected verdict of claims without a label
    #[arg(long, value_name = "VERDICT", default_value = "valid")]
    pub(super) expect: Expectation,

    #[command(flatten)]
    limits: Limits,

    /// Multiply the work spent on claims that cannot always be decided; 0 spends none [default: 1]
    #[arg(long, value_name = "N", value_parser = factor, allow_negative_numbers = true)]
    effort: Option<f64>,

    /// Show the lemmas that each proof used
    #[arg(long)]
    pub(super) explain: bool,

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

    /// Report the time and the counters of each claim
    #[arg(long)]
    pub(super) stats: bool,

    /// Print only errors, and what --json or --stats ask for
    #[arg(short, long)]
    pub(super) quiet: bool,

    /// Switch off optimisations, separated by commas, or all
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

fn techniques() -> PossibleValuesParser {
    PossibleValuesParser::new(Technique::ALL.iter().map(|technique| technique.name()).chain(["all"]))
}

impl Arguments {
    pub(super) fn options(&self) -> Options {
        let engine = match self.engine {
            EngineName::Antichain => Engine::Antichain,
            EngineName::Afa => Engine::Afa,
        };
        let is_off = |technique: &Technique| self.disable.iter().any(|name| name == "all" || name == technique.name());
        let options = self.limits.options().engine(engine).word(self.word).explain(self.explain);
        let options = self.effort.into_iter().fold(options, Options::effort);
        Technique::ALL.iter().copied().filter(is_off).fold(options, Options::disable)
    }

    /// In the order of the command line.
    pub(super) fn inputs(&self, matches: &ArgMatches) -> Vec<Input<'_>> {
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let count = self.inputs.len();
        let guessed = self.inputs.iter().enumerate().map(|(index, text)| Input::guess(text, index, count));
        let files = self.files.iter().map(|path| Input::file(path));
        let mut inputs: Vec<_> = places("inputs").zip(guessed).chain(places("files").zip(files)).collect();
        inputs.sort_by_key(|&(place, _)| place);
        if inputs.is_empty() { vec![Input::Standard] } else { inputs.into_iter().map(|(_, input)| input).collect() }
    }
}
