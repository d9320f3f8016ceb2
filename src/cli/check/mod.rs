//! `loopka check`.
//!
//! The main thread cuts the `input` into claims, `dispatch` hands them to the `pool` in batches, a worker turns each
//! into its `answer`, and `output` prints those in order, with `watch` looking on. A lone claim takes the same road on
//! the main thread.

mod answer;
mod arguments;
mod dispatch;
mod drawing;
mod input;
mod output;
mod pool;
mod watch;

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::{env, thread};

use clap::{ArgMatches, ColorChoice};

use super::console::{self, Colour, Status};
use crate::Error;
use answer::Answerer;
pub(super) use arguments::Arguments;
use dispatch::{AbortOnPanic, Dispatcher};
use input::Input;
use output::Output;
use pool::Pool;

const END_OF_INPUT: &str = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };

pub(super) fn run(arguments: &Arguments, matches: &ArgMatches, color: ColorChoice) -> Status {
    let inputs = arguments.inputs(matches);
    let can_erase_lines = io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb");
    let answerer = Answerer {
        arguments,
        options: arguments.options(),
        is_interactive: matches!(&inputs[..], [input] if input.is_terminal()),
        shows_progress: can_erase_lines && !arguments.quiet,
        stdout: Colour::of(&io::stdout(), color),
        stderr: Colour::of(&io::stderr(), color),
    };
    if inputs.iter().any(Input::is_terminal) && !arguments.quiet {
        console::tell(&format!("Type a claim, such as `a loop(b) <= a`, and press Enter. {END_OF_INPUT} leaves.\n"));
    }

    let pool = Pool::new(Output::default());
    thread::scope(|scope| {
        let _guard = AbortOnPanic;
        let dispatcher = RefCell::new(Dispatcher::new(scope, &pool, &answerer));
        inputs.iter().for_each(|input| input.read(&dispatcher));
        let mut dispatcher = dispatcher.into_inner();
        if dispatcher.jobs() == 0 && !answerer.is_interactive {
            dispatcher.push(Err(Error::no_claim(&inputs[0].name())));
        }
        dispatcher.finish();
    });

    let mut output = pool.print_ready();
    output.clear_progress();
    if output.answered() > 1 && !arguments.quiet {
        console::tell(&output.summary());
    }
    output.status()
}
