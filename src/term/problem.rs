//! A statement with its names resolved and its definitions expanded.

use std::sync::Arc;

use super::{Importer, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

/// Which inclusion of a claim is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The left side is included in the right side: `<=`.
    LeftInRight,
    /// The right side is included in the left side: `>=`.
    RightInLeft,
}

/// `small <= large`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Inclusion {
    pub small: Term,
    pub large: Term,
}

impl Inclusion {
    /// Whether it holds whatever its terms are.
    pub fn is_trivial(self) -> bool {
        self.small == Term::ZERO || self.small == self.large || self.large == Term::TOP
    }
}

/// `empty`, `irreflexive`, `acyclic`, `hoare` and `incorrectness` arrive as the `<=` claims that define them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Claim {
    pub left: Term,
    pub comparison: Comparison,
    pub right: Term,
}

impl Claim {
    pub fn inclusion(self, direction: Direction) -> Inclusion {
        match direction {
            Direction::LeftInRight => Inclusion { small: self.left, large: self.right },
            Direction::RightInLeft => Inclusion { small: self.right, large: self.left },
        }
    }

    pub fn inclusions(self) -> impl Iterator<Item = (Direction, Inclusion)> {
        let directions: &[_] = match self.comparison {
            Comparison::AtMost => &[Direction::LeftInRight],
            Comparison::AtLeast => &[Direction::RightInLeft],
            Comparison::Equal => &[Direction::LeftInRight, Direction::RightInLeft],
        };
        directions.iter().map(move |&direction| (direction, self.inclusion(direction)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Hypothesis {
    pub claim: Claim,
    /// As the user wrote it.
    pub text: Arc<str>,
}

/// The `assume` lines in force, resolved once and shared by the claims that agree on which names are tests.
#[derive(Debug)]
pub(crate) struct Assumptions {
    pub terms: Terms,
    pub hypotheses: Vec<Hypothesis>,
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// Extends the terms of `assumed`: every id there means the same here.
    pub terms: Terms,
    pub assumed: Option<Arc<Assumptions>>,
    /// Those before `|-`.
    pub hypotheses: Vec<Hypothesis>,
    pub claim: Claim,
}

impl Problem {
    /// One that a prover asks itself.
    pub fn of(terms: Terms, hypotheses: impl Iterator<Item = Inclusion>, goal: Inclusion) -> Self {
        let claim = |Inclusion { small, large }| Claim { left: small, comparison: Comparison::AtMost, right: large };
        let hypotheses =
            hypotheses.map(|hypothesis| Hypothesis { claim: claim(hypothesis), text: "".into() }).collect();
        Self { terms, assumed: None, hypotheses, claim: claim(goal) }
    }

    /// Both sides of each hypothesis and of the claim.
    pub fn sides(&self) -> impl Iterator<Item = Term> {
        let claims = self.all_hypotheses().map(|hypothesis| hypothesis.claim).chain([self.claim]);
        claims.flat_map(|claim| [claim.left, claim.right])
    }

    /// Those of the hypotheses.
    pub fn inclusions(&self) -> impl Iterator<Item = Inclusion> {
        self.all_hypotheses().flat_map(|hypothesis| hypothesis.claim.inclusions()).map(|(_, inclusion)| inclusion)
    }

    /// Whether the claim is among them.
    pub fn is_assumed(&self) -> bool {
        self.claim.inclusions().all(|(_, goal)| self.inclusions().any(|hypothesis| hypothesis == goal))
    }

    /// Whether it is `other` with further hypotheses, so that it is valid if that is.
    pub fn extends(&self, other: &Self) -> bool {
        let mut terms = self.terms.clone();
        let mut importer = Importer::by_names(&other.terms, &mut terms);
        let mut imported = |Claim { left, comparison, right }| {
            let [left, right] = [left, right].map(|side| importer.term(side, &mut terms));
            Claim { left, comparison, right }
        };
        imported(other.claim) == self.claim
            && other
                .all_hypotheses()
                .map(|it| imported(it.claim))
                .all(|it| self.all_hypotheses().any(|own| own.claim == it))
    }

    pub fn all_hypotheses(&self) -> impl Iterator<Item = &Hypothesis> {
        self.assumed.iter().flat_map(|assumed| &assumed.hypotheses).chain(&self.hypotheses)
    }
}
