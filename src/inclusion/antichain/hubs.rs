//! ⊤ on the right. The transitions into one state pass through a hub: a node that every vertex enters and leaves.
//!
//! A hub next to the start of the whole right side is always reached, and one next to its end always reaches the goal.
//! Knowing that from the first step lets a broken hypothesis `⊤ r ⊤` end a search state at once. Hubs inside loop
//! bodies have no such link.

use smallvec::{SmallVec, smallvec};

use crate::afa::FactoredAfa;
use crate::automaton::{Label, State};
use crate::effort::{Counter, Effort, Technique};
use crate::grouped::Grouped;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hub {
    /// The start reaches it, so entering it adds nothing.
    Reached,
    /// It reaches the goal.
    Fatal,
    Plain,
}

#[derive(Default)]
pub(super) struct Hubs {
    /// By state; empty if there is no ⊤.
    kinds: Vec<Hub>,
    /// The states that the start reaches at every vertex.
    pub everywhere: Vec<State>,
    pub plain: Vec<State>,
    /// Whether the right side holds of every pair.
    pub is_total: bool,
}

impl Hubs {
    pub fn new(right: &FactoredAfa, effort: &Effort) -> Self {
        let tops = right.rules().iter().filter(|rule| rule.label == Label::Top);
        if tops.clone().next().is_none() {
            return Self::default();
        }
        let mut targets: SmallVec<[_; 4]> = tops.clone().map(|rule| rule.to).collect();
        targets.sort_unstable();
        targets.dedup();
        let mut hubs = Self { kinds: vec![Hub::Plain; right.states()], ..Self::default() };
        if effort.uses(Technique::HubSeeds) {
            let free = right.rules().iter().filter(|rule| matches!(rule.label, Label::EPSILON | Label::Top));
            let after_start =
                closure(right.states(), right.goal().start, free.clone().map(|r| (r.from as usize, r.to)));
            let before_end = closure(right.states(), right.goal().end, free.map(|r| (r.to as usize, r.from)));
            for rule in tops {
                let (is_reached, is_fatal) = (after_start[rule.from as usize], before_end[rule.to as usize]);
                hubs.is_total |= is_reached && is_fatal;
                if is_reached || is_fatal {
                    hubs.kinds[rule.to as usize] = if is_fatal { Hub::Fatal } else { Hub::Reached };
                }
            }
        }
        let of_kind = |kind| targets.iter().copied().filter(|&state| hubs.kinds[state as usize] == kind).collect();
        (hubs.everywhere, hubs.plain) = (of_kind(Hub::Reached), of_kind(Hub::Plain));
        effort.count(Counter::HubSeeds, targets.len() - hubs.plain.len());
        hubs
    }

    /// The hub of the ⊤ transitions into `state`.
    pub fn before(&self, state: State) -> Hub {
        self.kinds[state as usize]
    }
}

fn closure(states: usize, root: State, edges: impl Iterator<Item = (usize, State)> + Clone) -> SmallVec<[bool; 32]> {
    let successors = Grouped::new(states, edges);
    let mut seen = smallvec![false; states];
    let mut pending: SmallVec<[_; 8]> = smallvec![root];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut seen[state as usize], true) {
            successors[state as usize].iter().for_each(|&next| pending.push(next));
        }
    }
    seen
}
