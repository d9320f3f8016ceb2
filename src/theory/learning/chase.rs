//! What rules add to one small structure: the value of each abstract term there, as a matrix of bits.
//!
//! It only picks the lemmas that are worth learning, and no verdict rests on it.

use rustc_hash::FxHashMap;

use super::abstraction::Rule;
use crate::bits::ones;
use crate::effort::{Effort, Stop};
use crate::model::{Evaluator, Vertex, Witness};
use crate::term::{Node, Term, Terms};

/// A row of a matrix is one word.
pub(super) const MAX_VERTICES: u32 = 64;

/// Something that may be added to the structure.
#[derive(Clone, Copy)]
pub(super) enum Addition {
    Rule(Rule),
    /// This pair is in this term.
    Pair(Term, Vertex, Vertex),
}

pub(super) struct Chase {
    size: usize,
    /// The pair of the counter-model, which the larger side lacks.
    goal: (Term, Vertex, Vertex),
    places: FxHashMap<Term, usize>,
    /// Operands first, each with the places of its operands. A letter has that of its converse, if there is one.
    nodes: Vec<(Node, [usize; 2])>,
    /// `size` rows for each node.
    given: Vec<u64>,
    values: Vec<u64>,
    /// By node: the last round of [`Self::rejects`] in which its value grew.
    grown_in: Vec<usize>,
}

impl Chase {
    /// Knows `large`, the `roots` and their subterms.
    pub fn new(
        witness: &Witness,
        large: Term,
        roots: impl Iterator<Item = Term>,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let size = witness.structure.vertices as usize;
        let subterms = terms.subterms_of(roots.chain([large, Term::ZERO]));
        let places: FxHashMap<_, _> = subterms.iter().copied().zip(0..).collect();
        let mut nodes = Vec::new();
        for (place, &term) in subterms.iter().enumerate() {
            let (node, mut operands) = (terms.node(term), [place; 2]);
            operands.iter_mut().zip(node.operands()).for_each(|(slot, operand)| *slot = places[&operand]);
            if let Node::Letter(letter) = node {
                operands[0] = places.get(&terms.letter(letter.converse())).copied().unwrap_or(place);
            }
            nodes.push((node, operands));
        }
        effort.spend(60 * nodes.len())?;
        let mut given = vec![0; nodes.len() * size];
        let mut evaluator = Evaluator::new(terms, &witness.structure, effort);
        for (&term, rows) in subterms.iter().zip(given.chunks_mut(size)) {
            if terms.node(term).operands().next().is_none() {
                for (row, x) in rows.iter_mut().zip(0..) {
                    *row = evaluator.successors(term, x)?.iter().fold(0, |row, y| row | 1 << y);
                }
            }
        }
        let (goal, grown_in) = ((large, witness.source, witness.target), vec![0; nodes.len()]);
        Ok(Self { size, goal, places, nodes, values: given.clone(), given, grown_in })
    }

    /// After the last call of [`Self::rejects`].
    pub fn holds(&self, term: Term, x: Vertex, y: Vertex) -> bool {
        self.values[self.places[&term] * self.size + x as usize] >> y & 1 == 1
    }

    /// Whether, with the additions, the larger side has the pair or something forbidden happens.
    pub fn rejects(&mut self, additions: impl Iterator<Item = Addition>, effort: &Effort) -> Result<bool, Stop> {
        let size = self.size;
        self.values.copy_from_slice(&self.given);
        let mut rules = Vec::new();
        for addition in additions {
            match addition {
                Addition::Rule(rule) => rules.push((self.places[&rule.premise], self.places[&rule.target])),
                Addition::Pair(term, x, y) => self.values[self.places[&term] * size + x as usize] |= 1 << y,
            }
        }
        self.grown_in.fill(0);
        let mut round = 0;
        while self.grown_in.contains(&round) {
            round += 1;
            effort.spend((self.nodes.len() + rules.len()) * size)?;
            for place in 0..self.nodes.len() {
                let [first, second] = self.nodes[place].1;
                if [first, second, place].into_iter().any(|it| self.grown_in[it] + 1 >= round) && self.update(place) {
                    self.grown_in[place] = round;
                }
            }
            for &(premise, target) in &rules {
                for x in 0..size {
                    let new = self.values[premise * size + x] & !self.values[target * size + x];
                    self.values[target * size + x] |= new;
                    if new != 0 {
                        self.grown_in[target] = round;
                    }
                }
            }
            let (large, source, target) = self.goal;
            if self.holds(large, source, target)
                || self.values[self.places[&Term::ZERO] * size..][..size].iter().any(|&row| row != 0)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the node's value grew.
    fn update(&mut self, place: usize) -> bool {
        let (size, (node, [first, second])) = (self.size, self.nodes[place]);
        let mut has_grown = false;
        for x in 0..size {
            let row = |place: usize, x: usize| self.values[place * size + x];
            let image = |set: u64, place: usize| ones(set).fold(0, |image, y| image | row(place, y as usize));
            let new = match node {
                Node::Letter(_) if first != place => (0..size).fold(0, |new, y| new | (row(first, y) >> x & 1) << y),
                Node::Union(..) => row(first, x) | row(second, x),
                Node::Meet(..) => row(first, x) & row(second, x),
                Node::Compose(..) => image(row(first, x), second),
                Node::Loop(_) => row(first, x) & 1 << x,
                Node::Plus(_) => row(first, x) | image(row(place, x), place),
                Node::Star(_) => 1 << x | row(first, x) | image(row(place, x), place),
                _ => 0,
            };
            has_grown |= new & !row(place, x) != 0;
            self.values[place * size + x] |= new;
        }
        has_grown
    }
}
