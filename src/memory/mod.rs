//! Memory models in herd's `.cat` and Kater's `.kat`, translated into terms and hypotheses.
//!
//! Both readers build a `graph` of sets and relations, and facts about them. `slice` finds what the premises make empty
//! and which facts of the theory matter, and `lower` turns the rest into core terms. Nothing here decides anything.

mod architecture;
mod budget;
mod cat;
mod clauses;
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

pub(crate) use architecture::Architecture;
pub(crate) use budget::Limits;
pub(crate) use clauses::Clauses;
pub(crate) use question::{Assumed, Axiom, Herd, Invocation, Legend, Programs, Question, Settings, Translation};

use self::cat::{Inputs, ModelFiles};
use self::files::{FileId, Files};
use crate::statement::Error;

/// The names that [`built_in`] knows. `executions.cat` is the file name of the textbook theory.
pub(crate) fn built_in_names() -> impl Iterator<Item = &'static str> {
    let files = cat::library::files().chain([kat::THEORY]).map(|(name, _)| name);
    Architecture::ALL.map(Architecture::name).into_iter().chain(["executions.cat"]).chain(files)
}

/// The text of a built-in file, or of the theory of an architecture. Any other name gets the textbook theory.
pub(crate) fn built_in(name: &str) -> String {
    let architecture = Architecture::ALL.into_iter().find(|architecture| architecture.name() == name);
    match cat::library::files().chain([kat::THEORY]).find(|(file, _)| *file == name) {
        Some((_, text)) => text.to_owned(),
        None => cat::library::theory(architecture.unwrap_or(Architecture::Textbook)),
    }
}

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

/// One question for each axiom of `second`: does every execution that `first` allows satisfy it? And if wanted, the
/// same the other way round. A goal without axioms gets one question, which is trivially valid.
pub(crate) fn compare(
    first: &Path,
    second: &Path,
    is_both_ways: bool,
    settings: &Settings,
) -> Result<Vec<Translation>, Error> {
    let mut opener = Opener::new(Language::Cat, settings);
    let (first, second) = (opener.open(first)?, opener.open(second)?);
    let forwards = opener.inputs(first, Some(second))?;
    let backwards = forwards.goal.filter(|_| is_both_ways).map(|model| Inputs {
        model,
        goal: Some(forwards.model),
        ..forwards.clone()
    });
    [forwards]
        .iter()
        .chain(&backwards)
        .map(|inputs| cat::translate(&mut opener.files.clone(), inputs, settings))
        .collect()
}

/// One question for each axiom of the model, under the theory alone.
pub(crate) fn axioms(path: &Path, settings: &Settings) -> Result<Translation, Error> {
    let mut opener = Opener::new(Language::Cat, settings);
    let (nothing, model) = (opener.files.add_built_in(("nothing", "empty 0")), opener.open(path)?);
    opener.translate(nothing, Some(model))
}

pub(crate) fn clauses(path: &Path, settings: &Settings) -> Result<Clauses, Error> {
    let mut opener = Opener::new(Language::Cat, settings);
    let model = opener.open(path)?;
    let inputs = opener.inputs(model, Some(model))?;
    Clauses::new(opener.files, inputs, settings)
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
        Self { files: Files::within(settings.limits), language, settings }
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

    fn inputs(&mut self, model: FileId, goal: Option<FileId>) -> Result<Inputs, Error> {
        let settings = self.settings;
        let theory = settings.theory.as_ref().map(|path| self.open(path)).transpose()?;
        let given = settings.given.iter().map(|path| self.open(path)).collect::<Result<_, _>>()?;
        let mut with_bell = |cat| {
            let bell = settings.bell.clone().or_else(|| self.files.bell_beside(cat));
            Ok(ModelFiles { cat, bell: bell.map(|path| self.open(&path)).transpose()?, without: None })
        };
        Ok(Inputs { theory, given, model: with_bell(model)?, goal: goal.map(with_bell).transpose()? })
    }

    fn translate(mut self, model: FileId, goal: Option<FileId>) -> Result<Translation, Error> {
        let (settings, inputs) = (self.settings, self.inputs(model, goal)?);
        if self.language == Language::Cat {
            return cat::translate(&mut self.files, &inputs, settings);
        }
        if settings.bell.is_some() || settings.architecture.is_some_and(|it| it != Architecture::Textbook) {
            let message = "`--arch` and `--bell` are for .cat files, and a .kat file has Kater's theory";
            return Err(Error::of_file(self.files.name(model).clone(), message.into(), None));
        }
        kat::translate(&mut self.files, inputs.theory, &inputs.given, model, settings)
    }
}
