//! Walks two terms together, down to where they differ. Each inclusion on the way would settle all that is below it.

use rustc_hash::FxHashSet;

use super::congruence::{Congruence, DEEPEST, induction, side_of, within};
use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Likeness, Node, Terms};

/// The inclusions between parts that do not hold by their form.
pub(super) fn below(
    root: Inclusion,
    congruence: &mut Congruence,
    terms: &mut Terms,
    effort: &Effort,
) -> Result<Vec<Inclusion>, Stop> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    // Each with the summands of the union that its smaller side is one of.
    let mut pending = vec![(root, Vec::new(), 0)];
    while let Some((claim @ Inclusion { small, large }, beside, depth)) = pending.pop() {
        if depth == DEEPEST || !seen.insert(claim) || congruence.holds(claim, terms, effort)? {
            continue;
        }
        let (left, right) = (terms.node(small), terms.node(large));
        let (mut beside, mut is_wanted) = (beside, true);
        let parts = match (left, right) {
            (Node::Union(..), _) => {
                (beside, is_wanted) = (terms.summands(small), false);
                beside.iter().map(|&summand| within(summand, large)).collect()
            }
            (Node::Plus(t), Node::Plus(_) | Node::Star(_)) | (Node::Star(t), Node::Star(_)) => {
                is_wanted = false;
                vec![within(t, large)]
            }
            (Node::Solution(..), _) => {
                is_wanted = false;
                induction(claim, terms, effort)?.map_or(Vec::new(), |(from, _)| from)
            }
            (_, Node::Plus(s) | Node::Star(s)) => vec![within(small, s)],
            (_, Node::Union(..) | Node::Solution(..)) => {
                let side = side_of(large, terms, effort)?;
                let rivals = terms.summands(side).into_iter().filter(|summand| !beside.contains(summand));
                let closest = Likeness::to(small, terms).closest(rivals, terms, effort)?;
                closest.into_iter().map(|summand| within(small, summand)).collect()
            }
            (Node::Compose(t, u), Node::Compose(s, v)) | (Node::Meet(t, u), Node::Meet(s, v)) => {
                vec![within(t, s), within(u, v)]
            }
            (Node::Minus(t, u), Node::Minus(s, v)) => vec![within(t, s), within(v, u)],
            (Node::Loop(t), Node::Loop(s)) => vec![within(t, s)],
            _ => Vec::new(),
        };
        found.extend(is_wanted.then_some(claim));
        effort.spend(parts.len() * beside.len())?;
        pending.extend(parts.into_iter().map(|part| (part, beside.clone(), depth + 1)));
    }
    Ok(found)
}
