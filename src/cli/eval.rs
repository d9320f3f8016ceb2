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
use crate::model::{ModelError, StoredModel};
use crate::statement::{Query, parse_query};
use crate::{Error, Reader};

const HELP: &str = r#"Examples:
  echo '{"vertices": 2, "edges": [["a", 0, 1], ["a", 1, 0]]}' > model.json
  loopka eval model.json 'loop(a a)'
  loopka eval model.json laws.lka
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

    /// A term, whose pairs are listed, or a claim, or a file of them
    #[arg(value_name = "TERM | CLAIM | FILE")]
    query: String,

    #[command(flatten)]
    limits: Limits,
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
    let report = Report { model: &model, stdout, stderr, shows_places: !matches!(input, Input::Text { .. }) };
    // The first question shares its limits with the loading.
    let (mut first_effort, mut status) = (Some(effort), Status::Success);
    for query in queries(&input, &arguments.query, &model) {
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
        Input::File(path) if is_model(path) && path.exists() => {
            Err(Failure(format!("`eval` reads .lka files, and `{}` is a memory model", path.display())))
        }
        Input::File(path) if !is_file(path) => Ok(Input::Text { name: "<argument>".into(), text }),
        input => Ok(input),
    }
}

fn queries<'a>(
    input: &Input,
    text: &str,
    model: &'a StoredModel,
) -> Box<dyn Iterator<Item = Result<Query, Error>> + 'a> {
    let tests = model.test_names();
    match input {
        Input::Text { name, .. } => Box::new([parse_query(name, text, tests)].into_iter()),
        Input::Standard => Box::new(Reader::new("-", io::stdin()).queries(tests)),
        Input::File(path) => match Reader::open(path) {
            Ok(reader) => Box::new(reader.queries(tests)),
            Err(error) => Box::new([Err(error)].into_iter()),
        },
    }
}
