//! A bound on the work of a translation, counted in steps so that it is the same on every machine.

use std::cell::Cell;

use super::files::{Fault, Place};

/// A few seconds, and about a gigabyte if all of it goes into terms.
const STEPS: usize = 300_000_000;

#[derive(Default)]
pub(super) struct Budget {
    spent: Cell<usize>,
}

impl Budget {
    /// For a term that is kept, where a visit to a node is one step.
    pub const PER_TERM: usize = 24;

    pub fn spend(&self, steps: usize, place: Place) -> Result<(), Fault> {
        self.spent.set(self.spent.get().saturating_add(steps));
        if self.spent.get() <= STEPS {
            return Ok(());
        }
        Err(place.fault("the claims up to here are too large together").help("split them among several files"))
    }
}
