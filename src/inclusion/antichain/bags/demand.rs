//! Which right states can ever be at the vertices of a left state.
//!
//! A summary must allow for every state in which the right side may enter the loop, and each costs rows and choices.
//! Every structure of the left side maps into one small graph: the left automaton, with the states that share a vertex
//! merged. Runs map too, so a state that the right side does not reach there, with all guards true, needs no row.

use rustc_hash::FxHashSet;

use crate::afa::FactoredAfa;
use crate::automaton::{Label, LoopAutomaton, State};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::grouped::Grouped;
use crate::union_find::UnionFind;

/// For so few right states, the analysis costs more than their rows.
const MIN_STATES: usize = 8;

const MAX_WORK: u64 = 100_000_000;

pub(super) struct Demand {
    /// By left state, its vertex in the small graph. Empty if everything is taken to be in demand.
    places: Vec<u32>,
    reached: FxHashSet<(u32, State)>,
}

impl Demand {
    pub fn new(left: &LoopAutomaton, right: &FactoredAfa, effort: &Effort) -> Result<Self, Stop> {
        let is_worthwhile = effort.uses(Technique::Demand) && !left.loops.is_empty() && right.states() > MIN_STATES;
        let found = if is_worthwhile { effort.trial(MAX_WORK, || Self::analyse(left, right, effort))? } else { None };
        let demand = found.unwrap_or(Self { places: Vec::new(), reached: FxHashSet::default() });
        effort.reserve(16 * demand.reached.len())?;
        effort.count(Counter::DemandPairs, demand.reached.len());
        Ok(demand)
    }

    pub fn includes(&self, left: State, right: State) -> bool {
        self.places.get(left as usize).is_none_or(|&place| self.reached.contains(&(place, right)))
    }

    fn analyse(left: &LoopAutomaton, right: &FactoredAfa, effort: &Effort) -> Result<Self, Stop> {
        effort.spend(8 * left.transitions().len())?;
        let places = places(left, right.shape().nominals);
        let steps = left.transitions().iter().filter_map(|transition| match transition.label {
            Label::Letter(letter) => Some((places[transition.from as usize], letter, places[transition.to as usize])),
            _ => None,
        });
        let both_ways = steps
            .flat_map(|(from, letter, to)| [(from as usize, (letter, to)), (to as usize, (letter.converse(), from))]);
        let mut edges = Grouped::new(places.len(), both_ways);
        edges.sort_and_dedup();

        let (mut reached, mut hubs) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = vec![(places[left.main.start as usize], right.goal().start)];
        while let Some((place, state)) = pending.pop() {
            effort.spend(8)?;
            if right.rules_from(state).is_empty() || !reached.insert((place, state)) {
                continue;
            }
            for rule in right.rules_from(state) {
                match rule.label {
                    Label::Guard(_) | Label::Nominal(_) => pending.push((place, rule.to)),
                    Label::Loop(id) => pending.extend([(place, rule.to), (place, right.loops()[id.index()].start)]),
                    Label::Top if hubs.insert(rule.to) => {
                        let roots = places.iter().zip(0..).filter(|&(&place, index)| place == index);
                        pending.extend(roots.map(|(&place, _)| (place, rule.to)));
                    }
                    Label::Top => {}
                    Label::Letter(letter) => {
                        let edges = &edges[place as usize];
                        let same = edges[edges.partition_point(|edge| edge.0 < letter)..]
                            .iter()
                            .take_while(|edge| edge.0 == letter);
                        pending.extend(same.map(|&(_, to)| (to, rule.to)));
                    }
                }
            }
        }
        Ok(Self { places, reached })
    }
}

/// For each state and then each nominal, the least of those that may share its vertex.
fn places(left: &LoopAutomaton, nominals: usize) -> Vec<u32> {
    let mut classes = UnionFind::new(left.states() + nominals);
    for transition in left.transitions() {
        let others = match transition.label {
            Label::Letter(_) | Label::Top => continue,
            Label::Guard(_) => [transition.to; 2],
            Label::Nominal(nominal) => [left.states() as u32 + nominal.0; 2],
            Label::Loop(id) => [left.loops[id.index()].start, left.loops[id.index()].end],
        };
        others.into_iter().chain([transition.to]).for_each(|other| classes.merge(transition.from, other));
    }
    (0..classes.size()).map(|member| classes.root(member)).collect()
}
