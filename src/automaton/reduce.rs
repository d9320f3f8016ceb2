//! Makes a loop-automaton smaller and keeps its meaning on every structure.
//!
//! Labels are opaque symbols here, and each body keeps its own start and end, so each body keeps its word language.

use super::{Body, BodyId, Label, LoopAutomaton, State, Transition, bisimulation, simulation};
use crate::effort::{Counter, Effort, Stop, Technique};

/// The work that one step may take before it is skipped.
const STEP_WORK: u64 = 200_000_000;

/// ε-removal is skipped if it multiplies the transitions by more than this.
const MAX_GROWTH: usize = 40;

/// Roughly what [`reduce`] spends: a few passes over the transitions, and simulation on pairs of states.
pub(crate) fn reduction_work(states: usize, transitions: &[Transition]) -> u64 {
    let (states, transitions) = (states as u64, transitions.len() as u64);
    50_000 + 200 * transitions + (2 * states * states).min(STEP_WORK)
}

pub(crate) fn reduce(automaton: LoopAutomaton, effort: &Effort) -> Result<LoopAutomaton, Stop> {
    let before = automaton.states();
    let mut automaton = trim(&automaton);
    if effort.uses(Technique::Reduction) {
        type Step = fn(&LoopAutomaton, &Effort) -> Result<LoopAutomaton, Stop>;
        let apply = |automaton: LoopAutomaton, step: Step| match effort.trial(STEP_WORK, || step(&automaton, effort)) {
            Ok(Some(next)) => Ok(trim(&next)),
            Ok(None) | Err(Stop::Memory(_)) => Ok(automaton),
            Err(stop) => Err(stop),
        };
        let both_ways = |automaton: LoopAutomaton, step: Step| {
            let mirrored = apply(automaton, step)?.mirrored();
            Ok::<_, Stop>(apply(mirrored, step)?.mirrored())
        };
        automaton = both_ways(automaton, bisimulation::quotient)?;
        automaton = apply(automaton, remove_epsilon)?;
        automaton = both_ways(automaton, bisimulation::quotient)?;
        loop {
            let size = automaton.transitions().len();
            automaton = both_ways(automaton, simulation::quotient)?;
            if automaton.transitions().len() * 20 >= size * 19 {
                break;
            }
        }
        effort.count(Counter::StatesReduced, before - automaton.states());
    }
    Ok(automaton)
}

/// Leaves ε only on transitions into the end of a body.
fn remove_epsilon(automaton: &LoopAutomaton, effort: &Effort) -> Result<LoopAutomaton, Stop> {
    let mut is_needed = vec![false; automaton.states()];
    automaton.bodies().for_each(|body| is_needed[body.start as usize] = true);
    for transition in automaton.transitions().iter().filter(|transition| transition.label != Label::EPSILON) {
        is_needed[transition.to as usize] = true;
    }
    let mut seen_from = vec![State::MAX; automaton.states()];
    let (mut transitions, mut pending) = (Vec::new(), Vec::new());
    for from in (0..automaton.states() as State).filter(|&state| is_needed[state as usize]) {
        pending.push(from);
        seen_from[from as usize] = from;
        while let Some(state) = pending.pop() {
            effort.spend(4 * automaton.outgoing(state).len())?;
            effort.reserve(2 * size_of_val(automaton.outgoing(state)))?;
            for &Transition { label, to, .. } in automaton.outgoing(state) {
                if label != Label::EPSILON || automaton.outgoing(to).is_empty() {
                    transitions.push(Transition { from, label, to });
                } else if std::mem::replace(&mut seen_from[to as usize], from) != from {
                    pending.push(to);
                }
            }
        }
        if transitions.len() > MAX_GROWTH * automaton.transitions().len() {
            return Ok(automaton.clone());
        }
    }
    Ok(automaton.with_transitions(&transitions))
}

/// Drops the states and bodies that lie on no path from a start to its end, and numbers the rest without gaps.
fn trim(automaton: &LoopAutomaton) -> LoopAutomaton {
    let mirrored = automaton.mirrored();
    let mut reaches_end = vec![false; automaton.states()];
    let mut pending: Vec<_> = automaton.bodies().map(|body| body.end).collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reaches_end[state as usize], true) {
            pending.extend(mirrored.outgoing(state).iter().map(|transition| transition.to));
        }
    }

    let mut number = vec![State::MAX; automaton.states()];
    let mut transitions = Vec::new();
    let mut states = 0;
    pending.extend([automaton.main.end, automaton.main.start]);
    while let Some(state) = pending.pop() {
        if number[state as usize] == State::MAX {
            number[state as usize] = states;
            states += 1;
            for transition in automaton.outgoing(state).iter().filter(|t| reaches_end[t.to as usize]) {
                transitions.push(*transition);
                pending.push(transition.to);
                for id in transition.label.bodies() {
                    pending.extend([automaton.loops[id.index()].end, automaton.loops[id.index()].start]);
                }
            }
        }
    }

    let renumber = |body: &Body| Body { start: number[body.start as usize], end: number[body.end as usize] };
    let (mut loops, mut ids) = (Vec::new(), Vec::new());
    for body in automaton.loops.iter().map(renumber) {
        ids.push(BodyId(loops.len() as u32));
        loops.extend((body.start != State::MAX).then_some(body));
    }
    for transition in &mut transitions {
        (transition.from, transition.to) = (number[transition.from as usize], number[transition.to as usize]);
        if let Label::Loop(id) | Label::Meet(id) = &mut transition.label {
            *id = ids[id.index()];
        }
    }
    LoopAutomaton::new(states as usize, renumber(&automaton.main), loops, &transitions)
}
