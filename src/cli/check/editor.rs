//! Lines from the terminal, with editing and a history.

use std::env;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::cli::console::{Failure, cause};

const HISTORY_LINES: usize = 1000;

pub(super) enum Typed {
    /// One line, or several that were pasted.
    Text(String),
    NotUtf8,
    Interrupt,
    End,
}

pub(super) struct Editor {
    editor: DefaultEditor,
    /// Open for appending, so that several prompts can share it.
    history: Option<File>,
}

impl Editor {
    pub fn new() -> Result<Self, Failure> {
        // Redirected answers get no prompts between them.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().behavior(behavior).max_history_size(HISTORY_LINES).map_err(unusable)?;
        let mut editor = DefaultEditor::with_config(config.build()).map_err(unusable)?;
        // The prompt works as well without a history, so a failure here and below is passed over.
        let history = history_file().and_then(|path| recall(&path, &mut editor).ok());
        Ok(Self { editor, history })
    }

    pub fn read(&mut self, prompt: &str) -> Result<Typed, Failure> {
        match self.editor.readline(prompt) {
            Ok(text) => {
                if let (Ok(true), Some(file)) = (self.editor.add_history_entry(&text), &mut self.history) {
                    let _ = file.write_all(format!("{text}\n").as_bytes());
                }
                Ok(Typed::Text(text))
            }
            Err(ReadlineError::Interrupted) => Ok(Typed::Interrupt),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Ok(Typed::NotUtf8),
            Err(error) => Err(unusable(error)),
        }
    }
}

fn unusable(error: ReadlineError) -> Failure {
    let why = if let ReadlineError::Io(error) = &error { cause(error) } else { error.to_string() };
    Failure(format!("cannot read the terminal: {why}"))
}

/// Gives the editor the last lines of the file, and now and then drops the others from it.
fn recall(path: &Path, editor: &mut DefaultEditor) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let file = File::options().append(true).create(true).open(path)?;
    let text = fs::read_to_string(path)?;
    let lines: Vec<_> = text.lines().collect();
    let recent = &lines[lines.len().saturating_sub(HISTORY_LINES)..];
    for &line in recent {
        let _ = editor.add_history_entry(line);
    }
    if lines.len() > 2 * HISTORY_LINES {
        fs::write(path, recent.join("\n") + "\n")?;
    }
    Ok(file)
}

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("LOOPKA_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let state = env::var_os(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" }).map(PathBuf::from);
    let state = state.filter(|path| path.is_absolute()).or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    Some(state.join("loopka/history"))
}
