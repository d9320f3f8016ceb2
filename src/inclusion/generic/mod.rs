//! The generic engine: is a one-way automaton over blocks included in a two-way alternating one?
//!
//! It knows nothing of terms, bags or the shape of the rules. [`difference`] turns the two automata into one circuit
//! that reads a block at each step, and IC3 searches that circuit for an accepted word, on the fly.

mod difference;
mod ic3;
mod lift;
mod rules;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use difference::difference;

use crate::afa::{Block, BlockNfa};
use crate::effort::{Effort, Stop};

/// A word that `nfa` accepts, if there is one.
pub(crate) fn find_word(nfa: &BlockNfa, effort: &Effort) -> Result<Option<Vec<Block>>, Stop> {
    let Some(inputs) = ic3::reach(&nfa.circuit, nfa.accepting, effort)? else { return Ok(None) };
    let mut word = Vec::new();
    let mut before: Option<Vec<bool>> = None;
    for true_inputs in &inputs {
        effort.spend(nfa.circuit.gates().len() + nfa.block.len())?;
        let values = nfa.circuit.evaluate(before.as_deref(), true_inputs);
        debug_assert!(nfa.circuit.constraints().all(|clause| clause.iter().any(|literal| literal.value(&values))));
        word.push((0..).zip(&nfa.block).filter(|(_, signal)| signal.value(&values)).map(|(bit, _)| bit).collect());
        before = Some(values);
    }
    debug_assert!(before.is_some_and(|last| nfa.accepting.value(&last)));
    Ok(Some(word))
}
