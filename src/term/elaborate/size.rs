//! The limits on what a statement expands to.
//!
//! The store counts a whole system for each use of one of its unknowns. But an automaton needs only one copy of it for
//! all the summands that end in its unknowns, or start in them, and the limit must let those through.

use rustc_hash::FxHashMap;

use crate::effort::Stop;
use crate::syntax::limits::{self, grouped};
use crate::syntax::tree::Tree;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Features, Node, Term, Terms};

#[derive(Clone, Copy)]
struct Size {
    total: u64,
    /// A system within `total` that another summand can share.
    shared: Option<Term>,
}

/// Of the terms with recursion that have been asked about.
#[derive(Default)]
pub(super) struct Sizes(FxHashMap<Term, Size>);

impl Sizes {
    #[inline]
    pub fn of(&mut self, terms: &Terms, term: Term) -> u64 {
        if terms.features(term).has(Features::RECURSION) { self.with_recursion(terms, term) } else { terms.size(term) }
    }

    fn with_recursion(&mut self, terms: &Terms, root: Term) -> u64 {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.known(terms, term).is_some() {
                pending.pop();
            } else if let Some(operand) = terms.node(term).operands().find(|&t| self.known(terms, t).is_none()) {
                pending.push(operand);
            } else {
                self.0.insert(term, self.combine(terms, terms.node(term)));
            }
        }
        self.found(terms, root).total
    }

    fn known(&self, terms: &Terms, term: Term) -> Option<Size> {
        match terms.features(term).has(Features::RECURSION) {
            true => self.0.get(&term).copied(),
            false => Some(Size { total: terms.size(term), shared: None }),
        }
    }

    fn found(&self, terms: &Terms, term: Term) -> Size {
        self.known(terms, term).expect("operands come first")
    }

    fn combine(&self, terms: &Terms, node: Node) -> Size {
        let shared_by = |term| self.found(terms, term).shared;
        let is_right_linear = |system: &Term| terms.features(*system).is_right_linear();
        let mut total = node.operands().fold(1u64, |sum, operand| sum.saturating_add(self.found(terms, operand).total));
        let shared = match node {
            Node::Solution(system, _) => Some(system),
            Node::Union(t, s) | Node::Equations(t, s) => {
                if let Some(system) = shared_by(t).filter(|&system| shared_by(s) == Some(system)) {
                    total -= self.found(terms, system).total;
                }
                shared_by(s).or(shared_by(t))
            }
            Node::Compose(t, s) => {
                shared_by(s).filter(is_right_linear).or(shared_by(t).filter(|system| !is_right_linear(system)))
            }
            _ => None,
        };
        Size { total, shared }
    }
}

/// Why a translation ended early.
pub(super) enum Excess {
    Size(u64),
    Depth(usize),
    Calls,
    Stopped(Stop),
}

impl Excess {
    /// It happened at this offset of `tree`, which `subject` needs or is.
    #[cold]
    pub fn diagnostic(self, tree: &Tree, at: u32, subject: &Tree) -> Diagnostic {
        let error = match self {
            Self::Stopped(stop) => return Diagnostic::stopped(&subject.source, &stop),
            Self::Size(size) => too_large(tree, tree.source.token_at(at), "the term up to here", size),
            Self::Depth(depth) => {
                let (depth, limit) = (grouped(depth), grouped(limits::LOOP_NESTING));
                let what = "loops, domains, ranges, intersections and differences";
                tree.error(at, format!("{what} are nested {depth} deep here, and the limit is {limit}"))
                    .note("`a & b & c` is `(a & b) & c`, and so two deep")
            }
            Self::Calls => {
                let limit = grouped(limits::EXPANDED_SIZE);
                tree.error(at, format!("the calls up to here have an expanded size above the limit of {limit}"))
            }
        };
        if std::ptr::eq(tree, subject) { error } else { error.related(&subject.source, 0, "needed by this claim") }
    }
}

#[cold]
pub(super) fn too_large(tree: &Tree, span: Span, what: &str, size: u64) -> Diagnostic {
    let (size, limit) = (grouped(size), grouped(limits::EXPANDED_SIZE));
    Diagnostic::new(&tree.source, span, format!("{what} has an expanded size of {size}, and the limit is {limit}"))
        .note("the expanded size counts operators and operands, with all powers and definitions written out")
}
