//! The loop-automaton of `c⊤* l t r c⊤*` over the relations of a block, from the factored 2AFA of `t`.
//!
//! It relates all pairs of a normalised structure or none (section 6.3 of the paper), so it can start at the first bag.

use rustc_hash::FxHashMap;

use super::factored::FactoredAfa;
use super::layout::Relation;
use crate::automaton::{Body, Label, State};
use crate::effort::{Effort, Stop};
use crate::grouped::Grouped;
use crate::term::Guard;

#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    Check(Guard),
    /// Stay, if the relation has a self-loop here.
    SelfLoop(Relation),
    Loop(Body),
    Follow(Relation),
}

#[derive(Debug)]
pub(super) struct Marked {
    pub main: Body,
    /// The steps from each state, with the state that they lead to.
    pub steps: Grouped<(Action, State)>,
}

impl Marked {
    pub fn new(afa: &FactoredAfa, effort: &Effort) -> Result<Self, Stop> {
        effort.spend(afa.rules().len())?;
        effort.reserve(afa.rules().len() * 4 * size_of::<(State, Action, State)>())?;
        let (start, end) = (afa.states() as State, afa.states() as State + 1);
        let (top, stay) = (Action::Follow(Relation::Top), Action::Check(Guard::TRUE));
        let mut steps = vec![
            (start, top, start),
            (start, Action::Follow(Relation::Source), afa.goal().start),
            (afa.goal().end, Action::Follow(Relation::Target), end),
            (end, top, end),
        ];
        // ⊤ is c⊤*, which needs a state of its own before each state that ⊤ leads to.
        let mut hubs = FxHashMap::default();
        for rule in afa.rules() {
            let (action, to) = match rule.label {
                Label::Guard(guard) => (Action::Check(guard), rule.to),
                Label::Nominal(nominal) => (Action::SelfLoop(Relation::Nominal(nominal)), rule.to),
                Label::Loop(body) => (Action::Loop(afa.loops()[body.index()]), rule.to),
                Label::Letter(letter) => (Action::Follow(Relation::Letter(letter)), rule.to),
                Label::Meet(_) => unreachable!("explicit automata cover only the paper's fragment"),
                Label::Top => {
                    let hub = end + 1 + hubs.len() as State;
                    let hub = *hubs.entry(rule.to).or_insert_with(|| {
                        steps.extend([(hub, top, hub), (hub, stay, rule.to)]);
                        hub
                    });
                    (stay, hub)
                }
            };
            steps.push((rule.from, action, to));
        }
        let by_state = steps.iter().map(|&(from, action, to)| (from as usize, (action, to)));
        Ok(Self { main: Body { start, end }, steps: Grouped::new(afa.states() + 2 + hubs.len(), by_state) })
    }

    pub fn states(&self) -> State {
        self.steps.groups() as State
    }

    /// The states that `from` leads to, itself included, in increasing order. `seen` is all false before and after.
    pub fn reachable(&self, from: State, seen: &mut [bool], effort: &Effort) -> Result<Vec<State>, Stop> {
        let mut found = vec![from];
        seen[from as usize] = true;
        let mut done = 0;
        while let Some(&state) = found.get(done) {
            done += 1;
            let steps = &self.steps[state as usize];
            effort.spend(4 + steps.len())?;
            found
                .extend(steps.iter().map(|&(_, to)| to).filter(|&to| !std::mem::replace(&mut seen[to as usize], true)));
        }
        found.iter().for_each(|&state| seen[state as usize] = false);
        found.sort_unstable();
        Ok(found)
    }
}
