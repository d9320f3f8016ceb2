//! What the grammar's actions write to. It does not borrow the text, which may grow during the parse.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::characters::name_of;
use super::source::{Expected, Source};
use super::span::Span;
use super::tree::{Binder, Claim, Equation, Form, Marks, Name, Node, NodeId, Property, Shape, Tree};
use crate::effort::Stop;

/// Why the tokens end early.
pub(crate) enum Halt {
    TooDeep,
    Stopped(Box<Stop>),
}

#[derive(Default)]
pub(crate) struct Builder {
    nodes: Vec<(Node, u32)>,
    claims: SmallVec<[Claim; 1]>,
    /// The indices of the claims that are only a term so far.
    bare: Vec<usize>,
    equations: Vec<(Span, NodeId)>,
    parameters: Vec<Span>,
    arguments: Vec<Vec<NodeId>>,
    marks: Marks,
}

impl Builder {
    pub(super) fn for_text_of(bytes: usize) -> Self {
        Self { nodes: Vec::with_capacity(bytes / 3 + 8), ..Self::default() }
    }

    pub(super) fn push(&mut self, at: u32, node: Node) -> NodeId {
        self.nodes.push((node, at));
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(super) fn name(&mut self, start: u32, end: u32, tested: bool) -> NodeId {
        self.push(start, Node::Name { index: end, tested })
    }

    pub(super) fn call(&mut self, start: u32, end: u32, arguments: u32) -> NodeId {
        self.push(start, Node::Call { name: end, arguments })
    }

    pub(super) fn first_argument(&mut self, term: NodeId) -> u32 {
        self.arguments.push(vec![term]);
        self.arguments.len() as u32 - 1
    }

    pub(super) fn next_argument(&mut self, arguments: u32, term: NodeId) -> u32 {
        self.arguments[arguments as usize].push(term);
        arguments
    }

    pub(super) fn identity(&mut self, at: u32) -> NodeId {
        self.marks.identity_at.get_or_insert(at);
        self.push(at, Node::One)
    }

    pub(super) fn invariant(&mut self, start: u32, end: u32) -> NodeId {
        self.marks.invariant_at.get_or_insert(start);
        self.name(start, end, true)
    }

    /// `!` outside a condition.
    pub(super) fn negation(&mut self, at: u32, operand: NodeId) -> NodeId {
        self.marks.has_tested_terms = true;
        self.push(at, Node::Not(operand))
    }

    /// `~` outside a condition.
    pub(super) fn tilde(&mut self, at: u32, operand: NodeId) -> NodeId {
        self.marks.tildes.push((at, operand));
        self.negation(at, operand)
    }

    pub(super) fn tested(&mut self, at: u32, operand: NodeId) -> NodeId {
        self.marks.has_tested_terms = true;
        self.push(at, Node::Tested(operand))
    }

    pub(super) fn connective(&mut self, at: u32, node: Node) -> NodeId {
        let id = self.push(at, node);
        self.marks.connectives.push(id);
        id
    }

    /// `term` is the newest node.
    pub(super) fn bracketed(&mut self, term: NodeId) -> NodeId {
        if let (Node::Compose(..), _) = self.nodes[term.index()] {
            self.marks.bracketed_products.push(term);
        }
        term
    }

    pub(super) fn claim(&mut self, shape: Shape, span: Span) {
        self.claims.push(Claim { shape, span });
    }

    /// A term in the place of a claim. It holds that place until [`Self::settle_bare_terms`].
    pub(super) fn bare_term(&mut self, term: NodeId, span: Span) {
        self.bare.push(self.claims.len());
        self.claim(Shape::Empty(term), span);
    }

    pub(super) fn equation(&mut self, name: Span, body: NodeId) {
        self.equations.push((name, body));
    }

    pub(super) fn parameter(&mut self, name: Span) {
        self.parameters.push(name);
    }

    /// Makes claims of the terms like `transitive(t)`. Gives the first other term in the place of a claim.
    pub(super) fn settle_bare_terms(&mut self, source: &Source) -> Option<(NodeId, Span)> {
        for index in std::mem::take(&mut self.bare) {
            let Claim { shape: Shape::Empty(term), span } = self.claims[index] else { continue };
            let Some(shape) = self.property(source, term, span) else { return Some((term, span)) };
            self.claims[index].shape = shape;
        }
        None
    }

    fn property(&mut self, source: &Source, term: NodeId, span: Span) -> Option<Shape> {
        let word = source.token_at(span.start);
        let property = Property::named(word.of(&source.text))?;
        let Node::Compose(name, operand) = self.nodes[term.index()].0 else { return None };
        let is_bracketed = source.token_at(word.end).of(&source.text) == "(" && span.of(&source.text).ends_with(')');
        if !is_bracketed || !matches!(self.nodes[name.index()].0, Node::Name { .. }) {
            return None;
        }
        // The word is no name of the claim.
        (self.nodes[name.index()].0, self.nodes[term.index()].0) = (Node::One, Node::One);
        Some(Shape::Property(property, operand))
    }

    /// Numbers the names.
    pub(super) fn finish(self, source: Source, expected: Option<Expected>, form: Form) -> Tree {
        let Self { mut nodes, claims, equations, parameters, arguments, marks, .. } = self;
        let (mut names, mut nominals) = (Vec::new(), Vec::new());
        let mut known_names = FxHashMap::<Cow<'_, str>, u32>::with_capacity_and_hasher(7, Default::default());
        let mut known_nominals = FxHashMap::<Cow<'_, str>, u32>::default();
        let read = |start, end| name_of(Span { start, end }.of(&source.text));
        for &mut (ref mut node, at) in &mut nodes {
            let is_tested = matches!(node, Node::Name { tested: true, .. });
            match node {
                Node::Name { index, .. } | Node::Call { name: index, .. } => {
                    *index = *known_names.entry(read(at, *index)).or_insert_with_key(|text| {
                        names.push(Name { text: (**text).into(), at, tested_at: None });
                        names.len() as u32 - 1
                    });
                    if is_tested {
                        names[*index as usize].tested_at.get_or_insert(at);
                    }
                }
                Node::Nominal(index) => {
                    *index = *known_nominals.entry(read(at + 1, *index)).or_insert_with_key(|text| {
                        nominals.push((**text).into());
                        nominals.len() as u32 - 1
                    });
                }
                _ => {}
            }
        }
        drop((known_names, known_nominals));
        let binder = |span: Span| Binder { text: read(span.start, span.end).into(), at: span.start };
        let equations = equations.into_iter().map(|(name, body)| Equation { name: binder(name), body }).collect();
        let parameters = parameters.into_iter().map(binder).collect();
        Tree { source, expected, form, nodes, claims, equations, parameters, arguments, names, nominals, marks }
    }
}
