//! The runs that cannot go on from the end of a branch on the left.
//!
//! The results of the branches of an intersection multiply, so it pays to make them alike. A run that has come to the
//! last vertex of a branch, and waits for a letter that no edge there will ever have, is dropped. Before that it takes
//! all its ε-steps, so that it does not matter how it came.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::relations::Context;
use crate::automaton::{Label, LoopAutomaton, State, Transition};
use crate::effort::{Counter, Stop};
use crate::grouped::Grouped;
use crate::term::Letter;

/// A vertex at which the walk on the left is in some state: what it does there from now on, or has done so far.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    After(State),
    Before(State),
}

/// The letters by which a vertex may be left. `None` is all.
type Letters = Option<Rc<FxHashSet<Letter>>>;

/// Most ε-closures are short.
type States = SmallVec<[State; 8]>;

pub(super) struct DeadEnds<'a> {
    left: &'a LoopAutomaton,
    context: Context<'a>,
    /// By left state: the transitions into it.
    arrivals: Grouped<Transition>,
    /// By the start or end of a body: the transitions that use the body.
    uses: Grouped<Transition>,
    /// By the end of a body, for its last vertex.
    letters: FxHashMap<State, Letters>,
    /// By the end of a branch and a right state.
    onward: FxHashMap<(State, State), Rc<[State]>>,
}

impl<'a> DeadEnds<'a> {
    pub fn new(left: &'a LoopAutomaton, context: Context<'a>) -> Result<Self, Stop> {
        context.effort.spend(8 * left.transitions().len())?;
        context.effort.reserve(5 * size_of_val(left.transitions()))?;
        let arrivals = left.transitions().iter().map(|&transition| (transition.to as usize, transition));
        let uses = left.transitions().iter().flat_map(|&transition| {
            let bodies = [0, 1].into_iter().filter_map(move |side| transition.label.bodies().nth(side));
            let ends = bodies.flat_map(|id| [left.loops[id.index()].start, left.loops[id.index()].end]);
            ends.map(move |state| (state as usize, transition))
        });
        let (arrivals, uses) = (Grouped::new(left.states(), arrivals), Grouped::new(left.states(), uses));
        Ok(Self { left, context, arrivals, uses, letters: FxHashMap::default(), onward: FxHashMap::default() })
    }

    /// The right states that can stand for `state` at the last vertex of the branch with this `end`.
    pub fn onward(&mut self, end: State, state: State) -> Result<Rc<[State]>, Stop> {
        let Context { right, effort, .. } = self.context;
        effort.spend(8)?;
        if let Some(states) = self.onward.get(&(end, state)) {
            return Ok(Rc::clone(states));
        }
        let letters = self.letters(end)?;
        let may_fire = |rule: &Transition| match rule.label {
            Label::Letter(letter) => letters.as_ref().is_none_or(|letters| letters.contains(&letter)),
            label => label != Label::EPSILON,
        };
        let (mut kept, mut pending): (States, States) = (SmallVec::new(), smallvec![state]);
        let mut seen = FxHashSet::from_iter([state]);
        while let Some(state) = pending.pop() {
            let rules = right.rules_from(state);
            effort.spend(8 + 4 * rules.len())?;
            kept.extend((rules.is_empty() || rules.iter().any(may_fire)).then_some(state));
            let free = rules.iter().filter(|rule| rule.label == Label::EPSILON);
            pending.extend(free.map(|rule| rule.to).filter(|&to| seen.insert(to)));
        }
        effort.count(Counter::DeadEnds, seen.len() - kept.len());
        effort.reserve(64 + size_of_val(&kept[..]))?;
        Ok(Rc::clone(self.onward.entry((end, state)).or_insert(kept[..].into())))
    }

    fn letters(&mut self, end: State) -> Result<Letters, Stop> {
        // The branches of a chain of intersections share their last vertex, and so one answer serves them all.
        let (mut chain, mut outermost) = (vec![end], end);
        while !self.letters.contains_key(&outermost)
            && let [only] = self.uses[outermost as usize]
            && self.left.outgoing(only.to).is_empty()
        {
            outermost = only.to;
            chain.push(outermost);
        }
        let letters = match self.letters.get(&outermost) {
            Some(letters) => letters.clone(),
            None => self.letters_at(outermost)?,
        };
        self.context.effort.reserve(32 * chain.len())?;
        self.letters.extend(chain.into_iter().map(|end| (end, letters.clone())));
        Ok(letters)
    }

    /// Follows the walk forwards and backwards for as long as it may stay at the vertex.
    fn letters_at(&self, end: State) -> Result<Letters, Stop> {
        let (mut letters, mut seen, mut pending) =
            (FxHashSet::default(), FxHashSet::default(), vec![Side::Before(end), Side::After(end)]);
        while let Some(side) = pending.pop() {
            if !seen.insert(side) {
                continue;
            }
            let (state, transitions, is_after) = match side {
                Side::After(state) => (state, self.left.outgoing(state), true),
                Side::Before(state) => (state, &self.arrivals[state as usize], false),
            };
            self.context.effort.spend(8 * (1 + transitions.len() + self.uses[state as usize].len()))?;
            for &transition in transitions {
                match transition.label {
                    Label::Nominal(_) => return Ok(None),
                    Label::Top => {}
                    Label::Letter(letter) => letters.extend([if is_after { letter } else { letter.converse() }]),
                    Label::Guard(_) if is_after => pending.push(Side::After(transition.to)),
                    Label::Guard(_) => pending.push(Side::Before(transition.from)),
                    Label::Loop(_) | Label::Meet(_) => self.add_sides(transition, is_after, &mut pending),
                }
            }
            // Nothing leaves the end of a body and nothing enters its start, but the walk goes on around it.
            if transitions.is_empty() {
                self.uses[state as usize].iter().for_each(|&outer| self.add_sides(outer, !is_after, &mut pending));
            }
        }
        self.context.effort.reserve(64 + 16 * letters.len())?;
        Ok(Some(Rc::new(letters)))
    }

    /// All that meets at the first vertex of a loop or intersection, or at its last.
    fn add_sides(&self, transition: Transition, is_first: bool, sides: &mut Vec<Side>) {
        let is_loop = matches!(transition.label, Label::Loop(_));
        for body in transition.label.bodies().map(|id| self.left.loops[id.index()]) {
            if is_first || is_loop {
                sides.extend([Side::Before(transition.from), Side::After(body.start)]);
            }
            if !is_first || is_loop {
                sides.extend([Side::Before(body.end), Side::After(transition.to)]);
            }
        }
    }
}
