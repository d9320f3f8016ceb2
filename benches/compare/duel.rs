//! Two builds on the same work, in as many rounds as it takes to tell whether one is a twentieth slower.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;

use crate::measure::{Bench, Process, median};

/// The ratio from which a row counts as slower.
const TOLERANCE: f64 = 1.05;

/// With fewer, the spread of the ratios says too little.
const FEWEST_ROUNDS: usize = 4;

pub struct Duel {
    /// The median of each build.
    pub seconds: [f64; 2],
    pub rounds: usize,
    /// Of the first build's time to the second's: the geometric mean over the rounds.
    pub ratio: f64,
    /// The standard error of that mean.
    pub error: f64,
}

impl Duel {
    fn of(rounds: &[[f64; 2]]) -> Self {
        let logarithms: Vec<_> = rounds.iter().map(|[own, other]| (own / other).ln()).collect();
        let count = rounds.len() as f64;
        let mean = logarithms.iter().sum::<f64>() / count;
        let variance = logarithms.iter().map(|logarithm| (logarithm - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let seconds = [0, 1].map(|build| median(rounds.iter().map(|round| round[build]).collect()));
        Self { seconds, rounds: rounds.len(), ratio: mean.exp(), error: mean.exp() * (variance / count).sqrt() }
    }

    fn is_decided(&self) -> bool {
        (self.ratio - TOLERANCE).abs() > 3.0 * self.error
    }
}

/// Each pair is one process, for the two builds. `None` if one of them fails.
pub fn fight(bench: &Bench, builds: [&Path; 2], pairs: &[[Process; 2]]) -> Result<Option<Duel>> {
    let allowance = bench.allowance();
    let (start, mut rounds) = (Instant::now(), Vec::new());
    loop {
        // Each build goes first equally often, since the second finds the caches warm.
        for order in [[0, 1], [1, 0]] {
            let (mut round, mut copies) = ([0.0; 2], [PathBuf::new(), PathBuf::new()]);
            for build in order {
                copies[build] = fresh_copy(builds[build], bench.scratch().join(format!("build-{build}")))?;
            }
            for (pair, build) in pairs.iter().flat_map(|pair| order.map(|build| (pair, build))) {
                let process = pair[build].clone().by(&copies[build]);
                let Some(seconds) = bench.time(process, allowance.limit * 4)? else { return Ok(None) };
                round[build] += seconds;
            }
            rounds.push(round);
        }
        let (duel, elapsed) = (Duel::of(&rounds), start.elapsed());
        let may_end = duel.rounds >= FEWEST_ROUNDS && elapsed > allowance.budget / 6;
        if may_end && (duel.is_decided() || elapsed > allowance.limit * 2) {
            return Ok(Some(duel));
        }
    }
}

/// The time of a start depends on how the file happens to lie in the page cache, by up to a tenth. A new copy in each round
/// makes that noise, and not a bias.
fn fresh_copy(build: &Path, copy: PathBuf) -> Result<PathBuf> {
    if copy.exists() {
        fs::remove_file(&copy)?;
    }
    fs::copy(build, &copy)?;
    Ok(copy)
}
