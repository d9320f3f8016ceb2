//! From back pointers to a counter-model.
//!
//! The edges come out in the order of the walk, with each cycle in its place. While an edge is made, only the anchors of
//! the open loops, its two ends and the nominals have edges both before and after it: the paper's bound on the width.

use super::Visit;
use super::junction::Context;
use super::runs::{HUBS, Slot};
use crate::effort::Stop;
use crate::inclusion::antichain::sketch::Sketch;
use crate::inclusion::antichain::store::StateId;
use crate::model::{Vertex, Witness};
use crate::term::{Guard, Letter, Nominal, Oracle};

/// How a state came from the one before.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Start,
    /// Over an edge or by ⊤, with the guard chosen for the vertex left behind if it was forgotten.
    Step(StateId, Option<Letter>, Option<Guard>),
    Nominal(StateId, Nominal),
    Hang {
        caller: StateId,
        summary: StateId,
    },
    /// The current vertex is the anchor.
    Close(StateId),
}

pub(super) fn replay(
    visits: &[Visit],
    last: StateId,
    open_guards: &[(Slot, Guard)],
    context: Context,
    oracle: &mut Oracle,
) -> Result<Witness, Stop> {
    let nominals = context.right.shape().nominals;
    let mut sketch = Sketch::new(nominals, context.effort);
    // What is still to be replayed, the next on top.
    let mut pending = Vec::new();
    let push_history = |mut id: StateId, pending: &mut Vec<Origin>| {
        while let origin @ (Origin::Step(before, ..)
        | Origin::Nominal(before, _)
        | Origin::Hang { caller: before, .. }
        | Origin::Close(before)) = visits[id as usize].origin
        {
            pending.push(origin);
            id = before;
        }
    };
    push_history(last, &mut pending);
    let (mut current, mut anchors) = (0, Vec::new());
    while let Some(origin) = pending.pop() {
        context.effort.spend(4)?;
        match origin {
            Origin::Start => {}
            Origin::Step(_, letter, guard) => {
                guard.into_iter().for_each(|guard| sketch.settle(current, guard));
                current = sketch.step(current, letter)?;
            }
            Origin::Nominal(_, nominal) => sketch.merge(current, nominal.0 + 1),
            Origin::Hang { summary, .. } => {
                anchors.push(current);
                push_history(summary, &mut pending);
            }
            Origin::Close(_) => anchors.pop().into_iter().for_each(|anchor| sketch.merge(current, anchor)),
        }
    }
    for &(slot, guard) in open_guards.iter().filter(|&&(slot, _)| slot != HUBS) {
        // A nominal's slot has the number of its vertex in the sketch.
        sketch.settle(if slot == context.slots.current() { current } else { slot as Vertex }, guard);
    }
    sketch.finish(current, nominals, oracle)
}
