//! The search in general: walk the left automaton, and keep for the open vertices the relations R and N.
//!
//! R holds the runs of the right automaton that exist in the part of the structure built so far, and N the runs that
//! must not exist in the whole. A vertex is *open* while it can still get edges, and then it is *forgotten*: all runs
//! through it are shortened to runs between the other open vertices.
//!
//! The walk ([`search`], [`states`]) and the choices at a vertex ([`forget`]) are the same for every claim. R and N are
//! kept in one of two ways: as bit sets in [`bands`], or, if the right side has an intersection, as trees in [`forks`].

mod bands;
mod dead_ends;
mod demand;
mod finish;
mod forget;
mod forks;
mod frame;
mod reach;
mod relations;
mod replay;
mod search;
mod slots;
mod states;
mod switches;

use super::hubs::Hubs;
use super::query::Query;
use crate::automaton::Label;
use crate::effort::{Effort, Stop};
use crate::model::Witness;
use crate::term::Oracle;
use relations::Context;
use slots::Slots;

/// Nodes are 32-bit numbers, with one bit to spare.
const MAX_NODES: u64 = 1 << 31;

pub(super) fn search(query: Query, hubs: &Hubs, oracle: &mut Oracle, effort: &Effort) -> Result<Option<Witness>, Stop> {
    let right = query.right;
    let slots = Slots::new(right.shape().nominals, right.states());
    if slots.nodes() > MAX_NODES {
        return Err(Stop::TooLarge { what: "the number of nodes in a bag", size: slots.nodes(), limit: MAX_NODES });
    }
    effort.reserve(4 * slots.nodes() as usize + 64 * right.rules().len())?;
    let context = Context { right, hubs, slots, effort };
    if right.rules().iter().any(|rule| matches!(rule.label, Label::Meet(_))) {
        search::run(query, forks::Forks::new(context), context, oracle)
    } else {
        bands::with_bands(context, |bands| search::run(query, bands, context, oracle))
    }
}
