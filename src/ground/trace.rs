//! A record of the clauses of a tableau, and from it the derivation of the last one.
//!
//! The solver reports the clauses that it learns, but not how. Each follows from the earlier ones by unit propagation,
//! so going backwards from the last and propagating again finds the steps that are needed, and no others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{Place, Vertex};
use super::sat::Lit;
use super::shapes::{Rel, Shapes};
use crate::effort::{Effort, Stop};

/// Why a clause holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Reason {
    /// It ties this shape to its operands.
    Definition(Rel),
    Hypothesis([Rel; 2]),
    /// Equal vertices are alike for this shape.
    Congruence(Rel),
    /// By unit propagation.
    Learnt,
    /// The clause before it holds for all vertices, and one of them is this witness.
    Witness(Witness),
}

/// Where `subject` holds at the `ends`, there is a vertex that the `parts` lead through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Witness {
    pub subject: Rel,
    pub ends: [Vertex; 2],
    pub parts: [Rel; 2],
    pub vertex: Vertex,
    /// If the ends differ, it is not the first of them.
    pub is_apart: bool,
}

pub(crate) struct Step {
    /// Each with whether it holds.
    pub literals: Vec<(Place, bool)>,
    pub reason: Reason,
    /// The earlier steps that it follows from.
    pub premises: Vec<usize>,
}

/// The last step says that the goal holds at a pair.
pub(crate) struct Derivation {
    pub shapes: Shapes,
    pub steps: Vec<Step>,
}

pub(super) struct Trace {
    /// Of the clauses that are added next.
    pub reason: Reason,
    clauses: Vec<(Reason, Vec<Lit>)>,
    /// The variables that are copies of others.
    twins: FxHashMap<u32, Lit>,
    truth: Lit,
}

/// Unit propagation on the clauses before some place.
struct Propagation<'a> {
    clauses: &'a [(Reason, Vec<Lit>)],
    /// By literal, in order.
    occurrences: Vec<Vec<u32>>,
    units: Vec<u32>,
    /// By variable: the literal that is true, and the clause that made it so.
    values: Vec<Option<(Lit, Option<u32>)>>,
    trail: Vec<Lit>,
    truth: Lit,
}

fn variable(literal: Lit) -> usize {
    literal.var().idx() as usize
}

impl Trace {
    pub fn new(truth: Lit) -> Self {
        Self { reason: Reason::Learnt, clauses: Vec::new(), twins: FxHashMap::default(), truth }
    }

    pub fn add_twin(&mut self, twin: Lit, original: Lit) {
        self.twins.insert(twin.var().idx(), original);
    }

    pub fn add(&mut self, reason: Reason, literals: &[Lit]) {
        let original =
            |&literal: &Lit| self.twins.get(&literal.var().idx()).map_or(literal, |&it| it ^ !literal.sign());
        let mut clause: Vec<_> = literals.iter().map(original).filter(|&literal| literal != !self.truth).collect();
        clause.sort_unstable();
        clause.dedup();
        self.clauses.push((reason, clause));
    }

    /// `places` are by variable.
    pub fn steps(&self, places: &[Option<Place>], effort: &Effort) -> Result<Vec<Step>, Stop> {
        let mut propagation = Propagation::new(&self.clauses, places.len(), self.truth);
        let mut premises = vec![None; self.clauses.len()];
        premises[self.clauses.len() - 1] = Some(Vec::new());
        for (index, (reason, _)) in self.clauses.iter().enumerate().rev() {
            let own = match reason {
                _ if premises[index].is_none() => continue,
                Reason::Learnt => propagation.premises_of(index, effort)?,
                Reason::Witness(_) => vec![index - 1],
                _ => Vec::new(),
            };
            own.iter().for_each(|&premise| premises[premise] = Some(Vec::new()));
            effort.reserve(size_of_val(&own[..]))?;
            premises[index] = Some(own);
        }
        let (mut steps, mut numbers) = (Vec::new(), vec![0; self.clauses.len()]);
        for (index, ((reason, clause), premises)) in self.clauses.iter().zip(premises).enumerate() {
            let Some(premises) = premises else { continue };
            let cell = |&literal: &Lit| match literal == self.truth {
                true => Some((Place { rel: Rel::IDENTITY, x: 0, y: 0 }, true)),
                false => Some((places[variable(literal)]?, literal.sign())),
            };
            let literals =
                clause.iter().map(cell).collect::<Option<_>>().ok_or(Stop::Fault("a clause of a tableau"))?;
            numbers[index] = steps.len();
            steps.push(Step { literals, reason: *reason, premises: premises.iter().map(|&it| numbers[it]).collect() });
        }
        Ok(steps)
    }
}

impl<'a> Propagation<'a> {
    fn new(clauses: &'a [(Reason, Vec<Lit>)], variables: usize, truth: Lit) -> Self {
        let (mut occurrences, mut units) = (vec![Vec::new(); 2 * variables], Vec::new());
        for ((_, clause), index) in clauses.iter().zip(0..).filter(|((_, clause), _)| !clause.contains(&truth)) {
            clause.iter().for_each(|literal| occurrences[literal.idx() as usize].push(index));
            units.extend((clause.len() <= 1).then_some(index));
        }
        Self { clauses, occurrences, units, values: vec![None; variables], trail: Vec::new(), truth }
    }

    /// In an order in which they propagate.
    fn premises_of(&mut self, index: usize, effort: &Effort) -> Result<Vec<usize>, Stop> {
        self.trail.drain(..).for_each(|literal| self.values[variable(literal)] = None);
        for &literal in &self.clauses[index].1 {
            if literal == self.truth || self.values[variable(literal)].replace((!literal, None)).is_some() {
                // It is true as it stands.
                return Ok(Vec::new());
            }
            self.trail.push(!literal);
        }
        let conflict = self.conflict(index as u32, effort)?.ok_or(Stop::Fault("a clause that the solver learnt"))?;
        let (mut premises, mut is_needed) = (vec![conflict as usize], FxHashSet::default());
        is_needed.extend(self.clauses[conflict as usize].1.iter().map(|&literal| variable(literal)));
        for &literal in self.trail.iter().rev() {
            if let Some((_, Some(reason))) = self.values[variable(literal)]
                && is_needed.contains(&variable(literal))
            {
                premises.push(reason as usize);
                is_needed.extend(self.clauses[reason as usize].1.iter().map(|&literal| variable(literal)));
            }
        }
        premises.reverse();
        Ok(premises)
    }

    /// The first clause before `end` that becomes false.
    fn conflict(&mut self, end: u32, effort: &Effort) -> Result<Option<u32>, Stop> {
        let Self { clauses, occurrences, units, values, trail, .. } = self;
        let (mut next, mut visited) = (0, &units[..]);
        loop {
            effort.spend(5 * visited.len())?;
            for &index in visited.iter().take_while(|&&index| index < end) {
                let value = |literal: Lit| values[variable(literal)].map(|(value, _)| value == literal);
                let mut left = clauses[index as usize].1.iter().filter(|&&literal| value(literal) != Some(false));
                match (left.next(), left.next()) {
                    (None, _) => return Ok(Some(index)),
                    (Some(&only), None) if value(only).is_none() => {
                        values[variable(only)] = Some((only, Some(index)));
                        trail.push(only);
                    }
                    _ => {}
                }
            }
            let Some(&literal) = trail.get(next) else { return Ok(None) };
            (next, visited) = (next + 1, &occurrences[(!literal).idx() as usize]);
        }
    }
}
