//! Finds the hints for one small step, from the few clauses that the step is known to need.
//!
//! It is a hyper tableau (Baumgartner, Furbach and Niemelä, 1996): whatever is not on the branch counts as false, so
//! only a clause without an undecided negative literal splits it. Every hint in a certificate is made here, and only
//! those stay that the closing of some branch depends on.

mod branch;
mod saturate;

use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::script::{Clause, Hint, Instance, Literal, Pred, Script, Vertex, width};
use crate::effort::{Effort, Stop};
use branch::{Branch, Lit, Move, Origin, Step};

/// A branch that needs more new vertices is given up.
const MAX_WITNESSES: Vertex = 60;

/// What a refutation may use.
#[derive(Clone, Default)]
pub(super) struct Means {
    /// At any vertices.
    pub general: Vec<Clause>,
    /// Each as soon as its vertices exist.
    pub instances: Vec<Instance>,
    /// Facts with these predicates may be split by their rules.
    pub open: Vec<Pred>,
    /// A fact that is split before all else, so that its witnesses have the next numbers.
    pub first: Option<Literal>,
    /// Clauses without a name. They serve a caller that wants an answer and no hints.
    pub supposed: Vec<Vec<Literal>>,
}

pub(super) enum Outcome {
    Closed(Refutation),
    /// The positive literals of a branch that stays open.
    Open(Vec<Literal>),
}

pub(super) struct Refutation {
    pub hints: Vec<Hint>,
    /// The places of the facts and of the supposed clauses that it uses, maybe repeated.
    pub facts: Vec<usize>,
    pub supposed: Vec<usize>,
}

/// A move, with the subtrees of its branches that do not close at once. Each has the number of its new vertices.
struct Tree {
    action: Move,
    /// The number of vertices before it.
    vertices: Vertex,
    branches: SmallVec<[(Vertex, Option<u32>); 2]>,
}

/// How a branch was closed.
#[derive(Default)]
struct Closing {
    tree: Option<u32>,
    /// The places on the branch that it depends on.
    needs: BinaryHeap<u32>,
    /// The new vertices that it names.
    witnesses: u64,
}

/// A split whose branches are being closed in turn.
struct Fork {
    step: Step,
    /// Those still to come, the next last. Each has the number of its new vertices.
    waiting: Vec<(Vertex, SmallVec<[Lit; 2]>)>,
    done: SmallVec<[(Vertex, Option<u32>); 2]>,
    closing: Closing,
    height: usize,
    vertices: Vertex,
}

struct Search<'a> {
    branch: Branch<'a>,
    forks: Vec<Fork>,
    trees: Vec<Tree>,
    /// The number of vertices at the start.
    given: Vertex,
}

/// Tries to refute `facts` on this many vertices.
pub(super) fn refute(
    script: &Script,
    facts: &[Literal],
    vertices: Vertex,
    means: &Means,
    effort: &Effort,
) -> Result<Outcome, Stop> {
    let branch = Branch::new(script, means, vertices);
    let mut search = Search { branch, forks: Vec::new(), trees: Vec::new(), given: vertices };
    let lits: Vec<_> = facts.iter().map(|fact| search.branch.lit(fact)).collect();
    let mut closing = search.enter(&lits);
    let mut first = means.first.as_ref();
    loop {
        effort.spend(std::mem::take(&mut search.branch.work))?;
        if let Some(closed) = closing.take() {
            match search.unwind(closed) {
                Ok(closed) => return Ok(Outcome::Closed(search.refutation(closed, &lits))),
                Err(next) => closing = next,
            }
            continue;
        }
        let step = match first.take() {
            Some(fact) => search.branch.opening_of(fact),
            None => search.branch.saturate(effort)?,
        };
        match step {
            Some(step) if search.branch.vertices < vertices.saturating_add(MAX_WITNESSES) => {
                closing = search.fork(step)
            }
            _ => return Ok(Outcome::Open(search.branch.positive_literals())),
        }
    }
}

impl Search<'_> {
    /// Puts the literals of a new branch on it, and says if that closes it.
    fn enter(&mut self, lits: &[Lit]) -> Option<Closing> {
        for &lit in lits {
            if let Some(place) = self.branch.place(!lit) {
                self.branch.trail.push(branch::Entry { lit, origin: Origin::Clash, is_opened: true });
                let needs = [place, self.branch.trail.len() as u32 - 1].into();
                return Some(Closing { needs, ..Closing::default() });
            } else if self.branch.place(lit).is_none() {
                self.branch.push(lit, Origin::Assumed);
            }
        }
        None
    }

    fn fork(&mut self, step: Step) -> Option<Closing> {
        let mut waiting = self.branch.alternatives(&step);
        waiting.reverse();
        let closing = self.closing_of(&step);
        let (height, vertices) = (self.branch.trail.len(), self.branch.vertices);
        self.forks.push(Fork { step, waiting, done: SmallVec::new(), closing, height, vertices });
        self.advance()
    }

    /// Enters the next branch of the last fork, or gives the closing of the whole fork.
    fn advance(&mut self) -> Option<Closing> {
        let fork = self.forks.last_mut().expect("a fork is in hand");
        if let Some((witnesses, lits)) = fork.waiting.pop() {
            fork.done.push((witnesses, None));
            self.branch.vertices += witnesses;
            return self.enter(&lits);
        }
        let Fork { step, done, closing, vertices, .. } = self.leave();
        self.trees.push(Tree { action: step.action, vertices, branches: done });
        Some(Closing { tree: Some(self.trees.len() as u32 - 1), ..closing })
    }

    fn leave(&mut self) -> Fork {
        let fork = self.forks.pop().expect("a fork is in hand");
        if let Move::Open(..) = fork.step.action {
            self.branch.trail[fork.step.premises[0] as usize].is_opened = false;
        }
        fork
    }

    /// What a step depends on by itself.
    fn closing_of(&self, step: &Step) -> Closing {
        let new = step.action.vertices().iter().filter_map(|vertex| vertex.checked_sub(self.given));
        let witnesses = new.fold(0, |set, witness| set | 1 << witness);
        Closing { tree: None, needs: step.premises.iter().copied().collect(), witnesses }
    }

    /// Goes back from a closed branch to the last fork. It ends in the closing of the root, or else in what comes of
    /// that fork.
    fn unwind(&mut self, mut closing: Closing) -> Result<Closing, Option<Closing>> {
        let height = self.forks.last().map_or(0, |fork| fork.height);
        let (mut assumed, mut last) = (Vec::new(), None);
        while let Some(place) = closing.needs.peek().copied().filter(|&place| place as usize >= height) {
            closing.needs.pop();
            if last.replace(place) == Some(place) {
                continue;
            }
            let Origin::Derived(step) = &self.branch.trail[place as usize].origin else {
                assumed.push(place);
                continue;
            };
            closing.needs.extend(step.premises.iter().copied());
            closing.witnesses |= self.closing_of(step).witnesses;
            let branches = smallvec::smallvec![(0, closing.tree)];
            self.trees.push(Tree { action: step.action.clone(), vertices: 0, branches });
            closing.tree = Some(self.trees.len() as u32 - 1);
        }
        let Some(fork) = self.forks.last_mut() else { return Ok(Closing { needs: assumed.into(), ..closing }) };
        self.branch.truncate(fork.height, fork.vertices);
        let older = (1 << (fork.vertices - self.given)) - 1;
        if assumed.is_empty() && closing.witnesses & !older == 0 {
            // The branch closed without what the fork gave it, so the fork was needless.
            self.leave();
            return Err(Some(closing));
        }
        fork.done.last_mut().expect("a branch was entered").1 = closing.tree;
        fork.closing.needs.append(&mut closing.needs);
        fork.closing.witnesses |= closing.witnesses & older;
        Err(self.advance())
    }

    /// Spells the tree out. Needless forks are gone, so the new vertices get new numbers.
    fn refutation(&self, closing: Closing, facts: &[Lit]) -> Refutation {
        let needed = closing.needs.iter().map(|&place| self.branch.trail[place as usize].lit);
        let facts = needed.filter_map(|lit| facts.iter().position(|&fact| fact == lit)).collect();
        let (mut hints, mut supposed) = (Vec::new(), Vec::new());
        let mut names: [Vertex; 256] = std::array::from_fn(|vertex| vertex as Vertex);
        let mut pending = vec![(closing.tree, 0..0, self.given)];
        while let Some((tree, witnesses, mut count)) = pending.pop() {
            for witness in witnesses {
                names[usize::from(witness)] = count;
                count += 1;
            }
            let Some(Tree { action, vertices: first, branches }) = tree.map(|tree| &self.trees[tree as usize]) else {
                continue;
            };
            let vertices = action.vertices().iter().map(|&vertex| names[usize::from(vertex)]).collect();
            match *action {
                Move::Apply(clause, _) => hints.push(Hint::Apply(clause, vertices)),
                Move::Open(pred, _) => hints.push(Hint::Open(pred, vertices)),
                Move::Suppose(place) => supposed.push(place),
            }
            pending.extend(branches.iter().rev().map(|&(witnesses, tree)| (tree, *first..first + witnesses, count)));
        }
        Refutation { hints, facts, supposed }
    }
}

/// The hints of a lemma with these literals, if there are any.
pub(super) fn hints_for(
    script: &Script,
    literals: &[Literal],
    means: &Means,
    effort: &Effort,
) -> Result<Option<Vec<Hint>>, Stop> {
    let facts: Vec<_> = literals.iter().map(|literal| !literal.clone()).collect();
    Ok(refute(script, &facts, width(literals), means, effort)?.into_hints())
}

impl Outcome {
    pub fn into_hints(self) -> Option<Vec<Hint>> {
        if let Self::Closed(refutation) = self { Some(refutation.hints) } else { None }
    }
}
