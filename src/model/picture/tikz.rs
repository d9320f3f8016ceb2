//! TikZ: one file that is a document by itself, and only a picture where TikZ is already loaded.

use std::fmt::{self, Write};

use super::figure::{Figure, RADIUS};
use super::geometry::{Point, point};
use super::{Diagram, colour};

/// pdfTeX stops at a character that it has no definition for, and the other engines drop one that the font lacks.
const GLYPH: &str = r##"  % \glyph{character}{code}: the character if the font has it, and otherwise its code.
  \def\glyph#1#2{\ifdefined\Umathcode\iffontchar\font"#2 #1\else{\tiny U+#2}\fi
    \else\ifcsname u8:\detokenize{#1}\endcsname#1\else{\tiny U+#2}\fi\fi}"##;

/// Defined by LaTeX, but an error in its default font encoding.
const MISSING_FROM_OT1: &str = "ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ";

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho \
    ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ϕphi ϵepsilon ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \
    ΥUpsilon ΦPhi ΨPsi ΩOmega ℓell";

pub(super) fn write(out: &mut String, diagram: &Diagram, figure: &Figure) -> fmt::Result {
    let Point { x: width, y: height } = figure.bounds.size * 0.75 + point(2.0, 2.0);
    writeln!(out, r"% Compile this file, or \input it into a document that loads tikz.")?;
    writeln!(out, r"\ifdefined\tikzpicture\else")?;
    writeln!(out, r"  \documentclass{{article}}\usepackage{{tikz}}")?;
    writeln!(out, r"  \usepackage[papersize={{{width:.0}pt, {height:.0}pt}}, margin=0pt]{{geometry}}")?;
    writeln!(out, r"  \pagestyle{{empty}}\def\loopkaend{{\end{{document}}}}\begin{{document}}\noindent")?;
    writeln!(out, r"\fi")?;
    writeln!(out, r"\begin{{tikzpicture}}[x=0.75pt, y=-0.75pt, >=stealth, font=\sffamily,")?;
    writeln!(out, "    vertex/.style={{circle, draw, fill=white, inner sep=0pt, minimum size={}pt}},", 1.5 * RADIUS)?;
    writeln!(
        out,
        "    source/.style={{very thick, fill=sourcefill}}, target/.style={{double, double distance=1.5pt, fill=targetfill}},"
    )?;
    writeln!(out, "    own/.style={{semithick}}, forced/.style={{semithick, dashed, forcedink}},")?;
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
    if !diagram
        .notes
        .iter()
        .chain(diagram.arrows.iter().map(|arrow| &arrow.label))
        .flatten()
        .all(|line| line.is_ascii())
    {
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
    for (arrow, (curve, label)) in diagram.arrows.iter().zip(&figure.arrows) {
        let (from, to, style) = (arrow.from, arrow.to, if arrow.forced { "forced" } else { "own" });
        let (first, second) = (at(curve.0[1]), at(curve.0[2]));
        write!(out, r"  \draw[->, {style}] (v{from}) .. controls {first} and {second} .. (v{to})")?;
        writeln!(out, " node[name label] at {} {{{}}};", at(label.centre), lines(&arrow.label))?;
    }
    for (line, &start) in diagram.caption.iter().chain([&diagram.bags_heading]).zip(&figure.lines) {
        writeln!(out, r"  \node[legend] at {} {{{}}};", at(start), escape(line))?;
    }
    for (index, (bag, place)) in diagram.bags.iter().zip(&figure.bags).enumerate() {
        writeln!(out, r"  \node[bag] (b{index}) at {} {{{}}};", at(place.centre), escape(bag))?;
        if index > 0 && figure.bags[index - 1].centre.y == place.centre.y {
            writeln!(out, r"  \draw (b{}) -- (b{index});", index - 1)?;
        }
    }
    writeln!(out, r"\end{{tikzpicture}}\csname loopkaend\endcsname")
}

fn at(Point { x, y }: Point) -> String {
    format!("({x:.1}, {y:.1})")
}

/// The braces keep `\\` from reading a `[` as the start of its option.
fn lines(label: &[String]) -> String {
    label.iter().map(|line| escape(line)).collect::<Vec<_>>().join(r"\\{}")
}

fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' => format!(r"\{c}"),
        '{' | '}' => format!(r"$\{c}$"),
        '\'' | '′' => "$'$".to_owned(),
        '\\' => r"$\backslash$".to_owned(),
        '^' | '~' => format!(r"\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '₀'..='₉' => format!("$_{}$", c as u32 - '₀' as u32),
        _ if c.is_ascii() => c.to_string(),
        _ if MISSING_FROM_OT1.contains(c) => format!(r"{{\tiny U+{:04X}}}", c as u32),
        _ => match GREEK.split(' ').find_map(|entry| entry.strip_prefix(c)) {
            Some(name) => format!(r"$\{name}$"),
            None => format!(r"\glyph{{{c}}}{{{:04X}}}", c as u32),
        },
    };
    text.chars().map(escape).collect()
}
