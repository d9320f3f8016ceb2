//! Laws that take intersections apart, or make them smaller. Each is an equation, so it serves on both sides of a
//! claim.
//!
//! A *condition* here is a term below `1`: a guard, a nominal or a loop.
//!
//! | intersection | becomes |
//! |---|---|
//! | `c t d & s`, for conditions `c` and `d` | `c (t & s) d` |
//! | `t top u & s` | `dom(t) s ran(u)`, and so `top & s` is `s` |
//! | `1 & s`, `loop(t & s)` | `loop(s)`, `loop(t) loop(s)` |
//! | a chain | a balanced tree of its distinct operands, in one order |

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Features, Node, Term, Terms};
use crate::effort::{Counter, Effort, Stop};

/// A composition with more factors than this, with all sharing expanded, is left whole.
const MAX_FACTORS: u64 = 10_000;

/// `before (operands[0] & operands[1] & ...) after`.
#[derive(Default)]
struct Chain {
    before: Vec<Term>,
    operands: Vec<Term>,
    after: Vec<Term>,
}

impl Terms {
    /// The distinct operands of the intersections at the top of `term`.
    pub fn conjuncts(&self, term: Term) -> Vec<Term> {
        let (mut conjuncts, mut pending, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match self.node(term) {
                _ if !seen.insert(term) => {}
                Node::Meet(t, s) => pending.extend([s, t]),
                _ => conjuncts.push(term),
            }
        }
        conjuncts
    }

    /// An equal term. `done` has the results for the subterms of earlier calls.
    pub fn simplify_meets(
        &mut self,
        root: Term,
        done: &mut FxHashMap<Term, Term>,
        effort: &Effort,
    ) -> Result<Term, Stop> {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if done.contains_key(&term) || !self.features(term).has(Features::MEET) {
                done.entry(term).or_insert(term);
                continue;
            }
            let node = self.node(term);
            let parts = if matches!(node, Node::Meet(..)) { self.conjuncts(term) } else { node.operands().collect() };
            effort.spend(30 * parts.len())?;
            if parts.iter().any(|part| !done.contains_key(part)) {
                pending.push(term);
                pending.extend(parts);
                continue;
            }
            let count = self.count();
            let simpler = match node {
                Node::Meet(..) => self.intersect(parts.iter().map(|part| done[part]).collect(), effort)?,
                Node::Loop(body) if matches!(self.node(body), Node::Meet(..)) => {
                    self.intersect(vec![Term::ONE, done[&body]], effort)?
                }
                _ => self.build(node.map_operands(|operand| done[&operand])),
            };
            effort.reserve((1 + self.count() - count) * Self::BYTES_PER_TERM)?;
            effort.count(Counter::MeetLaws, usize::from(simpler != term && matches!(node, Node::Meet(..))));
            done.insert(term, simpler);
        }
        Ok(done[&root])
    }

    fn intersect(&mut self, mut pending: Vec<Term>, effort: &Effort) -> Result<Term, Stop> {
        let (mut chain, mut seen) = (Chain::default(), FxHashSet::default());
        while let Some(operand) = pending.pop() {
            effort.spend(20)?;
            match self.node(operand) {
                _ if operand == Term::ZERO => return Ok(Term::ZERO),
                _ if !seen.insert(operand) => {}
                Node::Meet(t, s) => pending.extend([t, s]),
                _ => match self.strip(operand, &mut chain, effort)? {
                    core if core == operand && core != Term::TOP => chain.operands.push(core),
                    core => pending.push(core),
                },
            }
        }
        chain.operands.sort_unstable();
        let middle = match chain.operands.split_first() {
            Some((&Term::ONE, others)) => others.iter().map(|&other| self.graph_loop(other)).collect(),
            _ => vec![self.balanced_meet(chain.operands)],
        };
        Ok(self.product(&[chain.before, middle, chain.after].concat()))
    }

    /// Moves to the chain what `operand` says about its two ends, and returns what it says about the pair.
    fn strip(&mut self, operand: Term, chain: &mut Chain, effort: &Effort) -> Result<Term, Stop> {
        if self.size(operand) > MAX_FACTORS {
            return Ok(operand);
        }
        let factors = self.factors(operand, effort)?;
        effort.spend(20 * factors.len())?;
        let is_step = |&factor: &Term| !matches!(self.node(factor), Node::Guard(_) | Node::Nominal(_) | Node::Loop(_));
        let first = factors.iter().position(is_step).unwrap_or(factors.len());
        let last = factors.iter().rposition(is_step).map_or(first, |last| last + 1);
        chain.before.extend(&factors[..first]);
        chain.after.extend(&factors[last..]);
        let steps = &factors[first..last];
        let Some(top) = steps.iter().position(|&factor| factor == Term::TOP) else {
            return Ok(if steps.len() == factors.len() { operand } else { self.product(steps) });
        };
        let (leaving, entering) = (self.product(&steps[..top]), self.product(&steps[top + 1..]));
        chain.before.extend((leaving != Term::ONE).then(|| self.domain(leaving)));
        chain.after.extend((entering != Term::ONE).then(|| self.range(entering)));
        Ok(Term::TOP)
    }

    fn balanced_meet(&mut self, mut operands: Vec<Term>) -> Term {
        while operands.len() > 1 {
            operands = operands.chunks(2).map(|pair| pair.get(1).map_or(pair[0], |&s| self.meet(pair[0], s))).collect();
        }
        operands.first().copied().unwrap_or(Term::TOP)
    }
}
