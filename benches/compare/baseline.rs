//! loopka beside an earlier build of itself, on every timed row that both can run. It needs no other tool.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::duel::{self, Duel};
use crate::families::{self, Family, labelled};
use crate::files::name;
use crate::measure::{Bench, Expect, Process};
use crate::regex::LOOPKA;
use crate::suites::{self, Question, RIGHT_OR_UNKNOWN, TEXTBOOK};
use crate::table::{self, ABSENT};
use crate::{Section, peers, scaling};

/// The work of one row.
type Row = (String, Vec<Process>);

pub fn compare(bench: &Bench, baseline: &Path, sections: &[Section]) -> Result<()> {
    table::header("Against an earlier build", &["row", "loopka", "baseline", "rounds", "ratio"]);
    // A build without that option has no other theory.
    let has_theories = Command::new(baseline).arg("check").args(TEXTBOOK).arg("--help").output()?.status.success();
    let builds = [&*bench.arguments.loopka, baseline];
    let mut worst: Option<(f64, String)> = None;
    for &section in sections {
        let theory = |is_known| if is_known && section == Section::Models { &TEXTBOOK[..] } else { &[] };
        for (work, processes) in rows(bench, section)? {
            let pair = |it: Process| [it.clone().with(theory(true)), it.with(theory(has_theories))];
            let pairs: Vec<_> = processes.into_iter().map(pair).collect();
            let Some(Duel { seconds, rounds, ratio, error }) = duel::fight(bench, builds, &pairs)? else {
                table::row(&[&work, ABSENT, ABSENT, ABSENT, "failed"]);
                continue;
            };
            let [own, earlier] = seconds.map(table::time);
            table::row(&[&work, &own, &earlier, &rounds.to_string(), &format!("{ratio:.2} ± {error:.2}")]);
            if worst.as_ref().is_none_or(|worst| ratio > worst.0) {
                worst = Some((ratio, work));
            }
        }
    }
    worst.inspect(|(ratio, work)| println!("\nThe highest ratio is {ratio:.3}, for {work}."));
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
    let members = |families: &[Family]| {
        families.iter().flat_map(|family| family.sizes.map(|size| member(family, size))).collect()
    };
    let crate::Arguments { nfa_cases, kater_cases, rat_cases, model_cases, memory_cases, lemma_cases, .. } =
        bench.arguments;
    match section {
        Section::Words => {
            peers::word_claims().into_iter().map(|(work, words)| claim(work.into(), words.print(&LOOPKA))).collect()
        }
        Section::Gkat => Ok(peers::program_sets(bench)?.into_iter().map(|set| (set.title, set.checks)).collect()),
        Section::Nfa => {
            let row = |directory: &Path| {
                let pairs = suites::automata_pairs(bench, directory)?;
                Ok(("real automata".into(), pairs.into_iter().map(|pair| pair.check).collect()))
            };
            nfa_cases.as_deref().map(row).into_iter().collect()
        }
        Section::Kater => {
            let row = |list: &Path| {
                let checks = Question::list(list)?.iter().map(|it| it.process(bench, &[], Expect::Exit(0))).collect();
                Ok(("Kater's files".into(), checks))
            };
            kater_cases.as_deref().map(row).into_iter().collect()
        }
        Section::Rat => {
            let row = |file: &PathBuf| Ok((format!("`{}`", name(file)), vec![suites::rat_check(bench, file)?]));
            rat_cases.iter().map(row).collect()
        }
        Section::Models => {
            let Some(questions) = model_cases.as_deref().map(Question::list).transpose()? else {
                return Ok(Vec::new());
            };
            let row = |(label, is_valid)| {
                let labelled = questions.iter().filter(|question| question.is_valid == is_valid);
                let checks = labelled.map(|question| question.process(bench, &["--json"], RIGHT_OR_UNKNOWN));
                (format!("`{label}` questions about models"), checks.collect())
            };
            Ok([("valid", true), ("invalid", false)].map(row).into())
        }
        Section::Memory => {
            let row =
                |cases: &Path| ("weak-memory claims".into(), vec![bench.check(&["-f", &cases.to_string_lossy()])]);
            Ok(memory_cases.as_deref().map(row).into_iter().collect())
        }
        Section::Lemmas => {
            let row = |file: &PathBuf| (format!("`{}`", name(file)), vec![suites::lemma_check(bench, file)]);
            Ok(lemma_cases.iter().map(row).collect())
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
        Section::Growth => members(&families::ALL),
        Section::Chains => members(&families::CHAINS),
        Section::Meets => members(&families::MEETS),
        Section::Eval => {
            let mut rows = Vec::new();
            for vertices in scaling::PATH_SIZES {
                let file = scaling::path(bench, vertices)?;
                let row = |query| {
                    (format!("`{query}` on {vertices} vertices"), vec![scaling::evaluating(bench, &file, query)])
                };
                rows.extend(scaling::PATH_QUERIES.map(row));
            }
            Ok(rows)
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
        Section::Certificates | Section::Automata => Ok(Vec::new()),
    }
}
