//! Markdown tables, printed a row at a time so that a long run shows progress.

use std::path::PathBuf;

use crate::measure::Outcome;

pub const ABSENT: &str = "–";

pub fn header(title: &str, columns: &[impl AsRef<str>]) {
    println!("\n### {title}\n");
    row(columns);
    println!("|---|{}", "--:|".repeat(columns.len() - 1));
}

pub fn row(cells: &[impl AsRef<str>]) {
    println!("| {} |", cells.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(" | "));
}

/// Two significant digits, or all those before the point.
fn number(value: f64) -> String {
    let decimals = (1.0 - value.log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{value:.decimals$}")
}

pub fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{} ms", number(seconds * 1e3)) } else { format!("{} s", number(seconds)) }
}

/// Time and peak memory, and which configuration took them.
pub fn cost(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Finished(runs) => {
            let figures = format!("{}, {} MiB", time(runs.seconds()), number(runs.peak_bytes as f64 / 1048576.0));
            if runs.configuration.is_empty() { figures } else { format!("{figures} (`{}`)", runs.configuration) }
        }
        Outcome::TimedOut(limit) => format!("> {}", time(*limit)),
        Outcome::Failed => "failed".into(),
    }
}

/// The time of `own` over that of `other`.
pub fn ratio(own: &Outcome, other: &Outcome) -> String {
    match (own, other) {
        (Outcome::Finished(own), Outcome::Finished(other)) => number(own.ratio_to(other)),
        (Outcome::Finished(own), Outcome::TimedOut(limit)) => format!("< {}", number(own.seconds() / limit)),
        (Outcome::TimedOut(limit), Outcome::Finished(other)) => format!("> {}", number(limit / other.seconds())),
        _ => ABSENT.into(),
    }
}

/// The `e` for which `effect = cause^e`, both being factors of growth.
pub fn exponent(effect: f64, cause: f64) -> String {
    format!("{:.1}", effect.log(cause))
}

/// loopka, and each peer that is given with the ratio to it.
pub fn comparison_header(title: &str, work: &str, peers: &[(&str, &Option<PathBuf>)]) {
    let given = peers.iter().filter(|(_, path)| path.is_some());
    let columns = given.flat_map(|(name, _)| [name.to_string(), format!("loopka / {name}")]);
    header(title, &[work.into(), "loopka".into()].into_iter().chain(columns).collect::<Vec<_>>());
}

/// loopka's outcome comes first.
pub fn comparison_row(work: String, outcomes: &[Outcome]) {
    let peers = outcomes[1..].iter().flat_map(|peer| [cost(peer), ratio(&outcomes[0], peer)]);
    row(&[work, cost(&outcomes[0])].into_iter().chain(peers).collect::<Vec<_>>());
}
