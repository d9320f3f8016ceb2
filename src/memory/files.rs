//! The files of one question, and faults at places in them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::budget::Limits;
use crate::effort::Stop;
use crate::statement::{Error, Warning, unreadable};
use crate::syntax::limits::{self, grouped};
use crate::syntax::{Decoded, Diagnostic, Source, Span, quoted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FileId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub file: FileId,
    pub span: Span,
}

impl FileId {
    pub fn at(self, start: u32, end: u32) -> Place {
        Place { file: self, span: Span { start, end } }
    }
}

impl Place {
    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { place: self, message: message.into(), help: None, stop: None }
    }

    pub fn stopped(self, stop: Stop) -> Fault {
        Fault { stop: Some(stop), ..self.fault("") }
    }
}

/// Cheaper than a diagnostic: most faults lie in definitions that no axiom needs.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub place: Place,
    message: String,
    help: Option<String>,
    /// The file may be fine, but reading it ran into this limit.
    stop: Option<Stop>,
}

impl Fault {
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

#[derive(Clone)]
struct Entry {
    source: Arc<Source>,
    /// As it was reached, and canonical. A built-in file has neither.
    paths: Option<(PathBuf, PathBuf)>,
    line_starts: Vec<u32>,
    /// In order.
    comments: Vec<Span>,
}

#[derive(Clone, Default)]
pub(super) struct Files {
    entries: Vec<Entry>,
    bytes: usize,
    warnings: Vec<Fault>,
    pub limits: Limits,
}

const MOST_WARNINGS: usize = 20;

impl Files {
    pub fn within(limits: Limits) -> Self {
        Self { limits, ..Self::default() }
    }

    pub fn add_built_in(&mut self, (name, text): (&str, &str)) -> FileId {
        let name = &format!("<{name}>");
        let known = self.entries.iter().position(|entry| entry.paths.is_none() && &*entry.source.file == name);
        known.map_or_else(|| self.push(name, text.to_owned(), None), |index| FileId(index as u32))
    }

    /// Reads a file, unless it has been read before. The error is a message without a place.
    fn open(&mut self, path: &Path) -> Result<FileId, String> {
        let unreadable = |error| unreadable(path, &error);
        // A pipe of the shell's has no canonical name.
        let canonical = fs::canonicalize(path).or_else(|error| path.exists().then(|| path.to_owned()).ok_or(error));
        let canonical = canonical.map_err(unreadable)?;
        let is_known = |entry: &Entry| entry.paths.as_ref().is_some_and(|(_, known)| *known == canonical);
        if let Some(index) = self.entries.iter().position(is_known) {
            return Ok(FileId(index as u32));
        }
        let text = read_text(&canonical, limits::STATEMENT_BYTES.saturating_sub(self.bytes)).map_err(unreadable)?;
        self.bytes += text.len();
        Ok(self.push(&path.to_string_lossy(), text, Some((path.to_owned(), canonical))))
    }

    /// A file that the user names: where it says, or else in one of `directories`.
    pub fn open_argument(&mut self, path: &Path, directories: &[PathBuf]) -> Result<FileId, Error> {
        let elsewhere = directories.iter().map(|directory| directory.join(path));
        let found = [path.to_owned()].into_iter().chain(elsewhere).find(|path| path.exists());
        self.open(found.as_deref().unwrap_or(path))
            .map_err(|message| Error::of_file(path.to_string_lossy().into(), message, None))
    }

    /// The file that the string at `place` names: beside the including file, in one of `directories`, or in the current
    /// directory. A built-in file includes only others of its kind.
    pub fn open_included(&mut self, place: Place, directories: &[PathBuf]) -> Result<Option<FileId>, Fault> {
        let (written, Some(including)) = (self.string(place), self.path(place.file)) else { return Ok(None) };
        let others = directories.iter().map(PathBuf::as_path).chain([Path::new("")]);
        let places = including.parent().into_iter().chain(others).map(|directory| directory.join(written));
        let found: Vec<_> = places.filter(|path| path.exists()).collect();
        let Some((first, others)) = found.split_first() else { return Ok(None) };
        // A pipe that the user has not named could block for ever.
        if !first.is_file() && !first.is_dir() {
            return Err(place.fault(unreadable(first, &io::Error::other("it is not a regular file"))));
        }
        let file = self.open(first).map_err(|message| place.fault(message))?;
        let text = self.text(file);
        let differs = |other: &&PathBuf| {
            other.is_file()
                && *other != first
                && read_text(other, limits::STATEMENT_BYTES).is_ok_and(|other| other != text)
        };
        if let Some(other) = others.iter().find(differs) {
            let (first, other) = (quoted(&first.to_string_lossy()), quoted(&other.to_string_lossy()));
            let fault = place.fault(format!("this is read from {first}, and {other} is a different file"));
            self.warn(
                fault.help(
                    "herd looks in the current directory, then in each `-I`, and never beside the including file",
                ),
            );
        }
        Ok(Some(file))
    }

    /// `X.bell`, if it lies beside `X.cat`.
    pub fn bell_beside(&self, model: FileId) -> Option<PathBuf> {
        self.path(model).map(|path| path.with_extension("bell")).filter(|bell| bell.is_file())
    }

    /// As it was reached. A built-in file has none.
    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.entry(file).paths.as_ref().map(|(path, _)| &**path)
    }

    pub fn missing(&self, place: Place) -> Fault {
        let fault = place.fault(unreadable(Path::new(self.string(place)), &io::ErrorKind::NotFound.into()));
        fault.help("it is not beside this file; name its directory with `-I DIR`")
    }

    pub fn cycle(&self, place: Place) -> Fault {
        place.fault(format!("this `include` closes a cycle: {} is still being read", quoted(self.string(place))))
    }

    fn push(&mut self, name: &str, text: String, paths: Option<(PathBuf, PathBuf)>) -> FileId {
        let after_line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1);
        let line_starts = [0].into_iter().chain(after_line_ends).collect();
        let source = Arc::new(Source { file: name.into(), line: 1, text });
        self.entries.push(Entry { source, paths, line_starts, comments: Vec::new() });
        FileId(self.entries.len() as u32 - 1)
    }

    fn entry(&self, file: FileId) -> &Entry {
        &self.entries[file.0 as usize]
    }

    pub fn name(&self, file: FileId) -> &Arc<str> {
        &self.entry(file).source.file
    }

    /// Its name without directory and extension.
    pub fn stem(&self, file: FileId) -> &str {
        Path::new(&**self.name(file)).file_stem().and_then(|stem| stem.to_str()).unwrap_or("")
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.entry(file).source.text
    }

    /// `limits` hold its tokens.
    pub fn set_lexed(&mut self, file: FileId, comments: Vec<Span>, limits: Limits) {
        self.limits = limits;
        self.entries[file.0 as usize].comments = comments;
    }

    pub fn written(&self, place: Place) -> &str {
        place.span.of(self.text(place.file))
    }

    /// What stands between the quotes.
    pub fn string(&self, place: Place) -> &str {
        self.written(place).trim_matches('"')
    }

    pub fn line(&self, place: Place) -> usize {
        self.entry(place.file).line_starts.partition_point(|&start| start <= place.span.start)
    }

    /// In characters, from 1.
    pub fn column(&self, place: Place) -> usize {
        let start = self.entry(place.file).line_starts[self.line(place) - 1];
        Span { start, end: place.span.start }.of(self.text(place.file)).chars().count() + 1
    }

    /// The text at `place` on one line, without comments.
    pub fn plain(&self, Place { file, span }: Place) -> String {
        let Entry { source, comments, .. } = self.entry(file);
        let inside = comments[comments.partition_point(|comment| comment.start < span.start)..].iter();
        let (mut words, mut start) = (Vec::new(), span.start);
        for comment in inside.take_while(|comment| comment.end <= span.end).chain([&span.after()]) {
            words.extend(Span { start, end: comment.start }.of(&source.text).split_whitespace());
            start = comment.end;
        }
        words.join(" ").replace(char::is_control, "\u{FFFD}")
    }

    pub fn warn(&mut self, warning: Fault) {
        if self.warnings.len() < MOST_WARNINGS && self.warnings.iter().all(|known| known.place != warning.place) {
            self.warnings.push(warning);
        }
    }

    /// For a second reading of the same files.
    pub fn start_again(&mut self, limits: Limits) {
        self.warnings.clear();
        self.limits = limits;
    }

    /// `file:line`.
    pub fn at(&self, place: Place) -> String {
        format!("{}:{}", self.name(place.file), self.line(place))
    }

    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.iter().map(|fault| Warning(self.diagnostic(fault))).collect()
    }

    fn diagnostic(&self, Fault { place, message, help, stop }: &Fault) -> Diagnostic {
        if let Some(stop) = stop {
            let source = Source { file: self.name(place.file).clone(), line: self.line(*place), text: String::new() };
            return Diagnostic::stopped(&source, stop).help("that was while the model was being read");
        }
        help.iter().fold(Diagnostic::new(&self.entry(place.file).source, place.span, message), Diagnostic::help)
    }

    /// The steps that a message takes, which counts the lines before its place.
    pub fn cost_of_error(&self) -> usize {
        self.bytes / 16
    }

    pub fn error(&self, fault: &Fault) -> Error {
        let file = self.name(fault.place.file).clone();
        Error::foreign(file, self.line(fault.place), String::new(), self.diagnostic(fault))
    }

    /// A fault in the statement at `place`, or in a definition that it needs.
    pub fn error_in(&self, place: Place, fault: &Fault) -> Error {
        if fault.stop.is_some() {
            return self.error(fault);
        }
        let mut diagnostic = self.diagnostic(fault);
        if place.file != fault.place.file || !(place.span.start..place.span.end).contains(&fault.place.span.start) {
            diagnostic = diagnostic.related_span(&self.entry(place.file).source, place.span, "it is needed here");
        }
        Error::foreign(self.name(place.file).clone(), self.line(place), self.plain(place), diagnostic)
    }
}

/// In UTF-8, with LF for every line end. Bytes in another encoding become U+FFFD, which only a comment takes.
fn read_text(path: &Path, room: usize) -> io::Result<String> {
    if path.is_dir() {
        return Err(io::Error::other("it is a directory"));
    }
    let mut bytes = Vec::new();
    Decoded::new(File::open(path)?).take(room as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > room {
        let limit = grouped(limits::STATEMENT_BYTES);
        return Err(io::Error::other(format!("the files of one question may hold {limit} bytes together")));
    }
    if bytes.contains(&0) {
        return Err(io::Error::other("this is not text, or is UTF-16 without a byte-order mark; save it as UTF-8"));
    }
    Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n"))
}
