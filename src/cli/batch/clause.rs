//! The answer about one clause of an audit. Its verdict is that of the claim that the clause changes nothing.

use super::answer::{Answer, Evidence, Outcome};
use super::answerer::{Answerer, Context};
use super::certification::Certification;
use super::example::Example;
use super::output::Report;
use crate::check::{Audit, Judgement};
use crate::cli::console::Failure;
use crate::effort::{Cause, Effort};
use crate::{Statement, Verdict};

/// What the proofs of a redundant clause come to.
#[derive(Default)]
struct Proofs {
    /// Why one has no certificate, and whether the checker refused it.
    failure: Option<(String, bool)>,
    theorems: String,
    errors: String,
}

impl Answerer<'_> {
    pub(super) fn audit(&self, audit: &Audit, index: usize, effort: &Effort, context: Context) -> Report {
        let clause = &audit.clauses.list[index];
        let _running = self.progress.as_ref().map(|it| it.begin(index as u64, &clause.file, clause.line, &clause.text));
        let judgement = audit.judge(index, &self.options, effort);
        let mut answer = Answer {
            file: &clause.file,
            line: clause.line,
            column: Some(clause.column),
            claim: &clause.text,
            verdict: Outcome::Unknown,
            stats: context.cost(effort),
            ..Answer::default()
        };
        let (mut proofs, mut reason) = (Proofs::default(), None);
        let example;
        match &judgement {
            Judgement::OutOfScope => (answer.verdict, answer.clause) = (Outcome::Valid, Some("out of scope")),
            Judgement::Redundant(claims) => {
                if let Some(effort) = context.certifying.filter(|_| self.settings.proofs.is_any()) {
                    proofs = self.certify_all(claims, index * audit.clauses.most_questions, effort);
                }
                match proofs.failure.take() {
                    Some((why, true)) => reason = Some(why),
                    failure => {
                        (answer.verdict, answer.clause) = (Outcome::Valid, Some("redundant"));
                        answer.certified = self.settings.proofs.is_any().then_some(failure.is_none());
                        reason = failure.map(|(why, _)| why);
                    }
                }
            }
            Judgement::Untranslatable(error) => reason = Some(format!("without it, {}", error.reason())),
            Judgement::Other(found) => {
                let (statement, legend, decision, test) = &**found;
                let axiom = format!("{}:{}", statement.file(), statement.line());
                answer.cause = decision.cause;
                match &decision.verdict {
                    Verdict::Invalid(model) => {
                        example = Example::new(model, Some(legend), test.as_ref());
                        // A test is named after its text, so one that serves several clauses has one file.
                        let file = |name: &str| Some(self.settings.litmus.as_ref()?.join(format!("{name}.litmus")));
                        let (tested, unwritten) = example.tested(file);
                        if let Some(why) = &tested.no_litmus {
                            reason = Some(format!(
                                "it changes what the axiom at {axiom} forbids, but there is no test: {why}"
                            ));
                        } else {
                            (answer.verdict, answer.clause) = (Outcome::Invalid, Some("needed"));
                        }
                        (answer.counter_model, answer.tested) =
                            (Some(Evidence { model, text: example.text() }), tested);
                        let draw = |format| example.draw(format, statement.claim());
                        let saved = self.settings.draw.as_ref().map(|to| to.save(draw, context.number)).transpose();
                        let failures = unwritten.into_iter().chain(saved.map(|picture| answer.picture = picture).err());
                        proofs.errors.extend(failures.map(|error| self.stderr.error(Failure::from(error))));
                    }
                    Verdict::Unknown(why) => reason = Some(format!("for the axiom at {axiom}, {why}")),
                    Verdict::Valid => unreachable!("a valid claim decides nothing"),
                }
            }
        }
        if answer.verdict == Outcome::Unknown {
            (answer.clause, answer.cause) = (Some("unknown"), answer.cause.or(Some(Cause::Incomplete)));
        }
        answer.reason = reason.as_deref();
        let theorem = Some(proofs.theorems).filter(|theorems| !theorems.is_empty());
        Report { has_lost_file: !proofs.errors.is_empty(), theorem, ..self.report(answer, &proofs.errors, context) }
    }

    /// The claims are numbered on from `before`.
    fn certify_all(&self, claims: &[Statement], before: usize, effort: &Effort) -> Proofs {
        let (wanted, mut proofs) = (&self.settings.proofs, Proofs::default());
        for (claim, number) in claims.iter().zip(before as u64 + 1..) {
            match effort.scoped(|| wanted.prove(claim.clone(), number, &self.options, effort).0) {
                Some(Certification::Checked { certificate, theorem }) => {
                    proofs.theorems.extend(theorem);
                    if let Some(Err(error)) = wanted.save(&certificate, Some(number)) {
                        proofs.errors += &self.stderr.error(Failure::from(error));
                    }
                }
                Some(Certification::Missing(reason)) => _ = proofs.failure.get_or_insert((reason, false)),
                Some(Certification::Refused(reason)) => proofs.failure = Some((reason, true)),
                None => {}
            }
        }
        proofs
    }
}
