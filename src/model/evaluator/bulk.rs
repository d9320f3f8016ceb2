//! Answers for all vertices at once, in linear time, where a search from each would be quadratic.
//!
//! A term that iterates gets its rows, if they are few or mostly equal, as for a domain. Otherwise it gets an index for
//! single pairs, which is all that a loop, an intersection, a difference or the larger side of a claim asks of it.

use super::flow::{Flow, Point};
use super::images::{Answer, Images};
use super::product::{Components, Place, Product};
use super::reachability::Reachability;
use crate::effort::{Counter, Effort, HighWater, Stop};
use crate::model::sets::Set;
use crate::term::{Features, Node, Term, Terms};

/// Gives answers to `root`, and first to the operands that the arrows of its flow would evaluate vertex by vertex.
pub(super) fn answer(images: &mut Images, terms: &Terms, root: Term, effort: &Effort) -> Result<(), Stop> {
    let subterms = terms.subterms(root).into_iter().map(|term| terms.node(term));
    let whole = subterms.filter(|node| matches!(node, Node::Loop(_) | Node::Meet(..) | Node::Minus(..)));
    let mut memory = HighWater::default();
    for term in whole.flat_map(Node::operands).chain([root]) {
        if terms.features(term).has(Features::OPEN) || images.answers.contains_key(&term) {
            continue;
        }
        let flow = Flow::new(terms, term, effort)?;
        let Some(product) = flow.iterates.then(|| product(images, &flow, &mut memory, effort)).transpose()?.flatten()
        else {
            continue;
        };
        effort.count(Counter::BulkTerms, 1);
        let components = Components::new(&product, 0..product.vertices, effort)?;
        let answer = match product.rows(&components, &mut images.sets, effort)? {
            Some(rows) => effort.reserve(size_of_val(&rows[..])).map(|()| Answer::Rows(rows))?,
            None => {
                // The product stays, so the next one needs room of its own.
                memory = HighWater::default();
                Answer::Pairs(Box::new(Reachability::new(product, components, effort)?))
            }
        };
        images.answers.insert(term, answer);
    }
    Ok(())
}

/// `None` if it is too large to number. The arrows `top` into a point all pass through one more place, its hub.
fn product(images: &mut Images, flow: &Flow, memory: &mut HighWater, effort: &Effort) -> Result<Option<Product>, Stop> {
    const LIMIT: usize = u32::MAX as usize / 2;
    let (vertices, points) = (images.sets.all().len(), flow.points());
    let places = points.saturating_mul(vertices + 1);
    if places > LIMIT {
        return Ok(None);
    }
    let fixed_bytes = places * (size_of::<u32>() + Components::PLACE_BYTES);
    memory.raise(fixed_bytes, effort)?;
    let place = |point: Point, vertex| point * vertices as Place + vertex;
    let (mut bounds, mut targets, mut has_hub) = (Vec::with_capacity(places + 1), Vec::new(), vec![false; points]);
    for (point, vertex) in (0..points as Point).flat_map(|point| (0..vertices as u32).map(move |at| (point, at))) {
        bounds.push(targets.len() as u32);
        for &(term, to) in flow.arrows(point) {
            let image = images.of(term, Set::single(vertex))?;
            if image == images.sets.all() {
                has_hub[to as usize] = true;
                targets.push(place(points as Point, to));
            } else {
                targets.extend(images.sets.members(image).iter().map(|&reached| place(to, reached)));
            }
        }
        memory.raise(fixed_bytes + targets.capacity() * size_of::<Place>(), effort)?;
        if targets.len() > LIMIT {
            return Ok(None);
        }
    }
    for (point, has_hub) in (0..).zip(has_hub) {
        bounds.push(targets.len() as u32);
        targets.extend((0..if has_hub { vertices as u32 } else { 0 }).map(|vertex| place(point, vertex)));
    }
    bounds.push(targets.len() as u32);
    Ok(Some(Product { vertices: vertices as u32, bounds, targets }))
}
