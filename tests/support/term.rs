//! Terms, conditions and statements as plain trees, printed in loopka's syntax.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::hash::{DefaultHasher, Hash, Hasher};

pub type Name = &'static str;

/// Conditions and terms share one tree type, so that one traversal serves mutation, rewriting and shrinking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Zero,
    One,
    Top,
    Variable(Name),
    Nominal(Name),
    Guard,
    Union,
    Sequence,
    Star,
    Plus,
    Optional,
    Power(usize),
    Loop,
    Converse,
    Domain,
    Range,
    Antidomain,
    Antirange,
    Meet,
    Minus,
    /// One value of the least solution of a system. The operands are its right-hand sides.
    Solution(usize),
    /// Of the innermost system around it.
    Unknown(usize),
    If,
    While,
    False,
    True,
    Test(Name),
    Not,
    And,
    Or,
    Implies,
    /// A loop, domain, range, antidomain or antirange of a term, as a condition.
    Has(&'static Op),
    /// A nominal as a condition.
    At(Name),
}

impl Op {
    pub fn of<const N: usize>(self, operands: [Term; N]) -> Term {
        Term { op: self, operands: operands.into() }
    }

    fn is_loop(self) -> bool {
        matches!(self, Op::Loop | Op::Domain | Op::Range)
    }

    /// Whether it takes a claim out of the paper's fragment.
    pub fn is_beyond(self) -> bool {
        matches!(self, Op::Antidomain | Op::Antirange | Op::Meet | Op::Minus | Op::Solution(_) | Op::Has(_) | Op::At(_))
    }

    pub fn leaf(self) -> Term {
        self.of([])
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub op: Op,
    pub operands: Vec<Term>,
}

impl Term {
    pub fn is_condition(&self) -> bool {
        use Op::{And, At, False, Has, Implies, Not, Or, Test, True};
        matches!(self.op, False | True | Test(_) | Not | And | Or | Implies | Has(_) | At(_))
    }

    /// Whether each unknown is inside a system.
    pub fn is_closed(&self) -> bool {
        matches!(self.op, Op::Solution(_))
            || (!matches!(self.op, Op::Unknown(_)) && self.operands.iter().all(Term::is_closed))
    }

    /// The name of one unknown of this solution's system. It is the same for equal systems, and for no others.
    fn unknown_name(&self, index: usize) -> String {
        let mut hasher = DefaultHasher::new();
        self.operands.hash(&mut hasher);
        format!("X{index}h{:x}", hasher.finish())
    }

    /// The line that defines this solution's system.
    fn definition(&self) -> String {
        let mut name = |term: &Term| match term.op {
            Op::Unknown(index) => Some(Op::Variable(self.unknown_name(index).leak()).leaf()),
            Op::Solution(_) => Some(term.clone()),
            _ => None,
        };
        let sides = self.operands.iter().enumerate();
        let equations: Vec<_> = sides
            .map(|(index, side)| format!("{} = {}", self.unknown_name(index), side.substitute(&mut name)))
            .collect();
        format!("let rec {}\n", equations.join(", "))
    }

    /// In pre-order. A *position* is an index into this list.
    pub fn subterms(&self) -> Vec<&Term> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(term) = pending.pop() {
            found.push(term);
            pending.extend(term.operands.iter().rev());
        }
        found
    }

    pub fn size(&self) -> usize {
        1 + self.operands.iter().map(Term::size).sum::<usize>()
    }

    pub fn replace_at(&self, position: usize, new: &Term) -> Term {
        if position == 0 {
            return new.clone();
        }
        let mut start = 1;
        let operands = self.operands.iter().map(|operand| {
            let span = start..start + operand.size();
            start = span.end;
            if span.contains(&position) { operand.replace_at(position - span.start, new) } else { operand.clone() }
        });
        Term { op: self.op, operands: operands.collect() }
    }

    /// Replaces each outermost subterm for which `image` has a value.
    pub fn substitute(&self, image: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        image(self).unwrap_or_else(|| Term {
            op: self.op,
            operands: self.operands.iter().map(|operand| operand.substitute(image)).collect(),
        })
    }

    /// How many loops it has, domains and ranges included.
    pub fn loops(&self) -> usize {
        self.subterms().iter().filter(|term| term.op.is_loop()).count()
    }

    pub fn meets(&self) -> usize {
        self.subterms().iter().filter(|term| term.op == Op::Meet).count()
    }

    /// The paper's iw, with domain and range counted as loops.
    pub fn intersection_width(&self) -> usize {
        let inner = self.operands.iter().map(Term::intersection_width).max().unwrap_or(1);
        inner + usize::from(self.op.is_loop())
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let operand = |index: usize| {
            let term = &self.operands[index];
            let is_infix =
                matches!(term.op, Op::Union | Op::Sequence | Op::Meet | Op::Minus | Op::And | Op::Or | Op::Implies);
            let binds_already = (index == 0 && term.op == self.op && self.op != Op::Implies)
                || matches!(
                    (term.op, self.op),
                    (Op::Sequence, Op::Union | Op::Meet | Op::Minus) | (Op::Meet, Op::Union)
                );
            if is_infix && !binds_already { format!("({term})") } else { term.to_string() }
        };
        let bare = &self.operands;
        match self.op {
            Op::Zero => write!(f, "0"),
            Op::One => write!(f, "1"),
            Op::Top => write!(f, "top"),
            Op::Variable(name) | Op::Test(name) => write!(f, "{name}"),
            Op::Nominal(name) | Op::At(name) => write!(f, "@{name}"),
            Op::Guard => write!(f, "[{}]", bare[0]),
            Op::Union => write!(f, "{} + {}", operand(0), operand(1)),
            Op::Sequence => write!(f, "{} {}", operand(0), operand(1)),
            Op::Star => write!(f, "{}*", operand(0)),
            Op::Plus => write!(f, "{}^+", operand(0)),
            Op::Optional => write!(f, "{}^?", operand(0)),
            Op::Power(exponent) => write!(f, "{}^{exponent}", operand(0)),
            Op::Converse => write!(f, "{}^-1", operand(0)),
            Op::Loop => write!(f, "loop({})", bare[0]),
            Op::Domain => write!(f, "dom({})", bare[0]),
            Op::Range => write!(f, "ran({})", bare[0]),
            Op::Antidomain => write!(f, "adom({})", bare[0]),
            Op::Antirange => write!(f, "aran({})", bare[0]),
            Op::Has(op) => op.of([bare[0].clone()]).fmt(f),
            Op::Minus => write!(f, "{} - {}", operand(0), operand(1)),
            Op::Solution(index) => f.write_str(&self.unknown_name(index)),
            Op::Unknown(index) => write!(f, "X{index}"),
            Op::If => write!(f, "if {} then {} else {} end", bare[0], bare[1], bare[2]),
            Op::While => write!(f, "while {} do {} end", bare[0], bare[1]),
            Op::False => write!(f, "false"),
            Op::True => write!(f, "true"),
            Op::Not => write!(f, "!{}", operand(0)),
            Op::Implies => write!(f, "{} -> {}", operand(0), operand(1)),
            Op::And | Op::Meet => write!(f, "{} & {}", operand(0), operand(1)),
            Op::Or => write!(f, "{} | {}", operand(0), operand(1)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub left: Term,
    pub comparison: Comparison,
    pub right: Term,
}

/// `small <= large`, with the `direction` that a counter-model to it has in JSON.
#[derive(Clone, Copy)]
pub struct Inclusion<'a> {
    pub direction: &'static str,
    pub small: &'a Term,
    pub large: &'a Term,
}

impl Claim {
    pub fn at_most(left: Term, right: Term) -> Self {
        Self { left, comparison: Comparison::AtMost, right }
    }

    pub fn inclusions(&self) -> Vec<Inclusion<'_>> {
        let forwards = Inclusion { direction: "<=", small: &self.left, large: &self.right };
        let backwards = Inclusion { direction: ">=", small: &self.right, large: &self.left };
        match self.comparison {
            Comparison::AtMost => vec![forwards],
            Comparison::AtLeast => vec![backwards],
            Comparison::Equal => vec![forwards, backwards],
        }
    }

    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        self.left.subterms().into_iter().chain(self.right.subterms())
    }

    pub fn substitute(&self, image: &mut impl FnMut(&Term) -> Option<Term>) -> Self {
        Self { left: self.left.substitute(image), comparison: self.comparison, right: self.right.substitute(image) }
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sign = match self.comparison {
            Comparison::AtMost => "<=",
            Comparison::AtLeast => ">=",
            Comparison::Equal => "=",
        };
        write!(f, "{} {sign} {}", self.left, self.right)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub hypotheses: Vec<Claim>,
    pub claim: Claim,
}

impl Statement {
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        self.hypotheses.iter().chain([&self.claim]).flat_map(Claim::subterms)
    }

    pub fn size(&self) -> usize {
        self.subterms().count()
    }

    pub fn is_in_the_papers_fragment(&self) -> bool {
        !self.subterms().any(|term| term.op.is_beyond())
    }

    pub fn substitute(&self, image: &mut impl FnMut(&Term) -> Option<Term>) -> Self {
        let hypotheses = self.hypotheses.iter().map(|hypothesis| hypothesis.substitute(image)).collect();
        Self { hypotheses, claim: self.claim.substitute(image) }
    }
}

impl From<Claim> for Statement {
    fn from(claim: Claim) -> Self {
        Self { hypotheses: Vec::new(), claim }
    }
}

/// One line, after a `let rec` line for each system.
impl Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let systems: Vec<_> = self.subterms().filter(|term| matches!(term.op, Op::Solution(_))).collect();
        let mut defined = BTreeSet::new();
        for system in systems.into_iter().rev().filter(|system| defined.insert(system.unknown_name(0))) {
            f.write_str(&system.definition())?;
        }
        if !self.hypotheses.is_empty() {
            let hypotheses: Vec<_> = self.hypotheses.iter().map(Claim::to_string).collect();
            write!(f, "{} |- ", hypotheses.join(", "))?;
        }
        self.claim.fmt(f)
    }
}

/// The names that occur somewhere, by kind.
#[derive(Default)]
pub struct Signature {
    pub variables: BTreeSet<Name>,
    pub tests: BTreeSet<Name>,
    pub nominals: BTreeSet<Name>,
}

impl<'a> FromIterator<&'a Term> for Signature {
    fn from_iter<I: IntoIterator<Item = &'a Term>>(subterms: I) -> Self {
        let mut signature = Self::default();
        for term in subterms {
            match term.op {
                Op::Variable(name) => signature.variables.insert(name),
                Op::Test(name) => signature.tests.insert(name),
                Op::Nominal(name) | Op::At(name) => signature.nominals.insert(name),
                _ => false,
            };
        }
        signature
    }
}
