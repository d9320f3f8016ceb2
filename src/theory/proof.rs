//! The outline of a proof: which claims were shown, from what, and by which method. `certify` fills in the steps.

use super::induction::Induction;
use super::invariants::Guess;
use super::learning::Learner;
use crate::ground::Reach;
use crate::term::Inclusion;

/// What the provers have done. Its hypotheses and goals are the parts that [`super::Prover::new`] makes.
pub(crate) struct Outline {
    pub hypotheses: Vec<Inclusion>,
    /// Each follows from the hypotheses and those before it.
    pub invariants: Vec<Guess>,
    pub proofs: Vec<Proof>,
}

pub(crate) struct Proof {
    pub goal: Inclusion,
    /// How many of the invariants it may use.
    pub invariants: usize,
    pub method: Method,
}

pub(crate) enum Method {
    Tableau(Reach),
    Learning(Box<Learner>),
    /// With the place of the step that was taken, and the proofs of the parts of the base and of that step.
    Induction(Box<Induction>, usize, Vec<Proof>),
    /// With these further hypotheses, each of which has a proof in the outline.
    Reworded(Vec<Inclusion>, Box<Proof>),
}

#[cfg(test)]
impl Proof {
    /// All that it concludes on the way.
    pub(super) fn claims(&self) -> Vec<Inclusion> {
        let inner = match &self.method {
            Method::Tableau(_) => Vec::new(),
            Method::Reworded(_, step) => step.claims(),
            Method::Learning(learner) => learner.lemmas().collect(),
            Method::Induction(.., cases) => cases.iter().flat_map(Self::claims).collect(),
        };
        [inner, vec![self.goal]].concat()
    }
}
