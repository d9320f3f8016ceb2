//! Bounded repetition without long chains of ε.
//!
//! In the automaton of `(1 + t)^n`, every copy of `t` reaches every later one by ε, which makes n² moves. But it does
//! not matter which copies are skipped. So the term is rewritten to skip only the last ones, or only the first:
//!
//! ```text
//! 1 + t (1 + t (1 + t))        1 + (1 + (1 + t) t) t
//! ```

use rustc_hash::FxHashMap;

use crate::effort::{Counter, Effort, Stop, Technique};
use crate::term::{Features, Node, Term, Terms};

/// Fewer optional factors in a row are left as they are.
const MIN_FACTORS: usize = 24;

/// The most factors in the block that is repeated.
const MAX_PERIOD: usize = 32;

/// Which copies of a repeated block may be skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Skips {
    /// The automaton counts the copies, and is deterministic if the block is. But if it can enter the repetition at
    /// several times, its sets of states are arbitrary sets of counts.
    Last,
    /// A set of states holds all counts from some number on. It is large, but there are few such sets.
    First,
}

/// A term with the same meaning.
pub(crate) fn nest_repetitions(terms: &mut Terms, root: Term, skips: Skips, effort: &Effort) -> Result<Term, Stop> {
    if terms.size(root) < 2 * MIN_FACTORS as u64 || !effort.uses(Technique::Repetitions) {
        return Ok(root);
    }
    // The sides of an equation come here for the comparison, and again for each inclusion.
    let key = (root, skips == Skips::First);
    if let Some(&nested) = terms.nested_repetitions.get(&key) {
        return Ok(nested);
    }
    let nested = match optional_factors(terms, root) {
        Some(counts) => Nester { terms, skips, effort, counts, proper: FxHashMap::default() }.rewrite(root)?,
        None => root,
    };
    terms.nested_repetitions.insert(key, nested);
    Ok(nested)
}

#[derive(Clone, Copy, Default)]
struct Count {
    is_known: bool,
    /// Whether it plainly contains `1`.
    is_optional: bool,
    /// How many of its factors do. Saturates.
    factors: u8,
    /// How many in a row do, at its start and at its end.
    leading: u8,
    trailing: u8,
}

/// By term, unless no product under `root` has enough in a row.
fn optional_factors(terms: &Terms, root: Term) -> Option<Vec<Count>> {
    let (mut counts, mut pending, mut most) = (vec![Count::default(); root.index() + 1], vec![root], 0);
    while let Some(&term) = pending.last() {
        let node = terms.node(term);
        if let Some(operand) = node.operands().find(|operand| !counts[operand.index()].is_known) {
            // The equations of a system are transitions already.
            if !matches!(node, Node::Solution(..)) {
                pending.push(operand);
                continue;
            }
        }
        let of = |term: Term| counts[term.index()];
        let is_optional = match node {
            Node::Union(t, s) => of(t).is_optional || of(s).is_optional,
            Node::Compose(t, s) => of(t).is_optional && of(s).is_optional,
            _ => term == Term::ONE || matches!(node, Node::Star(_)),
        };
        let [factors, leading, trailing] = match node {
            Node::Compose(t, s) => {
                let (t, s) = (of(t), of(s));
                let middle = t.trailing.saturating_add(s.leading);
                most = most.max(middle);
                let [leading, trailing] =
                    [(t, t.leading), (s, s.trailing)].map(|(part, own)| if part.is_optional { middle } else { own });
                [t.factors.saturating_add(s.factors), leading, trailing]
            }
            _ => [is_optional.into(); 3],
        };
        counts[term.index()] = Count { is_known: true, is_optional, factors, leading, trailing };
        pending.pop();
    }
    (usize::from(most) >= MIN_FACTORS).then_some(counts)
}

struct Nester<'a> {
    terms: &'a mut Terms,
    skips: Skips,
    effort: &'a Effort,
    counts: Vec<Count>,
    /// For each optional term `u` that has been built, a `t` with `u = 1 + t` that no run passes without a step.
    proper: FxHashMap<Term, Term>,
}

impl Nester<'_> {
    fn rewrite(&mut self, root: Term) -> Result<Term, Stop> {
        self.proper.insert(Term::ONE, Term::ZERO);
        let (mut done, mut pending) = (FxHashMap::<Term, Term>::default(), vec![root]);
        while let Some(term) = pending.pop() {
            if done.contains_key(&term) {
                continue;
            }
            debug_assert!(!self.terms.features(term).has(Features::OPEN));
            let node = self.terms.node(term);
            let is_long = usize::from(self.counts[term.index()].factors) >= MIN_FACTORS;
            let parts = match node {
                Node::Solution(..) => Vec::new(),
                _ if is_long => self.factors(term)?,
                _ => node.operands().collect(),
            };
            if parts.iter().any(|part| !done.contains_key(part)) {
                pending.push(term);
                pending.extend(parts.into_iter().filter(|part| !done.contains_key(part)));
                continue;
            }
            let result = match node {
                Node::Solution(..) => term,
                _ if is_long => self.nest_product(parts.iter().map(|part| done[part]).collect())?,
                _ => self.build(node.map_operands(|operand| done[&operand]))?,
            };
            done.insert(term, result);
        }
        Ok(done[&root])
    }

    /// A product without optional factors counts as one.
    fn factors(&self, term: Term) -> Result<Vec<Term>, Stop> {
        let (mut factors, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            self.effort.spend(4)?;
            match self.terms.node(term) {
                Node::Compose(t, s) if self.counts[term.index()].factors > 0 => pending.extend([s, t]),
                _ => self.effort.make_room(&mut factors, 1).map(|()| factors.push(term))?,
            }
        }
        Ok(factors)
    }

    /// Calls the constructor, and notes the proper part of the result.
    fn build(&mut self, node: Node) -> Result<Term, Stop> {
        self.effort.spend(30)?;
        self.effort.reserve(2 * Terms::BYTES_PER_TERM)?;
        let proper_of = |term| self.proper.get(&term).copied();
        let proper = match (node, node.map_operands(|term| proper_of(term).unwrap_or(term))) {
            (Node::Union(t, s), parts) if proper_of(t).or(proper_of(s)).is_some() => Some(self.terms.build(parts)),
            (Node::Compose(t, s), Node::Compose(first, second)) if proper_of(t).and(proper_of(s)).is_some() => {
                let begun = self.terms.compose(first, s);
                Some(self.terms.union(begun, second))
            }
            (_, Node::Star(body)) => Some(self.terms.plus(body)),
            _ => None,
        };
        let term = self.terms.build(node);
        if let Some(proper) = proper {
            self.proper.entry(term).or_insert(proper);
        }
        Ok(term)
    }

    fn product(&mut self, factors: &[Term]) -> Result<Term, Stop> {
        factors.iter().try_fold(Term::ONE, |product, &factor| self.build(Node::Compose(product, factor)))
    }

    /// A nested repetition is one optional factor, so it may be part of a block in the next round.
    fn nest_product(&mut self, mut factors: Vec<Term>) -> Result<Term, Stop> {
        loop {
            let proper: Vec<_> = factors.iter().map(|factor| self.proper.get(factor).copied()).collect();
            let (mut fewer, mut next) = (Vec::new(), 0);
            while next < factors.len() {
                self.effort.spend(MAX_PERIOD)?;
                let (period, copies) = longest_repetition(&proper[next..]).unwrap_or((1, 1));
                let block = self.product(&factors[next..next + period])?;
                fewer.push(if copies > 1 { self.nest(block, copies)? } else { block });
                next += period * copies;
            }
            if fewer.len() == factors.len() {
                return self.product(&factors);
            }
            factors = fewer;
        }
    }

    fn nest(&mut self, block: Term, copies: usize) -> Result<Term, Stop> {
        self.effort.count(Counter::RepetitionsNested, 1);
        if let Node::Star(_) = self.terms.node(block) {
            return Ok(block);
        }
        let (step, mut nested, mut proper) = (self.proper[&block], Term::ONE, Term::ZERO);
        for _ in 0..copies {
            self.effort.spend(30)?;
            self.effort.reserve(2 * Terms::BYTES_PER_TERM)?;
            proper = match self.skips {
                Skips::Last => self.terms.compose(step, nested),
                Skips::First => self.terms.compose(nested, step),
            };
            nested = self.terms.union(Term::ONE, proper);
        }
        self.proper.entry(nested).or_insert(proper);
        Ok(nested)
    }
}

/// The period and the copies of a long run of optional factors at the start, given their proper parts.
fn longest_repetition(proper: &[Option<Term>]) -> Option<(usize, usize)> {
    let periods = (1..=MAX_PERIOD.min(proper.len() / 2)).take_while(|period| proper[period - 1].is_some());
    let with_copies = |period: usize| {
        let repeated = proper.iter().zip(&proper[period..]).take_while(|(one, later)| one == later).count();
        (period, 1 + repeated / period)
    };
    let runs = periods.map(with_copies).filter(|&(period, copies)| copies > 1 && period * copies >= MIN_FACTORS);
    runs.min_by_key(|&(period, copies)| std::cmp::Reverse(period * copies))
}
