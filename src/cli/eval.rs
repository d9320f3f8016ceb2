//! `loopka eval`: a term or a claim on one structure, by the direct evaluator.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use clap::ColorChoice;

use super::Failure;
use super::console::{self, BAD, Colour, DOUBTFUL, GOOD, Status, cause, counted};
use super::limits::Limits;
use crate::effort::Stop;
use crate::model::{Evaluator, ModelError, StoredModel, Vertex, sides};
use crate::statement::{Query, parse_query};
use crate::term::{Claim, Direction, Problem, Term};

/// Parsed JSON takes some twenty times the room of its text.
const MOST_MODEL_BYTES: u64 = 64 << 20;

const HELP: &str = r#"Examples:
  echo '{"vertices": 2, "edges": [["a", 0, 1], ["a", 1, 0]]}' > model.json
  loopka eval model.json 'loop(a a)'
  loopka check --json 'a b <= b a' | loopka eval - 'a b <= b a'

A variable without edges is empty, an unlisted test is false, and every nominal must be placed.
A claim holds vacuously on a structure that breaks one of its hypotheses.

Exit status: 0 for a term or a claim that holds, 1 if the claim fails, 2 for bad input, 3 past a limit."#;

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Arguments {
    /// A `counter_model` object or a line of `check --json`, in a file or - for standard input
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// A term, whose pairs are listed, or a claim
    #[arg(value_name = "TERM | CLAIM")]
    query: String,

    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments, color: ColorChoice) -> Result<Status, Failure> {
    let (stdout, stderr) = (Colour::of(&io::stdout(), color), Colour::of(&io::stderr(), color));
    let name = arguments.model.display();
    let text = read(&arguments.model).map_err(|error| Failure(format!("cannot read `{name}`: {}", cause(&error))))?;
    let bad_model = |error: ModelError| Failure(format!("bad model in `{name}`: {error}"));
    let model = StoredModel::from_json(&text).map_err(bad_model)?;
    let query = match parse_query("<argument>", &arguments.query, model.test_names()) {
        Ok(query) => query,
        Err(error) => {
            console::tell(&(error.render(stderr.0) + "\n"));
            return Ok(Status::BadInput);
        }
    };
    let (terms, warnings) = match &query {
        Query::Term { terms, warnings, .. } => (terms, &warnings[..]),
        Query::Claim(statement) => (&statement.problem.terms, statement.warnings()),
    };
    warnings.iter().for_each(|warning| console::tell(&(warning.render(stderr.0) + "\n")));
    let structure = model.structure(&terms.names).map_err(bad_model)?;
    let effort = arguments.limits.options().start();
    let mut evaluator = Evaluator::new(terms, &structure, &effort);
    let finished = match &query {
        Query::Term { term, .. } => list(&mut evaluator, *term, structure.vertices, model.pair),
        Query::Claim(statement) => judge(&mut evaluator, &statement.problem, model.pair, stdout),
    };
    Ok(finished.unwrap_or_else(|stop| {
        console::print(format!("{}\n  {stop}\n", stdout.paint(DOUBTFUL, "unknown")).as_bytes());
        Status::Unknown
    }))
}

/// Decodes by the byte-order mark, because some shells redirect output as UTF-16.
fn read(path: &Path) -> io::Result<String> {
    let input: Box<dyn Read> =
        if path.as_os_str() == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    if input.take(MOST_MODEL_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_MODEL_BYTES {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", MOST_MODEL_BYTES >> 20)));
    }
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned()),
        _ => Err(io::Error::other("it is not UTF-8 text")),
    }
}

type Pair = (Vertex, Vertex);

fn list(evaluator: &mut Evaluator, term: Term, vertices: u32, marked: Option<Pair>) -> Result<Status, Stop> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    let mut count = 0;
    for from in 0..vertices {
        for to in evaluator.successors(term, from)? {
            writeln!(out, "({from}, {to})").unwrap_or_else(|error| console::abandon(&error));
            count += 1;
        }
    }
    out.flush().unwrap_or_else(|error| console::abandon(&error));
    let mut summary = counted(count, "pair");
    if let Some((source, target)) = marked {
        let word = if evaluator.holds(term, source, target)? { "including" } else { "not including" };
        summary += &format!(", {word} (source {source}, target {target})");
    }
    console::tell(&(summary + "\n"));
    Ok(Status::Success)
}

fn judge(evaluator: &mut Evaluator, problem: &Problem, marked: Option<Pair>, colour: Colour) -> Result<Status, Stop> {
    let mut broken = String::new();
    for hypothesis in problem.all_hypotheses() {
        if let Some(fault) = fault(evaluator, hypothesis.claim, None)? {
            broken += &format!("  vacuously, since the hypothesis `{}` fails: {fault}\n", hypothesis.text);
        }
    }
    let (text, status) = match fault(evaluator, problem.claim, marked)? {
        Some(fault) if broken.is_empty() => {
            let premises = if problem.all_hypotheses().next().is_some() { "  every hypothesis holds\n" } else { "" };
            (format!("{}\n  {fault}\n{premises}", colour.paint(BAD, "fails")), Status::Unexpected)
        }
        _ => (format!("{}\n{broken}", colour.paint(GOOD, "holds")), Status::Success),
    };
    console::print(text.as_bytes());
    Ok(status)
}

/// Describes a pair against the claim: the marked one if it will do.
fn fault(evaluator: &mut Evaluator, claim: Claim, marked: Option<Pair>) -> Result<Option<String>, Stop> {
    let describe = |direction: Direction, (from, to): Pair| {
        let (has, lacks) = sides(direction);
        Ok(Some(format!("the pair ({from}, {to}) is in the {has} side and not in the {lacks} side")))
    };
    if let Some((from, to)) = marked {
        for (direction, inclusion) in claim.inclusions() {
            if evaluator.holds(inclusion.small, from, to)? && !evaluator.holds(inclusion.large, from, to)? {
                return describe(direction, (from, to));
            }
        }
    }
    for (direction, inclusion) in claim.inclusions() {
        if let Some(pair) = evaluator.violation(inclusion)? {
            return describe(direction, pair);
        }
    }
    Ok(None)
}
