//! The command line. It is public only so that the binary can call it, and is no part of the library's interface.

mod accepts;
mod audit;
mod batch;
mod check;
mod compare;
mod compile;
mod console;
mod eval;
mod input;
mod interrupt;
mod limits;
mod models;
mod theory;
mod usage;
mod verify;

use std::process::ExitCode;
use std::{env, io};

use clap::{ColorChoice, CommandFactory, FromArgMatches};

pub use console::Failure;
use console::{Colour, Status};
/// For programs that name it as their global allocator.
pub use std::alloc::System as Allocator;

const EXAMPLES: &str = "\
Examples:
  loopka check 'a loop(b) <= a'                decide one claim
  loopka check 'a b <= b a' --draw model.svg   draw a counter-model
  loopka check laws.lka                        decide every claim of a file
  loopka check                                 type claims at a prompt
  loopka compare sc.cat tso.cat                compare two memory models
  loopka audit tso.cat                         find a litmus test for each clause
  loopka eval model.json 'loop(a^+)'           try a term on a graph

`loopka check --help` summarises the language.";

/// Decides claims about binary relations: Kleene algebra with loop, intersection, tests, converse and more
#[derive(clap::Parser)]
#[command(name = "loopka", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// When to use colour; auto means at a terminal, unless NO_COLOR or CLICOLOR says otherwise
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,
}

// Only the subcommand in use is built, which shortens every start.
#[derive(clap::Subcommand)]
#[command(defer = true)]
enum Command {
    /// Decide claims, and show a counter-model for those that are invalid
    Check(check::Arguments),
    /// Compare two memory models, and show an execution that tells them apart
    Compare(compare::Arguments),
    /// Check certificates, and print what each one proves
    Verify(verify::Arguments),
    /// Delete each clause of a memory model in turn, and find a litmus test that needs it or prove it redundant
    Audit(audit::Arguments),
    /// Print the theory of an architecture, or another built-in file for memory models
    Theory(theory::Arguments),
    /// Evaluate a term or a claim on one structure
    Eval(eval::Arguments),
    /// Export an inequation as the paper's automata over {0,1}, as a circuit or as a picture
    Compile(compile::Arguments),
    /// Run exported automata on a word
    Accepts(accepts::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  loopka completions bash > ~/.local/share/bash-completion/completions/loopka")]
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the arguments of the process name.
///
/// # Errors
///
/// If the command cannot use its input, and has not said so itself.
pub fn run() -> Result<ExitCode, Failure> {
    let matches = Arguments::command().try_get_matches().or_else(|error| refuse(&error))?;
    let Arguments { command, color } = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let (_, own_matches) = matches.subcommand().expect("a subcommand is required");
    let status = match command {
        Command::Check(arguments) => check::run(&arguments, own_matches, color)?,
        Command::Compare(arguments) => compare::run(&arguments, color)?,
        Command::Verify(arguments) => verify::run(&arguments, color),
        Command::Audit(arguments) => audit::run(&arguments, color)?,
        Command::Theory(arguments) => theory::run(&arguments),
        Command::Eval(arguments) => eval::run(&arguments, color)?,
        Command::Compile(arguments) => compile::run(&arguments, color)?,
        Command::Accepts(arguments) => accepts::run(&arguments, color)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "loopka", &mut script);
            console::print(&script);
            Status::Success
        }
    };
    Ok(ExitCode::from(status.code()))
}

/// Says on stderr why [`run`] failed.
pub fn report(failure: &Failure) -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    console::tell(&Colour::of(&io::stderr(), usage::color(&arguments)).error(failure));
    ExitCode::from(Status::BadInput.code())
}

/// For arguments that do not parse, or that ask for help.
fn refuse(error: &clap::Error) -> Result<clap::ArgMatches, Failure> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    match usage::missing_command(error, &arguments) {
        Some(meant) => Err(Failure(format!("a command must come first\n  = help: write `{meant}`"))),
        // The colour must be known before parsing, so parse again. This prints the message and ends the process.
        None => Ok(Arguments::command().color(usage::color(&arguments)).get_matches()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Arguments::command().debug_assert();
    }
}
