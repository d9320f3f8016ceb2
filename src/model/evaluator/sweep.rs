//! The image of a set along a flow: one search that visits each vertex at most once at each point.
//!
//! It asks the evaluator for one image at a time, so that systems within systems need no recursion.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::flow::{Flow, GOAL, Point, START};
use crate::effort::{Effort, Stop};
use crate::model::Vertex;
use crate::model::sets::{Set, Sets};
use crate::term::Term;

pub(super) struct Sweep {
    flow: Rc<Flow>,
    seen: FxHashSet<(Point, Vertex)>,
    /// Vertices that are new at a point, and how many of its arrows they have followed.
    pending: Vec<(Point, Set, u32)>,
    /// Where the image that was asked for last belongs.
    target: Point,
    reached: Vec<Vertex>,
}

impl Sweep {
    /// The first image that it is given is the set to start from.
    pub fn new(flow: Rc<Flow>) -> Self {
        Self { flow, seen: FxHashSet::default(), pending: Vec::new(), target: START, reached: Vec::new() }
    }

    /// Takes the image that it asked for, and asks for the next, if any. `buffer` is empty before and after.
    pub fn advance(
        &mut self,
        image: Set,
        sets: &mut Sets,
        buffer: &mut Vec<Vertex>,
        effort: &Effort,
    ) -> Result<Option<(Term, Set)>, Stop> {
        effort.spend(1 + 4 * image.len())?;
        buffer.extend(sets.members(image).iter().filter(|&&vertex| self.seen.insert((self.target, vertex))));
        if self.target == GOAL {
            self.reached.extend_from_slice(buffer);
        }
        if !buffer.is_empty() {
            self.pending.push((self.target, sets.intern(buffer, effort)?, 0));
        }
        while let Some((point, set, followed)) = self.pending.last_mut() {
            if let Some(&(term, target)) = self.flow.arrows(*point).get(*followed as usize) {
                (*followed, self.target) = (*followed + 1, target);
                return Ok(Some((term, *set)));
            }
            self.pending.pop();
        }
        Ok(None)
    }

    pub fn into_reached(self) -> Vec<Vertex> {
        self.reached
    }

    pub fn bytes(&self) -> usize {
        2 * self.seen.capacity() * size_of::<(Point, Vertex)>()
            + self.pending.capacity() * size_of::<(Point, Set, u32)>()
            + self.reached.capacity() * size_of::<Vertex>()
    }
}
