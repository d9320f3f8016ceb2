//! A witness is made small, and confirmed by the direct evaluator, before anyone sees it.

use crate::effort::{Effort, Stop};
use crate::model::{Edge, Evaluator, Structure, Vertex, Witness};
use crate::term::{Inclusion, Term, Terms};

/// The work that shrinking one witness may take.
const SHRINK_WORK: u64 = 300_000;

/// A pair that is in the smaller side and not in the larger: `expected`, unless rewriting the claim has moved it.
pub(super) fn failing_pair(
    terms: &Terms,
    inclusion: Inclusion,
    expected: (Vertex, Vertex),
    structure: &Structure,
    effort: &Effort,
) -> Result<Option<(Vertex, Vertex)>, Stop> {
    effort.scoped(|| {
        let mut evaluator = Evaluator::new(terms, structure, effort);
        let mut contains = |term| evaluator.holds(term, expected.0, expected.1);
        if contains(inclusion.small)? && !contains(inclusion.large)? {
            Ok(Some(expected))
        } else {
            evaluator.violation(inclusion)
        }
    })
}

/// Drops the edges and vertices that `small` does not need. The larger side is monotone, so it cannot gain the pair.
pub(super) fn shrink(terms: &Terms, small: Term, witness: &mut Witness, effort: &Effort) -> Result<(), Stop> {
    if is_bare_path(witness) {
        return Ok(());
    }
    let keep_if_enough = |witness: &mut Witness, smaller: Witness| {
        effort.spend(20 + smaller.structure.edges.len())?;
        let holds = || Evaluator::new(terms, &smaller.structure, effort).holds(small, smaller.source, smaller.target);
        if effort.scoped(holds)? {
            *witness = smaller;
        }
        Ok(())
    };
    let shrinking = || {
        for edge in (0..witness.structure.edges.len()).rev() {
            let mut smaller = witness.clone();
            smaller.structure.edges.remove(edge);
            keep_if_enough(witness, smaller)?;
        }
        for vertex in (0..witness.structure.vertices).rev() {
            effort.spend(witness.structure.edges.len())?;
            if let Some(smaller) = without_isolated(witness, vertex) {
                keep_if_enough(witness, smaller)?;
            }
        }
        Ok(())
    };
    effort.trial(SHRINK_WORK, shrinking).map(drop)
}

/// The search goes shortest first, so a path from source to target with nothing else has nothing worth dropping.
fn is_bare_path(witness: &Witness) -> bool {
    let Structure { vertices, edges, .. } = &witness.structure;
    let is_step = |(edge, from): (&Edge, Vertex)| (edge.from, edge.to) == (from, from + 1);
    (witness.source, witness.target, edges.len()) == (0, vertices - 1, *vertices as usize - 1)
        && edges.iter().zip(0..).all(is_step)
}

fn without_isolated(witness: &Witness, gone: Vertex) -> Option<Witness> {
    let structure = &witness.structure;
    let ends = structure.edges.iter().flat_map(|edge| [&edge.from, &edge.to]);
    if ends.chain(&structure.nominals).chain([&witness.source, &witness.target]).any(|&vertex| vertex == gone) {
        return None;
    }
    let mut smaller = witness.clone();
    let Structure { vertices, edges, tests, nominals } = &mut smaller.structure;
    *vertices -= 1;
    tests.retain(|&(_, vertex)| vertex != gone);
    let ends = edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]);
    let others =
        tests.iter_mut().map(|(_, vertex)| vertex).chain(nominals).chain([&mut smaller.source, &mut smaller.target]);
    ends.chain(others).filter(|vertex| **vertex > gone).for_each(|vertex| *vertex -= 1);
    Some(smaller)
}
