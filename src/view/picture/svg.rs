//! SVG, on a white card of its own so that it reads on light and dark pages alike.

use std::fmt::{self, Write};

use super::diagram::{Diagram, colour};
use super::figure::{Figure, LINE_HEIGHT, RADIUS};
use super::frame::{start_svg, svg_text as text};
use super::geometry::{Point, Rectangle, point};

pub(super) fn write(out: &mut String, diagram: &Diagram, figure: &Figure) -> fmt::Result {
    start_svg(out, figure.bounds, &diagram.caption[..diagram.claim_lines].join(" "))?;
    writeln!(out, "<defs>")?;
    for (id, colour) in [("own", colour::INK), ("forced", colour::FORCED)] {
        writeln!(
            out,
            r##"<marker id="{id}" markerWidth="9" markerHeight="8" refX="8" refY="4" orient="auto" markerUnits="userSpaceOnUse"><path d="M0 0L9 4L0 8L2 4z" fill="#{colour}"/></marker>"##
        )?;
    }
    writeln!(out, "</defs>")?;
    rectangle(out, figure.bounds, "FFFFFF")?;

    for (arrow, (curve, _)) in figure.arrows_upwards(diagram) {
        let [start, first, second, end] = curve.0.map(|Point { x, y }| format!("{x:.1} {y:.1}"));
        let (id, colour, stroke) = if arrow.forced {
            ("forced", colour::FORCED, r#"stroke-width="0.9" stroke-dasharray="5 3""#)
        } else {
            ("own", colour::INK, r#"stroke-width="1.3""#)
        };
        writeln!(
            out,
            r##"<path d="M{start}C{first} {second} {end}" fill="none" stroke="#{colour}" {stroke} marker-end="url(#{id})"/>"##
        )?;
    }
    for (vertex, &centre) in diagram.vertices().zip(&figure.vertices) {
        let thickness = if vertex == diagram.source { 2.4 } else { 1.3 };
        circle(out, centre, RADIUS, diagram.fill(vertex), thickness)?;
        if vertex == diagram.target {
            circle(out, centre, RADIUS - 3.5, colour::TARGET, 1.0)?;
        }
        let smaller = if vertex < 1000 { "" } else { r#" font-size="11""# };
        text(out, centre, &vertex.to_string(), colour::INK, smaller)?;
        label(out, figure.notes[vertex as usize], &diagram.notes[vertex as usize], colour::NOTE, "")?;
    }
    for (arrow, &(_, place)) in diagram.arrows.iter().zip(&figure.arrows) {
        let colour = if arrow.forced { colour::FORCED } else { colour::INK };
        label(out, place, &arrow.label, colour, r#" font-style="italic""#)?;
    }

    let lines = diagram.caption.iter().chain([&diagram.bags_heading]);
    for (index, (line, &start)) in lines.zip(&figure.lines).enumerate() {
        let colour = if index < diagram.claim_lines { colour::INK } else { colour::FAINT };
        text(out, start, line, colour, r#" text-anchor="start" font-size="13""#)?;
    }
    for (from, to) in figure.bag_links() {
        writeln!(out, r##"<path d="M{:.1} {:.1}H{:.1}" stroke="#{}"/>"##, from.x, from.y, to.x, colour::FAINT)?;
    }
    for ((bag, _), &place) in diagram.bags.iter().zip(&figure.bags) {
        rectangle(out, place, colour::BAG)?;
        text(out, place.centre, bag, colour::INK, r#" font-size="13""#)?;
    }
    writeln!(out, "</svg>")
}

fn rectangle(out: &mut String, area: Rectangle, fill: &str) -> fmt::Result {
    let (Point { x, y }, Point { x: width, y: height }) = (area.min(), area.size);
    writeln!(out, r##"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="8" fill="#{fill}"/>"##)
}

fn circle(out: &mut String, Point { x, y }: Point, radius: f64, fill: &str, thickness: f64) -> fmt::Result {
    let ink = colour::INK;
    writeln!(
        out,
        r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="#{fill}" stroke="#{ink}" stroke-width="{thickness}"/>"##
    )
}

fn label(out: &mut String, place: Rectangle, lines: &[String], colour: &str, style: &str) -> fmt::Result {
    lines.iter().enumerate().try_for_each(|(index, line)| {
        text(out, point(place.centre.x, place.min().y + (index as f64 + 0.5) * LINE_HEIGHT), line, colour, style)
    })
}
