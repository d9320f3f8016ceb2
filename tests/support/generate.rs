//! Random terms, and close calls: claims that are valid by some laws, or would be but for a small change.

use std::mem::discriminant;

use fastrand::Rng;

use super::laws::{Binding, LAWS, is_placeholder};
use super::term::{Claim, Comparison, Name, Op, Term};

/// A part of the language. An operator that is listed twice is drawn twice as often.
#[derive(Clone, Copy)]
pub struct Fragment {
    /// Beside `0`, `1` and the variables.
    pub ops: &'static [Op],
    pub variables: &'static [Name],
    pub tests: &'static [Name],
    /// The most operators in a term before it is rewritten.
    pub size: usize,
}

impl Fragment {
    fn admits(&self, law: &Claim) -> bool {
        law.subterms().all(|term| {
            (term.is_condition() && !is_rich(&term.op))
                || matches!(term.op, Op::Zero | Op::One | Op::Variable(_))
                || self.ops.iter().any(|op| discriminant(op) == discriminant(&term.op))
        })
    }
}

fn is_leaf(op: &Op) -> bool {
    matches!(op, Op::Top | Op::Nominal(_) | Op::Guard)
}

/// The parts of conditions that a fragment has only if it lists them.
fn is_rich(op: &Op) -> bool {
    matches!(op, Op::Implies | Op::Has(_) | Op::At(_))
}

pub struct Generator {
    pub rng: Rng,
    pub fragment: Fragment,
}

impl Generator {
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn pick_op(&mut self, wanted: impl Fn(&Op) -> bool) -> Option<Op> {
        self.rng.choice(self.fragment.ops.iter().copied().filter(wanted).collect::<Vec<_>>())
    }

    /// Conditions are longer where there are more tests, so that a claim uses most of them.
    pub fn condition(&mut self) -> Term {
        let connectives = self.rng.usize(..=self.fragment.tests.len() / 3 + 1);
        self.condition_of(connectives)
    }

    fn condition_of(&mut self, connectives: usize) -> Term {
        let rich = self.pick_op(is_rich).filter(|_| self.rng.bool());
        let positive = if connectives > 0 {
            let left = self.rng.usize(..connectives);
            let op = if rich == Some(Op::Implies) { Op::Implies } else { self.pick(&[Op::And, Op::Or]) };
            op.of([self.condition_of(left), self.condition_of(connectives - 1 - left)])
        } else if let Some(op @ Op::At(_)) = rich {
            op.leaf()
        } else if let Some(op @ Op::Has(_)) = rich {
            let size = self.rng.usize(..2);
            op.of([self.term(size)])
        } else if self.rng.usize(..30) == 0 {
            Op::True.leaf()
        } else {
            Op::Test(self.pick(self.fragment.tests)).leaf()
        };
        if self.rng.usize(..3) == 0 { Op::Not.of([positive]) } else { positive }
    }

    fn leaf(&mut self) -> Term {
        match (self.rng.usize(..40), self.pick_op(is_leaf)) {
            (0, _) => Op::Zero.leaf(),
            (1..=2, _) => Op::One.leaf(),
            (3..=15, Some(Op::Guard)) => Op::Guard.of([self.condition()]),
            (3..=15, Some(op)) => op.leaf(),
            _ => Op::Variable(self.pick(self.fragment.variables)).leaf(),
        }
    }

    /// A term with `size` operators above its leaves.
    pub fn term(&mut self, size: usize) -> Term {
        let Some(rest) = size.checked_sub(1) else { return self.leaf() };
        let left = self.rng.usize(..=rest);
        match self.pick_op(|op| !is_leaf(op) && !is_rich(op)).expect("a fragment has operators") {
            op @ (Op::Union | Op::Sequence | Op::Meet | Op::Minus) => op.of([self.term(left), self.term(rest - left)]),
            Op::If => Op::If.of([self.condition(), self.term(left), self.term(rest - left)]),
            Op::While => Op::While.of([self.condition(), self.term(rest)]),
            op => op.of([self.term(rest)]),
        }
    }

    /// A small term, or a condition if `like` is one.
    pub fn small_like(&mut self, like: &Term) -> Term {
        let size = self.rng.usize(..3);
        if like.is_condition() { self.condition() } else { self.term(size) }
    }

    /// Changes one place.
    pub fn mutate(&mut self, term: &Term) -> Term {
        let position = self.rng.usize(..term.size());
        let old = term.subterms()[position];
        let parts: Vec<_> = old.operands.iter().filter(|part| part.is_condition() == old.is_condition()).collect();
        let new = match self.rng.usize(..4) {
            0 | 1 if !parts.is_empty() => self.pick(&parts).clone(),
            2 if matches!(old.op, Op::Sequence | Op::Minus | Op::If) => {
                let mut swapped = old.clone();
                swapped.operands.swap(old.operands.len() - 2, old.operands.len() - 1);
                swapped
            }
            _ if old.is_condition() => self.pick(&[Op::And, Op::Or]).of([old.clone(), self.condition_of(0)]),
            0 if old.operands.is_empty() => self.leaf(),
            _ => {
                let context = self.term(1);
                context.replace_at(self.position_of_a_term(&context, 1), old)
            }
        };
        term.replace_at(position, &new)
    }

    /// A position from `first` on that holds no condition.
    fn position_of_a_term(&mut self, term: &Term, first: usize) -> usize {
        let subterms = term.subterms();
        self.pick(&(first..subterms.len()).filter(|&index| !subterms[index].is_condition()).collect::<Vec<_>>())
    }

    /// Rewrites one place to something at least as large, or to something equal if the laws are equations.
    fn rewrite(&mut self, term: &Term, laws: &[&Claim]) -> Term {
        for _ in 0..40 {
            let law = self.pick(laws).inclusions();
            let law = self.pick(&law);
            // A law whose left side matches anything would crowd out the others.
            if is_placeholder(law.small.op) && self.rng.usize(..4) != 0 {
                continue;
            }
            let subterms = term.subterms().into_iter().enumerate();
            let matches: Vec<_> =
                subterms.filter_map(|(position, part)| Some((position, Binding::matching(law.small, part)?))).collect();
            if let Some((position, mut binding)) = self.rng.choice(matches) {
                return term.replace_at(position, &binding.apply(law.large, |like| self.small_like(like)));
            }
        }
        term.clone()
    }

    /// A claim that follows from `hypotheses` and the laws of the fragment, but for up to two mutations.
    pub fn close_call(&mut self, comparison: Comparison, hypotheses: &[Claim]) -> Claim {
        let usable = |law: &&Claim| comparison != Comparison::Equal || law.comparison == Comparison::Equal;
        let given: Vec<_> = hypotheses.iter().filter(usable).collect();
        let laws: Vec<_> = LAWS.iter().filter(|law| self.fragment.admits(law)).filter(usable).collect();

        // Plant both sides of some laws in one context: the long ones would seldom match by chance.
        let size = self.rng.usize(..=self.fragment.size);
        let mut small = self.term(size);
        let mut large = small.clone();
        let leaves = small.subterms().into_iter().enumerate();
        let leaves: Vec<_> = leaves.filter(|(_, part)| matches!(part.op, Op::Variable(_))).map(|(at, _)| at).collect();
        let mut places = self.rng.choose_multiple(leaves, 1 + usize::from(!given.is_empty()));
        places.sort_unstable();
        for position in places.into_iter().rev() {
            let law = if given.is_empty() { self.pick(&laws) } else { self.pick(&given) }.inclusions();
            let (law, mut binding) = (self.pick(&law), Binding::default());
            small = small.replace_at(position, &binding.apply(law.small, |like| self.small_like(like)));
            large = large.replace_at(position, &binding.apply(law.large, |like| self.small_like(like)));
        }

        for _ in 0..self.rng.usize(1..=3) {
            let laws = if given.is_empty() || self.rng.bool() { &laws } else { &given };
            large = self.rewrite(&large, laws);
        }
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 2]) {
            let side = if self.rng.bool() { &mut small } else { &mut large };
            *side = self.mutate(side);
        }
        let (left, right) = if comparison == Comparison::AtLeast { (large, small) } else { (small, large) };
        Claim { left, comparison, right }
    }
}
