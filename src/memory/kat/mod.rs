//! Kater's `.kat` language.
//!
//! `lexer` and the grammar give a `tree`, whose declarations `reader` obeys. `constraint` makes facts of `assume` and
//! `assert`, with `cycles` for those of the form `A & id <= B`. The claims of a file share their assumptions.

mod constraint;
mod cycles;
mod lexer;
mod reader;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, private_interfaces)]
    grammar,
    "/kat.rs"
);

use std::sync::Arc;

use self::constraint::{Assertion, Constraints};
use self::reader::Reader;
use super::budget::Budget;
use super::files::{Fault, FileId, Files};
use super::graph::{Binary, Graph, Id, Op, Unary};
use super::lower::Lowering;
use super::question::{Assumed, Legend, Question, Settings, Translation};
use super::slice::Slicer;
use super::verbatim::Premises;
use crate::statement::{Error, Statement};
use crate::term::{Assumptions, Problem};

pub(super) const THEORY: (&str, &str) = ("kater.kat", include_str!("kater.kat"));

pub(super) fn translate(
    files: &mut Files,
    replacement: Option<FileId>,
    given: &[FileId],
    main: FileId,
    settings: &Settings,
) -> Result<Translation, Error> {
    let theory = replacement.unwrap_or_else(|| files.add_built_in(THEORY));
    let read = read(files, theory, given, main, settings);
    let Reader { graph, constraints, definitions, undefined, .. } = match read {
        Ok(reader) => reader,
        Err(fault) => return Err(files.error(&fault)),
    };
    let questions = questions(files, &graph.into(), &constraints, &definitions.into())?;
    let (theory, why) = match replacement {
        Some(file) => (files.name(file).to_string(), "--theory names it".into()),
        None => (THEORY.0.into(), "the file is Kater's".into()),
    };
    let assumed = Assumed { theory, why, arbitrary: undefined.into_iter().collect(), ..Assumed::default() };
    Ok(Translation { questions, assumed: assumed.into(), warnings: files.warnings() })
}

fn read<'a>(
    files: &'a mut Files,
    theory: FileId,
    given: &[FileId],
    main: FileId,
    settings: &'a Settings,
) -> Result<Reader<'a>, Fault> {
    let mut reader = Reader::new(files, settings, theory, main)?;
    given.iter().filter(|&&file| file != main).try_for_each(|&file| reader.read(file))?;
    reader.constraints.asserted.clear();
    reader.read(main)?;
    state_any(&mut reader);
    Ok(reader)
}

/// Puts each relation and its converse into `any`, if an assumption or assertion speaks of it.
fn state_any(reader: &mut Reader<'_>) {
    let Some((any, place)) = reader.built_in("any") else { return };
    let Reader { graph, constraints, relations, .. } = reader;
    let assumed = constraints.assumed.iter().flat_map(|fact| [fact.left, fact.right]);
    let roots: Vec<_> = assumed.chain(constraints.asserted.iter().flat_map(Assertion::sides)).collect();
    if !Slicer::new(graph, &Budget::default()).reach(&roots, &vec![true; graph.count()]).nodes[any.index()] {
        return;
    }
    for &relation in relations.iter() {
        let Op::Primitive(primitive) = graph.op(relation) else { continue };
        let text = format!("{}^= <= any", graph.primitives[primitive as usize]);
        let converse = graph.unary(Unary::Converse, relation);
        constraints.add_to_theory(graph.binary(Binary::Union, relation, converse), any, place, text);
    }
}

fn questions(
    files: &Files,
    graph: &Arc<Graph>,
    Constraints { theory, assumed, asserted, .. }: &Constraints,
    definitions: &Arc<[(Id, Arc<str>)]>,
) -> Result<Vec<Question>, Error> {
    let Some(first) = asserted.first() else { return Ok(Vec::new()) };
    let budget = Budget::within(files.limits);
    let roots: Vec<_> = asserted.iter().flat_map(Assertion::sides).collect();
    let slice = Slicer::new(graph, &budget).slice(theory, assumed, &roots, first.claim.place);
    let slice = slice.map_err(|fault| files.error(&fault))?;
    let mut shared = Lowering::new(graph, &slice.inhabited);
    let hypotheses =
        slice.hypotheses.iter().map(|fact| shared.hypothesis(fact).map_err(|fault| files.error_in(fact.place, &fault)));
    let hypotheses = hypotheses.collect::<Result<_, _>>()?;
    let assumptions = Arc::new(Assumptions { terms: shared.terms.clone(), hypotheses });
    let premises = Premises::new(graph, definitions, &slice);

    let question = |Assertion { claim: fact, hypothesis }: &Assertion| {
        let mut lowering = shared.clone();
        let hypotheses: Result<Vec<_>, _> = hypothesis.iter().map(|fact| lowering.hypothesis(fact)).collect();
        let lowered = hypotheses.and_then(|hypotheses| Ok((hypotheses, lowering.claim(fact)?)));
        let in_claim = |fault| files.error_in(fact.place, &fault);
        budget.keep_terms(lowering.terms.count(), fact.place).map_err(in_claim)?;
        budget.spend(definitions.len(), fact.place).map_err(in_claim)?;
        let (hypotheses, claim) = match lowered {
            Ok(lowered) => lowered,
            Err(fault) => {
                budget.spend(files.cost_of_error(), fact.place).map_err(in_claim)?;
                return Ok(Question::Error(in_claim(fault)));
            }
        };
        let definitions = definitions.iter().filter_map(|(id, name)| Some((lowering.relation(*id)?, name.clone())));
        let legend = Arc::new(Legend { definitions: definitions.collect(), axiom: None });
        let problem = Problem { terms: lowering.terms, assumed: Some(assumptions.clone()), hypotheses, claim };
        let (file, line) = (files.name(fact.place.file).clone(), files.line(fact.place));
        let origin = premises.origin(hypothesis.as_ref(), fact);
        Ok(Question::Claim(Box::new(Statement::new(file, line, fact.text.to_string(), problem, origin)), legend))
    };
    asserted.iter().map(question).collect()
}
