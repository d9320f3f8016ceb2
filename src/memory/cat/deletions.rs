//! Finds the clauses that `loopka audit` deletes.

use std::collections::BTreeMap;

use super::reader::{Axiom, Demand, Reader};
use super::sorts::Sort;
use crate::memory::files::Place;
use crate::memory::graph::Id;

impl Reader<'_> {
    /// Each with whether it is in scope. The axioms come with their subjects, which are all that has been evaluated.
    pub(super) fn clauses<'a>(&mut self, axioms: impl Iterator<Item = (&'a Axiom, Id)> + Clone) -> Vec<(Place, bool)> {
        let evaluator = &mut self.evaluator;
        let is_used =
            evaluator.sorted.graph.below(&axioms.clone().map(|(_, subject)| subject).collect::<Vec<_>>(), &[]);
        let written = axioms.filter(|(axiom, _)| matches!(axiom.demand, Demand::Test(..)));
        let mut found: Vec<_> = written.map(|(axiom, subject)| (axiom.place, subject != Id::EMPTY)).collect();
        for (place, operand, union) in evaluator.encounters.operands.take().unwrap_or_default() {
            // What is empty has no sort. The spelling tells then, as it does of an undefined name.
            let text = self.files.written(place);
            let looks_like_set =
                text.starts_with(char::is_uppercase) && !text.contains([';', '-']) || text == "emptyset";
            if evaluator.sorted.sort(union).map_or(!looks_like_set, |sort| sort == Sort::Relation) {
                found.push((place, operand != Id::EMPTY && is_used[union.index()]));
            }
        }
        // A function or a procedure has its clauses once, however often it is called.
        let mut clauses = BTreeMap::new();
        for (place, is_in_scope) in found.into_iter().filter(|(place, _)| self.files.path(place.file).is_some()) {
            clauses.entry((place.file, place.span.start, place.span.end)).or_insert((place, false)).1 |= is_in_scope;
        }
        clauses.into_values().collect()
    }
}
