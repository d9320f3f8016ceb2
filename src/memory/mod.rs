//! Memory models in herd's `.cat` and Kater's `.kat`, translated into terms and hypotheses.
//!
//! Both readers build a `graph` of sets and relations, and facts about them. `slice` finds what the premises make empty
//! and which facts of the theory matter, and `lower` turns the rest into core terms. Nothing here decides anything.

mod budget;
mod cat;
mod components;
mod explain;
mod files;
mod graph;
mod kat;
mod lower;
mod question;
mod slice;
mod verbatim;

use std::path::Path;

pub(crate) use question::{Axiom, Legend, Question, Settings, Translation};

use self::files::{FileId, Files};
use crate::statement::Error;

/// The files that are built in, by name.
pub(crate) const BUILT_IN: [(&str, &str); 4] = [cat::THEORY, cat::PRELUDE, cat::COS, kat::THEORY];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Language {
    Cat,
    Kat,
}

impl Language {
    fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [("cat", Self::Cat), ("kat", Self::Kat)]
            .into_iter()
            .find_map(|(name, language)| extension.eq_ignore_ascii_case(name).then_some(language))
    }
}

/// One question for each `assert` of a `.cat` or `.kat` file.
pub(crate) fn check_file(path: &Path, settings: &Settings) -> Result<Translation, Error> {
    let mut opener = Opener::new(Language::of(path).unwrap_or(Language::Cat), settings);
    let model = opener.open(path)?;
    opener.translate(model, None)
}

/// One question for each axiom of `goal`: does every execution that `premise` allows satisfy it?
///
/// A goal without axioms gets one question, which is trivially valid.
pub(crate) fn implies(premise: &Path, goal: &Path, settings: &Settings) -> Result<Translation, Error> {
    let mut opener = Opener::new(Language::Cat, settings);
    let (model, goal) = (opener.open(premise)?, opener.open(goal)?);
    opener.translate(model, Some(goal))
}

/// The questions of a text in either language. As a `.cat` file it is checked, and then compared with itself.
#[cfg(fuzzing)]
pub(crate) fn translate_text(text: &str, is_kat: bool) -> Vec<Result<Translation, Error>> {
    let (settings, language) = (Settings::default(), if is_kat { Language::Kat } else { Language::Cat });
    let translate = |&is_goal: &bool| {
        let mut opener = Opener::new(language, &settings);
        let file = opener.files.add_built_in(("text", text));
        opener.translate(file, is_goal.then_some(file))
    };
    [false, true][..if is_kat { 1 } else { 2 }].iter().map(translate).collect()
}

/// Opens the files that the user names, all in one language.
struct Opener<'a> {
    files: Files,
    language: Language,
    settings: &'a Settings,
}

impl<'a> Opener<'a> {
    fn new(language: Language, settings: &'a Settings) -> Self {
        Self { files: Files::default(), language, settings }
    }

    fn open(&mut self, path: &Path) -> Result<FileId, Error> {
        let (message, help) = match Language::of(path) {
            Some(Language::Kat) if self.language == Language::Cat => (
                "a .cat file is needed here, and this is a .kat file",
                "to compare .kat models, include them in a file with an `assert`, and run `loopka check` on that",
            ),
            Some(Language::Cat) if self.language == Language::Kat => (
                "a .kat file is needed here, and this is a .cat file",
                "the two languages have different theories, so one question cannot use both",
            ),
            _ => return self.files.open_argument(path, &self.settings.include_dirs),
        };
        Err(Error::of_file(path.to_string_lossy().into(), message.into(), Some(help)))
    }

    fn translate(mut self, model: FileId, goal: Option<FileId>) -> Result<Translation, Error> {
        let settings = self.settings;
        let theory = match &settings.theory {
            Some(path) => self.open(path)?,
            None => self.files.add_built_in(if self.language == Language::Cat { cat::THEORY } else { kat::THEORY }),
        };
        let given = &settings.given.iter().map(|path| self.open(path)).collect::<Result<Vec<_>, _>>()?;
        match self.language {
            Language::Cat => cat::translate(&mut self.files, &cat::Inputs { theory, given, model, goal }, settings),
            Language::Kat => kat::translate(&mut self.files, theory, given, model, settings),
        }
    }
}
