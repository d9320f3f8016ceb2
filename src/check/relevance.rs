//! Emptiness hypotheses on demand.
//!
//! Each one that the right side tracks can double the search, even if the claim has nothing to do with it. So when the
//! search with all of them is slow, it is tried with none, and each counter-model brings in those that it breaks.

use super::fast;
use super::theory::Theory;
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::model::{Evaluator, Witness};
use crate::term::{Inclusion, Term, Terms};

/// The work for a first search with all hypotheses, and for the rounds with some. After both, the first runs to its end.
const FIRST_WORK: u64 = 20_000_000;
const ROUNDS_WORK: u64 = 200_000_000;

/// With fewer hypotheses, there is little to leave out.
const MIN_HYPOTHESES: usize = 4;

/// The fast engine's counter-model of `inclusion` with the theory removed, and the smaller side that it is a model of.
pub(super) fn refute(
    theory: &Theory,
    inclusion: Inclusion,
    terms: &mut Terms,
    effort: &Effort,
) -> Result<Option<(Witness, Term)>, Stop> {
    let all = theory.untyped_emptiness();
    let search = |some: &[Term], terms: &mut Terms| {
        let (typed, invariant) = theory.remove_by_typing(inclusion, some, terms);
        Ok(fast::refute(terms, typed, invariant, effort)?.map(|witness| (witness, typed.small)))
    };
    if all.len() >= MIN_HYPOTHESES && effort.uses(Technique::LazyHypotheses) {
        if effort.uses(Technique::ShortSearch)
            && let Some(answer) = effort.trial(FIRST_WORK, || search(all, terms))?
        {
            return Ok(answer);
        }
        let rounds = || {
            let mut unused: Vec<_> = all.iter().map(|&term| (term, theory.pin(term, terms))).collect();
            let mut used = Vec::new();
            loop {
                effort.count(Counter::HypothesisRounds, 1);
                let Some((witness, small)) = search(&used, terms)? else { return Ok(None) };
                let before = used.len();
                effort.scoped(|| {
                    let mut evaluator = Evaluator::new(terms, &witness.structure, effort);
                    for index in (0..unused.len()).rev() {
                        if evaluator.violation(Inclusion { small: unused[index].1, large: Term::ZERO })?.is_some() {
                            used.push(unused.swap_remove(index).0);
                        }
                    }
                    Ok::<_, Stop>(())
                })?;
                if used.len() == before {
                    return Ok(Some((witness, small)));
                }
            }
        };
        if let Some(answer) = effort.trial(ROUNDS_WORK, rounds)? {
            return Ok(answer);
        }
    }
    search(all, terms)
}
