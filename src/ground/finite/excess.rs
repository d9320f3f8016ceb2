//! `t - s` for two versions of one term, written so that each of its pairs leads through a place where they differ.
//!
//! The plain difference lets the solver try every way into `t`, and learn for each that `s` has it too.

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::term::{Likeness, Node, Term, Terms};

/// Below this many operators, the difference is left as it is.
const DEEPEST: usize = 200;

pub(super) fn excess(t: Term, s: Term, terms: &mut Terms, effort: &Effort) -> Result<Term, Stop> {
    Excess { terms, effort, done: FxHashMap::default() }.of(t, s, 0)
}

struct Excess<'a> {
    terms: &'a mut Terms,
    effort: &'a Effort,
    done: FxHashMap<(Term, Term), Term>,
}

impl Excess<'_> {
    fn of(&mut self, t: Term, s: Term, depth: usize) -> Result<Term, Stop> {
        self.effort.spend(100)?;
        if t == s {
            return Ok(Term::ZERO);
        }
        if let Some(&known) = self.done.get(&(t, s)) {
            return Ok(known);
        }
        let bound = if depth == DEEPEST { t } else { self.bound(t, s, depth + 1)? };
        let excess = if bound == Term::ZERO { bound } else { self.terms.minus(bound, s) };
        self.done.insert((t, s), excess);
        Ok(excess)
    }

    /// A term between `t - s` and `t`.
    fn bound(&mut self, t: Term, s: Term, depth: usize) -> Result<Term, Stop> {
        Ok(match (self.terms.node(t), self.terms.node(s)) {
            (Node::Union(..), _) | (_, Node::Union(..)) => {
                let (own, others, mut bound) = (self.terms.summands(t), self.terms.summands(s), Term::ZERO);
                self.effort.spend(own.len() * others.len())?;
                let rivals: Vec<_> = others.iter().copied().filter(|other| !own.contains(other)).collect();
                for &summand in own.iter().filter(|summand| !others.contains(summand)) {
                    let rival =
                        Likeness::to(summand, self.terms).closest(rivals.iter().copied(), self.terms, self.effort)?;
                    let part = rival.map_or(Ok(summand), |rival| self.of(summand, rival, depth))?;
                    bound = self.terms.union(bound, part);
                }
                bound
            }
            (node @ Node::Compose(a, b), Node::Compose(c, d)) | (node @ Node::Meet(a, b), Node::Meet(c, d)) => {
                let join = if matches!(node, Node::Meet(..)) { Node::Meet } else { Node::Compose };
                let (first, second) = (self.of(a, c, depth)?, self.of(b, d, depth)?);
                let [first, second] = [join(first, b), join(a, second)].map(|it| self.terms.build_pruned(it));
                self.terms.union(first, second)
            }
            (Node::Minus(a, b), Node::Minus(c, d)) => {
                let (first, second) = (self.of(a, c, depth)?, self.of(d, b, depth)?);
                let second = self.terms.build_pruned(Node::Meet(a, second));
                let either = self.terms.union(first, second);
                self.terms.build_pruned(Node::Minus(either, b))
            }
            (Node::Star(a), Node::Star(c)) | (Node::Plus(a), Node::Plus(c) | Node::Star(c)) => {
                let (step, around) = (self.of(a, c, depth)?, self.terms.star(a));
                let start = self.terms.build_pruned(Node::Compose(around, step));
                self.terms.build_pruned(Node::Compose(start, around))
            }
            (Node::Loop(a), Node::Loop(c)) => {
                let body = self.of(a, c, depth)?;
                self.terms.build_pruned(Node::Loop(body))
            }
            _ => t,
        })
    }
}
