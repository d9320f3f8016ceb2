//! `--draw`: which file a counter-model goes to.

use std::fs;
use std::path::PathBuf;

use anyhow::Context;

use super::destination::{in_a_directory, numbered};
use crate::view::PictureFormat;

#[derive(Clone)]
pub(super) struct Drawing {
    path: PathBuf,
    format: PictureFormat,
}

impl Drawing {
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => PictureFormat::Svg,
            Some("dot" | "gv") => PictureFormat::Dot,
            Some("tex" | "tikz") => PictureFormat::Tikz,
            _ => return Err("the name must end in .svg, .dot or .tex".to_owned()),
        };
        Ok(Self { path: in_a_directory(path)?, format })
    }

    /// Writes `model.svg`, or with a number `model-7.svg`, and returns that name.
    pub fn save(&self, draw: impl FnOnce(PictureFormat) -> String, number: Option<u64>) -> anyhow::Result<String> {
        let path = numbered(&self.path, number);
        let name = path.display().to_string();
        fs::write(&path, draw(self.format)).with_context(|| format!("cannot write the picture `{name}`"))?;
        Ok(name)
    }
}
