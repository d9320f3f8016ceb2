//! Which right states can ever be at the vertices of a left state.
//!
//! A summary must allow for every state in which the right side may enter the body, and each costs rows and choices.
//! Every structure of the left side maps into one small graph: the left automaton, with the states that share a vertex
//! merged. Runs map too, so a state that the right side does not reach there, with all guards true, needs no row.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::afa::FactoredAfa;
use crate::automaton::{Label, LoopAutomaton, State};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::grouped::Grouped;
use crate::union_find::UnionFind;

/// For so few right states, the analysis costs more than their rows.
const MIN_STATES: usize = 8;

const MAX_WORK: u64 = 100_000_000;

#[derive(Default)]
pub(super) struct Demand {
    /// By left state, its vertex in the small graph. Empty if everything is taken to be in demand.
    places: Vec<u32>,
    /// A row of `words` for each place, with a bit for each right state.
    reached: Vec<u64>,
    words: usize,
}

impl Demand {
    pub fn new(left: &LoopAutomaton, right: &FactoredAfa, effort: &Effort) -> Result<Self, Stop> {
        let is_worthwhile = effort.uses(Technique::Demand) && !left.loops.is_empty() && right.states() > MIN_STATES;
        let found = if is_worthwhile { effort.trial(MAX_WORK, || Self::analyse(left, right, effort))? } else { None };
        let demand = found.unwrap_or_default();
        effort.reserve(size_of_val(&demand.reached[..]))?;
        effort.count(Counter::DemandPairs, demand.reached.iter().map(|word| word.count_ones() as usize).sum());
        Ok(demand)
    }

    pub fn includes(&self, left: State, right: State) -> bool {
        let word = |place: u32| self.reached[place as usize * self.words + right as usize / 64];
        self.places.get(left as usize).is_none_or(|&place| word(place) >> (right % 64) & 1 == 1)
    }

    fn analyse(left: &LoopAutomaton, right: &FactoredAfa, effort: &Effort) -> Result<Self, Stop> {
        effort.spend(8 * left.transitions().len())?;
        let (places, count) = places(left, right.shape().nominals);
        let words = right.states().div_ceil(64);
        effort.spend(8 * count * words)?;
        effort.reserve(8 * count * words)?;
        let steps = left.transitions().iter().filter_map(|transition| match transition.label {
            Label::Letter(letter) => Some((places[transition.from as usize], letter, places[transition.to as usize])),
            _ => None,
        });
        let both_ways = steps
            .flat_map(|(from, letter, to)| [(from as usize, (letter, to)), (to as usize, (letter.converse(), from))]);
        let mut edges = Grouped::new(count, both_ways);
        edges.sort_and_dedup();

        let (mut reached, mut hubs) = (vec![0; count * words], FxHashSet::default());
        let mut meets = Meets::default();
        let mut pending = vec![(places[left.main.start as usize], right.goal().start)];
        while let Some((place, state)) = pending.pop() {
            effort.spend(4)?;
            let (word, bit) = (&mut reached[place as usize * words + state as usize / 64], 1u64 << (state % 64));
            if *word & bit != 0 {
                continue;
            }
            *word |= bit;
            let has = |place: u32, state: State| {
                reached[place as usize * words + state as usize / 64] >> (state % 64) & 1 == 1
            };
            if let Some((other_end, targets)) = meets.ends.get(&state)
                && has(place, *other_end)
            {
                pending.extend(targets.iter().map(|&to| (place, to)));
            }
            for rule in right.rules_from(state) {
                match rule.label {
                    Label::Guard(_) | Label::Nominal(_) => pending.push((place, rule.to)),
                    Label::Loop(id) => pending.extend([(place, rule.to), (place, right.loops()[id.index()].start)]),
                    Label::Top if meets.goes_on(rule.to, right) && hubs.insert(rule.to) => {
                        pending.extend((0..count as u32).map(|place| (place, rule.to)));
                    }
                    Label::Top => {}
                    Label::Meet(id) => {
                        let [first, second] = [0, 1].map(|side| right.loops()[id.index() + side]);
                        pending.extend([(place, first.start), (place, second.start)]);
                        if meets.add([first.end, second.end], rule.to) {
                            effort.spend(count)?;
                            let ends =
                                (0..count as u32).filter(|&place| has(place, first.end) && has(place, second.end));
                            pending.extend(ends.map(|place| (place, rule.to)));
                        }
                    }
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
        Ok(Self { places, reached, words })
    }
}

/// The intersections that have been entered. Each is taken to finish wherever both its branches do.
#[derive(Default)]
struct Meets {
    /// For the end of a branch: that of the other branch, and the states that follow the intersection.
    ends: FxHashMap<State, (State, Vec<State>)>,
    seen: FxHashSet<(State, State)>,
}

impl Meets {
    /// Whether anything follows from being in this state.
    fn goes_on(&self, state: State, right: &FactoredAfa) -> bool {
        !right.rules_from(state).is_empty() || self.ends.contains_key(&state)
    }

    /// Whether it is new.
    fn add(&mut self, [first, second]: [State; 2], to: State) -> bool {
        let is_new = self.seen.insert((first, to));
        if is_new {
            for (end, other) in [(first, second), (second, first)] {
                self.ends.entry(end).or_insert((other, Vec::new())).1.push(to);
            }
        }
        is_new
    }
}

/// A number for each state and then each nominal, the same for those that may share a vertex; and how many there are.
fn places(left: &LoopAutomaton, nominals: usize) -> (Vec<u32>, usize) {
    let mut classes = UnionFind::new(left.states() + nominals);
    for transition in left.transitions() {
        let others = match transition.label {
            Label::Letter(_) | Label::Top => continue,
            Label::Guard(_) => [transition.to; 2],
            Label::Meet(_) => {
                for body in transition.label.bodies().map(|id| left.loops[id.index()]) {
                    classes.merge(transition.from, body.start);
                    classes.merge(transition.to, body.end);
                }
                continue;
            }
            Label::Nominal(nominal) => [left.states() as u32 + nominal.0; 2],
            Label::Loop(id) => [left.loops[id.index()].start, left.loops[id.index()].end],
        };
        others.into_iter().chain([transition.to]).for_each(|other| classes.merge(transition.from, other));
    }
    let (mut places, mut count) = (Vec::new(), 0);
    for member in 0..classes.size() {
        let root = classes.root(member);
        places.push(if root == member { count } else { places[root as usize] });
        count += u32::from(root == member);
    }
    (places, count as usize)
}
