//! `loopka compare`: does one memory model imply another, and the other the one?

use std::path::{Path, PathBuf};

use clap::{ColorChoice, ValueHint};

use super::batch::{self, Answerer, Manner, Outcome, Output, Remark, Settings, Task};
use super::console::{self, Failure, Status};
use super::input::has_extension;
use super::models::{ModelOptions, Remarked, push_questions};
use crate::memory;
use crate::syntax::printable;

const HELP: &str = "\
Examples:
  loopka compare sc.cat tso.cat
  loopka compare --implies sc.cat tso.cat
  loopka compare old/riscv.cat new/riscv.cat --litmus difference.litmus
  loopka compare tso.cat power.cat --given no-rmw.cat --draw execution.svg

Each axiom of one model is a claim about the executions that the other allows.

Exit status: 2 for bad input, else 1 if an axiom does not follow, else 3 if one is unknown, else 0.
So 0 means that the models are equivalent, or with --implies that A implies B. With --expect any, 1 never occurs.";

#[derive(clap::Args)]
#[command(after_help = HELP, args_override_self = true)]
pub(super) struct Arguments {
    /// A memory model in herd's language
    #[arg(value_name = "A.cat", value_hint = ValueHint::FilePath)]
    first: PathBuf,

    /// Another
    #[arg(value_name = "B.cat", value_hint = ValueHint::FilePath)]
    second: PathBuf,

    /// Ask only whether every execution that A allows satisfies the axioms of B
    #[arg(long)]
    implies: bool,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    models: ModelOptions,
}

pub(super) fn run(arguments: &Arguments, color: ColorChoice) -> Result<Status, Failure> {
    let Arguments { first, second, implies, settings, models } = arguments;
    if let Some(other) = [first, second].into_iter().find(|path| has_extension(path, &["lka"])) {
        let name = other.display();
        return Err(Failure(format!("`compare` takes .cat files; for the claims of `{name}`, use `loopka check`")));
    }
    let (paths, names) = ([first, second], short_names(first, second));
    let directions = if *implies { &[(0, 1)][..] } else { &[(0, 1), (1, 0)] };
    let answerer = Answerer::new(settings, if *implies { Manner::Implication } else { Manner::Comparison }, color);
    let output = Output::new(settings, color)?.keeping_outcomes();

    let translations = answerer.read(first, models, |settings| memory::compare(first, second, !implies, settings));
    let forward_claims = translations.as_ref().ok().map(|translations| translations[0].questions.len());
    let mut output = batch::run(&answerer, output, |dispatcher| match translations {
        Err(error) => dispatcher.push(Task::Error(error)),
        Ok(translations) => {
            let mut remarked = Remarked::default();
            translations
                .iter()
                .for_each(|it| remarked.remark_on(&it.warnings, &it.assumed, |remark| dispatcher.remark(remark)));
            for (translation, &(premise, goal)) in translations.into_iter().zip(directions) {
                if !implies {
                    dispatcher.remark(Remark::Heading(format!("Does {} imply {}?", names[premise], names[goal])));
                }
                push_questions(translation, Some(paths[premise].to_string_lossy().into()), dispatcher);
            }
        }
    });

    if let Some(count) = forward_claims.filter(|_| !settings.quiet) {
        let (forward, backward) = output.outcomes().split_at(count);
        let line = conclusion(&names, follows(forward), (!implies).then(|| follows(backward))) + "\n";
        if settings.json { console::tell(&line) } else { console::print(line.as_bytes()) }
    }
    Ok(output.close())
}

/// Without their directories, unless only those tell them apart.
fn short_names(first: &Path, second: &Path) -> [String; 2] {
    let names = first.file_name().zip(second.file_name()).filter(|(one, other)| one != other);
    <[_; 2]>::from(names.unwrap_or((first.as_os_str(), second.as_os_str())))
        .map(|name| printable(&name.to_string_lossy()).into_owned())
}

#[derive(Clone, Copy)]
enum Follows {
    Yes,
    No,
    Open,
}

/// One execution settles it, whatever became of the other axioms.
fn follows(axioms: &[Outcome]) -> Follows {
    if axioms.contains(&Outcome::Invalid) {
        Follows::No
    } else if axioms.iter().all(|&outcome| outcome == Outcome::Valid) {
        Follows::Yes
    } else {
        Follows::Open
    }
}

/// `backward` is `None` if it was not asked.
fn conclusion([a, b]: &[String; 2], forward: Follows, backward: Option<Follows>) -> String {
    use Follows::{No, Open, Yes};
    match (forward, backward) {
        (Yes, None) => format!("{a} implies {b}"),
        (No, None) => format!("{a} does not imply {b}"),
        (Open, None) => format!("it is unknown whether {a} implies {b}"),
        (Yes, Some(Yes)) => format!("{a} and {b} are equivalent"),
        (No, Some(No)) => format!("{a} and {b} are incomparable: each allows an execution that the other forbids"),
        (Open, Some(Open)) => format!("it is unknown whether either of {a} and {b} implies the other"),
        (Yes, Some(No)) => format!("{a} is strictly stronger than {b}"),
        (Yes, Some(Open)) => format!("{a} implies {b}; the converse is unknown"),
        (No, Some(Open)) => format!("{a} does not imply {b}; it is unknown whether {b} implies {a}"),
        (No | Open, Some(backward)) => conclusion(&[b.clone(), a.clone()], backward, Some(forward)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_conclusion_claims_no_more_than_the_verdicts_show() {
        use Outcome::{Error, Invalid, Unknown, Valid};
        let names = ["A", "B"].map(String::from);
        let both = |forward, backward| conclusion(&names, follows(forward), Some(follows(backward)));
        assert_eq!(both(&[Valid, Valid], &[Valid]), "A and B are equivalent");
        assert_eq!(both(&[Valid], &[Unknown, Invalid]), "A is strictly stronger than B");
        assert_eq!(both(&[Invalid], &[Valid]), "B is strictly stronger than A");
        assert!(both(&[Invalid], &[Invalid, Valid]).starts_with("A and B are incomparable"));
        assert_eq!(both(&[Valid], &[Valid, Unknown]), "A implies B; the converse is unknown");
        assert_eq!(both(&[Valid, Error], &[Valid]), "B implies A; the converse is unknown");
        assert_eq!(both(&[Invalid], &[Unknown]), "A does not imply B; it is unknown whether B implies A");
        assert_eq!(both(&[Unknown], &[Invalid]), "B does not imply A; it is unknown whether A implies B");
        assert_eq!(both(&[Unknown], &[Error]), "it is unknown whether either of A and B implies the other");
        assert_eq!(conclusion(&names, follows(&[Valid, Unknown]), None), "it is unknown whether A implies B");
    }
}
