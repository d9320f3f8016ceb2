//! One claim, from its text to the bytes that report it. Runs on any thread.

use std::fmt::{Display, Write as _};
use std::io::Write as _;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::arguments::{Arguments, Expectation};
use crate::cli::console::{BAD, Colour, DOUBTFUL, GOOD, Status};
use crate::effort::{Cause, Effort, Stats};
use crate::statement::Pending;
use crate::syntax::{Diagnostic, Severity};
use crate::{CounterModel, Error, Expected, Options, Statement, Verdict, check};

/// The line of a batch shows this many characters of its claim.
const LONGEST_SHOWN: usize = 100;

pub(super) struct Job {
    pub read: Result<Pending, Error>,
    /// Its position in the batch, from 1. The only claim of a run has none.
    pub number: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Valid,
    Invalid,
    Unknown,
    Error,
}

impl Outcome {
    fn name(self) -> &'static str {
        ["valid", "invalid", "unknown", "error"][self as usize]
    }
}

/// What an answer comes to, apart from its text on stdout.
pub(super) struct Report {
    pub stderr: String,
    pub outcome: Outcome,
    pub is_unexpected: bool,
    has_lost_picture: bool,
}

impl Report {
    pub fn status(&self) -> Status {
        match self.outcome {
            Outcome::Error => Status::BadInput,
            _ if self.has_lost_picture => Status::BadInput,
            _ if self.is_unexpected => Status::Unexpected,
            Outcome::Unknown => Status::Unknown,
            Outcome::Valid | Outcome::Invalid => Status::Success,
        }
    }
}

/// All that is said about one statement. Its fields are those of the JSON object.
#[derive(Serialize)]
struct Answer<'a> {
    file: &'a str,
    line: usize,
    claim: &'a str,
    #[serde(serialize_with = "outcome_json")]
    verdict: Outcome,
    #[serde(skip_serializing_if = "Option::is_none")]
    expected: Option<Expectation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<Cause>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lemmas: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    methods: Option<Vec<&'a str>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "model_json")]
    counter_model: Option<&'a CounterModel>,
    #[serde(skip_serializing_if = "Option::is_none")]
    picture: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stats: Option<Cost<'a>>,
}

impl<'a> Answer<'a> {
    fn new(file: &'a str, line: usize, claim: &'a str, verdict: Outcome) -> Self {
        Self {
            file,
            line,
            claim,
            verdict,
            expected: None,
            reason: None,
            cause: None,
            lemmas: None,
            methods: None,
            warnings: Vec::new(),
            counter_model: None,
            picture: None,
            stats: None,
        }
    }

    fn is_unexpected(&self) -> bool {
        matches!(
            (self.verdict, self.expected),
            (Outcome::Valid, Some(Expectation::Invalid)) | (Outcome::Invalid, Some(Expectation::Valid))
        )
    }
}

fn outcome_json<S: serde::Serializer>(outcome: &Outcome, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(outcome.name())
}

fn model_json<S: serde::Serializer>(model: &Option<&CounterModel>, serializer: S) -> Result<S::Ok, S::Error> {
    model.map(CounterModel::json).serialize(serializer)
}

struct Cost<'a>(Duration, &'a Stats);

impl Cost<'_> {
    fn entries(&self) -> impl Iterator<Item = (&'static str, u64)> {
        [("microseconds", self.0.as_micros() as u64)].into_iter().chain(self.1.iter())
    }
}

impl Serialize for Cost<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}

pub(super) struct Answerer<'a> {
    pub arguments: &'a Arguments,
    pub options: Options,
    /// Claims are being typed, and each gets the full answer of a lone one.
    pub is_interactive: bool,
    pub shows_progress: bool,
    pub stdout: Colour,
    pub stderr: Colour,
}

impl Answerer<'_> {
    pub fn answer(&self, Job { read, number }: Job, out: &mut Vec<u8>) -> Report {
        let started = self.arguments.stats.then(Instant::now);
        let effort = self.options.start();
        match read.and_then(|pending| pending.finish(&effort)) {
            Ok(statement) => self.decide(statement, effort, number, started, out),
            Err(error) => {
                let reason = error.reason();
                let answer = Answer::new(error.file(), error.line(), error.statement(), Outcome::Error);
                let answer = Answer { reason: Some(&reason), ..answer };
                if error.is_stop() {
                    let expected = Some(self.expectation(error.expected));
                    let stats = effort.into_stats();
                    let stats = started.map(|started| Cost(started.elapsed(), &stats));
                    self.report(
                        &Answer { verdict: Outcome::Unknown, expected, stats, ..answer },
                        number,
                        String::new(),
                        out,
                    )
                } else {
                    self.report(&answer, number, error.render(self.stderr.0) + "\n", out)
                }
            }
        }
    }

    fn expectation(&self, label: Option<Expected>) -> Expectation {
        label.map_or(self.arguments.expect, |label| match label {
            Expected::Valid => Expectation::Valid,
            Expected::Invalid => Expectation::Invalid,
        })
    }

    fn decide(
        &self,
        statement: Statement,
        effort: Effort,
        number: Option<u64>,
        started: Option<Instant>,
        out: &mut Vec<u8>,
    ) -> Report {
        let warnings = statement.warnings().iter().filter(|_| !self.arguments.quiet);
        let mut stderr: String = warnings.map(|warning| warning.render(self.stderr.0) + "\n").collect();
        let mut warnings: Vec<_> = statement.warnings().iter().map(ToString::to_string).collect();
        let expected = self.expectation(statement.expected());
        let (file, line, claim) = (statement.file().to_owned(), statement.line(), statement.claim().to_owned());
        let check::Decision { verdict, cause, proof, is_vacuous, stats } =
            check::decide(statement.problem, &self.options, effort);
        if is_vacuous {
            let warning = Diagnostic::at_line(
                file.as_str().into(),
                line,
                "the hypotheses have no model, so every claim is valid under them",
            )
            .help("look for a hypothesis or an `assume` that contradicts the others");
            warnings.push(warning.to_string());
            if !self.arguments.quiet {
                stderr += &(warning.render(Severity::Warning, self.stderr.0) + "\n");
            }
        }
        let stats = started.map(|started| Cost(started.elapsed(), &stats));
        let (verdict, counter_model, reason) = match &verdict {
            Verdict::Valid => (Outcome::Valid, None, None),
            Verdict::Invalid(model) => (Outcome::Invalid, Some(model), None),
            Verdict::Unknown(reason) => (Outcome::Unknown, None, Some(reason.as_str())),
        };
        let saved = self.arguments.draw.as_ref().zip(counter_model).map(|(drawing, model)| drawing.save(model, number));
        match &saved {
            Some(Err(message)) => stderr += &self.stderr.error(message),
            None if self.arguments.draw.is_some() && number.is_none() && !self.arguments.quiet => {
                stderr += "note: there is no counter-model, so nothing was drawn\n";
            }
            _ => {}
        }
        let picture = saved.as_ref().and_then(|saved| saved.as_deref().ok());
        let answer = Answer::new(&file, line, &claim, verdict);
        let answer =
            Answer { expected: Some(expected), reason, cause, warnings, counter_model, picture, stats, ..answer };
        let explains = self.arguments.explain && verdict == Outcome::Valid;
        let lemmas = explains.then(|| proof.iter().map(|step| step.lemma.as_str()).collect());
        let methods = explains.then(|| proof.iter().map(|step| step.method.as_str()).collect());
        let answer = Answer { lemmas, methods, ..answer };
        Report { has_lost_picture: matches!(saved, Some(Err(_))), ..self.report(&answer, number, stderr, out) }
    }

    fn report(&self, answer: &Answer, number: Option<u64>, mut stderr: String, out: &mut Vec<u8>) -> Report {
        let written = if self.arguments.json {
            serde_json::to_writer(&mut *out, answer).map_err(Into::into).and_then(|()| writeln!(out))
        } else if self.arguments.quiet {
            Ok(())
        } else if number.is_none() || self.is_interactive {
            self.write_alone(out, answer)
        } else {
            self.write_in_batch(out, answer)
        };
        written.expect("a vector takes any bytes");
        if let Some(cost) = answer.stats.as_ref().filter(|_| !self.arguments.json) {
            let entries: Vec<_> = cost.entries().map(|(name, value)| format!("{name}={value}")).collect();
            let _ = writeln!(stderr, "{}:{}: stats: {}", answer.file, answer.line, entries.join(" "));
        }
        Report { stderr, outcome: answer.verdict, is_unexpected: answer.is_unexpected(), has_lost_picture: false }
    }

    fn write_alone(&self, out: &mut Vec<u8>, answer: &Answer) -> std::io::Result<()> {
        if answer.verdict == Outcome::Error {
            return Ok(());
        }
        writeln!(out, "{}", self.verdict(answer))?;
        if let Some(reason) = answer.reason {
            reason.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        } else if let Some(model) = answer.counter_model {
            writeln!(out, "{model}")?;
        } else if answer.is_unexpected() {
            writeln!(out, "  it was expected to be invalid")?;
        }
        write_proof(out, answer)?;
        answer.picture.map_or(Ok(()), |picture| writeln!(out, "  picture   {picture}"))
    }

    fn write_in_batch(&self, out: &mut Vec<u8>, answer: &Answer) -> std::io::Result<()> {
        write!(out, "{}:{}: {}:", answer.file, answer.line, self.verdict(answer))?;
        if !answer.claim.is_empty() {
            let end = answer.claim.char_indices().nth(LONGEST_SHOWN).map_or(answer.claim.len(), |(end, _)| end);
            // The text of a bad statement may hold anything.
            let shown = answer.claim[..end].replace(char::is_control, "\u{FFFD}");
            write!(out, " {shown}{}", if end < answer.claim.len() { "…" } else { "" })?;
        }
        let expectation = if answer.verdict == Outcome::Valid { "expected invalid" } else { "expected valid" };
        let reason = answer.reason.filter(|_| answer.verdict == Outcome::Unknown || answer.claim.is_empty());
        if let Some(remark) = answer.is_unexpected().then_some(expectation).or(reason) {
            write!(out, "  # {}", remark.lines().map(str::trim).collect::<Vec<_>>().join("; "))?;
        }
        if let Some(picture) = answer.picture {
            write!(out, "  # drawn in {picture}")?;
        }
        match answer.counter_model.filter(|_| answer.is_unexpected()) {
            Some(model) => writeln!(out, "\n{model}"),
            None => writeln!(out),
        }?;
        write_proof(out, answer)
    }

    fn verdict(&self, answer: &Answer) -> impl Display {
        let style = match answer.verdict {
            Outcome::Unknown => DOUBTFUL,
            outcome if outcome == Outcome::Error || answer.is_unexpected() => BAD,
            _ => GOOD,
        };
        self.stdout.paint(style, answer.verdict.name())
    }
}

/// Lines that could be pasted into a file.
fn write_proof(out: &mut Vec<u8>, answer: &Answer) -> std::io::Result<()> {
    let Some((lemmas, methods)) = answer.lemmas.as_ref().zip(answer.methods.as_ref()) else { return Ok(()) };
    if lemmas.is_empty() {
        writeln!(out, "  # the proof needed no lemma")?;
    }
    lemmas.iter().zip(methods).try_for_each(|(lemma, method)| writeln!(out, "  {lemma}  # {method}"))
}
