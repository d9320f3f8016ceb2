//! The axioms of one goal under one premise. A litmus test against any of them answers the question that was asked, so
//! the others then get little more work. Whether one has a test by some turn is computed by whoever first needs to know,
//! and is the same whoever that is.

use std::sync::{Arc, OnceLock};

use super::executions::{Inquiry, TURNS};
use super::options::Options;
use crate::effort::Effort;
use crate::memory::{Axiom, Legend, Question};
use crate::term::Problem;

/// Those that the premise does not have as they stand.
pub(crate) struct Siblings(Vec<Sibling>);

struct Sibling {
    problem: Problem,
    legend: Arc<Legend>,
    /// By turn.
    has_test: [OnceLock<bool>; TURNS.len()],
    /// As [`Inquiry::proof`] gives it, if another axiom has come upon one.
    proof: OnceLock<bool>,
}

impl Siblings {
    pub fn new(questions: &[Question]) -> Self {
        let sibling = |question: &Question| match question {
            Question::Claim(statement, legend) if legend.herd()?.has_own_theory && !statement.problem.is_assumed() => {
                Some(Sibling {
                    problem: statement.problem.clone(),
                    legend: legend.clone(),
                    has_test: Default::default(),
                    proof: OnceLock::new(),
                })
            }
            _ => None,
        };
        Self(questions.iter().filter_map(sibling).collect())
    }

    /// Takes one turn for an axiom. Those who want its result meanwhile wait for it.
    pub(super) fn take_turn(&self, axiom: &Axiom, turn: usize, inquiry: &mut Inquiry<'_>) {
        let mut pending = Some(inquiry);
        if let Some(own) = self.0.iter().find(|sibling| sibling.is(axiom)) {
            own.has_test[turn]
                .get_or_init(|| pending.take().is_some_and(|inquiry| inquiry.take_turn(turn, self.0.len())));
        }
        pending.map(|inquiry| inquiry.take_turn(turn, self.0.len()));
    }

    pub(super) fn proof_of(&self, axiom: &Axiom) -> Option<bool> {
        self.0.iter().find(|sibling| sibling.is(axiom))?.proof.get().copied()
    }

    /// Whether another axiom has a test after this turn.
    pub(super) fn have_test(&self, axiom: &Axiom, turn: usize, options: &Options, effort: &Effort) -> bool {
        let others = || self.0.iter().filter(|sibling| !sibling.is(axiom));
        let finds_one = |Sibling { problem, legend, proof, .. }: &Sibling| {
            let axiom = legend.axiom.as_ref().expect("a claim of a .cat file has one");
            let mut inquiry = Inquiry::new(problem.clone(), axiom, options, effort);
            let has_test = proof.get().is_none() && (0..=turn).any(|turn| inquiry.take_turn(turn, self.0.len()));
            inquiry.proof().into_iter().for_each(|is_vacuous| _ = proof.set(is_vacuous));
            has_test
        };
        others().any(|sibling| sibling.has_test[turn].get() == Some(&true))
            || others().any(|sibling| *sibling.has_test[turn].get_or_init(|| finds_one(sibling)))
    }
}

impl Sibling {
    fn is(&self, axiom: &Axiom) -> bool {
        self.legend.axiom.as_ref().is_some_and(|own| std::ptr::eq(own, axiom))
    }
}
