//! A hypothesis `x = t`, for a variable that `t` lacks, is a definition. Putting `t` for `x` shows its closures to the
//! engine and to induction.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Letter, Node, Term, Terms};

/// Each definition costs a pass over the problem.
pub(crate) const MAX_DEFINITIONS: usize = 200;

/// The first, as its two sides.
pub(crate) fn find(hypotheses: &[Inclusion], terms: &Terms) -> Option<(Letter, Term)> {
    let all: FxHashSet<_> = hypotheses.iter().copied().collect();
    hypotheses.iter().find_map(|&Inclusion { small, large }| {
        let Node::Letter(letter) = terms.node(small) else { return None };
        let is_equation = all.contains(&Inclusion { small: large, large: small });
        (is_equation && terms.variables(large).all(|other| other != letter.var())).then_some((letter, large))
    })
}

/// The definitions become trivial, so what follows from the new hypotheses follows from the old.
pub(super) fn substitute(
    hypotheses: &mut [Inclusion],
    goals: &mut [Inclusion],
    terms: &mut Terms,
    effort: &Effort,
) -> Result<(), Stop> {
    for _ in 0..MAX_DEFINITIONS {
        let Some((letter, value)) = find(hypotheses, terms) else { break };
        let images =
            BTreeMap::from([(letter.var(), if letter.is_backwards() { terms.converse(value) } else { value })]);
        for inclusion in hypotheses.iter_mut().chain(&mut *goals) {
            let count = terms.count();
            [inclusion.small, inclusion.large] =
                [inclusion.small, inclusion.large].map(|side| terms.substitute(side, &images));
            effort.spend(100 + 50 * (terms.count() - count))?;
        }
    }
    Ok(())
}
