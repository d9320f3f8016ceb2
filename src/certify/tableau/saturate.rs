//! Takes all plain steps on a branch, and chooses the next split.
//!
//! Where two vertices are equal, each literal is copied to the lower one, and general clauses are matched on the lowest
//! vertex of each class. An instance that names a higher one is moved there only when nothing else is left to do.

use smallvec::SmallVec;

use super::atoms::{FREE, Lit};
use super::branch::{Branch, Entry, Move, Origin, StepId};
use crate::certify::script::{Clause, Literal, Pred, Script, Vertex, Vertices, width};
use crate::effort::{Effort, Stop};

/// The literals of a clause that are undecided, each once.
pub(super) type Undecided = SmallVec<[Lit; 4]>;

/// What one pass over the clauses has found.
#[derive(Default)]
struct Pass {
    has_derived: bool,
    /// A clause that is false, or else the best one to split by, after the number of its branches.
    split: Option<(usize, StepId)>,
}

impl Pass {
    fn is_closed(&self) -> bool {
        matches!(self.split, Some((0, _)))
    }

    fn is_idle(&self) -> bool {
        !self.has_derived && !self.is_closed()
    }
}

fn is_lowest(vertex: Vertex, lower: &[Vertex]) -> bool {
    lower.get(usize::from(vertex)).is_none_or(|&lowest| lowest == vertex)
}

fn lowest(mut vertex: Vertex, lower: &[Vertex]) -> Vertex {
    while !is_lowest(vertex, lower) {
        vertex = lower[usize::from(vertex)];
    }
    vertex
}

impl Branch {
    /// The step to fork by, which has no branches if it closes this one. None if nothing is left to do.
    pub fn saturate(&mut self, script: &Script, effort: &Effort) -> Result<Option<StepId>, Stop> {
        loop {
            effort.spend(std::mem::take(&mut self.work))?;
            let mut pass = Pass::default();
            self.apply_ground(&mut pass);
            let lower = if pass.is_idle() { self.lower_vertices() } else { Vertices::new() };
            if !lower.is_empty() {
                self.apply_equalities(&lower, &mut pass);
            }
            if pass.is_idle() && !self.general.is_empty() {
                self.apply_general(&lower, &mut pass);
            }
            if pass.is_idle() {
                if let Some(opening) = self.best_opening(script, &lower) {
                    return Ok(Some(opening));
                } else if pass.split.is_none() && !lower.is_empty() {
                    self.apply_lowered(&lower, &mut pass);
                }
            }
            if pass.is_closed() || !pass.has_derived {
                return Ok(pass.split.map(|(_, step)| step));
            }
        }
    }

    /// Of an assumption, and without a split.
    pub fn plain_opening(&mut self, script: &Script) -> Option<StepId> {
        self.work += self.trail.len();
        let fact = self.unopened_facts().find(|entry| {
            matches!(entry.origin, Origin::Assumed) && script.definition(self.atoms.pred(entry.lit)).rules.len() <= 1
        });
        fact.map(|entry| entry.lit).map(|fact| self.opening(fact))
    }

    /// Those that may be opened, the oldest first.
    fn unopened_facts(&self) -> impl Iterator<Item = &Entry> {
        let may_open = |lit| self.open.binary_search(&self.atoms.pred(lit)).is_ok();
        self.trail.iter().filter(move |entry| entry.lit.holds() && !entry.is_opened && may_open(entry.lit))
    }

    /// Facts that do not branch come first, and the oldest among them.
    fn best_opening(&mut self, script: &Script, lower: &[Vertex]) -> Option<StepId> {
        self.work += self.trail.len();
        // General clauses match the copies of what it gives as well, but an instance may be for this very fact.
        let is_worth_it =
            |lit| self.general.is_empty() || self.atoms.vertices(lit).iter().all(|&it| is_lowest(it, lower));
        let facts = self.unopened_facts().map(|entry| entry.lit).filter(|&fact| is_worth_it(fact));
        let best = facts.min_by_key(|&fact| script.definition(self.atoms.pred(fact)).rules.len().min(2));
        best.map(|fact| self.opening(fact))
    }

    fn apply_ground(&mut self, pass: &mut Pass) {
        for step in 0..self.ground {
            self.work += self.lits_of(step).len();
            if self.steps[step].width <= self.vertices
                && let Some(undecided) = self.undecided(self.lits_of(step))
            {
                self.take(step, &undecided, pass);
                if pass.is_closed() {
                    return;
                }
            }
        }
    }

    /// The ground steps on the lowest vertices.
    fn apply_lowered(&mut self, lower: &[Vertex], pass: &mut Pass) {
        let lowered = |vertices: &[Vertex]| Vertices::from_iter(vertices.iter().map(|&vertex| lowest(vertex, lower)));
        for step in 0..self.ground {
            if self.steps[step].width <= self.vertices && !pass.is_closed() {
                for place in 0..self.lits_of(step).len() {
                    let lit = self.lits_of(step)[place];
                    let vertices = lowered(self.atoms.vertices(lit));
                    let lit = self.lit(lit.holds(), self.atoms.pred(lit), vertices.iter().copied());
                    self.lits.push(lit);
                }
                self.apply(self.steps[step].action, &lowered(self.vertices_of(step)), pass);
            }
        }
    }

    /// None if the clause is true, or would be with all else false and has more than one way to be.
    #[inline]
    pub fn undecided(&self, lits: &[Lit]) -> Option<Undecided> {
        let mut undecided = Undecided::new();
        for &lit in lits {
            if self.place(lit).is_some() {
                return None;
            } else if self.place(!lit).is_none() && !undecided.contains(&lit) {
                if undecided.first().is_some_and(|first| !first.holds() || !lit.holds()) {
                    return None;
                }
                undecided.push(lit);
            }
        }
        Some(undecided)
    }

    /// Whether the step is of use: it derives a literal, or is the best split so far.
    fn take(&mut self, step: StepId, undecided: &[Lit], pass: &mut Pass) -> bool {
        let rank = |(branches, step): (usize, StepId)| (branches, self.steps[step].width);
        if let [lit] = *undecided {
            self.push(lit, Origin::Derived(step));
            pass.has_derived = true;
            return true;
        }
        let is_best = pass.split.is_none_or(|best| rank((undecided.len(), step)) < rank(best));
        if is_best {
            pass.split = Some((undecided.len(), step));
        }
        is_best
    }

    /// The loose literals are the clause at these vertices. They stay only if they are of use.
    fn apply(&mut self, action: Move, vertices: &[Vertex], pass: &mut Pass) {
        match self.undecided(&self.lits[self.loose_lits()..]) {
            Some(undecided) => {
                let step = self.add_step(action, vertices);
                if !self.take(step, &undecided, pass) {
                    self.drop_last_step();
                }
            }
            None => self.lits.truncate(self.loose_lits()),
        }
    }

    fn apply_reflexivity(&mut self, vertex: Vertex, pass: &mut Pass) {
        let lit = self.lit(true, Pred::EQUAL, [vertex; 2].into_iter());
        if !pass.is_closed() && self.place(lit).is_none() {
            self.lits.push(lit);
            self.apply(Move::Apply(Clause::Reflexivity), &[vertex], pass);
        }
    }

    /// Copies a literal to where `argument` is the vertex `to`, which equals the one that it has there.
    fn apply_congruence(&mut self, lit: Lit, argument: usize, to: Vertex, pass: &mut Pass) {
        let (pred, mut vertices) = (self.atoms.pred(lit), Vertices::from_slice(self.atoms.vertices(lit)));
        let from = std::mem::replace(&mut vertices[argument], to);
        let copy = self.lit(lit.holds(), pred, vertices.iter().copied());
        if pass.is_closed() || self.place(copy).is_some() {
            return;
        }
        // The clause leads from a fact to its copy, and so from the copy of a negation back.
        let (ends, lits) = if lit.holds() { ([from, to], [!lit, copy]) } else { ([to, from], [copy, !lit]) };
        let differ = self.lit(false, Pred::EQUAL, ends.into_iter());
        self.lits.extend([differ, lits[0], lits[1]]);
        vertices[argument] = ends[0];
        vertices.push(ends[1]);
        self.apply(Move::Apply(Clause::Congruence(pred, argument as u8)), &vertices, pass);
    }

    /// For each vertex, the lowest that a fact says it equals. Empty if no two are equal.
    fn lower_vertices(&mut self) -> Vertices {
        let mut lower = Vertices::new();
        if !self.atoms.has_equality {
            return lower;
        }
        self.work += self.trail.len();
        for entry in self.trail.iter().filter(|entry| entry.lit.holds() && self.atoms.pred(entry.lit) == Pred::EQUAL) {
            if let [x, y] = *self.atoms.vertices(entry.lit)
                && x != y
            {
                (lower.len() as Vertex..self.vertices).for_each(|vertex| lower.push(vertex));
                let higher = &mut lower[usize::from(x.max(y))];
                *higher = x.min(y).min(*higher);
            }
        }
        lower
    }

    fn apply_equalities(&mut self, lower: &[Vertex], pass: &mut Pass) {
        for (&low, high) in lower.iter().zip(0..).filter(|&(&low, high)| low != high) {
            // Symmetry is a copy of reflexivity.
            for (x, y) in [(low, high), (high, low)] {
                let same = self.lit(true, Pred::EQUAL, [x; 2].into_iter());
                self.apply_reflexivity(x, pass);
                self.apply_congruence(same, 0, y, pass);
            }
        }
        let mut place = 0;
        while let Some(entry) = self.trail.get(place).filter(|_| !pass.is_closed()) {
            let vertices = self.atoms.vertices(entry.lit);
            if let Some(argument) = vertices.iter().position(|&vertex| !is_lowest(vertex, lower)) {
                self.apply_congruence(entry.lit, argument, lower[usize::from(vertices[argument])], pass);
            }
            place += 1;
        }
    }

    fn apply_general(&mut self, lower: &[Vertex], pass: &mut Pass) {
        if self.atoms.has_equality {
            (0..self.vertices).for_each(|vertex| self.apply_reflexivity(vertex, pass));
        }
        for index in 0..self.general.len() {
            self.work += 5;
            let has_no_fact = |literal: &Literal| !literal.holds && self.facts_of(literal.pred).is_empty();
            if !pass.is_closed() && !self.general[index].1.iter().any(has_no_fact) {
                self.apply_matches(index, lower, pass);
            }
        }
    }

    fn apply_matches(&mut self, index: usize, lower: &[Vertex], pass: &mut Pass) {
        let ((clause, literals), mut rows) = (self.general[index].clone(), std::mem::take(&mut self.matches));
        let (others, last) = literals.split_at(literals.len().saturating_sub(1));
        for vertices in self.matches_of(&literals, lower, &mut rows) {
            // Most instances have been made true before, and by their last literals.
            let rename = |vertex: Vertex| vertices[usize::from(vertex)];
            let last = last.first().map(|literal| self.renamed(literal, rename));
            if !pass.is_closed() && last.is_none_or(|lit| self.place(lit).is_none()) {
                self.add_lits(others, rename);
                self.lits.extend(last);
                self.apply(Move::Apply(clause), vertices, pass);
            }
        }
        self.matches = rows;
    }

    /// The instances on the lowest vertices whose negative literals are all false. Each round extends the rows of the one
    /// before, by a literal or by a vertex that is still free.
    fn matches_of<'a>(
        &self,
        literals: &[Literal],
        lower: &[Vertex],
        rows: &'a mut Vec<Vertex>,
    ) -> impl Iterator<Item = &'a [Vertex]> + use<'a> {
        let vertices = usize::from(width(literals));
        // One more, so that a clause without vertices has a row too.
        let width = vertices + 1;
        rows.clear();
        rows.resize(width, FREE);
        let mut start = 0;
        for literal in literals.iter().filter(|literal| !literal.holds) {
            let (own, end) = (&literal.vertices[..], rows.len());
            while start < end {
                let may_fit = self.atoms.sieve(&literal.renamed(|own| rows[start + usize::from(own)]).vertices);
                for &fact in self.facts_of(literal.pred).iter().filter(|&&fact| may_fit(fact)) {
                    let pairs = || own.iter().map(|&own| usize::from(own)).zip(self.atoms.vertices(fact));
                    let fits = |(own, &vertex): (usize, _)| [FREE, vertex].contains(&rows[start + own]);
                    if pairs().all(fits) && pairs().all(|(_, &vertex)| is_lowest(vertex, lower)) {
                        let new = rows.len();
                        rows.extend_from_within(start..start + width);
                        pairs().for_each(|(own, &vertex)| rows[new + own] = vertex);
                        // The literal may have a vertex twice.
                        if pairs().any(|(own, &vertex)| rows[new + own] != vertex) {
                            rows.truncate(new);
                        }
                    }
                }
                start += width;
            }
        }
        while let Some(free) = rows[start..].iter().take(vertices).position(|&value| value == FREE) {
            for vertex in (0..self.vertices).filter(|&vertex| is_lowest(vertex, lower)) {
                let new = rows.len();
                rows.extend_from_within(start..start + width);
                rows[new + free] = vertex;
            }
            start += width;
        }
        rows[start..].chunks_exact(width).map(move |row| &row[..vertices])
    }
}
