//! Least solutions. A system is a block of predicates: its unknowns, and then the terms that depend on them.
//!
//! Everything is said through *copies* of those terms, which are ordinary predicates over given values for the unknowns.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::Given;
use super::relations::{Op, Rel};
use super::rewriting::{Equal, Rewritten};
use super::script::{Clause, Pred};
use super::tableau::Means;
use super::{Certifier, SMALL_STEP};
use crate::term::{Node, Term};

/// A block, and a system that comes from it by rewriting.
pub(super) struct Correspondence {
    pub first: Pred,
    /// If the block turns one of its unknowns round, the system has equations for their converses after its own, and
    /// these are a second reading.
    pub readings: Vec<Reading>,
    pub solutions: Vec<Term>,
}

pub(super) struct Reading {
    /// By member.
    pub images: Vec<Term>,
    /// For the operands from outside the block.
    pub closed: Vec<Equal>,
    /// The images are those of the converses.
    pub flip: bool,
}

/// The members of a block, or their copies.
struct Members {
    first: Pred,
    rels: Vec<Rel>,
}

impl Members {
    /// Anything outside the block stands for itself.
    fn of(&self, rel: Rel) -> Rel {
        let member = rel.pred.0.checked_sub(self.first.0).and_then(|place| self.rels.get(place as usize));
        member.map_or(rel, |member| member.flipped_if(rel.is_flipped))
    }
}

impl Certifier<'_> {
    /// The terms below `roots` that depend on an unknown and are none, operands first; and their closed operands.
    fn open_parts(&self, mut pending: Vec<Term>) -> (Vec<Term>, Vec<Term>) {
        let (mut open, mut closed, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            match self.terms.node(term) {
                _ if !seen.insert(term) => {}
                Node::Unknown(_) => {}
                _ if self.terms.is_closed(term) => closed.push(term),
                node => {
                    open.push(term);
                    pending.extend(node.operands());
                }
            }
        }
        open.sort_unstable();
        (open, closed)
    }

    pub fn parts_of_system(&self, system: Term) -> (Vec<Term>, Vec<Term>) {
        self.open_parts(self.terms.equations(system))
    }

    /// Gives `roots` relations with these `values` for the unknowns, each operator by `define`.
    fn open_rels(&mut self, roots: &[Term], values: &[Rel], define: fn(&mut Self, Op) -> Rel) -> FxHashMap<Term, Rel> {
        let (open, closed) = self.open_parts(roots.to_vec());
        let mut rels: FxHashMap<_, _> = closed.into_iter().map(|term| (term, self.rel(term))).collect();
        rels.extend(values.iter().enumerate().map(|(index, &value)| (self.terms.unknown(index), value)));
        for term in open {
            let op = Op::of_node(self.terms.node(term), |operand| rels[&operand]);
            rels.insert(term, define(self, op));
        }
        rels
    }

    /// The first predicate. The closed parts must have their relations, so that nothing else is defined in the midst of the block.
    pub fn block_of(&mut self, system: Term) -> Pred {
        if let Some(&block) = self.blocks.get(&system) {
            return block;
        }
        let (first, sides) = (self.script.next_pred(), self.terms.equations(system));
        let unknowns: Vec<_> = sides.iter().map(|_| self.new_relation(Op::Opaque, false)).collect();
        let rels = self.open_rels(&sides, &unknowns, |this, op| this.new_relation(op, false));
        let members = first.0..self.script.next_pred().0;
        self.script.definitions[first.index()..].iter_mut().for_each(|member| member.block = members.clone());
        for (unknown, side) in unknowns.into_iter().zip(sides) {
            self.script.definitions[unknown.pred.index()].rules.push(rels[&side].within(unknown).into());
        }
        *self.blocks.entry(system).or_insert(first)
    }

    fn unknowns(&self, first: Pred) -> Vec<Rel> {
        let members = self.script.definition(first).block.clone().map(|member| Rel::of(Pred(member)));
        members.take_while(|&member| self.op(member) == Op::Opaque).collect()
    }

    fn side_of(&self, unknown: Rel) -> Rel {
        let body = &self.script.definition(unknown.pred).rules[0][0];
        Rel::of(body.pred).flipped_if(body.vertices[0] == 1)
    }

    fn copies(&mut self, first: Pred, values: &[Rel]) -> Members {
        let mut copies = Members { first, rels: values.to_vec() };
        for member in self.script.definition(first).block.clone().skip(values.len()) {
            let op = self.op(Rel::of(Pred(member))).map(|operand| copies.of(operand));
            copies.rels.push(self.relation(op));
        }
        copies
    }

    fn sides_at(&mut self, first: Pred, values: &[Rel]) -> Vec<Rel> {
        let copies = self.copies(first, values);
        self.unknowns(first).into_iter().map(|unknown| copies.of(self.side_of(unknown))).collect()
    }

    /// That each unknown lies in its bound, by induction. The other members lie in their copies over `values`.
    fn bound(&mut self, first: Pred, bounds: &[Rel], values: &[Rel], steps: Vec<Clause>) -> Vec<Clause> {
        let copies = self.copies(first, values).rels.split_off(values.len());
        let general = copies.iter().flat_map(|copy| self.script.rules(copy.pred)).chain(steps).collect();
        let invariants: Vec<_> = bounds.iter().chain(&copies).map(|&rel| (true, rel)).collect();
        // One induction gives all the lemmas, whichever is wanted first.
        let shared = Rc::new((invariants, Means { general, ..Means::default() }, RefCell::new(None)));
        let lemma = |(place, (unknown, &bound)): (usize, (Rel, &Rel))| {
            let shared = shared.clone();
            self.later(unknown.within(bound), move |this, literals| {
                let (invariants, means, lemmas) = &*shared;
                let mut lemmas = lemmas.borrow_mut();
                if lemmas.is_none() {
                    *lemmas = this.induct(first, invariants, means.clone())?;
                }
                this.restated(literals, lemmas.as_ref().ok_or(SMALL_STEP)?[place])
            })
        };
        (first.0..).map(|unknown| Rel::of(Pred(unknown))).zip(bounds).enumerate().map(lemma).collect()
    }

    /// That each unknown lies in its value, where `steps` say that its side over the values does.
    pub fn least(&mut self, first: Pred, values: &[Rel], steps: Vec<Clause>) -> Vec<Clause> {
        self.bound(first, values, values, steps)
    }

    /// That each side over the values lies in its unknown, where `smaller` say that each value does.
    fn folded(&mut self, first: Pred, values: &[Rel], smaller: &[Clause]) -> Vec<Clause> {
        let copies = self.copies(first, values);
        let mut within: FxHashMap<_, _> = (first.0..).map(Pred).zip(smaller.iter().copied()).collect();
        for member in self.script.definition(first).block.clone().skip(values.len()).map(|it| Rel::of(Pred(it))) {
            let given = Given::clauses(self.op(member).operands().filter_map(|it| within.get(&it.pred).copied()));
            let operands = self.op(member).operands().flat_map(|operand| [operand, copies.of(operand)]);
            within.insert(member.pred, self.include(copies.of(member), member, given.keeping(operands)));
        }
        let lemma = |unknown: Rel| {
            let side = self.side_of(unknown);
            let clauses = within.get(&side.pred).copied().into_iter().chain(self.script.rules(unknown.pred));
            self.by_clauses(copies.of(side).within(unknown), clauses.collect())
        };
        (first.0..).take(values.len()).map(|unknown| Rel::of(Pred(unknown))).map(lemma).collect()
    }

    /// That each unknown equals the copy of its side.
    pub fn unfolded(&mut self, first: Pred) -> Vec<Equal> {
        if !self.unfoldings.contains_key(&first) {
            let olds = self.unknowns(first);
            let news = self.sides_at(first, &olds);
            let (there, back) = (self.bound(first, &news, &olds, Vec::new()), self.folded(first, &olds, &[]));
            let equal = |at: usize| Equal { old: olds[at], new: news[at], lemmas: Some([there[at], back[at]]) };
            self.unfoldings.insert(first, (0..olds.len()).map(equal).collect());
        }
        self.unfoldings[&first].clone()
    }

    /// What [`crate::term::Terms::instantiate`] gives, each from the copy of its side.
    pub fn instantiated(&mut self, system: Term, values: &[Term]) -> Vec<(Term, Equal)> {
        let (sides, rels): (_, Vec<_>) =
            (self.terms.equations(system), values.iter().map(|&it| self.rel(it)).collect());
        let (copies, (open, closed)) = (self.open_rels(&sides, &rels, Self::relation), self.parts_of_system(system));
        let unknowns: Vec<_> = (0..values.len()).map(|index| self.terms.unknown(index)).collect();
        let leaves =
            closed.into_iter().map(|term| (term, term)).chain(unknowns.into_iter().zip(values.iter().copied()));
        let mut done: Rewritten = leaves.map(|(term, image)| (term, (image, Equal::same(copies[&term])))).collect();
        for term in open {
            let node = self.terms.node(term);
            let image = self.terms.build_pruned(node.map_operands(|operand| done[&operand].0));
            let (operands, new): (Vec<_>, _) = (node.operands().map(|it| done[&it].1).collect(), self.rel(image));
            done.insert(term, (image, self.step(copies[&term], &operands, new, Given::default())));
        }
        sides.iter().map(|side| done[side]).collect()
    }

    /// That the solutions of a system equal those of its image under a pass.
    pub fn rewritten_system(&mut self, system: Term, done: &Rewritten, flip: bool) -> Vec<Equal> {
        let ((open, closed), first) = (self.parts_of_system(system), self.block_of(system));
        let solutions = self.terms.least_solution(&self.terms.equations(done[&system].0));
        let unknowns = (0..solutions.len()).map(|index| self.terms.unknown(index));
        let images = unknowns.chain(open.iter().map(|term| done[term].0)).collect();
        let closed = closed.iter().map(|term| done[term].1).collect();
        self.equal_systems(Correspondence { first, readings: vec![Reading { images, closed, flip }], solutions })
    }

    /// Each system's solutions satisfy the other's equations.
    pub fn equal_systems(&mut self, correspondence: Correspondence) -> Vec<Equal> {
        let Correspondence { first, ref readings, ref solutions } = correspondence;
        let (olds, flip) = (self.unknowns(first), readings[0].flip);
        let news: Vec<_> = solutions.iter().map(|&solution| self.rel(solution)).collect();

        let mut steps: Vec<_> = self.equal_sides(&correspondence, &olds).iter().filter_map(|it| it.back()).collect();
        steps.extend(self.unfolded(first).iter().filter_map(|it| it.back()));
        let back = self.least(news[0].pred, &read(readings, &olds), steps);

        // With two readings, it is not yet known that one half of the new solutions is the converse of the other.
        let (mut values, mut smaller, mut steps) = (Vec::new(), Vec::new(), Vec::new());
        for (place, &new) in news[..olds.len()].iter().enumerate() {
            let both = news.get(olds.len() + place).map(|mirror| self.relation(Op::Meet(new, mirror.converse())));
            steps.extend(both.map(|both| Clause::Rule(both.pred, 0)));
            values.push(both.unwrap_or(new.flipped_if(flip)));
        }
        for (&value, &new) in read(readings, &values).iter().zip(&news).filter(|_| readings.len() > 1) {
            smaller.push(self.by_means(value.within(new), Means { open: vec![value.pred], ..Means::default() }));
        }
        steps.extend(self.equal_sides(&correspondence, &values).iter().filter_map(|it| it.there()));
        steps.extend(self.folded(news[0].pred, &read(readings, &values), &smaller));
        let there = self.least(first, &values, steps);

        let equal = |at: usize| {
            let (old, new) = (olds[at].flipped_if(flip), news[at]);
            let there =
                smaller.get(at).map_or(there[at], |&last| self.by_clauses(old.within(new), vec![there[at], last]));
            Equal { old, new, lemmas: Some([there, back[at]]) }
        };
        (0..olds.len()).map(equal).collect()
    }

    /// That the copies of the old sides over these values equal those of the new, in each reading.
    fn equal_sides(&mut self, Correspondence { first, readings, .. }: &Correspondence, values: &[Rel]) -> Vec<Equal> {
        let images: Vec<_> = readings.iter().flat_map(|reading| reading.images.iter().copied()).collect();
        let (copies, news) =
            (self.copies(*first, values), self.open_rels(&images, &read(readings, values), Self::relation));
        // By member or closed operand, turned as it is read.
        let mut equalities = FxHashMap::default();
        for Reading { closed, flip, .. } in readings {
            equalities.extend(closed.iter().map(|equal| (equal.old, *equal)));
            let unknowns = (first.0..).map(|unknown| Rel::of(Pred(unknown)).flipped_if(*flip));
            equalities.extend(unknowns.take(values.len()).map(|it| (it, Equal::same(copies.of(it)))));
        }
        for (place, reading) in
            (values.len()..copies.rels.len()).flat_map(|it| readings.iter().map(move |own| (it, own)))
        {
            let member = Rel::of(Pred(first.0 + place as u32)).flipped_if(reading.flip);
            let equal = if let Op::Converse(operand) = self.op(member) {
                let inner = equalities[&operand.converse()];
                let turned = self.equate(copies.of(member), inner.old, Given::default());
                self.chain(&[turned, inner])
            } else {
                let operands: Vec<_> = self.op(member).operands().map(|operand| equalities[&operand]).collect();
                self.step(copies.of(member), &operands, news[&reading.images[place]], Given::default())
            };
            equalities.insert(member, equal);
        }
        let sides: Vec<_> = self.unknowns(*first).into_iter().map(|unknown| self.side_of(unknown)).collect();
        read(readings, &sides).iter().map(|side| equalities[side]).collect()
    }
}

/// The relations as each reading turns them.
fn read(readings: &[Reading], rels: &[Rel]) -> Vec<Rel> {
    readings.iter().flat_map(|reading| rels.iter().map(|rel| rel.flipped_if(reading.flip))).collect()
}
