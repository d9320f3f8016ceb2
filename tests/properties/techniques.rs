//! No optimisation changes a verdict.

use std::mem::discriminant;

use crate::harness::{Fault, Unknowns, evident_fault, fail, seeded_rng};
use crate::support::binary::{Answer, answers, techniques};
use crate::support::term::Statement;
use crate::{fragments, hypotheses};

/// On either side. The plain search tries every value of every loop at every vertex.
const MAX_LOOPS: usize = 4;

fn faults(statements: &[Statement], usual: &[Answer], options: &[&str]) -> Vec<Option<Fault>> {
    let judge = |((statement, usual), answer): ((&Statement, &Answer), Answer)| {
        evident_fault(statement, &answer, Unknowns::Forbidden)
            .or_else(|| (discriminant(&answer) != discriminant(usual)).then_some(Fault::Disagreement))
    };
    statements.iter().zip(usual).zip(answers(statements, options)).map(judge).collect()
}

fn assert_same_verdicts(settings: impl IntoIterator<Item = Vec<String>>) {
    let mut statements = [fragments::of_each(40), hypotheses::of_exact_forms(40)].concat();
    statements.retain(|Statement { claim, .. }| claim.left.loops().max(claim.right.loops()) <= MAX_LOOPS);
    let usual = answers(&statements, &[]);
    for disabled in settings {
        let options: Vec<_> = disabled.iter().flat_map(|name| ["--disable", name]).collect();
        for (statement, found) in statements.iter().zip(faults(&statements, &usual, &options)) {
            if let Some(found) = found {
                fail(statement, found, &options, |batch| faults(batch, &answers(batch, &[]), &options));
            }
        }
    }
}

#[test]
fn each_switched_off_alone() {
    assert_same_verdicts(techniques().into_iter().map(|name| vec![name]));
}

#[test]
fn random_subsets_switched_off() {
    let (names, mut rng) = (techniques(), seeded_rng());
    assert_same_verdicts((0..5).map(|_| names.iter().filter(|_| rng.bool()).cloned().collect()));
}

#[test]
fn all_switched_off() {
    assert_same_verdicts([techniques()]);
}
