//! `loopka check`: the claims of some inputs, or those that are typed at the prompt.

mod directory;
mod editor;
mod feed;
mod help;
mod prompt;
mod stream;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgMatches, ColorChoice, ValueHint};

use super::batch::{self, Answerer, Manner, Output, Settings};
use super::console::{self, Failure, Status};
use super::input::Input;
use super::models::ModelOptions;

const END_OF_INPUT: &str = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };

#[derive(clap::Args)]
#[command(after_help = help::for_command(), args_override_self = true)]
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
    if matches!(&inputs[..], [input] if input.is_terminal()) {
        return match models.assumption() {
            Some(option) => Err(Failure(format!("`{option}` is for .cat and .kat files; name one to check"))),
            None => prompt::run(settings, output, color),
        };
    }
    if inputs.iter().any(Input::is_terminal) && !settings.quiet {
        console::tell(&format!(
            "Type a claim, such as `a loop(b) <= a`, and press Enter. {END_OF_INPUT} ends the input.\n"
        ));
    }

    let has_directory = inputs.iter().any(|input| matches!(input, Input::File(path) if path.is_dir()));
    let answerer = Answerer::new(settings, if has_directory { Manner::Named } else { Manner::Plain }, color);
    let mut output = batch::run(&answerer, output, |dispatcher| feed::feed(&inputs, models, dispatcher));
    if output.answered() > 1 && !settings.quiet {
        console::tell(&output.summary());
    }
    Ok(output.close())
}
