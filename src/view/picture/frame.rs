//! How every file in SVG and TikZ starts and ends, whatever it shows.

use std::fmt::{self, Write};

use super::escape::escape_for_svg;
use super::geometry::{Point, Rectangle, point};

pub(in crate::view) const FONT_SIZE: f64 = 14.0;

/// Ends the picture, and the document if [`start_tex`] began one.
pub(in crate::view) const END_OF_TEX: &str = r"\end{tikzpicture}\csname loopkaend\endcsname";

/// A document for a picture of this size in pixels, unless TikZ is loaded already.
pub(in crate::view) fn start_tex(out: &mut String, size: Point) -> fmt::Result {
    let Point { x: width, y: height } = size * 0.75 + point(2.0, 2.0);
    writeln!(out, r"% Compile this file, or \input it into a document that loads tikz.")?;
    writeln!(out, r"\ifdefined\tikzpicture\else")?;
    writeln!(out, r"  \documentclass{{article}}\usepackage{{amssymb, tikz}}")?;
    writeln!(out, r"  \usepackage[papersize={{{width:.0}pt, {height:.0}pt}}, margin=0pt]{{geometry}}")?;
    writeln!(out, r"  \pagestyle{{empty}}\def\loopkaend{{\end{{document}}}}\begin{{document}}\noindent")?;
    writeln!(out, r"\fi")
}

pub(in crate::view) fn start_svg(out: &mut String, bounds: Rectangle, title: &str) -> fmt::Result {
    let (Point { x, y }, Point { x: width, y: height }) = (bounds.min(), bounds.size);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="{x:.1} {y:.1} {width:.1} {height:.1}" font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" text-anchor="middle">"#
    )?;
    writeln!(out, "<title>{}</title>", escape_for_svg(title))
}

pub(in crate::view) fn svg_text(
    out: &mut String,
    middle: Point,
    content: &str,
    colour: &str,
    style: &str,
) -> fmt::Result {
    let (x, baseline) = (middle.x, middle.y + 0.34 * FONT_SIZE);
    writeln!(out, r##"<text x="{x:.1}" y="{baseline:.1}" fill="#{colour}"{style}>{}</text>"##, escape_for_svg(content))
}
