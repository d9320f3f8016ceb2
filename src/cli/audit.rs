//! `loopka audit`: which clauses of a memory model does some litmus test need?

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Context;
use clap::{ColorChoice, ValueHint};

use super::batch::{self, Answerer, Manner, Outcome, Output, Settings, Task};
use super::console::{self, Failure, Status, counted};
use super::models::{ModelOptions, Remarked};
use crate::check::Audit;
use crate::memory;

const HELP: &str = "\
Examples:
  loopka audit riscv.cat
  loopka audit linux-kernel.cat --litmus suite

Each axiom, and each operand of a union of relations that an axiom depends on, is deleted in turn:
  needed        a litmus test tells the model from the one without the clause
  redundant     it is proved to change nothing, for programs of every size
  out of scope  the theory makes it empty
  unknown       neither a test nor a proof was found
Here --litmus names a directory, which gets each test once, and --timeout is for a clause.

Exit status: 2 for bad input, else 3 if a clause is unknown, else 0.";

#[derive(clap::Args)]
#[command(after_help = HELP, args_override_self = true)]
pub(super) struct Arguments {
    /// A memory model in herd's language
    #[arg(value_name = "MODEL.cat", value_hint = ValueHint::FilePath)]
    model: PathBuf,

    #[command(flatten)]
    settings: Settings,

    #[command(flatten)]
    models: ModelOptions,
}

pub(super) fn run(Arguments { model, settings, models }: &Arguments, color: ColorChoice) -> Result<Status, Failure> {
    if let Some(directory) = &settings.litmus {
        fs::create_dir_all(directory)
            .with_context(|| format!("cannot make the directory `{}`", directory.display()))?;
    }
    let (answerer, output) =
        (Answerer::new(settings, Manner::Named, color), Output::new(settings, color)?.keeping_outcomes());
    let audit = answerer.read(model, models, |settings| memory::clauses(model, settings));
    let audit = audit.map(|clauses| Arc::new(Audit::new(clauses)));
    let mut output = batch::run(&answerer, output, |dispatcher| match &audit {
        Err(error) => dispatcher.push(Task::Error(error.clone())),
        Ok(audit) => {
            Remarked::default()
                .remark_on(&audit.clauses.warnings, &audit.clauses.assumed, |remark| dispatcher.remark(remark));
            (0..audit.clauses.list.len()).for_each(|clause| dispatcher.push(Task::Clause(audit.clone(), clause)));
        }
    });
    if let Some(audit) = audit.ok().filter(|_| !settings.quiet) {
        let count = |wanted| output.outcomes().iter().filter(|&&outcome| outcome == wanted).count();
        let [needed, unchanged, unknown] = [Outcome::Invalid, Outcome::Valid, Outcome::Unknown].map(count);
        let out_of_scope = audit.clauses.list.iter().filter(|clause| !clause.is_in_scope).count();
        let line = format!(
            "{}: {needed} needed, {} redundant, {out_of_scope} out of scope, {unknown} unknown\n",
            counted(output.answered(), "clause"),
            unchanged - out_of_scope
        );
        if settings.json { console::tell(&line) } else { console::print(line.as_bytes()) }
    }
    Ok(output.close())
}
