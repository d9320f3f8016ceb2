//! Terms without recursion for the least solution of a system.
//!
//! The equations `x = t` are read as the hypotheses `t <= x`, and unfolded as those are. If the engine proves the
//! unfolding closed, then it is the least solution once `0` stands for each `x`. The parts without unknowns are letters
//! meanwhile, so the work depends only on the form of the recursion.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::exact::{Bound, Closure};
use crate::automaton::{Label, LoopAutomaton, reduce, thompson};
use crate::effort::{Counter, Effort, Stop};
use crate::term::{Features, Node, Term, Terms, Var};

/// The work for one system.
const WORK: u64 = 60_000_000;

/// Eliminating states can be exponential in their number.
const MAX_STATES: usize = 12;
const MAX_LINEAR_STATES: usize = 100;
const MAX_UNKNOWNS: usize = 32;

pub(super) fn closed_forms(system: Term, terms: &mut Terms, effort: &Effort) -> Result<Option<Vec<Term>>, Stop> {
    let sides = terms.equations(system);
    if sides.len() > MAX_UNKNOWNS {
        return Ok(None);
    }
    let Some(mut skeleton) = Skeleton::of(&sides, terms) else { return Ok(None) };
    let Some(Some(forms)) = effort.trial(WORK, || solve(&skeleton.sides, &mut skeleton.terms, effort))? else {
        return Ok(None);
    };
    effort.count(Counter::ClosedForms, 1);
    Ok(Some(skeleton.with_parts(&forms, terms)))
}

/// The same for a linear system, from its automaton. The terms can be exponential in the number of unknowns.
pub(crate) fn linear_forms(system: Term, terms: &mut Terms, effort: &Effort) -> Result<Option<Vec<Term>>, Stop> {
    let skeleton = Skeleton::of(&terms.equations(system), terms);
    let Some(mut skeleton) = skeleton else { return Ok(None) };
    let scratch = &mut skeleton.terms;
    let unknowns = (0..skeleton.sides.len()).map(|index| (scratch.variable(Var(index as u32)), scratch.unknown(index)));
    let mut unknowns: FxHashMap<_, _> = unknowns.collect();
    let sides: Vec<_> = skeleton.sides.iter().map(|&side| scratch.rewrite(side, &mut unknowns, Terms::build)).collect();
    let mut forms = Vec::new();
    for solution in scratch.least_solution(&sides) {
        let automaton = scratch.is_regular(solution).then(|| reduce(thompson(scratch, solution, effort)?, effort));
        let form = automaton.transpose()?.and_then(|automaton| term_of(&automaton, MAX_LINEAR_STATES, scratch));
        let Some(form) = form else { return Ok(None) };
        forms.push(form);
    }
    Ok(Some(skeleton.with_parts(&forms, terms)))
}

/// A system in a store of its own. Its first variables are the unknowns, and the others stand for `parts`.
struct Skeleton {
    terms: Terms,
    sides: Vec<Term>,
    parts: Vec<Term>,
}

impl Skeleton {
    /// None if an unknown stands in a difference.
    fn of(sides: &[Term], source: &Terms) -> Option<Self> {
        let is_open = |term| source.features(term).has(Features::OPEN);
        let (mut terms, mut parts, mut images) = (Terms::default(), Vec::new(), FxHashMap::default());
        let mut pending = sides.to_vec();
        while let Some(&term) = pending.last() {
            let image = match source.node(term) {
                _ if images.contains_key(&term) => images[&term],
                _ if term == Term::ZERO || term == Term::ONE => term,
                _ if !is_open(term) => {
                    parts.push(term);
                    terms.variable(Var((sides.len() + parts.len() - 1) as u32))
                }
                Node::Unknown(index) => terms.variable(Var(index)),
                Node::Minus(..) => return None,
                node => {
                    if let Some(operand) = node.operands().find(|operand| !images.contains_key(operand)) {
                        pending.push(operand);
                        continue;
                    }
                    terms.build_pruned(node.map_operands(|operand| images[&operand]))
                }
            };
            images.insert(term, image);
            pending.pop();
        }
        terms.names.variables = vec!["".into(); sides.len() + parts.len()];
        Some(Self { terms, sides: sides.iter().map(|side| images[side]).collect(), parts })
    }

    /// Terms over its variables, in the store that it came from.
    fn with_parts(&self, forms: &[Term], terms: &mut Terms) -> Vec<Term> {
        let mut images = FxHashMap::default();
        for term in self.terms.subterms_of(forms.iter().copied()) {
            let image = match self.terms.node(term) {
                Node::Letter(letter) => self.parts[letter.var().index() - self.sides.len()],
                node => terms.build_pruned(node.map_operands(|operand| images[&operand])),
            };
            images.insert(term, image);
        }
        forms.iter().map(|form| images[form]).collect()
    }
}

fn solve(sides: &[Term], terms: &mut Terms, effort: &Effort) -> Result<Option<Vec<Term>>, Stop> {
    let unknowns = (0..sides.len() as u32).map(Var);
    let mut bounds = Vec::new();
    for (variable, &side) in unknowns.clone().zip(sides) {
        let side = terms.normalise(side, effort)?;
        bounds.extend(terms.summands(side).into_iter().map(|term| Bound { term, variable, text: "".into() }));
    }
    let closure = Closure::new(&bounds, Closure::MAX_PASSES, terms, effort)?;
    if closure.unmet.is_some() {
        return Ok(None);
    }
    let mut zeros: FxHashMap<_, _> = unknowns.clone().map(|variable| (terms.variable(variable), Term::ZERO)).collect();
    let mut forms = Vec::new();
    for variable in unknowns {
        let image = closure.images.get(&variable).copied().unwrap_or(Term::ZERO);
        let unfolded = terms.rewrite(image, &mut zeros, Terms::build_pruned);
        let compact = term_of(&reduce(thompson(terms, unfolded, effort)?, effort)?, MAX_STATES, terms);
        forms.push(compact.filter(|&compact| terms.size(compact) < terms.size(unfolded)).unwrap_or(unfolded));
    }
    Ok(Some(forms))
}

/// By eliminating states, the one with the fewest paths through it first. None unless it is a small automaton on words.
fn term_of(automaton: &LoopAutomaton, max_states: usize, terms: &mut Terms) -> Option<Term> {
    if automaton.states() > max_states {
        return None;
    }
    let mut paths = BTreeMap::new();
    let add = |paths: &mut BTreeMap<_, Term>, terms: &mut Terms, ends, term| {
        let old = paths.entry(ends).or_insert(Term::ZERO);
        *old = terms.union(*old, term);
    };
    for transition in automaton.transitions() {
        let term = match transition.label {
            Label::EPSILON => Term::ONE,
            Label::Letter(letter) => terms.letter(letter),
            _ => return None,
        };
        add(&mut paths, terms, (transition.from, transition.to), term);
    }
    let main = automaton.main;
    let mut inner: Vec<_> =
        (0..automaton.states() as u32).filter(|state| ![main.start, main.end].contains(state)).collect();
    loop {
        let through = |state| {
            paths.keys().filter(|ends| ends.0 == state).count() * paths.keys().filter(|ends| ends.1 == state).count()
        };
        inner.sort_by_key(|&state| std::cmp::Reverse(through(state)));
        let Some(state) = inner.pop() else { return Some(paths.remove(&(main.start, main.end)).unwrap_or(Term::ZERO)) };
        let rounds = terms.star(paths.remove(&(state, state)).unwrap_or(Term::ZERO));
        let (touching, others): (BTreeMap<_, _>, _) =
            paths.into_iter().partition(|&((from, to), _)| from == state || to == state);
        paths = others;
        for (&(from, _), &before) in touching.iter().filter(|(ends, _)| ends.1 == state) {
            for (&(_, to), &after) in touching.iter().filter(|(ends, _)| ends.0 == state) {
                let front = terms.compose(before, rounds);
                let path = terms.compose(front, after);
                add(&mut paths, terms, (from, to), path);
            }
        }
    }
}
