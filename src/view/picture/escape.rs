//! Users' text stays text in each format.

/// pdfTeX stops at a character that it has no definition for, and the other engines drop one that the font lacks.
pub(in crate::view) const GLYPH: &str = r##"  % \glyph{character}{code}: the character if the font has it, and otherwise its code.
  \def\glyph#1#2{\ifdefined\Umathcode\iffontchar\font"#2 #1\else{\tiny U+#2}\fi
    \else\ifcsname u8:\detokenize{#1}\endcsname#1\else{\tiny U+#2}\fi\fi}"##;

/// Defined by LaTeX, but an error in its default font encoding.
const MISSING_FROM_OT1: &str = "ÐðÞþĐđŊŋĄąĘęĮįŲųǪǫ";

const SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho \
    ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ϕphi ϵepsilon ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \
    ΥUpsilon ΦPhi ΨPsi ΩOmega ℓell \
    ≤leq ≥geq ⊆subseteq ⊇supseteq ∩cap ∪cup ∖setminus ⊤top ⊥bot ⊢vdash ∧wedge ∨vee ¬neg ∅emptyset ·cdot ∘circ →to ∗ast";

/// Graphviz refuses a run of 16 KiB in a string.
const LONGEST_DOT_RUN: usize = 2000;

/// XML cannot hold these characters at all, and the other formats would obey some.
fn printable(c: char) -> char {
    if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { char::REPLACEMENT_CHARACTER } else { c }
}

/// Makes any text safe between the quotes of a label. A very long one gets line breaks.
pub(crate) fn escape_for_dot(text: &str) -> String {
    let mut escaped = String::new();
    for (index, c) in text.chars().map(printable).enumerate() {
        if index > 0 && index % LONGEST_DOT_RUN == 0 {
            escaped += "\\n\" + \"";
        }
        match c {
            '\\' | '"' => escaped.extend(['\\', c]),
            '&' => escaped += "&amp;",
            _ => escaped.push(c),
        }
    }
    escaped
}

pub(in crate::view) fn escape_for_svg(text: &str) -> String {
    let text: String = text.chars().map(printable).collect();
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Needs [`GLYPH`] unless the text is ASCII.
pub(in crate::view) fn escape_for_tex(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' => format!(r"\{c}"),
        '{' | '}' => format!(r"$\{c}$"),
        '\'' | '′' => "$'$".to_owned(),
        '\\' => r"$\backslash$".to_owned(),
        '^' | '~' => format!(r"\{c}{{}}"),
        '<' | '>' | '|' => format!("${c}$"),
        '"' => r"\texttt{\char34}".to_owned(),
        '`' => r"\texttt{\char18}".to_owned(),
        // Two would make a dash.
        '-' => "-{}".to_owned(),
        '⟲' => r"\ifdefined\circlearrowleft$\circlearrowleft$\else\glyph{⟲}{27F2}\fi{}".to_owned(),
        '₀'..='₉' => format!("$_{}$", c as u32 - '₀' as u32),
        _ if c.is_ascii() => c.to_string(),
        _ if MISSING_FROM_OT1.contains(c) => format!(r"{{\tiny U+{:04X}}}", c as u32),
        _ => match SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(c)) {
            Some(name) => format!(r"$\{name}$"),
            None => format!(r"\glyph{{{c}}}{{{:04X}}}", c as u32),
        },
    };
    text.chars().map(printable).map(escape).collect()
}
