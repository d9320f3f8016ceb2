//! Closes the branches depth first, and keeps the steps that the closing of each depends on.

use std::ops::Range;

use smallvec::SmallVec;

use super::atoms::Lit;
use super::branch::{Branch, Move, Origin, StepId};
use super::{Means, Outcome};
use crate::certify::script::{Hint, Literal, Script, Vertex, Vertices, width};
use crate::effort::{Effort, Stop};

/// A branch that needs more new vertices is given up.
const MAX_WITNESSES: Vertex = 60;

/// What a step with its literals takes, roughly, and a limb with its tree. Both stay until the refutation ends.
const STEP_BYTES: usize = 100;

/// A step with the branches that follow it.
struct Tree {
    step: StepId,
    /// The number of vertices before it.
    vertices: Vertex,
    limbs: Range<usize>,
}

/// One branch of a tree.
#[derive(Clone, Copy, Default)]
struct Limb {
    /// What it assumes, unless that is the body of a rule.
    lit: Option<Lit>,
    /// The number of its new vertices.
    witnesses: Vertex,
    /// None if it closes at once.
    tree: Option<usize>,
}

/// How a branch was closed.
#[derive(Clone, Copy)]
pub(super) struct Closing {
    tree: Option<usize>,
    /// From here on, [`Tableau::needs`] has the places on the branch that it depends on.
    needs: usize,
    /// The new vertices that it names, as a set of bits.
    witnesses: u64,
}

/// A split whose branches are being closed in turn.
struct Fork {
    tree: Tree,
    /// How many of them have been entered.
    entered: usize,
    /// Of the step and of the branches so far.
    closing: Closing,
    height: usize,
}

/// A proof takes thousands of tiny refutations, so each uses the memory of the one before.
#[derive(Default)]
pub(in crate::certify) struct Tableau {
    branch: Branch,
    facts: Vec<Lit>,
    /// The number of vertices at the start.
    given: Vertex,
    forks: Vec<Fork>,
    trees: Vec<Tree>,
    limbs: Vec<Limb>,
    /// Those of each fork in turn, and then those of the closing in hand. Some are repeated.
    needs: Vec<usize>,
}

impl Tableau {
    /// The facts are the literals if they are to hold, and else their negations.
    pub(super) fn start(&mut self, script: &Script, literals: &[Literal], hold: bool, vertices: Vertex, means: &Means) {
        self.branch.start(script, means, vertices);
        self.given = vertices;
        self.forks.clear();
        self.trees.clear();
        self.limbs.clear();
        self.needs.clear();
        self.facts.clear();
        for literal in literals {
            let lit = self.branch.renamed(literal, |vertex| vertex);
            self.facts.push(if hold { lit } else { !lit });
        }
    }

    /// None if a branch stays open.
    pub(super) fn search(&mut self, script: &Script, means: &Means, effort: &Effort) -> Result<Option<Closing>, Stop> {
        let mut closing = (0..self.facts.len()).find_map(|place| self.assume(self.facts[place]));
        let mut first = means.first.as_ref().map(|fact| self.branch.renamed(fact, |vertex| vertex));
        loop {
            effort.spend(std::mem::take(&mut self.branch.work))?;
            effort.scoped(|| effort.reserve(STEP_BYTES * (self.branch.steps.len() + self.limbs.len())))?;
            if let Some(closed) = closing {
                let closed = self.unwind(closed);
                if self.forks.is_empty() {
                    return Ok(Some(closed));
                }
                closing = self.return_to_fork(script, closed);
                continue;
            }
            let step = match first.take() {
                Some(fact) => self.branch.place(fact).map(|_| self.branch.opening(fact)),
                None => match means.is_eager.then(|| self.branch.plain_opening(script)).flatten() {
                    None => self.branch.saturate(script, effort)?,
                    opening => opening,
                },
            };
            match step {
                Some(step) if self.branch.vertices < self.given.saturating_add(MAX_WITNESSES) => {
                    closing = self.fork(script, step)
                }
                _ => return Ok(None),
            }
        }
    }

    /// Puts a literal of a new branch on it, and says if that closes it.
    fn assume(&mut self, lit: Lit) -> Option<Closing> {
        if let Some(place) = self.branch.place(!lit) {
            let needs = self.needs.len();
            self.needs.extend([place, self.branch.trail.len()]);
            self.branch.push(lit, Origin::Clash);
            return Some(Closing { tree: None, needs, witnesses: 0 });
        } else if self.branch.place(lit).is_none() {
            self.branch.push(lit, Origin::Assumed);
        }
        None
    }

    fn fork(&mut self, script: &Script, step: StepId) -> Option<Closing> {
        let (first, needs) = (self.limbs.len(), self.needs.len());
        self.needs.extend(self.branch.premises(step));
        if let Move::Open(pred) = self.branch.steps[step].action {
            self.branch.trail[self.needs[needs]].is_opened = true;
            self.limbs.resize(first + script.definition(pred).rules.len(), Limb::default());
        } else {
            let lits = self.branch.undecided(self.branch.lits_of(step)).expect("the clause splits the branch");
            self.limbs.extend(lits.iter().map(|&lit| Limb { lit: Some(lit), ..Limb::default() }));
        }
        let tree = Tree { step, vertices: self.branch.vertices, limbs: first..self.limbs.len() };
        let closing = Closing { tree: None, needs, witnesses: self.witnesses_of(step) };
        self.forks.push(Fork { tree, entered: 0, closing, height: self.branch.trail.len() });
        self.advance(script)
    }

    /// Enters the next branch of the last fork, or gives the closing of the whole fork.
    fn advance(&mut self, script: &Script) -> Option<Closing> {
        let fork = self.forks.last_mut().expect("a fork is in hand");
        let (step, index) = (fork.tree.step, fork.entered);
        let Some(limb) = self.limbs[fork.tree.limbs.clone()].get_mut(index) else {
            let Fork { tree, closing, .. } = self.leave();
            self.trees.push(tree);
            return Some(Closing { tree: Some(self.trees.len() - 1), ..closing });
        };
        fork.entered += 1;
        let Move::Open(pred) = self.branch.steps[step].action else { return limb.lit.and_then(|lit| self.assume(lit)) };
        let (rule, vertices) = (&script.definition(pred).rules[index], self.branch.vertices_of(step));
        let (mut vertices, first_new) = (Vertices::from_slice(vertices), self.branch.vertices);
        limb.witnesses = width(rule) - vertices.len() as Vertex;
        self.branch.vertices += limb.witnesses;
        (first_new..self.branch.vertices).for_each(|witness| vertices.push(witness));
        rule[..rule.len() - 1].iter().find_map(|literal| {
            let lit = self.branch.renamed(literal, |vertex| vertices[usize::from(vertex)]);
            self.assume(!lit)
        })
    }

    fn leave(&mut self) -> Fork {
        let fork = self.forks.pop().expect("a fork is in hand");
        if let Move::Open(_) = self.branch.steps[fork.tree.step].action {
            self.branch.trail[self.needs[fork.closing.needs]].is_opened = false;
        }
        fork
    }

    fn witnesses_of(&self, step: StepId) -> u64 {
        let new = self.branch.vertices_of(step).iter().filter_map(|vertex| vertex.checked_sub(self.given));
        new.fold(0, |set, witness| set | 1 << witness)
    }

    /// Goes back from a closed branch to the last fork or the root. The closing gets the steps since then that it depends
    /// on, and needs only what is older. What it needs of the assumptions is left marked on the trail.
    fn unwind(&mut self, mut closing: Closing) -> Closing {
        let height = self.forks.last().map_or(0, |fork| fork.height);
        self.mark_needs(closing.needs, height);
        for place in (height..self.branch.trail.len()).rev() {
            let entry = &mut self.branch.trail[place];
            if let Origin::Derived(step) = entry.origin
                && std::mem::take(&mut entry.is_needed)
            {
                let start = self.needs.len();
                self.needs.extend(self.branch.premises(step));
                self.mark_needs(start, height);
                closing.witnesses |= self.witnesses_of(step);
                self.trees.push(Tree { step, vertices: 0, limbs: self.limbs.len()..self.limbs.len() + 1 });
                self.limbs.push(Limb { tree: closing.tree.replace(self.trees.len() - 1), ..Limb::default() });
            }
        }
        closing
    }

    /// Of the needs from `start` on, those at `height` and above become marks on the trail.
    fn mark_needs(&mut self, start: usize, height: usize) {
        for index in (start..self.needs.len()).rev() {
            if self.needs[index] >= height {
                self.branch.trail[self.needs.swap_remove(index)].is_needed = true;
            }
        }
    }

    /// What comes of the last fork, now that its branch in hand is closed and unwound.
    fn return_to_fork(&mut self, script: &Script, closing: Closing) -> Option<Closing> {
        let fork = self.forks.last_mut().expect("a fork is in hand");
        let needs_assumptions = self.branch.trail[fork.height..].iter().any(|entry| entry.is_needed);
        self.branch.truncate(fork.height, fork.tree.vertices);
        let older = (1 << (fork.tree.vertices - self.given)) - 1;
        if !needs_assumptions && closing.witnesses & !older == 0 {
            // The branch closed without what the fork gave it, so the fork was needless.
            let needs = self.leave().closing.needs;
            self.needs.drain(needs..closing.needs);
            return Some(Closing { needs, ..closing });
        }
        self.limbs[fork.tree.limbs.start + fork.entered - 1].tree = closing.tree;
        fork.closing.witnesses |= closing.witnesses & older;
        self.advance(script)
    }

    /// Visits the steps of the refutation in order. Needless forks are gone, so the new vertices get new numbers.
    fn spell(&self, closing: Closing, mut visit: impl FnMut(Move, Vertices)) {
        let mut names: [Vertex; 256] = std::array::from_fn(|vertex| vertex as Vertex);
        let mut pending = SmallVec::<[_; 8]>::new();
        pending.extend(closing.tree.map(|tree| (tree, 0..0, self.given)));
        while let Some((tree, witnesses, mut count)) = pending.pop() {
            for witness in witnesses {
                names[usize::from(witness)] = count;
                count += 1;
            }
            let Tree { step, vertices: first, ref limbs } = self.trees[tree];
            let mut vertices = Vertices::from_slice(self.branch.vertices_of(step));
            vertices.iter_mut().for_each(|vertex| *vertex = names[usize::from(*vertex)]);
            visit(self.branch.steps[step].action, vertices);
            for limb in self.limbs[limbs.clone()].iter().rev() {
                if let Some(tree) = limb.tree {
                    pending.push((tree, first..first + limb.witnesses, count));
                }
            }
        }
    }

    pub(super) fn hints(&self, closing: Closing) -> Vec<Hint> {
        let mut hints = Vec::with_capacity(self.trees.len());
        self.spell(closing, |action, vertices| match action {
            Move::Apply(clause) => hints.push(Hint::Apply(clause, vertices)),
            Move::Open(pred) => hints.push(Hint::Open(pred, vertices)),
            Move::Suppose(_) => unreachable!("a clause without a name is for no hint"),
        });
        hints
    }

    pub(super) fn outcome(&self, closing: Option<Closing>) -> Outcome {
        let Some(closing) = closing else { return Outcome::Open(self.branch.positive_literals()) };
        let needed = self.branch.trail.iter().rev().filter(|entry| entry.is_needed);
        let facts = needed.filter_map(|entry| self.facts.iter().position(|&fact| fact == entry.lit)).collect();
        let mut supposed = Vec::new();
        self.spell(closing, |action, _| {
            if let Move::Suppose(place) = action {
                supposed.push(place as usize);
            }
        });
        Outcome::Closed { facts, supposed }
    }
}
