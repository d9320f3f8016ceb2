//! A statement as the user wrote it: definitions are expanded, and no identity is applied.
//!
//! This is what a certificate states, so its terms are numbered as the certificate's predicates are. The readers make
//! one with a [`Builder`], and only when a proof is asked for.

mod builder;
mod print;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use builder::Builder;

/// A term. Its operands have smaller numbers, except for the right side of an unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Predicate(pub u32);

impl Predicate {
    /// Equality.
    pub const ONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    One,
    Zero,
    Top,
    /// These three index [`Names`].
    Variable(u32),
    Test(u32),
    Nominal(u32),
    Union(Predicate, Predicate),
    Meet(Predicate, Predicate),
    Minus(Predicate, Predicate),
    Compose(Predicate, Predicate),
    Converse(Predicate),
    Star(Predicate),
    Plus(Predicate),
    Loop(Predicate),
    Domain(Predicate),
    Range(Predicate),
    /// A name of a `let rec`, with its right side.
    Unknown(Predicate),
}

impl Operator {
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Predicate> {
        let mut operands = [None; 2];
        let mut places = operands.iter_mut();
        self.map_operands(|operand| *places.next().expect("there are at most two").insert(operand));
        operands.into_iter().flatten()
    }

    fn map_operands(self, mut map: impl FnMut(Predicate) -> Predicate) -> Self {
        match self {
            Self::One | Self::Zero | Self::Top | Self::Variable(_) | Self::Test(_) | Self::Nominal(_) => self,
            Self::Union(t, s) => Self::Union(map(t), map(s)),
            Self::Meet(t, s) => Self::Meet(map(t), map(s)),
            Self::Minus(t, s) => Self::Minus(map(t), map(s)),
            Self::Compose(t, s) => Self::Compose(map(t), map(s)),
            Self::Converse(t) => Self::Converse(map(t)),
            Self::Star(t) => Self::Star(map(t)),
            Self::Plus(t) => Self::Plus(map(t)),
            Self::Loop(t) => Self::Loop(map(t)),
            Self::Domain(t) => Self::Domain(map(t)),
            Self::Range(t) => Self::Range(map(t)),
            Self::Unknown(t) => Self::Unknown(map(t)),
        }
    }
}

/// They are numbered as in the core terms of the same statement.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub variables: Vec<Arc<str>>,
    pub tests: Vec<Arc<str>>,
    pub nominals: Vec<Arc<str>>,
}

/// A claim about one relation that has a word of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Property {
    Irreflexive,
    Acyclic,
    Transitive,
    Reflexive,
    Symmetric,
    Functional,
    Injective,
    Antisymmetric,
    Total,
    Equivalence,
}

impl Property {
    /// Among those whose words are not reserved, and so come to the parser as names.
    pub fn named(word: &str) -> Option<Self> {
        use Property::{Antisymmetric, Equivalence, Functional, Injective, Reflexive, Symmetric, Total, Transitive};
        let all = [Transitive, Reflexive, Symmetric, Functional, Injective, Antisymmetric, Total, Equivalence];
        all.into_iter().find(|property| property.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Irreflexive => "irreflexive",
            Self::Acyclic => "acyclic",
            Self::Transitive => "transitive",
            Self::Reflexive => "reflexive",
            Self::Symmetric => "symmetric",
            Self::Functional => "functional",
            Self::Injective => "injective",
            Self::Antisymmetric => "antisymmetric",
            Self::Total => "total",
            Self::Equivalence => "equivalence",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Inclusion,
    Equation,
    /// The inclusion is the one that defines the property.
    Property(Property, Predicate),
}

/// A hypothesis or the claim.
#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    pub form: Form,
    pub small: Predicate,
    pub large: Predicate,
    pub text: Arc<str>,
}

impl Assertion {
    /// The smaller and the larger side of each.
    pub fn inclusions(&self) -> impl Iterator<Item = (Predicate, Predicate)> + use<> {
        let both = [(self.small, self.large), (self.large, self.small)];
        both.into_iter().take(if self.form == Form::Equation { 2 } else { 1 })
    }
}

#[derive(Clone, Debug)]
struct Term {
    operator: Operator,
    is_condition: bool,
    /// Indexes the systems.
    system: Option<usize>,
    name: Option<Arc<str>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub names: Names,
    pub hypotheses: Vec<Assertion>,
    pub claim: Assertion,
    terms: Vec<Term>,
    systems: Vec<Range<u32>>,
}

impl Written {
    /// The number of terms, and so that of the first predicate that a proof defines.
    pub fn count(&self) -> usize {
        self.terms.len()
    }

    pub fn predicates(&self) -> impl DoubleEndedIterator<Item = Predicate> + use<> {
        (0..self.count() as u32).map(Predicate)
    }

    pub fn operator(&self, term: Predicate) -> Operator {
        self.terms[term.index()].operator
    }

    /// Whether it was written as a set of vertices: a test, a nominal, a loop, a domain, a range, or `!`, `&` and `|`
    /// of those in a condition. So `[p | q]` is one, and `[p] + [q]` is another term with the same operator.
    pub fn is_condition(&self, term: Predicate) -> bool {
        self.terms[term.index()].is_condition
    }

    /// The `let rec` that holds the term: its unknowns, and then the parts of their right sides that depend on them.
    pub fn system(&self, term: Predicate) -> Option<Range<u32>> {
        self.terms[term.index()].system.map(|system| self.systems[system].clone())
    }

    /// The first that a `let` gave it. Constants, variables, tests and nominals have none.
    pub fn name(&self, term: Predicate) -> Option<&str> {
        self.terms[term.index()].name.as_deref()
    }

    /// The hypotheses as a certificate numbers them.
    pub fn assumed(&self) -> impl Iterator<Item = (&Assertion, (Predicate, Predicate))> {
        self.hypotheses.iter().flat_map(|hypothesis| hypothesis.inclusions().map(move |sides| (hypothesis, sides)))
    }
}
