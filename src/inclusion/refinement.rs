//! The costly parts of the larger side, on demand.
//!
//! Each loop, intersection and emptiness hypothesis that the search tracks can double it, even if the verdict has
//! nothing to do with it. So a slow search is tried again with all of them replaced by `0`. That only shrinks the
//! larger side, so `valid` stays true, and a counter-model that the whole side accepts shows which parts to bring back.
//!
//! Before that, intersections are simplified, and `t <= (s & u) + r` is split into `t <= s + r` and `t <= u + r`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fast;
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::model::{Evaluator, Witness};
use crate::term::{Features, Guard, Inclusion, Node, Term, Terms};

/// The work for the first search with all parts: so much, and so much times the square of the claim's size. A search
/// that needs more is probably exponential.
const FIRST_WORK: (u64, u64) = (4_000_000, 20);

/// The work for the rounds with some parts. After them, the search with all runs to its end.
const ROUNDS_WORK: u64 = 200_000_000;

/// With fewer parts, there is little to leave out.
const MIN_PARTS: usize = 3;

/// An intersection of more operands is tried whole before it is split, since each part repeats the smaller side's work.
const FEW_CONJUNCTS: usize = 4;

/// Like [`fast::refute`]. `hypotheses` are subterms of the larger side.
pub(crate) fn refute(
    terms: &mut Terms,
    inclusion: Inclusion,
    invariant: Guard,
    hypotheses: Vec<Term>,
    effort: &Effort,
) -> Result<Option<Witness>, Stop> {
    if !(terms.features(inclusion.small) | terms.features(inclusion.large)).has(Features::MEET) {
        return by_parts(terms, inclusion, invariant, hypotheses, effort);
    }
    let mut simplified = FxHashMap::default();
    let mut ask = |terms: &mut Terms, large: Term| {
        let (mut sides, mut hypotheses) = ([inclusion.small, large], hypotheses.clone());
        for term in sides.iter_mut().chain(&mut hypotheses).filter(|_| effort.uses(Technique::MeetLaws)) {
            *term = terms.simplify_meets(*term, &mut simplified, effort)?;
        }
        by_parts(terms, Inclusion { small: sides[0], large: sides[1] }, invariant, hypotheses, effort)
    };
    let Some((mut conjuncts, others)) =
        only_meet(terms, inclusion.large).filter(|_| effort.uses(Technique::MeetSplitting))
    else {
        return ask(terms, inclusion.large);
    };
    let given: FxHashSet<_> = terms.conjuncts(inclusion.small).into_iter().collect();
    conjuncts.retain(|conjunct| !given.contains(conjunct));
    if conjuncts.len() > FEW_CONJUNCTS
        && let Some(answer) = effort.trial(first_work(terms, inclusion), || ask(terms, inclusion.large))?
    {
        return Ok(answer);
    }
    for conjunct in conjuncts {
        effort.count(Counter::MeetSplits, 1);
        let large = terms.union(conjunct, others);
        if let Some(witness) = ask(terms, large)? {
            return Ok(Some(witness));
        }
    }
    Ok(None)
}

/// If exactly one summand is an intersection: its operands, and the sum of the others.
fn only_meet(terms: &mut Terms, large: Term) -> Option<(Vec<Term>, Term)> {
    let (meets, others): (Vec<_>, Vec<_>) =
        terms.summands(large).into_iter().partition(|&term| matches!(terms.node(term), Node::Meet(..)));
    let &[meet] = &meets[..] else { return None };
    Some((terms.conjuncts(meet), terms.sum(others)))
}

fn first_work(terms: &Terms, inclusion: Inclusion) -> u64 {
    let size = terms.size(inclusion.small).saturating_add(terms.size(inclusion.large));
    size.saturating_pow(2).saturating_mul(FIRST_WORK.1).saturating_add(FIRST_WORK.0)
}

fn by_parts(
    terms: &mut Terms,
    inclusion: Inclusion,
    invariant: Guard,
    mut parts: Vec<Term>,
    effort: &Effort,
) -> Result<Option<Witness>, Stop> {
    if terms.width(inclusion.large) > 1 {
        let is_costly = |&term: &Term| matches!(terms.node(term), Node::Loop(_) | Node::Meet(..));
        parts.extend(terms.subterms(inclusion.large).into_iter().filter(is_costly));
    }
    if effort.uses(Technique::Refinement) && parts.len() >= MIN_PARTS {
        let work = first_work(terms, inclusion);
        if effort.uses(Technique::ShortSearch)
            && let Some(answer) = effort.trial(work, || fast::refute(terms, inclusion, invariant, effort))?
        {
            return Ok(answer);
        }
        if let Some(answer) = effort.trial(ROUNDS_WORK, || rounds(terms, inclusion, invariant, parts, effort))? {
            return Ok(answer);
        }
    }
    fast::refute(terms, inclusion, invariant, effort)
}

fn rounds(
    terms: &mut Terms,
    inclusion: Inclusion,
    invariant: Guard,
    mut omitted: Vec<Term>,
    effort: &Effort,
) -> Result<Option<Witness>, Stop> {
    // Large parts are the first to be offered for leaving out again.
    omitted.sort_by_key(|&part| std::cmp::Reverse(terms.size(part)));
    loop {
        effort.count(Counter::RefinementRounds, 1);
        let large = without(inclusion.large, &omitted, terms, effort)?;
        let Some(witness) = fast::refute(terms, Inclusion { large, ..inclusion }, invariant, effort)? else {
            return Ok(None);
        };
        let mut accepts_without = |omitted: &[Term]| {
            let large = without(inclusion.large, omitted, terms, effort)?;
            effort.scoped(|| {
                Evaluator::new(terms, &witness.structure, effort).holds(large, witness.source, witness.target)
            })
        };
        if !accepts_without(&[])? {
            return Ok(Some(witness));
        }
        // By halving, a maximal set of parts that the witness is accepted without.
        let (mut unneeded, mut groups) = (Vec::new(), vec![&omitted[..]]);
        while let Some(group) = groups.pop() {
            unneeded.extend(group);
            if !accepts_without(&unneeded)? {
                unneeded.truncate(unneeded.len() - group.len());
                let (first, second) = group.split_at(group.len() / 2);
                groups.extend([second, first].into_iter().filter(|_| group.len() > 1));
            }
        }
        omitted = unneeded;
    }
}

fn without(term: Term, parts: &[Term], terms: &mut Terms, effort: &Effort) -> Result<Term, Stop> {
    let mut images: FxHashMap<_, _> = parts.iter().map(|&part| (part, Term::ZERO)).collect();
    let count = terms.count();
    let smaller = terms.rewrite(term, &mut images, Terms::build);
    effort.spend(20 * images.len())?;
    effort.reserve((terms.count() - count) * Terms::BYTES_PER_TERM)?;
    Ok(smaller)
}
