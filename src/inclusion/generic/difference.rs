//! The words of a one-way automaton that a 2AFA rejects, as a one-way automaton (after Geffert and Okhotin).
//!
//! A 2AFA rejects a word exactly when each block can be given a set of states such that the sets are closed under the
//! rules and the first one lacks the initial state. The circuit's inputs guess the set of the current block, and every
//! rule becomes a constraint. Only the states that some rule carries between neighbours end up in latches.

use super::rules::Rules;
use crate::afa::{AfaState, BlockAfa, BlockNfa, Circuit, Premise, Signal};
use crate::effort::{Counter, Effort, Stop};

pub(crate) fn difference(left: BlockNfa, right: &impl BlockAfa, effort: &Effort) -> Result<BlockNfa, Stop> {
    let BlockNfa { circuit, block, mut accepting } = left;
    let rules = Rules::new(right, &block, effort)?;
    let mut closure =
        Closure { circuit, block: &block, guesses: vec![None; right.states() as usize], at_end: right.at_end() };
    let (started, initial) = (closure.circuit.started(), closure.guess(0));
    closure.circuit.require(&[initial], started);
    for (head, premises) in rules.iter() {
        effort.spend(8 * (1 + premises.len()))?;
        effort.reserve(Circuit::ITEM_BYTES * (1 + premises.len()))?;
        let may_end = closure.close_under(head, premises);
        accepting = closure.circuit.and(accepting, may_end);
    }
    let circuit = closure.circuit;
    effort.count(Counter::Latches, circuit.latches().count());
    Ok(BlockNfa { circuit, block, accepting })
}

struct Closure<'a> {
    circuit: Circuit,
    block: &'a [Signal],
    /// Whether each state is in the set of the current block.
    guesses: Vec<Option<Signal>>,
    at_end: Vec<AfaState>,
}

impl Closure<'_> {
    fn guess(&mut self, state: AfaState) -> Signal {
        *self.guesses[state as usize].get_or_insert_with(|| self.circuit.input())
    }

    /// Adds the constraint of one rule. Returns whether the rule also holds if the current block is the last.
    fn close_under(&mut self, head: AfaState, premises: &[Premise]) -> Signal {
        let head = self.guess(head);
        let (mut known, mut ahead) = (Vec::new(), Vec::new());
        let mut fires_at_end = true;
        for &premise in premises {
            match premise {
                Premise::Bit(bit, value) => known.push(self.block[bit as usize].negated_if(!value)),
                Premise::Here(state) => known.push(self.guess(state)),
                Premise::Before(state) => {
                    let guess = self.guess(state);
                    known.push(self.circuit.delay(guess));
                }
                Premise::NextBit(bit, value) => {
                    fires_at_end = false;
                    ahead.push(self.block[bit as usize].negated_if(!value));
                }
                Premise::After(state) => {
                    fires_at_end &= self.at_end.contains(&state);
                    ahead.push(self.guess(state));
                }
            }
        }
        if ahead.is_empty() {
            self.circuit.require(&known, head);
            return Signal::TRUE;
        }
        // A rule that looks ahead is checked one step late. All latches are false at the first step, so it needs one.
        known.retain(|&signal| signal != Signal::TRUE);
        if known.is_empty() {
            known.push(Signal::TRUE);
        }
        ahead.extend(known.iter().map(|&signal| self.circuit.delay(signal)));
        let head_before = self.circuit.delay(head);
        self.circuit.require(&ahead, head_before);
        if fires_at_end { self.circuit.any(known.iter().map(|&signal| !signal).chain([head])) } else { Signal::TRUE }
    }
}
