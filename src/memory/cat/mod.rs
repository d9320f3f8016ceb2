//! herd's `.cat` language.
//!
//! `lexer` and the grammar give a `tree`. `reader` obeys its statements, with `choices` for `with` and `summaries` for
//! the stand-ins of a theory. `machine` turns the expressions that the axioms need into the graph, with the values in
//! `evaluator`, while `sorts` tells sets from relations. `translate` puts the models of a question together under the
//! theory that is chosen here, and in `questions` each goal gets a statement of its own.

mod assumed;
mod choices;
mod deletions;
mod evaluator;
mod header;
mod invocation;
mod lexer;
pub(super) mod library;
mod machine;
mod questions;
mod reader;
mod scope;
mod sorts;
mod summaries;
mod translate;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, private_interfaces)]
    grammar,
    "/cat.rs"
);

pub(crate) use questions::ProgramSource;
pub(super) use translate::{Inputs, ModelFiles};

use self::translate::{ClausePlaces, Evaluated, Outline};
use super::architecture::{Architecture, Signs};
use super::files::{FileId, Files};
use super::graph::{Id, Op};
use super::question::{Assumed, Settings, Translation};
use crate::statement::Error;
use crate::syntax::quoted;

pub(super) fn translate(files: &mut Files, inputs: &Inputs, settings: &Settings) -> Result<Translation, Error> {
    let (evaluated, theory) = under_its_theory(files, inputs, settings, false)?;
    into_questions(files, evaluated, theory, settings)
}

/// With the architecture that was chosen, and the clauses of the goal.
pub(super) fn with_clauses(
    files: &mut Files,
    inputs: &Inputs,
    settings: &Settings,
) -> Result<(Translation, Option<Architecture>, ClausePlaces), Error> {
    let (mut evaluated, theory) = under_its_theory(files, inputs, settings, true)?;
    let (architecture, clauses) = (theory.built_in, std::mem::take(&mut evaluated.clauses));
    Ok((into_questions(files, evaluated, theory, settings)?, architecture, clauses))
}

struct Theory {
    built_in: Option<Architecture>,
    name: String,
    why: String,
}

fn into_questions(
    files: &mut Files,
    mut evaluated: Evaluated,
    theory: Theory,
    settings: &Settings,
) -> Result<Translation, Error> {
    let Theory { built_in, name: theory, why } = theory;
    if let Some(variant) = settings.variants.iter().find(|variant| Architecture::is_out_of_scope(variant))
        && built_in.is_some_and(|architecture| architecture != Architecture::Textbook)
    {
        let message =
            format!("with the variant {}, herd builds executions that the theory {theory} lacks", quoted(variant));
        let help = "`--arch textbook` leaves the names of such events arbitrary, and `--theory` takes your own facts";
        return Err(Error::of_file(files.name(evaluated.outlines[0].files.cat).clone(), message, Some(help)));
    }
    let assumed = Assumed { theory, why, ..std::mem::take(&mut evaluated.assumed) };
    let pointers: Vec<_> = signs(files, &evaluated).iter().flat_map(Signs::pointers).map(|it| it.0).collect();
    let herd = invocation::herd(files, &evaluated, &pointers, settings);
    let questions = questions::ask(files, evaluated, herd)?;
    Ok(Translation { questions, assumed: assumed.into(), warnings: files.warnings() })
}

fn under_its_theory(
    files: &mut Files,
    inputs: &Inputs,
    settings: &Settings,
    lists_clauses: bool,
) -> Result<(Evaluated, Theory), Error> {
    let under = |files: &mut Files, theory: FileId| {
        translate::evaluate(files, theory, inputs, settings, lists_clauses).map_err(|fault| files.error(&fault))
    };
    let under_built_in = |files: &mut Files, architecture: Architecture| {
        let theory = files.add_built_in((architecture.name(), &library::theory(architecture)));
        under(files, theory)
    };
    if let Some(file) = inputs.theory {
        let theory = Theory { built_in: None, name: files.name(file).to_string(), why: "--theory names it".into() };
        return Ok((under(files, file)?, theory));
    }
    // Under the textbook theory every name of an architecture stays in sight.
    let first = settings.architecture.unwrap_or(Architecture::Textbook);
    let mut evaluated = under_built_in(files, first)?;
    let (architecture, why) = match settings.architecture {
        Some(architecture) => (architecture, "--arch names it".into()),
        None => Architecture::choose(&signs(files, &evaluated)),
    };
    if architecture != first {
        files.start_again(settings.limits);
        evaluated = under_built_in(files, architecture)?;
    }
    Ok((evaluated, Theory { built_in: Some(architecture), name: architecture.name().into(), why }))
}

fn signs<'a>(files: &'a Files, evaluated: &'a Evaluated) -> Vec<Signs<'a>> {
    let graph = &evaluated.graph;
    let signs = |outline: &Outline| {
        let is_used = evaluated.used_by(outline);
        let name = |id| match graph.op(id) {
            Op::Primitive(primitive) if is_used[id.index()] => Some(&*graph.primitives[primitive as usize]),
            _ => None,
        };
        Signs {
            file: files.name(outline.files.cat),
            first_word: outline.header.first_word.map(|word| files.string(word)),
            names: (0..graph.count() as u32).map(Id).filter_map(name).collect(),
            chooses_co: outline.chooses_co,
            uses_co: evaluated.names.co.is_some_and(|co| is_used[co.index()]),
            has_bell: outline.files.bell.is_some(),
        }
    };
    evaluated.outlines.iter().map(signs).collect()
}
