//! Whether single pairs are in a term whose relation is too large to build.
//!
//! Each component of the product has two ranges of component numbers: one that it is sure to reach, and one that holds
//! all it can reach. On paths, cycles and trees they settle nearly every pair at once. Elsewhere they guide a search.

use std::cmp::Reverse;

use super::product::{Components, Place, Product, UNREACHED};
use crate::effort::{Effort, Stop};
use crate::model::Vertex;

pub(super) struct Reachability {
    product: Product,
    components: Components,
    /// By component: the least one that it reaches.
    lowest: Vec<u32>,
    /// The places of the last search, and a mark for each.
    queue: Vec<Place>,
    is_queued: Vec<bool>,
}

impl Reachability {
    /// Searches again from where the longest paths start, so that the sure ranges are long.
    pub fn new(product: Product, components: Components, effort: &Effort) -> Result<Self, Stop> {
        let heights = components.fold(&product, |_| 0, |height, below| height.max(below + 1));
        let mut roots: Vec<_> = (0..product.vertices).collect();
        roots.sort_by_cached_key(|&root| Reverse(heights[components.of(root) as usize]));
        drop((heights, components));
        let components = Components::new(&product, roots.into_iter(), effort)?;
        let lowest = components.fold(&product, |number| number, u32::min);
        Ok(Self { components, lowest, queue: Vec::new(), is_queued: vec![false; product.places()], product })
    }

    /// Adds to `kept` the `candidates` whose membership in the image of `from` is as `wanted`.
    pub fn sift(
        &mut self,
        from: Vertex,
        candidates: &[Vertex],
        wanted: bool,
        kept: &mut Vec<Vertex>,
        effort: &Effort,
    ) -> Result<(), Stop> {
        let (mut visited, vertices) = (0, self.product.vertices);
        for (index, &to) in candidates.iter().enumerate() {
            // By now, one search for all the rest is the cheaper way.
            if visited > self.product.places() {
                self.search(from, None, effort)?;
                kept.extend(
                    candidates[index..].iter().filter(|&&to| self.is_queued[(vertices + to) as usize] == wanted),
                );
                break;
            }
            let goal = self.components.of(vertices + to);
            if (goal != UNREACHED && self.search(from, Some(goal), effort)?) == wanted {
                kept.push(to);
            }
            visited += self.queue.len();
        }
        Ok(())
    }

    /// Breadth first, because the pairs that claims ask about are mostly near. Without a goal it marks all that it reaches.
    fn search(&mut self, start: Place, goal: Option<u32>, effort: &Effort) -> Result<bool, Stop> {
        self.queue.drain(..).for_each(|place| self.is_queued[place as usize] = false);
        self.queue.push(start);
        let mut next = 0;
        while let Some(&place) = self.queue.get(next) {
            next += 1;
            let number = self.components.of(place);
            effort.spend(4)?;
            match goal {
                Some(goal) if (self.components.firsts[number as usize]..=number).contains(&goal) => return Ok(true),
                Some(goal) if !(self.lowest[number as usize]..=number).contains(&goal) => continue,
                _ => effort.spend(self.product.successors(place).len())?,
            }
            let successors = self.product.successors(place).iter();
            self.queue.extend(successors.filter(|&&to| !std::mem::replace(&mut self.is_queued[to as usize], true)));
        }
        Ok(false)
    }
}
