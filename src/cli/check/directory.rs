//! The files that a directory stands for.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::Error;
use crate::cli::console::cause;
use crate::cli::input::has_extension;
use crate::syntax::{Decoded, quoted};

/// How much of a `.cat` file is searched for an `assert`. A longer one is checked in any case.
const SEARCHED_BYTES: u64 = 1 << 20;

/// The files with claims under it, in sorted order. Links to directories are not followed, so the walk ends.
pub(super) fn files(directory: &Path) -> Vec<Result<PathBuf, Error>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(directory).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry)) {
        match entry {
            Ok(entry) if !has_extension(entry.path(), &["lka", "kat", "cat"]) => {}
            Ok(entry) => match entry.path().metadata() {
                Ok(kind) if kind.is_dir() => {}
                // A pipe would wait for ever.
                Ok(kind) if !kind.is_file() => files.push(Err(unreadable(entry.path(), "it is not a regular file"))),
                _ if has_extension(entry.path(), &["cat"]) && !may_assert(entry.path()) => {}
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
        let message =
            format!("the directory {} holds no .lka or .kat file, and no .cat file with an `assert`", quoted(&name));
        files.push(Err(Error::of_file(name.into(), message, Some("name other files one by one"))));
    }
    files
}

/// Such as `.git`, the `._a.lka` of macOS, and the locks `.#a.lka` and `~$a.lka` of editors.
fn is_hidden(entry: &DirEntry) -> bool {
    entry.depth() > 0 && matches!(entry.file_name().as_encoded_bytes(), [b'.', ..] | [b'~', b'$', ..])
}

/// Most `.cat` files are models or parts of one, and claim nothing. A file that cannot be read is to say so.
fn may_assert(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| Decoded::new(file).take(SEARCHED_BYTES).read_to_end(&mut bytes));
    let mut words = bytes.split(|byte| !byte.is_ascii_alphanumeric() && !b"-_.".contains(byte));
    !read.is_ok_and(|length| (length as u64) < SEARCHED_BYTES) || words.any(|word| word == b"assert")
}

fn unreadable(path: &Path, why: &str) -> Error {
    let name = path.to_string_lossy();
    let message = format!("cannot read {}: {why}", quoted(&name));
    Error::of_file(name.into(), message, None)
}
