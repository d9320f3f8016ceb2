//! The names of the files that a run writes. A bad one is refused now, and not after a long search.

use std::path::{Path, PathBuf};

use crate::cli::input::{has_extension, is_model};

/// In `--junit a.lka b.lka`, the report would replace an input.
pub(super) fn no_input(path: PathBuf, example: &str) -> Result<PathBuf, String> {
    let is_input = has_extension(&path, &["lka"]) || is_model(&path);
    if is_input { Err(format!("this is the name of an input; write one such as {example}")) } else { Ok(path) }
}

pub(super) fn in_a_directory(path: PathBuf) -> Result<PathBuf, String> {
    match path.parent().filter(|parent| !parent.as_os_str().is_empty() && !parent.is_dir()) {
        Some(parent) => Err(format!("there is no directory `{}`", parent.display())),
        None => Ok(path),
    }
}

/// `model.svg`, or with a number `model-7.svg`.
pub(super) fn numbered(path: &Path, number: Option<u64>) -> PathBuf {
    let Some(number) = number else { return path.to_owned() };
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}
