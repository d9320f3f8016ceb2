//! What a term uses beyond the paper's fragment, known in constant time.

use std::ops::BitOr;

use super::node::Node;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Features(u8);

impl Features {
    pub const MEET: Self = Self(1);
    /// A difference or an antidomain: the only operators that are not monotone.
    pub const DIFFERENCE: Self = Self(2);
    pub const RECURSION: Self = Self(4);
    /// A system of equations that is linear on neither side, and so no automaton.
    pub const NONLINEAR: Self = Self(8);
    /// An unknown outside its system.
    pub const OPEN: Self = Self(16);
    /// Such an unknown is not the last step of its run.
    const INNER_NOT_LAST: Self = Self(32);
    const INNER_NOT_FIRST: Self = Self(64);

    /// It may hold of two different vertices.
    pub const MOVES: Self = Self(128);

    /// Whether it has any of `wanted`.
    pub fn has(self, wanted: Self) -> bool {
        self.0 & wanted.0 != 0
    }

    /// Of the right-hand sides of a system: whether each unknown is the last step of its run.
    pub fn is_right_linear(self) -> bool {
        !self.has(Self::INNER_NOT_LAST)
    }

    pub fn is_left_linear(self) -> bool {
        !self.has(Self::INNER_NOT_FIRST)
    }

    /// The features of `node`, from those of its first and second operand.
    pub(super) fn of(node: Node, [first, second]: [Self; 2]) -> Self {
        let all = first | second;
        let when = |condition: bool, features: Self| if condition { features } else { Self::default() };
        let buried = when(all.has(Self::OPEN), Self::INNER_NOT_LAST | Self::INNER_NOT_FIRST);
        let staying_unless = |moves: bool| Self(all.0 & !Self::MOVES.0) | when(moves, Self::MOVES);
        match node {
            Node::Guard(_) | Node::Nominal(_) => all,
            Node::Top | Node::Letter(_) => Self::MOVES,
            Node::Union(..) | Node::Equations(..) => all,
            Node::Compose(..) => {
                all | when(first.has(Self::OPEN), Self::INNER_NOT_LAST)
                    | when(second.has(Self::OPEN), Self::INNER_NOT_FIRST)
            }
            Node::Star(_) | Node::Plus(_) => all | buried,
            Node::Loop(_) => staying_unless(false) | buried,
            Node::Meet(..) => staying_unless(first.has(Self::MOVES) && second.has(Self::MOVES)) | buried | Self::MEET,
            Node::Minus(..) => {
                assert!(!second.has(Self::OPEN), "a system that subtracts its own unknown has no least solution");
                staying_unless(first.has(Self::MOVES)) | buried | Self::DIFFERENCE
            }
            Node::Unknown(_) => Self::OPEN | Self::MOVES,
            Node::Solution(..) => {
                let closed = Self(all.0 & !(Self::OPEN | Self::INNER_NOT_LAST | Self::INNER_NOT_FIRST).0);
                closed
                    | Self::MOVES
                    | Self::RECURSION
                    | when(!all.is_right_linear() && !all.is_left_linear(), Self::NONLINEAR)
            }
        }
    }
}

impl BitOr for Features {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
