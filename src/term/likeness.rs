//! How much two terms resemble each other.

use rustc_hash::FxHashSet;

use super::{Term, Terms};
use crate::effort::{Effort, Stop};

/// The share of two terms' subterms that they have in common.
pub(crate) struct Likeness(FxHashSet<Term>);

impl Likeness {
    /// From this share on, two terms are taken for versions of one.
    pub const ALIKE: f64 = 0.4;

    pub fn to(term: Term, terms: &Terms) -> Self {
        Self(terms.subterms(term).into_iter().collect())
    }

    pub fn of(&self, other: Term, terms: &Terms, effort: &Effort) -> Result<f64, Stop> {
        let others = terms.subterms(other);
        effort.spend(20 * others.len())?;
        let shared = others.iter().filter(|term| self.0.contains(term)).count();
        // An edit changes all that lies above it. So of two that share as much, the one nearer in size is closer.
        let (most, gap) = (self.0.len().max(others.len()) as f64, self.0.len().abs_diff(others.len()) as f64);
        Ok(shared as f64 / (most + gap / most / 1000.0))
    }

    /// The likeliest to be another version, if any is.
    pub fn closest(
        &self,
        others: impl IntoIterator<Item = Term>,
        terms: &Terms,
        effort: &Effort,
    ) -> Result<Option<Term>, Stop> {
        let mut best = (Self::ALIKE, None);
        for other in others {
            let likeness = self.of(other, terms, effort)?;
            if likeness >= best.0 {
                best = (likeness, Some(other));
            }
        }
        Ok(best.1)
    }
}
