//! From automata over blocks to the paper's automata over {0, 1} (section 6.4).
//!
//! A state of the block automaton lives on the first bit of its block. A *probe* walks right to one bit and reads it,
//! and a *counter* walks a whole block to the left or right. Both are chains of states, made when first needed.

use super::block::{AfaState, BlockAfa, Premise};
use super::ill_formed::Defect;
use super::ill_formed::{ill_formed, well_formed};
use super::layout::Layout;
use super::runs::RunAfa;
use crate::effort::{Effort, Stop};

/// The most rules that the two automata of a problem may have together.
pub(crate) const MAX_RULES: u64 = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Bit(bool),
    LeftAnchor,
    RightAnchor,
}

/// A state, and the move of the head (-1, 0 or 1) to where it must hold.
pub(crate) type Atom = (AfaState, i8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub states: u64,
    pub rules: u64,
    pub premises: u64,
}

/// Accepts the encodings of the words of bags that `runs` accepts or that have one of the `defects`. State 0 is initial.
#[derive(Debug)]
pub(crate) struct BitAfa<'a> {
    pub layout: &'a Layout,
    pub runs: Option<RunAfa<'a>>,
    pub defects: &'a [Defect],
}

impl BitAfa<'_> {
    /// Calls `emit` with each rule, in a fixed order and storing none. Returns the number of states.
    pub fn rules<E>(&self, emit: impl FnMut(AfaState, Symbol, &[Atom]) -> Result<(), E>) -> Result<u32, E> {
        let mut lowering =
            Lowering { block_bits: self.layout.block_bits(), emit, states: 1, probes: Default::default() };
        let blocks = lowering.automaton(&well_formed(self.layout))?;
        let runs = self.runs.as_ref().map(|runs| lowering.automaton(runs)).transpose()?;
        let defects = (!self.defects.is_empty()).then(|| lowering.automaton(&ill_formed(self.layout, self.defects)));
        for language in runs.into_iter().chain(defects.transpose()?) {
            (lowering.emit)(0, Symbol::LeftAnchor, &[(blocks, 1), (language, 1)])?;
        }
        Ok(lowering.states)
    }

    /// A lower bound: rule T on both bits, and two counters on both bits for each pair.
    fn least_rules(&self) -> u64 {
        let counters = 4 * u64::from(self.layout.block_bits() - 1);
        let least = |runs: &RunAfa| runs.compositions().saturating_mul(2).saturating_add(counters * runs.pair_states());
        self.runs.as_ref().map_or(0, least)
    }
}

/// Refuses a problem with at least `size` rules if that is too many.
pub(crate) fn check_rules(size: u64) -> Result<(), Stop> {
    match size {
        ..=MAX_RULES => Ok(()),
        _ => Err(Stop::TooLarge { what: "the number of rules, at the least,", size, limit: MAX_RULES }),
    }
}

/// Counts the automata without building them. Past [`MAX_RULES`] it refuses, at once if they are far too large.
pub(crate) fn measure(automata: &[BitAfa; 2], effort: &Effort) -> Result<[Size; 2], Stop> {
    check_rules(automata[0].least_rules().saturating_add(automata[1].least_rules()))?;
    let mut sizes = [Size::default(); 2];
    let mut total = 0;
    for (automaton, size) in automata.iter().zip(&mut sizes) {
        let states = automaton.rules(|_, _, premises| {
            size.rules += 1;
            size.premises += premises.len() as u64;
            total += 1;
            effort.spend(1).and_then(|()| check_rules(total))
        })?;
        size.states = states.into();
    }
    Ok(sizes)
}

struct Lowering<F> {
    block_bits: u32,
    emit: F,
    states: u32,
    /// `probes[value][distance]` holds where the bit so far to the right has that value.
    probes: [Vec<AfaState>; 2],
}

impl<E, F: FnMut(AfaState, Symbol, &[Atom]) -> Result<(), E>> Lowering<F> {
    /// Returns the state of its initial state.
    fn automaton(&mut self, afa: &impl BlockAfa) -> Result<AfaState, E> {
        let base = self.states;
        self.states += afa.states();
        afa.at_end().into_iter().try_for_each(|state| (self.emit)(base + state, Symbol::RightAnchor, &[]))?;
        let mut counters = vec![[None; 2]; afa.states() as usize];
        let mut atoms = Vec::new();
        afa.rules(&mut |head, premises| {
            atoms.clear();
            for &premise in premises {
                atoms.push(match premise {
                    Premise::Bit(bit, value) => (self.probe(bit, value)?, 0),
                    Premise::NextBit(bit, value) => (self.probe(self.block_bits + bit, value)?, 0),
                    Premise::Here(state) => (base + state, 0),
                    Premise::Before(state) => self.counter(&mut counters[state as usize][0], (base + state, -1))?,
                    Premise::After(state) => self.counter(&mut counters[state as usize][1], (base + state, 1))?,
                });
            }
            self.on_either_bit(base + head, &atoms)
        })?;
        Ok(base)
    }

    fn on_either_bit(&mut self, head: AfaState, premises: &[Atom]) -> Result<(), E> {
        [false, true].into_iter().try_for_each(|bit| (self.emit)(head, Symbol::Bit(bit), premises))
    }

    /// A new state that holds on a bit where `premise` does.
    fn link(&mut self, premise: Atom) -> Result<AfaState, E> {
        self.states += 1;
        self.on_either_bit(self.states - 1, &[premise])?;
        Ok(self.states - 1)
    }

    fn probe(&mut self, distance: u32, value: bool) -> Result<AfaState, E> {
        let chain = usize::from(value);
        while self.probes[chain].len() <= distance as usize {
            let state = match self.probes[chain].last() {
                Some(&nearer) => self.link((nearer, 1))?,
                None => {
                    self.states += 1;
                    (self.emit)(self.states - 1, Symbol::Bit(value), &[])?;
                    self.states - 1
                }
            };
            self.probes[chain].push(state);
        }
        Ok(self.probes[chain][distance as usize])
    }

    /// The first of the moves, as many as a block has bits, of which `last` is the last.
    fn counter(&mut self, known: &mut Option<AfaState>, last: Atom) -> Result<Atom, E> {
        let (state, direction) = last;
        let first = match *known {
            Some(first) => first,
            None => (1..self.block_bits).try_fold(state, |rest, _| self.link((rest, direction)))?,
        };
        Ok((*known.insert(first), direction))
    }
}
