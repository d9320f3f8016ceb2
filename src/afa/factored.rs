//! The 2AFA of a loop-automaton, in factored form.
//!
//! The paper's automaton has a state `((x, p), (y, q))` for all slots `x`, `y` of a bag and states `p`, `q`. Its rules
//! R, T and ±1 are the same for every term, and its rules α and ℓ are one table repeated for every choice of slots.
//! This value holds the shape of a bag and that table, from which all states and rules follow.

use std::cell::OnceCell;

use crate::automaton::{Body, Label, LoopAutomaton, State, Transition};
use crate::effort::{Effort, Stop};
use crate::grouped::Grouped;
use crate::term::{Letter, Names};

/// What fixes the bit layout of a bag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BagShape {
    /// The paper's k: the most vertices in a bag.
    pub slots: usize,
    pub variables: usize,
    pub tests: usize,
    pub nominals: usize,
}

impl BagShape {
    /// Bags that are wide enough to refute an inclusion whose smaller side has intersection width `width`.
    pub fn new(names: &Names, width: usize) -> Self {
        let nominals = names.nominals.len();
        Self { slots: width + nominals + 1, variables: names.variables.len(), tests: names.tests.len(), nominals }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct FactoredAfa {
    shape: BagShape,
    rules: LoopAutomaton,
    /// Made on first use. The search on words does without.
    by_letter: OnceCell<Grouped<(State, State)>>,
}

impl FactoredAfa {
    pub fn compile(automaton: LoopAutomaton, shape: BagShape, effort: &Effort) -> Result<Self, Stop> {
        effort.spend(automaton.transitions().len())?;
        effort.reserve(automaton.transitions().len() * size_of::<(State, State)>())?;
        Ok(Self { shape, rules: automaton, by_letter: OnceCell::new() })
    }

    /// The one that it was compiled from.
    pub fn into_automaton(self) -> LoopAutomaton {
        self.rules
    }

    pub fn shape(&self) -> BagShape {
        self.shape
    }

    /// How many values `p` and `q` range over.
    pub fn states(&self) -> usize {
        self.rules.states()
    }

    /// Rule I: the run that the whole automaton asks for.
    pub fn goal(&self) -> Body {
        self.rules.main
    }

    /// The premise of rule ℓ for each loop bit, inner loops first.
    pub fn loops(&self) -> &[Body] {
        &self.rules.loops
    }

    /// The table of rules α and ℓ.
    pub fn rules(&self) -> &[Transition] {
        self.rules.transitions()
    }

    /// The rules that start in `state`, sorted by label.
    pub fn rules_from(&self, state: State) -> &[Transition] {
        self.rules.outgoing(state)
    }

    /// The pairs `(p, q)` that one edge bit of `letter` proves, sorted.
    pub fn letter_rules(&self, letter: Letter) -> &[(State, State)] {
        &self.by_letter.get_or_init(|| self.group_by_letter())[letter.index()]
    }

    fn group_by_letter(&self) -> Grouped<(State, State)> {
        let letter_rules = self.rules().iter().filter_map(|rule| match rule.label {
            Label::Letter(letter) => Some((letter.index(), (rule.from, rule.to))),
            _ => None,
        });
        Grouped::new(2 * self.shape.variables, letter_rules)
    }
}
