//! `loopka verify`: checks certificates, and says what each one proves.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::{ColorChoice, ValueHint};

use super::console::{self, Colour, Failure, Status};
use super::input;
use crate::syntax::printable;
use crate::verify::{MAX_BYTES, Refusal, verify};

const HELP: &str = "\
Example:
  loopka check --certificate proof.lkc 'a a <= a |- a^+ <= a'
  loopka verify proof.lkc

Exit status: 0 if all are proofs, 1 if one is not, 2 if a file cannot be read.";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Arguments {
    /// What --certificate wrote, or - for standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
}

pub(super) fn run(arguments: &Arguments, color: ColorChoice) -> Status {
    let complain = |message: String, status| {
        console::tell(&Colour::of(&io::stderr(), color).error(message));
        status
    };
    let check = |path: &PathBuf| {
        // A line end in the name must not pass for a line of the statement.
        let name = printable(&path.to_string_lossy()).into_owned();
        let bytes = match read(path).with_context(|| format!("cannot read `{name}`")) {
            Ok(bytes) => bytes,
            Err(error) => return complain(Failure::from(error).to_string(), Status::BadInput),
        };
        match verify(&bytes) {
            Ok(statement) => {
                console::print(format!("# {name} proves:\n{statement}").as_bytes());
                Status::Success
            }
            Err(Refusal { line, fault }) => {
                complain(format!("`{name}` is refused at line {line}: {fault}"), Status::Unexpected)
            }
        }
    };
    arguments.files.iter().map(check).max().unwrap_or_default()
}

/// Stops just past the checker's limit, so that an endless input is refused too.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input::open(path)?.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
