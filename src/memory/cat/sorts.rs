//! Tells sets from relations. An undefined name is whichever its uses make it.

use crate::memory::files::Place;
use crate::memory::graph::{Binary, Graph, Id, Op, Unary};
use crate::union_find::UnionFind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Set,
    Relation,
}

/// A node, with the place of the expression that gave it.
pub(super) type Operand = (Id, Place);

/// A graph whose nodes are in classes that must be of one sort. A misuse becomes a fault in the graph.
pub(super) struct Sorted {
    pub graph: Graph,
    classes: UnionFind,
    /// By the root of a class.
    sorts: Vec<Option<Sort>>,
}

impl Default for Sorted {
    fn default() -> Self {
        let mut sorted = Self { graph: Graph::default(), classes: UnionFind::new(0), sorts: Vec::new() };
        sorted.admits(Id::IDENTITY, Sort::Relation);
        sorted
    }
}

impl Sorted {
    /// None for the nodes that serve as either sort, wherever they stand.
    fn class(&mut self, id: Id) -> Option<usize> {
        while self.sorts.len() <= id.index() {
            self.classes.add();
            self.sorts.push(None);
        }
        (!matches!(self.graph.op(id), Op::Empty | Op::Full | Op::Fault(_))).then(|| self.classes.root(id.0) as usize)
    }

    pub fn sort(&mut self, id: Id) -> Option<Sort> {
        self.class(id).and_then(|class| self.sorts[class])
    }

    /// Whether it can be of this sort. If so it is, from now on.
    pub fn admits(&mut self, id: Id, sort: Sort) -> bool {
        self.class(id).is_none_or(|class| *self.sorts[class].get_or_insert(sort) == sort)
    }

    /// Whether they can be of one sort. If so they are, from now on.
    pub fn unite(&mut self, a: Id, b: Id) -> bool {
        let (Some(a), Some(b)) = (self.class(a), self.class(b)) else { return true };
        if self.sorts[a].zip(self.sorts[b]).is_some_and(|(a, b)| a != b) {
            return false;
        }
        self.classes.merge(a as u32, b as u32);
        self.sorts[a.min(b)] = self.sorts[a].or(self.sorts[b]);
        true
    }

    pub fn require(&mut self, (id, place): Operand, sort: Sort) -> Id {
        if self.admits(id, sort) {
            return id;
        }
        self.graph.fault(match sort {
            Sort::Set => place
                .fault("a set is needed here, and this is a relation")
                .help("`domain(r)` and `range(r)` are sets; a `*` that an operand follows is the product of two sets"),
            Sort::Relation => {
                place.fault("a relation is needed here, and this is a set").help("`[S]` is the identity on the set S")
            }
        })
    }

    pub fn unary(&mut self, operator: Unary, operand: Operand) -> Id {
        let (takes, gives) = match operator {
            Unary::Complement => {
                let result = self.graph.unary(operator, operand.0);
                self.unite(result, operand.0);
                return result;
            }
            Unary::Bracket => (Sort::Set, Sort::Relation),
            Unary::Domain | Unary::Range => (Sort::Relation, Sort::Set),
            _ => (Sort::Relation, Sort::Relation),
        };
        let operand = self.require(operand, takes);
        let result = self.graph.unary(operator, operand);
        self.admits(result, gives);
        result
    }

    pub fn binary(&mut self, operator: Binary, a: Operand, b: Operand, place: Place) -> Id {
        let takes = match operator {
            Binary::Compose => Sort::Relation,
            Binary::Product => Sort::Set,
            Binary::Union | Binary::Meet | Binary::Minus => return self.boolean(operator, a.0, b.0, place),
        };
        let (a, b) = (self.require(a, takes), self.require(b, takes));
        let result = self.graph.binary(operator, a, b);
        self.admits(result, Sort::Relation);
        result
    }

    /// `id`, with a fault that is there unless the premises make it vanish.
    pub fn provided(&mut self, id: Id, proviso: Id) -> Id {
        let result = self.graph.binary(Binary::Union, id, proviso);
        self.unite(result, id);
        result
    }

    fn boolean(&mut self, operator: Binary, a: Id, b: Id, place: Place) -> Id {
        if !self.unite(a, b) {
            let order = if self.sort(a) == Some(Sort::Set) { "a set with a relation" } else { "a relation with a set" };
            let fault = place.fault(format!("this combines {order}"));
            let fault = self.graph.fault(fault.help("a set S gives the relations `[S]`, `S * _` and `_ * S`"));
            // It gets no sort, so that its users are not blamed in its place.
            return self.graph.binary(operator, a, fault);
        }
        let result = self.graph.binary(operator, a, b);
        self.unite(result, a);
        self.unite(result, b);
        result
    }
}
