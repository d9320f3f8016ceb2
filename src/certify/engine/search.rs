//! The states of the search, and what each of them needs.
//!
//! A step joins two states along a link. Each of its cases is dead, or leads to a state all of whose needed facts it
//! derives. When a state comes to need more, the steps that lead to it are done again, and one that can no longer keep
//! up gets a new state. A new state lacks a fact of every older one at its station, so the search ends.

use std::collections::VecDeque;

use super::derive::{Argument, Derivation};
use super::facts::{ANCHOR, Fact, HERE, NEXT, Slot};
use super::junction::Remainder;
use super::paths::Context;
use super::smaller::{Joint, REFUTED, SOURCE, StationId};
use super::valuation::Coverage;
use super::{Engine, guard_of};
use crate::certify::script::Instance;
use crate::effort::{Counter, Stop};
use crate::term::{Guard, Letter, Node, Term};

const UNEXPLAINED: Stop = Stop::Fault("a fact of the engine");

pub(super) struct State {
    /// It has not left its anchor, and its facts speak only of that.
    pub is_still: bool,
    facts: Vec<Fact>,
    is_needed: Vec<bool>,
    /// In the order in which they came to be.
    pub needed: Vec<Fact>,
    /// The steps that have led here, and those that start here.
    arrivals: Vec<usize>,
    pub departures: Vec<usize>,
}

pub(super) struct Step {
    pub link: usize,
    pub pieces: [usize; 2],
    pub cases: Vec<Case>,
    is_waiting: bool,
}

#[derive(Default)]
pub(super) struct Case {
    /// One valuation that it covers.
    truths: Vec<Fact>,
    /// What it takes for granted of the valuation.
    pub conditions: Vec<Fact>,
    pub instances: Vec<Instance>,
    /// None if it is dead.
    pub target: Option<usize>,
    /// How many of the target's needed facts it has derived.
    derived: usize,
}

/// Steps that are to be done again go before new ones, which the outcome may make cheaper.
#[derive(Default)]
pub(super) struct Agenda {
    again: VecDeque<usize>,
    new: VecDeque<usize>,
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
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub pieces: [[Slot; 2]; 2],
    pub target: [Slot; 2],
    pub forgets: bool,
}

impl Engine<'_, '_> {
    /// Whether the claim holds.
    pub fn search(&mut self) -> Result<bool, Stop> {
        let mut pieces: Vec<_> = self.smaller.pieces.iter().map(|(&term, piece)| (term, piece.station)).collect();
        pieces.sort_unstable();
        for (term, station) in pieces {
            if let Some((is_still, facts)) = self.seed(term) {
                self.add_state(station, is_still, facts)?;
            }
        }
        let (from, to) = (self.nodes.at(self.larger.main.start, HERE), self.nodes.at(self.larger.main.end, ANCHOR));
        self.add_state(SOURCE, false, vec![Fact::Gap { to, from }])?;
        while let Some(step) = self.agenda.again.pop_front().or_else(|| self.agenda.new.pop_front()) {
            self.steps[step].is_waiting = false;
            self.take(step)?;
            if !self.smaller.stations[REFUTED].states.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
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

    fn add_state(&mut self, station: StationId, is_still: bool, mut facts: Vec<Fact>) -> Result<usize, Stop> {
        facts.sort();
        facts.dedup();
        facts.shrink_to_fit();
        let (effort, state) = (self.certifier.effort, self.states.len());
        effort.count(Counter::SearchStates, 1);
        effort.reserve(200 + facts.len() * (1 + size_of::<Fact>()))?;
        let (is_needed, (needed, arrivals, departures)) = (vec![false; facts.len()], Default::default());
        self.states.push(State { is_still, facts, is_needed, needed, arrivals, departures });
        self.smaller.stations[station].states.push(state);
        for &(link, side) in &self.smaller.stations[station].links {
            let others = &self.smaller.stations[self.smaller.links[link].pieces[1 - side]].states;
            effort.reserve(300 * others.len())?;
            // A state that is both pieces has its step from the first side.
            for &other in others.iter().filter(|&&other| side == 0 || other != state) {
                let pieces = if side == 0 { [state, other] } else { [other, state] };
                pieces.iter().for_each(|&piece| self.states[piece].departures.push(self.steps.len()));
                self.agenda.new.push_back(self.steps.len());
                self.steps.push(Step { link, pieces, cases: Vec::new(), is_waiting: true });
            }
        }
        Ok(state)
    }

    pub fn is_needed(&self, (state, place): Origin) -> bool {
        self.states[state as usize].is_needed[place as usize]
    }

    fn need(&mut self, (state, place): Origin) {
        let state = &mut self.states[state as usize];
        if !std::mem::replace(&mut state.is_needed[place as usize], true) {
            state.needed.push(state.facts[place as usize]);
            let is_idle = |&&step: &&usize| !std::mem::replace(&mut self.steps[step].is_waiting, true);
            self.agenda.again.extend(state.arrivals.iter().filter(is_idle));
        }
    }

    pub fn layout(&self, step: usize) -> Layout {
        let [first, second] = self.steps[step].pieces.map(|piece| self.states[piece].is_still);
        match self.smaller.links[self.steps[step].link].joint {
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

    fn inputs(&mut self, step: usize, layout: Layout) -> Result<Inputs, Stop> {
        let mut inputs = Vec::new();
        for (state, [first, second]) in self.steps[step].pieces.into_iter().zip(layout.pieces) {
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

    fn take(&mut self, step: usize) -> Result<(), Stop> {
        let is_stale =
            |this: &Self, case: &Case| case.target.is_some_and(|it| case.derived < this.states[it].needed.len());
        if !self.steps[step].cases.is_empty() && !self.steps[step].cases.iter().any(|case| is_stale(self, case)) {
            return Ok(());
        }
        let (layout, mut cases) = (self.layout(step), std::mem::take(&mut self.steps[step].cases));
        let (inputs, mut has_changed) = (self.inputs(step, layout)?, cases.is_empty());
        for case in &mut cases {
            if is_stale(self, case) {
                let before = case.conditions.clone();
                self.settle(step, layout, &inputs, case)?;
                has_changed |= case.conditions != before;
            }
        }
        while has_changed {
            let is_plain = !layout.forgets && cases.is_empty();
            match if is_plain { Coverage::Missing(Vec::new()) } else { self.coverage(&inputs, &cases)? } {
                Coverage::Missing(truths) => {
                    let mut case = Case { truths, ..Case::default() };
                    self.certifier.effort.count(Counter::Choices, 1);
                    self.certifier.effort.reserve(size_of::<Case>() + size_of_val(&case.truths[..]))?;
                    self.settle(step, layout, &inputs, &mut case)?;
                    cases.push(case);
                }
                Coverage::Complete { cases: used, facts } => {
                    facts.into_iter().filter_map(|fact| inputs.origin(fact)).for_each(|origin| self.need(origin));
                    let mut places = 0..;
                    cases.retain(|_| places.next().is_some_and(|place| used.contains(&place)));
                    has_changed = false;
                }
            }
        }
        self.steps[step].cases = cases;
        Ok(())
    }

    /// Derives what the target of the case needs, or finds it another target.
    fn settle(&mut self, step: usize, layout: Layout, inputs: &Inputs, case: &mut Case) -> Result<(), Stop> {
        let link = self.smaller.links[self.steps[step].link];
        if layout.forgets {
            self.build_junction(inputs, &case.truths, link.joint == Joint::Last)?;
        }
        if case.target.is_some() && self.keep_up(layout, inputs, case)? {
            return Ok(());
        }
        *case = Case { truths: std::mem::take(&mut case.truths), ..Case::default() };
        let mut facts =
            match if layout.forgets { self.remainder(inputs)? } else { Remainder::Facts(inputs.facts().collect()) } {
                Remainder::Facts(facts) => facts,
                Remainder::Conflicts(nodes) => {
                    let (context, mut crossings) = (Context { inputs, conditions: &[] }, Vec::new());
                    for node in nodes {
                        crossings.extend(self.crossing(node, node, context)?);
                    }
                    let best = crossings.into_iter().min_by_key(|crossing| crossing.cost).ok_or(UNEXPLAINED)?;
                    let argument = self.argue(None, Derivation::Gap(best), context)?;
                    return self.adopt(argument, inputs, case);
                }
            };
        if layout.target[1] == NEXT {
            facts.iter_mut().for_each(|fact| *fact = self.nodes.rename(*fact, [ANCHOR, HERE, HERE]));
        }
        facts.sort();
        let (is_still, known) = (layout.target[1] == ANCHOR, &self.smaller.stations[link.to].states);
        self.certifier.effort.spend(20 * (facts.len() + known.len()))?;
        let covers = |&state: &usize| {
            let state = &self.states[state];
            state.is_still == is_still && state.needed.iter().rev().all(|fact| facts.binary_search(fact).is_ok())
        };
        let target = match known.iter().copied().find(covers) {
            Some(state) => state,
            None => self.add_state(link.to, is_still, facts)?,
        };
        case.target = Some(target);
        self.states[target].arrivals.push(step);
        self.keep_up(layout, inputs, case)?.then_some(()).ok_or(UNEXPLAINED)
    }

    /// False if the target needs a fact that does not follow.
    fn keep_up(&mut self, layout: Layout, inputs: &Inputs, case: &mut Case) -> Result<bool, Stop> {
        let (needed, mut derivations) =
            (self.states[case.target.expect("it is not dead")].needed[case.derived..].to_vec(), Vec::new());
        for fact in needed {
            let fact = self.nodes.rename(fact, [ANCHOR, layout.target[1], NEXT]);
            let derivation = match layout.forgets {
                true => self.derivation(fact, Context { inputs, conditions: &case.conditions })?,
                false => inputs.origin(fact).map(|_| Derivation::Given),
            };
            let Some(derivation) = derivation else { return Ok(false) };
            derivations.push((fact, derivation));
        }
        case.derived += derivations.len();
        for (fact, derivation) in derivations {
            let argument = self.argue(Some(fact), derivation, Context { inputs, conditions: &case.conditions })?;
            self.adopt(argument, inputs, case)?;
        }
        Ok(true)
    }

    fn adopt(
        &mut self,
        Argument { instances, premises }: Argument,
        inputs: &Inputs,
        case: &mut Case,
    ) -> Result<(), Stop> {
        self.certifier.effort.reserve(size_of_val(&instances[..]) + size_of_val(&premises[..]))?;
        case.instances.extend(instances);
        for premise in premises {
            match inputs.origin(premise) {
                Some(origin) => self.need(origin),
                None if self.is_ambient(premise) => case.instances.insert(0, self.ambient(premise)),
                None if case.conditions.contains(&premise) => {}
                None => case.conditions.push(premise),
            }
        }
        Ok(())
    }
}
