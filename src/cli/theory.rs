//! `loopka theory`: prints what the readers of memory models have built in.

use clap::builder::PossibleValuesParser;

use super::console::{self, Status};
use crate::memory;

const HELP: &str = "\
Examples:
  loopka theory x86 > mine.cat
  loopka compare --theory mine.cat sc.cat tso.cat";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Arguments {
    /// An architecture, for its theory of executions, or another built-in file
    #[arg(default_value = "textbook", value_parser = PossibleValuesParser::new(memory::built_in_names()))]
    name: String,
}

pub(super) fn run(arguments: &Arguments) -> Status {
    console::print(memory::built_in(&arguments.name).as_bytes());
    Status::Success
}
