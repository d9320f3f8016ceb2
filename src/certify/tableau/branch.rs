//! The literals on the branch in hand, in order, each with the step that put it there.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::Means;
use super::atoms::{Atoms, Lit};
use crate::certify::script::{Clause, Literal, Pred, Script, Vertex, width, width_of};

#[derive(Clone, Copy)]
pub(super) enum Move {
    Apply(Clause),
    Open(Pred),
    Suppose(u32),
}

/// A clause at some vertices, or the opening of a fact. That has one literal, the negation of the fact.
pub(super) struct Step {
    pub action: Move,
    vertices: Range<usize>,
    lits: Range<usize>,
    /// One more than its highest vertex.
    pub width: Vertex,
}

/// Indexes [`Branch::steps`].
pub(super) type StepId = usize;

#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// At the start, or by a fork.
    Assumed,
    /// The same, although its negation was there.
    Clash,
    Derived(StepId),
}

pub(super) struct Entry {
    pub lit: Lit,
    pub origin: Origin,
    /// Splitting it by its rules would tell nothing new.
    pub is_opened: bool,
    /// The closing of the branch depends on it.
    pub is_needed: bool,
}

const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Branch {
    pub open: Vec<Pred>,
    pub general: Vec<(Clause, Rc<[Literal]>)>,
    /// First the `ground` ones, from the means. Steps outlast their branches, since the hints are made of them.
    pub steps: Vec<Step>,
    pub ground: usize,
    step_vertices: Vec<Vertex>,
    /// Those of the steps, and then those of the step in the making.
    pub lits: Vec<Lit>,
    pub trail: Vec<Entry>,
    pub vertices: Vertex,
    /// Not yet paid for.
    pub work: usize,
    pub atoms: Atoms,
    /// By literal.
    places: Vec<u32>,
    /// The positive literals by predicate, if there are general clauses to match them.
    positive: Vec<SmallVec<[Lit; 4]>>,
    /// Room for the matches of a clause.
    pub matches: Vec<Vertex>,
}

impl Branch {
    /// Forgets the last refutation, wherever that stopped, and keeps its memory.
    pub fn start(&mut self, script: &Script, means: &Means, vertices: Vertex) {
        self.truncate(0, vertices);
        self.work = 200;
        self.atoms.clear();
        self.steps.clear();
        self.step_vertices.clear();
        self.lits.clear();
        self.positive.resize_with(script.definitions.len(), SmallVec::new);
        self.open.clone_from(&means.open);
        self.open.sort_unstable();
        self.general.clear();
        for &clause in &means.general {
            let literals = script.literals(clause);
            self.atoms.has_equality |= literals.iter().any(|literal| literal.pred == Pred::EQUAL);
            self.general.push((clause, literals));
        }
        for (clause, vertices) in &means.instances {
            let literals = script.literals(*clause);
            let vertices = &vertices[..usize::from(width(&literals))];
            self.add_lits(&literals, |vertex| vertices[usize::from(vertex)]);
            self.add_step(Move::Apply(*clause), vertices);
        }
        for (literals, place) in means.supposed.iter().zip(0..) {
            self.add_lits(literals, |vertex| vertex);
            self.add_step(Move::Suppose(place), &[]);
        }
        self.ground = self.steps.len();
    }

    #[inline]
    pub fn lit(&mut self, holds: bool, pred: Pred, vertices: impl ExactSizeIterator<Item = Vertex> + Clone) -> Lit {
        self.work += 10;
        let lit = self.atoms.lit(holds, pred, vertices);
        if lit.index() >= self.places.len() {
            self.places.resize(4 * self.atoms.count(), ABSENT);
        }
        lit
    }

    pub fn renamed(&mut self, literal: &Literal, rename: impl Fn(Vertex) -> Vertex) -> Lit {
        self.lit(literal.holds, literal.pred, literal.vertices.iter().map(|&vertex| rename(vertex)))
    }

    pub fn add_lits(&mut self, literals: &[Literal], rename: impl Fn(Vertex) -> Vertex) {
        for literal in literals {
            let lit = self.renamed(literal, &rename);
            self.lits.push(lit);
        }
    }

    /// Where the literals start that belong to no step yet.
    pub fn loose_lits(&self) -> usize {
        self.steps.last().map_or(0, |step| step.lits.end)
    }

    /// Of the loose literals.
    pub fn add_step(&mut self, action: Move, vertices: &[Vertex]) -> StepId {
        let (start, width) = (self.step_vertices.len(), width_of(vertices));
        self.step_vertices.extend_from_slice(vertices);
        let (vertices, lits) = (start..self.step_vertices.len(), self.loose_lits()..self.lits.len());
        self.steps.push(Step { action, vertices, lits, width });
        self.steps.len() - 1
    }

    pub fn drop_last_step(&mut self) {
        let step = self.steps.pop().expect("there is one");
        self.step_vertices.truncate(step.vertices.start);
        self.lits.truncate(step.lits.start);
    }

    /// The step that splits a fact by its rules.
    pub fn opening(&mut self, fact: Lit) -> StepId {
        self.lits.push(!fact);
        self.add_step(Move::Open(self.atoms.pred(fact)), &[])
    }

    pub fn lits_of(&self, step: StepId) -> &[Lit] {
        &self.lits[self.steps[step].lits.clone()]
    }

    pub fn vertices_of(&self, step: StepId) -> &[Vertex] {
        match self.steps[step].action {
            Move::Open(_) => self.atoms.vertices(self.lits_of(step)[0]),
            _ => &self.step_vertices[self.steps[step].vertices.clone()],
        }
    }

    /// The places of the facts that contradict its literals.
    pub fn premises(&self, step: StepId) -> impl DoubleEndedIterator<Item = usize> {
        self.lits_of(step).iter().filter_map(|&lit| self.place(!lit))
    }

    /// Where it is on the branch.
    pub fn place(&self, lit: Lit) -> Option<usize> {
        Some(self.places[lit.index()]).filter(|&place| place != ABSENT).map(|place| place as usize)
    }

    pub fn facts_of(&self, pred: Pred) -> &[Lit] {
        &self.positive[pred.index()]
    }

    pub fn push(&mut self, lit: Lit, origin: Origin) {
        let pred = self.atoms.pred(lit);
        let is_opened = match origin {
            Origin::Derived(step) => match self.steps[step].action {
                Move::Apply(Clause::Rule(head, _)) => head == pred,
                Move::Apply(Clause::Congruence(..)) => {
                    self.premises(step).next_back().is_some_and(|source| self.trail[source].is_opened)
                }
                _ => false,
            },
            _ => false,
        };
        if !matches!(origin, Origin::Clash) {
            self.places[lit.index()] = self.trail.len() as u32;
        }
        self.trail.push(Entry { lit, origin, is_opened, is_needed: false });
        if lit.holds() && !self.general.is_empty() {
            self.positive[pred.index()].push(lit);
        }
    }

    pub fn truncate(&mut self, height: usize, vertices: Vertex) {
        self.vertices = vertices;
        for Entry { lit, .. } in &self.trail[height..] {
            self.places[lit.index()] = ABSENT;
            if lit.holds() && !self.general.is_empty() {
                self.positive[self.atoms.pred(*lit).index()].pop();
            }
        }
        self.trail.truncate(height);
    }

    pub fn positive_literals(&self) -> Vec<Literal> {
        let lits = self.trail.iter().map(|entry| entry.lit).filter(|lit| lit.holds());
        lits.map(|lit| self.atoms.pred(lit).at(self.atoms.vertices(lit))).collect()
    }
}
