//! Hypotheses, removed by changing the two sides of the claim.
//!
//! - `r <= 0` adds `⊤ r ⊤` to the larger side: that term is everything where the hypothesis fails, and nothing elsewhere.
//! - `t <= a` replaces `a` by its closure on the larger side.
//! - `[P] a = [P]` and `a [Q] = [Q]` replace `a` by `[P | Q] + [!P] a [!Q]` on both sides.
//!
//! Each change is the identity wherever the hypotheses hold, so `valid` is always right. A counter-model of the changed
//! claim is completed with the edges that the replacements stand for, and counts only if it then satisfies them all.

mod cache;
mod closure;
mod completion;
mod forms;
mod typing;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::effort::{Counter, Effort, Stop, Technique};
use crate::term::{Guard, Hypothesis, Inclusion, Term, Terms, Var};
pub(crate) use cache::prepare;
use closure::Closure;
use forms::Forms;
use typing::Typing;

#[derive(Clone, Default)]
pub(crate) struct Theory {
    hypotheses: Vec<Hypothesis>,
    forms: Forms,
    closure: Closure,
    pinned: BTreeMap<Var, Term>,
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

    /// Redoes only the parts that the new hypotheses touch.
    fn extend(&mut self, hypotheses: Vec<Hypothesis>, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        if hypotheses.is_empty() {
            return Ok(());
        }
        let (bounds, pins) = (self.forms.bounds.len(), self.forms.pins.len());
        for hypothesis in &hypotheses {
            self.forms.add(hypothesis, terms, effort)?;
        }
        self.hypotheses.extend(hypotheses);
        if self.forms.bounds.len() > bounds {
            self.closure = Closure::new(&self.forms.bounds, terms, effort)?;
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
        let forbidden = emptiness.iter().fold(Term::ZERO, |any, &term| terms.union(any, term));
        let mut large = self.closure.apply(inclusion.large, terms);
        if forbidden != Term::ZERO {
            let entered = terms.compose(Term::TOP, forbidden);
            let anywhere = terms.compose(entered, Term::TOP);
            large = terms.union(large, anywhere);
        }
        Inclusion { small: self.pin(inclusion.small, terms), large: self.pin(large, terms) }
    }

    fn pin(&self, term: Term, terms: &mut Terms) -> Term {
        terms.substitute(term, &self.pinned)
    }

    /// A hypothesis that is not removed exactly, if there is one.
    pub fn inexact(&self, terms: &Terms) -> Option<Arc<str>> {
        let bounded = self.forms.bounds.iter().flat_map(|bound| terms.variables(bound.term).chain([bound.variable]));
        let mut clashes = bounded.filter_map(|variable| self.forms.pins.get(&variable)).map(|pin| &pin.text);
        self.forms.inexact.first().or(self.closure.unmet.as_ref()).or_else(|| clashes.next()).cloned()
    }

    pub fn is_inexact(&self, text: &str) -> bool {
        self.forms.inexact.iter().any(|inexact| &**inexact == text)
    }
}
