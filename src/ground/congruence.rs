//! Equal vertices are alike. Few are ever equal, so the clauses that say so are added when a model breaks them.

use super::encoding::{Encoding, Vertex};
use super::shapes::Rel;
use super::trace::Reason;
use crate::effort::{Effort, Stop};

/// Adds the clauses that the last model breaks among the first `vertices`. False if there are none.
pub(super) fn mend(encoding: &mut Encoding, vertices: usize, effort: &Effort) -> Result<bool, Stop> {
    let pairs = (0..vertices).flat_map(|x| (0..vertices).map(move |y| (x, y)));
    let equal: Vec<_> = pairs.filter(|&(x, y)| x != y && encoding.holds(Rel::IDENTITY, x, y)).collect();
    let mut has_added = false;
    for (x, y) in equal {
        effort.spend(4 * encoding.shapes.count() * vertices)?;
        for rel in (Rel::IDENTITY.shape()..encoding.shapes.count()).map(Rel::of_shape) {
            if encoding.shapes[rel].is_set && rel != Rel::IDENTITY {
                has_added |= carry(encoding, rel, [x, y], [x, x], [y, y]);
                continue;
            }
            for other in 0..vertices {
                has_added |= carry(encoding, rel, [x, y], [x, other], [y, other]);
                has_added |= carry(encoding, rel, [x, y], [other, x], [other, y]);
            }
        }
    }
    Ok(has_added)
}

/// If `rel` holds at one pair and not at the other, says that it must where the two vertices are `equal`.
fn carry(encoding: &mut Encoding, rel: Rel, equal: [Vertex; 2], from: [Vertex; 2], to: [Vertex; 2]) -> bool {
    let is_broken = encoding.holds(rel, from[0], from[1]) && !encoding.holds(rel, to[0], to[1]);
    if is_broken {
        let [equal, from, to] =
            [(Rel::IDENTITY, equal), (rel, from), (rel, to)].map(|(rel, [x, y])| encoding.bare_literal(rel, x, y));
        encoding.sat.because(|| Reason::Congruence(rel));
        encoding.sat.add(&[!equal, !from, to]);
    }
    is_broken
}
