//! The systems of equations that the evaluator is in the middle of, and what it keeps of those that it has met.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::fixpoint::Fixpoint;
use super::flow::Flow;
use super::sweep::Sweep;
use crate::effort::{Effort, Stop};
use crate::term::{Term, Terms};

#[derive(Default)]
pub(super) struct Systems {
    flows: FxHashMap<Term, Rc<Flow>>,
    solved: FxHashMap<Term, Fixpoint>,
    /// Innermost last.
    sweeps: Vec<Sweep>,
    fixpoints: Vec<Fixpoint>,
    /// Of all sweeps and fixpoints but the innermost of each kind, which alone can grow.
    resting_bytes: usize,
}

impl Systems {
    pub fn begin_sweep(&mut self, terms: &Terms, term: Term, effort: &Effort) -> Result<(), Stop> {
        let flow = match self.flows.entry(term) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(place) => place.insert(Rc::new(Flow::new(terms, term, effort)?)).clone(),
        };
        self.resting_bytes += self.sweeps.last().map_or(0, Sweep::bytes);
        self.sweeps.push(Sweep::new(flow));
        Ok(())
    }

    pub fn sweep(&mut self) -> &mut Sweep {
        self.sweeps.last_mut().expect("a sweep has begun")
    }

    pub fn end_sweep(&mut self) -> Sweep {
        let sweep = self.sweeps.pop().expect("a sweep has begun");
        self.resting_bytes -= self.sweeps.last().map_or(0, Sweep::bytes);
        sweep
    }

    pub fn begin_fixpoint(&mut self, terms: &Terms, system: Term) {
        let solved = self.solved.remove(&system);
        self.resting_bytes += self.fixpoints.last().map_or(0, Fixpoint::bytes);
        self.resting_bytes -= solved.as_ref().map_or(0, Fixpoint::bytes);
        self.fixpoints.push(solved.unwrap_or_else(|| Fixpoint::new(terms.equations(system))));
    }

    /// The one that the unknowns in hand belong to, since a sweep asks only about closed terms.
    pub fn fixpoint(&mut self) -> &mut Fixpoint {
        self.fixpoints.last_mut().expect("an unknown is inside its system")
    }

    pub fn end_fixpoint(&mut self, system: Term) {
        let solved = self.fixpoints.pop().expect("a fixpoint has begun");
        self.resting_bytes += solved.bytes();
        self.resting_bytes -= self.fixpoints.last().map_or(0, Fixpoint::bytes);
        self.solved.insert(system, solved);
    }

    /// Forgets whatever is half done.
    pub fn abandon(&mut self) {
        *self = Self { flows: std::mem::take(&mut self.flows), ..Self::default() };
    }

    pub fn bytes(&self) -> usize {
        self.resting_bytes
            + self.sweeps.last().map_or(0, Sweep::bytes)
            + self.fixpoints.last().map_or(0, Fixpoint::bytes)
    }
}
