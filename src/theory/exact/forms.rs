//! Sorts hypotheses into the forms that can be removed exactly.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::closure::Bound;
use crate::effort::{Effort, Stop};
use crate::inclusion::fast;
use crate::term::{Claim, Comparison, Features, Guard, Hypothesis, Inclusion, Node, Term, Terms, Var};
use crate::theory::lowering::Lowering;

/// `[from] a = [from]` and `a [to] = [to]`: at these vertices, `a` does nothing.
#[derive(Clone)]
pub(super) struct Pin {
    pub from: Guard,
    pub to: Guard,
    pub text: Arc<str>,
}

#[derive(Clone, Default)]
pub(super) struct Forms {
    /// Normal terms that must be empty, none a union.
    pub empty: Vec<Term>,
    pub bounds: Vec<Bound>,
    pub pins: BTreeMap<Var, Pin>,
    /// The hypotheses of which some part has none of these forms.
    pub inexact: Vec<Arc<str>>,
}

/// `[before] middle [after]`. A guard alone is its `before`.
pub(crate) struct Guarded {
    pub before: Guard,
    pub middle: Term,
    pub after: Guard,
}

impl Guarded {
    /// Of a normal term.
    pub fn of(term: Term, terms: &mut Terms, effort: &Effort) -> Result<Self, Stop> {
        let factors = terms.factors(term, effort)?;
        let guard_of = |end: Option<&Term>| end.and_then(|&factor| terms.as_guard(factor));
        let before = guard_of(factors.first());
        let rest = &factors[usize::from(before.is_some())..];
        let after = guard_of(rest.last());
        let middle = terms.product(&rest[..rest.len() - usize::from(after.is_some())]);
        Ok(Self { before: before.unwrap_or(Guard::TRUE), middle, after: after.unwrap_or(Guard::TRUE) })
    }
}

impl Forms {
    pub fn add(
        &mut self,
        hypothesis: &Hypothesis,
        lowering: &mut Lowering,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<(), Stop> {
        let Claim { left, comparison, right } = hypothesis.claim;
        if (terms.features(left) | terms.features(right))
            .has(Features::MEET | Features::DIFFERENCE | Features::NONLINEAR)
        {
            return self.add_lowered(hypothesis, lowering, terms, effort);
        }
        let (left, right) = (terms.normalise(left, effort)?, terms.normalise(right, effort)?);
        if comparison == Comparison::Equal {
            for (side, other) in [(left, right), (right, left)] {
                if self.add_pin(side, other, &hypothesis.text, terms, effort)? {
                    return Ok(());
                }
            }
        }
        let mut is_exact = true;
        for (_, inclusion) in (Claim { left, comparison, right }).inclusions() {
            is_exact &= self.add_inclusion(inclusion, &hypothesis.text, terms, effort)?;
        }
        self.inexact.extend((!is_exact).then(|| hypothesis.text.clone()));
        Ok(())
    }

    /// What is still not regular after lowering goes no further: all else here assumes monotone terms.
    fn add_lowered(
        &mut self,
        hypothesis: &Hypothesis,
        lowering: &mut Lowering,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<(), Stop> {
        let mut is_exact = true;
        for (_, inclusion) in hypothesis.claim.inclusions() {
            for Inclusion { small, large } in lowering.parts(inclusion, terms, effort)? {
                is_exact &= terms.is_regular(small) && terms.is_regular(large) && {
                    let normal =
                        Inclusion { small: terms.normalise(small, effort)?, large: terms.normalise(large, effort)? };
                    self.add_inclusion(normal, &hypothesis.text, terms, effort)?
                };
            }
        }
        self.inexact.extend((!is_exact).then(|| hypothesis.text.clone()));
        Ok(())
    }

    fn add_pin(
        &mut self,
        side: Term,
        other: Term,
        text: &Arc<str>,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<bool, Stop> {
        let Some(guard) = terms.as_guard(other).filter(|&guard| guard != Guard::FALSE) else { return Ok(false) };
        let Guarded { before, middle, after } = Guarded::of(side, terms, effort)?;
        let Node::Letter(letter) = terms.node(middle) else { return Ok(false) };
        let is_source = after == Guard::TRUE;
        let (written, absent) = if is_source { (before, after) } else { (after, before) };
        let written = terms.guard(written);
        let mut is_below = |small, large| fast::proves(terms, Inclusion { small, large }, Guard::TRUE, effort);
        if absent != Guard::TRUE || !is_below(written, other)? || !is_below(other, written)? {
            return Ok(false);
        }
        let pin =
            self.pins.entry(letter.var()).or_insert(Pin { from: Guard::FALSE, to: Guard::FALSE, text: text.clone() });
        let end = if is_source != letter.is_backwards() { &mut pin.from } else { &mut pin.to };
        *end = terms.guards.or(*end, guard);
        Ok(true)
    }

    /// `small <= [P] t [Q]` says three things: `[!P] small` is empty, `small [!Q]` is empty, and `small <= t`.
    /// False if the last has no exact form.
    fn add_inclusion(
        &mut self,
        inclusion: Inclusion,
        text: &Arc<str>,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<bool, Stop> {
        let summands = terms.summands(inclusion.small);
        if inclusion.large == Term::ZERO {
            self.empty.extend(summands);
            return Ok(true);
        }
        let large = Guarded::of(inclusion.large, terms, effort)?;
        let allowed = terms.summands(large.middle);
        let mut is_exact = true;
        for small in summands {
            for (before, after) in [(!large.before, Guard::TRUE), (Guard::TRUE, !large.after)] {
                let outside = terms.guarded(before, small, after);
                let outside = terms.normalise(outside, effort)?;
                self.empty.extend((outside != Term::ZERO).then_some(outside));
            }
            let middle = Guarded::of(small, terms, effort)?.middle;
            if large.middle == Term::TOP || terms.summands(middle).iter().all(|term| allowed.contains(term)) {
                continue;
            }
            if let Node::Letter(letter) = terms.node(large.middle) {
                let term = if letter.is_backwards() { terms.converse(small) } else { small };
                self.bounds.push(Bound {
                    term: terms.normalise(term, effort)?,
                    variable: letter.var(),
                    text: text.clone(),
                });
            } else {
                is_exact &= fast::proves(terms, Inclusion { small, large: large.middle }, Guard::TRUE, effort)?;
            }
        }
        Ok(is_exact)
    }
}
