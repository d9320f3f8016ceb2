//! What has been learned about one goal, and the terms that a lemma may speak of.

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::Rule;
use super::query::{Change, Refinement};
use super::stretch::{Examiner, Mark, Stretch};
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

    /// `stretch` must entail `target`.
    fn learn(&mut self, stretch: &Stretch, target: Term, examiner: &mut Examiner) {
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
    pub fn generalise(&mut self, stretch: Stretch, target: Term, examiner: &mut Examiner) -> Result<(), Stop> {
        let denial = examiner.denial(&stretch, target);
        let mut stretch = examiner.drop_marks(stretch, &[denial])?;
        // The smaller side obeys a lemma about one edge only if that names the edge's own letter.
        let positions = if stretch.steps.len() == 1 && target == Term::ZERO && !stretch.is_closed {
            0
        } else {
            stretch.steps.len()
        };
        for position in 0..positions {
            let own = stretch.steps[position];
            for weaker in self.weaker_than(own, examiner.terms) {
                let (mut general, best) = (stretch.clone(), stretch.steps[position]);
                general.steps[position] = weaker;
                if general.steps != [target]
                    && examiner.entails(&general, target)?.is_some()
                    && (best == own || examiner.entails(&Stretch::bare(best), weaker)?.is_some())
                {
                    stretch = general;
                }
            }
        }
        // A lemma about a closure covers the walks of every length.
        for position in (0..positions).filter(|_| positions > 1) {
            for closure in self.closures_over(stretch.steps[position], examiner.terms) {
                let mut general = stretch.clone();
                general.steps[position] = closure;
                if examiner.entails(&general, target)?.is_some() {
                    stretch = general;
                    break;
                }
            }
        }
        // `v u <= v` also covers `v u u`, so the target is the best letter for either end.
        for position in
            [0, stretch.steps.len().saturating_sub(1)].into_iter().filter(|_| positions > 1 && target != Term::ZERO)
        {
            let (mut general, edge) = (stretch.clone(), Stretch::bare(stretch.steps[position]));
            general.steps[position] = target;
            if general != stretch
                && examiner.entails(&edge, target)?.is_some()
                && examiner.entails(&general, target)?.is_some()
            {
                self.learn(&edge, target, examiner);
                stretch = general;
            }
        }
        self.learn(&stretch, target, examiner);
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
        let properties = 0..examiner.abstraction.properties.len();
        let marks = properties.flat_map(|property| [0, 1].map(|position| Mark { position, property, holds: false }));
        let is_likely = |&mark: &Mark| {
            examiner.tableau.may_hold(examiner.mark_fact(&edge, mark).term, mark.position, mark.position)
        };
        let marks: Vec<_> = marks.filter(is_likely).collect();
        for mark in marks {
            let untyped = Stretch { marks: vec![mark], ..edge.clone() };
            if examiner.entails(&untyped, Term::ZERO)?.is_some() {
                self.learn(&untyped, Term::ZERO, examiner);
            }
        }
        let mut weaker = Vec::new();
        for step in [letter, examiner.terms.converse(letter)] {
            let edge = Stretch::bare(step);
            let mut targets = self.targets.clone();
            targets.retain(|&target| target != step && examiner.is_plain_letter(target));
            let mut target = Some(Term::ZERO);
            while let Some(current) = target {
                if examiner.entails(&edge, current)?.is_none() {
                    examiner.keep_likely(&edge, &mut targets);
                } else {
                    self.learn(&edge, current, examiner);
                    weaker.push(if step == letter { current } else { examiner.terms.converse(current) });
                }
                target = targets.pop();
            }
        }
        self.weaker.insert(letter, weaker);
        Ok(())
    }
}
