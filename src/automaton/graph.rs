//! The loop-automaton itself.

use crate::grouped::Grouped;
use crate::term::{Guard, Letter, Nominal};

pub(crate) type State = u32;

/// An index into [`LoopAutomaton::loops`], and the name of a loop bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BodyId(pub u32);

impl BodyId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Label {
    /// Stay, if the guard holds here.
    Guard(Guard),
    /// Stay, if this is the nominal's vertex.
    Nominal(Nominal),
    /// Stay, if the body has a run from this vertex back to it.
    Loop(BodyId),
    /// Go to where both this body and the next one have a run to. Those two serve no other label.
    Meet(BodyId),
    /// Go to any vertex.
    Top,
    /// Follow an edge.
    Letter(Letter),
}

impl Label {
    pub const EPSILON: Self = Self::Guard(Guard::TRUE);

    /// The bodies that it names.
    pub fn bodies(self) -> impl Iterator<Item = BodyId> {
        let ids = match self {
            Self::Loop(id) => id.0..id.0 + 1,
            Self::Meet(id) => id.0..id.0 + 2,
            _ => 0..0,
        };
        ids.map(BodyId)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Transition {
    pub from: State,
    pub label: Label,
    pub to: State,
}

/// A sub-automaton. Bodies share no state, `start` and `end` differ, and no transition enters `start` or leaves `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Body {
    pub start: State,
    pub end: State,
}

#[derive(Clone, Debug)]
pub(crate) struct LoopAutomaton {
    pub main: Body,
    /// The bodies of loops and of intersections. A body uses only those before it.
    pub loops: Vec<Body>,
    outgoing: Grouped<Transition>,
}

impl LoopAutomaton {
    pub fn new(states: usize, main: Body, loops: Vec<Body>, transitions: &[Transition]) -> Self {
        let mut outgoing = Grouped::new(states, transitions.iter().map(|t| (t.from as usize, *t)));
        outgoing.sort_and_dedup();
        Self { main, loops, outgoing }
    }

    /// The same states and bodies with other transitions.
    pub(super) fn with_transitions(&self, transitions: &[Transition]) -> Self {
        Self::new(self.states(), self.main, self.loops.clone(), transitions)
    }

    /// Every transition and body turned round, labels unchanged.
    pub(super) fn mirrored(&self) -> Self {
        let turn = |body: &Body| Body { start: body.end, end: body.start };
        let transitions: Vec<_> =
            self.transitions().iter().map(|&t| Transition { from: t.to, to: t.from, ..t }).collect();
        Self::new(self.states(), turn(&self.main), self.loops.iter().map(turn).collect(), &transitions)
    }

    pub fn bodies(&self) -> impl Iterator<Item = Body> {
        self.loops.iter().copied().chain([self.main])
    }

    pub fn states(&self) -> usize {
        self.outgoing.groups()
    }

    /// Sorted and distinct.
    pub fn transitions(&self) -> &[Transition] {
        self.outgoing.all()
    }

    /// Sorted by label, so the letters come last.
    pub fn outgoing(&self, state: State) -> &[Transition] {
        &self.outgoing[state as usize]
    }
}
