//! The rules of a 2AFA that can matter on the words of a given one-way automaton.

use crate::afa::{AfaState, BlockAfa, Circuit, Premise, Signal};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::grouped::Grouped;

pub(super) struct Rules {
    states: usize,
    heads: Vec<AfaState>,
    /// Rule `r` has `premises[bounds[r]..bounds[r + 1]]`.
    premises: Vec<Premise>,
    bounds: Vec<usize>,
    kept: Vec<bool>,
}

impl Rules {
    /// `block` gives the bits of the words in question, many of which are constant.
    pub fn new(afa: &impl BlockAfa, block: &[Signal], effort: &Effort) -> Result<Self, Stop> {
        let states = afa.states() as usize;
        effort.reserve(states * 16)?;
        let mut rules = Self { states, heads: Vec::new(), premises: Vec::new(), bounds: vec![0], kept: Vec::new() };
        let never = |premise: &Premise| match *premise {
            Premise::Bit(bit, value) | Premise::NextBit(bit, value) => {
                block[bit as usize] == Signal::TRUE.negated_if(value)
            }
            _ => false,
        };
        afa.rules(&mut |head, premises| {
            effort.spend(2 + premises.len())?;
            if !premises.iter().any(never) {
                effort.reserve(Circuit::ITEM_BYTES + 32 * premises.len())?;
                rules.heads.push(head);
                rules.premises.extend(premises);
                rules.bounds.push(rules.premises.len());
            }
            Ok(())
        })?;
        rules.kept = vec![true; rules.heads.len()];
        if effort.uses(Technique::AfaTrimming) {
            rules.keep_derivable(afa.at_end(), effort)?;
            rules.keep_useful(effort)?;
            effort.count(Counter::TrimmedRules, rules.kept.iter().filter(|&&kept| !kept).count());
        }
        Ok(rules)
    }

    pub fn iter(&self) -> impl Iterator<Item = (AfaState, &[Premise])> {
        (0..self.heads.len()).filter(|&rule| self.kept[rule]).map(|rule| (self.heads[rule], self.premises(rule)))
    }

    fn premises(&self, rule: usize) -> &[Premise] {
        &self.premises[self.bounds[rule]..self.bounds[rule + 1]]
    }

    fn needs(&self, rule: usize) -> impl Iterator<Item = usize> + Clone {
        self.premises(rule).iter().filter_map(|premise| match *premise {
            Premise::Here(state) | Premise::Before(state) | Premise::After(state) => Some(state as usize),
            Premise::Bit(..) | Premise::NextBit(..) => None,
        })
    }

    /// Drops the rules that need a state which holds nowhere, even if bits and positions are ignored.
    fn keep_derivable(&mut self, at_end: Vec<AfaState>, effort: &Effort) -> Result<(), Stop> {
        let all = 0..self.heads.len();
        let uses = all.clone().flat_map(|rule| self.needs(rule).map(move |state| (state, rule as u32)));
        let uses = Grouped::new(self.states, uses);
        let mut missing: Vec<u32> = all.clone().map(|rule| self.needs(rule).count() as u32).collect();
        let mut pending = at_end;
        pending.extend(all.filter(|&rule| missing[rule] == 0).map(|rule| self.heads[rule]));
        let mut derived = vec![false; self.states];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut derived[state as usize], true) {
                effort.spend(1 + uses[state as usize].len())?;
                for &rule in &uses[state as usize] {
                    missing[rule as usize] -= 1;
                    pending.extend((missing[rule as usize] == 0).then_some(self.heads[rule as usize]));
                }
            }
        }
        self.kept = missing.into_iter().map(|count| count == 0).collect();
        Ok(())
    }

    /// Drops the rules that no derivation of the initial state uses.
    fn keep_useful(&mut self, effort: &Effort) -> Result<(), Stop> {
        let kept = (0..self.heads.len()).filter(|&rule| self.kept[rule]);
        let by_head = Grouped::new(self.states, kept.map(|rule| (self.heads[rule] as usize, rule as u32)));
        self.kept.fill(false);
        let mut useful = vec![false; self.states];
        let mut pending = vec![0];
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut useful[state], true) {
                effort.spend(1 + by_head[state].len())?;
                for &rule in &by_head[state] {
                    self.kept[rule as usize] = true;
                    pending.extend(self.needs(rule as usize).filter(|&state| !useful[state]));
                }
            }
        }
        Ok(())
    }
}
