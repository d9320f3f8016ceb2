//! Lists directories of cases.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// The entries of a directory that pass `keep`, by name.
pub fn entries(directory: &Path, keep: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let listing = fs::read_dir(directory).with_context(|| format!("cannot list {}", directory.display()))?;
    let mut paths = listing.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| keep(path));
    paths.sort();
    ensure!(!paths.is_empty(), "nothing to run in {}", directory.display());
    Ok(paths)
}

pub fn has_extension(extension: &str) -> impl Fn(&Path) -> bool {
    move |path| path.extension().is_some_and(|own| own == extension)
}

pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().display().to_string()
}
