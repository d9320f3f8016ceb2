//! Lines from the terminal, with editing and a history.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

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
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new() -> Result<Self, Failure> {
        // Redirected answers get no prompts between them.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().behavior(behavior).max_history_size(HISTORY_LINES).map_err(unusable)?;
        let mut editor = DefaultEditor::with_config(config.build()).map_err(unusable)?;
        let history = history_file();
        // The prompt works as well without a history, so a failure here and below is passed over.
        if let Some(path) = &history {
            let _ = path.parent().map(fs::create_dir_all);
            let _ = editor.load_history(path);
        }
        Ok(Self { editor, history })
    }

    pub fn read(&mut self, prompt: &str) -> Result<Typed, Failure> {
        match self.editor.readline(prompt) {
            Ok(text) => {
                if matches!(self.editor.add_history_entry(&text), Ok(true)) {
                    let _ = self.history.as_ref().map(|path| self.editor.append_history(path));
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

fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("LOOPKA_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let state = env::var_os(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" }).map(PathBuf::from);
    let state = state.filter(|path| path.is_absolute()).or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    Some(state.join("loopka/history"))
}
