//! The search for finite counter-models, from one vertex up.
//!
//! Showing that there is none of some size can be far harder than finding one of the next, so the smallest few open
//! sizes take turns. Each keeps its solver, and goes on where it was stopped.

use std::collections::VecDeque;

use super::encoding::{Encoding, Vertex, Way, World};
use super::sat::{Lit, Role};
use super::shapes::{Op, Rel};
use super::symmetry::Order;
use super::tableau::Fact;
use crate::effort::{Counter, Effort, Stop};
use crate::model::{Edge, Structure, Witness};
use crate::term::{Inclusion, Nominal, Terms, Test};

/// How many sizes take turns.
const OPEN_SIZES: usize = 3;

/// The clauses grow with the cube of the size.
const MAX_VERTICES: usize = 40;

/// The work for dropping the edges and tests that a model does not need.
const MINIMISING_WORK: u64 = 40_000_000;

pub(crate) struct SmallModels {
    hypotheses: Vec<Inclusion>,
    goals: Vec<Inclusion>,
    order: Option<Order>,
    /// The smallest first.
    open: VecDeque<Attempt>,
    next_size: usize,
}

/// The search on one number of vertices.
struct Attempt {
    encoding: Encoding,
    /// For each goal and pair, that the goal fails there.
    failures: Vec<(Lit, usize, [Vertex; 2])>,
    /// The literals of the edges, the tests and the nominals.
    parts: Vec<(Lit, Part)>,
}

#[derive(Clone, Copy)]
enum Part {
    Edge(Edge),
    Test(Test, u32),
    Nominal(Nominal, u32),
}

/// The index of a goal, and a structure that satisfies the hypotheses and refutes it.
pub(crate) type Refutation = (usize, Witness);

impl SmallModels {
    pub fn new(hypotheses: Vec<Inclusion>, goals: Vec<Inclusion>) -> Self {
        Self { hypotheses, goals, order: None, open: VecDeque::new(), next_size: 1 }
    }

    /// Holds for the sizes that have not been started.
    pub fn number_along(&mut self, order: Option<Order>) {
        self.order = order;
    }

    /// The search has found no counter-model up to this size, and has finished with each.
    pub fn exhausted(&self) -> usize {
        self.open.front().map_or(self.next_size, |attempt| attempt.encoding.vertices()) - 1
    }

    /// The largest size that has been started.
    pub fn started(&self) -> usize {
        self.next_size - 1
    }

    pub fn bytes(&self) -> usize {
        self.open.iter().map(|attempt| attempt.encoding.sat.bytes()).sum()
    }

    /// Goes on for about `work` steps, on at most `largest` vertices.
    pub fn search(
        &mut self,
        largest: usize,
        work: u64,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<Refutation>, Stop> {
        let found = self.satisfied_size(largest, work, terms, effort)?;
        found.map(|place| self.open[place].minimised(&[], terms, effort)).transpose()
    }

    /// Whether [`Self::search`] would find one.
    pub fn exists(&mut self, largest: usize, work: u64, terms: &mut Terms, effort: &Effort) -> Result<bool, Stop> {
        Ok(self.satisfied_size(largest, work, terms, effort)?.is_some())
    }

    /// The place in `open` of a solver that has a model.
    fn satisfied_size(
        &mut self,
        largest: usize,
        work: u64,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<usize>, Stop> {
        let (end, mut turn) = (effort.spent().saturating_add(work), 0);
        while turn < OPEN_SIZES
            && effort.spent() < end
            && self.open.get(turn).is_none_or(|open| open.encoding.vertices() <= largest)
        {
            // The smallest size gets the largest share, since it is the one that may end the matter.
            let share = (end - effort.spent()) / if turn + 1 == OPEN_SIZES { 1 } else { 2 };
            if turn == self.open.len() {
                if self.next_size > largest.min(MAX_VERTICES) {
                    break;
                }
                let Some(attempt) = effort.trial(share, || self.attempt(self.next_size, self.order, terms, effort))?
                else {
                    break;
                };
                self.open.push_back(attempt);
                self.next_size += 1;
            }
            let attempt = &mut self.open[turn];
            let before = attempt.encoding.sat.bytes();
            let answer = effort.trial(share, || attempt.encoding.solve(&[], effort))?;
            match answer {
                Some(true) => return Ok(Some(turn)),
                Some(false) => drop(self.open.remove(turn)),
                None => {
                    effort.reserve(attempt.encoding.sat.bytes() - before)?;
                    turn += 1;
                }
            }
        }
        Ok(None)
    }

    /// A counter-model with this many vertices in which the facts hold. It reaches sizes that [`Self::search`] cannot.
    pub fn complete(
        &self,
        vertices: usize,
        facts: &[Fact],
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<Refutation>, Stop> {
        if vertices > MAX_VERTICES {
            return Ok(None);
        }
        let mut attempt = self.attempt(vertices, None, terms, effort)?;
        let mut assumptions = Vec::new();
        for &Fact { term, pair: (x, y), holds } in facts {
            assert!(holds, "a counter-model is completed from what is in it");
            let rel = attempt.encoding.shapes.of(term, terms, effort)?;
            assumptions.push(attempt.encoding.literal(rel, x, y, Way::Down));
        }
        let has_model = attempt.encoding.solve(&assumptions, effort)?;
        has_model.then(|| attempt.minimised(&assumptions, terms, effort)).transpose()
    }

    /// Without an order, the failing pair is (0, 0) or (0, 1).
    fn attempt(
        &self,
        vertices: usize,
        order: Option<Order>,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Attempt, Stop> {
        effort.count(Counter::ModelSizes, 1);
        let mut encoding = Encoding::new(World::Closed, vertices);
        encoding.assume_nominals(terms, effort)?;
        for &hypothesis in &self.hypotheses {
            encoding.assume(hypothesis, terms, effort)?;
        }
        let (sources, targets) = if order.is_some() { (vertices, vertices) } else { (1, vertices.min(2)) };
        let mut failures = Vec::new();
        for (index, goal) in self.goals.iter().enumerate() {
            let (small, large) =
                (encoding.shapes.of(goal.small, terms, effort)?, encoding.shapes.of(goal.large, terms, effort)?);
            for (x, y) in (0..sources).flat_map(|x| (0..targets).map(move |y| (x, y))) {
                if x == y || !encoding.shapes[small].is_set {
                    let fails = encoding.sat.variable(Role::Chosen);
                    let parts = [encoding.literal(small, x, y, Way::Down), !encoding.literal(large, x, y, Way::Up)];
                    parts.into_iter().for_each(|part| encoding.sat.add(&[!fails, part]));
                    failures.push((fails, index, [x, y]));
                }
            }
        }
        encoding.sat.add(&failures.iter().map(|&(fails, ..)| fails).collect::<Vec<_>>());
        if let Some(order) = order {
            order.number_along(encoding.shapes.of(order.letter, terms, effort)?, &mut encoding, effort);
        }
        Ok(Attempt { encoding, failures, parts: Vec::new() })
    }
}

impl Attempt {
    /// From the solver's model to one in which no edge or true test can go unless another comes.
    fn minimised(&mut self, assumptions: &[Lit], terms: &Terms, effort: &Effort) -> Result<Refutation, Stop> {
        self.list_parts();
        let mut best = self.read(terms);
        let mut is_present: Vec<_> = self.parts.iter().map(|&(literal, _)| self.encoding.sat.value(literal)).collect();
        let dropping = || {
            // Tests first, since a label often takes edges with it.
            for index in (0..self.parts.len()).rev() {
                if !is_present[index] || matches!(self.parts[index].1, Part::Nominal(..)) {
                    continue;
                }
                let absent = (0..self.parts.len()).filter(|&other| other == index || !is_present[other]);
                let fewer: Vec<_> =
                    absent.map(|other| !self.parts[other].0).chain(assumptions.iter().copied()).collect();
                if self.encoding.solve(&fewer, effort)? {
                    best = self.read(terms);
                    is_present = self.parts.iter().map(|&(literal, _)| self.encoding.sat.value(literal)).collect();
                }
            }
            Ok(())
        };
        effort.trial(MINIMISING_WORK, dropping)?;
        Ok(best)
    }

    fn list_parts(&mut self) {
        let (encoding, size) = (&self.encoding, self.encoding.vertices() as u32);
        let mut parts = Vec::new();
        for rel in (0..encoding.shapes.count()).map(Rel::of_shape) {
            for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
                let part = match encoding.shapes[rel].op {
                    Op::Letter(var) => Part::Edge(Edge { var, from, to }),
                    Op::Test(test) if from == to => Part::Test(test, from),
                    Op::Nominal(nominal) if from == to => Part::Nominal(nominal, from),
                    _ => continue,
                };
                parts.extend(encoding.existing(rel, from as usize, to as usize).map(|literal| (literal, part)));
            }
        }
        parts.sort_by_key(|(_, part)| matches!(part, Part::Test(..)));
        self.parts = parts;
    }

    fn read(&self, terms: &Terms) -> Refutation {
        let sat = &self.encoding.sat;
        let (vertices, nominals) = (self.encoding.vertices() as u32, vec![0; terms.names.nominals.len()]);
        let mut structure = Structure { vertices, nominals, ..Structure::default() };
        for &(_, part) in self.parts.iter().filter(|&&(literal, _)| sat.value(literal)) {
            match part {
                Part::Edge(edge) => structure.edges.push(edge),
                Part::Test(test, vertex) => structure.tests.push((test, vertex)),
                Part::Nominal(nominal, vertex) => structure.nominals[nominal.index()] = vertex,
            }
        }
        structure.edges.sort_unstable_by_key(|edge| (edge.from.max(edge.to), edge.from.min(edge.to), *edge));
        let &(_, goal, [x, y]) = self.failures.iter().find(|(fails, ..)| sat.value(*fails)).expect("a clause says so");
        (goal, Witness { structure, source: x as u32, target: y as u32 })
    }
}
