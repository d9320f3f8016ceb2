//! From the statement as written to core terms, with a lemma wherever the two differ.
//!
//! Any translation would be sound. This one makes the terms that the readers made, as far as it can find them in the
//! problem's store, so that the provers go the same way as they did before.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::Given;
use super::relations::{Op, Rel};
use super::rewriting::Equal;
use super::script::{Clause, Pred};
use super::systems::{Correspondence, Reading};
use super::{Certifier, Proved};
use crate::effort::Stop;
use crate::term::{Claim, Comparison, Hypothesis, Inclusion, Node, Nominal, Problem, Term, Terms, Test, Var};
use crate::written::{Assertion, Form, Operator, Predicate, Written};

/// A name that has been given more often is left out of explanations.
const MAX_PRIMES: usize = 4;

/// The statement in core terms.
pub(super) struct Translation {
    pub hypotheses: Vec<Proved>,
    /// Each with the equalities from the written sides to its own.
    pub goals: Vec<(Inclusion, [Equal; 2])>,
    /// Without its store.
    pub problem: Problem,
    /// The terms that the user has given names.
    pub names: Vec<(Term, Arc<str>)>,
}

fn rel_of(predicate: Predicate) -> Rel {
    Rel::of(Pred(predicate.0))
}

struct Translator<'a, 'b> {
    certifier: &'a mut Certifier<'b>,
    written: &'a Written,
    /// The number of terms that the readers made.
    original: usize,
    /// The variables, tests and nominals. One that the hypotheses make empty may be `0`.
    leaves: FxHashMap<Predicate, (Term, Equal)>,
    done: FxHashMap<Predicate, (Term, Equal)>,
}

impl Certifier<'_> {
    /// Gives the statement's terms and hypotheses their numbers. It must come before any other definition.
    pub fn declare(&mut self, written: &Written) {
        for predicate in written.predicates() {
            let op = match written.operator(predicate) {
                Operator::One => Op::One,
                Operator::Zero => Op::Zero,
                Operator::Top => Op::Top,
                Operator::Variable(_) | Operator::Unknown(_) => Op::Opaque,
                Operator::Test(_) | Operator::Nominal(_) => Op::Set,
                Operator::Union(t, s) => Op::Union(rel_of(t), rel_of(s)),
                Operator::Meet(t, s) => Op::Meet(rel_of(t), rel_of(s)),
                Operator::Minus(t, s) => Op::Minus(rel_of(t), rel_of(s)),
                Operator::Compose(t, s) => Op::Compose(rel_of(t), rel_of(s)),
                Operator::Converse(t) => Op::Converse(rel_of(t)),
                Operator::Star(t) => Op::Star(rel_of(t)),
                Operator::Plus(t) => Op::Plus(rel_of(t)),
                Operator::Loop(t) => Op::Loop(rel_of(t)),
                Operator::Domain(t) => Op::Domain(rel_of(t)),
                Operator::Range(t) => Op::Range(rel_of(t)),
            };
            let own = self.new_relation(op, written.system(predicate).is_none());
            let definition = &mut self.script.definitions[own.pred.index()];
            definition.block = written.system(predicate).unwrap_or(definition.block.clone());
            let (is_set, is_single) = (own.within(Rel::ONE), [!own.at(0, 0), !own.at(1, 1), Rel::ONE.at(0, 1)]);
            match written.operator(predicate) {
                Operator::Test(_) => definition.rules.push(is_set.into()),
                Operator::Nominal(_) => definition.rules.extend([is_set.into(), is_single.into()]),
                Operator::Unknown(side) => definition.rules.push(rel_of(side).within(own).into()),
                _ => {}
            }
        }
        let clauses = written.assumed().map(|(_, (small, large))| rel_of(small).within(rel_of(large)).into());
        self.script.hypotheses = clauses.collect();
    }

    /// The certifier's store must be the problem's. Unless it `regroups`, compositions keep their written brackets.
    pub fn translate(&mut self, written: &Written, regroups: bool) -> Result<Translation, Stop> {
        let (original, (leaves, done)) = (if regroups { self.terms.count() } else { 0 }, Default::default());
        let mut translator = Translator { certifier: self, written, original, leaves, done };
        let unread = translator.name_leaves();
        translator.strike_out(unread)?;

        let mut hypotheses = Vec::new();
        for ((_, sides), index) in written.assumed().zip(0..) {
            let (claim, equalities) = translator.inclusion(sides)?;
            let lemma = translator.certifier.carried_to(Clause::Hypothesis(index), equalities);
            hypotheses.push(Proved { claim, lemma });
        }
        let goals = written.claim.inclusions().map(|sides| translator.inclusion(sides)).collect::<Result<_, _>>()?;
        let claim_of = |assertion: &Assertion| Claim {
            left: translator.done[&assertion.small].0,
            comparison: if assertion.form == Form::Equation { Comparison::Equal } else { Comparison::AtMost },
            right: translator.done[&assertion.large].0,
        };
        let assumed = written.hypotheses.iter().map(|it| Hypothesis { claim: claim_of(it), text: it.text.clone() });
        let says_something = |it: &Hypothesis| it.claim.inclusions().any(|(_, part)| part.small != Term::ZERO);
        let (assumed, claim) = (assumed.filter(says_something).collect(), claim_of(&written.claim));
        let problem = Problem { terms: Default::default(), assumed: None, hypotheses: assumed, claim };
        Ok(Translation { hypotheses, goals, problem, names: translator.names() })
    }
}

impl Translator<'_, '_> {
    /// A name that is defined again, as in two models, gets a prime each time.
    fn names(&self) -> Vec<(Term, Arc<str>)> {
        let (names, mut named) = (&self.written.names, FxHashSet::default());
        let mut taken: FxHashSet<_> = names.variables.iter().chain(&names.tests).cloned().collect();
        let defined = self.written.predicates().filter_map(|it| Some((self.done.get(&it)?.0, self.written.name(it)?)));
        let distinct = defined.filter(|&(term, _)| named.insert(term)).filter_map(|(term, name)| {
            let mut primed = (0..MAX_PRIMES).map(|primes| Arc::<str>::from(name.to_owned() + &"'".repeat(primes)));
            Some((term, primed.find(|name| taken.insert(name.clone()))?))
        });
        distinct.collect()
    }

    /// Finds each name in the store, or adds it. Returns those that it added.
    fn name_leaves(&mut self) -> FxHashSet<Predicate> {
        let (Certifier { terms, relations, .. }, names) = (&mut *self.certifier, &self.written.names);
        let kinds = [&terms.names.variables, &terms.names.tests, &terms.names.nominals];
        let numbers = kinds.map(|names| names.iter().cloned().zip(0..).collect::<FxHashMap<_, u32>>());
        let mut unread = FxHashSet::default();
        for predicate in self.written.predicates() {
            let (operator, rel) = (self.written.operator(predicate), rel_of(predicate));
            let (name, numbers, own) = match operator {
                Operator::Variable(at) => (&names.variables[at as usize], &numbers[0], &mut terms.names.variables),
                Operator::Test(at) => (&names.tests[at as usize], &numbers[1], &mut terms.names.tests),
                Operator::Nominal(at) => (&names.nominals[at as usize], &numbers[2], &mut terms.names.nominals),
                _ => continue,
            };
            let number = numbers.get(name).copied().unwrap_or_else(|| {
                unread.insert(predicate);
                own.push(name.clone());
                own.len() as u32 - 1
            });
            let term = match operator {
                Operator::Variable(_) => {
                    relations.variables.insert(Var(number), rel);
                    terms.variable(Var(number))
                }
                Operator::Test(_) => {
                    relations.tests.insert(Test(number), rel);
                    let guard = terms.guards.test(Test(number));
                    terms.guard(guard)
                }
                _ => {
                    relations.nominals.insert(Nominal(number), rel);
                    terms.nominal(Nominal(number))
                }
            };
            self.leaves.insert(predicate, (term, Equal::same(rel)));
        }
        unread
    }

    /// The readers of memory models put `0` for a name that the hypotheses plainly make empty. This does the same for
    /// the names that the problem lacks.
    fn strike_out(&mut self, mut unread: FxHashSet<Predicate>) -> Result<(), Stop> {
        let zero = self.certifier.relation(Op::Zero);
        let mut count = 0;
        while std::mem::replace(&mut count, unread.len()) != unread.len() {
            let mut pending = Vec::new();
            for ((_, (small, large)), index) in self.written.assumed().zip(0..) {
                if let (Term::ZERO, equal) = self.term(large)? {
                    let lemma =
                        self.certifier.carried_to(Clause::Hypothesis(index), [Equal::same(rel_of(small)), equal]);
                    pending.push((small, lemma));
                }
            }
            let mut seen = FxHashSet::default();
            while let Some((empty, lemma)) = pending.pop() {
                let (operator, mut given) = (self.written.operator(empty), Given::clauses([lemma]));
                let parts = match operator {
                    _ if !seen.insert(empty) => continue,
                    _ if unread.remove(&empty) => {
                        let back = self.certifier.include(zero, rel_of(empty), Given::default());
                        let equal = Equal { old: rel_of(empty), new: zero, lemmas: Some([lemma, back]) };
                        self.leaves.insert(empty, (Term::ZERO, equal));
                        continue;
                    }
                    Operator::Union(t, s) => vec![t, s],
                    Operator::Minus(t, s) if self.term(s)?.0 == Term::ZERO => {
                        given.clauses.extend(self.done[&s].1.there());
                        vec![t]
                    }
                    Operator::Converse(t) | Operator::Plus(t) | Operator::Domain(t) | Operator::Range(t) => vec![t],
                    _ => continue,
                };
                given.opaque.extend(operator.operands().map(rel_of));
                let mut lemma_of = |part| self.certifier.by_unfolding(rel_of(part).within(zero), given.clone());
                pending.extend(parts.into_iter().map(|part| (part, lemma_of(part))));
            }
            self.done.clear();
        }
        Ok(())
    }

    fn inclusion(&mut self, (small, large): (Predicate, Predicate)) -> Result<(Inclusion, [Equal; 2]), Stop> {
        let (small, large) = (self.term(small)?, self.term(large)?);
        Ok((Inclusion { small: small.0, large: large.0 }, [small.1, large.1]))
    }

    fn term(&mut self, root: Predicate) -> Result<(Term, Equal), Stop> {
        let mut pending = vec![root];
        while let Some(&predicate) = pending.last() {
            self.certifier.effort.spend(100)?;
            if self.done.contains_key(&predicate) {
                pending.pop();
                continue;
            }
            let (count, parts) = (pending.len(), self.parts(predicate));
            self.certifier.effort.spend(10 * parts.len())?;
            self.certifier.effort.reserve(Terms::BYTES_PER_TERM)?;
            pending.extend(parts.into_iter().filter(|part| !self.done.contains_key(part)));
            if pending.len() > count {
                continue;
            }
            match (self.written.system(predicate), self.written.operator(predicate)) {
                (Some(members), _) => self.system(members.map(Predicate).collect())?,
                (_, Operator::Compose(..)) => pending.extend(self.composition(predicate)),
                (_, operator) => {
                    let translated = self.operation(predicate, operator)?;
                    self.done.insert(predicate, translated);
                }
            }
        }
        Ok(self.done[&root])
    }

    /// What must be translated first. Of a composition these are its factors, as far as no name groups them.
    fn parts(&self, predicate: Predicate) -> Vec<Predicate> {
        if let Some(members) = self.written.system(predicate) {
            let operands = members.clone().flat_map(|member| self.written.operator(Predicate(member)).operands());
            return operands.filter(|operand| !members.contains(&operand.0)).collect();
        }
        let mut parts: Vec<_> = self.written.operator(predicate).operands().collect();
        if let Operator::Compose(..) = self.written.operator(predicate) {
            while let Some((factor, rest)) = parts.last().and_then(|&tail| self.continuation(tail)) {
                parts.pop();
                parts.extend([factor, rest]);
            }
        }
        parts
    }

    /// The first factor and the rest, if the end of a composition may be more of the same chain.
    fn continuation(&self, tail: Predicate) -> Option<(Predicate, Predicate)> {
        let is_anonymous = self.written.name(tail).is_none() && self.written.system(tail).is_none();
        match self.written.operator(tail) {
            Operator::Compose(factor, rest) if is_anonymous && self.original > 0 => Some((factor, rest)),
            _ => None,
        }
    }

    fn was_read(&self, node: Node) -> Option<Term> {
        self.certifier.terms.find(node).filter(|term| term.index() < self.original)
    }

    fn build(&mut self, node: Node) -> Term {
        self.was_read(node).unwrap_or_else(|| match node {
            Node::Minus(Term::ONE, set) if self.certifier.terms.is_set(set) => self.certifier.terms.outside(set),
            _ => self.certifier.terms.build_pruned(node),
        })
    }

    /// For an operator other than a converse or a name.
    fn apply(&mut self, operator: Operator, of: &impl Fn(&Self, Predicate) -> Term) -> Term {
        let node = match operator {
            Operator::One => return Term::ONE,
            Operator::Zero => return Term::ZERO,
            Operator::Top => return Term::TOP,
            Operator::Union(t, s) => Node::Union(of(self, t), of(self, s)),
            Operator::Meet(t, s) => Node::Meet(of(self, t), of(self, s)),
            Operator::Minus(t, s) => Node::Minus(of(self, t), of(self, s)),
            Operator::Compose(t, s) => Node::Compose(of(self, t), of(self, s)),
            Operator::Star(t) => Node::Star(of(self, t)),
            Operator::Plus(t) => Node::Plus(of(self, t)),
            Operator::Loop(t) => Node::Loop(of(self, t)),
            Operator::Domain(t) => Node::Loop(self.build(Node::Compose(of(self, t), Term::TOP))),
            Operator::Range(t) => Node::Loop(self.build(Node::Compose(Term::TOP, of(self, t)))),
            _ => unreachable!("it has no node of its own"),
        };
        self.build(node)
    }

    fn operation(&mut self, predicate: Predicate, operator: Operator) -> Result<(Term, Equal), Stop> {
        if let Some(&leaf) = self.leaves.get(&predicate) {
            return Ok(leaf);
        }
        if let Operator::Converse(operand) = operator {
            let (certifier, (term, equal)) = (&mut *self.certifier, self.done[&operand]);
            let turned = certifier.equate(rel_of(predicate), equal.old.converse(), Given::default());
            let (image, pushed) = certifier.converse(term)?;
            return Ok((image, certifier.chain(&[turned, equal.flipped_if(true), pushed])));
        }
        let term = self.apply(operator, &|this, operand| this.done[&operand].0);
        let operands: Vec<_> = operator.operands().map(|operand| self.done[&operand].1).collect();
        let new = self.certifier.rel(term);
        Ok((term, self.certifier.step(rel_of(predicate), &operands, new, Given::default())))
    }

    /// A written chain nests to the right, and a core one to the left. Returns an end of the chain that turns out to be
    /// a factor, and is to be translated first.
    fn composition(&mut self, predicate: Predicate) -> Option<Predicate> {
        let Operator::Compose(first, mut tail) = self.written.operator(predicate) else { unreachable!("it is one") };
        let (mut front, equal) = self.done[&first];
        let mut links = vec![self.certifier.congruence(rel_of(predicate), &[equal].repeat(usize::from(first != tail)))];
        let mut fronts = Vec::new();
        while let Some((factor, rest)) = self.continuation(tail).filter(|_| first != tail) {
            let (next, equal) = self.done[&factor];
            let are_guards = [front, next].iter().all(|&term| self.certifier.terms.as_guard(term).is_some());
            if !are_guards && ![front, next].contains(&Term::ONE) && self.was_read(Node::Compose(front, next)).is_none()
            {
                break;
            }
            (front, tail) = (self.build(Node::Compose(front, next)), rest);
            fronts.push((front, equal, rel_of(rest)));
        }
        let Some(&(last, last_equal)) = self.done.get(&tail) else { return Some(tail) };
        let term = self.build(Node::Compose(front, last));
        let certifier = &mut *self.certifier;
        for (front, equal, rest) in fronts {
            let (old, front) = (links[links.len() - 1].new, certifier.rel(front));
            let (new, shorter) = (certifier.compose(front, rest), certifier.op(old).operands().next());
            links.push(certifier.equate(
                old,
                new,
                Given::equalities([equal]).keeping(shorter.into_iter().chain([rest])),
            ));
        }
        let (old, new) = (links[links.len() - 1].new, certifier.rel(term));
        links.push(certifier.step(old, &[last_equal], new, Given::default()));
        self.done.insert(predicate, (term, certifier.chain(&links)));
        None
    }

    /// `members` are the unknowns of a `let rec`, and then the terms that depend on them.
    fn system(&mut self, members: Vec<Predicate>) -> Result<(), Stop> {
        let written = self.written;
        let is_turned = members.iter().any(|&member| matches!(written.operator(member), Operator::Converse(_)));
        let flips = &[false, true][..1 + usize::from(is_turned)];
        let side_of = |&member| if let Operator::Unknown(side) = written.operator(member) { Some(side) } else { None };
        let sides: Vec<_> = members.iter().map_while(side_of).collect();
        // By term and whether it is turned round.
        let (mut images, mut readings) = (FxHashMap::default(), Vec::new());
        for &flip in flips {
            let mut closed = Vec::new();
            for part in self.parts(members[0]) {
                let (mut term, mut equal) = self.done[&part];
                if flip {
                    let turned;
                    (term, turned) = self.certifier.converse(term)?;
                    equal = self.certifier.chain(&[equal.flipped_if(true), turned]);
                }
                images.insert((part, flip), term);
                closed.push(equal);
            }
            readings.push(Reading { images: Vec::new(), closed, flip });
        }
        for (place, &member) in members.iter().enumerate() {
            for reading in &mut readings {
                let flip = reading.flip;
                let of = |_: &Self, operand| images[&(operand, flip)];
                let image = match written.operator(member) {
                    Operator::Unknown(_) => self.certifier.terms.unknown(place + usize::from(flip) * sides.len()),
                    Operator::Converse(operand) => images[&(operand, !flip)],
                    Operator::Compose(t, s) if flip => self.apply(Operator::Compose(s, t), &of),
                    Operator::Domain(t) if flip => self.apply(Operator::Range(t), &of),
                    Operator::Range(t) if flip => self.apply(Operator::Domain(t), &of),
                    operator => self.apply(operator, &of),
                };
                images.insert((member, flip), image);
                reading.images.push(image);
            }
        }
        let equations = flips.iter().flat_map(|&flip| sides.iter().map(move |&side| (side, flip)));
        let solutions = self.certifier.terms.least_solution(&equations.map(|side| images[&side]).collect::<Vec<_>>());
        let correspondence = Correspondence { first: Pred(members[0].0), readings, solutions: solutions.clone() };
        let equalities = self.certifier.equal_systems(correspondence);
        self.done.extend(members.into_iter().zip(solutions.into_iter().zip(equalities)));
        Ok(())
    }
}
