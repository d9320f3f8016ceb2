//! `loopka eval`: terms and claims on one structure, by the direct evaluator.

mod load;
mod report;

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use clap::ColorChoice;

use self::report::Report;
use super::console::{self, Colour, Failure, Status};
use super::input::{Input, has_extension, is_model};
use super::limits::Limits;
use super::models::ModelOptions;
use crate::memory::{self, Architecture, Question};
use crate::model::{ModelError, StoredModel};
use crate::statement::{Query, parse_query};
use crate::{Error, Reader};

const HELP: &str = r#"Examples:
  echo '{"vertices": 2, "edges": [["a", 0, 1], ["a", 1, 0]]}' > model.json
  loopka eval model.json 'loop(a a)'
  loopka eval model.json laws.lka
  loopka eval execution.json tso.cat
  loopka check --json 'a b <= b a' | loopka eval - 'a b <= b a'

A variable without edges is empty and an unlisted test is false, with a warning. Every nominal must be placed.
A claim holds vacuously on a structure that breaks one of its hypotheses.

Exit status: 0 for a term or a claim that holds, 1 if the claim fails, 2 for bad input, 3 past a limit."#;

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Arguments {
    /// A `counter_model` object or a line of `check --json`, in a file or - for standard input
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// A term, whose pairs are listed, or a claim, a file of them, or a .cat file for its axioms
    #[arg(value_name = "TERM | CLAIM | FILE")]
    query: String,

    #[command(flatten)]
    limits: Limits,

    #[command(flatten)]
    models: ModelOptions,
}

pub(super) fn run(arguments: &Arguments, color: ColorChoice) -> Result<Status, Failure> {
    let (stdout, stderr) = (Colour::of(&io::stdout(), color), Colour::of(&io::stderr(), color));
    let input = input(arguments)?;
    let options = arguments.limits.options();
    let bad_model = |error: ModelError| Failure(format!("bad model in `{}`: {error}", arguments.model.display()));
    let (model, effort) = match load::load(&arguments.model, &options)? {
        Ok(loaded) => loaded,
        Err(ModelError::Stopped(stop)) => return Ok(report::unknown("", &stop, stdout)),
        Err(error) => return Err(bad_model(error)),
    };
    let shows_places = !matches!(input, Input::Text { .. });
    let is_memory_model = matches!(input, Input::File(path) if is_model(path));
    let report = Report { model: &model, stdout, stderr, shows_places, is_memory_model };
    // The first question shares its limits with the loading.
    let (mut first_effort, mut status) = (Some(effort), Status::Success);
    for query in queries(&input, arguments, &model, stderr) {
        let effort = first_effort.take().unwrap_or_else(|| options.start());
        status = status.max(match query {
            Ok(query) => report.answer(&query, &effort).map_err(bad_model)?,
            Err(error) => {
                console::tell(&(error.render(stderr.0) + "\n"));
                Status::BadInput
            }
        });
    }
    match first_effort {
        Some(_) => Err(Failure(format!("there is no claim or term in `{}`", input.name()))),
        None => Ok(status),
    }
}

/// As for `check`, but a bare term is no mistake here: `a.b` is a composition, and `src` a relation.
fn input(arguments: &Arguments) -> Result<Input<'_>, Failure> {
    let text = OsStr::new(&arguments.query);
    let is_file = |path: &Path| {
        has_extension(path, &["lka", "cat", "kat"]) || arguments.query.contains('/') || path.exists() && !path.is_dir()
    };
    match Input::guess(text, 0, 1) {
        Input::Standard if arguments.model.as_os_str() == "-" => {
            Err(Failure("the structure and the claims cannot both come from standard input".into()))
        }
        Input::File(path) if has_extension(path, &["kat"]) && path.exists() => {
            Err(Failure(format!("`eval` reads .lka and .cat files, and `{}` is Kater's", path.display())))
        }
        Input::File(path) if !is_file(path) => Ok(Input::Text { name: "<argument>".into(), text }),
        input => Ok(input),
    }
}

fn queries<'a>(
    input: &Input,
    arguments: &Arguments,
    model: &'a StoredModel,
    stderr: Colour,
) -> Box<dyn Iterator<Item = Result<Query, Error>> + 'a> {
    let tests = model.test_names();
    match input {
        Input::Text { name, .. } => Box::new([parse_query(name, &arguments.query, tests)].into_iter()),
        Input::Standard => Box::new(Reader::new("-", io::stdin()).queries(tests)),
        Input::File(path) if is_model(path) => Box::new(axioms(path, arguments, model, stderr).into_iter()),
        Input::File(path) => match Reader::open(path) {
            Ok(reader) => Box::new(reader.queries(tests)),
            Err(error) => Box::new([Err(error)].into_iter()),
        },
    }
}

/// Each theory has primitives of its own, so the default is the one that the execution was found under.
fn axioms(path: &Path, arguments: &Arguments, model: &StoredModel, stderr: Colour) -> Vec<Result<Query, Error>> {
    let mut settings = arguments.models.settings(&arguments.limits.options());
    let assumed = Architecture::ALL.into_iter().find(|it| Some(it.name()) == model.theory.as_deref());
    settings.architecture = settings.architecture.or(assumed);
    let query = |question| match question {
        Question::Claim(mut statement, _) => {
            statement.problem.hypotheses.clear();
            Ok(Query::Claim(*statement))
        }
        Question::Error(error) => Err(error),
    };
    let translation = match memory::axioms(path, &settings) {
        Ok(translation) => translation,
        Err(error) => return vec![Err(error)],
    };
    translation.warnings.iter().for_each(|warning| console::tell(&(warning.render(stderr.0) + "\n")));
    translation.questions.into_iter().map(query).collect()
}
