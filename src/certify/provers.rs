//! Follows the outline of the provers: the preparation of the problem, the invariants, and then each goal.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::explanation::Remark;
use super::rewriting::Equal;
use super::script::Clause;
use super::{Certifier, Proved};
use crate::effort::Stop;
use crate::term::{Features, Inclusion, Terms};
use crate::theory::{Method, Outline, Proof, definitions};

const OTHER_PARTS: Stop = Stop::Fault("the parts that the provers were given");

impl Certifier<'_> {
    pub fn by_provers(
        &mut self,
        outline: &Outline,
        hypotheses: &[Proved],
        goals: &[Inclusion],
    ) -> Result<Vec<Clause>, Stop> {
        let (mut hypotheses, stated) = (hypotheses.to_vec(), goals);
        let same = |this: &mut Self, goal: Inclusion| [goal.small, goal.large].map(|side| Equal::same(this.rel(side)));
        let mut goals: Vec<_> = goals.iter().map(|&goal| (goal, same(self, goal))).collect();
        self.substitute_definitions(&mut hypotheses, &mut goals)?;

        let mut parts = FxHashMap::default();
        for hypothesis in hypotheses {
            let (claim, sides) = self.simplified(hypothesis.claim, Features::RECURSION)?;
            let lemma = self.carried_to(hypothesis.lemma, sides);
            for part in self.parts_of_hypothesis(Proved { claim, lemma })? {
                parts.entry(part.claim).or_insert(part);
            }
        }
        let known = outline.hypotheses.iter().map(|claim| parts.get(claim).copied().ok_or(OTHER_PARTS));
        let mut known: Vec<_> = known.collect::<Result<_, _>>()?;
        for invariant in &outline.invariants {
            let usable = known.iter().copied().filter(|known| invariant.may_use(known.claim, &self.terms)).collect();
            let step = self.by_tableau(invariant.step, usable, None);
            let step = self.note(Proved { claim: invariant.step, lemma: step }, Remark::Tableau);
            let proved = Proved { claim: invariant.conclusion, lemma: self.invariant(invariant, step)? };
            known.push(Proved { lemma: self.note(proved, Remark::Induction(invariant.subject)), ..proved });
        }

        let lemma_of = |((goal, substituted), &stated): ((Inclusion, [Equal; 2]), &Inclusion)| {
            let mut steps = Vec::new();
            let (simple, sides) = self.simplified(goal, Features::RECURSION)?;
            let lemma = self.by_parts(simple, |this, part| {
                steps.push(match parts.get(&part) {
                    Some(&hypothesis) => this.note(hypothesis, Remark::Given),
                    None => this.by_one_of(&outline.proofs, part, &known, outline.hypotheses.len())?,
                });
                Ok(steps[steps.len() - 1])
            })?;
            // To a reader, the only part of a goal is the goal.
            if let [only] = steps[..] {
                self.remarks.entry(only).and_modify(|remark| remark.0 = stated);
            }
            let lemma = self.carried_back(lemma, sides);
            Ok(self.carried_back(lemma, substituted))
        };
        goals.into_iter().zip(stated).map(lemma_of).collect()
    }

    /// As [`definitions`] does. Each goal comes with the equalities from its first sides to its present ones.
    fn substitute_definitions(
        &mut self,
        hypotheses: &mut [Proved],
        goals: &mut [(Inclusion, [Equal; 2])],
    ) -> Result<(), Stop> {
        for _ in 0..definitions::MAX_DEFINITIONS {
            let claims: Vec<_> = hypotheses.iter().map(|hypothesis| hypothesis.claim).collect();
            let Some((letter, value)) = definitions::find(&claims, &self.terms) else { break };
            let name = self.terms.letter(letter);
            let lemmas = [(name, value), (value, name)].map(|(small, large)| {
                let place = claims.iter().position(|&claim| claim == Inclusion { small, large });
                hypotheses[place.expect("a definition is an equation")].lemma
            });
            let equal = Equal { old: self.rel(name), new: self.rel(value), lemmas: Some(lemmas) };
            let mut done = self.replacing(name, value, equal)?;
            let mut substitute = |this: &mut Self, claim: &mut Inclusion| {
                let mut side = |side: &mut _| {
                    let equal;
                    (*side, equal) = this.rewrite(*side, &mut done, false, Terms::build)?;
                    Ok::<_, Stop>(equal)
                };
                Ok::<_, Stop>([side(&mut claim.small)?, side(&mut claim.large)?])
            };
            for hypothesis in &mut *hypotheses {
                let sides = substitute(self, &mut hypothesis.claim)?;
                hypothesis.lemma = self.carried_to(hypothesis.lemma, sides);
            }
            for (goal, so_far) in &mut *goals {
                let sides = substitute(self, goal)?;
                *so_far = [0, 1].map(|side| self.chain(&[so_far[side], sides[side]]));
            }
        }
        Ok(())
    }

    /// `known` has so many `hypotheses`, and then the invariants. It recurses as deeply as inductions nest.
    fn by_one_of(
        &mut self,
        proofs: &[Proof],
        goal: Inclusion,
        known: &[Proved],
        hypotheses: usize,
    ) -> Result<Clause, Stop> {
        self.effort.spend(proofs.len())?;
        let proof = proofs.iter().find(|proof| proof.goal == goal).ok_or(OTHER_PARTS)?;
        let usable = || Rc::from(&known[..hypotheses + proof.invariants]);
        let (lemma, remark) = match &proof.method {
            Method::Tableau(reach) => (self.by_tableau(goal, usable(), Some(*reach)), Remark::Tableau),
            Method::Reworded(others, step) => {
                let mut more = known[..hypotheses].to_vec();
                for &claim in others {
                    more.push(Proved { claim, lemma: self.by_one_of(proofs, claim, known, hypotheses)? });
                }
                return self.by_one_of(std::slice::from_ref(step), goal, &more, more.len());
            }
            Method::Learning(learner) => (self.by_learning(goal, learner, usable())?, Remark::Engine),
            Method::Induction(induction, step, cases) => {
                let prove = |this: &mut Self, part| this.by_one_of(cases, part, known, hypotheses);
                (self.by_induction(goal, induction, *step, &prove)?, Remark::Induction(induction.subject))
            }
        };
        Ok(self.note(Proved { claim: goal, lemma }, remark))
    }
}
