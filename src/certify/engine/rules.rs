//! The rules `t <= a` of a question, by their target a, and the order in which targets are unfolded into each other.
//!
//! Unfolding has a clock. Each pass gives every target one tick, and the premises of a target that is unfolded at some
//! tick see only the unfoldings of earlier ticks. So it ends, and gives at least what `theory::exact` does.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::certify::laws::{Given, Law};
use crate::certify::script::Clause;
use crate::certify::tableau::Means;
use crate::certify::{Certifier, Proved};
use crate::effort::Stop;
use crate::term::{Inclusion, Node, Term, Terms};

pub(super) type Tick = i64;

#[derive(Default)]
pub(super) struct Target {
    pub premises: Vec<(Term, Clause)>,
    /// Some premise starts with the target itself.
    pub has_head: bool,
    /// Its converse lies in it, by this lemma.
    pub symmetry: Option<(Term, Clause)>,
    is_transitive: bool,
    place: Tick,
}

#[derive(Default)]
pub(super) struct Rules {
    pub targets: FxHashMap<Term, Target>,
    /// The converse of a symmetric letter is read as that letter.
    pub mirrors: FxHashMap<Term, (Term, Clause)>,
    /// The terms that can hold on the letters of the smaller side.
    live: FxHashSet<Term>,
    ticks_in_a_pass: Tick,
}

impl Rules {
    pub fn new(
        certifier: &mut Certifier,
        given: &[Proved],
        small: Term,
        empty: &[Proved],
        large: Term,
    ) -> Result<Self, Stop> {
        let mut rules = Self::default();
        for &rule in given {
            rules.add(certifier, rule)?;
        }
        rules.complete(certifier);
        let terms = &mut certifier.terms;
        let premises =
            rules.targets.iter().flat_map(|(&term, target)| target.premises.iter().map(|it| it.0).chain([term]));
        let mirrors = rules.mirrors.keys().copied();
        let subterms =
            terms.subterms_of(premises.chain(mirrors).chain(empty.iter().map(|it| it.claim.small)).chain([large]));
        let present: FxHashSet<_> = terms.variables(small).collect();
        let mut count = None;
        while count.replace(rules.live.len()) != Some(rules.live.len()) {
            certifier.effort.spend(20 * subterms.len())?;
            for &term in &subterms {
                let node = terms.node(term);
                let is_live = match node {
                    Node::Letter(letter) => present.contains(&letter.var()),
                    Node::Union(t, s) => rules.is_live(t) || rules.is_live(s),
                    Node::Star(_) => true,
                    _ => term != Term::ZERO && node.operands().all(|operand| rules.is_live(operand)),
                };
                let target = rules.targets.get(rules.mirrors.get(&term).map_or(&term, |mirror| &mirror.0));
                if is_live || target.is_some_and(|target| target.premises.iter().any(|it| rules.is_live(it.0))) {
                    rules.live.insert(term);
                }
            }
        }
        rules.order(terms);
        Ok(rules)
    }

    pub fn is_live(&self, term: Term) -> bool {
        self.live.contains(&term)
    }

    pub fn end_of(&self, passes: usize) -> Tick {
        passes as Tick * self.ticks_in_a_pass
    }

    /// The last tick of the target before `now`. It is negative if there is none.
    pub fn tick_before(&self, target: &Target, now: Tick) -> Tick {
        now - 1 - (now - 1 - target.place).rem_euclid(self.ticks_in_a_pass)
    }

    fn add(&mut self, certifier: &mut Certifier, rule: Proved) -> Result<(), Stop> {
        let mut both = vec![rule];
        if let Node::Letter(_) = certifier.terms.node(rule.claim.large) {
            let (claim, sides) = certifier.turned(rule.claim)?;
            both.push(Proved { claim, lemma: certifier.carried_to(rule.lemma, sides) });
        }
        for Proved { claim: Inclusion { mut small, large }, mut lemma } in both {
            if certifier.terms.node(small) == Node::Plus(large) {
                small = certifier.terms.compose(large, large);
                let literals = certifier.clause_of(Inclusion { small, large });
                let own = certifier.rel(large);
                lemma = certifier.by_unfolding(literals, Given::clauses([lemma]).keeping([own]));
            }
            let is_letter = matches!(certifier.terms.node(small), Node::Letter(_));
            let target = self.targets.entry(large).or_default();
            if is_letter && certifier.terms.converse(small) == large {
                target.symmetry = Some((small, lemma));
            } else {
                target.premises.push((small, lemma));
            }
        }
        Ok(())
    }

    /// A closure stays one when it is enlarged, and a symmetric letter has the rules of its converse.
    fn complete(&mut self, certifier: &mut Certifier) {
        let mut targets: Vec<_> = self.targets.keys().copied().collect();
        targets.sort_unstable();
        for term in targets {
            let Some(mut target) = self.targets.remove(&term) else { continue };
            let own = certifier.rel(term);
            if let Node::Star(_) | Node::Plus(_) = certifier.terms.node(term) {
                let twice = certifier.terms.compose(term, term);
                let (rel, transitive) = (certifier.rel(twice), certifier.law(Law::Transitive(own.pred)));
                let means = Means { general: vec![transitive], open: vec![rel.pred], ..Default::default() };
                target.premises.push((twice, certifier.by_means(rel.within(own), means)));
            }
            if let Some((mirror, symmetry)) = target.symmetry {
                for (premise, lemma) in self.targets.remove(&mirror).map(|it| it.premises).unwrap_or_default() {
                    let literals = certifier.rel(premise).within(own);
                    target.premises.push((premise, certifier.by_clauses(literals, vec![lemma, symmetry])));
                }
                self.mirrors.insert(mirror, (term, symmetry));
            }
            let (terms, mirror) = (&certifier.terms, target.symmetry.map(|it| it.0));
            target.is_transitive = target.premises.iter().any(|it| terms.node(it.0) == Node::Compose(term, term));
            target.has_head = target.premises.iter().any(|it| starts_with(it.0, [Some(term), mirror], terms));
            self.targets.insert(term, target);
        }
    }

    /// Each target after those that it is defined through. In a cycle the transitive ones come first.
    fn order(&mut self, terms: &Terms) {
        let mut pending: Vec<_> = self.targets.keys().map(|&term| (term, false)).collect();
        pending.sort_unstable_by_key(|&(term, _)| (!self.targets[&term].is_transitive, term));
        let mut seen = FxHashSet::default();
        while let Some((term, is_done)) = pending.pop() {
            let term = self.mirrors.get(&term).map_or(term, |mirror| mirror.0);
            let Some(target) = self.targets.get_mut(&term) else { continue };
            if is_done {
                target.place = self.ticks_in_a_pass;
                self.ticks_in_a_pass += 1;
            } else if seen.insert(term) {
                pending.push((term, true));
                let parts = terms.subterms_of(target.premises.iter().map(|it| it.0).chain([term]));
                pending.extend(parts.into_iter().map(|part| (part, false)));
            }
        }
    }
}

fn starts_with(premise: Term, heads: [Option<Term>; 2], terms: &Terms) -> bool {
    let (mut pending, mut seen) = (vec![premise], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match terms.node(term) {
            _ if heads.contains(&Some(term)) => return true,
            _ if !seen.insert(term) => {}
            Node::Union(t, s) => pending.extend([t, s]),
            Node::Compose(t, _) => pending.push(t),
            _ => {}
        }
    }
    false
}
