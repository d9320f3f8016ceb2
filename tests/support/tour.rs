//! Close calls whose two sides look nothing alike: the right side describes tours through graphs of the left.
//!
//! A tour goes back and forth, passes a vertex many times, and closes loops that the left side never wrote. Rewriting
//! by laws seldom gets there, and it is where the engine must remember runs across bags.

use super::generate::Generator;
use super::sample::{Graph, free_graph};
use super::structure::Structure;
use super::term::{Claim, Op, Signature, Term};

/// The search can be exponential in the number of loops and intersections on the right, and these tests must be quick.
const MAX_LOOPS: usize = 12;

struct Guide<'a> {
    generator: &'a mut Generator,
    structure: &'a Structure,
}

impl Guide<'_> {
    fn has(&self, op: Op) -> bool {
        self.generator.fragment.ops.contains(&op)
    }

    /// The steps that leave a vertex, each with the vertex that it reaches.
    fn steps(&self, at: usize) -> Vec<(Term, usize)> {
        let mut steps = Vec::new();
        for (&name, relation) in &self.structure.relations {
            for (from, to) in relation.pairs() {
                if from == at {
                    steps.push((Op::Variable(name).leaf(), to));
                }
                if to == at && self.has(Op::Converse) {
                    steps.push((Op::Converse.of([Op::Variable(name).leaf()]), from));
                }
            }
        }
        steps
    }

    /// A term that holds from `at` to itself.
    fn remark(&mut self, at: usize, depth: usize) -> Option<Term> {
        match self.generator.pick(self.generator.fragment.ops) {
            Op::Loop if depth > 0 => Some(Op::Loop.of([self.tour(at, at, depth - 1)?])),
            Op::Domain if depth > 0 => {
                let end = self.generator.rng.usize(..self.structure.vertices);
                Some(Op::Domain.of([self.tour(at, end, depth - 1)?]))
            }
            Op::Nominal(name) if self.structure.nominals.get(name) == Some(&at) => Some(Op::Nominal(name).leaf()),
            Op::Guard => {
                let (&name, set) = self.generator.rng.choice(&self.structure.tests)?;
                let test = Op::Test(name).leaf();
                Some(Op::Guard.of([if set >> at & 1 == 1 { test } else { Op::Not.of([test]) }]))
            }
            _ => None,
        }
    }

    /// Two tours from `from` that end at one vertex, and that vertex.
    fn side_by_side(&mut self, from: usize, depth: usize) -> Option<(Term, usize)> {
        (0..6).find_map(|_| {
            let to = self.generator.rng.usize(..self.structure.vertices);
            let first = self.tour(from, to, depth)?;
            Some((Op::Meet.of([first, (0..4).find_map(|_| self.tour(from, to, depth))?]), to))
        })
    }

    /// A term that holds from `from` to `to`, if a random walk gets there soon.
    fn tour(&mut self, from: usize, to: usize, depth: usize) -> Option<Term> {
        let (mut parts, mut at) = (Vec::new(), from);
        for _ in 0..8 {
            parts.extend(self.remark(at, depth));
            let steps = self.steps(at);
            if at == to && (steps.is_empty() || !parts.is_empty() && self.generator.rng.usize(..3) != 0) {
                return parts.into_iter().reduce(|before, part| Op::Sequence.of([before, part]));
            }
            let forks = self.has(Op::Meet) && depth > 0 && self.generator.rng.usize(..3) == 0;
            let (mut step, next) = if forks && let Some(meet) = self.side_by_side(at, depth - 1) {
                meet
            } else if self.has(Op::Top) && (steps.is_empty() || self.generator.rng.usize(..8) == 0) {
                (Op::Top.leaf(), self.generator.rng.usize(..self.structure.vertices))
            } else {
                self.generator.rng.choice(steps)?
            };
            if self.generator.rng.usize(..4) == 0 {
                step = self.generator.pick(&[Op::Star, Op::Plus]).of([step]);
            }
            parts.push(step);
            at = next;
        }
        None
    }
}

/// A random term, below the union of tours through a few of its graphs. It is valid if those cover all its graphs.
pub fn claim(generator: &mut Generator) -> Claim {
    loop {
        let size = generator.rng.usize(2..=generator.fragment.size);
        let left = generator.term(size);
        let signature: Signature = left.subterms().into_iter().collect();
        let wanted = generator.rng.usize(1..=4);
        let tours = (0..12).filter_map(|_| {
            let Graph { structure, source, target } = free_graph(&left, &signature, &mut generator.rng)?;
            Guide { generator, structure: &structure }.tour(source, target, 2)
        });
        let right = tours.take(wanted).reduce(|others, tour| Op::Union.of([others, tour]));
        if let Some(right) = right.filter(|right| right.loops() + right.meets() <= MAX_LOOPS) {
            let right = if generator.rng.usize(..3) == 0 { generator.mutate(&right) } else { right };
            return Claim::at_most(left, right);
        }
    }
}
