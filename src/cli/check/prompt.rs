//! The prompt. Nothing that is typed ends it but `quit` and the end of the input.

use std::io;

use clap::ColorChoice;

use super::editor::{Editor, Typed};
use super::help;
use crate::cli::batch::{Answerer, Job, Manner, Output, Remark, Settings, Task, answer_one};
use crate::cli::console::{self, Colour, Failure, Status};
use crate::cli::interrupt;
use crate::statement::{Session, Step};

const PROMPT: &str = "loopka> ";
const CONTINUATION: &str = "   ...> ";

pub(super) fn run(settings: &Settings, mut output: Output, color: ColorChoice) -> Result<Status, Failure> {
    let mut answerer = Answerer::new(settings, Manner::Typed, color);
    answerer.cancellation = Some(interrupt::flag());
    if !settings.quiet {
        console::tell(
            "Type a claim, such as `a loop(b) <= a`, and press Enter. `help` says more, and `quit` leaves.\n",
        );
    }
    let ended = converse(&answerer, &mut output, Colour::of(&io::stderr(), color));
    let status = output.close();
    ended.map(|()| status)
}

fn converse(answerer: &Answerer, output: &mut Output, stderr: Colour) -> Result<(), Failure> {
    let (mut editor, mut session) = (Editor::new()?, Session::new("-"));
    loop {
        match editor.read(if session.is_unfinished() { CONTINUATION } else { PROMPT })? {
            Typed::Text(text) => {
                for line in text.split('\n') {
                    match if session.is_unfinished() { "" } else { line.trim() } {
                        "help" | ":help" | "?" => console::tell(&help::for_prompt()),
                        "quit" | ":quit" | ":q" | "exit" => return Ok(()),
                        _ => respond(session.line(line), answerer, output),
                    }
                }
            }
            Typed::NotUtf8 => {
                session.drop_unfinished();
                console::tell(&stderr.error("this statement is not UTF-8, and was dropped"));
            }
            Typed::Interrupt => session.drop_unfinished(),
            Typed::End => {
                respond(session.end(), answerer, output);
                return Ok(());
            }
        }
    }
}

fn respond(step: Step, answerer: &Answerer, output: &mut Output) {
    let task = match step {
        Step::Blank | Step::Unfinished => return,
        Step::Declared(warnings) => {
            return output.tell(&answerer.render(&warnings.into_iter().map(Remark::Warning).collect::<Vec<_>>()));
        }
        Step::Claim(pending) => Task::Claim(pending),
        Step::Error(error) => Task::Error(error),
    };
    answer_one(answerer, Job { task, number: Some(output.answered() + 1), remarks: Vec::new() }, output);
}
