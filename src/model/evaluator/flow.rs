//! A term, or a linear system, unfolded into a graph of *points*, so that one search can follow it through a structure.
//!
//! The arrows carry closed terms. A pair is in the term if some path of arrows leads from the one vertex to the other.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::grouped::Grouped;
use crate::term::{Features, Node, Term, Terms};

pub(super) type Point = u32;

pub(super) struct Flow {
    arrows: Grouped<(Term, Point)>,
}

impl Flow {
    /// Point `i` belongs to unknown `i`, and the next one is where all paths end, or in a left-linear system start.
    /// Returns that point too.
    pub fn of_system(terms: &Terms, system: Term, effort: &Effort) -> Result<(Self, Point), Stop> {
        let sides = terms.equations(system);
        let shared = sides.len() as Point;
        let is_right_linear = terms.features(system).is_right_linear();
        let mut builder = Builder::new(terms, shared + 1);
        let mut point_of = FxHashMap::default();
        let mut pending: Vec<_> = sides.into_iter().zip(0..).collect();
        while let Some((term, here)) = pending.pop() {
            let (step, rest) = match terms.node(term) {
                _ if !terms.features(term).has(Features::OPEN) => (term, None),
                Node::Union(t, s) => {
                    for part in [t, s] {
                        // A sum inside a sum may be shared, so it is unfolded once, at a point of its own.
                        if matches!(terms.node(part), Node::Union(..)) && terms.features(part).has(Features::OPEN) {
                            let there = builder.point_of(part, &mut point_of, &mut pending);
                            builder.join(Term::ONE, here, there, is_right_linear);
                        } else {
                            pending.push((part, here));
                        }
                    }
                    continue;
                }
                Node::Compose(t, s) if is_right_linear => (t, Some(s)),
                Node::Compose(t, s) => (s, Some(t)),
                _ => (Term::ONE, Some(term)),
            };
            let there = rest.map_or(shared, |rest| builder.point_of(rest, &mut point_of, &mut pending));
            builder.join(step, here, there, is_right_linear);
        }
        Ok((builder.finish(effort)?, shared))
    }

    pub fn arrows(&self, point: Point) -> &[(Term, Point)] {
        &self.arrows[point as usize]
    }
}

struct Builder<'a> {
    terms: &'a Terms,
    points: Point,
    pending: VecDeque<(Point, Term, Point)>,
}

impl<'a> Builder<'a> {
    fn new(terms: &'a Terms, points: Point) -> Self {
        Self { terms, points, pending: VecDeque::new() }
    }

    fn point(&mut self) -> Point {
        self.points += 1;
        self.points - 1
    }

    fn point_of(&mut self, open: Term, known: &mut FxHashMap<Term, Point>, todo: &mut Vec<(Term, Point)>) -> Point {
        if let Node::Unknown(unknown) = self.terms.node(open) {
            return unknown;
        }
        *known.entry(open).or_insert_with(|| {
            todo.push((open, self.points));
            self.point()
        })
    }

    fn join(&mut self, step: Term, here: Point, there: Point, forwards: bool) {
        self.pending.push_back(if forwards { (here, step, there) } else { (there, step, here) });
    }

    /// Splits the arrows, outermost operators first. Sharing can make a term exponentially long, so past a few splits
    /// for each term of the store, arrows keep their terms whole.
    fn finish(mut self, effort: &Effort) -> Result<Flow, Stop> {
        let mut splits_left = 64 + 4 * self.terms.count();
        let mut arrows = Vec::new();
        while let Some((from, term, to)) = self.pending.pop_front() {
            effort.spend(8)?;
            effort.reserve(4 * size_of::<(Point, Term, Point)>())?;
            match self.terms.node(term) {
                Node::Union(t, s) if splits_left > 0 => self.pending.extend([(from, t, to), (from, s, to)]),
                Node::Compose(t, s) if splits_left > 0 => {
                    let middle = self.point();
                    self.pending.extend([(from, t, middle), (middle, s, to)]);
                }
                Node::Star(t) if splits_left > 0 => {
                    let turn = self.point();
                    self.pending.extend([(from, Term::ONE, turn), (turn, t, turn), (turn, Term::ONE, to)]);
                }
                Node::Plus(t) if splits_left > 0 => {
                    let (enter, leave) = (self.point(), self.point());
                    self.pending.extend([(from, Term::ONE, enter), (enter, t, leave)]);
                    self.pending.extend([(leave, Term::ONE, enter), (leave, Term::ONE, to)]);
                }
                _ => {
                    arrows.push((from as usize, (term, to)));
                    continue;
                }
            }
            splits_left -= 1;
        }
        Ok(Flow { arrows: Grouped::new(self.points as usize, arrows.iter().copied()) })
    }
}
