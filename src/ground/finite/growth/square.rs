//! A relation on a few vertices, as one word for each row.

use std::ops::{BitAnd, BitOr, Not};

pub(super) const VERTICES: usize = 24;

/// A set of vertices.
pub(super) type Row = u32;

const ALL: Row = (1 << VERTICES) - 1;

pub(super) fn members(mut set: Row) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then_some(set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Square(pub [Row; VERTICES]);

impl Square {
    pub const EMPTY: Self = Self([0; VERTICES]);

    #[inline]
    fn of_rows(row: impl FnMut(usize) -> Row) -> Self {
        Self(std::array::from_fn(row))
    }

    pub fn pair(x: usize, y: usize) -> Self {
        Self::of_rows(|row| Row::from(row == x) << y)
    }

    pub fn diagonal(set: Row) -> Self {
        Self::of_rows(|x| set & 1 << x)
    }

    pub fn identity() -> Self {
        Self::diagonal(ALL)
    }

    pub fn rows(set: Row) -> Self {
        Self::of_rows(|x| if set & 1 << x != 0 { ALL } else { 0 })
    }

    pub fn columns(set: Row) -> Self {
        Self([set; VERTICES])
    }

    pub fn has(&self, x: usize, y: usize) -> bool {
        self.0[x] >> y & 1 == 1
    }

    pub fn is_empty(&self) -> bool {
        self.range() == 0
    }

    pub fn pairs(self) -> impl Iterator<Item = (usize, usize)> {
        (0..VERTICES).flat_map(move |x| members(self.0[x]).map(move |y| (x, y)))
    }

    pub fn range(&self) -> Row {
        self.0.iter().fold(0, |all, row| all | row)
    }

    pub fn domain(&self) -> Row {
        self.reaching(ALL)
    }

    pub fn loops(&self) -> Row {
        (*self & Self::identity()).range()
    }

    /// The vertices with a pair into `set`.
    fn reaching(&self, set: Row) -> Row {
        Self::of_rows(|x| if self.0[x] & set != 0 { 1 << x } else { 0 }).range()
    }

    pub fn converse(&self) -> Self {
        let mut converse = Self::EMPTY;
        members(self.range()).for_each(|y| converse.0[y] = self.reaching(1 << y));
        converse
    }

    /// Quick if `self` is sparse.
    pub fn then(&self, other: &Self) -> Self {
        let middles = other.domain();
        Self::of_rows(|x| members(self.0[x] & middles).fold(0, |row, middle| row | other.0[middle]))
    }

    /// The pairs of `self` that `first.then(second)` lacks. Quick if they are few.
    pub fn without_paths(&self, first: &Self, second: &Self) -> Self {
        Self::of_rows(|x| {
            let (mut left, mut middles) = (self.0[x], first.0[x]);
            while left != 0 && middles != 0 {
                let middle = middles.ilog2();
                (left, middles) = (left & !second.0[middle as usize], middles ^ 1 << middle);
            }
            left
        })
    }

    /// `self.converse().then(other)`, quick if `self` is sparse.
    pub fn back_then(&self, other: &Self) -> Self {
        let mut result = Self::EMPTY;
        (0..VERTICES).for_each(|x| members(self.0[x]).for_each(|y| result.0[y] |= other.0[x]));
        result
    }

    /// `self.then(&other.converse())`, quick if `other` has few rows.
    pub fn then_back(&self, other: &Self) -> Self {
        let column = |y: usize| Self::of_rows(|x| if self.0[x] & other.0[y] != 0 { 1 << y } else { 0 });
        members(other.domain()).fold(Self::EMPTY, |result, y| result | column(y))
    }

    pub fn closure(mut self) -> Self {
        for middle in members(self.domain() & self.range()) {
            let onwards = self.0[middle];
            self = Self(self.0.map(|row| if row & 1 << middle != 0 { row | onwards } else { row }));
        }
        self
    }
}

impl BitOr for Square {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::of_rows(|x| self.0[x] | other.0[x])
    }
}

impl BitAnd for Square {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::of_rows(|x| self.0[x] & other.0[x])
    }
}

impl Not for Square {
    type Output = Self;

    fn not(self) -> Self {
        Self::of_rows(|x| self.0[x] ^ ALL)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn such_that(holds: impl Fn(usize, usize) -> bool) -> Square {
        Square::of_rows(|x| (0..VERTICES).filter(|&y| holds(x, y)).map(|y| 1 << y).sum())
    }

    #[test]
    fn each_operation_is_what_its_definition_says() {
        let mut random = fastrand::Rng::with_seed(1);
        for density in [0.0, 0.02, 0.1, 0.5, 0.95].repeat(4) {
            let mut row = |_| (0..VERTICES).filter(|_| random.f32() < density).map(|y| 1 << y).sum();
            let [t, s, u] = [(); 3].map(|()| Square::of_rows(&mut row));
            let paths = such_that(|x, y| (0..VERTICES).any(|middle| t.has(x, middle) && s.has(middle, y)));
            assert_eq!(t.converse(), such_that(|x, y| t.has(y, x)));
            assert_eq!([t.then(&s), t.converse().back_then(&s), t.then_back(&s.converse())], [paths; 3]);
            assert_eq!(u.without_paths(&t, &s), u & !paths);
            assert_eq!(t.closure(), (0..VERTICES).fold(t, |closure, _| closure | closure.then(&t)));
        }
    }
}
