//! `loopka check`: the claims of some inputs, or those that are typed at the prompt.

mod directory;
mod feed;
mod stream;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgMatches, ColorChoice, ValueHint};

use super::batch::{self, Answerer, Manner, Output, Settings};
use super::console::{self, Failure, Status};
use super::input::Input;
use super::models::ModelOptions;

const HELP: &str = "\
Examples:
  loopka check 'a loop(b) <= a'
  loopka check 'while p do a end = ([p] a)* [!p]'
  loopka check 'acyclic(po + rf) |- irreflexive(rf po^+)'
  loopka check 'a b <= b a' --draw model.svg
  loopka check --explain 'a b = b a |- a* b = b a*'
  loopka check --timeout 10 --junit report.xml laws/";

const LANGUAGE: &str = "\
Terms:       a   0   1   top   t + s   t s   t & s   t - s   t*   t^+   t^?   t^3   t^-1
             loop(t)   dom(t)   ran(t)   adom(t)   aran(t)   [p & !q]   @n   `any name`
             if p then t else s end   while p do t end
Claims:      t <= s   t >= s   t = s   empty(t)   irreflexive(t)   acyclic(t)
             transitive(t)   reflexive(t)   symmetric(t)   functional(t)   injective(t)
             hoare {p} t {q}   incorrectness {p} t {q}   H1, H2 |- CLAIM   invalid: CLAIM
Other lines: let x = t   let f(x) = t   let rec x = t   test p q   assume H
             include \"model.lka\"   # comment";

const STATUS: &str =
    "Exit status: 2 for bad input, else 1 if a verdict was not the expected one, else 3 if one is unknown, else 0.";

#[derive(clap::Args)]
#[command(after_help = [HELP, LANGUAGE, STATUS].join("\n\n"), args_override_self = true)]
pub(super) struct Arguments {
    /// A statement, a .lka, .cat or .kat file, a directory, or - for standard input [default: -]
    #[arg(value_name = "STATEMENT | FILE", value_hint = ValueHint::AnyPath)]
    inputs: Vec<OsString>,

    /// Read this file, whatever its name
    #[arg(short = 'f', long = "file", value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    models: ModelOptions,
}

impl Arguments {
    /// In the order of the command line.
    fn inputs(&self, matches: &ArgMatches) -> Vec<Input<'_>> {
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let count = self.inputs.len();
        let guessed = self.inputs.iter().enumerate().map(|(index, text)| Input::guess(text, index, count));
        let files = self.files.iter().map(|path| Input::file(path));
        let mut inputs: Vec<_> = places("inputs").zip(guessed).chain(places("files").zip(files)).collect();
        inputs.sort_by_key(|&(place, _)| place);
        if inputs.is_empty() { vec![Input::Standard] } else { inputs.into_iter().map(|(_, input)| input).collect() }
    }
}

pub(super) fn run(arguments: &Arguments, matches: &ArgMatches, color: ColorChoice) -> Result<Status, Failure> {
    let Arguments { settings, models, .. } = arguments;
    let inputs = arguments.inputs(matches);
    let output = Output::new(settings, color)?;
    if inputs.iter().any(Input::is_terminal) && !settings.quiet {
        let key = console::END_OF_INPUT;
        console::tell(&format!("Type a claim, such as `a loop(b) <= a`, and press Enter. {key} ends the input.\n"));
    }

    let has_directory = inputs.iter().any(|input| matches!(input, Input::File(path) if path.is_dir()));
    let answerer = Answerer::new(settings, if has_directory { Manner::Named } else { Manner::Plain }, color);
    let mut output = batch::run(&answerer, output, |dispatcher| feed::feed(&inputs, models, dispatcher));
    if output.answered() > 1 && !settings.quiet {
        console::tell(&output.summary());
    }
    Ok(output.close())
}
