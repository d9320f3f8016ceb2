//! Shows that a source needs no checking, when the smaller side of a claim has too many pairs to list.
//!
//! The larger side follows each path of the smaller step by step. If it always arrives too, the source is fine. What
//! happens from a place on does not depend on the source, so all sources together cost one search.

use rustc_hash::FxHashSet;

use super::flow::{Flow, GOAL, Point, START};
use super::images::Images;
use crate::bits::ones;
use crate::effort::{Effort, HighWater, Stop};
use crate::model::Vertex;
use crate::model::sets::Set;
use crate::term::{Inclusion, Terms};

/// A set of points of the larger side.
type Points = u64;

/// The search ends for good after this many visits for each point of the smaller side at each vertex.
const VISITS_PER_PLACE: usize = 8;

type Visit = (Point, Vertex, Points);

pub(super) struct Alongside {
    small: Flow,
    large: Flow,
    /// From these the larger side keeps up, or is being tried for the source in hand.
    seen: FxHashSet<Visit>,
    /// Those for the source in hand.
    queue: Vec<Visit>,
    visits_left: usize,
    memory: HighWater,
}

impl Alongside {
    pub fn new(terms: &Terms, inclusion: Inclusion, vertices: u32, effort: &Effort) -> Result<Self, Stop> {
        let (small, large) = (Flow::new(terms, inclusion.small, effort)?, Flow::new(terms, inclusion.large, effort)?);
        let fits = large.points() <= Points::BITS as usize;
        let visits_left = if fits { VISITS_PER_PLACE * small.points() * vertices as usize } else { 0 };
        let (seen, queue, memory) = Default::default();
        Ok(Self { small, large, seen, queue, visits_left, memory })
    }

    /// True only if the larger side has every pair of the smaller that starts in `from`.
    pub fn covers(&mut self, from: Vertex, images: &mut Images, effort: &Effort) -> Result<bool, Stop> {
        self.queue.clear();
        let is_covered = self.visits_left > 0 && self.search(from, images, effort)?;
        if !is_covered {
            self.queue.iter().for_each(|visit| _ = self.seen.remove(visit));
        }
        Ok(is_covered)
    }

    fn search(&mut self, from: Vertex, images: &mut Images, effort: &Effort) -> Result<bool, Stop> {
        self.queue.push((START, from, self.stay(1 << START, from, images)?));
        let mut next = 0;
        while let Some(&(point, here, points)) = self.queue.get(next) {
            next += 1;
            if point == GOAL && points >> GOAL & 1 == 0 {
                return Ok(false);
            }
            for &(term, to) in self.small.arrows(point) {
                let image = images.of(term, Set::single(here))?;
                let Some(rest) = self.visits_left.checked_sub(image.len()) else {
                    self.visits_left = 0;
                    return Ok(false);
                };
                self.visits_left = rest;
                for index in 0..image.len() {
                    let there = images.sets.members(image)[index];
                    let moved = if there == here { points } else { self.step(points, here, there, images)? };
                    let visit = (to, there, if there == here { moved } else { self.stay(moved, there, images)? });
                    self.queue.extend(self.seen.insert(visit).then_some(visit));
                }
            }
            self.memory.raise((2 * self.seen.capacity() + self.queue.capacity()) * size_of::<Visit>(), effort)?;
        }
        Ok(true)
    }

    /// Where one arrow takes the larger side from `points`, on the way from `here` to `there`.
    fn step(&self, points: Points, here: Vertex, there: Vertex, images: &mut Images) -> Result<Points, Stop> {
        let mut reached = 0;
        for &(term, to) in ones(points).flat_map(|point| self.large.arrows(point)) {
            let image = images.of(term, Set::single(here))?;
            reached |= Points::from(images.sets.contains(image, there)) << to;
        }
        Ok(reached)
    }

    /// Adds the points that the larger side reaches without leaving `vertex`.
    fn stay(&self, mut points: Points, vertex: Vertex, images: &mut Images) -> Result<Points, Stop> {
        let mut fresh = points;
        while fresh != 0 {
            fresh = self.step(fresh, vertex, vertex, images)? & !points;
            points |= fresh;
        }
        Ok(points)
    }
}
