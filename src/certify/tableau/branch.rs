//! The literals on the branch in hand, in order, each with the step that put it there.

use std::ops::{Not, Range};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Means;
use crate::certify::script::{Clause, Literal, Pred, Script, Vertex, Vertices, width};

/// Twice the number of an atom, and one more if it is negated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Lit(u32);

impl Lit {
    pub fn holds(self) -> bool {
        self.0 & 1 == 0
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone)]
pub(super) enum Move {
    Apply(Clause, Vertices),
    Open(Pred, Vertices),
    Suppose(usize),
}

impl Move {
    pub fn vertices(&self) -> &[Vertex] {
        if let Self::Apply(_, vertices) | Self::Open(_, vertices) = self { vertices } else { &[] }
    }
}

#[derive(Clone)]
pub(super) struct Step {
    pub action: Move,
    /// The places of the facts that contradict the clause's other literals, or of the fact that is opened.
    pub premises: SmallVec<[u32; 4]>,
    /// The undecided literals of the clause.
    pub open: SmallVec<[Lit; 2]>,
}

pub(super) enum Origin {
    /// At the start, or by a fork.
    Assumed,
    /// The same, although its negation was there.
    Clash,
    Derived(Step),
}

pub(super) struct Entry {
    pub lit: Lit,
    pub origin: Origin,
    /// Splitting it by its rules would tell nothing new.
    pub is_opened: bool,
}

/// An instance from the means.
pub(super) struct Ground {
    pub action: Move,
    pub lits: Range<usize>,
    /// The number of vertices that it needs.
    pub width: Vertex,
}

const ABSENT: u32 = u32::MAX;

pub(super) struct Branch<'a> {
    pub script: &'a Script<'a>,
    pub open: Vec<Pred>,
    pub general: Vec<(Clause, Rc<[Literal]>)>,
    pub ground: Vec<Ground>,
    pub ground_lits: Vec<Lit>,
    pub trail: Vec<Entry>,
    pub vertices: Vertex,
    /// Not yet paid for.
    pub work: usize,
    atoms: Vec<(Pred, Vertices)>,
    numbers: FxHashMap<(Pred, Vertices), u32>,
    /// By literal.
    places: Vec<u32>,
    /// The positive literals by predicate, if there are general clauses to match them.
    positive: FxHashMap<Pred, Vec<Lit>>,
}

impl<'a> Branch<'a> {
    pub fn new(script: &'a Script, means: &Means, vertices: Vertex) -> Self {
        let mut open = means.open.clone();
        open.sort_unstable();
        let atoms = 32 + 2 * means.instances.len();
        let mut branch = Self {
            script,
            open,
            general: means.general.iter().map(|&clause| (clause, script.literals(clause))).collect(),
            ground: Vec::with_capacity(means.instances.len() + means.supposed.len()),
            ground_lits: Vec::with_capacity(3 * means.instances.len()),
            trail: Vec::with_capacity(16),
            vertices,
            work: 200,
            atoms: Vec::with_capacity(atoms),
            numbers: FxHashMap::with_capacity_and_hasher(atoms, Default::default()),
            places: Vec::with_capacity(2 * atoms),
            positive: FxHashMap::default(),
        };
        for (clause, vertices) in &means.instances {
            let literals = script.literals(*clause);
            let vertices = &vertices[..usize::from(width(&literals))];
            let instance = literals.iter().map(|literal| literal.renamed(|vertex| vertices[usize::from(vertex)]));
            branch.add_ground(Move::Apply(*clause, Vertices::from_slice(vertices)), instance);
        }
        for (place, literals) in means.supposed.iter().enumerate() {
            branch.add_ground(Move::Suppose(place), literals.iter().cloned());
        }
        branch
    }

    fn add_ground(&mut self, action: Move, literals: impl Iterator<Item = Literal>) {
        let start = self.ground_lits.len();
        for literal in literals {
            let lit = self.lit(&literal);
            self.ground_lits.push(lit);
        }
        let width = action.vertices().iter().max().map_or(0, |highest| highest + 1);
        self.ground.push(Ground { action, lits: start..self.ground_lits.len(), width });
    }

    pub fn lit(&mut self, literal: &Literal) -> Lit {
        self.work += 10;
        let atom = || (literal.pred, Vertices::from_slice(&literal.vertices));
        let number = *self.numbers.entry(atom()).or_insert_with(|| {
            self.atoms.push(atom());
            self.places.extend([ABSENT; 2]);
            self.atoms.len() as u32 - 1
        });
        Lit(2 * number + u32::from(!literal.holds))
    }

    pub fn atom(&self, lit: Lit) -> &(Pred, Vertices) {
        &self.atoms[lit.0 as usize / 2]
    }

    /// Where it is on the branch.
    pub fn place(&self, lit: Lit) -> Option<u32> {
        Some(self.places[lit.0 as usize]).filter(|&place| place != ABSENT)
    }

    pub fn facts_of(&self, pred: Pred) -> &[Lit] {
        self.positive.get(&pred).map_or(&[], Vec::as_slice)
    }

    pub fn push(&mut self, lit: Lit, origin: Origin) {
        let pred = self.atom(lit).0;
        let is_opened = match &origin {
            Origin::Derived(Step { action: Move::Apply(Clause::Rule(head, _), _), .. }) => *head == pred,
            Origin::Derived(Step { action: Move::Apply(Clause::Congruence(..), _), premises, .. }) => {
                premises.last().is_some_and(|&source| self.trail[source as usize].is_opened)
            }
            _ => false,
        };
        self.places[lit.0 as usize] = self.trail.len() as u32;
        self.trail.push(Entry { lit, origin, is_opened });
        if lit.holds() && !self.general.is_empty() {
            self.positive.entry(pred).or_default().push(lit);
        }
    }

    pub fn truncate(&mut self, height: usize, vertices: Vertex) {
        self.vertices = vertices;
        for Entry { lit, origin, .. } in self.trail.drain(height..) {
            if !matches!(origin, Origin::Clash) {
                self.places[lit.0 as usize] = ABSENT;
                if let Some(facts) = self.positive.get_mut(&self.atoms[lit.0 as usize / 2].0).filter(|_| lit.holds()) {
                    facts.pop();
                }
            }
        }
    }

    pub fn positive_literals(&self) -> Vec<Literal> {
        let atoms = self.trail.iter().filter(|entry| entry.lit.holds()).map(|entry| self.atom(entry.lit));
        atoms.map(|(pred, vertices)| pred.at(vertices)).collect()
    }

    pub fn opening_of(&mut self, fact: &Literal) -> Option<Step> {
        let lit = self.lit(fact);
        self.place(lit).map(|place| self.opening(place))
    }

    pub fn opening(&self, place: u32) -> Step {
        let (pred, vertices) = self.atom(self.trail[place as usize].lit).clone();
        Step { action: Move::Open(pred, vertices), premises: smallvec![place], open: SmallVec::new() }
    }

    /// The branches of a step, each with the number of its new vertices.
    pub fn alternatives(&mut self, step: &Step) -> Vec<(Vertex, SmallVec<[Lit; 2]>)> {
        let Move::Open(pred, vertices) = &step.action else {
            return step.open.iter().map(|&lit| (0, smallvec![lit])).collect();
        };
        self.trail[step.premises[0] as usize].is_opened = true;
        let (script, first_new, arity) = (self.script, self.vertices, vertices.len() as Vertex);
        let rename =
            |vertex: Vertex| vertices.get(usize::from(vertex)).map_or_else(|| first_new + (vertex - arity), |&old| old);
        let rules = script.definition(*pred).rules.iter();
        rules
            .map(|rule| {
                let body = rule[..rule.len() - 1].iter().map(|literal| !self.lit(&literal.renamed(rename)));
                (width(rule) - arity, body.collect())
            })
            .collect()
    }
}
