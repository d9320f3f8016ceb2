//! A claim for the engine, with the hypotheses that have an exact form as its rules and empty terms.

use rustc_hash::FxHashMap;

use super::engine::Question;
use super::explanation::Remark;
use super::laws::Given;
use super::rewriting::{Equal, Rewritten};
use super::script::Clause;
use super::{Certifier, Proved};
use crate::effort::{Stop, Technique};
use crate::term::{Features, Guard, Inclusion, Node, Term, Terms};
use crate::theory::exact::Guarded;

/// One more than the closures of `theory::exact` may take, since the order within a pass can differ.
const MAX_PASSES: usize = 7;

/// With a smaller larger side, a loop costs too little for a second search to pay.
const OPENING_SIZE: u64 = 30;

#[derive(Default)]
struct Forms {
    rules: Vec<Proved>,
    empty: Vec<Proved>,
    /// For each hypothesis `[P] a = [P]`, the pass that puts `[P] + [!P] a` for a.
    pins: Vec<Rewritten>,
}

impl Certifier<'_> {
    pub fn by_engine(&mut self, hypotheses: &[Proved], goals: &[Inclusion]) -> Result<Vec<Clause>, Stop> {
        let given: FxHashMap<_, _> = hypotheses.iter().map(|it| (it.claim, it.lemma)).collect();
        let mut forms = Forms::default();
        for &hypothesis in hypotheses {
            let reverse = Inclusion { small: hypothesis.claim.large, large: hypothesis.claim.small };
            if let Some(&reverse) = given.get(&reverse) {
                forms.pins.extend(self.pin(hypothesis, reverse)?);
            }
            let mut parts = vec![hypothesis];
            if self.needs_lowering(hypothesis.claim) {
                let (claim, sides) = self.simplified(hypothesis.claim, Features::NONLINEAR)?;
                let lemma = self.carried_to(hypothesis.lemma, sides);
                parts = self.parts_of_hypothesis(Proved { claim, lemma })?;
            }
            parts.into_iter().try_for_each(|part| self.add_forms(part, &mut forms))?;
        }
        let lemma_of = |&goal: &Inclusion| match given.get(&goal) {
            Some(&lemma) => Ok(self.note(Proved { claim: goal, lemma }, Remark::Given)),
            None => self
                .by_cheapest(goal, hypotheses, &mut forms)
                .map(|lemma| self.note(Proved { claim: goal, lemma }, Remark::Engine)),
        };
        goals.iter().map(lemma_of).collect()
    }

    fn by_cheapest(&mut self, goal: Inclusion, hypotheses: &[Proved], forms: &mut Forms) -> Result<Clause, Stop> {
        if goal.is_trivial() {
            let (literals, sides) = (self.clause_of(goal), [goal.small, goal.large].map(|side| self.rel(side)));
            return Ok(self.by_unfolding(literals, Given::default().keeping(sides)));
        }
        if let Some(lemma) = self.by_form(goal)? {
            return Ok(lemma);
        }
        self.directly(goal, hypotheses)?.map_or_else(|| self.by_conjuncts(goal, forms), Ok)
    }

    /// If just one summand of the larger side is an intersection, each of its operands is a question of its own.
    fn by_conjuncts(&mut self, goal: Inclusion, forms: &mut Forms) -> Result<Clause, Stop> {
        let summands = self.terms.summands(goal.large);
        let (meets, others): (Vec<_>, Vec<_>) =
            summands.iter().partition(|&&it| matches!(self.terms.node(it), Node::Meet(..)));
        let (&[meet], true) = (&meets[..], self.terms.is_regular(goal.large)) else {
            return self.by_lowering(goal, forms);
        };
        let (conjuncts, rest) = (self.terms.conjuncts(meet), self.terms.sum(others.iter().copied()));
        let whole = conjuncts.iter().chain(&others).chain([&goal.small]).map(|&term| self.rel(term));
        let mut given = Given::default().keeping(whole);
        for conjunct in conjuncts {
            let part = Inclusion { large: self.terms.union(conjunct, rest), ..goal };
            given.clauses.push(self.by_lowering(part, forms)?);
        }
        let literals = self.clause_of(goal);
        Ok(self.by_unfolding(literals, given))
    }

    fn by_lowering(&mut self, goal: Inclusion, forms: &mut Forms) -> Result<Clause, Stop> {
        if !self.needs_lowering(goal) {
            return self.under_forms(goal, forms);
        }
        let (simple, sides) = self.simplified(goal, Features::NONLINEAR)?;
        let lemma = self.by_parts(simple, |this, part| this.under_forms(part, forms))?;
        Ok(self.carried_back(lemma, sides))
    }

    fn needs_lowering(&self, Inclusion { small, large }: Inclusion) -> bool {
        let features = self.terms.features(small) | self.terms.features(large);
        features.has(Features::MEET | Features::DIFFERENCE | Features::NONLINEAR)
    }

    fn guarded(&mut self, term: Term) -> Result<Guarded, Stop> {
        let normal = self.terms.normalise(term, self.effort)?;
        Guarded::of(normal, &mut self.terms, self.effort)
    }

    /// `small <= [P] t [Q]` says that `[!P] small` and `small [!Q]` are empty, and is a rule if t is a letter.
    fn add_forms(&mut self, Proved { claim, lemma }: Proved, forms: &mut Forms) -> Result<(), Stop> {
        if !self.terms.is_regular(claim.small) || !self.terms.is_regular(claim.large) {
            return Ok(());
        }
        let (small, equal) = self.without_recursion(claim.small)?;
        let sides = [equal, Equal::same(self.rel(claim.large))];
        let (mut lemma, mut claim) = (self.carried_to(lemma, sides), Inclusion { small, ..claim });
        let (normal, large) = (self.terms.normalise(claim.large, self.effort)?, self.guarded(claim.large)?);
        // A closure of what turns out to be a guard is gone from the normal form, and unfolding does not show that.
        if normal != claim.large && self.terms.has_closure(claim.large) {
            let step = self.by_engine_hiding(
                Inclusion { small: claim.large, large: normal },
                Default::default(),
                Default::default(),
            );
            claim.large = normal;
            let literals = self.clause_of(claim);
            lemma = self.by_clauses(literals, vec![lemma, step]);
        }
        let summands = self.terms.summands(small);
        let mut whole = self.terms.factors(claim.large, self.effort)?;
        whole.extend(&summands);
        whole.retain(|&term| self.terms.as_guard(term).is_none());
        let given = Given::clauses([lemma]).keeping(whole.into_iter().map(|term| self.rel(term)));
        let conclude = |this: &mut Self, small, large| {
            let (part, literals) = (Inclusion { small, large }, this.clause_of(Inclusion { small, large }));
            this.effort.spend(10 * given.opaque.len())?;
            Ok(Proved {
                claim: part,
                lemma: if part == claim { lemma } else { this.by_unfolding(literals, given.clone()) },
            })
        };
        for summand in summands {
            for (before, after) in [(!large.before, Guard::TRUE), (Guard::TRUE, !large.after)] {
                let outside = self.terms.guarded(before, summand, after);
                if self.terms.normalise(outside, self.effort)? != Term::ZERO {
                    forms.empty.push(conclude(self, outside, Term::ZERO)?);
                }
            }
            if matches!(self.terms.node(large.middle), Node::Letter(_)) && self.guarded(summand)?.middle != large.middle
            {
                forms.rules.push(conclude(self, summand, large.middle)?);
            }
        }
        Ok(())
    }

    /// `reverse` is the other half of an equation.
    fn pin(&mut self, Proved { claim, lemma }: Proved, reverse: Clause) -> Result<Option<Rewritten>, Stop> {
        let Some(guard) = self.terms.as_guard(claim.large).filter(|&guard| guard != Guard::FALSE) else {
            return Ok(None);
        };
        let Guarded { before, middle, after } = self.guarded(claim.small)?;
        if !matches!(self.terms.node(middle), Node::Letter(_)) || ![before, after].contains(&Guard::TRUE) {
            return Ok(None);
        }
        let moves = match after {
            Guard::TRUE => self.terms.guarded(!before, middle, Guard::TRUE),
            _ => self.terms.guarded(Guard::TRUE, middle, !after),
        };
        let stays = self.terms.guard(guard);
        let image = self.terms.union(stays, moves);
        let (old, new) = (self.rel(middle), self.rel(image));
        // Each side of the equation is in two clauses, and yet is to be unfolded.
        let [there, back] =
            [(old, new, lemma), (new, old, reverse)].map(|(t, s, by)| self.include(t, s, Given::clauses([by])));
        self.replacing(middle, image, Equal { old, new, lemmas: Some([there, back]) }).map(Some)
    }

    fn under_forms(&mut self, goal: Inclusion, forms: &mut Forms) -> Result<Clause, Stop> {
        let ((mut small, mut left), (large, right)) =
            (self.without_recursion(goal.small)?, self.without_recursion(goal.large)?);
        for pin in &mut forms.pins {
            let (pinned, equal) = self.rewrite(small, pin, false, Terms::build)?;
            (small, left) = (pinned, self.chain(&[left, equal]));
        }
        let claim = Inclusion { small, large };
        let mut question = Question { rules: forms.rules.clone(), empty: forms.empty.clone(), ..Question::of(claim) };
        if let Some(lemma) = self.by_open_loops(&question)? {
            return Ok(self.carried_back(lemma, [left, right]));
        }
        let tries = (1..=MAX_PASSES).flat_map(|passes| [(passes, false), (passes, true)]);
        for (passes, rechecks_types) in tries.take(if forms.rules.is_empty() { 1 } else { usize::MAX }) {
            question.rechecks_types = rechecks_types;
            if let Some(lemma) = self.decide(&question, passes)? {
                return Ok(self.carried_back(lemma, [left, right]));
            }
        }
        Err(Stop::Fault("a claim that the engine decided"))
    }

    /// `loop(t) <= s` often holds because `t <= s` does. That takes only the runs from the start of s, and not all.
    fn by_open_loops(&mut self, question: &Question) -> Result<Option<Clause>, Stop> {
        let claim @ Inclusion { small, large } = question.claim;
        let summands = self.terms.summands(small);
        let open = |&part: &Term| if let Node::Loop(body) = self.terms.node(part) { body } else { part };
        let paths: Vec<_> = summands.iter().map(open).collect();
        if paths == summands || self.terms.size(large) < OPENING_SIZE || !self.effort.uses(Technique::OpenLoops) {
            return Ok(None);
        }
        let opened = Inclusion { small: self.terms.sum(paths.iter().copied()), large };
        let Some(lemma) = self.decide(&Question { claim: opened, ..question.clone() }, 1)? else { return Ok(None) };
        let given = Given::clauses([lemma]).keeping(paths.into_iter().chain([large]).map(|term| self.rel(term)));
        let literals = self.clause_of(claim);
        Ok(Some(self.by_unfolding(literals, given)))
    }
}
