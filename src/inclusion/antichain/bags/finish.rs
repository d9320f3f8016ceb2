//! The end of the left side's walk: mark the target, then forget it, the nominals and the hubs.

use smallvec::SmallVec;

use super::forget::{Forgetter, Outcomes};
use super::frame::Frame;
use super::relations::{Context, Draft, Relations, Run, Site, View};
use super::slots::{HUBS, Slot};
use crate::effort::Stop;
use crate::inclusion::antichain::store::{Antichains, Question};
use crate::term::{Guard, Oracle};

/// The guard chosen for each open vertex, if all can be forgotten alive.
pub(super) fn finish<R: Relations>(
    old: View<R::Rest>,
    frame: &Frame,
    context: Context,
    forgetter: &mut Forgetter<R>,
    oracle: &mut Oracle,
) -> Result<Option<Vec<(Slot, Guard)>>, Stop> {
    let Context { slots, right, effort, .. } = context;
    let mut marked = Draft::default();
    let target = Run::existing(slots.node(frame.place(slots.current()), right.goal().end), context.goal());
    forgetter.relations.extend(old, &[target], &mut marked)?;
    let vertices = [slots.current()].into_iter().chain(slots.nominals()).filter(|&slot| frame.place(slot) == slot);
    let order: SmallVec<[_; 4]> = vertices.chain([HUBS]).collect();

    // Depth first. A choice is its depth in `order`, the guard it took, and what is left after it.
    let mut outcomes = Outcomes::default();
    let (mut seen, mut rests) = (None, Vec::new());
    let mut pending = Vec::new();
    let mut chosen = Vec::new();
    loop {
        let depth = chosen.len();
        let Some(&slot) = order.get(depth) else { return Ok(Some(order.into_iter().zip(chosen).collect())) };
        forgetter.forget(Site { slot, frame, edge: None }, (&marked.set, &marked.rest), oracle, &mut outcomes)?;
        for (set, (guard, rest)) in outcomes.iter() {
            let added =
                seen.get_or_insert_with(|| Antichains::new(effort)).insert(depth, set, |question| match question {
                    Question::Covers(old) => forgetter.relations.is_within(&rests[old as usize], &rest),
                    Question::IsCovered(old) => forgetter.relations.is_within(&rest, &rests[old as usize]),
                })?;
            if let Some(id) = added {
                effort.reserve(R::bytes(&rest))?;
                pending.push((depth, guard, id));
                rests.push(rest);
            }
        }
        let (Some((depth, guard, id)), Some(seen)) = (pending.pop(), &seen) else { return Ok(None) };
        chosen.truncate(depth);
        chosen.push(guard);
        marked.set.clear();
        marked.set.extend_from_slice(seen.set(id));
        marked.rest = rests[id as usize].clone();
    }
}
