//! Lemmas that follow from the definitions of a few operators: by unfolding them, or by one induction.
//!
//! All are stated at once and proved only if the certificate comes to use them.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::relations::{Op, Rel};
use super::script::{Clause, Hint, Justification, LemmaId, Literal, Pred, width};
use super::tableau::Means;
use super::{Certifier, SMALL_STEP};
use crate::effort::Stop;

/// How far the parts that two formulas share are unfolded, try by try.
const DEPTHS: [u32; 6] = [0, 1, 2, 3, 6, u32::MAX];

/// The work for one try: so much, and so much times the square of the number of clauses.
const LOCAL_WORK: (u64, u64) = (3_000_000, 500);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Law {
    IsSet(Pred),
    Transitive(Pred),
    PlusOfSet(Pred),
    PlusInStar(Pred, Pred),
    StarInPlus(Pred, Pred),
}

/// What a step starts from, apart from definitions.
#[derive(Clone, Default)]
pub(super) struct Given {
    pub clauses: Vec<Clause>,
    /// These are not unfolded at first. Nor is anything that two of the formulas share.
    pub opaque: Vec<Rel>,
}

impl Given {
    pub fn clauses(clauses: impl IntoIterator<Item = Clause>) -> Self {
        Self { clauses: clauses.into_iter().collect(), opaque: Vec::new() }
    }

    pub fn keeping(mut self, opaque: impl IntoIterator<Item = Rel>) -> Self {
        self.opaque.extend(opaque);
        self
    }
}

/// Who has reached a predicate in the walk down from the formulas of a step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reached {
    Alone(usize),
    /// By two formulas, this many levels higher up.
    Shared(u32),
}

impl Certifier<'_> {
    pub fn hints(&mut self, literals: &[Literal], means: &Means) -> Result<Justification, Stop> {
        self.hints_for(literals, means)?.map(Justification::Hints).ok_or(SMALL_STEP)
    }

    /// A lemma that follows by these means.
    pub fn by_means(&mut self, literals: Vec<Literal>, means: Means) -> Clause {
        self.effort.account(size_of_val(&means.instances[..]) + size_of_val(&means.general[..]));
        self.later(literals, move |this, literals| this.hints(literals, &means))
    }

    /// A lemma that follows from a few small clauses, without any definition.
    pub fn by_clauses(&mut self, literals: Vec<Literal>, general: Vec<Clause>) -> Clause {
        self.by_means(literals, Means { general, ..Means::default() })
    }

    /// For literals that say what the clause says.
    pub fn restated(&mut self, literals: &[Literal], clause: Clause) -> Result<Justification, Stop> {
        if *self.script.literals(clause) == *literals {
            return Ok(Justification::Same(clause));
        }
        self.hints(literals, &Means { general: vec![clause], ..Means::default() })
    }

    /// A lemma that follows by unfolding its formulas and the given ones, down to the parts that they share.
    pub fn by_unfolding(&mut self, literals: Vec<Literal>, given: Given) -> Clause {
        self.effort.account(size_of_val(&given.clauses[..]) + size_of_val(&given.opaque[..]));
        self.later(literals, move |this, literals| this.unfolding(literals, &given))
    }

    pub fn unfolding(&mut self, literals: &[Literal], given: &Given) -> Result<Justification, Stop> {
        let mut formulas: Vec<_> = literals.iter().map(|literal| literal.pred).collect();
        // The two sides of an inclusion are two formulas, even if one is the converse of the other.
        if literals.len() > 2 {
            formulas.sort_unstable();
            formulas.dedup();
        }
        let hints = self.deepening(&formulas, given, |this, means| this.hints_for(literals, &means))?;
        hints.map(Justification::Hints).ok_or(SMALL_STEP)
    }

    /// The same for an inclusion, by induction if its smaller side is a closure.
    pub fn include(&mut self, small: Rel, large: Rel, given: Given) -> Clause {
        self.later(small.within(large), move |this, literals| {
            let (Op::Star(step) | Op::Plus(step)) = this.op(small) else { return this.unfolding(literals, &given) };
            let invariant = [(true, large.flipped_if(small.is_flipped))];
            let induct = |this: &mut Self, means| this.induct(small.pred, &invariant, means);
            let lemmas = this.deepening(&[step.pred, large.pred], &given, induct)?.ok_or(SMALL_STEP)?;
            this.restated(literals, lemmas[0])
        })
    }

    /// Tries a proof with ever more of the definitions below `formulas`.
    pub fn deepening<T>(
        &mut self,
        formulas: &[Pred],
        given: &Given,
        mut attempt: impl FnMut(&mut Self, Means) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let (effort, mut tried) = (self.effort, None);
        for depth in DEPTHS {
            let means = self.definitions_below(formulas, given, depth)?;
            let size = means.general.len() + means.open.len();
            let work = LOCAL_WORK.0.saturating_add(LOCAL_WORK.1.saturating_mul((size as u64).saturating_pow(2)));
            if tried.replace(size) != Some(size)
                && let Some(Some(found)) = effort.trial(work, || attempt(self, means))?
            {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn definitions_below(&mut self, formulas: &[Pred], given: &Given, depth: u32) -> Result<Means, Stop> {
        let (mut reached, mut pending) = (FxHashMap::<Pred, Reached>::default(), BinaryHeap::new());
        let mut reach = |pending: &mut BinaryHeap<_>, pred: Pred, by: Option<Reached>| match (reached.get(&pred), by) {
            (old, None) => old.copied(),
            (None, Some(by)) => {
                pending.push(pred);
                reached.insert(pred, by)
            }
            (Some(&old), Some(by)) => reached.insert(pred, old.joined(by)),
        };
        let stated: Vec<_> = given.clauses.iter().map(|&clause| self.script.literals(clause)).collect();
        let others = stated.iter().flat_map(|literals| literals.iter().map(|literal| literal.pred));
        for (formula, pred) in formulas.iter().copied().chain(others).enumerate() {
            reach(&mut pending, pred, Some(Reached::Alone(formula)));
        }
        given.opaque.iter().for_each(|rel| _ = reach(&mut pending, rel.pred, Some(Reached::Shared(0))));

        let (mut means, mut closures) = (Means::default(), Vec::new());
        // Operands are older than their operators, so each predicate is met after all that reach it.
        while let Some(pred) = pending.pop() {
            self.effort.spend(50)?;
            let (rel, op) = (Rel::of(pred), self.op(Rel::of(pred)));
            let below = match reach(&mut pending, pred, None) {
                Some(Reached::Shared(level)) => (level < depth).then_some(Reached::Shared(level + 1)),
                alone => alone,
            };
            let is_unfolded = below.is_some() && op.operands().next().is_some();
            match op {
                Op::One | Op::Opaque => continue,
                Op::Star(_) | Op::Plus(_) => closures.push(pred),
                Op::Zero => means.open.push(pred),
                _ if is_unfolded => means.open.push(pred),
                _ if self.is_set(rel) && op != Op::Set => means.general.push(self.law(Law::IsSet(pred))),
                _ => {}
            }
            if is_unfolded || matches!(op, Op::Top | Op::Set | Op::Star(_) | Op::Plus(_)) {
                means.general.extend(self.script.rules(pred));
            }
            op.operands().filter(|_| is_unfolded).for_each(|operand| _ = reach(&mut pending, operand.pred, below));
        }
        closures.iter().for_each(|&closure| self.add_laws_of(closure, &closures, &mut means));
        means.general.extend(&given.clauses);
        means.general.reverse();
        Ok(means)
    }

    fn add_laws_of(&mut self, closure: Pred, closures: &[Pred], means: &mut Means) {
        if self.script.definition(closure).block.len() > 1 {
            return;
        }
        let mut laws = vec![Law::Transitive(closure)];
        laws.extend(self.is_set(Rel::of(closure)).then_some(Law::IsSet(closure)));
        if let Op::Plus(step) = self.op(Rel::of(closure)) {
            laws.extend(self.is_set(step).then_some(Law::PlusOfSet(closure)));
            if let Some(star) = self.existing(Op::Star(step)).filter(|star| closures.contains(&star.pred)) {
                laws.extend([Law::PlusInStar(closure, star.pred), Law::StarInPlus(star.pred, closure)]);
            }
        }
        means.general.extend(laws.into_iter().map(|law| self.law(law)));
    }

    pub fn law(&mut self, law: Law) -> Clause {
        if let Some(&clause) = self.laws.get(&law) {
            return clause;
        }
        let literals = match law {
            Law::IsSet(pred) if self.op(Rel::of(pred)) == Op::Set => return Clause::Rule(pred, 0),
            Law::IsSet(pred) => Rel::of(pred).within(Rel::ONE),
            Law::Transitive(pred) => vec![!pred.at(&[0, 1]), !pred.at(&[1, 2]), pred.at(&[0, 2])],
            Law::PlusOfSet(plus) => Rel::of(plus).within(self.step_of(plus)),
            Law::PlusInStar(plus, star) => Rel::of(plus).within(Rel::of(star)),
            Law::StarInPlus(star, plus) => vec![!star.at(&[0, 1]), Rel::ONE.at(0, 1), plus.at(&[0, 1])],
        };
        let clause = self.later(literals, move |this, literals| this.prove_law(law, literals));
        self.laws.insert(law, clause);
        clause
    }

    fn step_of(&self, closure: Pred) -> Rel {
        self.op(Rel::of(closure)).operands().next().expect("a closure has a step")
    }

    fn prove_law(&mut self, law: Law, literals: &[Literal]) -> Result<Justification, Stop> {
        let mut means = Means::default();
        let (closure, invariant) = match law {
            Law::IsSet(pred) | Law::PlusOfSet(pred) => {
                let op = self.op(Rel::of(pred));
                let sets: Vec<_> = op.operands().filter(|&set| self.is_set(set) && set.pred != Pred::EQUAL).collect();
                means.general.extend(sets.into_iter().map(|set| self.law(Law::IsSet(set.pred))));
                match (law, op) {
                    (Law::PlusOfSet(_), Op::Plus(step)) => (pred, step),
                    (_, Op::Star(_) | Op::Plus(_)) => (pred, Rel::ONE),
                    _ => return self.hints(literals, &Means { open: vec![pred], ..means }),
                }
            }
            Law::Transitive(pred) => {
                let back = Rel::of(pred).converse();
                let lemma = self.preserved(back, [back; 2].map(|it| it.at(0, 1)), self.script.rules(pred).collect())?;
                return self.restated(literals, lemma);
            }
            Law::PlusInStar(plus, star) => {
                means.general.extend(self.script.rules(star));
                (plus, Rel::of(star))
            }
            Law::StarInPlus(star, plus) => {
                let either = self.relation(Op::Union(Rel::ONE, Rel::of(plus)));
                means.general.extend(self.script.rules(plus).chain(self.script.rules(either.pred)));
                means.open.push(either.pred);
                (star, either)
            }
        };
        let lemma = self.induct(closure, &[(true, invariant)], means.clone())?.ok_or(SMALL_STEP)?[0];
        if means.open.is_empty() {
            return self.restated(literals, lemma);
        }
        self.hints(literals, &Means { general: vec![lemma], ..means })
    }

    /// The lemma `before(0,1)`, `closure(1,2)` imply `after(0,2)`. The `given` clauses must say so of one step, and
    /// that `after` lies in `before`. For a star, the two are the same.
    pub fn preserved(&mut self, closure: Rel, ends: [Literal; 2], given: Vec<Clause>) -> Result<Clause, Stop> {
        let ([before, after], (from, to)) = (ends, if closure.is_flipped { (1, 0) } else { (0, 1) });
        let breaks = self.script.define(2, [vec![before.at(2, from), !after.at(2, to)]]);
        let mut means = Means { general: given, open: vec![breaks], ..Means::default() };
        means.general.push(Clause::Rule(breaks, 0));
        let never = self.induct(closure.pred, &[(false, Rel::of(breaks))], means)?.ok_or(SMALL_STEP)?[0];
        let literals = vec![!before.at(0, 1), !closure.at(1, 2), after.at(0, 2)];
        Ok(self.by_clauses(literals, vec![never, Clause::Rule(breaks, 0)]))
    }

    /// For each member of the block, the lemma that it lies in its invariant, or outside it if that is not to hold.
    pub fn induct(
        &mut self,
        first: Pred,
        invariants: &[(bool, Rel)],
        mut means: Means,
    ) -> Result<Option<Vec<Clause>>, Stop> {
        // The format has no converse of an invariant.
        let mut named = Vec::new();
        for &(holds, rel) in invariants {
            let own = if rel.is_flipped { self.relation(Op::Converse(rel.converse())) } else { rel };
            means.open.extend(rel.is_flipped.then_some(own.pred));
            means.general.extend(rel.is_flipped.then_some(Clause::Rule(own.pred, 0)));
            named.push((holds, own.pred));
        }
        let Some(hints) = self.cases(first, &named, &means)? else { return Ok(None) };
        let start = LemmaId(self.script.lemmas.len() as u32);
        let mut justification = Some(Justification::Induction { first, invariants: named.clone(), hints });
        for (member, &(holds, pred)) in (first.0..).map(Pred).zip(&named) {
            let literals = vec![!member.at(&[0, 1]), pred.at(&[0, 1]).negated_if(!holds)];
            self.script.state(literals, justification.take().unwrap_or(Justification::Member(start)));
        }
        let conclusions = invariants.iter().zip(named).zip(0..).map(|((&(holds, rel), (_, own)), place)| {
            let lemma = Clause::Lemma(LemmaId(start.0 + place));
            if !rel.is_flipped {
                return lemma;
            }
            let literals = vec![!Pred(first.0 + place).at(&[0, 1]), rel.at(0, 1).negated_if(!holds)];
            let general = vec![lemma, Clause::Rule(own, 0)];
            self.by_means(literals, Means { general, open: vec![own], ..Means::default() })
        });
        Ok(Some(conclusions.collect()))
    }

    fn cases(&mut self, first: Pred, invariants: &[(bool, Pred)], means: &Means) -> Result<Option<Vec<Hint>>, Stop> {
        let invariant_of = |member: &Literal| {
            let &(holds, pred) = invariants.get(member.pred.0.checked_sub(first.0)? as usize)?;
            Some(Literal { holds: holds != member.holds, pred, vertices: member.vertices.clone() })
        };
        let mut hints = Vec::new();
        for member in self.script.definition(first).block.clone().map(Pred) {
            for rule in self.script.rules(member) {
                let rule = self.script.literals(rule);
                let body = rule[..rule.len() - 1].iter().map(|literal| !literal.clone());
                // In the rule, the body is negated and the head is not: the opposite of what is assumed of them.
                let facts: Vec<_> = body.chain(rule.iter().filter_map(invariant_of)).collect();
                let Some(mut more) = self.refute(&facts, width(&rule), means)? else {
                    return Ok(None);
                };
                hints.append(&mut more);
            }
        }
        Ok(Some(hints))
    }
}

impl Reached {
    fn joined(self, other: Self) -> Self {
        match (self, other) {
            (Self::Shared(first), Self::Shared(second)) => Self::Shared(first.min(second)),
            _ if self == other => self,
            _ => Self::Shared(0),
        }
    }
}
