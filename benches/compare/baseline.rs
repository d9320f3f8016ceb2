//! loopka beside an earlier build of itself, on the rows that are within the paper's fragment. It needs no other tool.

use std::path::Path;

use anyhow::Result;

use crate::families::{self, Family, labelled};
use crate::measure::{Allowance, Bench, Process, only};
use crate::regex::LOOPKA;
use crate::{Section, peers, scaling, table};

/// The work of one row.
type Row = (String, Vec<Process>);

pub fn compare(bench: &Bench, baseline: &Path, sections: &[Section]) -> Result<()> {
    table::comparison_header("Against an earlier build", "row", &[("baseline", &Some(baseline.to_owned()))]);
    // Most rows take milliseconds, and a tenth of that shows only over many rounds.
    let usual = bench.allowance();
    let allowance = Allowance { rounds: usual.rounds * 10, budget: usual.budget / 2, limit: usual.limit * 4 };
    let mut worst: Option<(f64, String)> = None;
    for &section in sections {
        for (work, processes) in rows(bench, section)? {
            let earlier = only(processes.iter().map(|process| process.clone().by(baseline)));
            let outcomes = bench.race(&[only(processes), earlier], allowance)?;
            let ratio = outcomes[0].runs().zip(outcomes[1].runs()).map(|(own, other)| own.ratio_to(other));
            if let Some(ratio) = ratio.filter(|&ratio| worst.as_ref().is_none_or(|worst| ratio > worst.0)) {
                worst = Some((ratio, work.clone()));
            }
            table::comparison_row(work, &outcomes);
        }
    }
    worst.inspect(|(ratio, work)| println!("\nThe highest ratio is {ratio:.2}, for {work}."));
    Ok(())
}

fn rows(bench: &Bench, section: Section) -> Result<Vec<Row>> {
    let claim = |work: String, text: String| {
        let file =
            bench.file(&format!("{}.lka", work.bytes().map(|byte| format!("{byte:x}")).collect::<String>()), text)?;
        Ok((work, vec![bench.check(&[&file])]))
    };
    let member = |family: &Family, size| {
        claim(format!("`{}` {size}", family.name), labelled(&(family.claim)(size), family.is_valid))
    };
    match section {
        Section::Words => {
            peers::word_claims().into_iter().map(|(work, words)| claim(work.into(), words.print(&LOOPKA))).collect()
        }
        Section::Gkat => Ok(peers::program_sets(bench)?.into_iter().map(|set| (set.title, set.checks)).collect()),
        Section::Memory => {
            let row =
                |cases: &Path| ("weak-memory claims".into(), vec![bench.check(&["-f", &cases.to_string_lossy()])]);
            Ok(bench.arguments.memory_cases.as_deref().map(row).into_iter().collect())
        }
        Section::Abc => {
            let of_paper =
                peers::PAPER_CLAIMS.map(|(text, is_valid)| claim(format!("`{text}`"), labelled(text, is_valid)));
            let members = families::WITH_LOOPS.iter().flat_map(|family| {
                let largest = if family.is_exponential { family.sizes[0] } else { 12 };
                peers::CIRCUIT_SIZES.into_iter().filter(move |&size| size <= largest).map(move |size| (family, size))
            });
            of_paper.into_iter().chain(members.map(|(family, size)| member(family, size))).collect()
        }
        Section::Growth => {
            families::ALL.iter().flat_map(|family| family.sizes.map(|size| member(family, size))).collect()
        }
        Section::Startup => {
            let row =
                |(text, verdict)| (format!("start-up, `{text}`"), vec![bench.check(&["--expect", verdict, text])]);
            Ok(scaling::STARTUP_CLAIMS.map(row).into())
        }
        Section::Stream => {
            let streams = scaling::streams(bench)?;
            let both = streams.iter().flat_map(|stream| ["1", "2"].map(|jobs| (stream, jobs)));
            let row = |((work, file), jobs): (&(String, String), &str)| {
                (format!("stream of {work}, `--jobs {jobs}`"), vec![scaling::streaming(bench, file, jobs)])
            };
            Ok(both.map(row).collect())
        }
        _ => Ok(Vec::new()),
    }
}
