//! What a model loses without one of its clauses: the axioms of both directions, until one has a litmus test.

use std::sync::{Arc, OnceLock};

use super::decision::{Decision, Finding};
use super::executions::{Inquiry, TURNS, Test};
use super::options::Options;
use crate::effort::{Effort, Technique};
use crate::memory::{Clauses, Legend, Question};
use crate::model::CounterModel;
use crate::statement::{Error, Statement};

/// A clause tries the tests of those at least this far before it. Nearer ones may still be running on other threads,
/// and an answer must not depend on which ends first.
const LAG: usize = 12;

const SHORT_TURNS: usize = 2;

pub(crate) struct Audit {
    pub clauses: Clauses,
    /// By clause, once it has been judged.
    tests: Vec<OnceLock<Option<CounterModel>>>,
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
        Self { tests: clauses.list.iter().map(|_| OnceLock::new()).collect(), clauses }
    }

    /// Each clause must be judged once, and started no later than those after it.
    pub fn judge(&self, clause: usize, options: &Options, effort: &Effort) -> Judgement {
        let judgement = match self.clauses.list[clause].is_in_scope {
            true => self.compare(clause, options, effort).unwrap_or_else(Judgement::Untranslatable),
            false => Judgement::OutOfScope,
        };
        let test = match &judgement {
            Judgement::Other(found) => match &**found {
                (_, _, Decision { verdict: crate::Verdict::Invalid(model), .. }, Some(Ok(_))) => Some(model.clone()),
                _ => None,
            },
            _ => None,
        };
        self.tests[clause].get_or_init(|| test);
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
                Inquiry::new(statement.problem.clone(), axiom, options, effort)
            })
            .collect();
        let earlier = if effort.uses(Technique::KnownTests) { (clause + 1).saturating_sub(LAG) } else { 0 };
        let known = || self.tests[..earlier].iter().filter_map(|test| test.wait().as_ref());
        let mut tested = None;
        for (turn, (share, work)) in TURNS.into_iter().enumerate() {
            // The axioms share the long turns, so that a clause costs little more than one axiom.
            let axioms =
                inquiries.iter().filter(|inquiry| turn >= SHORT_TURNS && inquiry.is_open()).count().max(1) as f64;
            let (share, work) = (share / axioms, work / axioms);
            inquiries.iter_mut().for_each(|inquiry| inquiry.ask(share));
            let mut first_with_test = |step: &dyn Fn(&mut Inquiry<'_>)| {
                inquiries.iter_mut().position(|inquiry| {
                    step(inquiry);
                    inquiry.has_test()
                })
            };
            tested = if turn == 0 { first_with_test(&|inquiry| inquiry.recall(known())) } else { None };
            tested = tested.or_else(|| first_with_test(&|inquiry| inquiry.search(work)));
            if tested.is_some() {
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
        Ok(Judgement::Other(Box::new((
            statement,
            legend,
            Decision::new(finding, false, Default::default(), options),
            test,
        ))))
    }
}
