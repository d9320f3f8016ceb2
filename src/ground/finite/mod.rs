//! The search for counter-models that are programs: a few roots, such as initial writes, and chains, such as threads.
//!
//! Such models have up to twenty vertices and hundreds of terms. So a size stands for all below it, only a few sizes
//! are tried, and a model is made small afterwards. Showing that a size has no model can be far harder than finding
//! one of the next, so several take turns.

mod attempt;
mod excess;
mod matrices;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use self::attempt::Attempt;
use crate::effort::{Counter, Effort, Stop};
use crate::model::Structure;
use crate::term::{Inclusion, Node, Term, Terms};

/// The number of roots, and the most vertices in chains.
const SIZES: [(usize, usize); 6] = [(2, 4), (3, 6), (3, 8), (4, 10), (4, 12), (5, 14)];

/// How many sizes take turns.
const OPEN_SIZES: usize = 3;

/// A structure is wanted that satisfies the hypotheses, and in which `forbidden` has a pair.
pub(crate) struct Wanted {
    pub hypotheses: Vec<Inclusion>,
    pub forbidden: Term,
    /// A strict order that falls into chains.
    pub chains: Term,
    /// A set of vertices that are in no chain.
    pub roots: Term,
}

pub(crate) struct ChainModels {
    wanted: Wanted,
    terms: Terms,
    /// The smallest first.
    open: VecDeque<Attempt>,
    started: usize,
    exhausted: usize,
}

impl ChainModels {
    pub fn new(mut wanted: Wanted, mut terms: Terms) -> Self {
        let mut done = FxHashMap::default();
        let sides = wanted.hypotheses.iter_mut().flat_map(|hypothesis| [&mut hypothesis.small, &mut hypothesis.large]);
        for side in sides.chain([&mut wanted.forbidden]) {
            *side = terms.rewrite(*side, &mut done, with_flat_closures);
        }
        Self { wanted, terms, open: VecDeque::new(), started: 0, exhausted: 0 }
    }

    /// There is no further model with up to this many vertices in chains, and with the roots that go with that size.
    pub fn exhausted(&self) -> usize {
        self.exhausted
    }

    /// Goes on for about `work` steps. No model is given twice.
    pub fn next(&mut self, work: u64, effort: &Effort) -> Result<Option<Structure>, Stop> {
        effort.reserve(self.open.iter().map(Attempt::bytes).sum())?;
        let (end, mut turn) = (effort.spent().saturating_add(work), 0);
        while turn < OPEN_SIZES && effort.spent() < end {
            // The smallest size gets the largest share, since it is the cheapest to settle.
            let is_last = turn + 1 == OPEN_SIZES || (turn + 1 == self.open.len() && self.started == SIZES.len());
            let share = (end - effort.spent()) / if is_last { 1 } else { 2 };
            if turn == self.open.len() {
                let Some(&(roots, others)) = SIZES.get(self.started) else { break };
                let attempt = || Attempt::new(&self.wanted, roots, others, &mut self.terms, effort);
                let Some(attempt) = effort.trial(share, attempt)? else { break };
                effort.reserve(attempt.bytes())?;
                effort.count(Counter::ProgramSizes, 1);
                self.open.push_back(attempt);
                self.started += 1;
            }
            let attempt = &mut self.open[turn];
            match effort.trial(share, || attempt.solve(&self.terms, effort))? {
                Some(true) => return attempt.take_smallest(effort).map(Some),
                Some(false) => {
                    self.exhausted = attempt.chained();
                    self.open.drain(..=turn);
                    turn = 0;
                }
                None => turn += 1,
            }
        }
        Ok(None)
    }
}

/// `let rec x = t + x x` is `t^+`, and inside a closure `u^+` is as good as `u`.
fn with_flat_closures(terms: &mut Terms, node: Node) -> Term {
    let (body, unknown) = match node {
        Node::Solution(side, 0) if !matches!(terms.node(side), Node::Equations(..)) => (side, Some(terms.unknown(0))),
        Node::Plus(body) => (body, None),
        _ => return terms.build(node),
    };
    let square = unknown.map(|unknown| terms.compose(unknown, unknown));
    let mut steps = terms.summands(body);
    let count = steps.len();
    steps.retain(|&step| Some(step) != square);
    if square.is_some() && (steps.len() == count || !steps.iter().all(|&step| terms.is_closed(step))) {
        return terms.build(node);
    }
    let add = |terms: &mut Terms, union, step| match terms.node(step) {
        Node::Plus(inner) => terms.union(union, inner),
        _ => terms.union(union, step),
    };
    let body = steps.into_iter().fold(Term::ZERO, |union, step| add(terms, union, step));
    terms.plus(body)
}
