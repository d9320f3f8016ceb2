//! The vertices that a model owes: the middle of a composition, or a step of a closure.
//!
//! A *debt* is a true literal that says that such a vertex exists, and lacks it: what a tableau calls an unfulfilled δ-formula.

use std::collections::VecDeque;

use super::encoding::{Encoding, Place, Vertex, Way};
use super::sat::Lit;
use super::shapes::{Op, Rel};
use super::trace::Witness;

/// How many parts of the assumed facts are looked at. Shared subterms can make them exponentially many.
const MAX_PARTS: usize = 400;

/// Wherever the `premises` hold, some vertex satisfies the `facts`.
pub(super) struct Demand {
    pub premises: Vec<Lit>,
    pub facts: Vec<Lit>,
    pub witness: Witness,
}

/// In the order of urgency, among those of one age.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Middle,
    /// Of a domain or a range. Totality asks for these at every vertex.
    Neighbour,
    FirstStep,
    LastStep,
}

/// What the last model owes among the first `vertices`.
pub(super) enum Owed {
    /// A part of the assumed facts.
    Inside(Debt),
    /// All the rest, the oldest first.
    Others(Vec<Debt>),
}

#[derive(Clone, Copy)]
pub(super) struct Debt {
    place: Place,
    kind: Kind,
}

pub(super) fn owed(encoding: &Encoding, assumed: &[Place], vertices: usize) -> Owed {
    inside(encoding, assumed, vertices).map_or_else(|| Owed::Others(by_age(encoding, vertices)), Owed::Inside)
}

/// The compositions that spell out the assumed facts come first: they are few, and hypotheses can owe without end.
fn inside(encoding: &Encoding, assumed: &[Place], vertices: usize) -> Option<Debt> {
    let mut pending: VecDeque<_> = assumed.iter().map(|place| (place.rel, place.x, place.y)).collect();
    for _ in 0..MAX_PARTS {
        let (rel, x, y) = pending.pop_front()?;
        let place @ Place { x, y, .. } = encoding.place(rel, x, y);
        let is_set = |rel: Rel| encoding.shapes[rel].is_set;
        match encoding.shapes[rel].op {
            _ if x != y && is_set(rel) => pending.push_back((place.rel, x, x)),
            Op::Union(t, s) => {
                pending.extend([t, s].into_iter().find(|&part| encoding.holds(part, x, y)).map(|part| (part, x, y)))
            }
            Op::Meet(t, s) => pending.extend([(t, x, y), (s, x, y)]),
            Op::Minus(t, _) | Op::Loop(t) => pending.push_back((t, x, y)),
            Op::Plus(t) if encoding.holds(t, x, y) => pending.push_back((t, x, y)),
            Op::Compose(t, s) if is_set(t) => pending.extend([(t, x, x), (s, x, y)]),
            Op::Compose(t, s) if is_set(s) => pending.extend([(t, x, y), (s, y, y)]),
            Op::Compose(_, Rel::TOP) if x != y => pending.push_back((place.rel, x, x)),
            Op::Compose(Rel::TOP, _) if x != y => pending.push_back((place.rel, y, y)),
            Op::Compose(t, s) => match (0..vertices).find(|&z| encoding.holds(t, x, z) && encoding.holds(s, z, y)) {
                Some(middle) => pending.extend([(t, x, middle), (s, middle, y)]),
                None if encoding.holds(place.rel, x, y) => return Some(Debt { place, kind: Kind::Middle }),
                None => {}
            },
            _ => {}
        }
    }
    None
}

fn by_age(encoding: &Encoding, vertices: usize) -> Vec<Debt> {
    let is_copy = |x: Vertex| (0..x).any(|older| encoding.holds(Rel::IDENTITY, x, older));
    let is_original: Vec<_> = (0..vertices).map(|x| !is_copy(x)).collect();
    let open = encoding.promises.iter().filter(|place| place.x.max(place.y) < vertices);
    let unmet = open.filter(|place| encoding.holds(place.rel, place.x, place.y)).filter_map(|&place| {
        let kind = unmet(encoding, place, vertices)?;
        // Vertices 0 and 1 are the claim's, and equally old.
        let age = place.x.max(place.y).max(1) + if kind == Kind::Middle { 0 } else { 2 };
        Some(((age, kind, !(is_original[place.x] && is_original[place.y])), place))
    });
    let mut unmet: Vec<_> = unmet.collect();
    unmet.sort_by_key(|&(urgency, _)| urgency);
    unmet.into_iter().map(|((_, kind, _), place)| Debt { place, kind }).collect()
}

fn unmet(encoding: &Encoding, Place { rel, x, y }: Place, vertices: usize) -> Option<Kind> {
    let holds = |rel, x, y| encoding.holds(rel, x, y);
    match encoding.shapes[rel].op {
        Op::Compose(t, s) => {
            let kind = if t == Rel::TOP || s == Rel::TOP { Kind::Neighbour } else { Kind::Middle };
            (!(0..vertices).any(|middle| holds(t, x, middle) && holds(s, middle, y))).then_some(kind)
        }
        Op::Plus(t) => {
            let is_same = |x, y| holds(Rel::IDENTITY, x, y);
            let has_first_step = |t, rel, x, y| {
                (0..vertices).any(|z| holds(t, x, z) && (is_same(z, y) || (!is_same(z, x) && holds(rel, z, y))))
            };
            let [back, closure_back] = [t, rel].map(|rel| encoding.shapes.converse(rel));
            if has_first_step(t, rel, x, y) {
                (!has_first_step(back, closure_back, y, x)).then_some(Kind::LastStep)
            } else {
                Some(Kind::FirstStep)
            }
        }
        _ => None,
    }
}

/// The demand that `new` is the vertex that is owed.
pub(super) fn state(encoding: &mut Encoding, Debt { place: Place { rel, x, y }, kind }: Debt, new: Vertex) -> Demand {
    encoding.widen(new + 1);
    let mut premises = vec![encoding.bare_literal(rel, x, y)];
    let (step, closure, x, y) = match encoding.shapes[rel].op {
        Op::Compose(t, s) => {
            let facts = vec![encoding.literal(t, x, new, Way::Down), encoding.literal(s, new, y, Way::Down)];
            let witness = Witness { subject: rel, ends: [x, y], parts: [t, s], vertex: new, is_apart: false };
            return Demand { premises, facts, witness };
        }
        Op::Plus(t) if kind == Kind::FirstStep => (t, rel, x, y),
        Op::Plus(t) => (encoding.shapes.converse(t), encoding.shapes.converse(rel), y, x),
        _ => unreachable!("only compositions and closures promise a vertex"),
    };
    let rest = encoding.shapes.star(closure);
    let mut facts = vec![encoding.literal(step, x, new, Way::Down), encoding.literal(rest, new, y, Way::Down)];
    // A shortest path between two different vertices starts by leaving the first.
    let is_apart = !encoding.holds(Rel::IDENTITY, x, y);
    if is_apart {
        premises.push(!encoding.bare_literal(Rel::IDENTITY, x, y));
        facts.push(!encoding.bare_literal(Rel::IDENTITY, x, new));
    }
    Demand {
        premises,
        facts,
        witness: Witness { subject: closure, ends: [x, y], parts: [step, rest], vertex: new, is_apart },
    }
}
