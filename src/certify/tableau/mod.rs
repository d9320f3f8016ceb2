//! Finds the hints for one small step, from the few clauses that the step is known to need.
//!
//! It is a hyper tableau (Baumgartner, Furbach and Niemelä, 1996): whatever is not on the branch counts as false, so
//! only a clause without an undecided negative literal splits it. Every hint in a certificate is made here, and only
//! those stay that the closing of some branch depends on.
//!
//! `search` goes through the branches, `saturate` works on one, `branch` holds it, and `atoms` numbers its literals.

mod atoms;
mod branch;
mod saturate;
mod search;

use super::Certifier;
use super::script::{Clause, Hint, Instance, Literal, Pred, Vertex, width};
use crate::effort::Stop;
pub(super) use search::Tableau;

/// What a refutation may use.
#[derive(Clone, Default)]
pub(super) struct Means {
    /// At any vertices.
    pub general: Vec<Clause>,
    /// Each as soon as its vertices exist.
    pub instances: Vec<Instance>,
    /// Facts with these predicates may be split by their rules.
    pub open: Vec<Pred>,
    /// A fact that is split before all else, so that its witnesses have the next numbers.
    pub first: Option<Literal>,
    /// What is assumed is opened before any clause is tried, as far as that does not branch. It pays if all will be needed.
    pub is_eager: bool,
    /// Clauses without a name. They serve a caller that wants an answer and no hints.
    pub supposed: Vec<Vec<Literal>>,
}

pub(super) enum Outcome {
    /// The places of the facts and of the supposed clauses that the refutation uses, maybe repeated.
    Closed { facts: Vec<usize>, supposed: Vec<usize> },
    /// The positive literals of a branch that stays open.
    Open(Vec<Literal>),
}

impl Certifier<'_> {
    /// The hints that refute `facts` on this many vertices, if there are any.
    pub fn refute(&mut self, facts: &[Literal], vertices: Vertex, means: &Means) -> Result<Option<Vec<Hint>>, Stop> {
        self.tableau.start(&self.script, facts, true, vertices, means);
        Ok(self.tableau.search(&self.script, means, self.effort)?.map(|closing| self.tableau.hints(closing)))
    }

    /// The hints of a lemma with these literals.
    pub fn hints_for(&mut self, literals: &[Literal], means: &Means) -> Result<Option<Vec<Hint>>, Stop> {
        self.tableau.start(&self.script, literals, false, width(literals), means);
        Ok(self.tableau.search(&self.script, means, self.effort)?.map(|closing| self.tableau.hints(closing)))
    }

    /// As [`Self::refute`], for a caller that wants no hints.
    pub fn settle(&mut self, facts: &[Literal], vertices: Vertex, means: &Means) -> Result<Outcome, Stop> {
        self.tableau.start(&self.script, facts, true, vertices, means);
        self.tableau.search(&self.script, means, self.effort).map(|closing| self.tableau.outcome(closing))
    }
}
