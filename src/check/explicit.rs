//! One inclusion through the explicit automata: the `afa` engine, `--word`, and the problems that `compile` exports.

use crate::afa::{
    BagShape, BitAfa, BlockNfa, Defect, FactoredAfa, Gluing, Layout, MainRuns, RunAfa, Walk, check_rules, encode, glue,
};
use crate::automaton::{reduce, thompson};
use crate::effort::{Counter, Effort, Stop, Technique};
use crate::inclusion::generic;
use crate::model::Witness;
use crate::term::{Inclusion, Terms};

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

fn shape(terms: &Terms, inclusion: Inclusion) -> BagShape {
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
        let side = |term, counter| {
            let automaton = reduce(thompson(terms, term, effort)?, effort)?;
            effort.count(counter, automaton.states());
            FactoredAfa::compile(automaton, shape(terms, inclusion), effort)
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
