//! Rewriting with a lemma for each step: the passes of `term`, done again so that they say why they are right.

use rustc_hash::{FxHashMap, FxHashSet};

use super::laws::Given;
use super::relations::{Op, Rel};
use super::script::Clause;
use super::{Certifier, Proved};
use crate::effort::Stop;
use crate::term::{Features, Inclusion, Node, Term, Terms};

/// That two relations are equal.
#[derive(Clone, Copy)]
pub(super) struct Equal {
    pub old: Rel,
    pub new: Rel,
    /// The inclusions of the old in the new, and back. None if they are the same.
    pub lemmas: Option<[Clause; 2]>,
}

impl Equal {
    pub fn same(rel: Rel) -> Self {
        Self { old: rel, new: rel, lemmas: None }
    }

    pub fn flipped_if(self, flip: bool) -> Self {
        Self { old: self.old.flipped_if(flip), new: self.new.flipped_if(flip), ..self }
    }

    pub fn reversed(self) -> Self {
        Self { old: self.new, new: self.old, lemmas: self.lemmas.map(|[there, back]| [back, there]) }
    }

    pub fn there(self) -> Option<Clause> {
        self.lemmas.map(|lemmas| lemmas[0])
    }

    pub fn back(self) -> Option<Clause> {
        self.reversed().there()
    }

    pub fn clauses(self) -> impl Iterator<Item = Clause> {
        self.lemmas.into_iter().flatten()
    }
}

impl Given {
    pub fn equalities(equalities: impl IntoIterator<Item = Equal> + Clone) -> Self {
        Self::clauses(equalities.clone().into_iter().flat_map(Equal::clauses))
            .keeping(equalities.into_iter().map(|equal| equal.old))
    }
}

/// The images of the subterms that a pass has met. Those within a system have no equality of their own.
pub(super) type Rewritten = FxHashMap<Term, (Term, Equal)>;

impl Certifier<'_> {
    /// By unfolding, or by induction on a side that is a closure.
    pub fn equate(&mut self, old: Rel, new: Rel, given: Given) -> Equal {
        let lemmas = (old != new).then(|| [self.include(old, new, given.clone()), self.include(new, old, given)]);
        Equal { old, new, lemmas }
    }

    /// Each link starts where the one before it ends.
    pub fn chain(&mut self, links: &[Equal]) -> Equal {
        let (old, new) = (links[0].old, links[links.len() - 1].new);
        let steps: Vec<_> = links.iter().filter_map(|link| link.lemmas).collect();
        let lemmas = match steps[..] {
            _ if old == new => None,
            [only] => Some(only),
            _ => Some([
                self.by_clauses(old.within(new), steps.iter().map(|step| step[0]).collect()),
                self.by_clauses(new.within(old), steps.iter().rev().map(|step| step[1]).collect()),
            ]),
        };
        Equal { old, new, lemmas }
    }

    /// The operator of `old` over the images of its operands, some of which are in `operands`.
    pub fn congruence(&mut self, old: Rel, operands: &[Equal]) -> Equal {
        let image = |operand| operands.iter().find(|equal| equal.old == operand).map_or(operand, |equal| equal.new);
        let (op, mapped) = (self.op(old), self.op(old).map(image));
        if mapped == op {
            return Equal::same(old);
        }
        let new = self.relation(mapped);
        self.equate(old, new, Given::equalities(operands.iter().copied()).keeping(op.operands()))
    }

    /// Replaces the operands of `old`, and goes on to `new` by unfolding.
    pub fn step(&mut self, old: Rel, operands: &[Equal], new: Rel, given: Given) -> Equal {
        if old == new {
            return Equal::same(old);
        }
        let first = self.congruence(old, operands);
        let second = self.equate(first.new, new, given);
        self.chain(&[first, second])
    }

    /// As [`Terms::rewrite`]. If `flip`, each image is to equal the converse of its term.
    pub fn rewrite(
        &mut self,
        root: Term,
        done: &mut Rewritten,
        flip: bool,
        mut rule: impl FnMut(&mut Terms, Node) -> Term,
    ) -> Result<(Term, Equal), Stop> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            self.effort.spend(100)?;
            let node = self.terms.node(term);
            if done.contains_key(&term) {
                pending.pop();
            } else if let Some(operand) = node.operands().find(|operand| !done.contains_key(operand)) {
                pending.push(operand);
            } else {
                let image = rule(&mut self.terms, node.map_operands(|operand| done[&operand].0));
                let equal = self.equal_image(term, image, done, flip);
                self.effort.reserve(Terms::BYTES_PER_TERM)?;
                done.insert(term, (image, equal));
            }
        }
        Ok(done[&root])
    }

    fn equal_image(&mut self, term: Term, image: Term, done: &Rewritten, flip: bool) -> Equal {
        if !self.terms.is_closed(term) {
            return Equal::same(Rel::ONE);
        }
        let (old, new) = (self.rel(term).flipped_if(flip), self.rel(image));
        match self.terms.node(term) {
            _ if old == new => Equal::same(old),
            Node::Solution(system, unknown) => self.rewritten_system(system, done, flip)[unknown as usize],
            node => {
                let operands: Vec<_> = node.operands().map(|operand| done[&operand].1).collect();
                self.step(old, &operands, new, Given::default())
            }
        }
    }

    /// The term that [`Terms::converse`] gives, and that it equals the converse of this one.
    pub fn converse(&mut self, term: Term) -> Result<(Term, Equal), Stop> {
        let mut done = std::mem::take(&mut self.converses);
        let result = self.rewrite(term, &mut done, true, Terms::build_converse);
        self.converses = done;
        result
    }

    /// Makes a pass put `to` for `from`, and the same for their converses.
    pub fn replacing(&mut self, from: Term, to: Term, equal: Equal) -> Result<Rewritten, Stop> {
        let ((back_from, first), (back_to, last)) = (self.converse(from)?, self.converse(to)?);
        let back = self.chain(&[first.reversed(), equal.flipped_if(true), last]);
        Ok([(back_from, (back_to, back)), (from, (to, equal))].into_iter().collect())
    }

    /// The inclusion between the images of the two sides.
    pub fn carried_to(&mut self, known: Clause, [small, large]: [Equal; 2]) -> Clause {
        if small.lemmas.is_none() && large.lemmas.is_none() {
            return known;
        }
        let clauses = small.back().into_iter().chain([known]).chain(large.there());
        self.by_clauses(small.new.within(large.new), clauses.collect())
    }

    /// The same, from the images back.
    pub fn carried_back(&mut self, known: Clause, sides: [Equal; 2]) -> Clause {
        self.carried_to(known, sides.map(Equal::reversed))
    }

    /// As [`Terms::simplify`].
    pub fn simplified_term(&mut self, term: Term) -> Result<(Term, Equal), Stop> {
        let mut done = std::mem::take(&mut self.simplified);
        let result = self.rewrite(term, &mut done, false, Terms::build_simply);
        self.simplified = done;
        result
    }

    /// As [`crate::theory::Lowering::simplify`].
    pub fn simplified(&mut self, inclusion: Inclusion, features: Features) -> Result<(Inclusion, [Equal; 2]), Stop> {
        let mut simplify = |side| {
            let (solved, first) = self.with_closed_forms(side, features)?;
            self.simplified_term(solved).map(|(simple, second)| (simple, self.chain(&[first, second])))
        };
        let (small, large) = (simplify(inclusion.small)?, simplify(inclusion.large)?);
        Ok((Inclusion { small: small.0, large: large.0 }, [small.1, large.1]))
    }

    /// One step of [`Terms::split`], and what it takes beyond definitions. An inclusion that is plainly true has no
    /// parts.
    fn split_once(&mut self, whole: Inclusion) -> Result<Option<(Vec<Inclusion>, Given)>, Stop> {
        self.effort.spend(200)?;
        if whole.is_trivial() {
            return Ok(Some((Vec::new(), Given::default())));
        }
        let Some(parts) = self.terms.split_once(whole) else { return Ok(None) };
        // Only an empty intersection turns a term round.
        let mut given = Given::default();
        let middle = self.terms.without_frame(whole.small);
        if let (Node::Meet(_, turned), Term::ZERO) = (self.terms.node(middle), whole.large) {
            given = Given::equalities([self.converse(turned)?.1]);
        }
        Ok(Some((parts, given)))
    }

    /// The parts that [`Terms::split`] gives, in its order, each with its lemma.
    pub fn parts_of_hypothesis(&mut self, whole: Proved) -> Result<Vec<Proved>, Stop> {
        let (mut parts, mut pending, mut seen) = (Vec::new(), vec![whole], FxHashSet::default());
        while let Some(whole) = pending.pop() {
            if !seen.insert(whole.claim) {
                continue;
            }
            let Some((smaller, mut given)) = self.split_once(whole.claim)? else {
                parts.push(whole);
                continue;
            };
            given.clauses.push(whole.lemma);
            for claim in smaller.into_iter().rev() {
                let (literals, mut given) = (self.clause_of(claim), given.clone());
                // The summands beside this one are of no concern.
                if matches!(self.terms.node(whole.claim.small), Node::Union(..)) {
                    let summands = self.terms.summands(whole.claim.small);
                    given.opaque.extend(summands.into_iter().map(|summand| self.rel(summand)));
                }
                self.effort.spend(10 * given.opaque.len())?;
                self.effort.reserve(0)?;
                pending.push(Proved { claim, lemma: self.by_unfolding(literals, given) });
            }
        }
        Ok(parts)
    }

    /// Proves `whole` from the parts that [`Terms::split`] gives.
    pub fn by_parts(
        &mut self,
        whole: Inclusion,
        mut prove: impl FnMut(&mut Self, Inclusion) -> Result<Clause, Stop>,
    ) -> Result<Clause, Stop> {
        let (mut proved, mut pending) = (FxHashMap::default(), vec![whole]);
        while let Some(&claim) = pending.last() {
            if proved.contains_key(&claim) {
                pending.pop();
                continue;
            }
            let lemma = match self.split_once(claim)? {
                None => prove(self, claim)?,
                Some((parts, _)) if parts.iter().any(|part| !proved.contains_key(part)) => {
                    self.effort.reserve(size_of_val(&parts[..]))?;
                    pending.extend(parts.into_iter().rev());
                    continue;
                }
                Some((parts, mut given)) => {
                    given.clauses.extend(parts.iter().map(|part| proved[part]));
                    let literals = self.clause_of(claim);
                    self.by_unfolding(literals, given)
                }
            };
            proved.insert(claim, lemma);
        }
        Ok(proved[&whole])
    }

    pub fn compose(&mut self, first: Rel, second: Rel) -> Rel {
        self.relation(Op::Compose(first, second))
    }
}
