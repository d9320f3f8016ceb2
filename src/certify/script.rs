//! The predicates and lemmas of a certificate in the making.
//!
//! A lemma may be stated long before it is proved, and most never are: only what the last lines lean on is printed.

use std::ops::{Not, Range};
use std::rc::Rc;

use smallvec::SmallVec;

use crate::effort::Effort;

pub(super) type Vertex = u8;
pub(super) type Vertices = SmallVec<[Vertex; 16]>;

/// The statement's come first, with the numbers that it gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Pred(pub u32);

impl Pred {
    pub const EQUAL: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn at(self, vertices: &[Vertex]) -> Literal {
        Literal { holds: true, pred: self, vertices: Vertices::from_slice(vertices) }
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal {
    pub holds: bool,
    pub pred: Pred,
    pub vertices: Vertices,
}

impl Literal {
    pub fn negated_if(self, negate: bool) -> Self {
        Self { holds: self.holds != negate, ..self }
    }

    /// Of one on the vertices 0 and 1.
    pub fn at(&self, x: Vertex, y: Vertex) -> Self {
        self.renamed(|vertex| if vertex == 0 { x } else { y })
    }

    pub fn renamed(&self, mut rename: impl FnMut(Vertex) -> Vertex) -> Self {
        let mut vertices = Vertices::from_slice(&self.vertices);
        vertices.iter_mut().for_each(|vertex| *vertex = rename(*vertex));
        Self { vertices, ..*self }
    }
}

/// The derived one copies the vertices one by one.
impl Clone for Literal {
    fn clone(&self) -> Self {
        Self { vertices: Vertices::from_slice(&self.vertices), ..*self }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// One more than the highest vertex.
pub(super) fn width(literals: &[Literal]) -> Vertex {
    literals.iter().map(|literal| width_of(&literal.vertices)).max().unwrap_or(0)
}

pub(super) fn width_of(vertices: &[Vertex]) -> Vertex {
    match *vertices {
        [x, y] => x.max(y) + 1,
        _ => vertices.iter().max().map_or(0, |highest| highest + 1),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct LemmaId(pub u32);

impl LemmaId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A clause that holds for all vertices, by the name that a hint has for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Clause {
    Rule(Pred, u32),
    Lemma(LemmaId),
    Hypothesis(u32),
    Reflexivity,
    /// This argument may be replaced by an equal vertex.
    Congruence(Pred, u8),
}

/// A clause at some vertices. Any beyond the clause's own are ignored.
pub(super) type Instance = (Clause, Vertices);

impl Clause {
    pub fn at(self, vertices: &[Vertex]) -> Instance {
        (self, Vertices::from_slice(vertices))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Hint {
    Apply(Clause, Vertices),
    /// One branch for each rule of a fact.
    Open(Pred, Vertices),
    /// A new vertex at a nominal.
    Name(Pred),
}

pub(super) struct Definition {
    pub arity: Vertex,
    /// Each as a clause: the negated body, and then the head. A test or a nominal has its axioms here.
    pub rules: SmallVec<[Rc<[Literal]>; 2]>,
    /// The predicates that are defined together with it.
    pub block: Range<u32>,
}

pub(super) enum Justification {
    Pending,
    Hints(Vec<Hint>),
    /// Another clause with the same literals.
    Same(Clause),
    /// The lemmas that follow this one are the conclusions for the other members of the block.
    Induction {
        first: Pred,
        invariants: Vec<(bool, Pred)>,
        hints: Vec<Hint>,
    },
    /// A later conclusion of the induction at this lemma.
    Member(LemmaId),
}

pub(super) struct Lemma {
    pub literals: Rc<[Literal]>,
    pub justification: Justification,
}

/// What a predicate or a lemma takes apart from its literals, for [`Effort::account`].
const ENTRY_BYTES: usize = 200;

pub(super) struct Script<'a> {
    pub definitions: Vec<Definition>,
    pub lemmas: Vec<Lemma>,
    pub hypotheses: Vec<Rc<[Literal]>>,
    reflexivity: Rc<[Literal]>,
    effort: &'a Effort,
}

impl<'a> Script<'a> {
    pub fn new(effort: &'a Effort) -> Self {
        let reflexivity = Rc::new([Pred::EQUAL.at(&[0, 0])]);
        Self { definitions: Vec::new(), lemmas: Vec::new(), hypotheses: Vec::new(), reflexivity, effort }
    }

    pub fn next_pred(&self) -> Pred {
        Pred(self.definitions.len() as u32)
    }

    pub fn definition(&self, pred: Pred) -> &Definition {
        &self.definitions[pred.index()]
    }

    /// The least predicate that each of the bodies implies.
    pub fn define(&mut self, arity: Vertex, bodies: impl IntoIterator<Item = Vec<Literal>>) -> Pred {
        let pred = self.next_pred();
        let head = Literal { holds: true, pred, vertices: (0..arity).collect() };
        let rule = |body: Vec<Literal>| body.into_iter().map(Not::not).chain([head.clone()]).collect::<Rc<[_]>>();
        let rules: SmallVec<[_; 2]> = bodies.into_iter().map(rule).collect();
        self.effort.account(ENTRY_BYTES + rules.iter().map(|rule| size_of_val(&**rule)).sum::<usize>());
        self.definitions.push(Definition { arity, rules, block: pred.0..pred.0 + 1 });
        pred
    }

    pub fn rules(&self, pred: Pred) -> impl Iterator<Item = Clause> + use<> {
        (0..self.definition(pred).rules.len() as u32).map(move |index| Clause::Rule(pred, index))
    }

    pub fn state(&mut self, literals: Vec<Literal>, justification: Justification) -> LemmaId {
        self.effort.account(ENTRY_BYTES + size_of_val(&literals[..]));
        self.lemmas.push(Lemma { literals: literals.into(), justification: Justification::Pending });
        let lemma = LemmaId(self.lemmas.len() as u32 - 1);
        self.justify(lemma, justification);
        lemma
    }

    pub fn justify(&mut self, lemma: LemmaId, justification: Justification) {
        if let Justification::Hints(hints) | Justification::Induction { hints, .. } = &justification {
            self.effort.account(size_of_val(&hints[..]));
        }
        self.lemmas[lemma.index()].justification = justification;
    }

    pub fn lemma(&self, lemma: LemmaId) -> &Lemma {
        &self.lemmas[lemma.index()]
    }

    pub fn literals(&self, clause: Clause) -> Rc<[Literal]> {
        match clause {
            Clause::Rule(pred, index) => self.definition(pred).rules[index as usize].clone(),
            Clause::Lemma(lemma) => self.lemma(lemma).literals.clone(),
            Clause::Hypothesis(index) => self.hypotheses[index as usize].clone(),
            Clause::Reflexivity => self.reflexivity.clone(),
            Clause::Congruence(pred, place) => {
                let arity = self.definition(pred).arity;
                let before = Literal { holds: true, pred, vertices: (0..arity).collect() };
                let after = before.renamed(|vertex| if vertex == place { arity } else { vertex });
                Rc::new([!Pred::EQUAL.at(&[place, arity]), !before, after])
            }
        }
    }
}

impl Justification {
    /// The clauses that it leans on, maybe repeated.
    pub fn cited(&self) -> impl Iterator<Item = Clause> {
        let (hints, other): (&[Hint], _) = match self {
            Self::Pending => (&[], None),
            Self::Hints(hints) | Self::Induction { hints, .. } => (hints, None),
            Self::Same(clause) => (&[], Some(*clause)),
            Self::Member(first) => (&[], Some(Clause::Lemma(*first))),
        };
        cited_by(hints).chain(other)
    }
}

/// The lemmas and hypotheses.
pub(super) fn cited_by(hints: &[Hint]) -> impl Iterator<Item = Clause> {
    hints.iter().filter_map(|hint| match hint {
        Hint::Apply(clause @ (Clause::Lemma(_) | Clause::Hypothesis(_)), _) => Some(*clause),
        _ => None,
    })
}
