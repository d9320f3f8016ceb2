//! The search for finite counter-models, from one vertex up.
//!
//! Showing that there is none of some size can be far harder than finding one of the next, so the smallest few open
//! sizes take turns. Each keeps its solver, and goes on where it was stopped.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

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
    numbering: Numbering,
    /// The smallest first.
    open: VecDeque<Attempt>,
    next_size: usize,
}

/// The search on one number of vertices.
struct Attempt {
    encoding: Encoding,
    /// For each goal and pair, that the goal fails there.
    failures: Vec<(Lit, usize, [Vertex; 2])>,
    is_ordered: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbering {
    /// The failing pair is (0, 0) or (0, 1).
    FromPair,
    Along(Order),
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Edge(Edge),
    Test(Test, u32),
    Nominal(Nominal, u32),
}

/// The index of a goal, and a structure that satisfies the hypotheses and refutes it. For a goal of acyclicity, the pair
/// may only lie on the way to a cycle.
pub(crate) type Refutation = (usize, Witness);

impl SmallModels {
    pub fn new(hypotheses: Vec<Inclusion>, goals: Vec<Inclusion>) -> Self {
        Self { hypotheses, goals, numbering: Numbering::FromPair, open: VecDeque::new(), next_size: 1 }
    }

    /// Holds for the sizes that have not been started.
    pub fn number_along(&mut self, order: Option<Order>) {
        self.numbering = order.map_or(Numbering::FromPair, Numbering::Along);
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
        self.open.iter().map(|attempt| attempt.encoding.sat.reserved_bytes()).sum()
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
        let Some(mut attempt) = found.and_then(|place| self.open.remove(place)) else { return Ok(None) };
        if attempt.is_ordered {
            // A smaller model may need another numbering, so it is sought in a solver that has none.
            let mut free = self.attempt(attempt.encoding.vertices(), Numbering::Any, terms, effort)?;
            free.encoding.encode(effort)?;
            let values: FxHashMap<_, _> = attempt
                .parts()
                .into_iter()
                .map(|(literal, part)| (part, attempt.encoding.sat.value(literal)))
                .collect();
            let same = free
                .parts()
                .into_iter()
                .map(|(literal, part)| if values.get(&part) == Some(&true) { literal } else { !literal });
            if free.encoding.solve(&same.collect::<Vec<_>>(), effort)? {
                attempt = free;
            }
        }
        attempt.minimised(terms, effort).map(Some)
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
                let Some(attempt) =
                    effort.trial(share, || self.attempt(self.next_size, self.numbering, terms, effort))?
                else {
                    break;
                };
                self.open.push_back(attempt);
                self.next_size += 1;
            }
            let attempt = &mut self.open[turn];
            let before = attempt.encoding.sat.reserved_bytes();
            let answer = effort.trial(share, || attempt.encoding.solve(&[], effort))?;
            match answer {
                Some(true) => return Ok(Some(turn)),
                Some(false) => drop(self.open.remove(turn)),
                None => {
                    effort.reserve(attempt.encoding.sat.reserved_bytes() - before)?;
                    turn += 1;
                }
            }
        }
        Ok(None)
    }

    /// Looks for a counter-model with this many vertices in which the facts hold. That reaches sizes which
    /// [`Self::search`] cannot. None if `work` was not enough to tell.
    pub fn complete(
        &self,
        vertices: usize,
        facts: &[Fact],
        work: u64,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<Option<Refutation>>, Stop> {
        if vertices > MAX_VERTICES {
            return Ok(Some(None));
        }
        let solving = || {
            let mut attempt = self.attempt(vertices, Numbering::FromPair, terms, effort)?;
            let mut assumptions = Vec::new();
            for &Fact { term, pair: (x, y), holds } in facts {
                assert!(holds, "a counter-model is completed from what is in it");
                let rel = attempt.encoding.shapes.of(term, terms, effort)?;
                assumptions.push(attempt.encoding.literal(rel, x, y, Way::Down));
            }
            Ok(attempt.encoding.solve(&assumptions, effort)?.then_some(attempt))
        };
        let Some(attempt) = effort.trial(work, solving)? else { return Ok(None) };
        attempt.map(|attempt| attempt.minimised(terms, effort)).transpose().map(Some)
    }

    fn attempt(
        &self,
        vertices: usize,
        numbering: Numbering,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Attempt, Stop> {
        effort.count(Counter::ModelSizes, 1);
        let mut encoding = Encoding::new(World::Closed, vertices);
        for nominal in (0..terms.names.nominals.len() as u32).map(Nominal) {
            encoding.assume_nominal(nominal, terms, effort)?;
        }
        for &hypothesis in &self.hypotheses {
            encoding.assume(hypothesis, terms, effort)?;
        }
        let (sources, targets) =
            if numbering == Numbering::FromPair { (1, vertices.min(2)) } else { (vertices, vertices) };
        let mut failures = Vec::new();
        for (index, goal) in self.goals.iter().enumerate() {
            let (small, large) =
                (encoding.shapes.of(goal.small, terms, effort)?, encoding.shapes.of(goal.large, terms, effort)?);
            if let (Op::Loop(closure), Rel::ZERO) = (encoding.shapes[small].op, large)
                && let Op::Plus(step) = encoding.shapes[closure].op
            {
                failures.extend(
                    cycle(step, &mut encoding)
                        .into_iter()
                        .take(sources)
                        .zip(0..)
                        .map(|(fails, x)| (fails, index, [x, x])),
                );
                continue;
            }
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
        if let Numbering::Along(order) = numbering {
            order.number_along(encoding.shapes.of(order.letter, terms, effort)?, &mut encoding, effort);
        }
        Ok(Attempt { encoding, failures, is_ordered: matches!(numbering, Numbering::Along(_)) })
    }
}

/// For each vertex, a literal that puts it on a cycle of `step` or on a path between two. That is enough to refute
/// acyclicity, and is far easier on the solver than a closure.
fn cycle(step: Rel, encoding: &mut Encoding) -> Vec<Lit> {
    let marks: Vec<_> = (0..encoding.vertices()).map(|_| encoding.sat.variable(Role::Chosen)).collect();
    let mut arrivals: Vec<_> = marks.iter().map(|&mark| vec![!mark]).collect();
    for (x, &mark) in marks.iter().enumerate() {
        let mut departures = vec![!mark];
        for (y, &next) in marks.iter().enumerate() {
            let taken = encoding.sat.variable(Role::Chosen);
            for part in [mark, next, encoding.literal(step, x, y, Way::Down)] {
                encoding.sat.add(&[!taken, part]);
            }
            departures.push(taken);
            arrivals[y].push(taken);
        }
        encoding.sat.add(&departures);
    }
    arrivals.iter().for_each(|clause| encoding.sat.add(clause));
    marks
}

impl Attempt {
    /// From the solver's model to one in which no edge or true test can go unless another comes.
    fn minimised(mut self, terms: &Terms, effort: &Effort) -> Result<Refutation, Stop> {
        let parts = self.parts();
        let mut best = self.read(&parts, terms);
        // What is absent stays so, and a part that cannot go now never can. As clauses, both make later calls cheaper.
        let mut present = parts.clone();
        self.rule_out_absent(&mut present);
        let dropping = || {
            // Tests first, since a label often takes edges with it.
            while let Some((literal, part)) = present.pop() {
                if matches!(part, Part::Nominal(..)) {
                    continue;
                }
                let can_go = self.encoding.solve(&[!literal], effort)?;
                if can_go {
                    best = self.read(&parts, terms);
                    self.rule_out_absent(&mut present);
                }
                self.encoding.sat.add(&[literal ^ can_go]);
            }
            Ok(())
        };
        effort.trial(MINIMISING_WORK, dropping)?;
        Ok(best)
    }

    /// Takes from `parts` those that the last model lacks, and forbids them.
    fn rule_out_absent(&mut self, parts: &mut Vec<(Lit, Part)>) {
        let sat = &mut self.encoding.sat;
        let absent: Vec<_> = parts.extract_if(.., |&mut (literal, _)| !sat.value(literal)).collect();
        absent.into_iter().for_each(|(literal, _)| sat.add(&[!literal]));
    }

    /// The literals of the edges and the nominals, and then those of the tests.
    fn parts(&self) -> Vec<(Lit, Part)> {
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
        parts
    }

    fn read(&self, parts: &[(Lit, Part)], terms: &Terms) -> Refutation {
        let sat = &self.encoding.sat;
        let (vertices, nominals) = (self.encoding.vertices() as u32, vec![0; terms.names.nominals.len()]);
        let mut structure = Structure { vertices, nominals, ..Structure::default() };
        for &(_, part) in parts.iter().filter(|&&(literal, _)| sat.value(literal)) {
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
