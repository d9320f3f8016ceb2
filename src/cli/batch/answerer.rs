//! One job, from its text to the bytes that report it. Runs on any thread.

use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use clap::ColorChoice;

use super::answer::{Answer, Cost, Evidence, Layout, Outcome};
use super::certification::Certification;
use super::destination::numbered;
use super::example::Example;
use super::job::{About, Job, Remark, Task};
use super::junit::Case;
use super::output::Report;
use super::progress::{Progress, while_reading};
use super::settings::{Expectation, Settings};
use crate::certify::Digest;
use crate::check::{Decision, decide, decide_assertion, decide_axiom};
use crate::cli::console::{self, Colour, Failure};
use crate::cli::models::ModelOptions;
use crate::effort::{Cause, Effort};
use crate::memory::{self, Legend, Question};
use crate::syntax::{Diagnostic, printable};
use crate::{Error, Expected, Options, Statement, Verdict, Warning};

/// The kind of run, as far as it changes the text of an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli) enum Manner {
    /// A lone claim gets the bare verdict.
    Plain,
    /// Even a lone claim is named, because the user named only its directory.
    Named,
    /// Claims are being typed, and each gets the answer of a lone one.
    Typed,
    /// Does one model imply another?
    Implication,
    /// How are two models related?
    Comparison,
}

pub(in crate::cli) struct Answerer<'a> {
    pub settings: &'a Settings,
    /// If it is shown.
    pub(super) progress: Option<Progress>,
    /// While it is set, every claim gives up.
    pub cancellation: Option<Arc<AtomicBool>>,
    pub(super) options: Options,
    manner: Manner,
    stdout: Colour,
    pub(super) stderr: Colour,
}

/// What is known of a job, whatever its answer will be.
pub(super) struct Context<'a> {
    pub number: Option<u64>,
    /// Those from before the job, and then its own.
    remarks: Vec<Remark>,
    earlier_remarks: usize,
    layout: Layout,
    about: Option<About>,
    started: Option<Instant>,
    /// For a certificate, which has what the verdict leaves of the time, and the memory anew.
    pub certifying: Option<&'a Effort>,
    out: &'a mut Vec<u8>,
}

impl Context<'_> {
    pub fn cost(&self, effort: &Effort) -> Option<Box<Cost>> {
        self.started.map(|started| Box::new(Cost { time: started.elapsed(), counters: effort.stats() }))
    }
}

impl<'a> Answerer<'a> {
    pub fn new(settings: &'a Settings, manner: Manner, color: ColorChoice) -> Self {
        Self {
            settings,
            progress: (!settings.quiet && console::can_erase_lines()).then(Progress::default),
            cancellation: None,
            options: settings.options(),
            manner,
            stdout: Colour::of(&io::stdout(), color),
            stderr: Colour::of(&io::stderr(), color),
        }
    }

    pub fn answer(&self, Job { task, number, remarks }: Job, out: &mut Vec<u8>) -> Report {
        let started = self.settings.stats.then(Instant::now);
        let (earlier_remarks, layout) = (remarks.len(), self.layout(&task, number));
        let wants_proof = self.settings.explain || self.settings.proofs.is_any();
        let (effort, second_effort) = (&self.start(), wants_proof.then(|| self.start()));
        let certifying = second_effort.as_ref();
        let mut context = Context { number, remarks, earlier_remarks, layout, about: None, started, certifying, out };
        match task {
            Task::Claim(pending) => match pending.finish(effort) {
                Ok(statement) => self.decide(statement, None, effort, context),
                Err(error) => self.refuse(&error, effort, context),
            },
            Task::Error(error) => self.refuse(&error, effort, context),
            Task::Clause(audit, index) => {
                context.about = Some(About { premise: None, siblings: None, assumed: audit.clauses.assumed.clone() });
                self.audit(&audit, index, effort, context)
            }
            Task::Question(question, about) => {
                context.about = Some(about);
                match question {
                    Question::Claim(statement, legend) => self.decide(*statement, Some(&legend), effort, context),
                    Question::Error(error) => self.refuse(&error, effort, context),
                }
            }
        }
    }

    /// Runs the reading of a model, with a progress line if it takes long.
    pub fn read<T>(&self, path: &Path, models: &ModelOptions, read: impl FnOnce(&memory::Settings) -> T) -> T {
        let read = || read(&models.settings(&self.options));
        if self.progress.is_some() { while_reading(&path.to_string_lossy(), read) } else { read() }
    }

    fn start(&self) -> Effort {
        self.options.start().cancelled_by(self.cancellation.clone())
    }

    /// The warnings and notes, for stderr.
    pub fn render(&self, remarks: &[Remark]) -> String {
        let render = |remark: &Remark| match remark {
            Remark::Warning(warning) => warning.render(self.stderr.0) + "\n",
            Remark::Note(note) => format!("note: {}\n", printable(note)),
            Remark::Heading(_) => String::new(),
        };
        remarks.iter().filter(|_| !self.settings.quiet).map(render).collect()
    }

    fn layout(&self, task: &Task, number: Option<u64>) -> Layout {
        match (self.manner, task, number) {
            (_, Task::Error(_), None) => Layout::Alone,
            (_, Task::Clause(..), _) => Layout::Line,
            (Manner::Comparison, ..) => Layout::Neutral,
            (Manner::Implication, ..) | (Manner::Named, _, None) | (_, Task::Question(..), None) => Layout::Full,
            (Manner::Typed, ..) | (Manner::Plain, _, None) => Layout::Alone,
            (Manner::Plain | Manner::Named, _, Some(_)) => Layout::Line,
        }
    }

    fn expectation(&self, label: Option<Expected>) -> Option<Expectation> {
        Some(label.map_or(self.settings.expect, |label| match label {
            Expected::Valid => Expectation::Valid,
            Expected::Invalid => Expectation::Invalid,
        }))
    }

    /// Answers a statement that could not be read: for a fault, or because a limit was reached.
    fn refuse(&self, error: &Error, effort: &Effort, context: Context) -> Report {
        let (file, line, reason) = (error.file(), error.line(), error.reason());
        let mut answer = Answer { file, line, claim: error.statement(), reason: Some(&reason), ..Answer::default() };
        if let Some(stop) = error.stop() {
            (answer.verdict, answer.cause) = (Outcome::Unknown, Some(stop.cause()));
            (answer.expected, answer.stats) = (self.expectation(error.expected), context.cost(effort));
            return self.report(answer, "", context);
        }
        let place = error.place();
        (answer.verdict, answer.column) = (Outcome::Error, Some(error.column()));
        if (&*place.file, place.line) != (file, line) {
            (answer.error_file, answer.error_line) = (Some(&*place.file), Some(place.line));
        }
        self.report(answer, &(error.render(self.stderr.0) + "\n"), context)
    }

    fn decide(&self, statement: Statement, legend: Option<&Legend>, effort: &Effort, mut context: Context) -> Report {
        context.remarks.extend(statement.warnings().iter().cloned().map(Remark::Warning));
        let expected = self.expectation(statement.expected());
        let form = statement.named_form();
        let number = context.number.unwrap_or(1);
        let spare = context.certifying.map(|effort| (statement.clone(), effort));
        let Statement { file, line, claim, problem, .. } = statement;
        let running = self.progress.as_ref().map(|progress| progress.begin(number, &file, line, &claim));
        let siblings = context.about.as_ref().and_then(|about| about.siblings.as_deref());
        let (Decision { verdict, cause, is_vacuous }, test) = match legend.and_then(|it| it.axiom.as_ref()) {
            Some(axiom) => decide_axiom(problem, axiom, siblings, &self.options, effort),
            None if legend.is_some() => (decide_assertion(problem, &self.options, effort), None),
            None => (decide(problem, &self.options, effort), None),
        };
        let proof = spare.filter(|_| matches!(verdict, Verdict::Valid)).map(|(statement, effort)| {
            running.iter().for_each(|running| running.go_on_to("certifying"));
            self.settings.proofs.prove(statement, number, &self.options, effort)
        });
        let (certification, digest) =
            proof.map_or((None, None), |(certification, digest)| (certification, Some(digest)));
        let explanation = digest.filter(|_| self.settings.explain).and_then(|digest| {
            let note = |reason| context.remarks.push(Remark::Note(format!("no explanation: {reason}")));
            digest.map(Digest::explain).map_err(note).ok()
        });
        let (verdict, cause) = match (verdict, &certification) {
            (Verdict::Invalid(model), _) => (Verdict::Invalid(model.with_form(form)), cause),
            (_, Some(Certification::Refused(reason))) => (Verdict::Unknown(reason.clone()), Some(Cause::Incomplete)),
            (other, _) => (other, cause),
        };
        let stats = context.cost(effort);
        let mut answer = Answer { file: &file, line, claim: &claim, expected, cause, stats, ..Answer::default() };
        let mut saved = None;
        let example;
        let mut unwritten = None;
        match &verdict {
            Verdict::Valid => {
                answer.verdict = Outcome::Valid;
                answer.proof = explanation.as_ref();
                context.remarks.extend(is_vacuous.then(|| Remark::Warning(no_model(&file, line))));
            }
            Verdict::Invalid(model) => {
                answer.verdict = Outcome::Invalid;
                example = Example::new(model, legend, test.as_ref());
                answer.counter_model = Some(Evidence { model, text: example.text() });
                saved = self
                    .settings
                    .draw
                    .as_ref()
                    .map(|to| to.save(|format| example.draw(format, &claim), context.number));
                let file = self.settings.litmus.as_deref();
                (answer.tested, unwritten) = example.tested(|_| Some(numbered(file?, context.number)));
                answer.tested.is_expected =
                    file.is_some() || legend.and_then(Legend::herd).is_some_and(|it| it.has_own_theory);
            }
            Verdict::Unknown(reason) => (answer.verdict, answer.reason) = (Outcome::Unknown, Some(reason.as_str())),
        }
        let (mut written, mut theorem) = (None, None);
        match &certification {
            Some(Certification::Checked { certificate, theorem: exported }) => {
                (answer.certified, theorem) = (Some(true), exported.clone());
                written = self.settings.proofs.save(certificate, context.number);
            }
            Some(Certification::Missing(reason)) => {
                (answer.certified, answer.reason) = (Some(false), Some(reason.as_str()))
            }
            Some(Certification::Refused(_)) | None => {}
        }
        if saved.is_none() && self.settings.draw.is_some() && context.number.is_none() {
            context.remarks.push(Remark::Note("there is no counter-model, so nothing was drawn".into()));
        }
        let mut errors = unwritten.map_or(String::new(), |error| self.stderr.error(Failure::from(error)));
        for (file, name) in [(saved, &mut answer.picture), (written, &mut answer.certificate)] {
            match file {
                Some(Ok(path)) => *name = Some(path),
                Some(Err(error)) => errors += &self.stderr.error(Failure::from(error)),
                None => {}
            }
        }
        Report { has_lost_file: !errors.is_empty(), theorem, ..self.report(answer, &errors, context) }
    }

    /// `error` is for stderr, even in a quiet run.
    pub(super) fn report(&self, answer: Answer, error: &str, context: Context) -> Report {
        let Context { mut remarks, earlier_remarks, layout, about, out, .. } = context;
        let Settings { json, quiet, junit, .. } = self.settings;
        let warnings = remarks.iter().filter_map(|remark| match remark {
            Remark::Warning(warning) if *json || junit.is_some() => Some(warning.to_string()),
            _ => None,
        });
        let (premise, assumed) = about.as_ref().map(|about| (about.premise.as_deref(), &*about.assumed)).unzip();
        let answer = Answer { warnings: warnings.collect(), premise: premise.flatten(), assumed, ..answer };
        let written = if *json {
            serde_json::to_writer(&mut *out, &answer).map_err(Into::into).and_then(|()| writeln!(out))
        } else if *quiet {
            Ok(())
        } else {
            let heading = |remark: &Remark| match remark {
                Remark::Heading(heading) => writeln!(out, "{}", printable(heading)),
                _ => Ok(()),
            };
            remarks.iter().try_for_each(heading).and_then(|()| write!(out, "{}", answer.text(layout, self.stdout)))
        };
        written.expect("a vector takes any bytes");
        let habit = |remark: &Remark| match remark {
            Remark::Warning(Warning(diagnostic)) if diagnostic.is_habit() => Some(diagnostic.place().file.clone()),
            _ => None,
        };
        let habits = remarks.extract_if(earlier_remarks.., |remark| habit(remark).is_some());
        let habits = habits.filter_map(|remark| Some((habit(&remark)?, self.render(&[remark])))).collect();
        let (earlier, own) = remarks.split_at(earlier_remarks);
        let mut stderr = self.render(own) + error;
        if let Some(cost) = answer.stats.as_ref().filter(|_| !json) {
            let entries: Vec<_> = cost.entries().map(|(name, value)| format!("{name}={value}")).collect();
            let _ = writeln!(stderr, "{}:{}: stats: {}", printable(answer.file), answer.line, entries.join(" "));
        }
        Report {
            preface: self.render(earlier),
            stderr,
            habits,
            outcome: answer.verdict,
            is_unexpected: answer.is_unexpected(),
            has_lost_file: false,
            certified: answer.certified,
            theorem: None,
            case: junit.as_ref().map(|_| Box::new(Case::new(&answer))),
        }
    }
}

fn no_model(file: &str, line: usize) -> Warning {
    let message = "the hypotheses have no model, so every claim is valid under them";
    let help =
        "look for a hypothesis or an `assume` that no structure satisfies, or for some that contradict each other";
    Warning(Diagnostic::at_line(file.into(), line, message).help(help))
}
