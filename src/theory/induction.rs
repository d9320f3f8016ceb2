//! The cases of an induction on a closure or a solution in the smaller side of a goal.
//!
//! The smaller side must distribute over unions at that place. Then some pairs are *bad* there: with one of them the
//! goal fails. The induction shows that the closure has no bad pair, and may assume so of a shorter path. Both cases
//! are ordinary inclusions, so any method can prove them.

use crate::effort::{Effort, Stop};
use crate::term::{Inclusion, Node, Term, Terms};

/// Places that lie deeper in a term, or come later than so many, are not tried.
const MAX_DEPTH: usize = 24;
const MAX_PLACES: usize = 8;

/// The goal follows from `base` and any one of the `steps`.
pub(crate) struct Induction {
    pub subject: Term,
    /// The pairs that would refute the goal, and the subject without them.
    pub bad: Term,
    pub good: Term,
    /// The other operands of the nodes above the subject.
    pub beside: Vec<Term>,
    pub base: Case,
    /// For a closure, the first has its step after the good pairs, and the second before them.
    pub steps: Vec<Case>,
}

/// The goal with `filler` for the subject.
#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub filler: Term,
    /// The smaller side of `claim`, before it was simplified.
    pub filled: Term,
    pub claim: Inclusion,
}

/// The nodes from the root down to a place, each with the operand that leads on: false for the first.
type Path = Vec<(Node, bool)>;

/// `used` are the subjects of the inductions that led to this goal.
pub(super) fn inductions(
    goal: Inclusion,
    used: &[Term],
    terms: &mut Terms,
    effort: &Effort,
) -> Result<Vec<Induction>, Stop> {
    let (mut found, mut pending) = (Vec::new(), vec![(goal.small, Path::new())]);
    while let Some((term, path)) = pending.pop().filter(|_| found.len() < MAX_PLACES) {
        effort.spend(100)?;
        let node = terms.node(term);
        let operands = match node {
            Node::Star(_) | Node::Plus(_) | Node::Solution(..) => {
                let is_hypothesis =
                    used.contains(&term) && matches!(path.last(), Some((Node::Meet(..) | Node::Minus(..), false)));
                if !is_hypothesis {
                    found.push(at(goal, term, &path, terms, effort)?);
                }
                continue;
            }
            _ if path.len() == MAX_DEPTH => continue,
            Node::Minus(kept, _) => vec![kept],
            _ => node.operands().collect(),
        };
        for (index, &operand) in operands.iter().enumerate().rev() {
            pending.push((operand, [&path[..], &[(node, index == 1)]].concat()));
        }
    }
    Ok(found)
}

fn at(goal: Inclusion, subject: Term, path: &Path, terms: &mut Terms, effort: &Effort) -> Result<Induction, Stop> {
    let bad = bad_pairs(goal.large, path, terms);
    let good = terms.minus(subject, bad);
    let (first, longer) = match terms.node(subject) {
        Node::Star(step) => (Term::ONE, vec![terms.compose(good, step), terms.compose(step, good)]),
        Node::Plus(step) => (step, vec![terms.compose(good, step), terms.compose(step, good)]),
        Node::Solution(system, unknown) => {
            let sides = terms.equations(system);
            let mut values = terms.least_solution(&sides);
            values[unknown as usize] = good;
            (Term::ZERO, terms.instantiate(&[sides[unknown as usize]], &values, effort)?)
        }
        _ => unreachable!("an induction is on a closure or a solution"),
    };
    let mut case = |filler, keeps_summands| {
        let filled = fill(path, filler, keeps_summands, terms);
        terms.simplify(filled, effort).map(|small| Case { filler, filled, claim: Inclusion { small, ..goal } })
    };
    let base = case(first, true)?;
    Ok(Induction {
        subject,
        bad,
        good,
        beside: path.iter().filter_map(|&(node, is_second)| node.operands().nth(usize::from(!is_second))).collect(),
        base,
        steps: longer.into_iter().map(|filler| case(filler, false)).collect::<Result<_, _>>()?,
    })
}

/// The pairs that, at the end of `path`, give the smaller side a pair outside `large`.
fn bad_pairs(large: Term, path: &Path, terms: &mut Terms) -> Term {
    let outside = terms.minus(Term::TOP, large);
    path.iter().fold(outside, |bad, &step| match step {
        (Node::Compose(_, after), false) => {
            let back = terms.converse(after);
            terms.compose(bad, back)
        }
        (Node::Compose(before, _), true) => {
            let back = terms.converse(before);
            terms.compose(back, bad)
        }
        (Node::Meet(_, other), false) | (Node::Meet(other, _), true) => terms.meet(bad, other),
        (Node::Minus(_, removed), false) => terms.minus(bad, removed),
        (Node::Loop(_), _) => terms.graph_loop(bad),
        (Node::Union(..), _) => bad,
        _ => unreachable!("no other operator distributes over unions"),
    })
}

/// The smaller side with `filler` at the end of `path`. The base case answers for the summands beside the path.
fn fill(path: &Path, filler: Term, keeps_summands: bool, terms: &mut Terms) -> Term {
    path.iter().rev().fold(filler, |inner, &(node, is_second)| {
        if matches!(node, Node::Union(..)) && !keeps_summands {
            return inner;
        }
        let mut at_second = true;
        terms.build(node.map_operands(|operand| {
            at_second = !at_second;
            if at_second == is_second { inner } else { operand }
        }))
    })
}
