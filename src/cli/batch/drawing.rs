//! `--draw`: which file a counter-model goes to.

use std::fs;
use std::path::PathBuf;

use crate::cli::console::cause;
use crate::view::PictureFormat;

#[derive(Clone)]
pub(super) struct Drawing {
    path: PathBuf,
    format: PictureFormat,
}

impl Drawing {
    /// Refuses now what would otherwise fail after a long search.
    pub fn new(path: PathBuf) -> Result<Self, String> {
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => PictureFormat::Svg,
            Some("dot" | "gv") => PictureFormat::Dot,
            Some("tex" | "tikz") => PictureFormat::Tikz,
            _ => return Err("the name must end in .svg, .dot or .tex".to_owned()),
        };
        match path.parent().filter(|parent| !parent.as_os_str().is_empty() && !parent.is_dir()) {
            Some(parent) => Err(format!("there is no directory `{}`", parent.display())),
            None => Ok(Self { path, format }),
        }
    }

    /// Writes `model.svg`, or with a number `model-7.svg`, and returns that name.
    pub fn save(&self, draw: impl FnOnce(PictureFormat) -> String, number: Option<u64>) -> Result<String, String> {
        let mut path = self.path.clone();
        if let Some(number) = number {
            let mut name = self.path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}."));
            name.push(self.path.extension().unwrap_or_default());
            path.set_file_name(name);
        }
        match fs::write(&path, draw(self.format)) {
            Ok(()) => Ok(path.display().to_string()),
            Err(error) => Err(format!("cannot write the picture `{}`: {}", path.display(), cause(&error))),
        }
    }
}
