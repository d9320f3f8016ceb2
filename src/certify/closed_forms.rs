//! That a term without recursion is the least solution of a system: it satisfies the equations, and it follows from
//! them. Both are questions for the engine, in which the parts that do not matter are letters.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::engine::Question;
use super::explanation::Remark;
use super::rewriting::{Equal, Rewritten};
use super::script::Clause;
use super::{Certifier, Proved};
use crate::effort::Stop;
use crate::term::{Features, Inclusion, Node, Term, Terms};

const NOT_SOLVED: Stop = Stop::Fault("the closed form of a `let rec`");

/// How often the equations are unfolded into each other at most, beyond once for each of them.
const MAX_PASSES: usize = 7;

impl Certifier<'_> {
    /// Puts closed forms for the systems that have `features`, as [`crate::theory::Lowering`] does.
    pub fn with_closed_forms(&mut self, root: Term, features: Features) -> Result<(Term, Equal), Stop> {
        self.with_forms(root, features, |this, system| {
            Ok(this.lowering.closed_forms(system, &mut this.terms, this.effort)?.map(<[_]>::to_vec))
        })
    }

    /// The decision procedure reads a linear system as an automaton, and the engine here takes a term for it.
    pub fn without_recursion(&mut self, root: Term) -> Result<(Term, Equal), Stop> {
        self.with_forms(root, Features::RECURSION, |this, system| {
            crate::theory::linear_forms(system, &mut this.terms, this.effort)
        })
    }

    fn with_forms(
        &mut self,
        root: Term,
        features: Features,
        forms_of: impl Fn(&mut Self, Term) -> Result<Option<Vec<Term>>, Stop>,
    ) -> Result<(Term, Equal), Stop> {
        if !self.terms.features(root).has(features) {
            return Ok((root, Equal::same(self.rel(root))));
        }
        let mut done = Rewritten::default();
        for term in self.terms.subterms(root) {
            let (rebuilt, equal) = self.rewrite(term, &mut done, false, Terms::build)?;
            if let Node::Solution(system, unknown) = self.terms.node(rebuilt)
                && self.terms.features(rebuilt).has(features)
                && let Some(forms) = forms_of(self, system)?
            {
                let solved = self.solved(system, &forms)[unknown as usize];
                done.insert(term, (forms[unknown as usize], self.chain(&[equal, solved])));
            }
        }
        Ok(done[&root])
    }

    fn solved(&mut self, system: Term, forms: &[Term]) -> Vec<Equal> {
        if let Some(equalities) = self.solved.get(&(system, forms.to_vec())) {
            return equalities.clone();
        }
        let solutions = self.terms.least_solution(&self.terms.equations(system));
        let [olds, news] = [&solutions[..], forms].map(|all| all.iter().map(|&it| self.rel(it)).collect::<Vec<_>>());
        let mut hidden = self.parts_of_system(system).1;
        hidden.extend(&solutions);
        let hidden = Rc::new(hidden);

        let mut steps = Vec::new();
        for ((side, equal), &form) in self.instantiated(system, forms).into_iter().zip(forms) {
            let lemma = self.by_engine_hiding(Inclusion { small: side, large: form }, hidden.clone(), Rc::new([]));
            steps.extend(equal.there().into_iter().chain([lemma]));
        }
        let there = self.least(olds[0].pred, &news, steps);

        let mut rules = Vec::new();
        let (sides, folds) = (self.instantiated(system, &solutions), self.unfolded(olds[0].pred));
        for (((small, equal), fold), &large) in sides.into_iter().zip(folds).zip(&solutions) {
            let lemma = self.chain(&[fold, equal]).back();
            rules.extend(lemma.map(|lemma| Proved { claim: Inclusion { small, large }, lemma }));
        }
        let (rules, mut equalities) = (Rc::<[_]>::from(rules), Vec::new());
        for (place, there) in there.into_iter().enumerate() {
            let claim = Inclusion { small: forms[place], large: solutions[place] };
            let back = Proved { claim, lemma: self.by_engine_hiding(claim, hidden.clone(), rules.clone()) };
            let there = Proved { claim: Inclusion { small: claim.large, large: claim.small }, lemma: there };
            let lemmas = [there, back].map(|half| self.note(half, Remark::ClosedForm));
            equalities.push(Equal { old: olds[place], new: news[place], lemmas: Some(lemmas) });
        }
        self.solved.insert((system, forms.to_vec()), equalities.clone());
        equalities
    }

    /// With letters for the `hidden` terms, or if that hides too much, only for those that the engine cannot take.
    pub fn by_engine_hiding(&mut self, claim: Inclusion, hidden: Rc<Vec<Term>>, rules: Rc<[Proved]>) -> Clause {
        let literals = self.clause_of(claim);
        self.later(literals, move |this, literals| {
            for hidden in [&hidden[..], &[]] {
                let mut letters = FxHashMap::default();
                let mut hide = |claim: Inclusion| {
                    let [small, large] = [claim.small, claim.large].map(|it| this.hide(it, hidden, &mut letters));
                    Inclusion { small, large }
                };
                let rules: Vec<_> = rules.iter().map(|rule| Proved { claim: hide(rule.claim), ..*rule }).collect();
                let claim = hide(claim);
                if let Some(lemma) = this.by_unfolding_rules(claim, rules)? {
                    return this.restated(literals, lemma);
                }
            }
            Err(NOT_SOLVED)
        })
    }

    /// The engine closes rules that recur on the right through one another. For the left, all is turned round.
    fn by_unfolding_rules(&mut self, claim: Inclusion, rules: Vec<Proved>) -> Result<Option<Clause>, Stop> {
        let (turned, sides) = self.turned(claim)?;
        let mut mirrors = Vec::new();
        for rule in &rules {
            let (claim, sides) = self.turned(rule.claim)?;
            mirrors.push(Proved { claim, lemma: self.carried_to(rule.lemma, sides) });
        }
        for passes in 1..=if rules.is_empty() { 1 } else { MAX_PASSES + rules.len() } {
            if let Some(lemma) = self.decide(&Question { rules: rules.clone(), ..Question::of(claim) }, passes)? {
                return Ok(Some(lemma));
            }
            if let Some(lemma) = self.decide(&Question { rules: mirrors.clone(), ..Question::of(turned) }, passes)? {
                return Ok(Some(self.carried_back(lemma, sides)));
            }
        }
        Ok(None)
    }

    pub fn turned(&mut self, claim: Inclusion) -> Result<(Inclusion, [Equal; 2]), Stop> {
        let (small, large) = (self.converse(claim.small)?, self.converse(claim.large)?);
        Ok((Inclusion { small: small.0, large: large.0 }, [small.1, large.1]))
    }

    /// A term with the same relation, in which letters stand for the `hidden` terms, the differences and the solutions.
    fn hide(&mut self, root: Term, hidden: &[Term], images: &mut FxHashMap<Term, Term>) -> Term {
        for term in self.terms.subterms(root) {
            let is_hidden = match self.terms.node(term) {
                _ if images.contains_key(&term) || !self.terms.is_closed(term) => false,
                Node::Guard(_) | Node::Top | Node::Letter(_) => false,
                Node::Minus(..) | Node::Solution(..) => true,
                _ => hidden.contains(&term),
            };
            if is_hidden {
                let (variable, rel) = (self.terms.fresh_variable(), self.rel(term));
                self.relations.variables.insert(variable, rel);
                images.insert(term, self.terms.variable(variable));
            }
        }
        self.terms.rewrite(root, images, Terms::build)
    }
}
