//! From a finished proof to the lemmas that it needs, and no others.
//!
//! The search keeps no record of what each step used. So each lemma is left out in turn, and stays out if the steps
//! after it can be done again without it.

use super::invariants::Guess;
use super::learning::Learner;
use super::proof::{Lemma, Method, ProofStep, describe};
use crate::effort::Effort;
use crate::ground::{Reach, Tableau};
use crate::term::{Inclusion, Term, Terms};

/// For doing the steps again without one invariant.
const REACHES: [Reach; 2] = [Reach::deep(12), Reach::WIDE];
const WORK: u64 = 100_000_000;

pub(super) enum Proof {
    Ground(Inclusion),
    Learned(Box<Learner>),
    Induction { goal: Inclusion, subject: Term, cases: Vec<Proof> },
}

impl Proof {
    /// In order. The goal itself is the last, if `with_goal` or if it took an induction.
    pub fn lemmas(&self, with_goal: bool) -> Vec<Lemma> {
        let goal = |claim, method| with_goal.then_some(Lemma { claim, method });
        match self {
            Self::Ground(claim) => goal(*claim, Method::Ground).into_iter().collect(),
            Self::Learned(learner) => learner.lemmas().chain(goal(learner.claim, Method::Engine)).collect(),
            Self::Induction { goal, subject, cases } => {
                let last = Lemma { claim: *goal, method: Method::Induction(*subject) };
                cases.iter().flat_map(|case| case.lemmas(true)).chain([last]).collect()
            }
        }
    }

    fn goal(&self) -> Inclusion {
        match self {
            Self::Ground(goal) | Self::Induction { goal, .. } => *goal,
            Self::Learned(learner) => learner.claim,
        }
    }

    /// Drops the learned lemmas that are not needed, and lists the hypotheses that the engine took as they are.
    fn trim(&mut self, taken: &mut Vec<Inclusion>, terms: &mut Terms, effort: &Effort) {
        match self {
            Self::Ground(_) => {}
            Self::Learned(learner) => taken.append(&mut learner.trim(terms, effort)),
            Self::Induction { cases, .. } => cases.iter_mut().for_each(|case| case.trim(taken, terms, effort)),
        }
    }
}

/// If a limit strikes, the lemmas that have not been tried yet stay.
pub(super) fn steps(
    hypotheses: &[Inclusion],
    mut invariants: Vec<Guess>,
    mut proofs: Vec<Proof>,
    terms: &mut Terms,
    effort: &Effort,
) -> Vec<ProofStep> {
    let mut taken = Vec::new();
    proofs.iter_mut().for_each(|proof| proof.trim(&mut taken, terms, effort));
    let all = proofs.iter().flat_map(|proof| proof.lemmas(true));
    let ground: Vec<_> =
        all.filter(|lemma| matches!(lemma.method, Method::Ground | Method::Cases)).map(|lemma| lemma.claim).collect();
    for place in (0..invariants.len()).rev() {
        let left_out = invariants.remove(place);
        let again = || {
            let mut tableau = Tableau::new(hypotheses.iter().copied());
            let mut proves = |tableau: &mut Tableau, claim| {
                REACHES
                    .iter()
                    .try_fold(false, |is_proved, &reach| Ok(is_proved || tableau.proves(claim, reach, terms, effort)?))
            };
            for (index, invariant) in invariants.iter().enumerate() {
                if index >= place && !proves(&mut tableau, invariant.step)? {
                    return Ok(false);
                }
                tableau.assume(invariant.conclusion);
            }
            ground.iter().try_fold(true, |holds, &claim| Ok(holds && proves(&mut tableau, claim)?))
        };
        if taken.contains(&left_out.conclusion) || effort.trial(WORK, again) != Ok(Some(true)) {
            invariants.insert(place, left_out);
        }
    }
    let invariants = invariants.iter().flat_map(|guess| {
        [
            Lemma { claim: guess.step, method: Method::Ground },
            Lemma { claim: guess.conclusion, method: Method::Induction(guess.subject) },
        ]
    });
    let mut lemmas = Vec::<Lemma>::new();
    for lemma in invariants.chain(proofs.iter().flat_map(|proof| proof.lemmas(false))) {
        let is_goal = lemma.method == Method::Ground && proofs.iter().any(|proof| proof.goal() == lemma.claim);
        if !is_goal && !hypotheses.contains(&lemma.claim) && lemmas.iter().all(|earlier| earlier.claim != lemma.claim) {
            lemmas.push(lemma);
        }
    }
    describe(&lemmas, terms)
}
