//! Evaluates one term or claim, and prints the answer.

use std::io::{self, Write};

use crate::cli::console::{self, BAD, Colour, DOUBTFUL, GOOD, Status, counted};
use crate::effort::{Effort, Stop};
use crate::model::{Evaluator, ModelError, StoredModel, Vertex, fault};
use crate::statement::{Query, Statement, Warning};
use crate::syntax::{Diagnostic, quoted};
use crate::term::{Claim, Names, Term};

/// How many names of the structure a warning offers, and how many warnings one claim gets.
const MOST_NAMES: usize = 8;

type Pair = (Vertex, Vertex);

pub(super) struct Report<'a> {
    pub model: &'a StoredModel,
    pub stdout: Colour,
    pub stderr: Colour,
    /// Whether an answer starts with the file and line of its claim.
    pub shows_places: bool,
    /// Whether the claims are the axioms of a `.cat` file. An execution lists only its primitives that are not empty.
    pub is_memory_model: bool,
}

pub(super) fn unknown(place: &str, stop: &Stop, colour: Colour) -> Status {
    console::print(format!("{place}{}\n  {stop}\n", colour.paint(DOUBTFUL, "unknown")).as_bytes());
    Status::Unknown
}

impl Report<'_> {
    pub fn answer(&self, query: &Query, effort: &Effort) -> Result<Status, ModelError> {
        let place = match query {
            Query::Claim(statement) if self.shows_places => format!("{}:{}: ", statement.file(), statement.line()),
            _ => String::new(),
        };
        match self.evaluate(query, &place, effort) {
            Err(ModelError::Stopped(stop)) => Ok(unknown(&place, &stop, self.stdout)),
            other => other,
        }
    }

    fn evaluate(&self, query: &Query, place: &str, effort: &Effort) -> Result<Status, ModelError> {
        let (terms, warnings, statement) = match query {
            Query::Term { terms, warnings, .. } => (terms, &warnings[..], None),
            Query::Claim(statement) => (&statement.problem.terms, statement.warnings(), Some(statement)),
        };
        warnings.iter().for_each(|warning| console::tell(&(warning.render(self.stderr.0) + "\n")));
        effort.reserve(self.model.bytes())?;
        let structure = self.model.structure(&terms.names, effort)?;
        // A counter-model leaves out the variables that it needs no edge of.
        let is_its_claim = statement.is_some_and(|it| self.model.claim.as_deref() == Some(it.claim()));
        if !is_its_claim && !self.is_memory_model {
            self.warn_of_strays(&terms.names, statement);
        }
        effort.scoped(|| effort.reserve(Evaluator::bytes(&structure)))?;
        let mut evaluator = Evaluator::new(terms, &structure, effort);
        Ok(match query {
            Query::Term { term, .. } => self.list(&mut evaluator, *term, structure.vertices, effort)?,
            Query::Claim(statement) => self.judge(&mut evaluator, statement, place)?,
        })
    }

    fn warn_of_strays(&self, names: &Names, statement: Option<&Statement>) {
        let is_stray = |name: &&std::sync::Arc<str>| !self.model.has(name);
        let variables = names.variables.iter().filter(is_stray).map(|name| {
            let message = format!("the structure has no edge {}, so that relation is empty", quoted(name));
            let derived = "an execution holds only primitives; give `eval` the .cat file that defines the others";
            (
                message,
                self.model
                    .theory
                    .as_ref()
                    .map_or_else(|| offer("relations", self.model.variable_names()), |_| derived.into()),
            )
        });
        let tests = names.tests.iter().filter(is_stray).map(|name| {
            let message = format!("the structure does not list the test {}, so it is false everywhere", quoted(name));
            (message, offer("tests", self.model.test_names()))
        });
        for (message, help) in variables.chain(tests).take(MOST_NAMES) {
            console::tell(&match statement.filter(|_| self.shows_places) {
                Some(statement) => {
                    let diagnostic = Diagnostic::at_line(statement.file().into(), statement.line(), message);
                    Warning(diagnostic.help(help)).render(self.stderr.0) + "\n"
                }
                None => format!("{}: {message}\n  = help: {help}\n", self.stderr.paint(DOUBTFUL, "warning")),
            });
        }
    }

    fn list(&self, evaluator: &mut Evaluator, term: Term, vertices: u32, effort: &Effort) -> Result<Status, Stop> {
        let mut out = io::BufWriter::new(io::stdout().lock());
        let mut count = 0;
        for from in 0..vertices {
            let successors = evaluator.successors(term, from)?;
            effort.spend(16 * successors.len())?;
            for to in successors {
                writeln!(out, "({from}, {to})").unwrap_or_else(|error| console::abandon(&error));
                count += 1;
            }
        }
        out.flush().unwrap_or_else(|error| console::abandon(&error));
        let mut summary = counted(count, "pair");
        if let Some((source, target)) = self.model.pair {
            let word = if evaluator.holds(term, source, target)? { "including" } else { "not including" };
            summary += &format!(", {word} (source {source}, target {target})");
        }
        console::tell(&(summary + "\n"));
        Ok(Status::Success)
    }

    fn judge(&self, evaluator: &mut Evaluator, statement: &Statement, place: &str) -> Result<Status, Stop> {
        let problem = &statement.problem;
        let mut broken = String::new();
        for hypothesis in problem.all_hypotheses() {
            let form = hypothesis.text.split(['(', ' ']).next().filter(|_| !hypothesis.text.contains(COMPARISONS));
            if let Some(fault) = find_fault(evaluator, hypothesis.claim, form, None)? {
                broken += &format!("  vacuously, since the hypothesis `{}` fails: {fault}\n", hypothesis.text);
            }
        }
        let keyword = statement.claim().split(' ').next().filter(|_| self.is_memory_model);
        let (text, status) =
            match find_fault(evaluator, problem.claim, keyword.or(statement.named_form()), self.model.pair)? {
                Some(fault) if broken.is_empty() => {
                    let premises =
                        if problem.all_hypotheses().next().is_some() { "  every hypothesis holds\n" } else { "" };
                    (format!("{}\n  {fault}\n{premises}", self.stdout.paint(BAD, "fails")), Status::Unexpected)
                }
                _ => (format!("{}\n{broken}", self.stdout.paint(GOOD, "holds")), Status::Success),
            };
        console::print((place.to_owned() + &text).as_bytes());
        Ok(status)
    }
}

/// A hypothesis with none of these is written as a named form, which its first word gives.
const COMPARISONS: &[char] = &['<', '>', '=', '≤', '≥', '⊆', '⊇', '≡', '\\'];

fn offer<'a>(kind: &str, mut names: impl Iterator<Item = &'a str>) -> String {
    let shown: Vec<_> = names.by_ref().take(MOST_NAMES).map(quoted).collect();
    match (shown.is_empty(), names.next()) {
        (true, _) => format!("it has no {kind}"),
        (_, more) => format!("its {kind} are {}{}", shown.join(", "), if more.is_some() { " and more" } else { "" }),
    }
}

/// Describes a pair against the claim: the marked one if it will do.
fn find_fault(
    evaluator: &mut Evaluator,
    claim: Claim,
    form: Option<&str>,
    marked: Option<Pair>,
) -> Result<Option<String>, Stop> {
    if let Some((from, to)) = marked {
        for (direction, inclusion) in claim.inclusions() {
            if evaluator.holds(inclusion.small, from, to)? && !evaluator.holds(inclusion.large, from, to)? {
                return Ok(Some(fault(form, direction, (from, to), false)));
            }
        }
    }
    for (direction, inclusion) in claim.inclusions() {
        if let Some(pair) = evaluator.violation(inclusion)? {
            return Ok(Some(fault(form, direction, pair, false)));
        }
    }
    Ok(None)
}
