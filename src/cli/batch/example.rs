//! A counter-model as the user gets it: in words, as a picture, and for a memory model as a litmus test.

use std::fmt::Display;
use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use serde::Serialize;

use crate::CounterModel;
use crate::check::Test;
use crate::memory::Legend;
use crate::view::{Commands, Execution, Litmus, PictureFormat};

/// What the commands call a test that has no file.
const UNNAMED: &str = "test.litmus";

pub(super) struct Example<'a> {
    model: &'a CounterModel,
    execution: Option<Execution>,
    test: Option<&'a Test>,
    /// Who allows it and who forbids it, for a caption.
    parties: Option<String>,
}

/// Its fields are those of the JSON object.
#[derive(Default, Serialize)]
pub(super) struct Tested {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub litmus: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub litmus_file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub herd: Option<Commands>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_litmus: Option<String>,
    /// Whether the text should say why there is no test.
    #[serde(skip)]
    pub is_expected: bool,
}

impl<'a> Example<'a> {
    pub fn new(model: &'a CounterModel, legend: Option<&Legend>, test: Option<&'a Test>) -> Self {
        let programs = test.and_then(|test| test.as_ref().ok());
        let execution =
            programs.map(|it| &it.legend).or(legend).and_then(|it| Execution::of(model, it, programs.is_some()));
        let herd = legend.and_then(Legend::herd);
        let parties = herd.and_then(|herd| {
            Some(format!("Allowed by {}, forbidden by {}", herd.premise.as_ref()?.model, herd.goal.as_ref()?.model))
        });
        Self { model, execution, test, parties }
    }

    pub fn text(&self) -> &dyn Display {
        self.execution.as_ref().map_or(self.model as &dyn Display, |execution| execution)
    }

    pub fn draw(&self, format: PictureFormat, claim: &str) -> String {
        match &self.execution {
            Some(execution) => execution.draw(format, claim, self.parties.as_deref()),
            None => format.draw(self.model, claim),
        }
    }

    /// Or why there is none. None if the claim is no axiom of a `.cat` file.
    fn litmus(&self) -> Option<Result<Litmus<'_>, &str>> {
        Some(self.test?.as_ref().map_err(String::as_str).and_then(|programs| {
            let execution = self.execution.as_ref().ok_or("the programs of the theory are no executions")?;
            Litmus::new(execution, &programs.herd)
        }))
    }

    /// Writes the test, if there is one and `file` gives a path for its name. The second part says why that failed.
    pub(super) fn tested(&self, file: impl FnOnce(&str) -> Option<PathBuf>) -> (Tested, Option<anyhow::Error>) {
        let litmus = match self.litmus() {
            Some(Ok(litmus)) => litmus,
            other => {
                return (
                    Tested { no_litmus: other.and_then(Result::err).map(str::to_owned), ..Tested::default() },
                    None,
                );
            }
        };
        let path = file(litmus.name());
        let name = path.as_ref().map_or(UNNAMED.into(), |path| path.display().to_string());
        let (text, herd) = (litmus.text(&name), Some(litmus.commands(&name)));
        let written = path.map(|path| fs::write(path, &text)).transpose();
        let written = written.with_context(|| format!("cannot write the litmus test `{name}`"));
        let litmus_file = matches!(written, Ok(Some(()))).then_some(name);
        (Tested { litmus: Some(text), litmus_file, herd, ..Tested::default() }, written.err())
    }
}
