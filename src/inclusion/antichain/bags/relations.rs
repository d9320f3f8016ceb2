//! What the search needs from a way of keeping R and N.

use std::rc::Rc;

use super::frame::Frame;
use super::slots::{HUBS, Node, Slot, Slots};
use super::switches::{Choice, Setting, Switch, SwitchId};
use crate::afa::FactoredAfa;
use crate::automaton::State;
use crate::bits::Block;
use crate::effort::{Effort, Stop};
use crate::inclusion::antichain::hubs::Hubs;
use crate::term::{Letter, Oracle};

/// What stays the same during a search.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub right: &'a FactoredAfa,
    pub hubs: &'a Hubs,
    pub slots: Slots,
    pub effort: &'a Effort,
}

impl Context<'_> {
    pub fn goal(&self) -> Node {
        self.slots.node(HUBS, self.right.goal().end)
    }
}

/// One member of R or of N.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub is_forbidden: bool,
    pub from: Node,
    pub to: Node,
}

impl Run {
    pub fn existing(from: Node, to: Node) -> Self {
        Self { is_forbidden: false, from, to }
    }

    pub fn forbidden(from: Node, to: Node) -> Self {
        Self { is_forbidden: true, from, to }
    }
}

/// R and N: a bit set, which is smaller for weaker relations, and whatever does not fit into one.
#[derive(Default)]
pub(super) struct Draft<Rest> {
    pub set: Vec<Block>,
    pub rest: Rest,
}

/// The same, borrowed.
pub(super) type View<'a, Rest> = (&'a [Block], &'a Rest);

/// A vertex to forget, and what is around it.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    /// With [`HUBS`], the last slot to go, there are no rules to apply.
    pub slot: Slot,
    pub frame: &'a Frame,
    /// An edge to the next vertex that is not in R yet.
    pub edge: Option<Letter>,
}

/// How a choice fares.
pub(super) enum Spread {
    /// A run of N exists.
    Dead,
    /// With an open switch that could still change the result, if there is one.
    Alive(Option<SwitchId>),
}

pub(super) trait Relations {
    /// The default is that of empty relations.
    type Rest: Clone + Default;
    /// How a switch names its run.
    type Run;

    fn bytes(rest: &Self::Rest) -> usize;

    /// Whether `small` is at most `large`, given that this holds of their bit sets.
    fn is_within(&mut self, small: &Self::Rest, large: &Self::Rest) -> Result<bool, Stop>;

    /// Sets `out` to `old` and `runs`.
    fn extend(&mut self, old: View<Self::Rest>, runs: &[Run], out: &mut Draft<Self::Rest>) -> Result<(), Stop>;

    /// Sets `out` to the union of the parts, with slot `s` of part `i` moved to `place(i, s)`. False if that completes
    /// a forbidden run.
    fn unite(
        &mut self,
        parts: &[View<Self::Rest>],
        place: impl Fn(usize, Slot) -> Slot,
        out: &mut Draft<Self::Rest>,
    ) -> Result<bool, Stop>;

    /// Sets `out` to `old`, where each run that has come to the current vertex is in the states that `onward` gives for
    /// its own. False if that completes a forbidden run.
    fn redirect(
        &mut self,
        old: View<Self::Rest>,
        onward: impl FnMut(State) -> Result<Rc<[State]>, Stop>,
        out: &mut Draft<Self::Rest>,
    ) -> Result<bool, Stop>;

    /// Starts to forget a vertex, and fills `settings` with the first value of each of its switches. The remaining
    /// methods are about this vertex.
    fn prepare(
        &mut self,
        site: Site,
        old: View<Self::Rest>,
        oracle: &mut Oracle,
        settings: &mut Vec<Setting>,
    ) -> Result<(), Stop>;

    fn switches(&self) -> &[Switch<Self::Run>];

    /// Follows all runs through the vertex, taking the open switches as off.
    fn spread(&mut self, choice: &mut Choice, oracle: &mut Oracle) -> Result<Spread, Stop>;

    /// Sets `out` to R and N without the vertex, after a spread that stayed alive. The next vertex becomes the current.
    fn assemble(&mut self, choice: &Choice, out: &mut Draft<Self::Rest>) -> Result<(), Stop>;
}
