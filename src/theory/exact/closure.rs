//! The closure of a system of hypotheses `t <= a`: for each variable, a term σ(a) for the least relation above `a` that
//! satisfies them all.
//!
//! Every unfolding equals `a` wherever the hypotheses hold, so substituting it is sound at any stage. It is exact once
//! σ(t) <= σ(a) is valid for each hypothesis, because then σ turns any structure into one that satisfies them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::effort::{Counter, Effort, Stop};
use crate::inclusion::fast;
use crate::term::{Guard, Inclusion, Letter, Node, Term, Terms, Var};

/// `term <= variable`, with `term` normal and no union.
#[derive(Clone)]
pub(in crate::theory) struct Bound {
    pub term: Term,
    pub variable: Var,
    pub text: Arc<str>,
}

/// Unfolding ends when a term has grown by this many nodes and this factor since the first pass.
const MAX_GROWTH: (u64, u64) = (2000, 8);

/// How many unions of one hypothesis are multiplied out. Any number is sound, and all of `(1 + a)^n` would take cubic time.
const MAX_EXPANSIONS: usize = 4;

#[derive(Clone, Default)]
pub(in crate::theory) struct Closure {
    pub images: BTreeMap<Var, Term>,
    /// A hypothesis that the images are not known to satisfy.
    pub unmet: Option<Arc<str>>,
}

/// The hypotheses on one variable `a`, by shape.
#[derive(Default)]
struct Rules {
    /// `t <= a`
    plain: Vec<Term>,
    /// `u a <= a`
    before: Vec<Term>,
    /// `a v <= a`
    after: Vec<Term>,
    is_transitive: bool,
    is_symmetric: bool,
}

impl Rules {
    fn add(&mut self, term: Term, variable: Var, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        let own = terms.variable(variable);
        let mut pending = vec![(term, 0)];
        while let Some((term, expansions)) = pending.pop() {
            let mut factors = terms.factors(term, effort)?;
            // A union at either end that hides the variable, as in `(a + b) (a + c)`, is multiplied out.
            let hides = |&end: &usize| factors.get(end).is_some_and(|&t| t != own && terms.summands(t).contains(&own));
            if let Some(end) = [0, factors.len().saturating_sub(1)].into_iter().find(hides)
                && expansions < MAX_EXPANSIONS
            {
                for summand in terms.summands(factors[end]) {
                    factors[end] = summand;
                    let product = terms.product(&factors);
                    pending.push((terms.normalise(product, effort)?, expansions + 1));
                }
                continue;
            }
            match factors[..] {
                [only] if only == own => {}
                [only] if terms.node(only) == Node::Letter(Letter::forwards(variable).converse()) => {
                    self.is_symmetric = true
                }
                [only] if terms.node(only) == Node::Plus(own) => self.is_transitive = true,
                [first, last] if [first, last] == [own; 2] => self.is_transitive = true,
                [ref rest @ .., last] if last == own => self.before.push(terms.product(rest)),
                [first, ref rest @ ..] if first == own => self.after.push(terms.product(rest)),
                _ => self.plain.push(term),
            }
        }
        Ok(())
    }

    /// `(u* (a + t) v*)^+`, each part only if asked for, with `images` substituted in `u`, `t` and `v`.
    fn unfold(&self, variable: Var, images: &BTreeMap<Var, Term>, terms: &mut Terms) -> Term {
        let [mut core, mut before, mut after] = [&self.plain, &self.before, &self.after].map(|parts| {
            let sum = terms.sum(parts.iter().copied());
            terms.substitute(sum, images)
        });
        let own = terms.variable(variable);
        core = terms.union(own, core);
        if self.is_symmetric {
            [core, before, after] = [(core, core), (before, after), (after, before)].map(|(term, mirror)| {
                let mirror = terms.converse(mirror);
                terms.union(term, mirror)
            });
        }
        let [before, after] = [before, after].map(|term| terms.star(term));
        let front = terms.compose(before, core);
        let once = terms.compose(front, after);
        if self.is_transitive { terms.plus(once) } else { once }
    }
}

/// Each variable's rules, with the bounds that they came from.
type Systems<'a> = BTreeMap<Var, (Rules, Vec<&'a Bound>)>;

fn systems<'a>(bounds: &'a [Bound], terms: &mut Terms, effort: &Effort) -> Result<Systems<'a>, Stop> {
    let mut systems = Systems::new();
    for bound in bounds {
        assert!(terms.is_regular(bound.term), "only a monotone hypothesis has a closure");
        let (rules, own_bounds) = systems.entry(bound.variable).or_default();
        rules.add(bound.term, bound.variable, terms, effort)?;
        own_bounds.push(bound);
    }
    Ok(systems)
}

impl Closure {
    /// Nearly every closure that settles at all does so within this many passes after the first.
    pub const BRIEF_PASSES: usize = 1;

    /// Some closures, such as that of `b a c <= a`, are not regular.
    pub const MAX_PASSES: usize = 6;

    /// The images after this many passes, with no attempt to prove them closed.
    pub fn unfolded(
        bounds: &[Bound],
        passes: usize,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<BTreeMap<Var, Term>, Stop> {
        let systems = systems(bounds, terms, effort)?;
        let (order, mut images) = (dependencies_first(&systems, terms), BTreeMap::new());
        for &variable in order.iter().cycle().take(passes * order.len()) {
            let count = terms.count();
            images.insert(variable, systems[&variable].0.unfold(variable, &images, terms));
            effort.spend(1000 + 50 * (terms.count() - count))?;
        }
        Ok(images)
    }

    pub fn new(bounds: &[Bound], passes: usize, terms: &mut Terms, effort: &Effort) -> Result<Self, Stop> {
        let systems = systems(bounds, terms, effort)?;
        let order = dependencies_first(&systems, terms);
        let mut closure = Self::default();
        let mut size_limits = BTreeMap::new();
        for pass in 0..=passes {
            effort.count(Counter::ClosureRounds, 1);
            let mut has_changed = false;
            closure.unmet = None;
            for &variable in &order {
                let (rules, own_bounds) = &systems[&variable];
                let count = terms.count();
                let next = rules.unfold(variable, &closure.images, terms);
                effort.spend(100 + 50 * (terms.count() - count))?;
                let limit = *size_limits
                    .entry(variable)
                    .or_insert(terms.size(next).saturating_mul(MAX_GROWTH.1).saturating_add(MAX_GROWTH.0));
                // An image that is its own unfolding satisfies its hypotheses by construction.
                if pass > 0 {
                    let unmet = if closure.images[&variable] == next {
                        None
                    } else {
                        closure.first_unmet(own_bounds, terms, effort)?
                    };
                    let Some(text) = unmet else { continue };
                    closure.unmet.get_or_insert(text);
                }
                if pass < passes && terms.size(next) <= limit {
                    closure.images.insert(variable, next);
                    has_changed = true;
                }
            }
            if !has_changed {
                break;
            }
        }
        Ok(closure)
    }

    pub fn apply(&self, term: Term, terms: &mut Terms) -> Term {
        terms.substitute(term, &self.images)
    }

    fn first_unmet(&self, bounds: &[&Bound], terms: &mut Terms, effort: &Effort) -> Result<Option<Arc<str>>, Stop> {
        for bound in bounds {
            let inclusion = Inclusion { small: self.apply(bound.term, terms), large: self.images[&bound.variable] };
            if !fast::proves(terms, inclusion, Guard::TRUE, effort)? {
                return Ok(Some(bound.text.clone()));
            }
        }
        Ok(None)
    }
}

/// A post-order of "is defined through". In a cycle the transitive variables come first: their `^+` absorbs most of what
/// the others would add, so the images stay small.
fn dependencies_first(systems: &Systems, terms: &Terms) -> Vec<Var> {
    let mut pending: Vec<_> = systems.keys().map(|&variable| (variable, false)).collect();
    pending.sort_by_key(|(variable, _)| !systems[variable].0.is_transitive);
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    while let Some((variable, is_done)) = pending.pop() {
        if is_done {
            order.push(variable);
        } else if let Some((_, bounds)) = systems.get(&variable).filter(|_| seen.insert(variable)) {
            pending.push((variable, true));
            pending.extend(bounds.iter().flat_map(|bound| terms.variables(bound.term)).map(|other| (other, false)));
        }
    }
    order
}
