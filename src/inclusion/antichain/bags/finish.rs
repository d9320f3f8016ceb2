//! The end of the left side's walk: mark the target, then forget it, the nominals and the hubs.

use super::forget::Forgetter;
use super::frame::Frame;
use super::junction::{Context, Site};
use super::runs::{HUBS, Runs, Slot};
use crate::bits::{Block, normalise};
use crate::effort::Stop;
use crate::inclusion::antichain::leaves::Leaves;
use crate::inclusion::antichain::store::Antichains;
use crate::term::{Guard, Oracle};

/// The guard chosen for each open vertex, if all can be forgotten alive.
pub(super) fn finish(
    set: &[Block],
    frame: &Frame,
    context: Context,
    forgetter: &mut Forgetter,
    oracle: &mut Oracle,
) -> Result<Option<Vec<(Slot, Guard)>>, Stop> {
    let Context { slots, right, effort, .. } = context;
    let mut marked = Vec::with_capacity(set.len() + 1);
    marked.extend_from_slice(set);
    Runs::existing(slots.node(frame.place(slots.current()), right.goal().end), context.goal()).add_to(&mut marked);
    normalise(&mut marked);
    let vertices = [slots.current()].into_iter().chain(slots.nominals()).filter(|&slot| frame.place(slot) == slot);
    let order: Vec<_> = vertices.chain([HUBS]).collect();

    // Depth first. A choice is its depth in `order`, the guard it took, and what is left after it.
    let mut leaves = Leaves::default();
    let mut seen = None;
    let mut pending = Vec::new();
    let mut chosen = Vec::new();
    loop {
        let depth = chosen.len();
        let Some(&slot) = order.get(depth) else { return Ok(Some(order.into_iter().zip(chosen).collect())) };
        forgetter.forget(Site { slot, frame, set: &marked, edge: None }, oracle, &mut leaves)?;
        for (rest, guard) in leaves.iter() {
            let seen = seen.get_or_insert_with(|| Antichains::new(effort));
            pending.extend(seen.insert(depth, rest, |_| Ok(true))?.map(|id| (depth, guard, id)));
        }
        let (Some((depth, guard, id)), Some(seen)) = (pending.pop(), &seen) else { return Ok(None) };
        chosen.truncate(depth);
        chosen.push(guard);
        marked.clear();
        marked.extend_from_slice(seen.set(id));
    }
}
