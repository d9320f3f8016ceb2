//! All that is said about one statement, in text and in JSON.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};
use std::time::Duration;

use serde::{Serialize, Serializer};

use super::example::Tested;
use super::settings::Expectation;
use crate::CounterModel;
use crate::certify::Explanation;
use crate::cli::console::{BAD, Colour, DOUBTFUL, GOOD};
use crate::effort::{Cause, Stats};
use crate::memory::Assumed;
use crate::syntax::{clipped, printable};

/// The line of a batch shows this many characters of its claim.
const LONGEST_SHOWN: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::cli) enum Outcome {
    Valid,
    Invalid,
    Unknown,
    #[default]
    Error,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        ["valid", "invalid", "unknown", "error"][self as usize]
    }
}

/// Its fields are those of the JSON object.
#[derive(Default, Serialize)]
pub(super) struct Answer<'a> {
    pub file: &'a str,
    pub line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
    /// These two only if the fault is not on the first line of the statement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_file: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error_line: Option<usize>,
    pub claim: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub premise: Option<&'a str>,
    pub verdict: Outcome,
    /// In an audit, what the verdict means for the clause.
    #[serde(rename = "answer", skip_serializing_if = "Option::is_none")]
    pub clause: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected: Option<Expectation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    /// Of a valid claim, if a certificate was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certified: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<String>,
    #[serde(flatten)]
    pub proof: Option<&'a Explanation>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counter_model: Option<Evidence<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picture: Option<String>,
    #[serde(flatten)]
    pub tested: Tested,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub assumed: Option<&'a Assumed>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Box<Cost>>,
}

#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    pub model: &'a CounterModel,
    /// How people read it: as a graph or as an execution.
    pub text: &'a dyn Display,
}

impl Serialize for Evidence<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.model.json().serialize(serializer)
    }
}

pub(super) struct Cost {
    pub time: Duration,
    pub counters: Stats,
}

impl Cost {
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, u64)> {
        [("microseconds", self.time.as_micros() as u64)].into_iter().chain(self.counters.iter())
    }
}

impl Serialize for Cost {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}

/// How much of an answer the text shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// The bare verdict, and everything below it.
    Alone,
    /// A line with the place and the claim, and below it only what was not expected.
    Line,
    /// That line, and everything below it.
    Full,
    /// The same, where either verdict is as welcome as the other.
    Neutral,
}

impl Answer<'_> {
    pub fn is_unexpected(&self) -> bool {
        matches!(
            (self.verdict, self.expected),
            (Outcome::Valid, Some(Expectation::Invalid)) | (Outcome::Invalid, Some(Expectation::Valid))
        )
    }

    /// What was expected in place of the verdict.
    pub fn surprise(&self) -> Option<&'static str> {
        let words = if self.verdict == Outcome::Valid { "expected invalid" } else { "expected valid" };
        self.is_unexpected().then_some(words)
    }

    /// The start of the claim. The text of a bad statement may hold anything.
    pub fn short_claim(&self) -> Cow<'_, str> {
        if self.claim.len() <= LONGEST_SHOWN {
            return printable(self.claim);
        }
        printable(&clipped(self.claim, LONGEST_SHOWN, "…")).into_owned().into()
    }

    pub fn text(&self, layout: Layout, colour: Colour) -> impl Display {
        Text { answer: self, layout, colour }
    }
}

struct Text<'a, 'b> {
    answer: &'a Answer<'b>,
    layout: Layout,
    colour: Colour,
}

impl Display for Text<'_, '_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.layout, self.answer.verdict) {
            (Layout::Alone, Outcome::Error) => Ok(()),
            (Layout::Alone, _) => self.write_alone(out),
            _ => self.write_with_place(out),
        }
    }
}

impl Text<'_, '_> {
    fn write_alone(&self, out: &mut impl Write) -> fmt::Result {
        let answer = self.answer;
        writeln!(out, "{}", self.verdict())?;
        if answer.verdict == Outcome::Valid && answer.is_unexpected() {
            writeln!(out, "  it was expected to be invalid")?;
        }
        self.write_grounds(out)?;
        self.write_proof(out)?;
        if let Some(certified) = self.certified() {
            writeln!(out, "  {certified}")?;
        }
        answer.picture.iter().try_for_each(|picture| writeln!(out, "  picture   {}", printable(picture)))
    }

    fn write_with_place(&self, out: &mut impl Write) -> fmt::Result {
        let answer = self.answer;
        write!(out, "{}:{}: {}:", printable(answer.file), answer.line, self.verdict())?;
        if !answer.claim.is_empty() {
            write!(out, " {}", answer.short_claim())?;
        }
        let shows_grounds = answer.verdict != Outcome::Error && (self.layout != Layout::Line || answer.is_unexpected());
        // The reason of an error is on stderr.
        let reason = answer.reason.filter(|_| answer.verdict != Outcome::Error || answer.claim.is_empty());
        if let Some(surprise) = self.surprise() {
            write!(out, "  # {surprise}")?;
        } else if let Some(reason) = reason.filter(|_| !shows_grounds) {
            write!(out, "  # {}", printable(&on_one_line(reason)))?;
        }
        if let Some(certified) = self.certified() {
            write!(out, "  # {certified}")?;
        }
        if let Some(picture) = &answer.picture {
            write!(out, "  # drawn in {}", printable(picture))?;
        }
        if let Some(file) = &answer.tested.litmus_file {
            write!(out, "  # litmus test in {}", printable(file))?;
        }
        writeln!(out)?;
        if shows_grounds {
            self.write_grounds(out)?;
        }
        self.write_proof(out)
    }

    fn certified(&self) -> Option<String> {
        (self.answer.certified == Some(true)).then(|| match &self.answer.certificate {
            Some(path) => format!("certified in {}", printable(path)),
            None => "certified".into(),
        })
    }

    /// Why the verdict is not `valid`, or has no certificate.
    fn write_grounds(&self, out: &mut impl Write) -> fmt::Result {
        self.answer.reason.unwrap_or_default().lines().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
        self.answer.counter_model.map_or(Ok(()), |evidence| writeln!(out, "{}", evidence.text))?;
        match &self.answer.tested {
            Tested { litmus_file: Some(_), herd: Some(herd), .. } => {
                herd.allows.iter().try_for_each(|command| writeln!(out, "  allowed    {}", printable(command)))?;
                herd.forbids.iter().try_for_each(|command| writeln!(out, "  forbidden  {}", printable(command)))
            }
            Tested { no_litmus: Some(reason), is_expected: true, .. } => writeln!(out, "  no test    {reason}"),
            _ => Ok(()),
        }
    }

    /// Lines that could be pasted into a file.
    fn write_proof(&self, out: &mut impl Write) -> fmt::Result {
        let Some(Explanation { hypotheses, lemmas, methods, last_step }) = self.answer.proof else { return Ok(()) };
        hypotheses.iter().try_for_each(|hypothesis| writeln!(out, "  # given {}", on_one_line(hypothesis)))?;
        lemmas.iter().zip(methods).try_for_each(|(lemma, method)| writeln!(out, "  {lemma}  # {method}"))?;
        writeln!(out, "  # the claim follows {last_step}")
    }

    fn surprise(&self) -> Option<&'static str> {
        self.answer.surprise().filter(|_| self.layout != Layout::Neutral)
    }

    fn verdict(&self) -> impl Display {
        let style = match self.answer.verdict {
            Outcome::Unknown => DOUBTFUL,
            outcome if outcome == Outcome::Error || self.answer.is_unexpected() => BAD,
            _ => GOOD,
        };
        self.colour.paint(style, self.answer.clause.unwrap_or(self.answer.verdict.name()))
    }
}

pub(super) fn on_one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join("; ")
}
