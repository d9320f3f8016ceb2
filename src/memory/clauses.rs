//! The clauses of a `.cat` model, and the questions that the deletion of one raises.

use std::sync::Arc;

use super::cat::{self, Inputs, ModelFiles};
use super::files::{Files, Place};
use super::question::{Assumed, Question, Settings};
use crate::statement::{Error, Warning};

/// An axiom, or an operand of a union of relations that an axiom depends on.
pub(crate) struct Clause {
    pub file: Arc<str>,
    pub line: usize,
    pub column: usize,
    pub text: String,
    /// False if the theory makes it empty, or whatever it stands in.
    pub is_in_scope: bool,
    place: Place,
}

pub(crate) struct Clauses {
    /// In the order of the files.
    pub list: Vec<Clause>,
    pub assumed: Arc<Assumed>,
    pub warnings: Vec<Warning>,
    /// How many questions a deletion raises at most.
    pub most_questions: usize,
    files: Files,
    inputs: Inputs,
    /// With the architecture of the whole model, since a deletion may take away what points to it.
    settings: Settings,
}

impl Clauses {
    /// `inputs` compare the model with itself.
    pub(super) fn new(mut files: Files, inputs: Inputs, settings: &Settings) -> Result<Self, Error> {
        let (translation, architecture, places) = cat::with_clauses(&mut files, &inputs, settings)?;
        let most_questions = 2 * translation.questions.len();
        if let Some(Question::Error(error)) =
            translation.questions.into_iter().find(|it| matches!(it, Question::Error(_)))
        {
            return Err(error);
        }
        let clause = |(place, is_in_scope): (Place, bool)| {
            let (file, text) = (files.name(place.file).clone(), files.plain(place));
            Clause { file, line: files.line(place), column: files.column(place), text, is_in_scope, place }
        };
        let (list, settings) =
            (places.into_iter().map(clause).collect(), Settings { architecture, ..settings.clone() });
        Ok(Self {
            list,
            assumed: translation.assumed,
            warnings: translation.warnings,
            most_questions,
            files,
            inputs,
            settings,
        })
    }

    /// The first earlier clause whose text holds this one: for an operand in an axiom, that axiom.
    pub fn around(&self, clause: usize) -> Option<usize> {
        let Place { file, span } = self.list[clause].place;
        self.list[..clause].iter().position(|it| it.place.file == file && it.place.span.end >= span.end)
    }

    /// Does the model without the clause imply the whole one, and then the converse?
    pub fn without(&self, clause: usize) -> Result<Vec<Question>, Error> {
        let (whole, mut questions) = (self.inputs.model, Vec::new());
        let edited = ModelFiles { without: Some(self.list[clause].place), ..whole };
        let settings = Settings { limits: self.settings.limits.restarted(), ..self.settings.clone() };
        for (model, goal) in [(edited, whole), (whole, edited)] {
            let inputs = Inputs { model, goal: Some(goal), ..self.inputs.clone() };
            let mut files = self.files.clone();
            files.start_again(settings.limits);
            questions.extend(cat::translate(&mut files, &inputs, &settings)?.questions);
        }
        Ok(questions)
    }
}
