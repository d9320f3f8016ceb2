//! The states of the search: the facts of each, those that it needs, and the steps that it takes part in.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::facts::{ANCHOR, Fact, HERE, NEXT, Slot};
use super::search::Step;
use super::smaller::{Joint, SOURCE, StationId};
use super::{Engine, guard_of};
use crate::effort::{Counter, Stop};
use crate::term::{Guard, Letter, Node, Term};

/// In order. Equal sets are one allocation, so its address names the set.
pub(super) type Facts = Rc<[Fact]>;

pub(super) struct State {
    /// It has not left its anchor, and its facts speak only of that.
    pub is_still: bool,
    pub facts: Facts,
    is_needed: SmallVec<[bool; 16]>,
    /// In the order in which they came to be.
    pub needed: SmallVec<[Fact; 2]>,
    /// The steps that have led here, and those that start here.
    pub arrivals: SmallVec<[usize; 2]>,
    pub departures: SmallVec<[usize; 4]>,
}

/// A state, and the place of a fact in it.
pub(super) type Origin = (u32, u32);

/// The facts of a step's two states, in the slots of the step.
pub(super) struct Inputs(Vec<(Fact, Origin)>);

impl Inputs {
    pub fn facts(&self) -> impl Iterator<Item = Fact> {
        self.0.iter().map(|input| input.0)
    }

    pub fn origin(&self, fact: Fact) -> Option<Origin> {
        self.0.binary_search_by_key(&fact, |input| input.0).ok().map(|place| self.0[place].1)
    }
}

/// The slots that the two vertices of each state of a step have.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Layout {
    pub pieces: [[Slot; 2]; 2],
    pub target: [Slot; 2],
    pub forgets: bool,
}

pub(super) fn includes(facts: &[Fact], wanted: &[Fact]) -> bool {
    // The latest need is the likeliest to be missing.
    wanted.iter().rev().all(|fact| facts.binary_search(fact).is_ok())
}

impl Engine<'_, '_> {
    /// The source is the last of them.
    pub fn add_first_states(&mut self) -> Result<(), Stop> {
        let mut pieces: Vec<_> = self.smaller.pieces.iter().map(|(&term, piece)| (term, piece.station)).collect();
        pieces.sort_unstable();
        let mut first: Vec<_> =
            pieces.into_iter().filter_map(|(term, station)| Some((station, self.seed(term)?))).collect();
        let (from, to) = (self.nodes.at(self.larger.main.start, HERE), self.nodes.at(self.larger.main.end, ANCHOR));
        first.push((SOURCE, (false, vec![Fact::Gap { to, from }])));
        for (station, (is_still, facts)) in first {
            let facts = self.intern(facts)?;
            self.add_state(station, is_still, facts)?;
        }
        Ok(())
    }

    /// The one state of a letter, a guard or top.
    fn seed(&self, term: Term) -> Option<(bool, Vec<Fact>)> {
        Some(match self.certifier.terms.node(term) {
            Node::Guard(Guard::FALSE) => return None,
            Node::Guard(Guard::TRUE) => (true, Vec::new()),
            Node::Guard(guard) => (true, vec![Fact::Holds(guard, ANCHOR)]),
            Node::Nominal(nominal) => (true, vec![Fact::Holds(guard_of(&self.points, nominal), ANCHOR)]),
            Node::Top => (false, Vec::new()),
            Node::Letter(letter) => {
                let types = |letter: Letter, slot| {
                    self.types
                        .starts
                        .get(&letter)
                        .into_iter()
                        .flatten()
                        .map(move |&(guard, _)| Fact::Holds(guard, slot))
                };
                let edge =
                    Fact::Edge(letter.var(), if letter.is_backwards() { [HERE, ANCHOR] } else { [ANCHOR, HERE] });
                (false, types(letter, ANCHOR).chain(types(letter.converse(), HERE)).chain([edge]).collect())
            }
            _ => return None,
        })
    }

    pub fn intern(&mut self, mut facts: Vec<Fact>) -> Result<Facts, Stop> {
        self.certifier.effort.spend(50 + 10 * facts.len())?;
        facts.sort();
        facts.dedup();
        if let Some(known) = self.fact_sets.get(&facts[..]) {
            return Ok(known.clone());
        }
        self.certifier.effort.reserve(50 + size_of_val(&facts[..]))?;
        let facts = Facts::from(facts);
        self.fact_sets.insert(facts.clone());
        Ok(facts)
    }

    pub fn add_state(&mut self, station: StationId, is_still: bool, facts: Facts) -> Result<usize, Stop> {
        let (effort, state) = (self.certifier.effort, self.states.len());
        effort.count(Counter::SearchStates, 1);
        effort.reserve(size_of::<State>() + facts.len())?;
        let (is_needed, (needed, arrivals, departures)) = (smallvec![false; facts.len()], Default::default());
        self.states.push(State { is_still, facts, is_needed, needed, arrivals, departures });
        self.smaller.stations[station].states.push(state);
        for &(link, side) in &self.smaller.stations[station].links {
            let others = &self.smaller.stations[self.smaller.links[link].pieces[1 - side]].states;
            effort.reserve(2 * size_of::<Step>() * others.len())?;
            // A state that is both pieces has its step from the first side.
            for &other in others.iter().filter(|&&other| side == 0 || other != state) {
                let pieces = if side == 0 { [state, other] } else { [other, state] };
                pieces.iter().for_each(|&piece| self.states[piece].departures.push(self.steps.len()));
                let layout =
                    Layout::of(self.smaller.links[link].joint, pieces.map(|piece| self.states[piece].is_still));
                self.agenda.add(Step::new(link, pieces, layout), &mut self.steps);
            }
        }
        Ok(state)
    }

    pub fn is_needed(&self, (state, place): Origin) -> bool {
        self.states[state as usize].is_needed[place as usize]
    }

    pub fn need(&mut self, (state, place): Origin) {
        let state = &mut self.states[state as usize];
        if !std::mem::replace(&mut state.is_needed[place as usize], true) {
            state.needed.push(state.facts[place as usize]);
            state.arrivals.iter().for_each(|&step| self.agenda.redo(step, &mut self.steps));
        }
    }

    pub fn inputs(&mut self, step: usize) -> Result<Inputs, Stop> {
        let mut inputs =
            Vec::with_capacity(self.steps[step].pieces.iter().map(|&it| self.states[it].facts.len()).sum());
        for (state, [first, second]) in self.steps[step].pieces.into_iter().zip(self.steps[step].layout.pieces) {
            let facts = self.states[state].facts.iter().zip(0..);
            let is_moved = first != ANCHOR || (second != HERE && !self.states[state].is_still);
            let mut moved = |fact| if is_moved { self.nodes.rename(fact, [first, second, NEXT]) } else { fact };
            inputs.extend(facts.map(|(&fact, place)| (moved(fact), (state as u32, place))));
        }
        self.certifier.effort.spend(100 + 10 * inputs.len())?;
        inputs.sort_by_key(|input| input.0);
        inputs.dedup_by_key(|input| input.0);
        Ok(Inputs(inputs))
    }
}

impl Layout {
    /// `first` and `second` say which of the states are still.
    fn of(joint: Joint, [first, second]: [bool; 2]) -> Self {
        match joint {
            Joint::Series => {
                let middle = if first { ANCHOR } else { HERE };
                let end = if second { middle } else { NEXT };
                Layout { pieces: [[ANCHOR, middle], [middle, end]], target: [ANCHOR, end], forgets: !first && !second }
            }
            Joint::Parallel => {
                let ends = [ANCHOR, if first || second { ANCHOR } else { HERE }];
                Layout { pieces: [ends; 2], target: ends, forgets: false }
            }
            Joint::Last => Layout { pieces: [[HERE; 2]; 2], target: [ANCHOR; 2], forgets: true },
        }
    }
}
