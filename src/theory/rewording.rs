//! Other words for a goal, in which an induction or a lemma may see more.
//!
//! These are guesses. The prover has to show both that one holds and that the goal follows from it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::effort::{Effort, Stop};
use crate::ground::{Reach, Tableau};
use crate::term::{Inclusion, Node, Term, Terms};

/// Of a step that may be merged with its neighbours, and the most walks of such steps that are written out.
const SHORT_STEP: u64 = 5;
const MOST_WALKS: usize = 12;

/// For a goal about `@x top @y`: what the hypotheses say of that pair, from anywhere to y, and from x to anywhere. An
/// induction needs the freedom at one end.
pub(super) fn about_points(goal: Inclusion, hypotheses: &[Inclusion], terms: &mut Terms) -> Vec<Inclusion> {
    let Some([from, to]) = terms.ends_of_product(goal.small) else { return Vec::new() };
    let bounds = hypotheses.iter().filter(|it| it.small == goal.small).map(|hypothesis| hypothesis.large);
    let known = bounds.reduce(|all, bound| terms.meet(all, bound)).filter(|&known| terms.has_closure(known));
    let sides = known.into_iter().flat_map(|known| [terms.compose(known, to), terms.compose(from, known)]);
    sides.map(|small| Inclusion { small, ..goal }).collect()
}

/// With `u u*` for each outermost `u^+` of the smaller side.
pub(super) fn unfolded_once(goal: Inclusion, terms: &mut Terms) -> Inclusion {
    let is_whole = |node| matches!(node, Node::Star(_) | Node::Plus(_) | Node::Solution(..));
    let mut images = FxHashMap::default();
    for term in terms.subterms_until([goal.small], |term| is_whole(terms.node(term))) {
        if let Node::Plus(step) = terms.node(term) {
            let rest = terms.star(step);
            images.insert(term, terms.compose(step, rest));
        } else if is_whole(terms.node(term)) {
            images.insert(term, term);
        }
    }
    Inclusion { small: terms.rewrite(goal.small, &mut images, Terms::build), ..goal }
}

/// In a shortest cycle no two steps in a row are one step. If that leaves only a few walks w of the short steps, as
/// it does of `rf + co + fr`, then `acyclic(short + other)` comes down to `acyclic(other (1 + w + …))`.
pub(super) fn shortest_cycles(
    goal: Inclusion,
    hypotheses: &[Inclusion],
    terms: &mut Terms,
    effort: &Effort,
) -> Result<Option<Inclusion>, Stop> {
    let (Node::Loop(closure), Term::ZERO) = (terms.node(goal.small), goal.large) else { return Ok(None) };
    let Node::Plus(step) = terms.node(closure) else { return Ok(None) };
    let (mut steps, mut tableau) = (terms.summands(step), Tableau::new(hypotheses.iter().copied()));
    steps.sort_by_key(|&step| (terms.size(step), matches!(terms.node(step), Node::Meet(..))));
    let (mut short, mut others, mut walks, mut in_a_row) = (Vec::new(), Vec::new(), Vec::new(), FxHashSet::default());
    for new in steps {
        if terms.size(new) <= SHORT_STEP {
            short.push(new);
            for (first, second) in short.iter().flat_map(|&old| [(old, new), (new, old)]) {
                let merged = Inclusion { small: terms.compose(first, second), large: step };
                let is_one_step = tableau.proves(merged, Reach::deep(3), terms, effort)?;
                in_a_row.extend((!is_one_step).then_some((first, second)));
            }
            if let Some(all) = all_walks(&short, &in_a_row, terms) {
                walks = all;
                continue;
            }
            short.pop();
        }
        others.push(new);
    }
    if short.is_empty() || others.is_empty() {
        return Ok(None);
    }
    let (other, between) = (terms.sum(others), terms.sum([Term::ONE].into_iter().chain(walks)));
    let round = terms.compose(other, between);
    let rounds = terms.plus(round);
    Ok(Some(Inclusion { small: terms.graph_loop(rounds), ..goal }))
}

/// None if there are too many.
fn all_walks(steps: &[Term], in_a_row: &FxHashSet<(Term, Term)>, terms: &mut Terms) -> Option<Vec<Term>> {
    let mut walks: Vec<_> = steps.iter().map(|&step| (step, step)).collect();
    for index in 0..=MOST_WALKS {
        let Some(&(walk, last)) = walks.get(index) else { return Some(walks.into_iter().map(|it| it.0).collect()) };
        let next = steps.iter().filter(|&&step| in_a_row.contains(&(last, step)));
        walks.extend(next.map(|&step| (terms.compose(walk, step), step)));
    }
    None
}
