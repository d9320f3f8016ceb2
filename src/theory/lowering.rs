//! Exact rewriting of inclusions towards what the engine takes.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::recursion;
use crate::effort::{Effort, Stop, Technique};
use crate::term::{Features, Inclusion, Node, Term, Terms};

#[derive(Clone, Default)]
pub(crate) struct Lowering {
    /// By system: a term without recursion for each unknown, if they were found.
    closed_forms: FxHashMap<Term, Option<Vec<Term>>>,
}

impl Lowering {
    /// The same inclusion, pair for pair, with simple sides and with closed forms for the systems that have `features`.
    pub fn simplify(
        &mut self,
        inclusion: Inclusion,
        features: Features,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Inclusion, Stop> {
        let mut simplify = |side| {
            let solved = self.solve(side, features, terms, effort)?;
            terms.simplify(solved, effort)
        };
        Ok(Inclusion { small: simplify(inclusion.small)?, large: simplify(inclusion.large)? })
    }

    /// Inclusions that together say the same.
    pub fn parts(&mut self, inclusion: Inclusion, terms: &mut Terms, effort: &Effort) -> Result<Vec<Inclusion>, Stop> {
        let simple = self.simplify(inclusion, Features::NONLINEAR, terms, effort)?;
        terms.split(simple, effort)
    }

    pub fn closed_forms(&mut self, system: Term, terms: &mut Terms, effort: &Effort) -> Result<Option<&[Term]>, Stop> {
        Ok(match self.closed_forms.entry(system) {
            _ if !effort.uses(Technique::ClosedForms) => None,
            Entry::Occupied(entry) => entry.into_mut().as_deref(),
            Entry::Vacant(entry) => entry.insert(recursion::closed_forms(system, terms, effort)?).as_deref(),
        })
    }

    fn solve(&mut self, root: Term, features: Features, terms: &mut Terms, effort: &Effort) -> Result<Term, Stop> {
        if !terms.features(root).has(features) {
            return Ok(root);
        }
        let mut done = FxHashMap::default();
        for term in terms.subterms(root) {
            effort.spend(20)?;
            let rebuilt = terms.rewrite(term, &mut done, Terms::build);
            if let Node::Solution(system, unknown) = terms.node(rebuilt)
                && terms.features(rebuilt).has(features)
            {
                done.extend(self.closed_forms(system, terms, effort)?.map(|forms| (term, forms[unknown as usize])));
            }
        }
        Ok(done[&root])
    }
}
