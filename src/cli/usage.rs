//! Errors in the arguments themselves.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{ColorChoice, ValueEnum};

use super::input::has_extension;

/// What `--color` says, in arguments that may not parse.
pub(super) fn color(arguments: &[OsString]) -> ColorChoice {
    let words: Vec<_> = arguments.iter().take_while(|word| *word != "--").map(|word| word.to_string_lossy()).collect();
    let values = words.iter().enumerate().filter_map(|(index, word)| match word.strip_prefix("--color")? {
        "" => words.get(index + 1).map(|value| &**value),
        rest => rest.strip_prefix('='),
    });
    values.filter_map(|value| ColorChoice::from_str(value, false).ok()).next_back().unwrap_or_default()
}

/// The command that was meant, if an input stands where its name should be.
pub(super) fn missing_command(error: &clap::Error, arguments: &[OsString]) -> Option<String> {
    let is_input = match (error.kind(), error.get(ContextKind::InvalidSubcommand)) {
        (ErrorKind::InvalidSubcommand, Some(ContextValue::String(word))) => {
            !word.chars().all(|c| c.is_ascii_alphabetic()) || Path::new(word).exists()
        }
        _ => false,
    };
    let models = arguments.iter().filter(|word| has_extension(Path::new(word), &["cat"])).count();
    let command = if models >= 2 { "compare" } else { "check" };
    let words = arguments.iter().map(|word| for_shell(word));
    is_input.then(|| format!("loopka {command} {}", words.collect::<Vec<_>>().join(" ")))
}

fn for_shell(word: &OsStr) -> String {
    let word = word.to_string_lossy().replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}");
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./=,".contains(c));
    if is_plain { word } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
