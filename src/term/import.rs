//! Copies terms between two stores.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Guard, GuardNode, Letter, Node, Nominal, Term, Terms, Test, Var};

pub(crate) struct Importer<'a> {
    source: &'a Terms,
    /// By term and by node of the source. A term that has not been copied has zero.
    terms: Vec<Term>,
    guards: Vec<Guard>,
    /// The target's numbers for the source's variables, tests and nominals. Without one, a name keeps its own.
    numbers: [Vec<u32>; 3],
}

impl<'a> Importer<'a> {
    /// `target` gets the names of `source`, which must extend its own.
    pub fn new(source: &'a Terms, target: &mut Terms) -> Self {
        target.names = source.names.clone();
        Self::renumbering(source, Default::default(), target)
    }

    /// For stores that were made apart. `target` gets the names that it lacks.
    pub fn by_names(source: &'a Terms, target: &mut Terms) -> Self {
        let numbers = |from: &[Arc<str>], to: &mut Vec<Arc<str>>| {
            let known: FxHashMap<_, _> = to.iter().cloned().zip(0..).collect();
            let number = |name: &Arc<str>| {
                known.get(name).copied().unwrap_or_else(|| {
                    to.push(name.clone());
                    to.len() as u32 - 1
                })
            };
            from.iter().map(number).collect()
        };
        let (from, to) = (&source.names, &mut target.names);
        let variables = numbers(&from.variables, &mut to.variables);
        let all = [variables, numbers(&from.tests, &mut to.tests), numbers(&from.nominals, &mut to.nominals)];
        Self::renumbering(source, all, target)
    }

    fn renumbering(source: &'a Terms, numbers: [Vec<u32>; 3], target: &mut Terms) -> Self {
        let mut importer = Self { source, terms: vec![Term::ZERO; source.count()], guards: Vec::new(), numbers };
        for node in source.guards.nodes() {
            importer.guards.push(match *node {
                GuardNode::True => Guard::TRUE,
                GuardNode::Test(Test(test)) => target.guards.test(Test(number(&importer.numbers[1], test))),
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
                Node::Letter(letter) => {
                    let forwards = Letter::forwards(Var(number(&self.numbers[0], letter.var().0)));
                    Node::Letter(if letter.is_backwards() { forwards.converse() } else { forwards })
                }
                Node::Nominal(Nominal(nominal)) => Node::Nominal(Nominal(number(&self.numbers[2], nominal))),
                node => node.map_operands(|operand| self.terms[operand.index()]),
            };
            self.terms[term.index()] = target.build(node);
        }
        self.terms[root.index()]
    }
}

fn number(numbers: &[u32], own: u32) -> u32 {
    numbers.get(own as usize).copied().unwrap_or(own)
}
