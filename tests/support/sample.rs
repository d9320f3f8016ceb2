//! Looks for a counter-model by chance, to test `valid` verdicts.
//!
//! Without hypotheses and negation, an invalid inclusion fails on some free graph of its small side, so those are the
//! best guesses. Small dense structures add the cases where vertices coincide. Either kind is then repaired to satisfy
//! the hypotheses.

use fastrand::Rng;

use super::structure::Structure;
use super::term::{Claim, Inclusion, Name, Op, Signature, Statement, Term};

/// Stars stop unfolding at this many vertices, and a graph of twice as many is dropped.
const VERTEX_BUDGET: usize = 20;
const MAX_UNFOLDINGS: usize = 12;
const REPAIR_STEPS: usize = 24;

/// A structure that satisfies the hypotheses and not the claim, if one of `attempts` guesses is.
pub fn refutation(statement: &Statement, attempts: usize, rng: &mut Rng) -> Option<Structure> {
    let signature: Signature = statement.subterms().collect();
    let inclusions = statement.claim.inclusions();
    (0..attempts).find_map(|attempt| {
        let mut structure = match attempt % 4 {
            3 => small_structure(&signature, rng),
            _ => free_graph(inclusions[rng.usize(..inclusions.len())].small, &signature, rng)?.structure,
        };
        (repair(&mut structure, &statement.hypotheses, rng) && !structure.satisfies(&statement.claim))
            .then_some(structure)
    })
}

fn with_random_tests(signature: &Signature, vertices: usize, rng: &mut Rng) -> Structure {
    let mut structure = Structure::blank(signature, vertices);
    for test in &signature.tests {
        let density = [0.1, 0.5, 0.5, 0.9][rng.usize(..4)];
        (0..vertices).filter(|_| rng.f64() < density).for_each(|vertex| structure.flip(test, vertex));
    }
    structure
}

fn small_structure(signature: &Signature, rng: &mut Rng) -> Structure {
    let vertices = rng.usize(1..=4);
    let mut structure = with_random_tests(signature, vertices, rng);
    for relation in structure.relations.values_mut() {
        let density = rng.f64() * 0.6;
        for row in &mut relation.0 {
            (0..vertices).filter(|_| rng.f64() < density).for_each(|to| *row |= 1 << to);
        }
    }
    structure.nominals.values_mut().for_each(|vertex| *vertex = rng.usize(..vertices));
    structure
}

/// What one run through a term asks of a structure.
#[derive(Default)]
struct Run<'a> {
    /// A union-find forest: loops and nominals identify vertices.
    parents: Vec<usize>,
    edges: Vec<(Name, usize, usize)>,
    guards: Vec<(&'a Term, bool, usize)>,
    nominals: Vec<(Name, usize)>,
    /// The right-hand sides of the systems that the run is in, the innermost last.
    systems: Vec<&'a [Term]>,
    unfoldings: usize,
}

impl<'a> Run<'a> {
    fn fresh(&mut self) -> usize {
        self.parents.push(self.parents.len());
        self.parents.len() - 1
    }

    fn root(&self, vertex: usize) -> usize {
        if self.parents[vertex] == vertex { vertex } else { self.root(self.parents[vertex]) }
    }

    fn identify(&mut self, one: usize, other: usize) {
        let root = self.root(one);
        self.parents[root] = self.root(other);
    }

    fn laps(&self, rng: &mut Rng) -> usize {
        if self.parents.len() < VERTEX_BUDGET { [0, 0, 1, 1, 1, 2, 2, 3, 4][rng.usize(..9)] } else { 0 }
    }

    /// Runs through `term` from `start`, and returns where it ends.
    fn walk(&mut self, term: &'a Term, start: usize, rng: &mut Rng) -> Option<usize> {
        let operands = &term.operands;
        let repeat = |run: &mut Self, laps: usize, rng: &mut Rng| {
            (0..laps).try_fold(start, |at, _| run.walk(&operands[0], at, rng))
        };
        Some(match term.op {
            Op::One | Op::Antidomain | Op::Antirange => start,
            Op::Top => self.fresh(),
            Op::Variable(name) => {
                let end = self.fresh();
                self.edges.push((name, start, end));
                end
            }
            Op::Nominal(name) => {
                let place = self.nominals.iter().find(|(other, _)| *other == name)?.1;
                self.identify(start, place);
                start
            }
            Op::Guard => {
                self.guards.push((&operands[0], true, start));
                start
            }
            Op::Union => self.walk(&operands[rng.usize(..2)], start, rng)?,
            Op::Sequence => operands.iter().try_fold(start, |at, operand| self.walk(operand, at, rng))?,
            Op::Star => repeat(self, self.laps(rng), rng)?,
            Op::Plus => repeat(self, self.laps(rng).max(1), rng)?,
            Op::Optional => repeat(self, rng.usize(..2), rng)?,
            Op::Power(exponent) => repeat(self, exponent, rng)?,
            Op::Domain => repeat(self, 1, rng).and(Some(start))?,
            Op::Loop => {
                let end = repeat(self, 1, rng)?;
                self.identify(end, start);
                start
            }
            Op::Converse | Op::Range => {
                let origin = self.fresh();
                let end = self.walk(&operands[0], origin, rng)?;
                self.identify(end, start);
                if term.op == Op::Converse { origin } else { start }
            }
            Op::Meet => {
                let (end, other) = (self.walk(&operands[0], start, rng)?, self.walk(&operands[1], start, rng)?);
                self.identify(other, end);
                end
            }
            Op::Minus => repeat(self, 1, rng)?,
            Op::Solution(index) => {
                self.systems.push(operands);
                let end = self.walk(&operands[index], start, rng);
                self.systems.pop();
                end?
            }
            Op::Unknown(index) if self.unfoldings < MAX_UNFOLDINGS => {
                self.unfoldings += 1;
                let sides = *self.systems.last()?;
                self.walk(&sides[index], start, rng)?
            }
            Op::If => {
                let taken = rng.bool();
                self.guards.push((&operands[0], taken, start));
                self.walk(&operands[if taken { 1 } else { 2 }], start, rng)?
            }
            Op::While => {
                let end = (0..self.laps(rng)).try_fold(start, |at, _| {
                    self.guards.push((&operands[0], true, at));
                    self.walk(&operands[1], at, rng)
                })?;
                self.guards.push((&operands[0], false, end));
                end
            }
            _ => return None,
        })
    }
}

pub struct Graph {
    pub structure: Structure,
    pub source: usize,
    pub target: usize,
}

/// A random run through `term`, with no more edges and identities than it needs.
pub fn free_graph(term: &Term, signature: &Signature, rng: &mut Rng) -> Option<Graph> {
    let mut run = Run::default();
    run.nominals = signature.nominals.iter().map(|&name| (name, run.fresh())).collect();
    let source = run.fresh();
    let target = run.walk(term, source, rng)?;

    let roots: Vec<_> = (0..run.parents.len()).filter(|&vertex| run.root(vertex) == vertex).collect();
    if roots.len() > 2 * VERTEX_BUDGET {
        return None;
    }
    let number = |vertex| roots.binary_search(&run.root(vertex)).unwrap();
    let mut structure = with_random_tests(signature, roots.len(), rng);
    for &(name, from, to) in &run.edges {
        *structure.successors_mut(name, number(from)) |= 1 << number(to);
    }
    structure.nominals = run.nominals.iter().map(|&(name, vertex)| (name, number(vertex))).collect();

    // Local search. Where it fails, the structure is still a fair guess.
    for _ in 0..3 {
        for &(condition, wanted, vertex) in &run.guards {
            let vertex = number(vertex);
            for _ in 0..6 {
                if (structure.extent(condition) >> vertex & 1 == 1) == wanted {
                    break;
                }
                flip_a_test_of(condition.subterms(), vertex, &mut structure, rng);
            }
        }
    }
    Some(Graph { structure, source: number(source), target: number(target) })
}

fn flip_a_test_of(subterms: Vec<&Term>, vertex: usize, structure: &mut Structure, rng: &mut Rng) {
    if let Some(test) = rng.choice(Signature::from_iter(subterms).tests) {
        structure.flip(test, vertex);
    }
}

/// Changes the structure until it satisfies the hypotheses, and says whether that worked.
fn repair(structure: &mut Structure, hypotheses: &[Claim], rng: &mut Rng) -> bool {
    let inclusions: Vec<_> = hypotheses.iter().flat_map(Claim::inclusions).collect();
    (0..REPAIR_STEPS).any(|_| {
        let mut untouched = true;
        for &inclusion in &inclusions {
            let violations = structure.violations(inclusion);
            if !violations.is_empty() {
                mend(structure, inclusion, &violations, rng);
                untouched = false;
            }
        }
        untouched
    })
}

/// One step towards `inclusion`: grows the large side, flips a test at either end, or shrinks the small side.
fn mend(structure: &mut Structure, inclusion: Inclusion, violations: &[(usize, usize)], rng: &mut Rng) {
    if let Op::Variable(name) = inclusion.large.op {
        violations.iter().for_each(|&(from, to)| *structure.successors_mut(name, from) |= 1 << to);
        return;
    }
    let (from, to) = violations[rng.usize(..violations.len())];
    let (small, large) = (inclusion.small.subterms(), inclusion.large.subterms());
    match rng.usize(..4) {
        0 => {
            if let Some(name) = rng.choice(Signature::from_iter(large).variables) {
                *structure.successors_mut(name, from) |= 1 << to;
            }
        }
        1 => {
            if let Some(name) = rng.choice(Signature::from_iter(small).variables) {
                *structure.successors_mut(name, from) &= if rng.bool() { !(1 << to) } else { 0 };
            }
        }
        choice => flip_a_test_of([small, large].concat(), if choice == 2 { from } else { to }, structure, rng),
    }
}
