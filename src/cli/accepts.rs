//! `loopka accepts`: runs the two automata of an exported problem on one word.

use std::io::{self, Read};
use std::path::PathBuf;

use anyhow::Context;
use clap::ColorChoice;

use super::console::{self, Colour, DOUBTFUL, Failure, Status};
use super::input;
use super::limits::Limits;
use crate::afa::{JsonError, SIDES, read_json};
use crate::syntax::Decoded;

const MAX_WORD_BYTES: u64 = 1 << 28;

const HELP: &str = "\
Example:
  loopka compile 'a <= a a' > automata.json
  loopka check --json --word 'a <= a a' | jq -r .counter_model.word | loopka accepts automata.json -

Exit status: 0 if both automata gave an answer, 2 for bad input, 3 past a limit.";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Arguments {
    /// What `loopka compile` wrote, in a file or - for standard input
    #[arg(value_name = "AUTOMATA.json")]
    automata: PathBuf,

    /// The bits 0 and 1, with any spaces between them, or - for standard input
    word: String,

    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments, color: ColorChoice) -> Result<Status, Failure> {
    let word = match (arguments.word.as_str(), arguments.automata.as_os_str() == "-") {
        ("-", true) => return Err(Failure("standard input can hold the automata or the word, but not both".into())),
        ("-", false) => bits(&read_word()?)?,
        (word, _) => bits(word)?,
    };
    let name = arguments.automata.display();
    let unreadable = || format!("cannot read `{name}`");
    let input = input::open(&arguments.automata).with_context(unreadable)?;
    let effort = arguments.limits.options().start();
    // Some shells redirect output as UTF-16, or with a byte-order mark.
    let automata = match read_json(Decoded::new(input), &effort) {
        Ok(automata) => automata,
        Err(JsonError::Io(error)) => Err(error).with_context(unreadable)?,
        Err(JsonError::Stopped(stop)) => {
            console::tell(&Colour::of(&io::stderr(), color).error(format_args!("while reading `{name}`, {stop}")));
            return Ok(Status::Unknown);
        }
        Err(error) => return Err(Failure(format!("bad automata in `{name}`: {error}"))),
    };
    let mut status = Status::Success;
    for (side, automaton) in SIDES.into_iter().zip(automata) {
        let answer = match automaton.accepts(&word, &effort) {
            Ok(true) => "accepts".into(),
            Ok(false) => "rejects".into(),
            Err(stop) => {
                status = Status::Unknown;
                format!("{} ({stop})", Colour::of(&io::stdout(), color).paint(DOUBTFUL, "unknown"))
            }
        };
        console::print(format!("{side}: {answer}\n").as_bytes());
    }
    Ok(status)
}

fn read_word() -> Result<String, Failure> {
    let mut text = String::new();
    let read = Decoded::new(io::stdin()).take(MAX_WORD_BYTES + 1).read_to_string(&mut text);
    if read.context("cannot read WORD from standard input")? as u64 > MAX_WORD_BYTES {
        return Err(Failure(format!("bad WORD: it is longer than the limit of {} MiB", MAX_WORD_BYTES >> 20)));
    }
    Ok(text)
}

fn bits(word: &str) -> Result<Vec<bool>, Failure> {
    let bit = |(place, character): (usize, char)| match character {
        '0' | '1' => Ok(character == '1'),
        _ => Err(Failure(format!("bad WORD: character {place} is `{}`, and must be 0 or 1", character.escape_debug()))),
    };
    (1..).zip(word.chars()).filter(|(_, character)| !character.is_whitespace()).map(bit).collect()
}
