//! Copies terms between two stores that share their names.

use super::{Guard, GuardNode, Node, Term, Terms};

pub(crate) struct Importer<'a> {
    source: &'a Terms,
    /// By term and by node of the source. A term that has not been copied has zero.
    terms: Vec<Term>,
    guards: Vec<Guard>,
}

impl<'a> Importer<'a> {
    /// `target` gets the names of `source`, which must extend its own.
    pub fn new(source: &'a Terms, target: &mut Terms) -> Self {
        target.names = source.names.clone();
        let mut importer = Self { source, terms: vec![Term::ZERO; source.count()], guards: Vec::new() };
        for node in source.guards.nodes() {
            importer.guards.push(match *node {
                GuardNode::True => Guard::TRUE,
                GuardNode::Test(test) => target.guards.test(test),
                GuardNode::And(a, b) => target.guards.and(importer.guard(a), importer.guard(b)),
            });
        }
        importer
    }

    fn guard(&self, guard: Guard) -> Guard {
        self.guards[guard.index()].negated_if(guard.is_negated())
    }

    pub fn term(&mut self, root: Term, target: &mut Terms) -> Term {
        for term in self.source.subterms(root) {
            let node = match self.source.node(term) {
                Node::Guard(guard) => Node::Guard(self.guard(guard)),
                node => node.map_operands(|operand| self.terms[operand.index()]),
            };
            self.terms[term.index()] = target.build(node);
        }
        self.terms[root.index()]
    }
}
