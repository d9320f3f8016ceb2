//! TikZ: one file that is a document by itself, and only a picture where TikZ is already loaded.

use std::fmt::{self, Write};
use std::slice;

use super::diagram::{Diagram, colour};
use super::escape::{GLYPH, escape_for_tex as escape};
use super::figure::{Figure, RADIUS};
use super::frame::{END_OF_TEX, start_tex};
use super::geometry::Point;
use super::text::paragraph;

/// TeX's largest length is 16,383 pt, and TikZ adds coordinates to each other. A larger figure is scaled down.
const LARGEST_SIDE: f64 = 8000.0;
/// pdfTeX's memory is fixed. It holds a fifth more nodes than this, where an arrow or so many characters count as one.
const MOST_NODES: usize = 5000;
const CHARACTERS_IN_A_NODE: usize = 50;
/// Even a node that is scaled down must first be set at its full size.
const MOST_LINES: usize = 300;

/// Cuts the diagram down to what TeX can hold, and says so in the caption.
pub(super) fn fit(diagram: &mut Diagram) {
    for label in diagram.notes.iter_mut().chain(diagram.arrows.iter_mut().map(|arrow| &mut arrow.label)) {
        if label.len() > MOST_LINES {
            label.splice(MOST_LINES.., ["...".to_owned()]);
        }
    }
    // An arrow or a bag is drawn if its last vertex is.
    let nodes = |lines: &[String]| 1 + lines.iter().map(String::len).sum::<usize>() / CHARACTERS_IN_A_NODE;
    let mut costs: Vec<_> = diagram.notes.iter().map(|note| nodes(note)).collect();
    diagram.arrows.iter().for_each(|arrow| costs[arrow.from.max(arrow.to) as usize] += 1 + nodes(&arrow.label));
    diagram.bags.iter().for_each(|(bag, last)| costs[*last as usize] += nodes(slice::from_ref(bag)));
    let mut total = 0;
    let first_excess = costs.iter().position(|cost| {
        total += cost;
        total > MOST_NODES
    });
    let Some(kept) = first_excess.map(|vertex| vertex.max(1)).filter(|&kept| kept < costs.len()) else { return };
    diagram.notes.truncate(kept);
    diagram.arrows.retain(|arrow| (arrow.from.max(arrow.to) as usize) < kept);
    diagram.bags.retain(|&(_, last)| (last as usize) < kept);
    let sentence = format!("TeX has room for only {kept} of the {} vertices. SVG and DOT show all.", costs.len());
    diagram.caption.extend(paragraph(&sentence));
}

pub(super) fn write(out: &mut String, diagram: &Diagram, figure: &Figure) -> fmt::Result {
    let scale = (LARGEST_SIDE / figure.bounds.size.x.max(figure.bounds.size.y)).min(1.0);
    let at = |Point { x, y }: Point| format!("({:.1}, {:.1})", x * scale, y * scale);
    start_tex(out, figure.bounds.size * scale)?;
    writeln!(out, r"\begin{{tikzpicture}}[x=0.75pt, y=-0.75pt, >=stealth, font=\sffamily,")?;
    if scale < 1.0 {
        writeln!(out, "    nodes={{scale={scale:.4}}},")?;
    }
    writeln!(out, "    vertex/.style={{circle, draw, fill=white, inner sep=0pt, minimum size={}pt}},", 1.5 * RADIUS)?;
    writeln!(
        out,
        "    source/.style={{very thick, fill=sourcefill}}, target/.style={{double, double distance=1.5pt, fill=targetfill}},"
    )?;
    writeln!(out, "    own/.style={{semithick}}, forced/.style={{thin, dashed, forcedink}},")?;
    writeln!(out, r"    name label/.style={{align=center, font=\itshape}}, note/.style={{align=center, noteink}},")?;
    writeln!(out, r"    legend/.style={{anchor=west, inner sep=0pt, font=\sffamily\small}},")?;
    writeln!(out, r"    bag/.style={{rounded corners, fill=bagfill, font=\sffamily\small}}]")?;
    let colours = [
        ("sourcefill", colour::SOURCE),
        ("targetfill", colour::TARGET),
        ("bagfill", colour::BAG),
        ("forcedink", colour::FORCED),
        ("noteink", colour::NOTE),
    ];
    for (name, colour) in colours {
        writeln!(out, r"  \definecolor{{{name}}}{{HTML}}{{{colour}}}")?;
    }
    let labels = diagram.notes.iter().chain(diagram.arrows.iter().map(|arrow| &arrow.label));
    if !labels.flatten().chain(&diagram.caption).all(|line| line.is_ascii()) {
        writeln!(out, "{GLYPH}")?;
    }
    writeln!(out, r"  \useasboundingbox {} rectangle {};", at(figure.bounds.min()), at(figure.bounds.max()))?;

    for ((vertex, &centre), note) in diagram.vertices().zip(&figure.vertices).zip(&diagram.notes) {
        let source = if vertex == diagram.source { ", source" } else { "" };
        let target = if vertex == diagram.target { ", target" } else { "" };
        writeln!(out, r"  \node[vertex{source}{target}] (v{vertex}) at {} {{{vertex}}};", at(centre))?;
        if !note.is_empty() {
            writeln!(out, r"  \node[note] at {} {{{}}};", at(figure.notes[vertex as usize].centre), lines(note))?;
        }
    }
    for (arrow, (curve, label)) in figure.arrows_upwards(diagram) {
        let (from, to, style) = (arrow.from, arrow.to, if arrow.forced { "forced" } else { "own" });
        let (first, second) = (at(curve.0[1]), at(curve.0[2]));
        write!(out, r"  \draw[->, {style}] (v{from}) .. controls {first} and {second} .. (v{to})")?;
        writeln!(out, " node[name label] at {} {{{}}};", at(label.centre), lines(&arrow.label))?;
    }
    for (line, &start) in diagram.caption.iter().chain([&diagram.bags_heading]).zip(&figure.lines) {
        writeln!(out, r"  \node[legend] at {} {{{}}};", at(start), escape(line))?;
    }
    for (index, ((bag, _), place)) in diagram.bags.iter().zip(&figure.bags).enumerate() {
        writeln!(out, r"  \node[bag] (b{index}) at {} {{{}}};", at(place.centre), escape(bag))?;
        if index > 0 && figure.bags[index - 1].centre.y == place.centre.y {
            writeln!(out, r"  \draw (b{}) -- (b{index});", index - 1)?;
        }
    }
    writeln!(out, "{END_OF_TEX}")
}

/// The braces keep `\\` from reading a `[` as the start of its option. TeX limits the length of a line of input.
fn lines(label: &[String]) -> String {
    label.iter().map(|line| escape(line)).collect::<Vec<_>>().join(if label.len() > 3 {
        "\\\\{}%\n    "
    } else {
        r"\\{}"
    })
}
