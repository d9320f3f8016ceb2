//! Which method the prover tries in which turn, and for how long.

use crate::ground::Reach;
use crate::theory::learning::Grain;

/// How many vertices the tableau may add to the two of a goal, turn by turn.
pub(super) const SPARE_VERTICES: [usize; 4] = [3, 6, 9, 12];

/// A part of a turn. Between two, the caller may look for a counter-model where learning suspects one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Coarse,
    Fine,
    /// Those of the turn before. They wait this long since most claims never need them.
    Rewordings,
    Induction,
}

impl Stage {
    pub const ALL: [Self; 4] = [Self::Coarse, Self::Fine, Self::Rewordings, Self::Induction];

    /// What it tries, in order.
    pub(super) fn entries(self) -> &'static [Entry] {
        match self {
            Self::Coarse => &COARSE,
            Self::Fine => &FINE,
            Self::Rewordings => &REWORDINGS,
            Self::Induction => &INDUCTION,
        }
    }
}

const COARSE: [Entry; 2] = [
    Entry { from: 0, halves: 2, attempt: Attempt::Directly },
    Entry { from: 0, halves: 4, attempt: Attempt::Learning(Grain::Coarse) },
];

const FINE: [Entry; 1] = [Entry { from: 0, halves: 4, attempt: Attempt::Learning(Grain::Fine) }];

const INDUCTION: [Entry; 10] = [
    Entry::planned(1, 1, Reach::deep(7)),
    Entry { from: 2, halves: 2, attempt: Attempt::Invariants },
    Entry { from: 2, halves: 2, attempt: Attempt::WithGuesses },
    Entry::planned(2, 1, Reach::deep(7)),
    Entry::planned(2, 2, Reach::deep(7)),
    Entry::planned(3, 0, Reach::WIDE),
    Entry::planned(3, 1, Reach::WIDE),
    Entry { from: 3, halves: 1, attempt: Attempt::Planned(Plan { guesses: false, ..Plan::of(2, Reach::deep(7)) }) },
    Entry { from: 4, halves: 1, attempt: Attempt::Planned(Plan { learns: true, ..Plan::of(1, Reach::deep(10)) }) },
    Entry::planned(4, 3, Reach::deep(10)),
];

const REWORDINGS: [Entry; 4] = [
    Entry { from: 2, halves: 3, attempt: Attempt::Learning(Grain::Coarsest) },
    Entry { from: 2, halves: 1, attempt: Attempt::Learning(Grain::Fine) },
    Entry::planned(2, 1, Reach::deep(7)),
    Entry::planned(3, 2, Reach::deep(7)),
];

pub(super) struct Entry {
    /// The first turn that tries it.
    pub from: usize,
    /// Its share, in halves of the work of the turn.
    pub halves: u64,
    pub attempt: Attempt,
}

#[derive(Clone, Copy)]
pub(super) enum Attempt {
    /// The tableau, with the spare vertices of the turn.
    Directly,
    WithGuesses,
    Learning(Grain),
    Invariants,
    Planned(Plan),
}

impl Entry {
    const fn planned(from: usize, depth: usize, reach: Reach) -> Self {
        Self { from, halves: 1, attempt: Attempt::Planned(Plan::of(depth, reach)) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Plan {
    /// How deeply inductions nest.
    pub depth: usize,
    pub reach: Reach,
    /// Whether a case of an induction may learn.
    pub learns: bool,
    /// Whether it takes all the invariants, or only the first few, about walks. The others can crowd the tableau.
    pub guesses: bool,
}

impl Plan {
    pub const fn of(depth: usize, reach: Reach) -> Self {
        Self { depth, reach, learns: false, guesses: true }
    }
}
