//! `loopka compile`: one inequation as the paper's automata, as a circuit or as a picture.
//!
//! Whatever can be refused is refused before the first byte is written.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Read, Write};

use clap::ColorChoice;

use super::console::{self, Colour, Failure, Status};
use super::input::{Input, is_model};
use super::limits::Limits;
use crate::afa::{Aiger, SIDES, Size, measure, write_dot, write_json};
use crate::check::explicit::{Compiled, paper_layout};
use crate::check::{NotCompilable, without_hypotheses};
use crate::effort::{Effort, Stop};
use crate::term::Problem;
use crate::{Error, Reader, Statement};

const HELP: &str = "\
Examples:
  loopka compile 'a loop(b) <= a' > automata.json
  loopka compile --format aiger 'a loop(b) <= a' > claim.aig
  loopka compile --format dot 'a loop(b) <= a' | dot -Tsvg > automata.svg

Exit status: 0 on success, 2 for bad input or more than 50 million rules, 3 past --timeout or --max-memory.";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// Two 2-way alternating automata over {0,1}; the claim is valid exactly if right accepts all that left does
    Json,
    /// A binary AIGER circuit that is safe exactly if the claim is valid
    Aiger,
    /// The two loop-automata, for Graphviz
    Dot,
}

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Arguments {
    /// One inequation, with its hypotheses; or a file with one, or - for standard input
    claim: OsString,

    /// What to write to standard output
    #[arg(long, value_enum, default_value = "json")]
    format: Format,

    /// Print the sizes to standard error
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: &Arguments, color: ColorChoice) -> Result<Status, Failure> {
    let stderr = Colour::of(&io::stderr(), color);
    let input = Input::guess(&arguments.claim, 0, 1);
    if matches!(input, Input::File(path) if is_model(path)) {
        return Err(Failure("`compile` reads no memory models; give it one claim, or a .lka file with one".into()));
    }
    let statement = match read(&input) {
        Ok(Some(statement)) => statement,
        Ok(None) => return Err(Failure("`compile` takes exactly one claim, such as `a <= a*`".into())),
        Err(error) => {
            console::tell(&(error.render(stderr.0) + "\n"));
            return Ok(Status::BadInput);
        }
    };
    statement.warnings().iter().for_each(|warning| console::tell(&(warning.render(stderr.0) + "\n")));
    if arguments.format == Format::Aiger && io::stdout().is_terminal() {
        return Err(Failure("AIGER is a binary format; redirect it to a file, as in `> claim.aig`".into()));
    }
    match export(statement.problem, arguments, &arguments.limits.options().start()) {
        Ok(()) => Ok(Status::Success),
        Err(NotCompilable::Stopped(stop @ (Stop::Time(_) | Stop::Memory(_) | Stop::System))) => {
            console::tell(&stderr.error(stop));
            Ok(Status::Unknown)
        }
        Err(NotCompilable::Stopped(stop)) => Err(Failure(format!("the problem is too large: {stop}"))),
        Err(cause) => Err(Failure(cause.to_string())),
    }
}

/// `None` if there is no claim, or more than one.
fn read(input: &Input) -> Result<Option<Statement>, Error> {
    fn only(mut reader: Reader<impl Read>) -> Result<Option<Statement>, Error> {
        let (first, second) = (reader.next().transpose()?, reader.next().transpose()?);
        Ok(first.filter(|_| second.is_none()))
    }
    match input {
        Input::Standard => only(Reader::new(&input.name(), io::stdin())),
        Input::File(path) => only(Reader::open(path)?),
        Input::Text { name, text } => only(Reader::new(name, text.as_encoded_bytes())),
    }
}

fn export(problem: Problem, arguments: &Arguments, effort: &Effort) -> Result<(), NotCompilable> {
    let (terms, inclusion) = without_hypotheses(problem, effort)?;
    let compiled = Compiled::new(&terms, inclusion, effort)?;
    let report = |name: &str, value: u64| {
        if arguments.stats {
            console::tell(&format!("{name}: {value}\n"));
        }
    };
    let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let written = match arguments.format {
        Format::Json => {
            let layout = paper_layout(&terms, inclusion, effort)?;
            let automata = compiled.over_bits(&layout)?;
            let sizes = measure(&automata, effort)?;
            report("k", layout.k().into());
            report("letters", layout.relations().len() as u64);
            report("block_bits", layout.block_bits().into());
            for (side, Size { states, rules, premises }) in SIDES.into_iter().zip(sizes) {
                for (what, count) in [("states", states), ("rules", rules), ("premises", premises)] {
                    report(&format!("{side}_{what}"), count);
                }
            }
            write_json(&automata, sizes, &terms.names, &mut out)
        }
        Format::Aiger => {
            let aiger = Aiger::new(compiled.counter_models()?.1, effort)?;
            for (what, count) in ["inputs", "latches", "and_gates"].into_iter().zip(aiger.size()) {
                report(what, count as u64);
            }
            aiger.write(&mut out)
        }
        Format::Dot => {
            for (side, afa) in SIDES.into_iter().zip(&compiled.sides) {
                report(&format!("{side}_states"), afa.states() as u64);
                report(&format!("{side}_transitions"), afa.rules().len() as u64);
            }
            write_dot(&compiled.sides, &terms, &mut out)
        }
    };
    written.and_then(|()| out.flush()).unwrap_or_else(|error| console::abandon(&error));
    Ok(())
}
