//! Errors and warnings with their place. A diagnostic owns a clipped copy of its line, so it stays small.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Message, Origin, Renderer, Snippet, Title};

use super::source::Source;
use super::span::Span;
use crate::effort::Stop;

/// The characters kept before the place, of the place, and after it.
const CONTEXT: usize = 50;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: Arc<str>,
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    excerpt: String,
    marked: Range<usize>,
}

impl Place {
    fn new(source: &Source, span: Span) -> Self {
        let (before, rest) = source.text.split_at(span.start as usize);
        let line = source.line + before.matches('\n').count();
        let before = before.rsplit('\n').next().unwrap_or(before);
        let rest = rest.split('\n').next().unwrap_or(rest);
        let marked = prefix(&rest[..rest.len().min((span.end - span.start) as usize)], CONTEXT);
        let shown = &rest[..marked.len() + prefix(&rest[marked.len()..], CONTEXT).len()];
        let mut excerpt = match before.char_indices().rev().nth(CONTEXT + 20) {
            Some(_) => format!("...{}", &before[before.char_indices().rev().nth(CONTEXT).map_or(0, |(at, _)| at)..]),
            None => before.to_owned(),
        };
        let marked = excerpt.len()..excerpt.len() + marked.len();
        excerpt.push_str(shown);
        if shown.len() < rest.len() {
            excerpt.push_str("...");
        }
        Self { file: source.file.clone(), line, column: before.chars().count() + 1, excerpt, marked }
    }

    fn render<'a>(&'a self, renderer: &Renderer, title: Title<'a>, footer: Vec<Message<'a>>) -> String {
        let group = if self.excerpt.is_empty() {
            title.element(Origin::path(printable(&self.file)).line(self.line).char_column(self.column))
        } else {
            let caret = AnnotationKind::Primary.span(self.marked.clone());
            title.element(
                Snippet::source(&self.excerpt).path(printable(&self.file)).line_start(self.line).annotation(caret),
            )
        };
        // The renderer counts the column in the excerpt, which may be clipped.
        let counted = self.excerpt[..self.marked.start].chars().count() + 1;
        let ending = |column| format!(":{}:{column}\n", self.line);
        renderer.render(&[group.elements(footer)]).replacen(&ending(counted), &ending(self.column), 1)
    }
}

#[derive(Clone, Debug)]
struct Parts {
    place: Place,
    message: String,
    help: Option<String>,
    notes: Vec<String>,
    related: Vec<(String, Place)>,
    stop: Option<Stop>,
    is_habit: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic(Box<Parts>);

impl Diagnostic {
    pub fn new(source: &Source, span: Span, message: impl Into<String>) -> Self {
        let place = Place::new(source, span);
        Self(Box::new(Parts {
            place,
            message: message.into(),
            help: None,
            notes: Vec::new(),
            related: Vec::new(),
            stop: None,
            is_habit: false,
        }))
    }

    /// The statement may be fine, but reading it ran into the time or the memory limit.
    pub fn stopped(source: &Source, stop: &Stop) -> Self {
        let mut diagnostic = Self::new(source, Span { start: 0, end: 0 }, stop.to_string());
        diagnostic.0.stop = Some(stop.clone());
        diagnostic
    }

    pub fn stop(&self) -> Option<&Stop> {
        self.0.stop.as_ref()
    }

    /// One about a line whose text cannot be shown.
    pub fn at_line(file: Arc<str>, line: usize, message: impl Into<String>) -> Self {
        Self::new(&Source { file, line, text: String::new() }, Span { start: 0, end: 0 }, message)
    }

    /// Marks a warning about a notation that a file is likely to use throughout.
    pub fn of_habit(mut self) -> Self {
        self.0.is_habit = true;
        self
    }

    pub fn is_habit(&self) -> bool {
        self.0.is_habit
    }

    /// Sets the way out.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Adds a second place: the token of `source` at `offset`.
    pub fn related(self, source: &Source, offset: u32, what: impl Into<String>) -> Self {
        self.related_span(source, source.token_at(offset), what)
    }

    pub fn related_span(mut self, source: &Source, span: Span, what: impl Into<String>) -> Self {
        self.0.related.push((what.into(), Place::new(source, span)));
        self
    }

    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// All its words on one line, without its own place.
    pub fn summary(&self) -> String {
        let Parts { message, help, notes, related, .. } = &*self.0;
        let related = related.iter().map(|(what, at)| format!("{what} ({}:{}:{})", at.file, at.line, at.column));
        let parts = [message.clone()].into_iter().chain(related).chain(help.iter().chain(notes).cloned());
        parts.collect::<Vec<_>>().join("; ")
    }

    /// Several lines with the source and a caret, without a final line end.
    pub fn render(&self, severity: Severity, color: bool) -> String {
        let Parts { place, message, help, notes, related, .. } = &*self.0;
        let level = match severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let renderer = if color { Renderer::styled() } else { Renderer::plain() }.term_width(8 * CONTEXT);
        let help = help.iter().map(|help| Level::HELP.message(help));
        let footer = help.chain(notes.iter().map(|note| Level::NOTE.message(note))).collect();
        let main = place.render(&renderer, level.primary_title(message), footer);
        let related =
            related.iter().map(|(what, at)| at.render(&renderer, Level::NOTE.primary_title(what), Vec::new()));
        [main].into_iter().chain(related).collect::<Vec<_>>().join("\n")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Place { file, line, column, .. } = self.place();
        write!(f, "{file}:{line}:{column}: {}", self.summary())
    }
}

/// A statement with the reason why it cannot be read.
#[derive(Debug)]
pub(crate) struct Rejected {
    pub source: Source,
    pub diagnostic: Diagnostic,
}

impl Rejected {
    pub fn new(source: Source, diagnostic: Diagnostic) -> Self {
        Self { source, diagnostic }
    }
}

fn prefix(text: &str, characters: usize) -> &str {
    &text[..text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)]
}

/// The text up to so many characters, and then `mark` if there are more.
pub(crate) fn clipped(text: &str, characters: usize, mark: &str) -> String {
    let shown = prefix(text, characters);
    [shown, if shown.len() < text.len() { mark } else { "" }].concat()
}

/// Without the control characters, which a terminal would obey.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    // Without an early exit, the first test takes many bytes at a time.
    let is_plain =
        text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~')) || !text.contains(char::is_control);
    if is_plain { text.into() } else { text.replace(char::is_control, "\u{FFFD}").into() }
}

/// The user's text in backquotes, clipped, with control characters made harmless.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", printable(&clipped(text, 2 * CONTEXT, "...")))
}

/// The user's text, if it is fit to be built into a suggestion.
pub(crate) fn short(text: &str) -> Option<&str> {
    Some(text).filter(|text| text.chars().nth(CONTEXT).is_none() && !text.contains(char::is_control))
}
