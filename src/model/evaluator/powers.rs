//! Finds the powers of terms that contain `1`. Such a power is a star that ends after so many rounds, and each round
//! need only go on from the vertices that are new.

use rustc_hash::FxHashMap;

use crate::term::{Features, Node, Term, Terms};

/// Lower powers are no quicker that way.
const MIN_EXPONENT: u64 = 8;

/// Each such power under `root`, with its base and its exponent, which saturates.
pub(super) fn reflexive_powers(terms: &Terms, root: Term) -> impl Iterator<Item = (Term, (Term, u64))> {
    // Every term that plainly contains `1`, if need be as its own first power.
    let mut powers = FxHashMap::<Term, (Term, u64)>::default();
    for term in terms.subterms(root).into_iter().filter(|&term| !terms.features(term).has(Features::OPEN)) {
        let of = |operand| powers.get(&operand).copied();
        let power = match terms.node(term) {
            Node::Compose(t, s) => {
                of(t).zip(of(s)).map(
                    |((base, first), (other, second))| {
                        if base == other { (base, first.saturating_add(second)) } else { (term, 1) }
                    },
                )
            }
            Node::Union(t, s) => of(t).or(of(s)).map(|_| (term, 1)),
            node => (term == Term::ONE || matches!(node, Node::Star(_))).then_some((term, 1)),
        };
        powers.extend(power.map(|power| (term, power)));
    }
    powers.into_iter().filter(|&(_, (_, exponent))| exponent >= MIN_EXPONENT)
}
