//! What an argument stands for: standard input, a file, or the text of a statement.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

pub(super) enum Input<'a> {
    Standard,
    /// Or a directory.
    File(&'a Path),
    Text {
        name: Cow<'static, str>,
        text: &'a OsStr,
    },
}

impl<'a> Input<'a> {
    pub fn file(path: &'a Path) -> Self {
        if path.as_os_str() == "-" { Self::Standard } else { Self::File(path) }
    }

    /// For argument `index` of `count`.
    pub fn guess(text: &'a OsStr, index: usize, count: usize) -> Self {
        let bytes = text.as_encoded_bytes();
        // Such as `laws.txt`: it cannot be a claim, so a missing file is the better error.
        let is_like_a_path = bytes.iter().any(|byte| b"./".contains(byte))
            && bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"./_-".contains(byte));
        let path = Path::new(text);
        // `a <= b.cat` is a claim about a composition.
        let is_like_a_model = is_model(path) && !bytes.iter().any(|byte| b"<>= ".contains(byte));
        if text == "-" || bytes.ends_with(b".lka") || is_like_a_path || is_like_a_model || path.exists() {
            return Self::file(path);
        }
        Self::Text {
            name: if count == 1 { "<argument>".into() } else { format!("<argument {}>", index + 1).into() },
            text,
        }
    }

    pub fn name(&self) -> Cow<'_, str> {
        match self {
            Self::Standard => "-".into(),
            Self::File(path) => path.to_string_lossy(),
            Self::Text { name, .. } => name.as_ref().into(),
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Standard) && io::stdin().is_terminal()
    }
}

/// The file, or standard input for `-`.
pub(super) fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    Ok(match Input::file(path) {
        Input::Standard => Box::new(io::stdin()),
        _ => Box::new(File::open(path)?),
    })
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// Whether the file is in one of the languages of memory models.
pub(super) fn is_model(path: &Path) -> bool {
    has_extension(path, &["cat", "kat"])
}
