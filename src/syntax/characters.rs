//! Which characters are spaces, and which make names.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

// `LOOK_ALIKES` is sorted by character, and gives each a range of `SKELETONS`.
include!(concat!(env!("OUT_DIR"), "/look_alikes.rs"));

/// White space, and the marks of no width that editors and web pages leave behind.
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{180E}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// Dots and raised letters. They are letters to Unicode, but look like operators.
fn looks_like_operator(c: char) -> bool {
    matches!(c, '·' | '\u{387}' | 'º' | 'ⁱ' | 'ⁿ' | 'ᵸ' | 'ⱽ')
        || matches!(c, '\u{2B0}'..='\u{2FF}' | '\u{1D2C}'..='\u{1D61}' | '\u{1D9B}'..='\u{1DBF}')
        || matches!(c, '\u{A7F1}'..='\u{A7F4}' | '\u{10780}'..='\u{107BF}')
}

/// The length in bytes of the unquoted name that `text` starts with, or zero.
pub(super) fn name_length(text: &str) -> usize {
    if !text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return 0;
    }
    let is_allowed = |c: char| c.is_ascii() || !(looks_like_operator(c) || is_space(c));
    let continues = |c| matches!(c, '\'' | '₀'..='₉') || unicode_ident::is_xid_continue(c) && is_allowed(c);
    text.find(|c| !continues(c)).unwrap_or(text.len())
}

/// Whether a name in backquotes may hold it. Names are printed, so control characters stay out.
pub(super) fn is_quotable(c: char) -> bool {
    c != '`' && c != char::REPLACEMENT_CHARACTER && !c.is_control()
}

/// The length in bytes of the name in backquotes that `text` starts with, or zero.
pub(super) fn quoted_length(text: &str) -> usize {
    let length = text.strip_prefix('`').and_then(|rest| rest.find(|c| !is_quotable(c)));
    length.filter(|&length| length > 0 && text[1 + length..].starts_with('`')).map_or(0, |length| length + 2)
}

/// The name that a token stands for: without backquotes, and in Unicode's composed form.
#[inline]
pub(crate) fn name_of(token: &str) -> Cow<'_, str> {
    composed(if token.starts_with('`') { &token[1..token.len() - 1] } else { token })
}

/// Unicode's composed form (NFC), in which names are compared.
#[inline]
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    #[cold]
    fn beyond_ascii(name: &str) -> Cow<'_, str> {
        if is_nfc(name) { name.into() } else { name.nfc().collect::<String>().into() }
    }
    if name.is_ascii() { name.into() } else { beyond_ascii(name) }
}

/// The same for names that a reader would take for one. ASCII stays as it is, and so do the small Greek letters, which
/// formulas tell from Latin ones.
pub(crate) fn appearance(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let mut appearance = String::new();
    for c in name.nfkd() {
        let stays = c.is_ascii() || matches!(c, 'α'..='ω') && c != 'ο';
        match skeleton(c).filter(|_| !stays) {
            Some(skeleton) => appearance.push_str(skeleton),
            None => appearance.push(c),
        }
    }
    appearance.into()
}

/// What Unicode says a decomposed character can be taken for, if that is not itself.
fn skeleton(c: char) -> Option<&'static str> {
    let (_, start, end) = LOOK_ALIKES[LOOK_ALIKES.binary_search_by_key(&c, |entry| entry.0).ok()?];
    Some(&SKELETONS[start.into()..end.into()])
}
