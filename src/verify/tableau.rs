//! Follows hints, depth first, until every branch of a goal is closed.
//!
//! The goal can hold only if the current branch or a waiting one can. So when none is left, it is refuted.

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet, map::Entry};

use super::theory::{Atom, Goal, Kind, Literal, Theory};
use super::words::{self, Hint, quoted};
use super::{Checked, Fault, wrong};

/// A short hint can name a long clause. This bound on the literals and vertices visited keeps the time linear.
const WORK_PER_BYTE: usize = 256;
const FREE_WORK: usize = 1 << 24;

/// The bound on the literals and vertices of a branch, and of those that wait.
const MAX_HELD: usize = 1 << 24;

struct Waiting {
    /// The length of the parent's trail.
    trail: usize,
    vertices: u32,
    /// What the branch adds to its parent.
    literal: Literal,
    /// If set, it adds the body of this rule of the literal instead, and the later rules wait too.
    rule: Option<usize>,
}

pub(super) struct Tableau<'a> {
    /// The current branch, oldest first. No atom has both values, since that closes it. The hash is seeded anew in each
    /// run, so a file cannot be written to make its atoms collide.
    trail: IndexMap<Atom, bool, RandomState>,
    vertices: u32,
    /// The next is last.
    waiting: Vec<Waiting>,
    held: usize,
    work_left: usize,
    spend: &'a dyn Fn(usize) -> Result<(), String>,
}

fn size(atom: &Atom) -> usize {
    1 + atom.vertices.len()
}

impl<'a> Tableau<'a> {
    pub fn new(bytes: usize, spend: &'a dyn Fn(usize) -> Result<(), String>) -> Self {
        let work_left = bytes.saturating_mul(WORK_PER_BYTE).saturating_add(FREE_WORK);
        Self { trail: IndexMap::default(), vertices: 0, waiting: Vec::new(), held: 0, work_left, spend }
    }

    /// Refutes one goal after another. That must use up the hints.
    pub fn refute(&mut self, theory: &Theory, goals: impl IntoIterator<Item = Goal>, hints: &str) -> Checked {
        let mut hints = words::hints(hints).zip(1..);
        for Goal { literals, vertices } in goals {
            self.charge(&literals)?;
            self.go_back(0, vertices);
            let mut is_open = self.extend(literals);
            while is_open || self.open_next(theory)? {
                let Some(((word, hint), place)) = hints.next() else { return wrong("the hints leave a branch open") };
                hint.and_then(|hint| self.split(theory, hint)).map_err(|fault| match fault {
                    Fault::Wrong(reason) => Fault::Wrong(format!("hint {place}, {}: {reason}", quoted(word))),
                    limit => limit,
                })?;
                is_open = false;
            }
        }
        hints.next().map_or(Ok(()), |((word, _), place)| wrong(format!("hint {place}, {}, is left over", quoted(word))))
    }

    /// Replaces the current branch by waiting ones.
    fn split(&mut self, theory: &Theory, hint: Hint) -> Checked {
        match hint {
            Hint::Clause(source, vertices) => {
                if let Some(vertex) = vertices.iter().find(|&&vertex| vertex >= self.vertices) {
                    return wrong(format!("the branch has no vertex {vertex}"));
                }
                let mut clause = theory.clause(source, &vertices)?;
                self.charge(&clause)?;
                clause.retain(|literal| self.trail.get(&literal.atom) != Some(&!literal.holds));
                if clause.len() > 1 {
                    clause = IndexSet::<_, RandomState>::from_iter(clause).into_iter().collect();
                }
                clause.into_iter().rev().for_each(|literal| self.wait(self.vertices, literal, None));
            }
            Hint::Cases(atom) => {
                if !matches!(theory.predicate(atom.predicate)?.kind, Kind::Defined(_)) {
                    return wrong(format!("predicate {} is not defined by rules", atom.predicate));
                }
                if self.trail.get(&atom) != Some(&true) {
                    return wrong("the branch does not hold this literal");
                }
                self.wait(self.vertices, Literal { holds: true, atom }, Some(0));
            }
            Hint::Witness(nominal) => {
                if theory.predicate(nominal)?.kind != Kind::Nominal {
                    return wrong(format!("predicate {nominal} is no nominal"));
                }
                let there = Literal::new(true, nominal, &[self.vertices; 2]);
                self.wait(self.vertices_and(1)?, there, None);
            }
        }
        Ok(())
    }

    fn wait(&mut self, vertices: u32, literal: Literal, rule: Option<usize>) {
        self.held += size(&literal.atom);
        self.waiting.push(Waiting { trail: self.trail.len(), vertices, literal, rule });
    }

    /// Goes to the next waiting branch that is not closed at once. False if there is none.
    fn open_next(&mut self, theory: &Theory) -> Checked<bool> {
        while let Some(Waiting { trail, vertices, literal, rule }) = self.waiting.pop() {
            self.held -= size(&literal.atom);
            self.go_back(trail, vertices);
            let is_open = match rule {
                None => self.extend([literal]),
                Some(index) => {
                    let rules = &theory.predicates[literal.atom.predicate as usize].rules;
                    let Some(rule) = rules.get(index) else { continue };
                    self.vertices = self.vertices_and(rule.vertices - literal.atom.vertices.len() as u32)?;
                    let body: Vec<_> = rule.explaining(&literal.atom, vertices).collect();
                    self.charge(&body)?;
                    self.wait(vertices, literal, Some(index + 1));
                    self.extend(body)
                }
            };
            if is_open {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds literals to the branch, and says whether it is still open.
    fn extend(&mut self, literals: impl IntoIterator<Item = Literal>) -> bool {
        literals.into_iter().all(|Literal { holds, atom }| {
            let entry = self.trail.entry(atom);
            self.held += if let Entry::Vacant(new) = &entry { size(new.key()) } else { 0 };
            *entry.or_insert(holds) == holds
        })
    }

    fn go_back(&mut self, trail: usize, vertices: u32) {
        // `truncate` may clear the whole table, whose size is that of the longest branch so far.
        for _ in trail..self.trail.len() {
            self.held -= self.trail.pop().map_or(0, |(atom, _)| size(&atom));
        }
        self.vertices = vertices;
    }

    fn vertices_and(&self, more: u32) -> Checked<u32> {
        self.vertices.checked_add(more).ok_or_else(|| Fault::PastLimit("a branch has too many vertices".into()))
    }

    fn charge(&mut self, literals: &[Literal]) -> Checked {
        let work = 1 + literals.iter().map(|literal| size(&literal.atom)).sum::<usize>();
        if work > self.work_left {
            return Err(Fault::PastLimit(format!("the proof takes more than {WORK_PER_BYTE} steps for each byte")));
        }
        if self.held + work > MAX_HELD {
            return Err(Fault::PastLimit(format!("a branch holds more than {MAX_HELD} literals and arguments")));
        }
        self.work_left -= work;
        (self.spend)(work).map_err(Fault::PastLimit)
    }
}
