//! From back pointers to a counter-model.
//!
//! The edges come out in the order of the walk, with each body in its place. While an edge is made, only the ends of
//! the open bodies, its own two ends and the nominals have edges both before and after it. Without intersections, that
//! is the paper's bound on the width.

use super::relations::Context;
use super::slots::{HUBS, Slot};
use crate::effort::Stop;
use crate::inclusion::antichain::sketch::Sketch;
use crate::inclusion::antichain::store::StateId;
use crate::model::{Vertex, Witness};
use crate::term::{Guard, Letter, Nominal, Oracle};

/// How a state came from the one before. A guard is the one chosen for the vertex left behind, if that was forgotten.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Start,
    /// Over an edge or by ⊤.
    Step(StateId, Option<Letter>, Option<Guard>),
    Nominal(StateId, Nominal),
    /// Through a loop or an intersection.
    Use {
        caller: StateId,
        summary: StateId,
        guard: Option<Guard>,
    },
    /// The end of a loop's body, where the current vertex is the anchor.
    Close(StateId),
    /// The end of one branch of an intersection.
    End(StateId),
    /// Two branches between the same vertices.
    Pair(StateId, StateId),
}

enum Task {
    /// Walk as far as this state, from the start of its body.
    Reach(StateId),
    Step(Option<Letter>),
    Settle(Guard),
    Merge(Vertex),
    /// Walk as far as this state from that vertex, and end at the current one.
    Beside(StateId, Vertex),
}

pub(super) fn replay(
    origin_of: impl Fn(StateId) -> Origin,
    last: StateId,
    open_guards: &[(Slot, Guard)],
    context: Context,
    oracle: &mut Oracle,
) -> Result<Witness, Stop> {
    let nominals = context.right.shape().nominals;
    let mut sketch = Sketch::new(nominals, context.effort);
    // The next task is on top, so each history goes in backwards. All of it goes in while the walk is at its anchor.
    let (mut current, mut tasks) = (0, vec![Task::Reach(last)]);
    while let Some(task) = tasks.pop() {
        context.effort.spend(2)?;
        match task {
            Task::Reach(id) => plan(origin_of(id), current, &mut tasks),
            Task::Step(letter) => current = sketch.step(current, letter)?,
            Task::Settle(guard) => sketch.settle(current, guard),
            Task::Merge(other) => sketch.merge(current, other),
            Task::Beside(id, anchor) => {
                tasks.extend([Task::Merge(current), Task::Reach(id)]);
                current = anchor;
            }
        }
    }
    for &(slot, guard) in open_guards.iter().filter(|&&(slot, _)| slot != HUBS) {
        // A nominal's slot has the number of its vertex in the sketch.
        sketch.settle(if slot == context.slots.current() { current } else { slot as Vertex }, guard);
    }
    sketch.finish(current, nominals, oracle)
}

fn plan(origin: Origin, anchor: Vertex, tasks: &mut Vec<Task>) {
    let (last, guard, before) = match origin {
        Origin::Start => return,
        Origin::Step(before, letter, guard) => (Some(Task::Step(letter)), guard, before),
        Origin::Nominal(before, nominal) => (Some(Task::Merge(nominal.0 + 1)), None, before),
        Origin::Use { caller, summary, guard } => (Some(Task::Reach(summary)), guard, caller),
        Origin::Close(before) => (Some(Task::Merge(anchor)), None, before),
        Origin::End(before) => (None, None, before),
        Origin::Pair(first, second) => (Some(Task::Beside(second, anchor)), None, first),
    };
    tasks.extend(last.into_iter().chain(guard.map(Task::Settle)).chain([Task::Reach(before)]));
}
