//! Two-way alternating automata that read a block at each position, given by explicit Horn rules.
//!
//! A state holds at a block when all premises of one of its rules do (least fixed point), and a word is accepted when
//! the initial state holds at its first block. Rules are handed out one at a time, because there can be millions.

use super::layout::Bit;

pub(crate) type AfaState = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Premise {
    /// This block has the value at the bit.
    Bit(Bit, bool),
    /// There is a next block, and it has the value at the bit.
    NextBit(Bit, bool),
    Here(AfaState),
    /// The state holds at the previous block.
    Before(AfaState),
    /// The state holds at the next block or, after the last one, is in [`BlockAfa::at_end`].
    After(AfaState),
}

pub(crate) trait BlockAfa {
    /// State 0 is the initial one.
    fn states(&self) -> u32;

    /// The states that hold at the right anchor.
    fn at_end(&self) -> Vec<AfaState>;

    /// Calls `emit` with the head and premises of each rule, in a fixed order, until it fails.
    fn rules<E>(&self, emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>) -> Result<(), E>;
}

/// An automaton whose rules are few enough to be stored.
#[derive(Debug)]
pub(crate) struct RuleTable {
    states: u32,
    at_end: Vec<AfaState>,
    /// The head of each rule, and where its premises end.
    heads: Vec<(AfaState, usize)>,
    premises: Vec<Premise>,
}

impl Default for RuleTable {
    fn default() -> Self {
        Self { states: 1, at_end: Vec::new(), heads: Vec::new(), premises: Vec::new() }
    }
}

impl RuleTable {
    pub const INITIAL: AfaState = 0;

    pub fn state(&mut self) -> AfaState {
        self.states += 1;
        self.states - 1
    }

    /// A new state that holds at the right anchor.
    pub fn end_state(&mut self) -> AfaState {
        self.at_end.push(self.states);
        self.state()
    }

    pub fn rule(&mut self, head: AfaState, premises: impl IntoIterator<Item = Premise>) {
        self.premises.extend(premises);
        self.heads.push((head, self.premises.len()));
    }
}

impl BlockAfa for RuleTable {
    fn states(&self) -> u32 {
        self.states
    }

    fn at_end(&self) -> Vec<AfaState> {
        self.at_end.clone()
    }

    fn rules<E>(&self, emit: &mut impl FnMut(AfaState, &[Premise]) -> Result<(), E>) -> Result<(), E> {
        let mut start = 0;
        self.heads
            .iter()
            .try_for_each(|&(head, end)| emit(head, &self.premises[std::mem::replace(&mut start, end)..end]))
    }
}
