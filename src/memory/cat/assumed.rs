//! What a translation has taken for granted about the names and the flags of its models.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::evaluator::{Content, Evaluator, Value};
use super::reader::{Model, Reader};
use super::tree::Property;
use crate::memory::graph::Id;

/// A flag's name, and what it tests. None if its evaluation does not end.
type Flag = (Arc<str>, Option<(Property, bool, Id)>);

impl Reader<'_> {
    /// The names that the axioms have needed, and that the theory defines as empty.
    pub(super) fn empty_names(&self) -> Vec<Arc<str>> {
        let evaluator @ Evaluator { scopes, encounters, program, .. } = &self.evaluator;
        let is_empty = |slot| matches!(evaluator.content(slot), Content::Known(Value::Node(Id::EMPTY)));
        let used = scopes.history.iter().filter(|&&(_, slot)| encounters.looked_up.contains(&slot) && is_empty(slot));
        used.map(|&(name, _)| program.name(name).clone()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The names in `roots` that nothing defines, sorted.
    pub(super) fn arbitrary_names(&self, roots: &[Id]) -> Vec<(Arc<str>, Id)> {
        let Evaluator { program, sorted, primitives, known, .. } = &self.evaluator;
        let is_used = sorted.graph.below(roots, &[]);
        let is_unknown = |id| known.as_ref().is_some_and(|known| !known.contains(id));
        let names = primitives.iter().filter(|&(_, id)| is_used[id.index()] && is_unknown(id));
        let mut names: Vec<_> = names.map(|(&name, &id)| (program.name(name).clone(), id)).collect();
        names.sort_unstable();
        names
    }

    pub(super) fn warn_of_what_is_ruled_out(&mut self) {
        for place in std::mem::take(&mut self.evaluator.encounters.speaks_of_ruled_out) {
            if self.files.path(place.file).is_some() {
                let fault = place.fault("the textbook theory makes this empty");
                self.files.warn(fault.help("in herd's executions it need not be; `--arch` picks a theory of those"));
            }
        }
    }

    /// The flags that only one of the models has, sorted.
    pub(super) fn differing_flags(&mut self, one: &Model, other: &Model) -> Vec<Arc<str>> {
        let flags = [self.flags(one), self.flags(other)];
        let graph = &self.evaluator.sorted.graph;
        let are_alike = |(name, test): &Flag, (other_name, other_test): &Flag| match (test, other_test) {
            (Some(a), Some(b)) => name == other_name && (a.0, a.1) == (b.0, b.1) && graph.are_alike(a.2, b.2),
            _ => false,
        };
        let mut names = BTreeSet::new();
        for (own, others) in [(&flags[0], &flags[1]), (&flags[1], &flags[0])] {
            let alone = own.iter().filter(|flag| !others.iter().any(|other| are_alike(flag, other)));
            names.extend(alone.map(|(name, _)| name.clone()));
        }
        names.into_iter().collect()
    }

    fn flags(&mut self, model: &Model) -> Vec<Flag> {
        let mut flags = Vec::new();
        for &(test, scope, place) in &model.flags {
            let text = self.files.plain(place);
            let name = text.rsplit_once(" as ").map_or_else(|| self.files.at(place), |(_, label)| label.to_owned());
            let subject =
                self.evaluator.evaluate(test.subject, scope).ok().map(|value| self.evaluator.operand(value, place).0);
            flags.push((name.into(), subject.map(|subject| (test.property, test.is_negated, subject))));
        }
        flags
    }
}
