//! One inclusion through the explicit automata: the `afa` engine, `--word`, and the problems that `compile` exports.

use crate::afa::{
    BagShape, BitAfa, BlockNfa, Defect, FactoredAfa, Gluing, Layout, MainRuns, RunAfa, Walk, check_rules, encode, glue,
};
use crate::automaton::{reduce, thompson};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::inclusion::generic;
use crate::model::Witness;
use crate::term::{Features, Inclusion, Node, Term, Terms};

/// An operator that the explicit automata do not cover, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`compile`, `--word` and `--engine afa` cover only the paper's fragment and linear `let rec`, and this uses {0}"
)]
pub(crate) struct Uncovered(pub &'static str);

/// Everything else in this file may be called only for terms that pass this check.
pub(crate) fn check_covered(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Result<(), Uncovered> {
    let is_beyond =
        |term: &Term| terms.features(*term).has(Features::MEET | Features::DIFFERENCE | Features::NONLINEAR);
    let Some(mut term) = roots.into_iter().find(is_beyond) else { return Ok(()) };
    while let Some(operand) = terms.node(term).operands().find(is_beyond) {
        term = operand;
    }
    Err(Uncovered(match terms.node(term) {
        Node::Meet(..) => "intersection",
        Node::Minus(Term::ONE, denied) => match terms.node(denied) {
            Node::Loop(body) if matches!(terms.node(body), Node::Compose(_, Term::TOP)) => "antidomain",
            Node::Loop(body) if matches!(terms.node(body), Node::Compose(Term::TOP, _)) => "antirange",
            _ => "difference",
        },
        Node::Minus(..) => "difference",
        _ => "a non-linear `let rec`",
    }))
}

/// Decides `inclusion` with the generic engine.
pub(crate) fn refute(terms: &Terms, inclusion: Inclusion, effort: &Effort) -> Result<Option<Witness>, Stop> {
    effort.scoped(|| {
        let (layout, counter_models) = Compiled::new(terms, inclusion, effort)?.counter_models()?;
        let word = generic::find_word(&counter_models, effort)?;
        Ok(word.map(|word| glue(&layout, &word).into_witness(&layout)))
    })
}

/// The word of `witness` that the automata of [`Compiled::over_bits`] tell apart.
pub(crate) fn word(terms: &Terms, inclusion: Inclusion, witness: &Witness, effort: &Effort) -> Result<String, Stop> {
    encode(&paper_layout(terms, inclusion, effort)?, witness, effort)
}

pub(crate) fn paper_layout(terms: &Terms, inclusion: Inclusion, effort: &Effort) -> Result<Layout, Stop> {
    Layout::new(terms, inclusion, shape(terms, inclusion), Gluing::ByName, effort)
}

/// Every entry point asks for the shape before anything else.
fn shape(terms: &Terms, inclusion: Inclusion) -> BagShape {
    assert_eq!(check_covered(terms, [inclusion.small, inclusion.large]), Ok(()));
    BagShape::new(&terms.names, terms.width(inclusion.small))
}

/// An inclusion with the factored 2AFAs of its two sides.
pub(crate) struct Compiled<'a> {
    terms: &'a Terms,
    inclusion: Inclusion,
    effort: &'a Effort,
    /// The smaller side, then the larger.
    pub sides: [FactoredAfa; 2],
}

impl<'a> Compiled<'a> {
    pub fn new(terms: &'a Terms, inclusion: Inclusion, effort: &'a Effort) -> Result<Self, Stop> {
        let shape = shape(terms, inclusion);
        let side = |term, counter| {
            let automaton = reduce(thompson(terms, term, effort)?, effort)?;
            effort.count(counter, automaton.states());
            FactoredAfa::compile(automaton, shape, effort)
        };
        let sides = [side(inclusion.small, Counter::LeftStates)?, side(inclusion.large, Counter::RightStates)?];
        Ok(Self { terms, inclusion, effort, sides })
    }

    /// The two automata of the paper's final inclusion, for the [`paper_layout`].
    pub fn over_bits(&self, layout: &'a Layout) -> Result<[BitAfa<'a>; 2], Stop> {
        let side = |afa, defects| {
            let runs = RunAfa::new(afa, &self.terms.guards, layout, MainRuns::Pairs, self.effort)?;
            Ok(BitAfa { layout, runs: Some(runs), defects })
        };
        Ok([side(&self.sides[0], &[])?, side(&self.sides[1], &Defect::ALL)?])
    }

    /// An automaton whose words are counter-models, and that has a word if the inclusion fails.
    pub fn counter_models(&self) -> Result<(Layout, BlockNfa), Stop> {
        let Self { terms, inclusion, effort, sides: [small, large] } = self;
        let walk = Walk::new(small, effort)?;
        let layout = Layout::new(terms, *inclusion, walk.shape(), Gluing::Sliding, effort)?;
        let main_runs = if effort.uses(Technique::AfaRunsToGoal) { MainRuns::ToGoal } else { MainRuns::Pairs };
        let right = RunAfa::new(large, &terms.guards, &layout, main_runs, effort)?;
        check_rules(right.compositions())?;
        effort.count(Counter::RunsToGoal, right.states_to_goal());
        let difference = generic::difference(walk.automaton(&layout, &terms.guards, effort)?, &right, effort)?;
        Ok((layout, difference))
    }
}

#[cfg(test)]
mod definitions;
#[cfg(test)]
mod tests;
