//! From the cases of an induction to its goal, and from the step of an invariant to its conclusion.

use super::Certifier;
use super::laws::{Given, Law};
use super::relations::{Op, Rel};
use super::rewriting::Equal;
use super::script::{Clause, Pred};
use super::tableau::Means;
use crate::effort::Stop;
use crate::term::{Inclusion, Node, Term};
use crate::theory::{Case, Guess, Induction, Pattern};

impl Certifier<'_> {
    /// `prove` takes the parts of the cases.
    pub fn by_induction(
        &mut self,
        goal: Inclusion,
        induction: &Induction,
        step: usize,
        prove: &dyn Fn(&mut Self, Inclusion) -> Result<Clause, Stop>,
    ) -> Result<Clause, Stop> {
        let [subject, bad, good] = [induction.subject, induction.bad, induction.good].map(|term| self.rel(term));
        let mut around = Given::default().keeping([self.rel(goal.large)]);
        for &term in &induction.beside {
            around.opaque.push(self.rel(term));
            // The bad pairs are found by going back along a neighbour.
            let (back, equal) = self.converse(term)?;
            if self.terms.subterms(induction.bad).contains(&back) {
                around.clauses.extend(equal.clauses());
            }
        }
        let given = |lemmas: &[Clause], opaque: Rel| {
            Given::clauses(lemmas.iter().chain(&around.clauses).copied())
                .keeping(around.opaque.iter().copied().chain([opaque]))
        };
        // The claim of a case, and that its filler has no bad pair.
        let mut case = |Case { filler, filled, claim }: Case| {
            let sides = [self.simplified_term(filled)?.1, Equal::same(self.rel(claim.large))];
            let lemma = self.by_parts(claim, prove)?;
            let (lemma, filler) = (self.carried_back(lemma, sides), self.rel(filler));
            Ok::<_, Stop>((
                lemma,
                filler,
                self.by_unfolding(vec![!filler.at(0, 1), !bad.at(0, 1)], given(&[lemma], filler)),
            ))
        };
        let ((base, _, first_is_good), (_, longer, longer_is_good)) =
            (case(induction.base)?, case(induction.steps[step])?);

        let mut general = vec![first_is_good, longer_is_good, Clause::Rule(good.pred, 0)];
        let all_are_good = match self.terms.node(induction.subject) {
            Node::Solution(system, unknown) => {
                let mut values = self.terms.least_solution(&self.terms.equations(system));
                values[unknown as usize] = induction.good;
                general.extend(self.instantiated(system, &values)[unknown as usize].1.there());
                general.extend(self.zero_lemma(longer));
                self.within_values(system, &values, general)[unknown as usize]
            }
            _ => {
                general.extend(self.script.rules(longer.pred).chain(self.script.rules(subject.pred)));
                general.push(self.law(Law::Transitive(subject.pred)));
                self.all_steps(subject.flipped_if(step == 1), good.flipped_if(step == 1), general)
            }
        };
        let means = Means { general: vec![all_are_good], open: vec![good.pred], ..Means::default() };
        let none_is_bad = self.by_means(vec![!subject.at(0, 1), !bad.at(0, 1)], means);
        let literals = self.clause_of(goal);
        Ok(self.by_unfolding(literals, given(&[base, none_is_bad], subject)))
    }

    /// That the relation is empty, if it is `0`.
    fn zero_lemma(&mut self, rel: Rel) -> Option<Clause> {
        (self.op(rel) == Op::Zero).then(|| self.by_unfolding(vec![!rel.at(0, 1)], Given::default()))
    }

    /// That each solution lies in its value. The clauses may start from the solution and from its side at the values.
    fn within_values(&mut self, system: Term, values: &[Term], mut clauses: Vec<Clause>) -> Vec<Clause> {
        let (values, first): (Vec<_>, _) =
            (values.iter().map(|&value| self.rel(value)).collect(), self.block_of(system));
        clauses.extend((first.0..).take(values.len()).map(|unknown| Clause::Rule(Pred(unknown), 0)));
        self.least(first, &values, clauses)
    }

    /// That the closure lies in `good`, where by the clauses its shortest paths do, and a step after a good pair.
    fn all_steps(&mut self, closure: Rel, good: Rel, general: Vec<Clause>) -> Clause {
        let (before, step) = match self.op(closure) {
            Op::Star(step) => (good, step),
            Op::Plus(step) => (self.relation(Op::Union(Rel::ONE, good)), step),
            _ => unreachable!("it is a closure"),
        };
        let mut means = Means { general, open: vec![before.pred, good.pred], ..Means::default() };
        means.general.extend(self.script.rules(before.pred).filter(|_| before != good));
        let mut given = vec![self.by_means(vec![!before.at(0, 1), !step.at(1, 2), good.at(0, 2)], means.clone())];
        given.extend((before != good).then_some(Clause::Rule(before.pred, 1)));
        self.later(closure.within(good), move |this, literals| {
            means.general.push(this.preserved(closure, [before, good].map(|it| it.at(0, 1)), given)?);
            this.hints(literals, &means)
        })
    }

    /// The conclusion of the guess, from the lemma for its step.
    pub fn invariant(&mut self, guess: &Guess, step: Clause) -> Result<Clause, Stop> {
        let (literals, large) = (self.clause_of(guess.conclusion), self.rel(guess.conclusion.large));
        let subject = self.rel(guess.subject);
        let lemmas = if let Node::Solution(system, _) = self.terms.node(guess.subject) {
            let solutions = self.terms.least_solution(&self.terms.equations(system));
            let values: Vec<_> = solutions.into_iter().map(|it| self.terms.meet(it, guess.conclusion.large)).collect();
            let (sides, mut clauses) = (self.instantiated(system, &values), Vec::new());
            for (&(_, equal), &value) in sides.iter().zip(&values) {
                clauses.extend(equal.there());
                clauses.push(self.by_unfolding(equal.new.within(large), Given::clauses([step])));
                clauses.push(Clause::Rule(self.rel(value).pred, 0));
            }
            self.within_values(system, &values, clauses)
        } else {
            let flip = guess.pattern == Pattern::ClosureBefore;
            let (closure, kept) = (subject.flipped_if(flip), large.flipped_if(flip));
            let Op::Star(walk) = self.op(closure) else { unreachable!("a guess is about a star") };
            let once = self.by_unfolding(vec![!kept.at(0, 1), !walk.at(1, 2), kept.at(0, 2)], Given::clauses([step]));
            vec![self.later(vec![!kept.at(0, 1), !closure.at(1, 2), kept.at(0, 2)], move |this, literals| {
                let lemma = this.preserved(closure, [kept; 2].map(|it| it.at(0, 1)), vec![once])?;
                this.restated(literals, lemma)
            })]
        };
        Ok(self.by_unfolding(literals, Given::clauses(lemmas)))
    }
}
