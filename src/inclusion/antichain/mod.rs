//! The antichain engine.
//!
//! The right side is monotone, so only the freest structures of the left side matter: a path from source to target, with
//! a cycle hung on a vertex for each loop and two paths side by side for each intersection. The search walks the left
//! automaton and builds them bag by bag. A search state stands for all sets of 2AFA states that are closed under the
//! rules and avoid the goal, and only the weakest states are kept. If the last vertex is forgotten alive the inclusion
//! fails; if the search runs dry it holds.

mod agenda;
mod bags;
mod bisimulation;
mod hubs;
mod index;
mod leaves;
mod moves;
mod query;
mod sketch;
mod store;
mod words;

pub(crate) use bisimulation::{Comparison, compare};
pub(crate) use query::Query;

use crate::effort::{Effort, Stop, Technique};
use crate::model::Witness;
use crate::term::Oracle;
use hubs::Hubs;

pub(crate) fn refute(query: Query, oracle: &mut Oracle, effort: &Effort) -> Result<Option<Witness>, Stop> {
    let hubs = Hubs::new(query.right, effort);
    if hubs.is_total || !oracle.is_satisfiable(query.invariant)? {
        Ok(None)
    } else if effort.uses(Technique::Words) && words::applies(query, &hubs) {
        words::search(query, &hubs, oracle, effort)
    } else {
        bags::search(query, &hubs, oracle, effort)
    }
}
