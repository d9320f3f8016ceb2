//! Hypotheses, removed by changing the two sides of the claim.
//!
//! - `r <= 0` adds `⊤ r ⊤` to the larger side: that term is everything where the hypothesis fails, and nothing elsewhere.
//! - `t <= a` replaces `a` by its closure on the larger side.
//! - `[P] a = [P]` and `a [Q] = [Q]` replace `a` by `[P | Q] + [!P] a [!Q]` on both sides.
//!
//! Each change is the identity wherever the hypotheses hold, so `valid` is always right. A counter-model of the changed
//! claim is completed with the edges that the replacements stand for, and counts only if it then satisfies them all.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use super::closure::Closure;
use super::forms::Forms;
use super::typing::Typing;
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::term::{Assumptions, Claim, Guard, Hypothesis, Inclusion, Problem, Term, Terms, Var};
use crate::theory::lowering::Lowering;

/// How much is spent on hypotheses that may turn out not to be exact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Patience {
    /// A few passes for a closure, and nothing once some hypothesis has no exact form.
    Brief,
    Full,
}

#[derive(Clone, Default)]
pub(crate) struct Theory {
    /// The first of `hypotheses` are these.
    pub(super) assumed: Option<Arc<Assumptions>>,
    pub(super) hypotheses: Vec<Hypothesis>,
    pub lowering: Lowering,
    /// Shared by the claims with these very hypotheses, once one of them has found out.
    pub has_no_model: Rc<Cell<Option<bool>>>,
    /// More patience would remove more of the hypotheses.
    is_unfinished: bool,
    pub(super) forms: Forms,
    pub(super) closure: Closure,
    pub(super) pinned: BTreeMap<Var, Term>,
    typing: Typing,
    /// Each `r`, closed.
    emptiness: Vec<Term>,
    /// Those that `typing` does not rule out.
    untyped_emptiness: Vec<Term>,
}

impl Theory {
    pub fn is_empty(&self) -> bool {
        self.hypotheses.is_empty()
    }

    pub fn is_finished(&self) -> bool {
        !self.is_unfinished
    }

    /// The hypotheses as they were written.
    pub fn inclusions(&self) -> impl Iterator<Item = Inclusion> {
        self.hypotheses.iter().flat_map(|hypothesis| hypothesis.claim.inclusions()).map(|(_, inclusion)| inclusion)
    }

    /// The problem that [`prepare`] made this theory, `terms` and `claim` from.
    pub fn problem(&self, terms: Terms, claim: Claim) -> Problem {
        let shared = self.assumed.as_ref().map_or(0, |assumed| assumed.hypotheses.len());
        Problem { terms, assumed: self.assumed.clone(), hypotheses: self.hypotheses[shared..].to_vec(), claim }
    }

    /// Redoes only the parts that the new hypotheses touch.
    pub(super) fn extend(
        &mut self,
        hypotheses: Vec<Hypothesis>,
        patience: Patience,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<(), Stop> {
        if hypotheses.is_empty() {
            return Ok(());
        }
        let (bounds, pins) = (self.forms.bounds.len(), self.forms.pins.len());
        for hypothesis in &hypotheses {
            self.forms.add(hypothesis, &mut self.lowering, terms, effort)?;
        }
        self.hypotheses.extend(hypotheses);
        self.has_no_model = Rc::default();
        if patience == Patience::Brief && (self.is_unfinished || !self.forms.inexact.is_empty()) {
            self.is_unfinished = true;
            return Ok(());
        }
        if self.forms.bounds.len() > bounds {
            let passes = if patience == Patience::Brief { Closure::BRIEF_PASSES } else { Closure::MAX_PASSES };
            self.closure = Closure::new(&self.forms.bounds, passes, terms, effort)?;
            self.is_unfinished = patience == Patience::Brief && self.closure.unmet.is_some();
        }
        for (&variable, pin) in &self.forms.pins {
            let (edge, either) = (terms.variable(variable), terms.guards.or(pin.from, pin.to));
            let (stays, moves) = (terms.guard(either), terms.guarded(!pin.from, edge, !pin.to));
            self.pinned.insert(variable, terms.union(stays, moves));
        }
        if effort.uses(Technique::Typing) {
            self.typing =
                Typing::new(&self.forms.empty, |variable| !self.pinned.contains_key(&variable), terms, effort)?;
        }
        // Otherwise the old terms stay as they are, since typing has only grown stronger.
        if self.forms.bounds.len() > bounds || self.forms.pins.len() > pins {
            self.emptiness.clear();
            self.untyped_emptiness.clear();
        }
        for &term in &self.forms.empty[self.emptiness.len()..] {
            effort.spend(100)?;
            let closed = self.closure.apply(term, terms);
            self.emptiness.push(closed);
            if self.typing.rules_out(closed, terms, effort)? {
                effort.count(Counter::TypedHypotheses, 1);
            } else {
                self.untyped_emptiness.push(closed);
            }
        }
        Ok(())
    }

    /// An inclusion that is valid only if this one follows from the hypotheses, and exactly then if none is inexact.
    pub fn remove(&self, inclusion: Inclusion, terms: &mut Terms) -> Inclusion {
        self.rewrite(inclusion, &self.emptiness, terms)
    }

    /// The hypotheses as subterms of the larger side that [`Self::remove_by_typing`] gives.
    pub fn untyped_emptiness(&self, terms: &mut Terms) -> Vec<Term> {
        self.untyped_emptiness.iter().map(|&term| self.pin(term, terms)).collect()
    }

    /// The same question as [`Self::remove`] gives, asked of the structures whose vertices all satisfy the guard.
    pub fn remove_by_typing(&self, inclusion: Inclusion, terms: &mut Terms) -> (Inclusion, Guard) {
        let typed = Inclusion { small: self.typing.apply(inclusion.small, terms), ..inclusion };
        (self.rewrite(typed, &self.untyped_emptiness, terms), self.typing.invariant)
    }

    fn rewrite(&self, inclusion: Inclusion, emptiness: &[Term], terms: &mut Terms) -> Inclusion {
        let closed = self.closure.apply(inclusion.large, terms);
        let large = terms.or_anywhere(closed, emptiness);
        Inclusion { small: self.pin(inclusion.small, terms), large: self.pin(large, terms) }
    }

    fn pin(&self, term: Term, terms: &mut Terms) -> Term {
        terms.substitute(term, &self.pinned)
    }

    /// A hypothesis that is not removed exactly, if there is one.
    pub fn inexact(&self, terms: &Terms) -> Option<Arc<str>> {
        let bounds = self.forms.bounds.iter().filter(|_| !self.forms.pins.is_empty());
        let bounded = bounds.flat_map(|bound| terms.variables(bound.term).chain([bound.variable]));
        let mut clashes = bounded.filter_map(|variable| self.forms.pins.get(&variable)).map(|pin| &pin.text);
        self.forms.inexact.first().or(self.closure.unmet.as_ref()).or_else(|| clashes.next()).cloned()
    }

    /// Whether all hypotheses are removed exactly, or may be once the theory is finished.
    pub fn may_be_exact(&self, terms: &Terms) -> bool {
        if self.is_unfinished { self.forms.inexact.is_empty() } else { self.inexact(terms).is_none() }
    }
}
