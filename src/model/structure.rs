//! Structures over the ids of one statement's names.

use crate::term::{Test, Var};

pub(crate) type Vertex = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub var: Var,
    pub from: Vertex,
    pub to: Vertex,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Structure {
    /// At least one.
    pub vertices: u32,
    /// In any order, and maybe repeated.
    pub edges: Vec<Edge>,
    /// Where tests are true. Elsewhere they are false.
    pub tests: Vec<(Test, Vertex)>,
    /// The vertex of each nominal of the statement, by id.
    pub nominals: Vec<Vertex>,
}

/// An engine's evidence against an inclusion: a pair in the smaller side and not in the larger.
///
/// The order of the edges is a path decomposition: keep each vertex from its first edge to its last, and no bag is
/// wider than the proved bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Witness {
    pub structure: Structure,
    pub source: Vertex,
    pub target: Vertex,
}
