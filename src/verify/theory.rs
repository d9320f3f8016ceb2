//! What is known at one line of a certificate: predicates with their rules, hypotheses and lemmas.
//!
//! In every structure that satisfies the hypotheses, each block of predicates has a least solution of its rules, since
//! they negate only older predicates. With that reading, every clause that a [`Theory`] gives out is true.

use std::ops::Range;

use smallvec::SmallVec;

use super::words::Source;
use super::{Checked, wrong};

pub(super) const EQUALITY: u32 = 0;

pub(super) type Vertices = SmallVec<[u32; 4]>;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Atom {
    pub predicate: u32,
    pub vertices: Vertices,
}

impl std::hash::Hash for Atom {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        [self.predicate].iter().chain(&self.vertices).for_each(|&number| state.write_u32(number));
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub holds: bool,
    pub atom: Atom,
}

impl Literal {
    pub fn new(holds: bool, predicate: u32, vertices: &[u32]) -> Self {
        Self { holds, atom: Atom { predicate, vertices: Vertices::from_slice(vertices) } }
    }

    pub(super) fn negated(self) -> Self {
        Self { holds: !self.holds, ..self }
    }

    fn at(&self, place: impl Fn(u32) -> u32) -> Self {
        let mut vertices = Vertices::from_slice(&self.atom.vertices);
        vertices.iter_mut().for_each(|vertex| *vertex = place(*vertex));
        Self { holds: self.holds, atom: Atom { predicate: self.atom.predicate, vertices } }
    }
}

/// Literals that hold together, on the vertices below `vertices`.
#[derive(Clone)]
pub(crate) struct Goal {
    pub literals: Vec<Literal>,
    pub vertices: u32,
}

impl Goal {
    pub(super) fn new(literals: Vec<Literal>, least_vertices: u32) -> Self {
        let used = literals.iter().flat_map(|literal| &literal.atom.vertices);
        Self { vertices: used.fold(least_vertices, |count, vertex| count.max(vertex + 1)), literals }
    }

    /// The clause which says that the literals do not hold together at these vertices.
    fn denied_at(&self, vertices: &[u32]) -> impl Iterator<Item = Literal> {
        self.literals.iter().map(|literal| literal.at(|vertex| vertices[vertex as usize]).negated())
    }

    /// As the body of a rule for `atom`. Its other vertices are numbered from `fresh`.
    pub fn explaining(&self, atom: &Atom, fresh: u32) -> impl Iterator<Item = Literal> {
        let arity = atom.vertices.len() as u32;
        let place = move |own: u32| if own < arity { atom.vertices[own as usize] } else { fresh + (own - arity) };
        self.literals.iter().map(move |literal| literal.at(place))
    }
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Equality, a variable or a test.
    Given,
    Nominal,
    /// The least that obeys its rules, together with the others of this block.
    Defined(Range<u32>),
}

pub(crate) struct Predicate {
    pub arity: u32,
    pub kind: Kind,
    /// Their bodies. The head is the predicate on the first vertices, or for a test or a nominal `0(0,1)`.
    pub rules: Vec<Goal>,
}

/// A predicate, or with `holds` false its complement.
#[derive(Clone, Copy)]
pub(crate) struct Invariant {
    pub holds: bool,
    pub predicate: u32,
}

pub(crate) enum Lemma {
    Refuted(Goal),
    /// The predicate implies the invariant.
    Bounded(u32, Invariant),
}

#[derive(Default)]
pub(crate) struct Theory {
    pub predicates: Vec<Predicate>,
    /// Each is an inclusion.
    pub hypotheses: Vec<(u32, u32)>,
    pub lemmas: Vec<Lemma>,
}

fn numbered<'a, T>(items: &'a [T], number: u32, what: &str) -> Checked<&'a T> {
    items.get(number as usize).map_or_else(|| wrong(format!("there is no {what} {number} so far")), Ok)
}

pub(super) fn exactly(vertices: &[u32], count: u32) -> Checked<&[u32]> {
    let given = vertices.len();
    if given == count as usize { Ok(vertices) } else { wrong(format!("{given} vertices stand in place of {count}")) }
}

impl Theory {
    pub(super) fn next_predicate(&self) -> u32 {
        self.predicates.len() as u32
    }

    pub(super) fn add_predicate(&mut self, number: u32, predicate: Predicate) -> Checked {
        if number != self.next_predicate() {
            return wrong(format!("the next predicate is {}, not {number}", self.next_predicate()));
        }
        self.predicates.push(predicate);
        Ok(())
    }

    pub(super) fn predicate(&self, number: u32) -> Checked<&Predicate> {
        numbered(&self.predicates, number, "predicate")
    }

    /// A true clause, at these vertices.
    pub fn clause(&self, source: Source, vertices: &[u32]) -> Checked<Vec<Literal>> {
        let implication = |small, Invariant { holds, predicate }| {
            let vertices = exactly(vertices, self.predicate(small)?.arity)?;
            Ok(vec![Literal::new(false, small, vertices), Literal::new(holds, predicate, vertices)])
        };
        match source {
            Source::Rule { predicate, rule } => {
                let Predicate { arity, kind, rules } = self.predicate(predicate)?;
                let rule = numbered(rules, rule, "rule")?;
                let body = rule.denied_at(exactly(vertices, rule.vertices)?);
                let head = if let Kind::Defined(_) = kind { predicate } else { EQUALITY };
                Ok(body.chain([Literal::new(true, head, &vertices[..*arity as usize])]).collect())
            }
            Source::Lemma(lemma) => match numbered(&self.lemmas, lemma, "lemma")? {
                Lemma::Refuted(goal) => Ok(goal.denied_at(exactly(vertices, goal.vertices)?).collect()),
                &Lemma::Bounded(predicate, invariant) => implication(predicate, invariant),
            },
            Source::Hypothesis(hypothesis) => {
                let &(small, large) = numbered(&self.hypotheses, hypothesis, "hypothesis")?;
                implication(small, Invariant { holds: true, predicate: large })
            }
            Source::Reflexivity => Ok(vec![Literal::new(true, EQUALITY, &[exactly(vertices, 1)?[0]; 2])]),
            Source::Replacement { predicate, argument } => {
                let arity = self.predicate(predicate)?.arity;
                let (before, new) = exactly(vertices, arity + 1)?.split_at(arity as usize);
                let equal = Literal::new(false, EQUALITY, &[*numbered(before, argument, "argument")?, new[0]]);
                let mut after = Literal::new(true, predicate, before);
                after.atom.vertices[argument as usize] = new[0];
                Ok(vec![equal, Literal::new(false, predicate, before), after])
            }
            Source::ExcludedMiddle(predicate) => {
                let vertices = exactly(vertices, self.predicate(predicate)?.arity)?;
                Ok([true, false].map(|holds| Literal::new(holds, predicate, vertices)).into())
            }
        }
    }

    /// What would show that a rule of `member` does not keep the invariants of the block that starts at `first`.
    pub fn breach(&self, first: u32, invariants: &[Invariant], member: u32, rule: &Goal) -> Goal {
        let invariant = |predicate: u32, vertices: &[u32]| {
            let Invariant { holds, predicate } = *invariants.get(predicate.checked_sub(first)? as usize)?;
            Some(Literal::new(holds, predicate, vertices))
        };
        let head: Vertices = (0..self.predicates[member as usize].arity).collect();
        // A rule never negates a member of its own block.
        let inherited = rule.literals.iter().filter_map(|it| invariant(it.atom.predicate, &it.atom.vertices));
        let broken = invariant(member, &head).map(Literal::negated);
        let literals = rule.literals.iter().cloned().chain(inherited).chain(broken);
        Goal { literals: literals.collect(), vertices: rule.vertices }
    }
}
