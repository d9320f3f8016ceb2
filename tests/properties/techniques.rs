//! No optimisation changes a verdict. Without the exact engine, one may become `unknown`.

use crate::harness::{Unknowns, assert_agreement, seeded_rng};
use crate::support::binary::{answers, techniques};
use crate::support::term::{Statement, Term};
use crate::{fragments, hypotheses, intersection};

/// Loops and intersections, on either side. The plain search tries every value of every loop at every vertex.
const MAX_LOOPS: usize = 4;

const EXACT_ENGINE: &str = "exact-engine";

/// The incomplete methods are slow, so they get only one statement in so many.
const INCOMPLETE_SHARE: usize = 12;

fn assert_same_verdicts(settings: impl IntoIterator<Item = Vec<String>>) {
    let mut statements =
        [fragments::of_each(40), intersection::of_each(15), hypotheses::of_exact_forms(40), hypotheses::with_meets(20)]
            .concat();
    let is_small = |side: &Term| side.loops() + side.meets() <= MAX_LOOPS;
    statements.retain(|Statement { claim, .. }| is_small(&claim.left) && is_small(&claim.right));
    let few: Vec<_> = statements.iter().step_by(INCOMPLETE_SHARE).cloned().collect();
    let [usual, usual_of_few] = [&statements, &few].map(|statements| answers(statements, &[]));
    for disabled in settings {
        let options: Vec<_> = disabled.iter().flat_map(|name| ["--disable", name]).collect();
        if options.contains(&EXACT_ENGINE) {
            assert_agreement(&few, (&usual_of_few, &[]), Unknowns::Allowed, &options);
        } else {
            assert_agreement(&statements, (&usual, &[]), Unknowns::Forbidden, &options);
        }
    }
}

fn optimisations() -> Vec<String> {
    techniques().into_iter().filter(|name| name != EXACT_ENGINE).collect()
}

#[test]
fn each_switched_off_alone() {
    assert_same_verdicts(techniques().into_iter().map(|name| vec![name]));
}

#[test]
fn random_subsets_switched_off() {
    let mut rng = seeded_rng();
    let pools = [optimisations(), techniques()];
    let subset = |round: usize| pools[round / 5].iter().filter(|_| rng.bool()).cloned().collect();
    assert_same_verdicts((0..8).map(subset));
}

#[test]
fn all_switched_off() {
    assert_same_verdicts([optimisations(), techniques()]);
}
