//! A closed term unfolded into a graph of *points*, so that one search can follow it through a structure.
//!
//! The arrows carry smaller closed terms. A pair of vertices is in the term if the arrows of some path from [`START`]
//! to [`GOAL`] lead from the one to the other. No arrow enters the start or leaves the goal.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::grouped::Grouped;
use crate::term::{Features, Node, Term, Terms};

pub(super) type Point = u32;

pub(super) const START: Point = 0;
pub(super) const GOAL: Point = 1;

pub(super) struct Flow {
    arrows: Grouped<(Term, Point)>,
    /// Whether a star or a system was unfolded, so that a search may go far.
    pub iterates: bool,
}

impl Flow {
    /// Splits the arrows, outermost operators first. Sharing can make a term exponentially long, so past a few splits
    /// for each term of the store, arrows keep their terms whole.
    pub fn new(terms: &Terms, term: Term, effort: &Effort) -> Result<Self, Stop> {
        let (sides, point_of, unread) = Default::default();
        let mut builder = Builder { terms, points: 2, pending: [(START, term, GOAL)].into(), sides, point_of, unread };
        let mut splits_left = 64 + 4 * terms.count();
        let (mut arrows, mut iterates) = (Vec::new(), false);
        while let Some((from, term, to)) = builder.pending.pop_front() {
            effort.spend(8)?;
            effort.reserve(4 * size_of::<(Point, Term, Point)>())?;
            if splits_left > 0 && builder.split(from, term, to) {
                iterates |= !matches!(terms.node(term), Node::Union(..) | Node::Compose(..));
                splits_left -= 1;
            } else {
                arrows.push((from as usize, (term, to)));
            }
        }
        let ending = |is_last| arrows.iter().copied().filter(move |&(_, (_, to))| (to == GOAL) == is_last);
        Ok(Self { arrows: Grouped::new(builder.points as usize, ending(false).chain(ending(true))), iterates })
    }

    pub fn points(&self) -> usize {
        self.arrows.groups()
    }

    /// Those into the goal come last.
    pub fn arrows(&self, point: Point) -> &[(Term, Point)] {
        &self.arrows[point as usize]
    }
}

pub(super) fn is_linear(terms: &Terms, system: Term) -> bool {
    terms.features(system).is_right_linear() || terms.features(system).is_left_linear()
}

/// A linear system, and the point where all its paths end, or if it is only left-linear, start.
type Use = (Term, Point);

struct Builder<'a> {
    terms: &'a Terms,
    points: Point,
    pending: VecDeque<(Point, Term, Point)>,
    sides: FxHashMap<Term, Vec<Term>>,
    /// The point of each side, and of each part of one that may be shared.
    point_of: FxHashMap<(Use, Term), Point>,
    /// Such terms, or summands of them, that have no arrows yet.
    unread: Vec<(Term, Point)>,
}

impl Builder<'_> {
    fn point(&mut self) -> Point {
        self.points += 1;
        self.points - 1
    }

    /// Replaces an arrow by smaller ones, if its operator allows.
    fn split(&mut self, from: Point, term: Term, to: Point) -> bool {
        match self.terms.node(term) {
            Node::Union(t, s) => self.pending.extend([(from, t, to), (from, s, to)]),
            Node::Compose(t, s) => {
                let middle = self.point();
                self.pending.extend([(from, t, middle), (middle, s, to)]);
            }
            Node::Star(t) => {
                let turn = self.point();
                self.pending.extend([(from, Term::ONE, turn), (turn, t, turn), (turn, Term::ONE, to)]);
            }
            Node::Plus(t) => {
                let (enter, leave) = (self.point(), self.point());
                self.pending.extend([(from, Term::ONE, enter), (enter, t, leave)]);
                self.pending.extend([(leave, Term::ONE, enter), (leave, Term::ONE, to)]);
            }
            Node::Solution(system, unknown) if is_linear(self.terms, system) => self.unfold(from, system, unknown, to),
            _ => return false,
        }
        true
    }

    /// Reads the equations that `unknown` leads to. A left-linear system is read from its end backwards.
    fn unfold(&mut self, from: Point, system: Term, unknown: u32, to: Point) {
        let terms = self.terms;
        let forwards = terms.features(system).is_right_linear();
        let arrow = |here, step, there| if forwards { (here, step, there) } else { (there, step, here) };
        let (entry, shared) = if forwards { (from, to) } else { (to, from) };
        let is_open = |term| terms.features(term).has(Features::OPEN);
        let side = self.sides.entry(system).or_insert_with(|| terms.equations(system))[unknown as usize];
        let first = self.point_of((system, shared), side);
        self.pending.push_back(arrow(entry, Term::ONE, first));
        while let Some((term, here)) = self.unread.pop() {
            let (step, rest) = match terms.node(term) {
                _ if !is_open(term) => (term, None),
                // Two sums get points of their own, so that shared ones are not written out exponentially often.
                Node::Union(t, s) if [t, s].iter().all(|&part| matches!(terms.node(part), Node::Union(..))) => {
                    let there = self.point_of((system, shared), t);
                    self.pending.push_back(arrow(here, Term::ONE, there));
                    (Term::ONE, Some(s))
                }
                Node::Union(t, s) => {
                    self.unread.extend([(t, here), (s, here)]);
                    continue;
                }
                Node::Compose(t, s) if forwards => (t, Some(s)),
                Node::Compose(t, s) => (s, Some(t)),
                _ => (Term::ONE, Some(term)),
            };
            let there = rest.map_or(shared, |rest| self.point_of((system, shared), rest));
            self.pending.push_back(arrow(here, step, there));
        }
    }

    fn point_of(&mut self, within: Use, mut term: Term) -> Point {
        if let Node::Unknown(unknown) = self.terms.node(term) {
            term = self.sides[&within.0][unknown as usize];
        }
        *self.point_of.entry((within, term)).or_insert_with(|| {
            self.unread.push((term, self.points));
            self.points += 1;
            self.points - 1
        })
    }
}
