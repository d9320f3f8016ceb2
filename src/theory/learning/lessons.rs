//! What has been learned about one goal, and the terms that a lemma may speak of.
//!
//! A *lesson* is a change to the question for the engine. Which lemma to try is a guess, but only an [`Entailment`] is learned.

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::Rule;
use super::query::{Change, Refinement};
use super::stretch::{Entailment, Examiner, Mark, Stretch};
use crate::effort::{Counter, Stop};
use crate::term::{Inclusion, Node, Term, Terms};

/// A larger closure in a lemma costs the engine more than it saves in rounds.
const CLOSURE_SIZE: u64 = 4;

/// Why a change is right.
pub(crate) enum Basis {
    /// It is a hypothesis, or the definition of a letter or a test.
    Given,
    /// The solver has shown the claim, which says the same of the meanings of the abstract `terms`.
    Lemma { claim: Inclusion, terms: Vec<Term> },
    /// A letter has these terms by its definition, and the earlier refinements have been applied to them.
    Parts(Vec<Term>),
}

#[derive(Default)]
pub(super) struct Lessons {
    pub changes: Vec<Change>,
    /// By change.
    pub bases: Vec<Basis>,
    /// The hypotheses and definitions that the engine has not needed so far.
    pub reserve: Vec<Rule>,
    /// The subterms that a lemma may enlarge, operands first.
    pub targets: Vec<Term>,
    /// By letter: the other letters that each of its edges has.
    weaker: FxHashMap<Term, Vec<Term>>,
}

impl Lessons {
    /// The targets are the letters, and the subterms of `roots` that are not just part of a longer union.
    pub fn aim_at(&mut self, roots: Vec<Term>, small: Term, terms: &mut Terms) {
        let subterms = terms.subterms_of(roots.iter().copied());
        let mut whole: FxHashSet<_> = roots.into_iter().collect();
        for node in subterms.iter().map(|&term| terms.node(term)) {
            let is_union = |term| matches!(terms.node(term), Node::Union(..));
            whole.extend(node.operands().filter(|&operand| !(matches!(node, Node::Union(..)) && is_union(operand))));
        }
        let mut variables: Vec<_> = terms.variables(small).collect();
        for term in subterms.into_iter().filter(|term| whole.contains(term)) {
            match terms.node(term) {
                Node::Letter(letter) => variables.push(letter.var()),
                Node::Guard(_) | Node::Top | Node::Meet(..) => {}
                _ => self.targets.push(term),
            }
        }
        variables.sort_unstable();
        variables.dedup();
        self.targets.splice(0..0, variables.into_iter().map(|variable| terms.variable(variable)));
    }

    pub fn add(&mut self, change: Change, basis: Basis) {
        self.changes.push(change);
        self.bases.push(basis);
    }

    pub fn rules(&self) -> impl Iterator<Item = Rule> + Clone {
        self.changes.iter().filter_map(Change::rule)
    }

    /// Hands a rule of the reserve to the engine.
    pub fn call_up(&mut self, rule: Rule) {
        self.reserve.retain(|&other| other != rule);
        self.add(Change::Rule(rule), Basis::Given);
    }

    fn learn(&mut self, entailment: &Entailment, examiner: &mut Examiner) {
        let (stretch, target) = (entailment.stretch(), entailment.target());
        let (rule, claim) = examiner.state(stretch, target);
        if self.reserve.contains(&rule) {
            self.call_up(rule);
        } else if !self.rules().any(|known| known == rule) {
            examiner.effort.count(Counter::LearnedLemmas, 1);
            self.add(Change::Rule(rule), Basis::Lemma { claim, terms: [&stretch.steps[..], &[target]].concat() });
        }
    }

    /// Learns the most general form that still holds: with fewer tests, and each letter as weak as it can be.
    /// Without this, each lemma would reject little more than the structure that it came from.
    pub fn generalise(&mut self, entailment: Entailment, examiner: &mut Examiner) -> Result<(), Stop> {
        let (target, mut best) = (entailment.target(), examiner.with_fewest_marks(entailment)?);
        let Stretch { steps, is_closed, .. } = best.stretch().clone();
        // The smaller side obeys a lemma about one edge only if that names the edge's own letter.
        let positions = if steps.len() == 1 && target == Term::ZERO && !is_closed { 0 } else { steps.len() };
        for (position, &own) in steps.iter().enumerate().take(positions) {
            for weaker in self.weaker_than(own, examiner.terms) {
                let (general, so_far) = (best.stretch().with_step(position, weaker), best.stretch().steps[position]);
                if general.steps != [target]
                    && let Some(general) = examiner.confirm(general, target)?
                    && (so_far == own || examiner.entails(&Stretch::bare(so_far), weaker)?.is_some())
                {
                    best = general;
                }
            }
        }
        // A lemma about a closure covers the walks of every length.
        for position in (0..positions).filter(|_| positions > 1) {
            for closure in self.closures_over(best.stretch().steps[position], examiner.terms) {
                if let Some(general) = examiner.confirm(best.stretch().with_step(position, closure), target)? {
                    best = general;
                    break;
                }
            }
        }
        // `v u <= v` also covers `v u u`, so the target is the best letter for either end.
        for position in [0, positions.saturating_sub(1)].into_iter().filter(|_| positions > 1 && target != Term::ZERO) {
            let own = best.stretch().steps[position];
            if own != target
                && let Some(edge) = examiner.entails(&Stretch::bare(own), target)?
                && let Some(general) = examiner.confirm(best.stretch().with_step(position, target), target)?
            {
                self.learn(&edge, examiner);
                best = general;
            }
        }
        self.learn(&best, examiner);
        Ok(())
    }

    /// The small closures among the targets, or their converses, that have `step` as one of their steps.
    fn closures_over(&self, step: Term, terms: &mut Terms) -> Vec<Term> {
        let mut closures = Vec::new();
        for &target in &self.targets {
            if let (Node::Plus(body) | Node::Star(body), ..=CLOSURE_SIZE) = (terms.node(target), terms.size(target)) {
                let steps = terms.summands(body);
                closures.extend(steps.contains(&step).then_some(target));
                closures.extend(steps.contains(&terms.converse(step)).then(|| terms.converse(target)));
            }
        }
        closures
    }

    fn weaker_than(&self, letter: Term, terms: &mut Terms) -> Vec<Term> {
        let mirror = terms.converse(letter);
        let turned = self.weaker.get(&mirror).into_iter().flatten().map(|&weaker| terms.converse(weaker));
        turned.chain(self.weaker.get(&letter).into_iter().flatten().copied()).collect()
    }

    /// Learns what each edge of a letter of the smaller side has: other letters, and tests at its ends.
    pub fn introduce(&mut self, letter: Term, examiner: &mut Examiner) -> Result<(), Stop> {
        if self.weaker.contains_key(&letter) {
            return Ok(());
        }
        if let Some(target) = examiner.abstraction.unfolded(letter) {
            self.add(Change::Rule(Rule { premise: letter, target }), Basis::Given);
        }
        let edge = Stretch::bare(letter);
        if examiner.entails(&edge, Term::ZERO)?.is_some() {
            self.add(
                Change::Refinement(Refinement { from: letter, to: Term::ZERO }),
                Basis::Lemma {
                    claim: Inclusion { small: examiner.meaning(letter), large: Term::ZERO },
                    terms: vec![letter],
                },
            );
            self.weaker.insert(letter, Vec::new());
            return Ok(());
        }
        // A property that fails at an end in the solver's model need not hold there, and the others are tried.
        let properties = (0..examiner.abstraction.properties.len()).rev();
        let marks = properties.flat_map(|property| [0, 1].map(|position| Mark { position, property, holds: false }));
        let is_likely = |&mark: &Mark| {
            examiner.tableau.may_hold(examiner.mark_fact(&edge, mark).term, mark.position, mark.position)
        };
        let marks: Vec<_> = marks.filter(is_likely).collect();
        for mark in marks {
            let untyped = Stretch { marks: vec![mark], ..edge.clone() };
            if let Some(impossible) = examiner.confirm(untyped, Term::ZERO)? {
                self.learn(&impossible, examiner);
            }
        }
        let mut weaker = Vec::new();
        for step in [letter, examiner.terms.converse(letter)] {
            let edge = Stretch::bare(step);
            let mut targets = self.targets.clone();
            targets.retain(|&target| target != step && examiner.is_plain_letter(target));
            let mut target = Some(Term::ZERO);
            while let Some(current) = target {
                if let Some(entailment) = examiner.entails(&edge, current)? {
                    self.learn(&entailment, examiner);
                    weaker.push(if step == letter { current } else { examiner.terms.converse(current) });
                } else {
                    examiner.keep_likely(&edge, &mut targets);
                }
                target = targets.pop();
            }
        }
        self.weaker.insert(letter, weaker);
        Ok(())
    }
}
