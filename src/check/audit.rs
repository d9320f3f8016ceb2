//! What a model loses without one of its clauses: the axioms of both directions, until one has a litmus test.

use std::sync::{Arc, OnceLock};

use super::decision::{Decision, Finding};
use super::executions::{Inquiry, TURNS, Test, part_of};
use super::options::Options;
use crate::effort::{Effort, Technique};
use crate::memory::{Clauses, Legend, Question};
use crate::model::CounterModel;
use crate::statement::{Error, Statement};
use crate::term::Problem;

/// A clause tries the tests of those at least this far before it. Nearer ones may still be running on other threads,
/// and an answer must not depend on which ends first.
const LAG: usize = 12;

/// A clause that leaves several axioms open gets no more, since a model has many such clauses and few are settled later.
const TURNS_AMONG_SEVERAL: usize = 4;

pub(crate) struct Audit {
    pub clauses: Clauses,
    /// By clause, once it has been judged.
    lessons: Vec<OnceLock<Lesson>>,
}

/// What later clauses can use of a judgement.
#[derive(Default)]
struct Lesson {
    test: Option<CounterModel>,
    proved: Vec<Problem>,
}

pub(crate) enum Judgement {
    OutOfScope,
    /// All these claims are valid.
    Redundant(Vec<Statement>),
    /// The claim with a test, or else the first that is not valid.
    Other(Box<(Statement, Arc<Legend>, Decision, Option<Test>)>),
    /// The model without the clause has no translation.
    Untranslatable(Error),
}

impl Audit {
    pub fn new(clauses: Clauses) -> Self {
        Self { lessons: clauses.list.iter().map(|_| OnceLock::new()).collect(), clauses }
    }

    /// Each clause must be judged once, and started no later than those after it.
    pub fn judge(&self, clause: usize, options: &Options, effort: &Effort) -> Judgement {
        let judgement = match self.clauses.list[clause].is_in_scope {
            true => self.compare(clause, options, effort).unwrap_or_else(Judgement::Untranslatable),
            false => Judgement::OutOfScope,
        };
        let mut lesson = Lesson::default();
        match &judgement {
            Judgement::Other(found) => {
                if let (_, _, Decision { verdict: crate::Verdict::Invalid(model), .. }, Some(Ok(_))) = &**found {
                    lesson.test = Some(model.clone());
                }
            }
            Judgement::Redundant(claims) if self.clauses.around(clause).is_none() => {
                lesson.proved.extend(claims.iter().map(|it| &it.problem).filter(|it| !it.is_assumed()).cloned());
            }
            _ => {}
        }
        self.lessons[clause].get_or_init(|| lesson);
        judgement
    }

    fn compare(&self, clause: usize, options: &Options, effort: &Effort) -> Result<Judgement, Error> {
        let claim = |question| match question {
            Question::Claim(statement, legend) => Ok((*statement, legend)),
            Question::Error(error) => Err(error),
        };
        let mut claims = self.clauses.without(clause)?.into_iter().map(claim).collect::<Result<Vec<_>, _>>()?;
        let mut inquiries: Vec<_> = claims
            .iter()
            .map(|(statement, legend)| {
                let axiom = legend.axiom.as_ref().expect("a claim of a .cat file has one");
                Inquiry::new(&statement.problem, axiom, options, effort)
            })
            .collect();
        let earlier = if effort.uses(Technique::KnownTests) { (clause + 1).saturating_sub(LAG) } else { 0 };
        let known = || self.lessons[..earlier].iter().filter_map(|lesson| lesson.wait().test.as_ref());
        // What follows without a whole axiom follows without a part of it.
        if let Some(around) = self.clauses.around(clause).filter(|_| effort.uses(Technique::KnownProofs)) {
            for (inquiry, (statement, _)) in inquiries.iter_mut().zip(&claims) {
                if self.lessons[around].wait().proved.iter().any(|proved| statement.problem.extends(proved)) {
                    inquiry.accept_proof();
                }
            }
        }
        let mut tested = None;
        for turn in 0..TURNS.len() {
            let open = inquiries.iter().filter(|inquiry| inquiry.is_open()).count();
            let (share, work) = part_of(turn, open);
            // A clause that no known test needs is often redundant, so the proofs come a turn earlier where they can.
            let share = if share > 0.0 { share } else { part_of(turn + 1, open).0 };
            inquiries.iter_mut().for_each(|inquiry| inquiry.ask(share));
            let mut first_with_test = |step: &dyn Fn(&mut Inquiry<'_>)| {
                inquiries.iter_mut().position(|inquiry| {
                    step(inquiry);
                    inquiry.has_test()
                })
            };
            tested = if turn == 0 { first_with_test(&|inquiry| inquiry.recall(known())) } else { None };
            tested = tested.or_else(|| first_with_test(&|inquiry| inquiry.search(work)));
            if tested.is_some() || open > 1 && turn + 1 >= TURNS_AMONG_SEVERAL {
                break;
            }
        }
        let mut findings = inquiries.into_iter().map(Inquiry::conclude).enumerate();
        let is_decisive = |(index, (finding, _)): &(usize, (Finding, _))| match tested {
            Some(tested) => *index == tested,
            None => !matches!(finding, Finding::Valid(_)),
        };
        let Some((index, (finding, test))) = findings.find(is_decisive) else {
            drop(findings);
            return Ok(Judgement::Redundant(claims.into_iter().map(|(statement, _)| statement).collect()));
        };
        drop(findings);
        let (statement, legend) = claims.swap_remove(index);
        Ok(Judgement::Other(Box::new((statement, legend, Decision::new(finding, false, options), test))))
    }
}
