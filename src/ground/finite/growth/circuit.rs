//! What is wanted, as gates over relations. Small ones come first, and a `let rec` makes a cycle.

use crate::term::{Test, Var};

/// The number of a gate.
pub(super) type Wire = usize;

#[derive(Clone, Copy, Debug)]
pub(super) enum Gate<W = Wire> {
    Input(Input),
    Unary(Unary, W),
    Binary(Binary, W, W),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Input {
    Zero,
    One,
    Top,
    Test(Test),
    Letter(Var),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Unary {
    Same,
    Converse,
    /// `t top` and `top t` for a set t.
    Rows,
    Columns,
    Plus,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Binary {
    Union,
    Meet,
    Minus,
    Compose,
}

impl<W: Copy> Gate<W> {
    pub fn operands(self) -> impl Iterator<Item = W> {
        match self {
            Self::Input(_) => [None, None],
            Self::Unary(_, t) => [Some(t), None],
            Self::Binary(_, t, s) => [Some(t), Some(s)],
        }
        .into_iter()
        .flatten()
    }
}

pub(super) struct Circuit {
    pub gates: Vec<Gate>,
    /// It must have the pair of the first vertex with itself.
    pub goal: Wire,
    /// The relation that the goal speaks of, without the ways to where it differs from its rival.
    pub plain_goal: Wire,
    /// They must have no pair.
    pub empty: Vec<Wire>,
    /// They seldom have one.
    pub features: Vec<Wire>,
}

impl Circuit {
    /// By wire, whether one of the `roots` depends on it.
    pub fn cone(&self, roots: impl IntoIterator<Item = Wire>) -> Vec<bool> {
        let (mut is_within, mut pending) = (vec![false; self.gates.len()], Vec::from_iter(roots));
        while let Some(wire) = pending.pop() {
            if !std::mem::replace(&mut is_within[wire], true) {
                pending.extend(self.gates[wire].operands());
            }
        }
        is_within
    }
}
