//! Pictures of counter-models.
//!
//! A [`Diagram`] says what to show. DOT leaves the rest to Graphviz; for SVG and TikZ, `layout` places the vertices and
//! `figure` everything else, so the two look alike.

mod dot;
mod figure;
mod geometry;
mod layout;
mod svg;
mod tikz;

pub(crate) use dot::escape_for_dot;

use std::collections::BTreeMap;
use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::counter_model::Braced;
use super::{CounterModel, Vertex, sides};
use figure::Figure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PictureFormat {
    Svg,
    Dot,
    Tikz,
}

impl PictureFormat {
    pub fn draw(self, model: &CounterModel) -> String {
        let diagram = Diagram::new(model);
        let mut text = String::new();
        let written: fmt::Result = match self {
            Self::Svg => svg::write(&mut text, &diagram, &Figure::new(&diagram)),
            Self::Dot => dot::write(&mut text, &diagram),
            Self::Tikz => tikz::write(&mut text, &diagram, &Figure::new(&diagram)),
        };
        written.expect("a string takes any text");
        text
    }
}

/// Colours, as hexadecimal RGB.
mod colour {
    pub const INK: &str = "1F2328";
    pub const FAINT: &str = "59636E";
    pub const SOURCE: &str = "CFE5FF";
    pub const TARGET: &str = "FFE2B8";
    pub const FORCED: &str = "B3261E";
    pub const NOTE: &str = "1A6B35";
    pub const BAG: &str = "EFF2F5";
}

/// Lines of text.
type Label = Vec<String>;

/// All edges of one kind from one vertex to another.
struct Arrow {
    from: Vertex,
    to: Vertex,
    forced: bool,
    label: Label,
}

struct Diagram {
    source: Vertex,
    target: Vertex,
    /// For each vertex: its roles, its nominals and its true tests.
    notes: Vec<Label>,
    /// Forced ones last.
    arrows: Vec<Arrow>,
    bags: Vec<String>,
    bags_heading: String,
    caption: Label,
}

impl Diagram {
    fn new(model: &CounterModel) -> Self {
        let (source, target) = (model.source(), model.target());
        let mut notes = vec![Vec::new(); model.vertices() as usize];
        notes[source as usize].push("source".to_owned());
        notes[target as usize].push("target".to_owned());
        for (name, vertex) in model.nominals() {
            notes[vertex as usize].push(format!("@{name}"));
        }
        for (name, vertices) in model.tests() {
            vertices.iter().for_each(|&vertex| notes[vertex as usize].push(format!("[{name}]")));
        }

        let mut names = BTreeMap::<_, Vec<String>>::new();
        let own = model.own_edges().map(|edge| (false, edge));
        for (forced, (name, from, to)) in own.chain(model.forced_edges().map(|edge| (true, edge))) {
            names.entry((forced, from, to)).or_default().push(name.to_owned());
        }
        let arrow = |((forced, from, to), names)| Arrow { from, to, forced, label: wrap(names) };

        let (has, lacks) = sides(model.direction());
        let mut caption = vec![format!("({source}, {target}) is in the {has} side and not in the {lacks} side.")];
        caption.extend(model.tests().next().map(|_| "A test is true only where it is shown.".to_owned()));
        caption.extend(model.forced_edges().next().map(|_| "Dashed edges are forced by the hypotheses.".to_owned()));
        Self {
            source,
            target,
            notes: notes.into_iter().map(wrap).collect(),
            arrows: names.into_iter().map(arrow).collect(),
            bags: model.bags().map(|bag| Braced(bag).to_string()).collect(),
            bags_heading: format!("Bags, of width {}:", model.width()),
            caption,
        }
    }

    fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.notes.len() as Vertex
    }

    fn fill(&self, vertex: Vertex) -> &'static str {
        match vertex {
            _ if vertex == self.source => colour::SOURCE,
            _ if vertex == self.target => colour::TARGET,
            _ => "FFFFFF",
        }
    }
}

/// Lists the items with commas. A long list becomes a roughly square block.
fn wrap(items: Vec<String>) -> Label {
    let room = (3 * items.iter().map(|item| item.width() + 2).sum::<usize>()).isqrt().max(10);
    let mut lines = Label::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.width() + 2 + item.width() <= room => *line += &format!(", {item}"),
            Some(line) => {
                line.push(',');
                lines.push(item);
            }
            None => lines.push(item),
        }
    }
    lines
}
