//! Breaks users' text into lines of a size that every format can take.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Lines of text.
pub(in crate::view) type Label = Vec<String>;

const CAPTION_COLUMNS: usize = 72;
/// A longer claim would dwarf its picture.
const MOST_CLAIM_LINES: usize = 6;
/// A name of this width stays in one piece.
const LONGEST_WHOLE_NAME: usize = 40;
const WIDEST_LABEL: usize = 300;

/// Lists the items with commas. A long list, or a long item, becomes a roughly square block.
pub(in crate::view) fn block(items: &[String]) -> Label {
    let room = (3 * items.iter().map(|item| item.width() + 2).sum::<usize>()).isqrt().clamp(10, WIDEST_LABEL);
    let comma = |index: usize| if index + 1 < items.len() { "," } else { "" };
    let words = items.iter().enumerate().map(|(index, item)| format!("{item}{}", comma(index)));
    fill(words, room + 1, room.max(LONGEST_WHOLE_NAME))
}

/// A sentence of a caption.
pub(in crate::view) fn paragraph(text: &str) -> Label {
    fill(text.split_whitespace(), CAPTION_COLUMNS, CAPTION_COLUMNS)
}

/// The lines of a caption that say what the picture refutes.
pub(in crate::view) fn claim_lines(claim: &str) -> Label {
    let mut lines = paragraph(&format!("Counter-model to: {claim}"));
    if lines.len() > MOST_CLAIM_LINES {
        // The goal is at the end, after the hypotheses.
        lines.splice(MOST_CLAIM_LINES / 2..=lines.len() - MOST_CLAIM_LINES / 2, ["...".to_owned()]);
    }
    lines
}

/// Puts as many words on a line as there is `room` for, and cuts those that are wider than `widest_word`.
fn fill(words: impl Iterator<Item = impl AsRef<str>>, room: usize, widest_word: usize) -> Label {
    // Marks have no width, but they take space in a file.
    let width = |c: char| c.width().unwrap_or(1).max(1);
    let (mut lines, mut used) = (Label::new(), 0);
    for word in words {
        let word = word.as_ref();
        match lines.last_mut() {
            Some(line) if used + 1 + word.chars().map(width).sum::<usize>() <= room => {
                line.push(' ');
                used += 1;
            }
            _ => {
                lines.push(String::new());
                used = 0;
            }
        }
        for c in word.chars() {
            if used + width(c) > widest_word.max(room) {
                lines.push(String::new());
                used = 0;
            }
            lines.last_mut().expect("there is a line").push(c);
            used += width(c);
        }
    }
    lines
}
