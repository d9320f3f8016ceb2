//! The syntax of a `.kat` file. Expressions are in postfix order in one vector, so each is a range of it.

use std::ops::Range;

use crate::memory::files::{FileId, Place};
use crate::memory::graph::{Binary, Id, Unary};

#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    /// Maybe with `file::` in front.
    Name(Place),
    Constant(Id),
    Unary(Unary),
    Binary(Binary),
    /// `^=`: the relation and its converse.
    Symmetric,
    Rotate(Place),
}

pub(super) type Expr = Range<usize>;

#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub left: Expr,
    pub is_equation: bool,
    pub right: Expr,
}

#[derive(Clone, Debug)]
pub(super) enum Declaration {
    /// With the place of its string.
    Include(Place),
    Relation(Place),
    Predicate(Place),
    Disjoint(Vec<Place>),
    Let(Place, Expr),
    LetRec(Vec<(Place, Expr)>),
    Assume(Constraint),
    AssumeTotal,
    Assert(Constraint),
    Export,
}

/// What the actions of the grammar work on.
pub(super) struct Builder<'a> {
    pub items: &'a mut Vec<Item>,
    pub file: FileId,
}

impl Builder<'_> {
    pub fn leaf(&mut self, item: Item) -> Expr {
        self.extend(self.items.len()..0, item)
    }

    /// Applies an operator, whose first operand is given and whose last one has just ended.
    pub fn extend(&mut self, first: Expr, item: Item) -> Expr {
        self.items.push(item);
        first.start..self.items.len()
    }
}
