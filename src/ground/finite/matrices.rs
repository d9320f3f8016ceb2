//! Each term as a matrix of literals, in a structure of at most some size.
//!
//! A cell is a constant wherever propagation has already fixed its operands. With vertices numbered along an order, that
//! removes most of what is built on the order. A term gets only the [`Ways`] of its definition that its uses need.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::effort::{Effort, Stop};
use crate::ground::sat::{Lit, Role, Sat};
use crate::term::{Guard, GuardNode, Letter, Node, Term, Terms, Test, Var};

/// Row by row.
pub(super) type Matrix = Arc<[Lit]>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Ways {
    /// The operands make the literal true. This is what it takes to deny it.
    pub up: bool,
    /// The literal says something of the operands. This is what it takes to assume it.
    pub down: bool,
}

impl Ways {
    pub const UP: Self = Self { up: true, down: false };
    pub const DOWN: Self = Self { up: false, down: true };
    pub const BOTH: Self = Self { up: true, down: true };
}

/// The terms that the matrix of `term` is built from. A solution is a leaf, and only the diagonal of a loop is built.
fn operands(terms: &Terms, term: Term) -> impl Iterator<Item = Term> {
    let node = match terms.node(term) {
        Node::Loop(body) if matches!(terms.node(body), Node::Compose(..)) => terms.node(body),
        Node::Solution(..) => Node::Top,
        node => node,
    };
    node.operands()
}

/// A term and its converse share their literals, and it is the older whose matrix is built.
pub(super) fn original(term: Term, terms: &mut Terms) -> Term {
    term.min(terms.converse(term))
}

/// Adds the ways that the subterms of `root` are needed in, each under its [`original`].
pub(super) fn require(all: &mut FxHashMap<Term, Ways>, root: Term, ways: Ways, terms: &mut Terms) {
    let mut pending = vec![(root, ways)];
    while let Some((term, Ways { up, down })) = pending.pop() {
        let term = original(term, terms);
        let known = all.entry(term).or_default();
        let joint = Ways { up: known.up || up, down: known.down || down };
        if std::mem::replace(known, joint) != joint {
            match terms.node(term) {
                Node::Minus(t, s) => pending.extend([(t, joint), (s, Ways { up: joint.down, down: joint.up })]),
                _ => pending.extend(operands(terms, term).map(|operand| (operand, joint))),
            }
        }
    }
}

pub(super) struct Matrices {
    pub sat: Sat,
    pub size: usize,
    /// An absent vertex is in no relation, not even in the identity.
    pub present: Vec<Lit>,
    pub letters: Vec<(Var, Matrix)>,
    pub tests: Vec<(Test, Vec<Lit>)>,
    /// By node of the guards, for a prefix of them.
    guards: Vec<Vec<Lit>>,
    built: FxHashMap<Term, Matrix>,
}

impl Matrices {
    /// The first `certain` vertices are always present.
    pub fn new(size: usize, certain: usize) -> Self {
        let mut sat = Sat::new(false);
        let present = (0..size).map(|x| if x < certain { sat.truth } else { sat.variable(Role::Chosen) }).collect();
        let (letters, tests, guards, built) = Default::default();
        Self { sat, size, present, letters, tests, guards, built }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.size;
        (0..size * size).map(move |cell| (cell / size, cell % size))
    }

    pub fn of(
        &mut self,
        root: Term,
        ways: &FxHashMap<Term, Ways>,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Matrix, Stop> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let (size, original) = (self.size, original(term, terms));
            if self.built.contains_key(&term) {
                pending.pop();
            } else if let Some(mirror) = self.built.get(&original) {
                self.built.insert(term, self.pairs().map(|(x, y)| mirror[y * size + x]).collect());
            } else if original != term {
                pending.push(original);
            } else if let Some(operand) = operands(terms, term).find(|operand| !self.built.contains_key(operand)) {
                pending.push(operand);
            } else {
                let matrix = self.build(term, ways[&term], terms);
                self.built.insert(term, matrix);
                effort.spend(size.pow(3))?;
                self.sat.pay(effort)?;
            }
        }
        Ok(self.built[&root].clone())
    }

    fn build(&mut self, term: Term, ways: Ways, terms: &Terms) -> Matrix {
        let (size, truth, present) = (self.size, self.sat.truth, self.present.clone());
        let settled = |operand| self.built[&operand].iter().map(|&cell| self.sat.settled(cell)).collect::<Vec<_>>();
        let mut operands = operands(terms, term).map(settled);
        let (t, s) = (operands.next().unwrap_or_default(), operands.next().unwrap_or_default());
        drop(operands);
        let at = |x: usize, y: usize| x * size + y;
        let paths = |x, y| (0..size).map(|middle| [t[at(x, middle)], s[at(middle, y)]]).collect::<Vec<_>>();
        match terms.node(term) {
            Node::Guard(guard) => {
                let holds = self.guard(guard, terms);
                self.cells(ways, |x, y| (x == y).then_some([holds[x], present[x]]))
            }
            Node::Top => self.cells(ways, |x, y| [[present[x], present[y]]]),
            Node::Letter(letter) => self.letter(letter),
            Node::Solution(..) => self.free(),
            Node::Union(..) => self.cells(ways, |x, y| [[t[at(x, y)], truth], [s[at(x, y)], truth]]),
            Node::Meet(..) => self.cells(ways, |x, y| [[t[at(x, y)], s[at(x, y)]]]),
            Node::Minus(..) => self.cells(ways, |x, y| [[t[at(x, y)], !s[at(x, y)]]]),
            Node::Compose(..) => self.cells(ways, paths),
            Node::Loop(_) if s.is_empty() => self.cells(ways, |x, y| (x == y).then_some([t[at(x, x)], truth])),
            Node::Loop(_) => self.cells(ways, |x, y| if x == y { paths(x, x) } else { Vec::new() }),
            Node::Plus(_) => self.closure(&t, ways).into(),
            Node::Star(_) => {
                let mut closure = self.closure(&t, ways);
                (0..size).for_each(|x| closure[at(x, x)] = present[x]);
                closure.into()
            }
            Node::Nominal(_) | Node::Unknown(_) | Node::Equations(..) => {
                unreachable!("not in a closed term of a model")
            }
        }
    }

    /// Each cell is a disjunction of conjunctions of two.
    fn cells<I: IntoIterator<Item = [Lit; 2]>>(&mut self, ways: Ways, cell: impl Fn(usize, usize) -> I) -> Matrix {
        self.pairs().map(|(x, y)| self.any(cell(x, y), ways)).collect()
    }

    pub fn any(&mut self, products: impl IntoIterator<Item = [Lit; 2]>, ways: Ways) -> Lit {
        let truth = self.sat.truth;
        let in_order = |[a, b]: [Lit; 2]| if a == truth || a == b { [b, truth] } else { [a, b] };
        let possible = products.into_iter().filter(|&[a, b]| a != !truth && b != !truth && a != !b);
        let mut products: Vec<_> = possible.map(in_order).collect();
        products.dedup();
        match products[..] {
            [] => return !truth,
            [[only, second]] if second == truth => return only,
            _ if products.contains(&[truth; 2]) => return truth,
            _ => {}
        }
        let this = self.sat.variable(Role::Chosen);
        if ways.up {
            products.iter().for_each(|&[a, b]| self.sat.add(&[!a, !b, this]));
        }
        match products[..] {
            _ if !ways.down => {}
            [both] => both.into_iter().for_each(|part| self.sat.add(&[!this, part])),
            _ => {
                let reasons = products.into_iter().map(|product| self.any([product], Ways::DOWN));
                let clause: Vec<_> = reasons.chain([!this]).collect();
                self.sat.add(&clause);
            }
        }
        this
    }

    fn closure(&mut self, step: &[Lit], ways: Ways) -> Vec<Lit> {
        let (size, truth) = (self.size, self.sat.truth);
        let at = |x: usize, y: usize| x * size + y;
        // Warshall's algorithm, in which no path can lean on itself. Without the way down it only finds the cells in use.
        let mut paths = step.to_vec();
        for middle in 0..size {
            for (x, y) in self.pairs().filter(|&(x, y)| x != middle && y != middle) {
                let through = [paths[at(x, middle)], paths[at(middle, y)]];
                if through.contains(&!truth) {
                    continue;
                }
                let longer = if ways.down { self.sat.variable(Role::Chosen) } else { truth };
                let shorter = std::mem::replace(&mut paths[at(x, y)], longer);
                through.into_iter().filter(|_| ways.down).for_each(|half| self.sat.add(&[!longer, shorter, half]));
            }
        }
        if !ways.up {
            return paths;
        }
        let cell = |&path: &Lit| if path == !truth { path } else { self.sat.variable(Role::Chosen) };
        let closure: Vec<_> = paths.iter().map(cell).collect();
        for (x, y) in self.pairs().filter(|&(x, y)| closure[at(x, y)] != !truth) {
            self.sat.add(&[!step[at(x, y)], closure[at(x, y)]]);
            for middle in (0..size).filter(|&middle| middle != x && middle != y) {
                self.sat.add(&[!closure[at(x, middle)], !closure[at(middle, y)], closure[at(x, y)]]);
            }
            if ways.down {
                self.sat.add(&[!closure[at(x, y)], paths[at(x, y)]]);
            }
        }
        closure
    }

    fn free(&mut self) -> Matrix {
        self.pairs().map(|(x, y)| self.on_present([x, y])).collect()
    }

    fn on_present(&mut self, vertices: [usize; 2]) -> Lit {
        let cell = self.sat.variable(Role::Chosen);
        vertices.into_iter().for_each(|vertex| self.sat.add(&[!cell, self.present[vertex]]));
        cell
    }

    fn letter(&mut self, letter: Letter) -> Matrix {
        let index = self.letters.iter().position(|&(var, _)| var == letter.var()).unwrap_or_else(|| {
            let matrix = self.free();
            self.letters.push((letter.var(), matrix));
            self.letters.len() - 1
        });
        let forwards = &self.letters[index].1;
        self.pairs()
            .map(|(x, y)| forwards[if letter.is_backwards() { y * self.size + x } else { x * self.size + y }])
            .collect()
    }

    /// By vertex, whether it is present or not.
    fn guard(&mut self, guard: Guard, terms: &Terms) -> Vec<Lit> {
        let signed = |guards: &[Vec<Lit>], guard: Guard, x: usize| guards[guard.index()][x] ^ guard.is_negated();
        for &node in &terms.guards.nodes()[self.guards.len().min(guard.index() + 1)..=guard.index()] {
            let vertices = 0..self.size;
            let holds = |x| match node {
                GuardNode::True => self.sat.truth,
                GuardNode::Test(_) => self.on_present([x; 2]),
                GuardNode::And(p, q) => self.any([[p, q].map(|part| signed(&self.guards, part, x))], Ways::BOTH),
            };
            let holds: Vec<_> = vertices.map(holds).collect();
            if let GuardNode::Test(test) = node {
                self.tests.push((test, holds.clone()));
            }
            self.guards.push(holds);
        }
        (0..self.size).map(|x| signed(&self.guards, guard, x)).collect()
    }
}
