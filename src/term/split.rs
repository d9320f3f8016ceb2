//! Splits an inclusion between simple terms into several that together say the same, and moves its differences across.

use rustc_hash::FxHashSet;

use super::node::{Node, Term};
use super::problem::Inclusion;
use super::simplify::Framed;
use super::store::Terms;
use crate::effort::{Effort, Stop};

/// Each as its smaller and its larger side. None if the rule does not apply.
type Parts = Option<Vec<(Term, Term)>>;

/// The first that applies is taken.
const RULES: [fn(&mut Terms, Inclusion) -> Parts; 9] = [
    Terms::negated_set_on_the_left,
    Terms::union_on_the_left,
    Terms::two_guards,
    Terms::difference_on_the_left,
    Terms::difference_on_the_right,
    Terms::meet_on_the_right,
    Terms::frame_on_the_right,
    Terms::empty_meet,
    Terms::complement_on_the_right,
];

impl Terms {
    pub fn split(&mut self, inclusion: Inclusion, effort: &Effort) -> Result<Vec<Inclusion>, Stop> {
        let (mut parts, mut pending, mut seen) = (Vec::new(), vec![inclusion], FxHashSet::default());
        while let Some(inclusion) = pending.pop() {
            effort.spend(200)?;
            effort.reserve(4 * Self::BYTES_PER_TERM)?;
            if inclusion.is_trivial() || !seen.insert(inclusion) {
                continue;
            }
            match self.split_once(inclusion) {
                Some(smaller) => pending.extend(smaller.into_iter().rev()),
                None => parts.push(inclusion),
            }
        }
        Ok(parts)
    }

    pub fn split_once(&mut self, inclusion: Inclusion) -> Option<Vec<Inclusion>> {
        let parts = RULES.iter().find_map(|rule| rule(self, inclusion))?;
        Some(parts.into_iter().map(|(small, large)| Inclusion { small, large }).collect())
    }

    /// `p (1 - q) <= u` is `p <= u + q`.
    fn negated_set_on_the_left(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let Node::Compose(kept, last) = self.node(small) else { return None };
        let Node::Minus(Term::ONE, removed) = self.node(last) else { return None };
        self.is_set(small).then(|| vec![(kept, self.union(large, removed))])
    }

    fn union_on_the_left(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let Node::Union(..) = self.node(small) else { return None };
        Some(self.summands(small).into_iter().map(|part| (part, large)).collect())
    }

    /// `[P] <= [Q]` is `[P & !Q] <= 0`.
    fn two_guards(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let (p, q) = (self.as_guard(small)?, self.as_guard(large).filter(|_| large != Term::ZERO)?);
        let only = self.guards.and(p, !q);
        Some(vec![(self.guard(only), Term::ZERO)])
    }

    /// `p (t - s) q <= u` is `p t q <= u + s`.
    fn difference_on_the_left(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let frame = self.framed(small);
        let Node::Minus(middle, removed) = self.node(frame.middle) else { return None };
        Some(vec![(self.unframed(Framed { middle, ..frame }), self.union(large, removed))])
    }

    /// `u <= t - s` is `u <= t` and `u & s <= 0`.
    fn difference_on_the_right(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let Node::Minus(kept, removed) = self.node(large) else { return None };
        Some(vec![(small, kept), (self.simple_meet(small, removed), Term::ZERO)])
    }

    /// A composition of sets is their intersection.
    fn meet_on_the_right(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        match self.node(large) {
            Node::Meet(t, s) => Some(vec![(small, t), (small, s)]),
            Node::Compose(t, s) if self.is_set(large) => Some(vec![(small, t), (small, s)]),
            _ => None,
        }
    }

    /// `u <= [P] t [Q]` is `[!P] u <= 0`, `u [!Q] <= 0` and `u <= t`.
    fn frame_on_the_right(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let frame = Some(self.framed(large)).filter(|frame| frame.middle != large)?;
        let [before, after] = [frame.before, frame.after].map(|set| self.outside(set));
        let [from, to] = [Node::Compose(before, small), Node::Compose(small, after)].map(|it| self.build_pruned(it));
        // Only a negated guard is known to stay where it is put.
        self.as_guard(before).and(self.as_guard(after))?;
        Some(vec![(from, Term::ZERO), (to, Term::ZERO), (small, frame.middle)])
    }

    /// `p (t & s) q <= 0` is `loop(p t q s^-1) <= 0`.
    fn empty_meet(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let frame = self.framed(small);
        let (Node::Meet(t, s), Term::ZERO) = (self.node(frame.middle), large) else { return None };
        let (there, back) = (self.unframed(Framed { middle: t, ..frame }), self.converse(s));
        let cycle = self.compose(there, back);
        Some(vec![(self.graph_loop(cycle), Term::ZERO)])
    }

    /// `u <= (top - t) + s` is `u & t <= s`, and so with `1 - t` for a set u.
    fn complement_on_the_right(&mut self, Inclusion { small, large }: Inclusion) -> Parts {
        let Node::Union(..) = self.node(large) else { return None };
        let mut summands = self.summands(large);
        let (place, kept) = summands.iter().enumerate().find_map(|(place, &part)| match self.node(part) {
            Node::Minus(Term::TOP, kept) => Some((place, kept)),
            Node::Minus(Term::ONE, kept) if self.is_set(small) => Some((place, kept)),
            _ => None,
        })?;
        summands.remove(place);
        Some(vec![(self.simple_meet(small, kept), self.sum(summands))])
    }
}
