//! A proof in one lemma: the smaller side is laid out as a structure, and the larger is derived on it.
//!
//! That needs no induction, and so no automaton, unless the smaller side has a closure that the larger lacks.

use super::explanation::Remark;
use super::laws::Given;
use super::script::{Clause, Justification};
use super::tableau::Means;
use super::{Certifier, Proved};
use crate::effort::{Stop, Technique};
use crate::term::{Inclusion, Node, Term};

/// For each subterm of the larger side, which is derived on all pairs of vertices. Each union of the smaller side can
/// double the tableau, so the whole stays near what the engine would take.
const DIRECT_WORK: u64 = 20_000;
const LEAST_WORK: u64 = 150_000;
const MOST_WORK: u64 = 3_000_000;

impl Certifier<'_> {
    pub fn directly(&mut self, goal: Inclusion, hypotheses: &[Proved]) -> Result<Option<Clause>, Stop> {
        if !self.effort.uses(Technique::DirectProofs) {
            return Ok(None);
        }
        let (effort, larger) = (self.effort, self.terms.subterms(goal.large));
        let is_own_closure = |term: Term| {
            matches!(self.terms.node(term), Node::Star(_) | Node::Plus(_)) && larger.binary_search(&term).is_err()
        };
        if self.terms.subterms(goal.small).into_iter().any(is_own_closure) {
            return Ok(None);
        }
        let (literals, given) = (self.clause_of(goal), Given::clauses(hypotheses.iter().map(|it| it.lemma)));
        let attempt = |this: &mut Self, means| this.hints_for(&literals, &Means { is_eager: true, ..means });
        let (sides, work) = ([literals[0].pred, literals[1].pred], DIRECT_WORK.saturating_mul(larger.len() as u64));
        let found = effort.trial(work.clamp(LEAST_WORK, MOST_WORK), || self.deepening(&sides, &given, attempt))?;
        Ok(found.flatten().map(|hints| {
            let lemma = Clause::Lemma(self.script.state(literals, Justification::Hints(hints)));
            self.note(Proved { claim: goal, lemma }, Remark::Tableau)
        }))
    }
}
