//! The syntax tree of one statement: a vector of nodes, children first.

use std::sync::Arc;

use smallvec::SmallVec;

use super::diagnostic::Diagnostic;
use super::source::{Expected, Source};
use super::span::Span;
use super::spelling;
use super::token::Postfix;
pub(crate) use crate::written::Property;

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeId(pub(super) u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// While the tree is being built, names and nominals hold the offset of their end in place of their index.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    Zero,
    One,
    Top,
    /// Indexes [`Tree::names`]. `tested`: it is an operand of a condition.
    Name {
        index: u32,
        tested: bool,
    },
    /// Indexes [`Tree::nominals`].
    Nominal(u32),
    /// A definition with parameters. These index [`Tree::names`] and [`Tree::arguments`].
    Call {
        name: u32,
        arguments: u32,
    },
    /// An operand of a condition that is written as a term, and so must be checked to be a test.
    Tested(NodeId),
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
    /// Without the arguments of a call.
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        match self {
            Self::Zero | Self::One | Self::Top | Self::Name { .. } | Self::Nominal(_) | Self::Call { .. } => [None; 3],
            Self::Tested(t) | Self::Not(t) | Self::Postfix(t, _) => [Some(t), None, None],
            Self::Union(t, s) | Self::Compose(t, s) | Self::Meet(t, s) | Self::Minus(t, s) | Self::While(t, s) => {
                [Some(t), Some(s), None]
            }
            Self::If(c, t, s) => [Some(c), Some(t), Some(s)],
        }
        .into_iter()
        .flatten()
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
    Property(Property, NodeId),
    Hoare(NodeId, NodeId, NodeId),
    Incorrectness(NodeId, NodeId, NodeId),
}

impl Shape {
    /// The word that it is written with, unless it is a comparison.
    pub fn word(self) -> Option<&'static str> {
        Some(match self {
            Self::Compare(..) => return None,
            Self::Empty(_) => "empty",
            Self::Property(property, _) => property.word(),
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
    /// The one of [`Tree::equations`], with [`Tree::parameters`].
    Let,
    /// All of [`Tree::equations`].
    LetRec,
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
    /// Where it is first an operand of a condition.
    pub tested_at: Option<u32>,
}

/// A name where it is introduced.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub text: Arc<str>,
    pub at: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub name: Binder,
    pub body: NodeId,
}

/// What the grammar noticed on its way, so that most statements need no second look.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marks {
    /// Where `I` first stands for the identity.
    pub identity_at: Option<u32>,
    /// Where `I` first stands for a test.
    pub invariant_at: Option<u32>,
    /// Whether something that is written as a term must be a test.
    pub has_tested_terms: bool,
    /// Each `~` outside a condition, with its operand.
    pub tildes: Vec<(u32, NodeId)>,
    /// The unions and compositions that are the "or" and "and" of a condition, in order.
    pub connectives: Vec<NodeId>,
    /// The compositions that stand in round brackets, in order.
    pub bracketed_products: Vec<NodeId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub source: Source,
    pub expected: Option<Expected>,
    pub form: Form,
    /// Each with the offset of its token.
    pub nodes: Vec<(Node, u32)>,
    pub claims: SmallVec<[Claim; 1]>,
    pub equations: Vec<Equation>,
    pub parameters: Vec<Binder>,
    /// Of each call.
    pub arguments: Vec<Vec<NodeId>>,
    /// Those that nodes use. Distinct, in the order of the nodes.
    pub names: Vec<Name>,
    /// Distinct, in order of appearance, without the `@`.
    pub nominals: Vec<Arc<str>>,
    pub marks: Marks,
}

impl Tree {
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id.index()].0
    }

    /// The text of the token at `offset`.
    pub fn token(&self, offset: u32) -> &str {
        self.source.token_at(offset).of(&self.source.text)
    }

    /// The number of the power whose token is at `offset`.
    pub fn exponent(&self, offset: u32) -> u32 {
        let body = spelling::exponent_body(self.token(offset));
        spelling::power(&body).expect("the lexer has read it")
    }

    /// An error about the token at `offset`.
    pub fn error(&self, offset: u32, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.source, self.source.token_at(offset), message)
    }
}
