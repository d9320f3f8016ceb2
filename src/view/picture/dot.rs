//! DOT, for Graphviz to lay out.

use std::fmt::{self, Write};

use super::diagram::{Diagram, colour};
use super::escape::escape_for_dot;

const BAGS_IN_A_LINE: usize = 8;

pub(super) fn write(out: &mut String, diagram: &Diagram) -> fmt::Result {
    writeln!(out, "digraph counter_model {{")?;
    let mut caption = vec![" ".to_owned()];
    caption.extend_from_slice(&diagram.caption);
    caption.push(diagram.bags_heading.clone());
    caption.extend(
        diagram
            .bags
            .chunks(BAGS_IN_A_LINE)
            .map(|bags| bags.iter().map(|(bag, _)| &**bag).collect::<Vec<_>>().join("  ")),
    );
    writeln!(
        out,
        "  graph [rankdir=LR, pad=0.2, nodesep=0.5, fontname=Helvetica, fontsize=12, label={}];",
        quoted(&caption)
    )?;
    writeln!(out, "  node [shape=circle, style=filled, fillcolor=white, fontname=Helvetica];")?;
    writeln!(out, "  edge [fontname=\"Helvetica-Oblique\", arrowhead=vee];")?;
    for (vertex, note) in diagram.vertices().zip(&diagram.notes) {
        write!(out, "  {vertex}")?;
        if !note.is_empty() {
            // Inside the node, because Graphviz lets an external label collide with edges.
            let lines: Vec<_> = [vertex.to_string()].into_iter().chain(note.iter().cloned()).collect();
            let bold = if vertex == diagram.source { ", penwidth=2" } else { "" };
            let ring = if vertex == diagram.target { ", peripheries=2" } else { "" };
            write!(
                out,
                " [shape=ellipse, label={}, fillcolor=\"#{}\"{bold}{ring}]",
                quoted(&lines),
                diagram.fill(vertex)
            )?;
        }
        writeln!(out, ";")?;
    }
    for arrow in &diagram.arrows {
        write!(out, "  {} -> {} [label={}", arrow.from, arrow.to, quoted(&arrow.label))?;
        if arrow.forced {
            write!(
                out,
                ", style=dashed, penwidth=0.7, constraint=false, color=\"#{0}\", fontcolor=\"#{0}\"",
                colour::FORCED
            )?;
        }
        writeln!(out, "];")?;
    }
    writeln!(out, "}}")
}

/// Each line is a string of its own, because Graphviz limits the length of one.
fn quoted(lines: &[String]) -> String {
    format!("\"{}\"", lines.iter().map(|line| escape_for_dot(line)).collect::<Vec<_>>().join("\\n\" + \""))
}
