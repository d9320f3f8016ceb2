//! The same search with some features empty. Whatever is built on those drops out of its terms.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::excess::excess;
use super::wanted::{Aim, Wanted};
use crate::effort::{Effort, Stop};
use crate::term::{Guard, Inclusion, Node, Oracle, Term, Terms};

/// The features that a model may have, as a set of bits.
pub(super) type Alphabet = u32;

/// A theory's further features are always allowed, and no narrow alphabet starts with more than so many.
const MOST_FEATURES: usize = 12;
const MOST_NEEDED: usize = 3;

pub(super) struct Alphabets(Wanted);

impl Alphabets {
    pub fn new(mut whole: Wanted) -> Self {
        whole.features.retain(|&feature| feature != Term::ZERO);
        whole.features.truncate(MOST_FEATURES);
        Self(whole)
    }

    pub fn whole(&self) -> Alphabet {
        (1 << self.0.features.len()) - 1
    }

    /// The least alphabets in which, by its form, the goal can still have a pair that its rival lacks.
    pub fn narrowest(&self, terms: &mut Terms, effort: &Effort) -> Result<Vec<Alphabet>, Stop> {
        let (Aim { pairs, rival, .. }, mut found) = (Aim::new(self.0.clone(), terms, effort)?, Vec::new());
        let rival = rival.unwrap_or(Term::ZERO);
        for features in (0..=MOST_NEEDED).flat_map(|count| (0..self.0.features.len()).combinations(count)) {
            let alphabet = features.iter().map(|feature| 1 << feature).sum::<Alphabet>();
            if found.iter().all(|narrower| narrower & !alphabet != 0) {
                let images = self.pruned(alphabet, &[pairs, rival], terms, effort)?;
                let novel = excess(images[&pairs], images[&rival], terms, effort)?;
                found.extend((novel != Term::ZERO).then_some(alphabet));
            }
        }
        Ok(found)
    }

    /// With one more feature.
    pub fn wider(&self, alphabet: Alphabet) -> Vec<Alphabet> {
        (0..self.0.features.len()).map(|feature| alphabet | 1 << feature).collect()
    }

    /// Its models are those of the whole search that keep to the alphabet.
    pub fn wanted(&self, alphabet: Alphabet, terms: &mut Terms, effort: &Effort) -> Result<Wanted, Stop> {
        let mut wanted = self.0.clone();
        let images = self.pruned(alphabet, &wanted.sides().map(|side| *side).collect_vec(), terms, effort)?;
        wanted.sides().for_each(|side| *side = images[side]);
        let absent = self.absent(alphabet, terms).into_iter().map(|small| Inclusion { small, large: Term::ZERO });
        wanted.hypotheses.splice(0..0, absent);
        Ok(wanted)
    }

    /// The other features, and the guards that the hypotheses make empty.
    fn absent(&self, alphabet: Alphabet, terms: &Terms) -> Vec<Term> {
        let others = self.0.features.iter().zip(0..).filter(|(_, bit)| alphabet >> bit & 1 == 0);
        let empty = self.0.hypotheses.iter().filter(|it| it.large == Term::ZERO && terms.as_guard(it.small).is_some());
        others.map(|(&feature, _)| feature).chain(empty.map(|it| it.small)).collect()
    }

    /// The images of the `roots` and their subterms.
    fn pruned(
        &self,
        alphabet: Alphabet,
        roots: &[Term],
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<FxHashMap<Term, Term>, Stop> {
        let (mut everywhere, mut letters) = (Guard::TRUE, FxHashSet::default());
        for part in self.absent(alphabet, terms).into_iter().flat_map(|feature| terms.summands(feature)).collect_vec() {
            match terms.node(part) {
                Node::Guard(guard) => everywhere = terms.guards.and(everywhere, !guard),
                Node::Letter(letter) => _ = letters.insert(letter.var()),
                _ => {}
            }
        }
        let (subterms, mut images) = (terms.subterms_of(roots.iter().copied()), FxHashMap::default());
        let guards = subterms.iter().filter_map(|&term| Some((term, terms.as_guard(term)?))).collect_vec();
        let mut oracle = Oracle::new(&mut terms.guards, terms.names.tests.len(), effort);
        for (term, guard) in guards {
            let value = if oracle.is_satisfiable(everywhere)? { oracle.value_under(everywhere, guard)? } else { None };
            images.insert(term, value.map_or(term, |holds| if holds { Term::ONE } else { Term::ZERO }));
        }
        for term in subterms {
            effort.spend(30)?;
            let image = match terms.node(term).map_operands(|operand| images[&operand]) {
                Node::Letter(letter) if letters.contains(&letter.var()) => Term::ZERO,
                Node::Guard(_) => continue,
                Node::Solution(system, _) if is_barren(system, terms, effort)? => Term::ZERO,
                Node::Plus(step) if self.is_transitive(step, terms) => step,
                node => terms.build_pruned(node),
            };
            images.insert(term, image);
        }
        Ok(images)
    }

    /// Whether it is a letter, and a hypothesis says so in as many words.
    fn is_transitive(&self, term: Term, terms: &Terms) -> bool {
        let excess = terms.find(Node::Compose(term, term)).and_then(|twice| terms.find(Node::Minus(twice, term)));
        matches!(terms.node(term), Node::Letter(_))
            && excess.is_some_and(|small| self.0.hypotheses.contains(&Inclusion { small, large: Term::ZERO }))
    }
}

/// Whether its equations give nothing from nothing.
fn is_barren(system: Term, terms: &mut Terms, effort: &Effort) -> Result<bool, Stop> {
    let sides = terms.equations(system);
    Ok(terms.instantiate(&sides, &vec![Term::ZERO; sides.len()], effort)?.iter().all(|&first| first == Term::ZERO))
}
