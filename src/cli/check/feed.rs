//! Reads the inputs in turn. No claim waits for its answer while the reader waits for more input.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::directory;
use super::stream::{Source, stream};
use crate::cli::batch::{Dispatcher, Remark, Task};
use crate::cli::input::{Input, has_extension, is_model};
use crate::cli::models::{ModelOptions, Remarked, push_questions};
use crate::syntax::{Diagnostic, printable, quoted};
use crate::{Error, Reader, Warning, memory};

const HOW_TO_ASK: &str = "write an `assert` in it, or set it against another .cat file with `loopka compare`";

pub(super) fn feed(inputs: &[Input], models: &ModelOptions, dispatcher: &mut Dispatcher) {
    let feeder = Feeder { dispatcher: RefCell::new(dispatcher), models, remarked: RefCell::default() };
    for (index, input) in inputs.iter().enumerate() {
        let before = feeder.jobs();
        let has_declarations = feeder.read(input);
        if feeder.jobs() > before {
            continue;
        }
        match input {
            Input::Text { name, .. } => feeder.push(Task::Error(Error::no_claim(name))),
            _ if has_declarations && index + 1 < inputs.len() => feeder.warn(declarations_alone(input)),
            _ => {}
        }
    }
    if feeder.jobs() == 0 {
        feeder.push(Task::Error(no_claim(&inputs[0])));
    }
}

struct Feeder<'a, 'scope, 'env> {
    /// Shared with the stream that is being read.
    dispatcher: RefCell<&'a mut Dispatcher<'scope, 'env>>,
    models: &'a ModelOptions,
    remarked: RefCell<Remarked>,
}

/// The methods that read return whether they met a declaration.
impl Feeder<'_, '_, '_> {
    fn jobs(&self) -> u64 {
        self.dispatcher.borrow().jobs()
    }

    fn push(&self, task: Task) {
        self.dispatcher.borrow_mut().push(task);
    }

    fn warn(&self, diagnostic: Diagnostic) {
        self.dispatcher.borrow_mut().remark(Remark::Warning(Warning(diagnostic)));
    }

    fn fail(&self, error: Error) -> bool {
        self.push(Task::Error(error));
        false
    }

    fn read(&self, input: &Input) -> bool {
        match *input {
            Input::Standard => self.read_stream(&input.name(), io::stdin()),
            Input::Text { ref name, text } => self.drain(name, Reader::new(name, text.as_encoded_bytes())),
            Input::File(path) if path.is_dir() => {
                // Files of declarations are at home among the files that include them.
                for file in directory::files(path) {
                    file.map_or_else(|error| self.fail(error), |file| self.read_file(&file));
                }
                false
            }
            Input::File(path) => self.read_file(path),
        }
    }

    fn read_file(&self, path: &Path) -> bool {
        if is_model(path) {
            return self.read_model(path);
        }
        let name = path.to_string_lossy();
        if path.metadata().is_ok_and(|kind| !kind.is_file()) {
            // Even opening a named pipe waits.
            self.dispatcher.borrow_mut().before_waiting(|_| false);
            if let Ok(source) = File::open(path) {
                return self.read_stream(&name, source);
            }
        }
        Reader::open(path).map_or_else(|error| self.fail(error), |reader| self.drain(&name, reader))
    }

    fn read_model(&self, path: &Path) -> bool {
        let answerer = self.dispatcher.borrow().answerer;
        let translation = match answerer.read(path, self.models, |settings| memory::check_file(path, settings)) {
            Ok(translation) => translation,
            Err(error) => return self.fail(error),
        };
        let mut dispatcher = self.dispatcher.borrow_mut();
        self.remarked
            .borrow_mut()
            .remark_on(&translation.warnings, &translation.assumed, |remark| dispatcher.remark(remark));
        push_questions(translation, None, &mut dispatcher);
        true
    }

    fn read_stream(&self, name: &str, source: impl Source) -> bool {
        let source = stream(source, |is_ready_within| self.dispatcher.borrow_mut().before_waiting(is_ready_within));
        self.drain(name, Reader::new(name, source))
    }

    fn drain(&self, name: &str, mut reader: Reader<impl Read>) -> bool {
        let mut unheeded = self.models.assumption();
        while let Some(pending) = reader.next_pending() {
            if let Some(option) = unheeded.take() {
                let message = format!("`{option}` is for .cat and .kat files, and these claims do not assume it");
                self.warn(Diagnostic::at_line(name.into(), 1, message).help("write `assume` or `include` lines"));
            }
            self.push(Task::Claim(pending));
        }
        reader.has_declarations()
    }
}

fn declarations_alone(input: &Input) -> Diagnostic {
    let name = input.name();
    let message = format!("{} holds only declarations, and the inputs after it do not see them", quoted(&name));
    let help = match input {
        Input::File(path) if has_extension(path, &["cat"]) => {
            "to assume its axioms, write `--given` before it; to compare two models, use `loopka compare`".to_owned()
        }
        Input::File(_) => {
            format!("to use them, start the other input with the line `include \"{}\"`", printable(&name))
        }
        _ => "to use them, put them in the same input as the claims".to_owned(),
    };
    Diagnostic::at_line(name.into(), 1, message).help(help)
}

fn no_claim(input: &Input) -> Error {
    match input {
        Input::File(path) if is_model(path) => {
            Error::of_file(input.name().into(), "there is no claim to check in this model".into(), Some(HOW_TO_ASK))
        }
        _ => Error::no_claim(&input.name()),
    }
}
