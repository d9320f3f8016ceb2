//! Spots a search state whose left side can end in fewer letters than its right side needs.
//!
//! Unless a guard is in the way, a counter-model lies straight ahead of it. That only decides what to expand next.

use std::collections::VecDeque;

use super::super::query::Query;
use crate::automaton::{Label, State, Transition};
use crate::bits::Block;
use crate::grouped::Grouped;

pub(super) struct Lengths {
    /// By state: the fewest letters to the end.
    left: Vec<u32>,
    right: Vec<u32>,
    /// The least and the greatest of `right` in each block.
    bounds: Vec<(u32, u32)>,
}

impl Lengths {
    pub fn new(Query { left, right, .. }: Query) -> Self {
        let right = letters_to(right.goal().end, right.states(), right.rules());
        let bounds = |block: &[u32]| block.iter().fold((u32::MAX, 0), |(least, most), &n| (n.min(least), n.max(most)));
        let bounds = right.chunks(64).map(bounds).collect();
        Self { left: letters_to(left.main.end, left.states(), left.transitions()), right, bounds }
    }

    /// The letters that `left` needs, if every state of `right` needs more.
    pub fn head_start(&self, left: State, right: &[Block]) -> Option<u32> {
        let needed = self.left[left as usize];
        let needs_more = |block: &Block| {
            let (least, most) = self.bounds[block.key as usize];
            least > needed || most > needed && block.members().all(|state| self.right[state as usize] > needed)
        };
        (needed < u32::MAX && right.iter().all(needs_more)).then_some(needed)
    }
}

fn letters_to(end: State, states: usize, transitions: &[Transition]) -> Vec<u32> {
    let is_letter = |transition: &Transition| matches!(transition.label, Label::Letter(_));
    let arrivals = Grouped::new(states, transitions.iter().map(|t| (t.to as usize, (t.from, is_letter(t)))));
    let (mut letters, mut pending) = (vec![u32::MAX; states], VecDeque::from([(end, 0)]));
    while let Some((state, count)) = pending.pop_front() {
        if count < letters[state as usize] {
            letters[state as usize] = count;
            for &(from, is_letter) in
                arrivals[state as usize].iter().filter(|arrival| count < letters[arrival.0 as usize])
            {
                if is_letter { pending.push_back((from, count + 1)) } else { pending.push_front((from, count)) }
            }
        }
    }
    letters
}
