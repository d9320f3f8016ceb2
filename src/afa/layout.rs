//! The binary encoding of one bag (section 6.4 of the paper).
//!
//! A block has one bit for each slot, set if the slot holds a vertex, and then one square of bits for each relation,
//! row by row. The relations are ordered by name, so the layout does not depend on how a claim was written.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::factored::BagShape;
use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Letter, Names, Nominal, Terms, Test, Var};

/// The name of a vertex within one bag.
pub(crate) type Slot = u32;

/// A position in a block.
pub(crate) type Bit = u32;

const MAX_BLOCK_BITS: u64 = 1 << 24;

/// What the paper calls a letter: a binary relation with its own square of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Relation {
    Letter(Letter),
    /// Where the test has this value.
    Test(Test, bool),
    Nominal(Nominal),
    /// The paper's c⊤, whose star is ⊤.
    Top,
    /// The paper's l.
    Source,
    /// The paper's r.
    Target,
    /// Two slots of one bag hold the same vertex. Only under [`Gluing::Sliding`].
    Same,
}

/// Which slots of neighbouring bags hold the same vertex, provided that both hold one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gluing {
    /// The paper's: those with the same name.
    ByName,
    /// The generic engine's: as by name, but [`NEXT`] becomes [`CURRENT`] and `CURRENT` is forgotten.
    /// A step along a path is then one block, and it is the same block at every step.
    Sliding,
}

pub(crate) const CURRENT: Slot = 0;
pub(crate) const NEXT: Slot = 1;

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    shape: BagShape,
    gluing: Gluing,
    relations: Vec<Relation>,
    squares: FxHashMap<Relation, u32>,
}

impl Layout {
    /// Every name of the statement gets its relations, and a converse gets one if `inclusion` uses it.
    pub fn new(
        terms: &Terms,
        inclusion: Inclusion,
        shape: BagShape,
        gluing: Gluing,
        effort: &Effort,
    ) -> Result<Self, Stop> {
        let used = letters(terms, inclusion, effort)?;
        let mut relations = Vec::new();
        for letter in by_name(&terms.names.variables).map(|id| Letter::forwards(Var(id))) {
            relations.push(Relation::Letter(letter));
            relations.extend(used.get(&letter.converse()).copied().map(Relation::Letter));
        }
        for test in by_name(&terms.names.tests).map(Test) {
            relations.extend([Relation::Test(test, true), Relation::Test(test, false)]);
        }
        relations.extend(by_name(&terms.names.nominals).map(|id| Relation::Nominal(Nominal(id))));
        relations.extend([Relation::Top, Relation::Source, Relation::Target]);
        relations.extend((gluing == Gluing::Sliding).then_some(Relation::Same));
        Self::of_relations(shape, gluing, relations)
    }

    pub fn of_relations(shape: BagShape, gluing: Gluing, relations: Vec<Relation>) -> Result<Self, Stop> {
        let slots = shape.slots as u64;
        let size = slots.saturating_mul(slots).saturating_mul(relations.len() as u64).saturating_add(slots);
        if size > MAX_BLOCK_BITS {
            return Err(Stop::TooLarge { what: "the number of bits in a block", size, limit: MAX_BLOCK_BITS });
        }
        Ok(Self { shape, gluing, squares: relations.iter().copied().zip(0..).collect(), relations })
    }

    pub fn shape(&self) -> BagShape {
        self.shape
    }

    pub fn gluing(&self) -> Gluing {
        self.gluing
    }

    /// The paper's k.
    pub fn k(&self) -> u32 {
        self.shape.slots as u32
    }

    pub fn slots(&self) -> Range<Slot> {
        0..self.k()
    }

    pub fn slot_pairs(&self) -> impl Iterator<Item = (Slot, Slot)> + use<> {
        let k = self.k();
        (0..k).flat_map(move |x| (0..k).map(move |y| (x, y)))
    }

    /// In block order.
    pub fn relations(&self) -> &[Relation] {
        &self.relations
    }

    pub fn has(&self, relation: Relation) -> bool {
        self.squares.contains_key(&relation)
    }

    pub fn block_bits(&self) -> u32 {
        self.k() + self.relations.len() as u32 * self.k() * self.k()
    }

    /// The bit that says that `slot` holds a vertex.
    pub fn present(&self, slot: Slot) -> Bit {
        slot
    }

    /// The bit of the pair `(x, y)` in `relation`, which the layout must have.
    pub fn bit(&self, relation: Relation, x: Slot, y: Slot) -> Bit {
        self.k() + (self.squares[&relation] * self.k() + x) * self.k() + y
    }

    /// The inverse of [`Self::bit`]; `None` for the bits of [`Self::present`].
    pub fn pair(&self, bit: Bit) -> Option<(Relation, Slot, Slot)> {
        let (index, k) = (bit.checked_sub(self.k())?, self.k());
        Some((self.relations[(index / k / k) as usize], index / k % k, index % k))
    }

    /// The slot of the next bag that is glued to `slot`.
    pub fn carried(&self, slot: Slot) -> Option<Slot> {
        match (self.gluing, slot) {
            (Gluing::Sliding, CURRENT) => None,
            (Gluing::Sliding, NEXT) => Some(CURRENT),
            _ => Some(slot),
        }
    }
}

impl Relation {
    pub fn name(self, names: &Names) -> String {
        match self {
            Self::Letter(letter) if letter.is_backwards() => format!("{}^-1", names.variables[letter.var().index()]),
            Self::Letter(letter) => names.variables[letter.var().index()].to_string(),
            Self::Test(test, true) => format!("[{}]", names.tests[test.index()]),
            Self::Test(test, false) => format!("[!{}]", names.tests[test.index()]),
            Self::Nominal(nominal) => format!("@{}", names.nominals[nominal.index()]),
            Self::Top => "$top".into(),
            Self::Source => "$l".into(),
            Self::Target => "$r".into(),
            Self::Same => "$same".into(),
        }
    }
}

fn by_name(names: &[impl Ord]) -> impl Iterator<Item = u32> {
    let mut ids: Vec<u32> = (0..names.len() as u32).collect();
    ids.sort_by_key(|&id| &names[id as usize]);
    ids.into_iter()
}

fn letters(terms: &Terms, inclusion: Inclusion, effort: &Effort) -> Result<FxHashSet<Letter>, Stop> {
    effort.spend(terms.count())?;
    Ok(terms.letters(inclusion.small).chain(terms.letters(inclusion.large)).collect())
}
