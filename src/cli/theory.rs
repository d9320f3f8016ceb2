//! `loopka theory`: prints what the readers of memory models have built in.

use clap::builder::PossibleValuesParser;

use super::console::{self, Status};
use crate::memory::BUILT_IN;

const HELP: &str = "\
Examples:
  loopka theory > mine.cat
  loopka compare --theory mine.cat sc.cat tso.cat";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Arguments {
    /// Which of the built-in files [default: the theory of executions]
    #[arg(value_parser = PossibleValuesParser::new(BUILT_IN.iter().map(|&(name, _)| name)))]
    file: Option<String>,
}

pub(super) fn run(arguments: &Arguments) -> Status {
    let chosen = BUILT_IN.iter().find(|(name, _)| arguments.file.as_ref().is_none_or(|file| file == name));
    console::print(chosen.expect("the parser admits only their names").1.as_bytes());
    Status::Success
}
