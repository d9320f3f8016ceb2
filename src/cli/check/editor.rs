//! Lines from the terminal, with editing and a history.

use std::env;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Context;
use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::cli::console;
use crate::syntax::{Source, Span};

const HISTORY_LINES: usize = 1000;
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];
const UNUSABLE: &str = "cannot read the terminal";

pub(super) enum Typed {
    /// One line, or several that were pasted.
    Text(String),
    NotUtf8,
    Interrupt,
    End,
}

pub(super) struct Editor {
    /// None at a terminal that cannot move its cursor.
    editor: Option<DefaultEditor>,
    /// Open for appending, so that several prompts can share it.
    history: Option<File>,
    /// The lines so far of the statement in hand.
    statement: Vec<String>,
    /// What Ctrl-C sets where there is no editor.
    interrupted: Arc<AtomicBool>,
}

impl Editor {
    pub fn new(interrupted: Arc<AtomicBool>) -> anyhow::Result<Self> {
        let mut this = Self { editor: None, history: None, statement: Vec::new(), interrupted };
        // The editor would write its prompt to stdout there, wherever that leads.
        if env::var("TERM").is_ok_and(|name| PLAIN_TERMINALS.contains(&&*name.to_lowercase())) {
            return Ok(this);
        }
        // Redirected answers get no prompts between them.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().behavior(behavior).max_history_size(HISTORY_LINES).context(UNUSABLE)?;
        let editor = this.editor.insert(DefaultEditor::with_config(config.build()).context(UNUSABLE)?);
        // The prompt works as well without a history, so a failure here and below is passed over.
        this.history = history_file().and_then(|path| recall(&path, editor).ok());
        Ok(this)
    }

    pub fn read(&mut self, prompt: &str) -> anyhow::Result<Typed> {
        let line = match &mut self.editor {
            Some(editor) => editor.readline(prompt),
            None => read_plainly(prompt, &self.interrupted),
        };
        match line {
            Ok(text) => Ok(Typed::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Typed::Interrupt),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Ok(Typed::NotUtf8),
            Err(ReadlineError::Io(error)) => Err(error).context(UNUSABLE),
            Err(error) => Err(error).context(UNUSABLE),
        }
    }

    /// Takes a line for the history, where a statement of several is one.
    pub fn note(&mut self, line: &str, ends_statement: bool) {
        self.statement.push(line.to_owned());
        if !ends_statement {
            return;
        }
        let entry = match &std::mem::take(&mut self.statement)[..] {
            [line] => line.clone(),
            lines => {
                let source = Source { file: "-".into(), line: 1, text: lines.join("\n") };
                source.plain(Span { start: 0, end: source.text.len() as u32 })
            }
        };
        let is_new = self.editor.as_mut().is_some_and(|editor| editor.add_history_entry(&entry).unwrap_or(false));
        if let Some(file) = self.history.as_mut().filter(|_| is_new) {
            let _ = file.write_all(format!("{entry}\n").as_bytes());
        }
    }
}

/// The terminal itself edits the line, and throws it away on Ctrl-C.
fn read_plainly(prompt: &str, interrupted: &AtomicBool) -> Result<String, ReadlineError> {
    console::tell(prompt);
    loop {
        // A terminal gives one line for each read, so none waits unseen in the buffer.
        #[cfg(unix)]
        let is_ready = super::stream::Pollable::is_ready_within(&mut io::stdin(), std::time::Duration::from_secs(1));
        #[cfg(not(unix))]
        let is_ready = true;
        if interrupted.swap(false, Ordering::Relaxed) {
            console::tell("\n");
            return Err(ReadlineError::Interrupted);
        }
        if is_ready {
            return Ok(io::stdin().lines().next().ok_or(ReadlineError::Eof)??);
        }
    }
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
