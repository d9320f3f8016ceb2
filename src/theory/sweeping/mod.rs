//! Proofs that use what two terms share, as equivalence checkers for circuits do.
//!
//! `congruence` passes inclusions between subterms up through the operators. Where that fails, `differences` lists the
//! small claims that would let it go on. Whoever proves one of those hands it back as a lemma.

mod congruence;
mod differences;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::congruence::Congruence;
use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Likeness, Term, Terms};

/// A larger hypothesis is one that the goal may resemble, and no help with a lemma.
const LARGEST_FOR_LEMMAS: u64 = 150;

/// One inclusion, from some before it.
#[derive(Clone)]
pub(crate) struct Step {
    pub claim: Inclusion,
    pub from: Vec<Inclusion>,
    pub rule: Rule,
}

#[derive(Clone)]
pub(crate) enum Rule {
    /// By the definitions of the topmost operators, down to these terms.
    Unfolding(Arc<[Term]>),
    /// By transitivity alone.
    Chain,
    /// The larger side is a solution, and the one inclusion leads into the side of its equation.
    Folding,
    /// The smaller side is a solution. With these values for the unknowns, each side lies in its value.
    Induction(Vec<Term>),
    Hypothesis,
    /// By the other methods, from the hypotheses that [`is_for_lemmas`].
    Lemma,
}

pub(crate) fn is_for_lemmas(hypothesis: Inclusion, terms: &Terms) -> bool {
    terms.size(hypothesis.small).saturating_add(terms.size(hypothesis.large)) <= LARGEST_FOR_LEMMAS
}

pub(crate) struct Sweeper {
    pub terms: Terms,
    hypotheses: Vec<Inclusion>,
    goals: Vec<Inclusion>,
    congruence: Congruence,
}

impl Sweeper {
    pub fn new(terms: Terms, hypotheses: Vec<Inclusion>, goals: Vec<Inclusion>) -> Self {
        let mut congruence = Congruence::default();
        hypotheses.iter().for_each(|&hypothesis| congruence.assume(hypothesis, Rule::Hypothesis));
        Self { terms, hypotheses, goals, congruence }
    }

    pub fn hypotheses_for_lemmas(&self) -> impl Iterator<Item = Inclusion> {
        self.hypotheses.iter().copied().filter(|&hypothesis| is_for_lemmas(hypothesis, &self.terms))
    }

    pub fn add_lemma(&mut self, lemma: Inclusion) {
        self.congruence.assume(lemma, Rule::Lemma);
    }

    /// The steps to all the goals, each after those that it needs.
    pub fn proof(&mut self, effort: &Effort) -> Result<Option<Vec<Step>>, Stop> {
        for goal in self.goals.clone() {
            if !self.proves(goal, effort)? {
                return Ok(None);
            }
        }
        Ok(Some(self.congruence.steps(&self.goals)))
    }

    /// By itself, or by lying inside a hypothesis.
    fn proves(&mut self, goal: Inclusion, effort: &Effort) -> Result<bool, Stop> {
        let Self { terms, hypotheses, congruence, .. } = self;
        if congruence.holds(goal, terms, effort)? {
            return Ok(true);
        }
        for &hypothesis in hypotheses.iter().rev() {
            let [before, after] = around(goal, hypothesis);
            if congruence.holds(after, terms, effort)? && congruence.holds(before, terms, effort)? {
                congruence.conclude(Step { claim: goal, from: vec![before, hypothesis, after], rule: Rule::Chain });
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The claims that would help, the smallest first.
    pub fn wanted(&mut self, effort: &Effort) -> Result<Vec<Inclusion>, Stop> {
        let mut wanted = Vec::new();
        for goal in self.goals.clone() {
            if self.proves(goal, effort)? {
                continue;
            }
            let Self { terms, hypotheses, congruence, .. } = self;
            let own = Likeness::to(goal.small, terms);
            let mut best = (own.of(goal.large, terms, effort)?, vec![goal]);
            for &hypothesis in hypotheses.iter() {
                let likeness = own.of(hypothesis.small, terms, effort)?;
                if likeness > best.0 {
                    best = (likeness, around(goal, hypothesis).into());
                }
            }
            for claim in best.1.into_iter().filter(|_| best.0 >= Likeness::ALIKE) {
                wanted.extend(differences::below(claim, congruence, terms, effort)?);
            }
        }
        let mut seen: FxHashSet<_> = self.goals.iter().copied().collect();
        wanted.retain(|&claim| seen.insert(claim));
        wanted.sort_by_key(|claim| self.terms.size(claim.small).saturating_add(self.terms.size(claim.large)));
        Ok(wanted)
    }
}

/// What it takes for the hypothesis to give the goal.
fn around(goal: Inclusion, hypothesis: Inclusion) -> [Inclusion; 2] {
    [Inclusion { small: goal.small, large: hypothesis.small }, Inclusion { small: hypothesis.large, large: goal.large }]
}
