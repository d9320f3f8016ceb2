//! From terms to gates.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Binary, Circuit, Gate, Input, Unary};
use crate::effort::{Effort, Stop};
use crate::ground::finite::excess::excess;
use crate::ground::finite::matrices::original;
use crate::ground::finite::wanted::Aim;
use crate::term::{GuardNode, Inclusion, Node, Term, Terms};

/// Of each `let rec` in the goal.
const ROUNDS: usize = 3;

pub(super) fn circuit(aim: &Aim, terms: &mut Terms, effort: &Effort) -> Result<Circuit, Stop> {
    let (pairs, mut novel) = (unrolled(aim.pairs, terms, effort)?, aim.novel);
    if pairs != aim.pairs {
        let rival = aim.rival.unwrap_or(Term::ZERO);
        novel = excess(pairs, unrolled(rival, terms, effort)?, terms, effort)?;
        novel = terms.minus(novel, rival);
    }
    let back = if aim.is_cycle { terms.star(pairs) } else { Term::TOP };
    let goal = terms.compose(novel, back);
    let breach = |&Inclusion { small, large }| if large == Term::ZERO { small } else { terms.minus(small, large) };
    let (empty, features) = (aim.wanted.hypotheses.iter().map(breach).collect_vec(), &aim.wanted.features);

    let mut pending = [&[goal, back, pairs], &empty[..], features].concat();
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            effort.spend(100)?;
            let gate = gate(term, terms, effort)?;
            pending.extend(gate.operands());
            found.push((term, gate));
        }
    }
    found.sort_by_key(|&(term, _)| (terms.size(term), terms.as_guard(term), term));
    let wires: FxHashMap<_, _> = found.iter().map(|&(term, _)| term).zip(0..).collect();
    let wired = |&(_, gate): &(_, Gate<Term>)| match gate {
        Gate::Input(input) => Gate::Input(input),
        Gate::Unary(op, t) => Gate::Unary(op, wires[&t]),
        Gate::Binary(op, t, s) => Gate::Binary(op, wires[&t], wires[&s]),
    };
    let all = |terms: &[Term]| terms.iter().map(|term| wires[term]).collect();
    let plain_goal = wires[&if aim.is_cycle { back } else { pairs }];
    let gates = found.iter().map(wired).collect();
    Ok(Circuit { gates, goal: wires[&goal], plain_goal, empty: all(&empty), features: all(features) })
}

/// With a few rounds of each `let rec` in its place. No pair of that can be its own reason, and `excess` sees into it.
fn unrolled(root: Term, terms: &mut Terms, effort: &Effort) -> Result<Term, Stop> {
    let mut images = FxHashMap::default();
    for term in terms.subterms(root) {
        let image = match terms.node(term).map_operands(|operand| images[&operand]) {
            Node::Solution(system, unknown) => {
                let sides = terms.equations(system);
                terms.approximation(&sides, ROUNDS, effort)?[unknown as usize]
            }
            node => terms.build(node),
        };
        images.insert(term, image);
    }
    Ok(images[&root])
}

fn gate(term: Term, terms: &mut Terms, effort: &Effort) -> Result<Gate<Term>, Stop> {
    Ok(match terms.node(term) {
        Node::Top => Gate::Input(Input::Top),
        Node::Guard(guard) => match (terms.guards.node(guard), guard.is_negated()) {
            (GuardNode::True, false) => Gate::Input(Input::One),
            (GuardNode::True, true) => Gate::Input(Input::Zero),
            (GuardNode::Test(test), false) => Gate::Input(Input::Test(test)),
            (GuardNode::Test(_), true) => Gate::Binary(Binary::Minus, Term::ONE, terms.guard(!guard)),
            (GuardNode::And(p, q), false) => Gate::Binary(Binary::Meet, terms.guard(p), terms.guard(q)),
            (GuardNode::And(p, q), true) => Gate::Binary(Binary::Union, terms.guard(!p), terms.guard(!q)),
        },
        Node::Letter(letter) if letter.is_backwards() => Gate::Unary(Unary::Converse, terms.converse(term)),
        Node::Letter(letter) => Gate::Input(Input::Letter(letter.var())),
        Node::Compose(t, Term::TOP) if terms.is_set(t) => Gate::Unary(Unary::Rows, t),
        Node::Compose(Term::TOP, s) if terms.is_set(s) => Gate::Unary(Unary::Columns, s),
        _ if original(term, terms) != term => Gate::Unary(Unary::Converse, terms.converse(term)),
        Node::Compose(t, s) => match (terms.is_set(t), terms.is_set(s)) {
            (true, true) => Gate::Binary(Binary::Meet, t, s),
            (true, false) => Gate::Binary(Binary::Meet, terms.compose(t, Term::TOP), s),
            (false, true) => Gate::Binary(Binary::Meet, t, terms.compose(Term::TOP, s)),
            (false, false) => Gate::Binary(Binary::Compose, t, s),
        },
        Node::Union(t, s) => Gate::Binary(Binary::Union, t, s),
        Node::Meet(t, s) => Gate::Binary(Binary::Meet, t, s),
        Node::Minus(t, s) => Gate::Binary(Binary::Minus, t, s),
        Node::Loop(t) => Gate::Binary(Binary::Meet, Term::ONE, t),
        Node::Star(t) => Gate::Binary(Binary::Union, Term::ONE, terms.plus(t)),
        Node::Plus(t) => Gate::Unary(Unary::Plus, t),
        Node::Solution(system, unknown) => {
            let sides = terms.equations(system);
            let solutions = terms.least_solution(&sides);
            Gate::Unary(Unary::Same, terms.instantiate(&sides[unknown as usize..][..1], &solutions, effort)?[0])
        }
        Node::Nominal(_) | Node::Unknown(_) | Node::Equations(..) => unreachable!("not in a closed term of a model"),
    })
}
