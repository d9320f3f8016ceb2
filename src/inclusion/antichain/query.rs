//! The question that every search answers.

use crate::afa::FactoredAfa;
use crate::automaton::LoopAutomaton;
use crate::term::Guard;

/// Is `left` included in `right` on the structures whose vertices all satisfy `invariant`?
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub left: &'a LoopAutomaton,
    pub right: &'a FactoredAfa,
    pub invariant: Guard,
}
