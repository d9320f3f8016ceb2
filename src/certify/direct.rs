//! A proof in one lemma: the smaller side is laid out as a structure, and the larger is derived on it.
//!
//! That needs no induction, and so no automaton, unless the smaller side has a closure that the larger lacks.

use super::explanation::Remark;
use super::laws::Given;
use super::script::Clause;
use super::{Certifier, Proved};
use crate::effort::{Stop, Technique};
use crate::term::{Inclusion, Node, Term};

/// Each union of the smaller side can double the tableau. This is about what the engine takes for a small claim.
const DIRECT_WORK: u64 = 150_000;

impl Certifier<'_> {
    pub fn directly(&mut self, goal: Inclusion, hypotheses: &[Proved]) -> Result<Option<Clause>, Stop> {
        let (effort, larger) = (self.effort, self.terms.subterms(goal.large));
        let is_own_closure = |term: Term| {
            matches!(self.terms.node(term), Node::Star(_) | Node::Plus(_)) && larger.binary_search(&term).is_err()
        };
        if !effort.uses(Technique::DirectProofs) || self.terms.subterms(goal.small).into_iter().any(is_own_closure) {
            return Ok(None);
        }
        let (literals, given) = (self.clause_of(goal), Given::clauses(hypotheses.iter().map(|it| it.lemma)));
        let found = effort.trial(DIRECT_WORK, || self.try_unfolding(&literals, &given))?.flatten();
        Ok(found.map(|justification| {
            let lemma = Clause::Lemma(self.script.state(literals, justification));
            self.note(Proved { claim: goal, lemma }, Remark::Tableau)
        }))
    }
}
