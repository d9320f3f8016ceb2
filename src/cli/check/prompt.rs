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
    let (mut answerer, interrupted) = (Answerer::new(settings, Manner::Typed, color), interrupt::flag());
    answerer.cancellation = Some(interrupted.clone());
    if !settings.quiet {
        console::tell(
            "Type a claim, such as `a loop(b) <= a`, and press Enter. `help` says more, and `quit` leaves.\n",
        );
    }
    let ended = Editor::new(interrupted)
        .and_then(|editor| converse(editor, &answerer, &mut output, Colour::of(&io::stderr(), color)));
    let status = output.close();
    Ok(ended.map(|()| status)?)
}

fn converse(mut editor: Editor, answerer: &Answerer, output: &mut Output, stderr: Colour) -> anyhow::Result<()> {
    let mut session = Session::new("-");
    loop {
        match editor.read(if session.is_unfinished() { CONTINUATION } else { PROMPT })? {
            Typed::Text(text) => {
                for line in text.split('\n') {
                    let words = if session.is_unfinished() { Vec::new() } else { line.split_whitespace().collect() };
                    let step = match words[..] {
                        ["quit" | ":quit" | ":q" | "exit"] => return Ok(()),
                        ["help" | ":help" | "?"] => said(&help::for_prompt()),
                        ["assumptions"] => said(&listing(&session)),
                        ["drop", which] if which.chars().all(char::is_alphanumeric) => {
                            said(&drop_assumption(which, &mut session).unwrap_or_else(|why| stderr.error(why)))
                        }
                        _ => session.line(line),
                    };
                    editor.note(line, !session.is_unfinished());
                    respond(step, answerer, output);
                }
            }
            Typed::NotUtf8 => {
                session.drop_unfinished();
                editor.note("", true);
                console::tell(&stderr.error("this statement is not UTF-8, and was dropped"));
            }
            Typed::Interrupt => {
                session.drop_unfinished();
                editor.note("", true);
            }
            Typed::End => {
                respond(session.end(), answerer, output);
                return Ok(());
            }
        }
    }
}

/// The step of a line that is a command, and no statement.
fn said(answer: &str) -> Step {
    console::tell(answer);
    Step::Blank
}

fn listing(session: &Session) -> String {
    let lines: String =
        (1..).zip(session.assume_lines()).map(|(number, line)| format!("{number:>3}  {line}\n")).collect();
    if lines.is_empty() { "nothing is assumed\n".into() } else { lines }
}

/// Gives the list of those that are left.
fn drop_assumption(which: &str, session: &mut Session) -> Result<String, &'static str> {
    let number = which.parse().ok().filter(|number| (1..=session.assume_lines().len()).contains(number));
    if number.is_none() && which != "all" {
        return Err("`drop` takes a number that `assumptions` lists, or `all`");
    }
    session.drop_assume_lines(|place| number.is_none_or(|number| number == place + 1));
    Ok(listing(session))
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
