//! Takes all plain steps on a branch, and chooses the next split.
//!
//! Where two vertices are equal, each literal is copied to the lower one. So a caller that names instances names them
//! at the lowest vertex of each class.

use smallvec::{SmallVec, smallvec};

use super::branch::{Branch, Lit, Move, Origin, Step};
use crate::certify::script::{Clause, Literal, Pred, Vertex, Vertices, width};
use crate::effort::{Effort, Stop};

/// A vertex of a clause that matching has not yet given a value.
const FREE: Vertex = Vertex::MAX;

/// What one pass over the clauses has found.
#[derive(Default)]
struct Pass {
    has_derived: bool,
    /// A clause that is false, or else the best one to split by.
    split: Option<Step>,
}

impl Pass {
    fn is_closed(&self) -> bool {
        self.split.as_ref().is_some_and(|step| step.open.is_empty())
    }
}

impl Branch<'_> {
    /// The step to fork by, which has no branches if it closes this one. None if nothing is left to do.
    pub fn saturate(&mut self, effort: &Effort) -> Result<Option<Step>, Stop> {
        loop {
            effort.spend(std::mem::take(&mut self.work))?;
            let mut pass = Pass::default();
            for stage in [Self::apply_ground, Self::apply_equalities, Self::apply_general] {
                if !pass.has_derived && !pass.is_closed() {
                    stage(self, &mut pass);
                }
            }
            if pass.is_closed() {
                return Ok(pass.split);
            } else if !pass.has_derived {
                return Ok(self.best_opening().or(pass.split));
            }
        }
    }

    /// Facts that do not branch come first, and the oldest among them.
    fn best_opening(&mut self) -> Option<Step> {
        self.work += self.trail.len();
        // General clauses match the copies of what it gives as well, but an instance may be for this very fact.
        let lower = if self.general.is_empty() { Vertices::new() } else { self.lower_vertices() };
        let candidates = self.trail.iter().zip(0..).filter(|(entry, _)| entry.lit.holds() && !entry.is_opened);
        let ranked = candidates.filter_map(|(entry, place)| {
            let (pred, vertices) = self.atom(entry.lit);
            let is_lowest =
                vertices.iter().all(|&vertex| lower.get(usize::from(vertex)).is_none_or(|&to| to == vertex));
            (is_lowest && self.open.binary_search(pred).is_ok())
                .then(|| (self.script.definition(*pred).rules.len().min(2), place))
        });
        ranked.min().map(|(_, place)| self.opening(place))
    }

    fn apply_ground(&mut self, pass: &mut Pass) {
        self.work += self.ground_lits.len();
        for index in 0..self.ground.len() {
            let ground = &self.ground[index];
            if ground.width <= self.vertices
                && let Some(step) = self.step(&self.ground_lits[ground.lits.clone()], || ground.action.clone())
            {
                self.take(step, pass);
                if pass.is_closed() {
                    return;
                }
            }
        }
    }

    /// None if the clause is true, or would be with all else false and has more than one way to be.
    fn step(&self, lits: &[Lit], action: impl FnOnce() -> Move) -> Option<Step> {
        let mut open = SmallVec::<[Lit; 2]>::new();
        for &lit in lits {
            if self.place(lit).is_some() {
                return None;
            } else if self.place(!lit).is_none() && !open.contains(&lit) {
                if open.first().is_some_and(|first| !first.holds() || !lit.holds()) {
                    return None;
                }
                open.push(lit);
            }
        }
        Some(Step { action: action(), premises: lits.iter().filter_map(|&lit| self.place(!lit)).collect(), open })
    }

    fn take(&mut self, step: Step, pass: &mut Pass) {
        let rank = |step: &Step| (step.open.len(), step.action.vertices().iter().max().copied());
        if let [lit] = step.open[..] {
            self.push(lit, Origin::Derived(step));
            pass.has_derived = true;
        } else if pass.split.as_ref().is_none_or(|best| rank(&step) < rank(best)) {
            pass.split = Some(step);
        }
    }

    fn apply(&mut self, clause: Clause, literals: &[Literal], vertices: &[Vertex], pass: &mut Pass) {
        if pass.is_closed() {
            return;
        }
        let instance = literals.iter().map(|literal| literal.renamed(|vertex| vertices[usize::from(vertex)]));
        let lits: SmallVec<[Lit; 4]> = instance.map(|literal| self.lit(&literal)).collect();
        if let Some(step) = self.step(&lits, || Move::Apply(clause, Vertices::from_slice(vertices))) {
            self.take(step, pass);
        }
    }

    fn apply_named(&mut self, clause: Clause, vertices: &[Vertex], pass: &mut Pass) {
        self.apply(clause, &self.script.literals(clause), vertices, pass);
    }

    /// For each vertex, the lowest that a fact says it equals. Empty if no two are equal.
    fn lower_vertices(&self) -> Vertices {
        let mut lower = Vertices::new();
        for entry in self.trail.iter().filter(|entry| entry.lit.holds()) {
            if let (Pred::EQUAL, ends) = self.atom(entry.lit)
                && ends[0] != ends[1]
            {
                lower.extend(lower.len() as Vertex..self.vertices);
                let higher = &mut lower[usize::from(ends[0].max(ends[1]))];
                *higher = ends[0].min(ends[1]).min(*higher);
            }
        }
        lower
    }

    fn apply_equalities(&mut self, pass: &mut Pass) {
        self.work += self.trail.len();
        let lower = self.lower_vertices();
        let mut place = 0;
        for (&low, high) in lower.iter().zip(0..).filter(|&(&low, high)| low != high) {
            for (x, y) in [(low, high), (high, low)] {
                self.apply_named(Clause::Reflexivity, &[x], pass);
                self.apply_named(Clause::Congruence(Pred::EQUAL, 0), &[x, x, y], pass);
            }
        }
        while let Some(entry) = self.trail.get(place).filter(|_| !lower.is_empty()) {
            let (lit, (pred, mut vertices)) = (entry.lit, self.atom(entry.lit).clone());
            if let Some(argument) = vertices.iter().position(|&vertex| lower[usize::from(vertex)] != vertex) {
                let (high, low) = (vertices[argument], lower[usize::from(vertices[argument])]);
                let (from, to) = if lit.holds() { (high, low) } else { (low, high) };
                vertices[argument] = from;
                vertices.push(to);
                self.apply_named(Clause::Congruence(pred, argument as u8), &vertices, pass);
            }
            place += 1;
        }
    }

    fn apply_general(&mut self, pass: &mut Pass) {
        if self.general.is_empty() {
            return;
        }
        let reflexivity = [Pred::EQUAL.at(&[0, 0])];
        (0..self.vertices).for_each(|vertex| self.apply(Clause::Reflexivity, &reflexivity, &[vertex], pass));
        let mut found = Vec::new();
        for index in 0..self.general.len() {
            let (clause, literals) = self.general[index].clone();
            self.work += 5;
            self.matches(&literals, smallvec![FREE; usize::from(width(&literals))], &mut found);
            found.drain(..).for_each(|vertices| self.apply(clause, &literals, &vertices, pass));
        }
    }

    /// The instances whose negative literals are all false. It recurses on the literals and the vertices of a clause,
    /// and a general one has few.
    fn matches(&self, literals: &[Literal], values: Vertices, found: &mut Vec<Vertices>) {
        if let Some(next) = literals.iter().position(|literal| !literal.holds) {
            for &fact in self.facts_of(literals[next].pred) {
                let mut values = Vertices::from_slice(&values);
                let agrees = literals[next].vertices.iter().zip(&self.atom(fact).1).all(|(&own, &vertex)| {
                    [FREE, vertex].contains(&std::mem::replace(&mut values[usize::from(own)], vertex))
                });
                if agrees {
                    self.matches(&literals[next + 1..], values, found);
                }
            }
        } else if let Some(free) = values.iter().position(|&value| value == FREE) {
            for vertex in 0..self.vertices {
                let mut values = Vertices::from_slice(&values);
                values[free] = vertex;
                self.matches(&[], values, found);
            }
        } else {
            found.push(values);
        }
    }
}
