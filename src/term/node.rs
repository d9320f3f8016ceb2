//! The operators of core terms.

use super::guard::Guard;
use super::names::{Nominal, Var};

/// An index into [`super::Terms`]. A term's operands have smaller indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(pub(super) u32);

impl Term {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);
    pub const TOP: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether it is `0`, `1` or `top`.
    pub fn is_constant(self) -> bool {
        self <= Self::TOP
    }
}

/// A variable or its converse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Letter(u32);

impl Letter {
    pub fn forwards(var: Var) -> Self {
        Self(var.0 << 1)
    }

    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    pub fn is_backwards(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn converse(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Less than twice the number of variables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// `0` and `1` are the guards false and true.
    Guard(Guard),
    Top,
    Letter(Letter),
    Nominal(Nominal),
    Union(Term, Term),
    Compose(Term, Term),
    Star(Term),
    Plus(Term),
    Loop(Term),
    Meet(Term, Term),
    /// The difference. A complement is `top - t`, and an antidomain `1 - dom(t)`.
    Minus(Term, Term),
    /// The unknown with this number, of the innermost system around it. A system uses only its own unknowns.
    Unknown(u32),
    /// The right-hand sides of a system, as the leaves of a tree. It is no relation.
    Equations(Term, Term),
    /// The value of one unknown in the least solution of a system.
    Solution(Term, u32),
}

impl Node {
    pub fn map_operands(self, mut map: impl FnMut(Term) -> Term) -> Self {
        match self {
            Self::Union(t, s) => Self::Union(map(t), map(s)),
            Self::Compose(t, s) => Self::Compose(map(t), map(s)),
            Self::Star(t) => Self::Star(map(t)),
            Self::Plus(t) => Self::Plus(map(t)),
            Self::Loop(t) => Self::Loop(map(t)),
            Self::Meet(t, s) => Self::Meet(map(t), map(s)),
            Self::Minus(t, s) => Self::Minus(map(t), map(s)),
            Self::Equations(t, s) => Self::Equations(map(t), map(s)),
            Self::Solution(system, unknown) => Self::Solution(map(system), unknown),
            Self::Guard(_) | Self::Top | Self::Letter(_) | Self::Nominal(_) | Self::Unknown(_) => self,
        }
    }

    pub fn operands(self) -> impl DoubleEndedIterator<Item = Term> {
        match self {
            Self::Union(t, s) | Self::Compose(t, s) | Self::Meet(t, s) | Self::Minus(t, s) | Self::Equations(t, s) => {
                [Some(t), Some(s)]
            }
            Self::Star(t) | Self::Plus(t) | Self::Loop(t) | Self::Solution(t, _) => [Some(t), None],
            Self::Guard(_) | Self::Top | Self::Letter(_) | Self::Nominal(_) | Self::Unknown(_) => [None, None],
        }
        .into_iter()
        .flatten()
    }
}
