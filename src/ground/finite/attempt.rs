//! The search on one size. The roots have the first numbers, and each chain has consecutive ones.

use rustc_hash::{FxHashMap, FxHashSet};

use super::matrices::{Matrices, Matrix, Ways, original, require};
use super::wanted::Aim;
use crate::effort::{Effort, Stop, Technique};
use crate::ground::sat::{Lit, Role};
use crate::model::{Edge, Structure};
use crate::term::{Inclusion, Node, Term, Terms};

/// The work for one try at a model with fewer vertices of any kind, and for dropping parts of the last model.
const SMALLER_WORK: u64 = 15_000_000;
const DROPPING_WORK: u64 = 150_000_000;

/// No hypothesis up to this size is deferred.
const LARGEST_AT_ONCE: u64 = 150;

pub(super) struct Attempt {
    matrices: Matrices,
    roots: usize,
    /// While it is assumed, the absent vertices are the last, and no chain is longer than the one before it.
    is_tidy: Lit,
    ways: FxHashMap<Term, Ways>,
    /// Larger than the hypothesis that the goal resembles, and seldom in the way. They wait until the rest has a model.
    deferred: Vec<Demand>,
}

/// `small` lies in the union of `large`.
#[derive(Clone)]
struct Demand {
    small: Term,
    large: Vec<Term>,
}

impl Attempt {
    pub fn new(aim: &Aim, roots: usize, chained: usize, terms: &mut Terms, effort: &Effort) -> Result<Self, Stop> {
        let &Aim { ref wanted, is_cycle, pairs, rival, novel } = aim;
        let mut ways = FxHashMap::default();
        [pairs, novel]
            .into_iter()
            .skip(usize::from(!is_cycle))
            .for_each(|term| require(&mut ways, term, Ways::DOWN, terms));
        [wanted.chains, wanted.roots].into_iter().for_each(|term| require(&mut ways, term, Ways::BOTH, terms));
        let demands = demands(&wanted.hypotheses, &mut ways, chained.div_ceil(3), terms, effort)?;

        let largest = rival.map_or(u64::MAX, |rival| terms.size(rival).max(LARGEST_AT_ONCE).saturating_add(2));
        let in_goal = terms.subterms_of([pairs, rival.unwrap_or(pairs)]);
        let in_goal: FxHashSet<_> = in_goal.into_iter().map(|term| original(term, terms)).collect();
        let is_due = |demand: &Demand| match demand.solution(terms) {
            Some(solution) => rival.is_none() || in_goal.contains(&solution),
            None => terms.size(demand.small) <= largest,
        };
        let (demands, deferred): (Vec<_>, _) = demands.into_iter().partition(is_due);

        let mut matrices = Matrices::new(roots + chained, roots);
        let is_tidy = matrices.sat.variable(Role::Chosen);
        let mut attempt = Self { matrices, roots, is_tidy, ways, deferred };
        let chains = attempt.matrix(wanted.chains, terms, effort)?;
        let set = attempt.matrix(wanted.roots, terms, effort)?;
        attempt.number(&chains, &set, effort);
        // What the cheap demands fix is constant in the others.
        let (cheap, others): (Vec<_>, Vec<_>) = demands.iter().partition(|demand| demand.is_cheap(terms));
        for demands in [cheap, others] {
            demands.into_iter().try_for_each(|demand| attempt.add(demand, terms, effort))?;
            attempt.matrices.sat.propagate();
        }
        let mut somewhere = attempt.matrix(novel, terms, effort)?.to_vec();
        if is_cycle {
            let steps = attempt.matrix(pairs, terms, effort)?;
            let on_cycle = attempt.on_cycle(&steps).into_iter().zip(somewhere);
            somewhere = on_cycle.map(|(taken, novel)| attempt.matrices.any([[taken, novel]], Ways::DOWN)).collect();
        }
        attempt.matrices.sat.add(&somewhere);
        Ok(attempt)
    }

    fn matrix(&mut self, term: Term, terms: &mut Terms, effort: &Effort) -> Result<Matrix, Stop> {
        self.matrices.of(term, &self.ways, terms, effort)
    }

    fn add(&mut self, Demand { small, large }: &Demand, terms: &mut Terms, effort: &Effort) -> Result<(), Stop> {
        let small = self.matrix(*small, terms, effort)?;
        let large = large.iter().map(|&term| self.matrix(term, terms, effort)).collect::<Result<Vec<_>, _>>()?;
        for (cell, &holds) in small.iter().enumerate() {
            let clause: Vec<_> = large.iter().map(|matrix| matrix[cell]).chain([!holds]).collect();
            self.matrices.sat.add(&clause);
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.matrices.sat.reserved_bytes()
    }

    fn number(&mut self, chains: &Matrix, roots: &Matrix, effort: &Effort) {
        let Matrices { size, present, sat, .. } = &mut self.matrices;
        let (size, is_tidy, before) = (*size, self.is_tidy, |x: usize, y: usize| chains[x * *size + y]);
        for x in 0..size {
            sat.add(&[roots[x * size + x] ^ (x >= self.roots)]);
            if !effort.uses(Technique::SymmetryBreaking) {
                continue;
            }
            (0..=x).for_each(|y| sat.add(&[!before(x, y)]));
            for y in x + 1..size {
                sat.add(&[!is_tidy, !present[y], present[x]]);
                for (middle, &is_present) in (x + 1..).zip(&present[x + 1..y]) {
                    sat.add(&[!before(x, y), !is_present, before(x, middle)]);
                    sat.add(&[!before(x, y), !is_present, before(middle, y)]);
                }
                // If a chain starts at x and reaches y, the one before it is at least as long.
                if x > self.roots {
                    let as_long = (2 * x).checked_sub(y + 1).map_or(!sat.truth, |start| before(start, x - 1));
                    sat.add(&[!is_tidy, before(x - 1, x), !before(x, y), as_long]);
                }
            }
        }
    }

    /// For each pair, a literal that makes it a step on a cycle or on a path between two. That is easier than a closure.
    fn on_cycle(&mut self, step: &Matrix) -> Vec<Lit> {
        let matrices = &mut self.matrices;
        let marks: Vec<_> = (0..matrices.size).map(|_| matrices.sat.variable(Role::Chosen)).collect();
        let mut departures: Vec<_> = marks.iter().map(|&mark| vec![!mark]).collect();
        let mut arrivals = departures.clone();
        let mut all_taken = Vec::new();
        for ((x, y), &edge) in matrices.pairs().zip(step.iter()) {
            let taken = matrices.sat.variable(Role::Chosen);
            [edge, marks[x], marks[y]].into_iter().for_each(|part| matrices.sat.add(&[!taken, part]));
            departures[x].push(taken);
            arrivals[y].push(taken);
            all_taken.push(taken);
        }
        departures.iter().chain(&arrivals).for_each(|clause| matrices.sat.add(clause));
        all_taken
    }

    pub fn solve(&mut self, terms: &mut Terms, effort: &Effort) -> Result<bool, Stop> {
        while self.matrices.sat.solve(&[self.is_tidy], effort)? {
            if self.deferred.is_empty() {
                return Ok(true);
            }
            // One that is interrupted is added again.
            while let Some(demand) = self.deferred.last().cloned() {
                self.add(&demand, terms, effort)?;
                self.deferred.pop();
            }
        }
        Ok(false)
    }

    /// From the solver's model to one from which nothing can be dropped. Whatever contains that is excluded from now on.
    pub fn take_smallest(&mut self, effort: &Effort) -> Result<Structure, Stop> {
        let Matrices { sat, present, letters, tests, .. } = &mut self.matrices;
        let of_tests = tests.iter().flat_map(|(_, cells)| cells.iter());
        let labels = present.len() + of_tests.clone().count();
        let parts: Vec<_> =
            present.iter().chain(of_tests).chain(letters.iter().flat_map(|(_, cells)| cells.iter())).copied().collect();
        let mut is_there: Vec<_> = parts.iter().map(|&part| sat.value(part)).collect();
        // Those of the first `kept` parts that are absent stay so.
        let mut drop = |is_there: &mut Vec<bool>, part: usize, kept: usize, also: &[Lit]| {
            let absent = (0..kept).filter(|&other| other == part || !is_there[other]).map(|other| !parts[other]);
            let is_dropped = sat.solve(&also.iter().copied().chain(absent).collect::<Vec<_>>(), effort)?;
            if is_dropped {
                *is_there = parts.iter().map(|&part| sat.value(part)).collect();
            }
            Ok(is_dropped)
        };
        while let Some(last) = (self.roots..present.len()).rfind(|&vertex| is_there[vertex])
            && effort.trial(SMALLER_WORK, || drop(&mut is_there, last, present.len(), &[self.is_tidy]))? == Some(true)
        {
        }
        // The edges may change while vertices and labels go, since a label often takes edges with it.
        let dropping = || {
            for part in self.roots..parts.len() {
                if is_there[part] {
                    drop(&mut is_there, part, if part < present.len() { labels } else { parts.len() }, &[])?;
                }
            }
            Ok(())
        };
        effort.trial(DROPPING_WORK, dropping)?;
        let there: Vec<_> =
            parts.iter().zip(&is_there).filter(|(_, is_there)| **is_there).map(|(&part, _)| part).collect();
        sat.add(&there.iter().map(|&part| !part).collect::<Vec<_>>());
        Ok(self.structure(&there))
    }

    fn structure(&self, there: &[Lit]) -> Structure {
        let Matrices { present, letters, tests, .. } = &self.matrices;
        let number = |vertex: usize| present[..vertex].iter().filter(|it| there.contains(it)).count() as u32;
        let mut structure = Structure { vertices: number(present.len()), ..Structure::default() };
        for (test, cells) in tests {
            structure.tests.extend((0..cells.len()).filter(|&x| there.contains(&cells[x])).map(|x| (*test, number(x))));
        }
        for (var, cells) in letters {
            let pairs = self.matrices.pairs().zip(cells.iter()).filter(|(_, cell)| there.contains(cell));
            structure.edges.extend(pairs.map(|((x, y), _)| Edge { var: *var, from: number(x), to: number(y) }));
        }
        structure
    }
}

impl Demand {
    /// The one that it ties to its equations.
    fn solution(&self, terms: &Terms) -> Option<Term> {
        self.large.iter().copied().chain([self.small]).find(|&term| matches!(terms.node(term), Node::Solution(..)))
    }

    /// Whether it has no middle vertices, and so takes a few clauses for each pair.
    fn is_cheap(&self, terms: &Terms) -> bool {
        terms.subterms_of(self.large.iter().copied().chain([self.small])).into_iter().all(|term| {
            match terms.node(term) {
                Node::Compose(t, s) => terms.is_set(t) || terms.is_set(s),
                node => !matches!(node, Node::Star(_) | Node::Plus(_) | Node::Solution(..)),
            }
        })
    }
}

/// The hypotheses, and what ties each solution to its equations: it is closed under them, and it holds only what some
/// `rounds` of them give. So a model that needs more rounds is missed. `ways` gets all that the demands need.
fn demands(
    hypotheses: &[Inclusion],
    ways: &mut FxHashMap<Term, Ways>,
    rounds: usize,
    terms: &mut Terms,
    effort: &Effort,
) -> Result<Vec<Demand>, Stop> {
    let mut pending: Vec<_> =
        hypotheses.iter().rev().map(|it| Demand { small: it.small, large: vec![it.large] }).collect();
    let (mut demands, mut tied) = (Vec::new(), FxHashMap::<Term, Ways>::default());
    loop {
        while let Some(Demand { small, large }) = pending.pop() {
            effort.spend(20 + large.len())?;
            match terms.node(small) {
                Node::Union(t, s) => pending.extend([s, t].map(|small| Demand { small, large: large.clone() })),
                Node::Minus(t, s) => pending.push(Demand { small: t, large: [large, terms.summands(s)].concat() }),
                _ => {
                    require(ways, small, Ways::UP, terms);
                    large.iter().for_each(|&term| require(ways, term, Ways::DOWN, terms));
                    demands.push(Demand { small, large });
                }
            }
        }
        let is_loose = |&(&term, ways): &(&Term, &Ways)| {
            matches!(terms.node(term), Node::Solution(..)) && tied.get(&term) != Some(ways)
        };
        let Some((&solution, &needed)) = ways.iter().filter(is_loose).max_by_key(|&(&term, _)| term) else {
            return Ok(demands);
        };
        let Node::Solution(system, unknown) = terms.node(solution) else { unreachable!("only solutions are loose") };
        let (had, sides) = (tied.insert(solution, needed).unwrap_or_default(), terms.equations(system));
        if needed.up && !had.up {
            let solutions = terms.least_solution(&sides);
            let side = terms.instantiate(&sides[unknown as usize..][..1], &solutions, effort)?[0];
            pending.push(Demand { small: side, large: vec![solution] });
        }
        if needed.down && !had.down {
            let bounds = terms.approximation(&sides, rounds, effort)?;
            pending.push(Demand { small: solution, large: vec![bounds[unknown as usize]] });
        }
    }
}
