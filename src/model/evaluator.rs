//! The meaning of terms in one structure, straight from the semantics. It shares no code with the automata.
//!
//! [`images`] searches from the vertices that it is asked about, which is all that a small structure or a single pair
//! needs. Once a term has cost more than one pass over a large structure, [`bulk`] answers it for all vertices at once.

mod alongside;
mod bulk;
mod fixpoint;
mod flow;
mod images;
mod powers;
mod product;
mod reachability;
mod steps;
mod sweep;
mod systems;

use rustc_hash::FxHashMap;

use self::alongside::Alongside;
use self::images::Images;
use super::sets::Set;
use super::{Structure, Vertex};
use crate::effort::{Effort, Stop, Technique};
use crate::term::{Inclusion, Term, Terms};

/// Below this many vertices, a search from each is as cheap as anything.
const MIN_BULK_VERTICES: u32 = 64;

/// What it reserves counts until the caller's [`Effort::scoped`] ends.
pub(crate) struct Evaluator<'a> {
    terms: &'a Terms,
    effort: &'a Effort,
    vertices: u32,
    images: Images<'a>,
    /// The steps of one pass over the structure, if terms may be answered in bulk.
    pass: Option<u64>,
    /// For each term that was asked about, the next remedy, and the steps that it has left until then.
    patience: FxHashMap<Term, (Remedy, u64)>,
}

/// What is done, in this order, about a term that keeps taking steps. Each costs about as much as was spent before.
#[derive(Clone, Copy)]
enum Remedy {
    Powers,
    Bulk,
    Nothing,
}

impl<'a> Evaluator<'a> {
    /// What [`Self::new`] allocates. It accounts for that, and the first question reports any excess.
    pub fn bytes(structure: &Structure) -> usize {
        Images::bytes(structure)
    }

    pub fn new(terms: &'a Terms, structure: &'a Structure, effort: &'a Effort) -> Self {
        effort.account(Self::bytes(structure));
        let vertices = structure.vertices;
        let is_large = vertices >= MIN_BULK_VERTICES && effort.uses(Technique::BulkEvaluation);
        let pass = is_large.then_some(u64::from(vertices) + structure.edges.len() as u64);
        let images = Images::new(terms, structure, effort);
        Self { terms, effort, vertices, images, pass, patience: FxHashMap::default() }
    }

    pub fn holds(&mut self, term: Term, from: Vertex, to: Vertex) -> Result<bool, Stop> {
        Ok(self.first_outside(Set::single(to), term, from)?.is_none())
    }

    /// In increasing order.
    pub fn successors(&mut self, term: Term, from: Vertex) -> Result<&[Vertex], Stop> {
        let image = self.image(term, Set::single(from))?;
        Ok(self.images.sets.members(image))
    }

    /// The least pair that is in the smaller side and not in the larger.
    pub fn violation(&mut self, inclusion: Inclusion) -> Result<Option<(Vertex, Vertex)>, Stop> {
        let Inclusion { small, large } = inclusion;
        let all = self.images.sets.all();
        if small == large || self.terms.width(small) == 1 && self.image(small, all)? == Set::EMPTY {
            return Ok(None);
        }
        let mut alongside = None;
        for from in 0..self.vertices {
            if self.images.is_indexed(small) {
                let alongside = match &mut alongside {
                    Some(alongside) => alongside,
                    absent => absent.insert(Alongside::new(self.terms, inclusion, self.vertices, self.effort)?),
                };
                let is_full = !self.images.is_indexed(large) && self.image(large, Set::single(from))? == all;
                if is_full || alongside.covers(from, &mut self.images, self.effort)? {
                    continue;
                }
            }
            let targets = self.image(small, Set::single(from))?;
            if let Some(to) = self.first_outside(targets, large, from)? {
                return Ok(Some((from, to)));
            }
        }
        Ok(None)
    }

    /// The least of `targets` that `term` does not lead to from `from`.
    fn first_outside(&mut self, targets: Set, term: Term, from: Vertex) -> Result<Option<Vertex>, Stop> {
        if targets == Set::EMPTY {
            return Ok(None);
        }
        if let Some(outside) = self.images.sift_by_index(targets, term, from, false)? {
            return Ok(self.images.sets.members(outside).first().copied());
        }
        let (image, sets) = (self.image(term, Set::single(from))?, &self.images.sets);
        if image == targets || image == sets.all() {
            return Ok(None);
        }
        self.effort.spend(targets.len())?;
        Ok(sets.members(targets).iter().copied().find(|&to| !sets.contains(image, to)))
    }

    fn image(&mut self, term: Term, set: Set) -> Result<Set, Stop> {
        let Some(pass) = self.pass else { return self.images.of(term, set) };
        let size = self.terms.size(term);
        let until_bulk = pass.saturating_mul(size);
        let until_powers = (16 * size.min(self.terms.count() as u64 + pass)).min(until_bulk);
        let (remedy, steps_left) = self.patience.entry(term).or_insert((Remedy::Powers, until_powers));
        loop {
            if let Some(image) = self.images.within(steps_left, term, set)? {
                return Ok(image);
            }
            (*remedy, *steps_left) = match remedy {
                Remedy::Powers => {
                    self.images.powers.extend(powers::reflexive_powers(self.terms, term));
                    (Remedy::Bulk, until_bulk)
                }
                Remedy::Bulk => {
                    bulk::answer(&mut self.images, self.terms, term, self.effort)?;
                    (Remedy::Nothing, u64::MAX)
                }
                Remedy::Nothing => (Remedy::Nothing, u64::MAX),
            };
        }
    }
}

#[cfg(test)]
mod tests;
