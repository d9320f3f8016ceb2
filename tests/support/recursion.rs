//! Close calls about random systems of equations.

use super::generate::{Fragment, Generator};
use super::term::{Claim, Comparison, Name, Op, Statement, Term};

/// While a claim is drawn, these variables stand for the unknowns.
const UNKNOWNS: [Name; 2] = ["X", "Y"];

#[derive(Clone, Copy)]
pub enum Shape {
    RightLinear,
    LeftLinear,
    /// An unknown may stand anywhere, and several times.
    Any,
}

fn small_term(generator: &mut Generator) -> Term {
    let size = generator.pick(&[0, 0, 0, 1, 2]);
    generator.term(size)
}

fn recursive_summand(generator: &mut Generator, shape: Shape, unknowns: &[Name]) -> Term {
    let [x, y] = [(); 2].map(|()| Op::Variable(generator.pick(unknowns)).leaf());
    let (t, s) = (small_term(generator), small_term(generator));
    let then = |first, second| Op::Sequence.of([first, second]);
    match (shape, generator.rng.usize(..6)) {
        (Shape::RightLinear, 0) => then(t, Op::Union.of([x, then(s, y)])),
        (Shape::RightLinear, _) => then(t, x),
        (Shape::LeftLinear, 0) => then(Op::Union.of([x, then(y, s)]), t),
        (Shape::LeftLinear, _) => then(x, t),
        (Shape::Any, 0) => then(x, y),
        (Shape::Any, 1) => then(then(x, t), y),
        (Shape::Any, 2) => then(t, Op::Meet.of([x, s])),
        (Shape::Any, 3) => Op::Converse.of([then(x, t)]),
        (Shape::Any, _) => then(then(t, x), s),
    }
}

/// The solution of a system of one equation that is linear on one side, if its summands have the simplest form.
fn closed_form(side: &Term, unknown: &Term) -> Option<Term> {
    let [base, step] = &side.operands[..] else { return None };
    let is_constant = |term: &Term| !term.subterms().contains(&unknown);
    match &step.operands[..] {
        _ if step.op != Op::Sequence || !is_constant(base) => None,
        [t, x] if x == unknown && is_constant(t) => Some(Op::Sequence.of([Op::Star.of([t.clone()]), base.clone()])),
        [x, t] if x == unknown && is_constant(t) => Some(Op::Sequence.of([base.clone(), Op::Star.of([t.clone()])])),
        _ => None,
    }
}

/// A claim that follows from the equations of a system, or from its being least, but for up to two mutations.
pub fn statement(generator: &mut Generator, shape: Shape) -> Statement {
    let unknowns = &UNKNOWNS[..generator.rng.usize(1..=2)];
    let mut sides = Vec::new();
    for _ in unknowns {
        let base = small_term(generator);
        let summands = generator.pick(&[1, 1, 2]);
        sides.push(
            (0..summands).fold(base, |sum, _| Op::Union.of([sum, recursive_summand(generator, shape, unknowns)])),
        );
    }
    let equal = |name: Name, right| Claim { left: Op::Variable(name).leaf(), comparison: Comparison::Equal, right };
    let mut facts: Vec<_> = unknowns.iter().zip(&sides).map(|(name, side)| equal(name, side.clone())).collect();
    if let [side] = &sides[..] {
        facts.extend(closed_form(side, &facts[0].left).map(|form| equal(UNKNOWNS[0], form)));
    }

    let comparison = generator.pick(&[Comparison::AtMost, Comparison::AtLeast, Comparison::Equal]);
    let mut small = Generator { rng: generator.rng.fork(), fragment: Fragment { size: 2, ..generator.fragment } };
    let claim = small.close_call(comparison, &facts);
    let index = |term: &Term| unknowns.iter().position(|&name| term.op == Op::Variable(name));
    let operands: Vec<_> =
        sides.iter().map(|side| side.substitute(&mut |term| Some(Op::Unknown(index(term)?).leaf()))).collect();
    claim.substitute(&mut |term| Some(Term { op: Op::Solution(index(term)?), operands: operands.clone() })).into()
}
