//! The standard streams: colour, the end of a pipe, and the exit status.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::{env, process};

use anstyle::{AnsiColor, Style};
use clap::ColorChoice;

use crate::syntax::printable;

/// Bad input or usage that ends a command.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Failure(pub(super) String);

impl From<anyhow::Error> for Failure {
    /// What was being done, and then why it failed.
    fn from(error: anyhow::Error) -> Self {
        let words =
            |link: &(dyn std::error::Error + 'static)| link.downcast_ref().map_or_else(|| link.to_string(), cause);
        Self(error.chain().map(words).collect::<Vec<_>>().join(": "))
    }
}

/// Of several, the greatest wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    #[default]
    Success,
    Unknown,
    Unexpected,
    BadInput,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Unexpected => 1,
            Self::BadInput => 2,
            Self::Unknown => 3,
        }
    }
}

/// What a shell reports for a process that a closed pipe ended.
const CLOSED_PIPE: i32 = 141;

pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(super) const BAD: Style = AnsiColor::Red.on_default().bold();
pub(super) const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();

/// Whether a stream gets colour.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Colour(pub bool);

impl Colour {
    pub fn of(stream: &impl anstream::stream::RawStream, choice: ColorChoice) -> Self {
        Self(match choice {
            ColorChoice::Never => false,
            ColorChoice::Auto if anstream::AutoStream::choice(stream) == anstream::ColorChoice::Never => false,
            ColorChoice::Auto => !stream.is_terminal() || enable_escapes(),
            ColorChoice::Always => {
                enable_escapes();
                true
            }
        })
    }

    pub fn paint(self, style: Style, text: impl Display) -> impl Display {
        Painted(if self.0 { style } else { Style::new() }, text)
    }

    /// An error that has no place in any input, with its line end.
    pub fn error(self, message: impl Display) -> String {
        let message = message.to_string();
        let lines: Vec<_> = message.split('\n').map(printable).collect();
        format!("{}: {}\n", self.paint(BAD, "error"), lines.join("\n"))
    }
}

/// A Windows console obeys escape sequences only once it has been asked to. False if it refuses.
fn enable_escapes() -> bool {
    // A terminal that sets TERM needs no asking, and may be no console.
    anstyle_query::windows::enable_ansi_colors().unwrap_or(true) || anstyle_query::term_supports_ansi_color()
}

/// Whether stderr can show a line and take it back.
pub(super) fn can_erase_lines() -> bool {
    io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb") && enable_escapes()
}

struct Painted<T>(Style, T);

impl<T: Display> Display for Painted<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0.is_plain() { self.1.fmt(f) } else { write!(f, "{0}{1}{0:#}", self.0, self.1) }
    }
}

/// Writes to stdout at once, or ends the process.
pub(super) fn print(text: &[u8]) {
    let mut stdout = io::stdout().lock();
    if let Err(error) = stdout.write_all(text).and_then(|()| stdout.flush()) {
        abandon(&error);
    }
}

/// Ends the process because stdout cannot be written: quietly if its reader has only left.
pub(super) fn abandon(error: &io::Error) -> ! {
    if error.kind() == io::ErrorKind::BrokenPipe {
        process::exit(CLOSED_PIPE);
    }
    tell(&Colour(false).error(format_args!("cannot write the output: {}", cause(error))));
    process::exit(Status::BadInput.code().into())
}

/// Writes to stderr. If that fails there is nowhere to say so.
pub(super) fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// The system's words, without its error number.
pub(super) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}

/// `1 claim`, `2 claims`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
