//! The files that a directory stands for.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::Error;
use crate::cli::console::cause;
use crate::cli::input::has_extension;
use crate::syntax::quoted;

/// The `.lka` and `.kat` files under it, in sorted order. Links to directories are not followed, so the walk ends.
pub(super) fn files(directory: &Path) -> Vec<Result<PathBuf, Error>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(directory).sort_by_file_name() {
        match entry {
            Ok(entry) if !has_extension(entry.path(), &["lka", "kat"]) => {}
            Ok(entry) => match entry.path().metadata() {
                Ok(kind) if kind.is_dir() => {}
                // A pipe would wait for ever.
                Ok(kind) if !kind.is_file() => files.push(Err(unreadable(entry.path(), "it is not a regular file"))),
                _ => files.push(Ok(entry.into_path())),
            },
            Err(error) => {
                let why = error.io_error().map_or_else(|| error.to_string(), cause);
                files.push(Err(unreadable(error.path().unwrap_or(directory), &why)));
            }
        }
    }
    if files.is_empty() {
        let name = directory.to_string_lossy();
        let message = format!("the directory {} holds no .lka or .kat file", quoted(&name));
        files.push(Err(Error::of_file(name.into(), message, Some("name other files one by one"))));
    }
    files
}

fn unreadable(path: &Path, why: &str) -> Error {
    let name = path.to_string_lossy();
    let message = format!("cannot read {}: {why}", quoted(&name));
    Error::of_file(name.into(), message, None)
}
