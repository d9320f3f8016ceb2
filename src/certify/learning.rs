//! The last question that learning put to the engine, with a lemma for each of its rules and refinements.
//!
//! A letter or a test that was made up has the predicate of its meaning. So an abstract term mostly has the very
//! predicate of the term that it came from, and the abstraction needs a lemma only where it regrouped something.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::engine::Question;
use super::explanation::Remark;
use super::laws::Given;
use super::rewriting::{Equal, Rewritten};
use super::script::Clause;
use super::{Certifier, Proved};
use crate::effort::Stop;
use crate::term::{Inclusion, Node, Term, Terms};
use crate::theory::learning::{Abstraction, Basis, Change, Learner, Meaning, Refinement, Rule};

/// Beyond those that learning took: the order within a pass can differ.
const SPARE_PASSES: usize = 2;

struct Replay<'a, 'b> {
    certifier: &'a mut Certifier<'b>,
    learner: &'a Learner,
    abstraction: &'a Abstraction,
    known: Rc<[Proved]>,
    /// By term of the problem: that it equals its image.
    images: FxHashMap<Term, Equal>,
    /// The passes of the refinements so far.
    refinements: Vec<Rewritten>,
}

impl Certifier<'_> {
    pub fn by_learning(&mut self, goal: Inclusion, learner: &Learner, known: Rc<[Proved]>) -> Result<Clause, Stop> {
        let abstraction = &learner.abstraction;
        for &meaning in &abstraction.made_up {
            let (Meaning::Letter(_, term) | Meaning::Fold(_, term) | Meaning::Test(_, term)) = meaning;
            let rel = self.rel(term);
            match meaning {
                Meaning::Letter(variable, _) | Meaning::Fold(variable, _) => {
                    self.relations.variables.insert(variable, rel)
                }
                Meaning::Test(test, _) => self.relations.tests.insert(test, rel),
            };
        }
        let (images, refinements) = Default::default();
        let mut replay = Replay { certifier: self, learner, abstraction, known, images, refinements };
        let mut question = Question::of(learner.goal);
        for (change, basis) in learner.changes() {
            match change {
                Change::Rule(rule) => {
                    let claim = Inclusion { small: rule.premise, large: rule.target };
                    let proved = Proved { claim, lemma: replay.rule(rule, basis)? };
                    if rule.target == Term::ZERO { &mut question.empty } else { &mut question.rules }.push(proved);
                }
                Change::Refinement(refinement) => replay.refine(refinement, basis)?,
            }
        }
        let (abstracted, refined) = (replay.image(goal.small)?, replay.refined(learner.goal.small)?);
        let large = replay.image(goal.large)?;
        question.claim.small = refined.0;
        for passes in learner.passes..=learner.passes + SPARE_PASSES {
            if let Some(lemma) = self.decide(&question, passes)? {
                let sides = [self.chain(&[abstracted, refined.1]), large];
                return Ok(self.carried_back(lemma, sides));
            }
        }
        Err(Stop::Fault("the last question of learning"))
    }
}

impl Replay<'_, '_> {
    /// That a term of the problem equals its abstraction.
    fn image(&mut self, root: Term) -> Result<Equal, Stop> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let certifier = &mut *self.certifier;
            certifier.effort.spend(100)?;
            if self.images.contains_key(&term) {
                pending.pop();
                continue;
            }
            let image = self.abstraction.images.get(&term).copied().unwrap_or(term);
            let (old, new, node) = (certifier.rel(term), certifier.rel(image), certifier.terms.node(term));
            let equal = if old == new {
                Equal::same(old)
            } else if is_a_letter(node, &certifier.terms) {
                // It has the converse of another term's letter.
                certifier.converse(term)?.1.flipped_if(true)
            } else {
                let parts = self.abstraction.parts(term, &mut certifier.terms);
                if let Some(&part) = parts.iter().find(|part| !self.images.contains_key(part)) {
                    pending.push(part);
                    continue;
                }
                let parts: Vec<_> = parts.iter().map(|part| self.images[part]).collect();
                // What a difference of sets removes becomes a test with its own meaning.
                let kept = if let Node::Minus(..) = node { &parts[..1] } else { &parts[..] };
                certifier.step(old, kept, new, Given::default())
            };
            self.images.insert(term, equal);
        }
        Ok(self.images[&root])
    }

    /// What links an abstract term to [`Abstraction::meaning`] of it.
    fn meaning(&mut self, term: Term) -> Result<Vec<Equal>, Stop> {
        let (own, node) = (self.certifier.rel(term), self.certifier.terms.node(term));
        Ok(vec![match (self.abstraction.meanings.get(&term), node) {
            (Some(&meaning), _) if self.certifier.rel(meaning) == own => Equal::same(own),
            (Some(&meaning), _) => self.image(meaning)?.reversed(),
            // These are two letters.
            (None, Node::Compose(t, s)) => return Ok([self.meaning(t)?, self.meaning(s)?].concat()),
            (None, _) => self.turned_meaning(term)?.unwrap_or(Equal::same(own)),
        }])
    }

    /// That it equals the converse of the meaning of its converse, if that has one.
    fn turned_meaning(&mut self, term: Term) -> Result<Option<Equal>, Stop> {
        let mirror = self.certifier.terms.converse(term);
        let Some(&meaning) = self.abstraction.meanings.get(&mirror) else { return Ok(None) };
        let (turned, back) = (self.certifier.converse(mirror)?.1, self.certifier.converse(meaning)?.1);
        let inner = self.meaning(mirror)?[0];
        Ok(Some(self.certifier.chain(&[turned.reversed(), inner.flipped_if(true), back])))
    }

    /// What links the meaning of a letter to the abstract terms whose intersection it is.
    fn definition(&mut self, letter: Term) -> Result<Vec<Equal>, Stop> {
        let Node::Letter(own) = self.certifier.terms.node(letter) else { return Ok(Vec::new()) };
        let Some(conjuncts) = self.abstraction.conjuncts.get(&own.var()) else { return Ok(Vec::new()) };
        let parts = self.abstraction.parts(self.abstraction.meanings[&letter], &mut self.certifier.terms);
        if parts.iter().map(|part| self.abstraction.images.get(part)).eq(conjuncts.iter().map(Some)) {
            return parts.into_iter().map(|part| self.image(part)).collect();
        }
        // It is a case of a split, and its second conjunct may have been turned round.
        let mut equalities = Vec::new();
        for &conjunct in conjuncts {
            equalities.extend(self.meaning(conjunct)?);
            equalities.extend(self.turned_meaning(conjunct)?);
        }
        Ok(equalities)
    }

    /// A lemma of the solver, and what links it to the abstract terms.
    fn lemma(&mut self, claim: Inclusion, terms: &[Term]) -> Result<Given, Stop> {
        let lemma = self.certifier.by_tableau(claim, self.known.clone(), None);
        let mut clauses = vec![self.certifier.note(Proved { claim, lemma }, Remark::Tableau)];
        for &term in terms {
            clauses.extend(self.meaning(term)?.into_iter().flat_map(Equal::clauses));
        }
        Ok(Given::clauses(clauses))
    }

    fn rule(&mut self, rule: Rule, basis: &Basis) -> Result<Clause, Stop> {
        let hypothesis = self.learner.hypotheses.iter().find(|hypothesis| hypothesis.1 == rule).map(|it| it.0);
        let given = match (basis, self.known.iter().find(|known| Some(known.claim) == hypothesis).copied()) {
            (Basis::Lemma { claim, terms }, _) => self.lemma(*claim, terms)?,
            (_, Some(Proved { claim, lemma })) => {
                let sides = [self.image(claim.small)?, self.image(claim.large)?];
                return Ok(self.certifier.carried_to(lemma, sides));
            }
            _ => {
                let mut equalities = self.definition(rule.target)?;
                let sides = [rule.premise, rule.target].into_iter();
                let parts: Vec<_> =
                    sides.flat_map(|side| self.certifier.terms.node(side).operands().chain([side])).collect();
                for &meaning in &self.abstraction.made_up {
                    if let Meaning::Test(_, set) = meaning
                        && parts.contains(&self.abstraction.images[&set])
                    {
                        equalities.push(self.image(set)?);
                    }
                }
                Given::clauses(equalities.into_iter().flat_map(Equal::clauses))
            }
        };
        let literals = self.certifier.clause_of(Inclusion { small: rule.premise, large: rule.target });
        Ok(self.certifier.by_unfolding(literals, given))
    }

    fn refine(&mut self, Refinement { from, to }: Refinement, basis: &Basis) -> Result<(), Stop> {
        let (old, new) = (self.certifier.rel(from), self.certifier.rel(to));
        let given = match basis {
            Basis::Lemma { claim, terms } => self.lemma(*claim, terms)?,
            Basis::Parts(parts) => {
                let mut equalities = self.definition(from)?;
                for &part in parts {
                    equalities.push(self.refined(part)?.1);
                }
                Given::equalities(equalities)
            }
            Basis::Given => unreachable!("a refinement is no hypothesis"),
        };
        let lemmas = [(old, new), (new, old)].map(|(t, s)| self.certifier.by_unfolding(t.within(s), given.clone()));
        let equal = Equal { old, new, lemmas: (old != new).then_some(lemmas) };
        self.refinements.push(self.certifier.replacing(from, to, equal)?);
        Ok(())
    }

    fn refined(&mut self, mut term: Term) -> Result<(Term, Equal), Stop> {
        let mut links = vec![Equal::same(self.certifier.rel(term))];
        for pass in &mut self.refinements {
            let equal;
            (term, equal) = self.certifier.rewrite(term, pass, false, Terms::build_pruned)?;
            links.push(equal);
        }
        Ok((term, self.certifier.chain(&links)))
    }
}

/// Whether the abstraction makes it one.
fn is_a_letter(node: Node, terms: &Terms) -> bool {
    match node {
        Node::Minus(kept, _) => !terms.is_set(kept),
        node => matches!(node, Node::Meet(..) | Node::Solution(..)),
    }
}
