//! What the finished search says at each place of the smaller side.
//!
//! A state is the assertion "its needed facts hold", and a station is "one of its states does".

use std::mem::take;

use rustc_hash::FxHashMap;

use super::Engine;
use super::smaller::SOURCE;
use crate::certify::relations::Rel;
use crate::certify::script::{Clause, Instance, Literal, Pred, Vertex};
use crate::effort::Stop;
use crate::term::Node;

/// A literal on the anchor 0 and the current vertex 1.
#[derive(Clone)]
pub(super) struct Assertion {
    pub literal: Literal,
    /// The facts or the states come of opening it. Otherwise it is the only one of them.
    pub is_defined: bool,
}

impl Assertion {
    fn defined(pred: Pred) -> Self {
        Self { literal: pred.at(&[0, 1]), is_defined: true }
    }

    pub fn opening(&self) -> Option<Pred> {
        self.is_defined.then_some(self.literal.pred)
    }

    pub fn rule(&self, index: usize, ends: [Vertex; 2]) -> Option<Instance> {
        self.opening().map(|pred| Clause::Rule(pred, index as u32).at(&ends))
    }
}

impl Engine<'_, '_> {
    /// Whether the proof comes to each state, and the steps that it takes along each link. A state may have lost all the
    /// steps to it.
    pub fn reached(&self) -> (Vec<bool>, Vec<Vec<usize>>) {
        let mut taken = vec![Vec::new(); self.smaller.links.len()];
        let mut is_reached = vec![false; self.states.len()];
        let source = self.smaller.stations[SOURCE].states[0];
        let (mut pending, mut is_taken) = (Vec::from_iter(0..=source), vec![false; self.steps.len()]);
        while let Some(state) = pending.pop() {
            if std::mem::replace(&mut is_reached[state], true) {
                continue;
            }
            for &index in &self.states[state].departures {
                let step = &self.steps[index];
                if step.pieces.iter().all(|&piece| is_reached[piece]) && !std::mem::replace(&mut is_taken[index], true)
                {
                    taken[step.link].push(index);
                    pending.extend(step.cases.iter().filter_map(|case| case.target));
                }
            }
        }
        (is_reached, taken)
    }

    pub fn assert_states(&mut self, is_reached: &[bool]) -> Result<Vec<Option<Assertion>>, Stop> {
        let mut assertions = vec![None; is_reached.len()];
        // A guard and a nominal are their own assertions.
        for (&term, piece) in &self.smaller.pieces {
            if let Node::Guard(_) | Node::Nominal(_) = self.certifier.terms.node(term) {
                let literal = self.certifier.rel(term).at(0, 1);
                let is_defined = self.certifier.terms.as_guard(term).is_some_and(|guard| guard.is_negated());
                if let [seed] = self.smaller.stations[piece.station].states[..] {
                    assertions[seed] = Some(Assertion { literal, is_defined });
                }
            }
        }
        let mut known = FxHashMap::<Vec<Literal>, Pred>::default();
        for state in (0..is_reached.len()).filter(|&state| is_reached[state]) {
            if assertions[state].is_some() {
                continue;
            }
            let (mut facts, is_still) = (take(&mut self.states[state].needed), self.states[state].is_still);
            self.certifier.effort.spend(100 + 50 * facts.len())?;
            facts.sort_unstable();
            let literals = facts.iter().map(|&fact| self.literal(fact));
            let body: Vec<_> = is_still.then(|| Rel::ONE.at(0, 1)).into_iter().chain(literals).collect();
            self.states[state].needed = facts;
            assertions[state] = Some(match &body[..] {
                [only] if only.vertices.contains(&0) && only.vertices.contains(&1) => {
                    Assertion { literal: only.clone(), is_defined: false }
                }
                _ => Assertion::defined(
                    *known.entry(body).or_insert_with_key(|body| self.certifier.script.define(2, [body.clone()])),
                ),
            });
        }
        Ok(assertions)
    }

    /// Each with the literals of its states, in the order of its rules.
    pub fn assert_stations(&mut self, states: &[Option<Assertion>]) -> Vec<(Assertion, Vec<Literal>)> {
        let (mut known, mut stations) = (FxHashMap::default(), Vec::new());
        for station in &self.smaller.stations {
            let states = station.states.iter().filter_map(|&state| states[state].as_ref());
            let mut literals: Vec<_> = states.map(|state| state.literal.clone()).collect();
            literals.sort_unstable();
            literals.dedup();
            let define = || self.certifier.script.define(2, literals.iter().map(|literal| vec![literal.clone()]));
            let assertion = match &literals[..] {
                [only] => Assertion { literal: only.clone(), is_defined: false },
                _ => Assertion::defined(*known.entry(literals.clone()).or_insert_with(define)),
            };
            stations.push((assertion, literals));
        }
        stations
    }
}
