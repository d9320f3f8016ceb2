//! The graph of the steps that the right side can take at a vertex that is about to be forgotten.
//!
//! Its *points* are the items that matter there. A *link* is a rule of the right automaton, a run of R from an item at
//! the vertex, or the step from a fork to a join. A *flow* is a set that has to be pushed forwards through the graph,
//! and a *target* a set that has to be pulled backwards. A run from a flow to a target is a *passage*: each row of N is
//! one, and so is each run that a link waits for.

use super::rows::Row;
use super::sets::{Item, Meet, Set};
use crate::automaton::State;
use crate::inclusion::antichain::bags::switches::{ALWAYS, Switch, SwitchId};

macro_rules! indices {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub(super) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices!(Point, Flow, Target);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in super::super) struct Passage {
    pub(super) from: Flow,
    pub(super) to: Target,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// A node at the vertex.
    Inner,
    /// An item that does not involve the vertex, as it is called afterwards.
    Outer(Item),
    Fork(Meet, [Flow; 2]),
    Join(Meet, [Target; 2]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gate {
    One(SwitchId),
    /// From a fork to a join: the passages of both branches.
    Both([SwitchId; 2]),
}

impl Gate {
    pub const ALWAYS: Self = Self::One(ALWAYS);
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: Point,
    pub gate: Gate,
    pub to: Point,
}

#[derive(Default)]
pub(super) struct Junction {
    /// Each with its item and that item's state.
    pub points: Vec<(Kind, Item, State)>,
    pub links: Vec<Link>,
    pub switches: Vec<Switch<Passage>>,
    /// Each with a state of its body.
    pub flows: Vec<(Set, State)>,
    pub targets: Vec<(Set, State)>,
    pub seeds: Vec<(Flow, Point)>,
    pub members: Vec<(Target, Point)>,
    /// The rows of R that outlive the vertex: the set, and the name.
    pub entries: Vec<(Flow, Point)>,
    /// The rows of N.
    pub bans: Vec<SwitchId>,
    pub goal: Option<(Point, Target)>,
    /// The rows that do not involve the vertex, as they are afterwards.
    pub untouched: Vec<Row>,
}

impl Junction {
    pub fn kind(&self, point: Point) -> Kind {
        self.points[point.index()].0
    }

    pub fn passage(&self, switch: SwitchId) -> Option<Passage> {
        match self.switches[switch as usize] {
            Switch::Run(passage) => Some(passage),
            _ => None,
        }
    }

    pub fn parts(&self) -> usize {
        self.points.len() + self.links.len() + self.seeds.len() + self.members.len()
    }

    pub fn clear(&mut self) {
        self.points.clear();
        self.links.clear();
        self.switches.clear();
        self.switches.push(Switch::Always);
        self.flows.clear();
        self.targets.clear();
        self.seeds.clear();
        self.members.clear();
        self.entries.clear();
        self.bans.clear();
        self.goal = None;
        self.untouched.clear();
    }
}
