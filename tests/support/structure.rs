//! Finite structures, and the semantics of terms on them as Boolean matrices.

use std::collections::BTreeMap;

use super::term::{Claim, Inclusion, Name, Op, Signature, Term};

/// A set of vertices, one bit each.
pub type Set = u128;
pub const MAX_VERTICES: usize = Set::BITS as usize;

/// The successors of each vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation(pub Vec<Set>);

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let vertex = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(vertex)
    })
}

impl Relation {
    pub fn contains(&self, from: usize, to: usize) -> bool {
        self.0[from] >> to & 1 == 1
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().enumerate().flat_map(|(from, &row)| members(row).map(move |to| (from, to)))
    }

    fn union(self, other: &Self) -> Self {
        self.zip(other, |row, more| row | more)
    }

    fn zip(mut self, other: &Self, combine: fn(Set, Set) -> Set) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(row, &other)| *row = combine(*row, other));
        self
    }

    fn then(mut self, other: &Self) -> Self {
        self.0.iter_mut().for_each(|row| *row = members(*row).fold(0, |image, middle| image | other.0[middle]));
        self
    }

    /// Warshall's algorithm.
    fn transitive_closure(mut self) -> Self {
        for middle in 0..self.0.len() {
            let onward = self.0[middle];
            self.0.iter_mut().filter(|row| **row >> middle & 1 == 1).for_each(|row| *row |= onward);
        }
        self
    }

    fn converse(&self) -> Self {
        let mut rows = vec![0; self.0.len()];
        self.pairs().for_each(|(from, to)| rows[to] |= 1 << from);
        Self(rows)
    }
}

#[derive(Clone, Debug)]
pub struct Structure {
    pub vertices: usize,
    pub relations: BTreeMap<Name, Relation>,
    pub tests: BTreeMap<Name, Set>,
    pub nominals: BTreeMap<Name, usize>,
}

impl Structure {
    /// No edges, every test false, and every nominal on vertex 0.
    pub fn blank(signature: &Signature, vertices: usize) -> Self {
        assert!((1..=MAX_VERTICES).contains(&vertices));
        Self {
            vertices,
            relations: signature.variables.iter().map(|&name| (name, Relation(vec![0; vertices]))).collect(),
            tests: signature.tests.iter().map(|&name| (name, 0)).collect(),
            nominals: signature.nominals.iter().map(|&name| (name, 0)).collect(),
        }
    }

    pub fn successors_mut(&mut self, variable: &str, from: usize) -> &mut Set {
        &mut self.relations.get_mut(variable).expect("a variable of the signature").0[from]
    }

    pub fn flip(&mut self, test: &str, vertex: usize) {
        *self.tests.get_mut(test).expect("a test of the signature") ^= 1 << vertex;
    }

    fn everywhere(&self) -> Set {
        Set::MAX >> (MAX_VERTICES - self.vertices)
    }

    fn diagonal(&self, holds: impl Fn(usize) -> bool) -> Relation {
        Relation((0..self.vertices).map(|vertex| Set::from(holds(vertex)) << vertex).collect())
    }

    fn identity_on(&self, set: Set) -> Relation {
        self.diagonal(|vertex| set >> vertex & 1 == 1)
    }

    /// Where a condition is true.
    pub fn extent(&self, condition: &Term) -> Set {
        self.extent_given(condition, &[])
    }

    pub fn value(&self, term: &Term) -> Relation {
        self.value_given(term, &[])
    }

    fn extent_given(&self, condition: &Term, unknowns: &[Relation]) -> Set {
        let operand = |index: usize| self.extent_given(&condition.operands[index], unknowns);
        match condition.op {
            Op::False => 0,
            Op::True => self.everywhere(),
            Op::Test(name) => self.tests[name],
            Op::Not => self.everywhere() & !operand(0),
            Op::And => operand(0) & operand(1),
            Op::Or => operand(0) | operand(1),
            Op::Implies => self.everywhere() & !operand(0) | operand(1),
            Op::At(name) => 1 << self.nominals[name],
            Op::Has(op) => self
                .value_given(&op.of([condition.operands[0].clone()]), unknowns)
                .0
                .iter()
                .fold(0, |set, row| set | row),
            _ => panic!("`{condition}` is no condition"),
        }
    }

    /// By iteration from the empty relations.
    fn least_solution(&self, sides: &[Term]) -> Vec<Relation> {
        let mut values = vec![self.identity_on(0); sides.len()];
        loop {
            let next: Vec<_> = sides.iter().map(|side| self.value_given(side, &values)).collect();
            if next == values {
                return values;
            }
            values = next;
        }
    }

    fn value_given(&self, term: &Term, unknowns: &[Relation]) -> Relation {
        let operand = |index: usize| self.value_given(&term.operands[index], unknowns);
        let identity = || self.identity_on(Set::MAX);
        let otherwise = || self.identity_on(!self.extent_given(&term.operands[0], unknowns));
        let domain = |relation: Relation| self.diagonal(|vertex| relation.0[vertex] != 0);
        match term.op {
            Op::Zero => self.identity_on(0),
            Op::One => identity(),
            Op::Top => Relation(vec![self.everywhere(); self.vertices]),
            Op::Variable(name) => self.relations[name].clone(),
            Op::Nominal(name) => self.identity_on(1 << self.nominals[name]),
            Op::Guard => operand(0),
            Op::Union => operand(0).union(&operand(1)),
            Op::Sequence => operand(0).then(&operand(1)),
            Op::Star => operand(0).transitive_closure().union(&identity()),
            Op::Plus => operand(0).transitive_closure(),
            Op::Optional => operand(0).union(&identity()),
            Op::Power(exponent) => {
                let base = operand(0);
                (0..exponent).fold(identity(), |power, _| power.then(&base))
            }
            Op::Loop => {
                let body = operand(0);
                self.diagonal(|vertex| body.contains(vertex, vertex))
            }
            Op::Converse => operand(0).converse(),
            Op::Domain => domain(operand(0)),
            Op::Range => domain(operand(0).converse()),
            Op::Antidomain => identity().zip(&domain(operand(0)), |row, other| row & !other),
            Op::Antirange => identity().zip(&domain(operand(0).converse()), |row, other| row & !other),
            Op::Meet => operand(0).zip(&operand(1), |row, other| row & other),
            Op::Minus => operand(0).zip(&operand(1), |row, other| row & !other),
            Op::Solution(index) => self.least_solution(&term.operands).swap_remove(index),
            Op::Unknown(index) => unknowns[index].clone(),
            Op::If => operand(0).then(&operand(1)).union(&otherwise().then(&operand(2))),
            Op::While => operand(0).then(&operand(1)).transitive_closure().union(&identity()).then(&otherwise()),
            Op::False | Op::True | Op::Test(_) | Op::Not | Op::And | Op::Or | Op::Implies | Op::Has(_) | Op::At(_) => {
                self.identity_on(self.extent_given(term, unknowns))
            }
        }
    }

    /// The pairs of the small side that the large side lacks.
    pub fn violations(&self, inclusion: Inclusion) -> Vec<(usize, usize)> {
        let large = self.value(inclusion.large);
        self.value(inclusion.small).pairs().filter(|&(from, to)| !large.contains(from, to)).collect()
    }

    pub fn satisfies(&self, claim: &Claim) -> bool {
        claim.inclusions().into_iter().all(|inclusion| self.violations(inclusion).is_empty())
    }
}
