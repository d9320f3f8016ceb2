//! Checks a counter-model, as `--json` prints it, against its statement.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::structure::{MAX_VERTICES, Structure};
use super::term::{Signature, Statement};

#[derive(Clone, Debug, Deserialize)]
pub struct CounterModel {
    pub direction: String,
    pub vertices: usize,
    pub source: usize,
    pub target: usize,
    pub edges: Vec<(String, usize, usize)>,
    pub tests: BTreeMap<String, Vec<usize>>,
    pub nominals: BTreeMap<String, usize>,
    pub bags: Vec<Vec<usize>>,
}

/// The one fault that a counter-model may have if it does not come from an engine.
pub const TOO_WIDE: &str = "a bag is too wide";

fn require(holds: bool, otherwise: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl CounterModel {
    /// It satisfies the hypotheses and refutes the claim, and its bags are a path decomposition of the promised width.
    pub fn check(&self, statement: &Statement) -> Result<(), &'static str> {
        let signature: Signature = statement.subterms().collect();
        let structure = self.structure(&signature)?;
        require(statement.hypotheses.iter().all(|given| structure.satisfies(given)), "a hypothesis fails")?;

        let inclusions = statement.claim.inclusions();
        let refuted = inclusions.iter().find(|inclusion| inclusion.direction == self.direction);
        let refuted = refuted.ok_or("the claim has no such direction")?;
        let has_pair = |side| structure.value(side).contains(self.source, self.target);
        require(has_pair(refuted.small), "the pair is not in the small side")?;
        require(!has_pair(refuted.large), "the pair is in the large side")?;

        self.check_bags()?;
        let width = refuted.small.intersection_width() + signature.nominals.len();
        let is_narrow = self.bags.iter().all(|bag| bag.len() <= width + 1);
        let is_promised = statement.hypotheses.is_empty() && statement.is_in_the_papers_fragment();
        require(is_narrow || !is_promised, TOO_WIDE)
    }

    fn structure(&self, signature: &Signature) -> Result<Structure, &'static str> {
        require((1..=MAX_VERTICES).contains(&self.vertices), "too few or too many vertices")?;
        let mut mentioned = [&self.source, &self.target]
            .into_iter()
            .chain(self.edges.iter().flat_map(|(_, from, to)| [from, to]))
            .chain(self.tests.values().chain(&self.bags).flatten())
            .chain(self.nominals.values());
        require(mentioned.all(|&vertex| vertex < self.vertices), "a vertex is out of range")?;
        require(self.nominals.keys().eq(&signature.nominals), "the nominals are not the statement's")?;

        let mut structure = Structure::blank(signature, self.vertices);
        for (name, from, to) in &self.edges {
            structure.relations.get_mut(name.as_str()).ok_or("an edge has an unknown label")?.0[*from] |= 1 << to;
        }
        for (name, vertices) in &self.tests {
            let set = structure.tests.get_mut(name.as_str()).ok_or("a test is unknown")?;
            vertices.iter().for_each(|vertex| *set |= 1 << vertex);
        }
        structure.nominals.iter_mut().for_each(|(name, vertex)| *vertex = self.nominals[*name]);
        Ok(structure)
    }

    fn check_bags(&self) -> Result<(), &'static str> {
        for vertex in 0..self.vertices {
            let stretches = self.bags.split(|bag| !bag.contains(&vertex)).filter(|stretch| !stretch.is_empty());
            require(stretches.count() == 1, "the bags of a vertex are not one interval")?;
        }
        let is_covered = |from, to| self.bags.iter().any(|bag| bag.contains(from) && bag.contains(to));
        require(self.edges.iter().all(|(_, from, to)| is_covered(from, to)), "an edge is in no bag")
    }
}
