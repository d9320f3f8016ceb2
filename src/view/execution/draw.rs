//! The picture of an execution in SVG, TikZ and DOT. The marked arrows are thick, on a yellow band where there is one.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use super::events::{Arrow, Execution};
use super::figure::{Figure, colour};
use crate::view::picture::escape::{GLYPH, escape_for_dot, escape_for_tex};
use crate::view::picture::frame::{END_OF_TEX, start_svg, start_tex, svg_text};
use crate::view::picture::geometry::{Point, Rectangle};

pub(super) fn write_svg(out: &mut String, execution: &Execution, figure: &Figure) -> fmt::Result {
    let rectangle = |out: &mut String, area: Rectangle, fill: &str, stroke: &str| {
        let (Point { x, y }, Point { x: width, y: height }) = (area.min(), area.size);
        let place = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#);
        writeln!(out, r##"<rect {place} rx="6" fill="#{fill}" stroke="#{stroke}"/>"##)
    };
    start_svg(out, figure.bounds, &figure.caption[0].0)?;
    writeln!(out, "<defs>")?;
    for colour in execution.arrows.iter().map(Arrow::colour).collect::<BTreeSet<_>>() {
        writeln!(
            out,
            r##"<marker id="head{colour}" markerWidth="11" markerHeight="10" refX="9" refY="5" orient="auto" markerUnits="userSpaceOnUse"><path d="M0 0L11 5L0 10L2 5z" fill="#{colour}"/></marker>"##
        )?;
    }
    writeln!(out, "</defs>")?;
    rectangle(out, figure.bounds, "FFFFFF", "FFFFFF")?;
    for (&(ground, heading), number) in figure.columns.iter().zip(0..) {
        rectangle(out, ground, colour::THREAD, colour::THREAD)?;
        svg_text(out, heading, &format!("thread {number}"), colour::FAINT, "")?;
    }
    let arrows = execution.arrows.iter().zip(&figure.arrows).map(|(arrow, (curve, label))| {
        let [start, first, second, end] = curve.0.map(|Point { x, y }| format!("{x:.1} {y:.1}"));
        (arrow, format!(r#"d="M{start}C{first} {second} {end}" fill="none""#), *label)
    });
    for (_, path, _) in arrows.clone().filter(|(arrow, ..)| arrow.is_marked) {
        writeln!(out, r##"<path {path} stroke="#{}" stroke-width="9"/>"##, colour::MARK)?;
    }
    for (arrow, path, label) in arrows {
        let (thickness, weight) = if arrow.is_marked { (2.2, r#" font-weight="bold""#) } else { (1.1, "") };
        let colour = arrow.colour();
        writeln!(
            out,
            r##"<path {path} stroke="#{colour}" stroke-width="{thickness}" marker-end="url(#head{colour})"/>"##
        )?;
        svg_text(out, label, &arrow.label(), colour, weight)?;
    }
    for (event, area) in execution.shown().map(|event| (&execution.events[event], figure.events[event])) {
        rectangle(out, area, "FFFFFF", colour::FAINT)?;
        svg_text(out, area.centre, &event.short_label(), colour::INK, "")?;
    }
    for (line, middle) in &figure.caption {
        svg_text(out, *middle, line, colour::FAINT, r#" font-size="13""#)?;
    }
    writeln!(out, "</svg>")
}

pub(super) fn write_tikz(out: &mut String, execution: &Execution, figure: &Figure) -> fmt::Result {
    let at = |Point { x, y }: Point| format!("({x:.1}, {y:.1})");
    start_tex(out, figure.bounds.size)?;
    writeln!(out, r"\begin{{tikzpicture}}[x=0.75pt, y=-0.75pt, >=stealth, font=\sffamily,")?;
    writeln!(out, "    event/.style={{draw=ink{}, fill=white, rounded corners, inner sep=0pt}},", colour::FAINT)?;
    writeln!(out, "    marked/.style={{very thick, preaction={{draw=ink{}, -, line width=6pt}}}}]", colour::MARK)?;
    let colours = execution.arrows.iter().map(Arrow::colour).chain([colour::FAINT, colour::THREAD, colour::MARK]);
    for colour in colours.collect::<BTreeSet<_>>() {
        writeln!(out, r"  \definecolor{{ink{colour}}}{{HTML}}{{{colour}}}")?;
    }
    // Names are ASCII, but the claim may hold a string.
    if !figure.caption.iter().all(|(line, _)| line.is_ascii()) {
        writeln!(out, "{GLYPH}")?;
    }
    writeln!(out, r"  \useasboundingbox {} rectangle {};", at(figure.bounds.min()), at(figure.bounds.max()))?;
    for (&(ground, heading), number) in figure.columns.iter().zip(0..) {
        let corners = format!("{} rectangle {}", at(ground.min()), at(ground.max()));
        writeln!(out, r"  \fill[ink{}, rounded corners] {corners};", colour::THREAD)?;
        writeln!(out, r"  \node[ink{}] at {} {{thread {number}}};", colour::FAINT, at(heading))?;
    }
    for (event, area) in execution.shown().map(|event| (&execution.events[event], figure.events[event])) {
        let Point { x, y } = area.size * 0.75;
        write!(out, r"  \node[event, minimum width={x:.1}pt, minimum height={y:.1}pt]")?;
        writeln!(out, " ({}) at {} {{{}}};", event.name, at(area.centre), escape_for_tex(&event.short_label()))?;
    }
    for (arrow, (curve, label)) in execution.arrows.iter().zip(&figure.arrows) {
        let (from, to) = (execution.name(arrow.from), execution.name(arrow.to));
        let (colour, style) = (arrow.colour(), if arrow.is_marked { ", marked" } else { "" });
        let controls = format!("controls {} and {}", at(curve.0[1]), at(curve.0[2]));
        writeln!(out, r"  \draw[->, ink{colour}{style}] ({from}) .. {controls} .. ({to});")?;
        writeln!(out, r"  \node[ink{colour}] at {} {{{}}};", at(*label), escape_for_tex(&arrow.label()))?;
    }
    for (line, middle) in &figure.caption {
        writeln!(
            out,
            r"  \node[ink{}, font=\sffamily\small] at {} {{{}}};",
            colour::FAINT,
            at(*middle),
            escape_for_tex(line)
        )?;
    }
    writeln!(out, "{END_OF_TEX}")
}

/// With every place given, since Graphviz's own layouts do not keep a thread in its column.
pub(super) fn write_dot(out: &mut String, execution: &Execution, figure: &Figure) -> fmt::Result {
    let at = |Point { x, y }: Point| format!("{x:.1},{:.1}", 0.0 - y);
    let caption: Vec<_> = figure.caption.iter().map(|(line, _)| escape_for_dot(line)).collect();
    writeln!(out, "digraph execution {{")?;
    writeln!(
        out,
        r#"  graph [layout=nop2, pad=0.2, fontname=Helvetica, fontsize=12, label="\n{}"];"#,
        caption.join(r"\n")
    )?;
    writeln!(out, "  node [shape=box, style=rounded, fixedsize=true, fontname=Helvetica, fontsize=13];")?;
    writeln!(out, "  edge [fontname=Helvetica, fontsize=13, arrowhead=vee];")?;
    for (&(_, heading), number) in figure.columns.iter().zip(0..) {
        writeln!(out, r#"  "thread {number}" [shape=plain, fixedsize=false, pos="{}"];"#, at(heading))?;
    }
    for (event, area) in execution.shown().map(|event| (&execution.events[event], figure.events[event])) {
        let (label, Point { x, y }) = (escape_for_dot(&event.short_label()), area.size * (1.0 / 72.0));
        writeln!(
            out,
            r#"  {} [label="{label}", pos="{}", width={x:.2}, height={y:.2}];"#,
            event.name,
            at(area.centre)
        )?;
    }
    for (arrow, (curve, label)) in execution.arrows.iter().zip(&figure.arrows) {
        let [start, first, second, tip] = curve.0;
        let [start, first, second, end, tip] = [start, first, second, tip + (second - tip).unit() * 9.0, tip].map(at);
        let (name, colour) = (escape_for_dot(&arrow.label()), arrow.colour());
        write!(out, r#"  {} -> {} [label="{name}", "#, execution.name(arrow.from), execution.name(arrow.to))?;
        write!(
            out,
            r##"color="#{colour}", fontcolor="#{colour}", penwidth={}, "##,
            if arrow.is_marked { 3 } else { 1 }
        )?;
        writeln!(out, r#"pos="e,{tip} {start} {first} {second} {end}", lp="{}"];"#, at(*label))?;
    }
    writeln!(out, "}}")
}
