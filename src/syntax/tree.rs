//! The syntax tree of one statement: a vector of nodes, children first.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Diagnostic, Expected, Source, Span, quoted, spelling};

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Postfix {
    Star,
    Plus,
    Optional,
    /// See [`Tree::exponent`]. With the number here, tokens would be eight times as large.
    Power,
    Loop,
    Converse,
    Domain,
    Range,
    Antidomain,
    Antirange,
}

/// While the tree is being built, names and nominals hold the offset of their end in place of their index.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Zero,
    One,
    Top,
    /// Indexes [`Tree::names`]. `tested`: it stands in a condition or under `!`.
    Name {
        index: u32,
        tested: bool,
    },
    /// Indexes [`Tree::nominals`].
    Nominal(u32),
    Not(NodeId),
    Union(NodeId, NodeId),
    Compose(NodeId, NodeId),
    Meet(NodeId, NodeId),
    Minus(NodeId, NodeId),
    Postfix(NodeId, Postfix),
    If(NodeId, NodeId, NodeId),
    While(NodeId, NodeId),
}

impl Node {
    /// Whether it is a test if its operands and names are.
    pub fn is_boolean(self) -> bool {
        matches!(self, Self::Zero | Self::One | Self::Name { .. } | Self::Not(_) | Self::Union(..) | Self::Compose(..))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    Compare(NodeId, Relation, NodeId),
    Empty(NodeId),
    Irreflexive(NodeId),
    Acyclic(NodeId),
    Hoare(NodeId, NodeId, NodeId),
    Incorrectness(NodeId, NodeId, NodeId),
}

impl Shape {
    /// The word that it is written with, unless it is a comparison.
    pub fn word(self) -> Option<&'static str> {
        Some(match self {
            Self::Compare(..) => return None,
            Self::Empty(_) => "empty",
            Self::Irreflexive(_) => "irreflexive",
            Self::Acyclic(_) => "acyclic",
            Self::Hoare(..) => "hoare",
            Self::Incorrectness(..) => "incorrectness",
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    /// The last of [`Tree::claims`], under the others.
    Claim,
    /// All of [`Tree::claims`].
    Assume,
    Let(Span, NodeId),
    /// All of [`Tree::names`].
    Test,
    /// The path with its quotes.
    Include(Span),
    Term(NodeId),
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Arc<str>,
    /// Where it first stands.
    pub at: u32,
    /// Where it first stands in a condition or under `!`.
    pub tested_at: Option<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub source: Source,
    pub expected: Option<Expected>,
    pub form: Form,
    /// Each with the offset of its token.
    pub nodes: Vec<(Node, u32)>,
    pub claims: Vec<Claim>,
    /// Distinct, in order of appearance.
    pub names: Vec<Name>,
    /// Distinct, in order of appearance, without the `@`.
    pub nominals: Vec<Arc<str>>,
    /// Where `I` first stands for the identity.
    pub identity_at: Option<u32>,
}

impl Tree {
    /// The number of the power whose token is at `offset`.
    pub fn exponent(&self, offset: u32) -> u32 {
        let body = spelling::exponent_body(self.source.token_at(offset).of(&self.source.text));
        spelling::power(&body).expect("the lexer has read it")
    }

    /// An error about the token at `offset`.
    pub fn error(&self, offset: u32, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.source, self.source.token_at(offset), message)
    }
}

/// What the grammar's actions write to. It does not borrow the text, which may grow during the parse.
#[derive(Default)]
pub(crate) struct Builder {
    nodes: Vec<(Node, u32)>,
    claims: Vec<Claim>,
    identity_at: Option<u32>,
    /// The offsets of the first `!` over something that is no test, and of that thing.
    complement: Option<(u32, u32)>,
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

    pub(super) fn identity(&mut self, at: u32) -> NodeId {
        self.identity_at.get_or_insert(at);
        self.push(at, Node::One)
    }

    pub(super) fn claim(&mut self, claim: Claim) {
        self.claims.push(claim);
    }

    /// `!` outside a condition. It stops at inner negations, so all calls together visit each node once.
    pub(super) fn negation(&mut self, at: u32, operand: NodeId) -> NodeId {
        let (mut next, mut pending) = (Some(operand), Vec::new());
        while let Some(id) = next.take().or_else(|| pending.pop()) {
            match &mut self.nodes[id.index()] {
                (Node::Name { tested, .. }, _) => *tested = true,
                (Node::Union(t, s) | Node::Compose(t, s), _) => pending.extend([*s, *t]),
                (node, _) if node.is_boolean() => {}
                (_, culprit) => self.complement = self.complement.or(Some((at, *culprit))),
            }
        }
        self.push(at, Node::Not(operand))
    }

    /// An error if `!` stands over something that is no test.
    pub(super) fn check_negations(&self, source: &Source) -> Result<(), Diagnostic> {
        let Some((bang, culprit)) = self.complement else { return Ok(()) };
        let culprit = quoted(source.token_at(culprit).of(&source.text));
        let message =
            format!("the complement of a relation is not supported, and with {culprit} this term is not a test");
        Err(Diagnostic::new(source, source.token_at(bang), message)
            .help("`!` applies to terms made of tests, `0`, `1`, union and composition"))
    }

    /// Numbers the names.
    pub(super) fn finish(self, source: Source, expected: Option<Expected>, form: Form) -> Tree {
        let Self { mut nodes, claims, identity_at, .. } = self;
        let (mut names, mut nominals) = (Vec::new(), Vec::new());
        let mut known = FxHashMap::<&str, u32>::with_capacity_and_hasher(7, Default::default());
        for &mut (ref mut node, at) in &mut nodes {
            match node {
                Node::Name { index, tested } => {
                    let text = Span { start: at, end: *index }.of(&source.text);
                    *index = *known.entry(text).or_insert_with(|| {
                        names.push(Name { text: text.into(), at, tested_at: None });
                        names.len() as u32 - 1
                    });
                    if *tested {
                        names[*index as usize].tested_at.get_or_insert(at);
                    }
                }
                Node::Nominal(index) => {
                    let text = Span { start: at, end: *index }.of(&source.text);
                    *index = *known.entry(text).or_insert_with(|| {
                        nominals.push(text[1..].into());
                        nominals.len() as u32 - 1
                    });
                }
                _ => {}
            }
        }
        Tree { source, expected, form, nodes, claims, names, nominals, identity_at }
    }
}
