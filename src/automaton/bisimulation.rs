//! Merges bisimilar states, by refining a partition. It is far cheaper than simulation, so it runs first.

use rustc_hash::FxHashMap;

use super::{Label, LoopAutomaton, State, Transition};
use crate::effort::{Effort, Stop};

/// `automaton` is trim, so states of different bodies reach different ends and never merge.
pub(super) fn quotient(automaton: &LoopAutomaton, effort: &Effort) -> Result<LoopAutomaton, Stop> {
    effort.reserve(4 * size_of_val(automaton.transitions()))?;
    let incoming = automaton.mirrored();
    let mut partition = Partition::new(automaton);
    let mut dirty: Vec<State> = (0..automaton.states() as State).collect();
    while !dirty.is_empty() {
        let moved = partition.refine(automaton, &dirty, effort)?;
        dirty.clear();
        dirty.extend(moved.iter().flat_map(|&state| incoming.outgoing(state)).map(|transition| transition.to));
        dirty.sort_unstable();
        dirty.dedup();
    }

    let mut member = vec![0; partition.sizes.len()];
    for (state, &class) in partition.class_of.iter().enumerate() {
        member[class as usize] = state as State;
    }
    let merged = |state: State| member[partition.class_of[state as usize] as usize];
    let kept = automaton.transitions().iter().filter(|t| merged(t.from) == t.from);
    Ok(automaton.with_transitions(&kept.map(|&t| Transition { to: merged(t.to), ..t }).collect::<Vec<_>>()))
}

struct Partition {
    class_of: Vec<u32>,
    sizes: Vec<u32>,
}

impl Partition {
    fn new(automaton: &LoopAutomaton) -> Self {
        let mut partition = Self { class_of: vec![0; automaton.states()], sizes: vec![automaton.states() as u32] };
        for state in automaton.bodies().flat_map(|body| [body.start, body.end]) {
            partition.split_off(&[state]);
        }
        partition
    }

    fn split_off(&mut self, states: &[State]) {
        self.sizes[self.class_of[states[0] as usize] as usize] -= states.len() as u32;
        states.iter().for_each(|&state| self.class_of[state as usize] = self.sizes.len() as u32);
        self.sizes.push(states.len() as u32);
    }

    /// Regroups the states that have a successor in a new class, and returns those that moved.
    ///
    /// Such a state differs from every clean one, so a group keeps its class only if nothing else is left in it.
    fn refine(&mut self, automaton: &LoopAutomaton, dirty: &[State], effort: &Effort) -> Result<Vec<State>, Stop> {
        let mut group_of = FxHashMap::<(u32, Vec<(Label, u32)>), usize>::default();
        let mut groups: Vec<Vec<State>> = Vec::new();
        for &state in dirty.iter().filter(|&&state| self.sizes[self.class_of[state as usize] as usize] > 1) {
            let outgoing = automaton.outgoing(state);
            effort.spend(20 + 8 * outgoing.len())?;
            let mut signature: Vec<_> = outgoing.iter().map(|t| (t.label, self.class_of[t.to as usize])).collect();
            signature.sort_unstable();
            signature.dedup();
            let group = *group_of.entry((self.class_of[state as usize], signature)).or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(state);
        }
        groups.sort_by_key(Vec::len);
        let mut moved = Vec::new();
        for group in groups {
            if self.sizes[self.class_of[group[0] as usize] as usize] as usize > group.len() {
                self.split_off(&group);
                moved.extend(group);
            }
        }
        Ok(moved)
    }
}
