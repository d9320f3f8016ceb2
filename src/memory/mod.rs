//! Memory models in herd's `.cat` and Kater's `.kat`, translated into terms and hypotheses.
#![allow(dead_code, unused_imports)]

mod question;

use std::path::Path;

pub(crate) use question::{Legend, Question, Settings, Translation};

use crate::statement::Error;

/// The files that are built in, by name.
pub(crate) const BUILT_IN: [(&str, &str); 0] = [];

/// One question for each `assert` of a `.cat` or `.kat` file.
pub(crate) fn check_file(path: &Path, _settings: &Settings) -> Result<Translation, Error> {
    Err(Error::no_claim(&path.to_string_lossy()))
}

/// One question for each axiom of `goal`: does every execution that `premise` allows satisfy it?
pub(crate) fn implies(_premise: &Path, goal: &Path, _settings: &Settings) -> Result<Translation, Error> {
    Err(Error::no_claim(&goal.to_string_lossy()))
}
