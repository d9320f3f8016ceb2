//! The engines that decide whether every structure of a loop-automaton is accepted by a 2AFA.

pub(crate) mod antichain;
pub(crate) mod fast;
pub(crate) mod generic;
pub(crate) mod refinement;
