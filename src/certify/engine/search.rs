//! Takes the steps, and takes them again when their targets come to need more.
//!
//! A step joins two states along a link. Each of its cases is dead, or leads to a state all of whose needed facts it
//! derives. A case that no state can take waits until all else is done, and the one with the fewest facts then becomes
//! a state. A new state lacks a fact of every other one at its station, so the search ends.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashMap;

use super::Engine;
use super::derive::{Argument, Derivation};
use super::facts::{ANCHOR, Fact, HERE, NEXT, Node};
use super::junction::Scope;
use super::paths::Context;
use super::remainder::Remainder;
use super::smaller::{Joint, REFUTED};
use super::states::{Facts, Inputs, Layout, includes};
use super::valuation::Coverage;
use crate::certify::script::Instance;
use crate::effort::{Counter, Stop};

const UNEXPLAINED: Stop = Stop::Fault("a fact of the engine");

pub(super) struct Step {
    pub link: usize,
    pub pieces: [usize; 2],
    pub layout: Layout,
    pub cases: Vec<Case>,
    /// Its cases are known to cover all valuations.
    is_covered: bool,
    is_waiting: bool,
}

#[derive(Default)]
pub(super) struct Case {
    /// One valuation that it covers, and what remains under that. A dead case has no remainder.
    truths: Vec<Fact>,
    remainder: Option<Facts>,
    pub target: Option<usize>,
    /// How many states of the station need a fact that it lacks. Needs only grow, so these are not tried again.
    passed: usize,
    /// How many of the target's needed facts it has derived.
    derived: usize,
    /// What it takes for granted of the valuation.
    pub conditions: Vec<Fact>,
    pub instances: Vec<Instance>,
}

/// In the order of urgency.
#[derive(Default)]
pub(super) struct Agenda {
    again: VecDeque<usize>,
    new: VecDeque<usize>,
    /// By the number of facts of the case that waits for a state.
    homeless: BinaryHeap<Reverse<(usize, usize)>>,
}

/// By the facts of the two states, their layout, and the valuation. Many stations have states with the same facts.
pub(super) type Remainders = FxHashMap<([*const Fact; 2], Layout, Vec<Fact>), Result<Facts, Vec<Node>>>;

impl Step {
    pub fn new(link: usize, pieces: [usize; 2], layout: Layout) -> Self {
        Self { link, pieces, layout, cases: Vec::new(), is_covered: false, is_waiting: true }
    }
}

impl Agenda {
    pub fn add(&mut self, step: Step, steps: &mut Vec<Step>) {
        self.new.push_back(steps.len());
        steps.push(step);
    }

    /// A step that moves goes first. What it makes its state need often serves a step that stays as well.
    pub fn redo(&mut self, step: usize, steps: &mut [Step]) {
        match (std::mem::replace(&mut steps[step].is_waiting, true), steps[step].layout.forgets) {
            (true, _) => {}
            (false, true) => self.again.push_front(step),
            (false, false) => self.again.push_back(step),
        }
    }

    /// With whether it may make a state.
    fn next(&mut self) -> Option<(usize, bool)> {
        let ordinary = self.again.pop_front().or_else(|| self.new.pop_front());
        ordinary.map(|step| (step, false)).or_else(|| self.homeless.pop().map(|Reverse((_, step))| (step, true)))
    }
}

/// The step in hand.
struct Visit {
    step: usize,
    layout: Layout,
    may_add_state: bool,
    /// The valuation that the junction has been built for.
    built: Option<Vec<Fact>>,
}

impl Engine<'_, '_> {
    /// Whether the claim holds.
    pub fn search(&mut self) -> Result<bool, Stop> {
        self.add_first_states()?;
        while let Some((step, may_add_state)) = self.agenda.next() {
            self.steps[step].is_waiting = false;
            let mut cases = std::mem::take(&mut self.steps[step].cases);
            self.take(&mut Visit { step, layout: self.steps[step].layout, may_add_state, built: None }, &mut cases)?;
            self.steps[step].cases = cases;
            if !self.smaller.stations[REFUTED].states.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn take(&mut self, visit: &mut Visit, cases: &mut Vec<Case>) -> Result<(), Stop> {
        for case in cases.iter_mut() {
            if !self.find_target(visit, case)? {
                return Ok(());
            }
        }
        let is_behind = |case: &Case| case.target.is_some_and(|it| case.derived < self.states[it].needed.len());
        if self.steps[visit.step].is_covered && !cases.iter().any(is_behind) {
            return Ok(());
        }
        let inputs = self.inputs(visit.step)?;
        cases.iter_mut().try_for_each(|case| self.keep_up(visit, &inputs, case))?;
        while !self.steps[visit.step].is_covered {
            let is_plain = !visit.layout.forgets && cases.is_empty();
            match if is_plain { Coverage::Missing(Vec::new()) } else { self.coverage(&inputs, cases)? } {
                Coverage::Missing(truths) => {
                    let mut case = self.case(visit, &inputs, truths)?;
                    let has_target = self.find_target(visit, &mut case)?;
                    self.keep_up(visit, &inputs, &mut case)?;
                    // Most steps have one case.
                    cases.reserve_exact(usize::from(cases.is_empty()));
                    cases.push(case);
                    if !has_target {
                        return Ok(());
                    }
                }
                Coverage::Complete { cases: used, facts } => {
                    facts.into_iter().filter_map(|fact| inputs.origin(fact)).for_each(|origin| self.need(origin));
                    let mut places = 0..;
                    cases.retain(|_| places.next().is_some_and(|place| used.contains(&place)));
                    self.steps[visit.step].is_covered = true;
                }
            }
        }
        Ok(())
    }

    fn build(&mut self, visit: &mut Visit, inputs: &Inputs, truths: &[Fact]) -> Result<(), Stop> {
        let scope = match self.smaller.links[self.steps[visit.step].link].joint {
            Joint::Last => Scope::Everything,
            _ if visit.layout.forgets => Scope::Vertex,
            _ => Scope::Epsilon,
        };
        if visit.built.as_deref() != Some(truths) {
            self.set_valuation(truths);
            self.build_junction(inputs, scope)?;
            visit.built = Some(truths.to_vec());
        }
        Ok(())
    }

    fn case(&mut self, visit: &mut Visit, inputs: &Inputs, truths: Vec<Fact>) -> Result<Case, Stop> {
        self.certifier.effort.count(Counter::Choices, 1);
        self.certifier.effort.reserve(2 * (size_of::<Case>() + size_of_val(&truths[..])))?;
        let key =
            (self.steps[visit.step].pieces.map(|it| self.states[it].facts.as_ptr()), visit.layout, truths.clone());
        let mut case = Case { truths, ..Case::default() };
        if !self.remainders.contains_key(&key) {
            let remainder = self.work_out(visit, inputs, &case.truths)?;
            self.remainders.insert(key.clone(), remainder);
        }
        match self.remainders[&key].clone() {
            Ok(facts) => case.remainder = Some(facts),
            Err(conflicts) => {
                self.build(visit, inputs, &case.truths)?;
                let (context, mut crossings) = (Context { inputs, conditions: &[] }, Vec::new());
                for node in conflicts {
                    crossings.extend(self.crossing(node, node, context)?);
                }
                let best = crossings.into_iter().min_by_key(|crossing| crossing.cost).ok_or(UNEXPLAINED)?;
                let argument = self.argue(None, Derivation::Gap(best), context)?;
                self.adopt(visit, argument, inputs, &mut case)?;
            }
        }
        Ok(case)
    }

    /// The remainder in the slots of a state, or the conflicts.
    fn work_out(
        &mut self,
        visit: &mut Visit,
        inputs: &Inputs,
        truths: &[Fact],
    ) -> Result<Result<Facts, Vec<Node>>, Stop> {
        let mut facts = if visit.layout.forgets {
            self.build(visit, inputs, truths)?;
            match self.remainder(inputs)? {
                Remainder::Facts(facts) => facts,
                Remainder::Conflicts(nodes) => return Ok(Err(nodes)),
            }
        } else {
            inputs.facts().collect()
        };
        if visit.layout.target[1] == NEXT {
            facts.iter_mut().for_each(|fact| *fact = self.nodes.rename(*fact, [ANCHOR, HERE, HERE]));
        }
        self.intern(facts).map(Ok)
    }

    /// Keeps the target of the case if its needs can still be met, or finds another. False if the case has to wait.
    fn find_target(&mut self, visit: &mut Visit, case: &mut Case) -> Result<bool, Stop> {
        let Some(facts) = case.remainder.clone() else { return Ok(true) };
        let target = case.target.map(|target| &self.states[target]);
        if target.is_some_and(|target| includes(&facts, &target.needed[case.derived..])) {
            return Ok(true);
        }
        *case = Case {
            truths: std::mem::take(&mut case.truths),
            remainder: Some(facts.clone()),
            passed: case.passed,
            ..Case::default()
        };
        self.steps[visit.step].is_covered = false;
        let (station, is_still) =
            (self.smaller.links[self.steps[visit.step].link].to, visit.layout.target[1] == ANCHOR);
        let known = &self.smaller.stations[station].states;
        let covers =
            |&state: &usize| self.states[state].is_still == is_still && includes(&facts, &self.states[state].needed);
        let passed = known[case.passed..].iter().take_while(|state| !covers(state)).count();
        self.certifier.effort.spend(50 + 50 * passed)?;
        case.passed += passed;
        let target = match known.get(case.passed) {
            Some(&state) => state,
            // The first state of a station is there to be refuted, and the sooner the better.
            None if known.is_empty() || std::mem::take(&mut visit.may_add_state) => {
                self.add_state(station, is_still, facts)?
            }
            None => {
                self.agenda.homeless.push(Reverse((facts.len(), visit.step)));
                return Ok(false);
            }
        };
        case.target = Some(target);
        self.states[target].arrivals.push(visit.step);
        Ok(true)
    }

    /// Derives what the target has come to need. If that has outgrown the remainder, the step is on the agenda again.
    fn keep_up(&mut self, visit: &mut Visit, inputs: &Inputs, case: &mut Case) -> Result<(), Stop> {
        let (Some(target), Some(remainder)) = (case.target, &case.remainder) else { return Ok(()) };
        let needed = case.derived..self.states[target].needed.len();
        if needed.is_empty() || !includes(remainder, &self.states[target].needed[needed.clone()]) {
            return Ok(());
        }
        case.derived = needed.end;
        self.set_valuation(&case.truths);
        visit.built.take_if(|built| *built != case.truths);
        for place in needed {
            let fact = self.nodes.rename(self.states[target].needed[place], [ANCHOR, visit.layout.target[1], NEXT]);
            // A fact that is given may yet follow from others that are needed anyway.
            let has_choice = |origin @ (state, _)| {
                let is_about_runs = matches!(fact, Fact::Gap { .. } | Fact::Run { .. });
                is_about_runs && !self.is_needed(origin) && !self.states[state as usize].needed.is_empty()
            };
            let (origin, context) = (inputs.origin(fact), Context { inputs, conditions: &case.conditions });
            let argument = if !origin.is_none_or(has_choice) {
                self.take_for_granted(visit, fact, inputs, case);
                continue;
            } else if let Some(known) = self.recall(fact, visit.layout.forgets, context)? {
                known
            } else {
                self.build(visit, inputs, &case.truths)?;
                let derivation = self.derivation(fact, context)?.ok_or(UNEXPLAINED)?;
                self.argue(Some(fact), derivation, context)?
            };
            self.adopt(visit, argument, inputs, case)?;
        }
        Ok(())
    }

    fn adopt(&mut self, visit: &Visit, argument: Argument, inputs: &Inputs, case: &mut Case) -> Result<(), Stop> {
        self.certifier.effort.reserve(size_of_val(&argument.instances[..]) + size_of_val(&argument.premises[..]))?;
        case.instances.extend(argument.instances);
        argument.premises.into_iter().for_each(|premise| self.take_for_granted(visit, premise, inputs, case));
        Ok(())
    }

    fn take_for_granted(&mut self, visit: &Visit, premise: Fact, inputs: &Inputs, case: &mut Case) {
        match inputs.origin(premise) {
            Some(origin) => self.need(origin),
            None if self.is_ambient(premise) => case.instances.insert(0, self.ambient(premise)),
            None if case.conditions.contains(&premise) => {}
            None => {
                case.conditions.push(premise);
                self.steps[visit.step].is_covered = false;
            }
        }
    }
}
