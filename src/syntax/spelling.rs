//! The spellings that take more than a pattern: exponents and LaTeX.

use super::characters::{is_space, name_length};
use super::limits;
use super::token::{Postfix, Token};

/// The token of the LaTeX command `\name`: none if it is only layout, and [`Token::Command`] if it means nothing.
pub(super) fn command(name: &str) -> Option<Token> {
    Some(match name {
        "," | ";" | ":" | "!" | "quad" | "qquad" | "left" | "right" => return None,
        "big" | "Big" | "bigl" | "bigr" | "Bigl" | "Bigr" => return None,
        "le" | "leq" | "leqslant" | "subseteq" => Token::AtMost,
        "ge" | "geq" | "geqslant" | "supseteq" => Token::AtLeast,
        "vdash" => Token::Turnstile,
        "top" => Token::Top,
        "emptyset" | "varnothing" => Token::Zero,
        "varepsilon" | "epsilon" => Token::One,
        "cup" | "mid" => Token::Union,
        "cdot" | "fatsemi" => Token::Compose,
        "land" | "wedge" | "cap" => Token::And,
        "setminus" | "smallsetminus" | "backslash" => Token::Minus,
        "lor" | "vee" => Token::Or,
        "to" | "rightarrow" | "Rightarrow" | "implies" => Token::Implies,
        "neg" | "lnot" => Token::Not,
        "ast" | "star" => Token::Postfix(Postfix::Star),
        "circlearrowleft" => Token::Postfix(Postfix::Loop),
        "smile" | "smallsmile" => Token::Postfix(Postfix::Converse),
        _ => Token::Command,
    })
}

/// Reads the exponent that `text` starts with; `matched` bytes of it are `^` or superscripts.
/// Gives its meaning, if it has one, and its length.
pub(super) fn exponent(text: &str, matched: usize) -> (Option<Postfix>, usize) {
    let Some(rest) = text.strip_prefix('^') else {
        return (meaning(&exponent_body(&text[..matched])), matched);
    };
    let rest = rest.trim_start_matches(|c| c != '\n' && is_space(c));
    let length = if rest.starts_with('{') { braced_length(rest) } else { bare_length(rest) };
    if length == 0 {
        return (None, 1);
    }
    (meaning(rest[..length].trim_matches(|c| matches!(c, '{' | '}') || is_space(c))), text.len() - rest.len() + length)
}

/// What an exponent says, without `^`, braces and raised digits.
pub(super) fn exponent_body(exponent: &str) -> String {
    let lowered =
        |c| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
    exponent.trim_matches(|c| matches!(c, '^' | '{' | '}') || is_space(c)).chars().map(lowered).collect()
}

/// Zero unless the brace closes soon, and on this line.
fn braced_length(text: &str) -> usize {
    let mut depth = 0;
    for (index, byte) in text.bytes().take(80).take_while(|byte| !b"\n#".contains(byte)).enumerate() {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        if depth == 0 {
            return index + 1;
        }
    }
    0
}

fn bare_length(text: &str) -> usize {
    let run = |from: usize, belongs: fn(&u8) -> bool| from + text.bytes().skip(from).take_while(belongs).count();
    match text.chars().next() {
        None | Some('\n' | '#') => 0,
        Some(sign @ ('-' | '−' | '–' | '‐' | '‑')) => run(sign.len_utf8(), u8::is_ascii_digit),
        Some('0'..='9') => run(0, u8::is_ascii_digit),
        Some('\\') => run(1, u8::is_ascii_alphabetic),
        Some(first) => name_length(text).max(first.len_utf8()),
    }
}

fn meaning(body: &str) -> Option<Postfix> {
    let upright = ["\\mathrm{", "\\mathsf{", "\\text{"].iter().find_map(|font| body.strip_prefix(font));
    Some(match upright.unwrap_or(body) {
        "*" | "∗" | "⋆" | "\\ast" | "\\star" => Postfix::Star,
        "+" => Postfix::Plus,
        "?" => Postfix::Optional,
        "⟲" | "↺" | "loop" | "\\circlearrowleft" => Postfix::Loop,
        "-1" | "−1" | "–1" | "‐1" | "‑1" => Postfix::Converse,
        "⌣" | "˘" | "°" | "\\smile" | "\\smallsmile" | "\\circ" => Postfix::Converse,
        "d" => Postfix::Domain,
        "r" => Postfix::Range,
        _ if power(body).is_some() => Postfix::Power,
        _ => return None,
    })
}

/// The number that `digits` spell, if it is within the limit.
pub(super) fn power(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|&power| power <= limits::EXPONENT && !digits.starts_with('+'))
}
