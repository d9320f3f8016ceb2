//! From an abstract goal and the lessons learned so far to one question for the engine.
//!
//! A refinement rewrites the smaller side into an equal one. A rule adds to the larger side only what the hypotheses
//! put there anyway. So if the engine finds no counter-model, the goal follows from the hypotheses.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::Rule;
use crate::effort::{Effort, Stop};
use crate::inclusion::refinement;
use crate::model::Witness;
use crate::term::{Inclusion, Node, Term, Terms, Var};
use crate::theory::exact::{Bound, Closure, Typing};

/// Replaces a subterm of the smaller side by one with the same value.
#[derive(Clone, Copy)]
pub(crate) struct Refinement {
    pub from: Term,
    pub to: Term,
}

#[derive(Clone, Copy)]
pub(crate) enum Change {
    Rule(Rule),
    Refinement(Refinement),
}

impl Change {
    pub fn rule(&self) -> Option<Rule> {
        if let Self::Rule(rule) = *self { Some(rule) } else { None }
    }
}

pub(super) fn refined(term: Term, changes: &[Change], terms: &mut Terms) -> Term {
    changes.iter().fold(term, |term, change| match *change {
        Change::Rule(_) => term,
        Change::Refinement(Refinement { from, to }) => {
            let mut images: FxHashMap<_, _> =
                [(terms.converse(from), terms.converse(to)), (from, to)].into_iter().collect();
            terms.rewrite(term, &mut images, Terms::build_pruned)
        }
    })
}

/// Whether the rule only says which tests hold at a vertex, or at one end of an edge. The smaller side obeys those.
pub(super) fn is_typing(rule: Rule, terms: &Terms) -> bool {
    let is_typed = |t, s| terms.as_guard(t).is_some() && matches!(terms.node(s), Node::Letter(_));
    rule.target == Term::ZERO
        && match terms.node(rule.premise) {
            Node::Guard(_) => true,
            Node::Compose(t, s) => is_typed(t, s) || is_typed(s, t),
            _ => false,
        }
}

/// The variables that stand for the targets which are no letters. They are kept from one question to the next.
#[derive(Default)]
pub(super) struct Asker {
    stand_ins: FxHashMap<Term, Var>,
}

impl Asker {
    /// A counter-model of the abstraction. The rules are unfolded into each other `passes` times.
    pub fn ask(
        &mut self,
        goal: Inclusion,
        changes: &[Change],
        passes: usize,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<Option<Witness>, Stop> {
        let rules = changes.iter().filter_map(Change::rule);
        let (types, rules): (Vec<_>, Vec<_>) = rules.partition(|&rule| is_typing(rule, terms));
        let (forbidden, rules): (Vec<_>, Vec<_>) = rules.into_iter().partition(|rule| rule.target == Term::ZERO);
        let types: Vec<_> = types.iter().map(|rule| rule.premise).collect();
        let typing = Typing::new(&types, |_| true, terms, effort)?;
        let small = refined(goal.small, changes, terms);
        let small = typing.apply(small, terms);

        let mut roots: Vec<_> = [goal.large].into_iter().chain(forbidden.iter().map(|rule| rule.premise)).collect();
        let images = self.close(&mut roots, &rules, passes, terms, effort)?;
        let (present, mut pruned): (FxHashSet<_>, _) = (terms.variables(small).collect(), FxHashMap::default());
        for root in &mut roots {
            let closed = terms.substitute(*root, &images);
            *root = terms.rewrite(closed, &mut pruned, |terms, node| match node {
                Node::Letter(letter) if !present.contains(&letter.var()) => Term::ZERO,
                node => terms.build_pruned(node),
            });
        }
        effort.spend(150 * pruned.len())?;
        let large = roots.remove(0);
        roots.retain(|&root| root != Term::ZERO);
        let large = terms.or_anywhere(large, &roots);
        refinement::refute(terms, Inclusion { small, large }, typing.invariant, roots, effort)
    }

    /// Puts variables for the targets into `roots`, and gives each variable that they need its closure under the rules.
    fn close(
        &mut self,
        roots: &mut [Term],
        rules: &[Rule],
        passes: usize,
        terms: &mut Terms,
        effort: &Effort,
    ) -> Result<BTreeMap<Var, Term>, Stop> {
        let mut targets: Vec<_> =
            rules.iter().map(|rule| rule.target).filter(|&t| !matches!(terms.node(t), Node::Letter(_))).collect();
        targets.sort_unstable();
        targets.dedup();
        let mut named = FxHashMap::default();
        for &target in &targets {
            let variable = *self.stand_ins.entry(target).or_insert_with(|| terms.fresh_variable());
            named.insert(target, terms.variable(variable));
        }
        let mut name = |term, terms: &mut Terms| terms.rewrite(term, &mut named, Terms::build);
        let mut premises = BTreeMap::<Var, Vec<Term>>::new();
        for &target in &targets {
            let node = terms.node(target).map_operands(|operand| name(operand, terms));
            let (own, variable) = (premises.entry(self.stand_ins[&target]).or_default(), name(target, terms));
            own.push(terms.build(node));
            // A closure is still one after it has been enlarged.
            own.extend(matches!(node, Node::Star(_) | Node::Plus(_)).then(|| terms.compose(variable, variable)));
        }
        for rule in rules {
            let (premise, target) = (name(rule.premise, terms), name(rule.target, terms));
            let Node::Letter(letter) = terms.node(target) else { unreachable!("each target has a variable") };
            let premise = if letter.is_backwards() { terms.converse(premise) } else { premise };
            premises.entry(letter.var()).or_default().push(premise);
        }
        roots.iter_mut().for_each(|root| *root = name(*root, terms));

        let (mut bounds, mut needed): (_, Vec<_>) =
            (Vec::new(), roots.iter().flat_map(|&root| terms.variables(root)).collect());
        while let Some(variable) = needed.pop() {
            for term in premises.remove(&variable).into_iter().flatten() {
                needed.extend(terms.variables(term));
                bounds.push(Bound { term, variable, text: "".into() });
            }
        }
        Closure::unfolded(&bounds, passes, terms, effort)
    }
}
