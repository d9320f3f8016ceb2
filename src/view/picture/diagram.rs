//! What a picture shows, in any format.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::text::{Label, block, claim_lines, paragraph};
use crate::model::{Braced, CounterModel, Vertex};
use crate::syntax::{clipped, spelled_name};

/// Colours, as hexadecimal RGB.
pub(super) mod colour {
    pub const INK: &str = "1F2328";
    pub const FAINT: &str = "59636E";
    pub const SOURCE: &str = "CFE5FF";
    pub const TARGET: &str = "FFE2B8";
    pub const FORCED: &str = "B3261E";
    pub const NOTE: &str = "1A6B35";
    pub const BAG: &str = "EFF2F5";
}

/// So many forced arrows are drawn, or as many as there are others. More would bury those.
const FORCED_ARROWS_WITH_ROOM: usize = 6;

/// The caption names so many of the variables whose forced edges are left out.
const MOST_NAMES_LEFT_OUT: usize = 5;

/// All edges of one kind from one vertex to another.
pub(super) struct Arrow {
    pub from: Vertex,
    pub to: Vertex,
    pub forced: bool,
    pub label: Label,
}

pub(super) struct Diagram {
    pub source: Vertex,
    pub target: Vertex,
    /// For each vertex: its roles, its nominals and its true tests.
    pub notes: Vec<Label>,
    /// Sorted by their ends, and forced ones last.
    pub arrows: Vec<Arrow>,
    /// Each with its greatest vertex.
    pub bags: Vec<(String, Vertex)>,
    pub bags_heading: String,
    /// The claim, on the first `claim_lines`, and then how to read the picture.
    pub caption: Label,
    pub claim_lines: usize,
}

impl Diagram {
    pub fn new(model: &CounterModel, claim: &str) -> Self {
        let (source, target) = (model.source(), model.target());
        let mut notes = vec![Vec::new(); model.vertices() as usize];
        notes[source as usize].push("source".to_owned());
        notes[target as usize].push("target".to_owned());
        for (name, vertex) in model.nominals() {
            notes[vertex as usize].push(format!("@{}", spelled_name(name)));
        }
        for (name, vertices) in model.tests() {
            vertices.iter().for_each(|&vertex| notes[vertex as usize].push(format!("[{}]", spelled_name(name))));
        }

        let mut arrows = arrows(model.own_edges(), false);
        let left_out = crowding_names(model, arrows.len().max(FORCED_ARROWS_WITH_ROOM));
        arrows.extend(self::arrows(model.forced_edges().filter(|(name, ..)| !left_out.contains_key(name)), true));

        let mut sentences = vec![model.headline() + "."];
        sentences[0][..1].make_ascii_uppercase();
        sentences.extend(model.tests().next().map(|_| "A test is true only where it is shown.".to_owned()));
        if arrows.last().is_some_and(|arrow| arrow.forced) {
            sentences.push("Dashed edges are forced by the hypotheses.".to_owned());
        }
        sentences.extend((!left_out.is_empty()).then(|| not_drawn(&left_out)));
        let mut caption = claim_lines(claim);
        let claim_lines = caption.len();
        caption.extend(sentences.iter().flat_map(|sentence| paragraph(sentence)));
        Self {
            source,
            target,
            notes: notes.iter().map(|items| block(items)).collect(),
            arrows,
            bags: model.bags().map(|bag| (Braced(bag).to_string(), bag.iter().copied().max().unwrap_or(0))).collect(),
            bags_heading: format!("Bags, of width {}:", model.width()),
            caption,
            claim_lines,
        }
    }

    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.notes.len() as Vertex
    }

    pub fn fill(&self, vertex: Vertex) -> &'static str {
        match vertex {
            _ if vertex == self.source => colour::SOURCE,
            _ if vertex == self.target => colour::TARGET,
            _ => "FFFFFF",
        }
    }
}

fn arrows<'a>(edges: impl Iterator<Item = (&'a str, Vertex, Vertex)>, forced: bool) -> Vec<Arrow> {
    let mut names = BTreeMap::<_, Vec<String>>::new();
    edges.for_each(|(name, from, to)| names.entry((from, to)).or_default().push(spelled_name(name).into()));
    names.into_iter().map(|((from, to), names)| Arrow { from, to, forced, label: block(&names) }).collect()
}

/// The variables whose forced edges do not fit in `room` arrows, with the number of those edges. A variable is shown
/// whole or not at all, and the sparsest come first.
fn crowding_names(model: &CounterModel, room: usize) -> BTreeMap<&str, usize> {
    let mut pairs = BTreeMap::<_, Vec<_>>::new();
    model.forced_edges().for_each(|(name, from, to)| pairs.entry(name).or_default().push((from, to)));
    let mut pairs: Vec<_> = pairs.into_iter().collect();
    pairs.sort_by_key(|(_, pairs)| pairs.len());
    let mut drawn = FxHashSet::default();
    pairs.retain(|(_, pairs)| {
        let fits = drawn.len() + pairs.iter().filter(|pair| !drawn.contains(*pair)).count() <= room;
        if fits {
            drawn.extend(pairs.iter().copied());
        }
        !fits
    });
    pairs.into_iter().map(|(name, pairs)| (name, pairs.len())).collect()
}

fn not_drawn(left_out: &BTreeMap<&str, usize>) -> String {
    let short = |name: &&str| clipped(name, 40, "...");
    let names = left_out.keys().take(MOST_NAMES_LEFT_OUT).map(short).collect::<Vec<_>>().join(", ");
    let others = if left_out.len() > MOST_NAMES_LEFT_OUT { " and others" } else { "" };
    let count: usize = left_out.values().sum();
    let edges = if count == 1 { "edge" } else { "edges" };
    format!("Not drawn: {count} more {edges} of {names}{others}, forced by the hypotheses.")
}
