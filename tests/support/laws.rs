//! Valid laws, and rewriting by them. In a law, `x`, `y` and `z` stand for any terms, and `f` and `g` for any conditions.

use std::sync::LazyLock;

use super::parse;
use super::term::{Claim, Op, Term};

pub static LAWS: LazyLock<Vec<Claim>> = LazyLock::new(|| {
    let lines = include_str!("laws.lka").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| parse::statement(line).claim).collect()
});

pub fn is_placeholder(op: Op) -> bool {
    matches!(op, Op::Variable("x" | "y" | "z") | Op::Test("f" | "g"))
}

/// The values of placeholders.
#[derive(Default)]
pub struct Binding(Vec<(Op, Term)>);

impl Binding {
    /// The binding that turns `pattern` into `term`.
    pub fn matching(pattern: &Term, term: &Term) -> Option<Self> {
        let mut binding = Self::default();
        binding.unify(pattern, term).then_some(binding)
    }

    fn unify(&mut self, pattern: &Term, term: &Term) -> bool {
        if is_placeholder(pattern.op) {
            return pattern.is_condition() == term.is_condition() && self.value(pattern, |_| term.clone()) == *term;
        }
        pattern.op == term.op && pattern.operands.iter().zip(&term.operands).all(|(part, term)| self.unify(part, term))
    }

    fn value(&mut self, placeholder: &Term, fresh: impl FnOnce(&Term) -> Term) -> Term {
        let index = self.0.iter().position(|(op, _)| *op == placeholder.op).unwrap_or_else(|| {
            self.0.push((placeholder.op, fresh(placeholder)));
            self.0.len() - 1
        });
        self.0[index].1.clone()
    }

    /// Fills in the placeholders of `pattern`, binding new ones to what `fresh` makes of them.
    pub fn apply(&mut self, pattern: &Term, mut fresh: impl FnMut(&Term) -> Term) -> Term {
        pattern.substitute(&mut |term| is_placeholder(term.op).then(|| self.value(term, &mut fresh)))
    }
}
