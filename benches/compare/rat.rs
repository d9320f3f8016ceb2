//! Translates a proof file of RAT, token by token. Its operators bind as loopka's do.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

const SYMBOLS: [(&str, &str); 16] = [
    ("^-1", "^-1"),
    ("^+", "^+"),
    ("^*", "*"),
    ("<=", "<="),
    ("+", "^+"),
    ("*", "*"),
    ("?", "^?"),
    ("|", " + "),
    (";", " "),
    ("&", "&"),
    ("=", "="),
    ("0", "0"),
    ("[", "("),
    ("(", "("),
    ("]", ")"),
    (")", ")"),
];

/// An assumption of RAT holds for the whole file, so the claims come last.
pub fn to_statements(text: &str) -> Result<String> {
    let (mut sets, mut declarations, mut claims) = (BTreeSet::new(), String::new(), String::new());
    for line in text.lines().filter_map(|line| line.split("//").next()) {
        let (target, mut rest) = match line.trim_start().strip_prefix("assert ") {
            Some(claim) => (&mut claims, claim),
            None => (&mut declarations, line),
        };
        while let Some(first) = rest.chars().next() {
            let (length, translation) = if first.is_ascii_alphabetic() {
                let name =
                    rest.split(|c: char| !c.is_ascii_alphanumeric() && !"-_.'".contains(c)).next().unwrap_or(rest);
                sets.extend(first.is_ascii_uppercase().then(|| format!("test `{name}`\n")));
                match name {
                    "let" | "assume" => (name.len(), name.to_owned()),
                    "id" => (name.len(), "1".to_owned()),
                    _ => (name.len(), format!("`{name}`")),
                }
            } else if let Some((symbol, own)) = SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
                (symbol.len(), (*own).to_owned())
            } else if first.is_ascii_whitespace() {
                (1, " ".to_owned())
            } else {
                bail!("cannot translate `{rest}`")
            };
            *target += &translation;
            rest = &rest[length..];
        }
        target.push('\n');
    }
    Ok(sets.into_iter().chain([declarations, claims]).collect())
}
