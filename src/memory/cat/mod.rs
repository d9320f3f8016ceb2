//! herd's `.cat` language.
//!
//! `lexer` and the grammar give a `tree`. `reader` obeys its statements, and `machine` turns the expressions that the
//! axioms need into the graph, with the values in `evaluator`, while `sorts` tells sets from relations. `translate` puts
//! the models of a question together, and each goal then gets a statement of its own here.

mod evaluator;
mod lexer;
mod machine;
mod orders;
mod reader;
mod scope;
mod sorts;
mod translate;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic, private_interfaces)]
    grammar,
    "/cat.rs"
);

use std::sync::Arc;

pub(super) use reader::COS;
pub(super) use translate::{Inputs, PRELUDE};

use self::translate::{Evaluated, Goal};
use super::budget::Budget;
use super::files::Files;
use super::graph::{Fact, Id};
use super::lower::Lowering;
use super::question::{Axiom, Legend, Question, Settings, Translation};
use super::slice::Slicer;
use super::verbatim::Premises;
use crate::statement::{Error, Statement};
use crate::term::Problem;

pub(super) const THEORY: (&str, &str) = ("executions.cat", include_str!("executions.cat"));

pub(super) fn translate(files: &mut Files, inputs: &Inputs<'_>, settings: &Settings) -> Result<Translation, Error> {
    let mut evaluated = translate::evaluate(files, inputs, settings).map_err(|fault| files.error(&fault))?;
    if let Some(file) = inputs.goal.filter(|_| evaluated.goals.is_empty()) {
        let fact = Fact::at_most(Id::EMPTY, Id::EMPTY, file.at(0, 0), "(no axioms)");
        evaluated.goals.push(Goal { fact, premises: 0 });
    }
    let budget = Budget::default();
    let slicer = Slicer::new(&evaluated.graph, &budget);
    let questions = evaluated.goals.iter().map(|goal| question(files, &evaluated, goal, &slicer, &budget));
    let questions = questions.collect::<Result<_, _>>()?;
    Ok(Translation { questions, undefined: evaluated.undefined, warnings: files.warnings() })
}

/// A fault in a premise spoils every goal, and so is the error of the whole.
fn question(
    files: &Files,
    evaluated: &Evaluated,
    Goal { fact: goal, premises }: &Goal,
    slicer: &Slicer<'_>,
    budget: &Budget,
) -> Result<Question, Error> {
    let premises = &evaluated.premises[..*premises];
    let (file, line) = (files.name(goal.place.file).clone(), files.line(goal.place));
    let in_goal = |fault| files.error_in(goal.place, &fault);
    let slice = slicer.slice(&evaluated.theory, premises, &[goal.left], goal.place).map_err(in_goal)?;
    let mut lowering = Lowering::new(&evaluated.graph, &slice.inhabited);
    let hypotheses = slice
        .hypotheses
        .iter()
        .map(|fact| lowering.hypothesis(fact).map_err(|fault| files.error_in(fact.place, &fault)));
    let hypotheses = hypotheses.collect::<Result<Vec<_>, _>>()?;
    let claim = match lowering.claim(goal) {
        Ok(claim) => claim,
        Err(fault) => {
            budget.spend(files.cost_of_error() + lowering.terms.count(), goal.place).map_err(in_goal)?;
            return Ok(Question::Error(in_goal(fault)));
        }
    };
    let definitions = &evaluated.definitions;
    let kept = 2 * lowering.terms.count() + hypotheses.len() + definitions.len();
    budget.spend(Budget::PER_TERM * kept, goal.place).map_err(in_goal)?;

    // The order that the premise has chosen serves if the premise demands the very same of it.
    let needed = slicer.reach(&[goal.left], &slice.inhabited).nodes;
    let choice = evaluated.choices.iter().find(|(order, _)| needed[order.index()]);
    if let Some(&(_, with)) = choice.filter(|_| premises.iter().all(|premise| premise.left != goal.left)) {
        let at = format!("{}:{}", files.name(with.file), files.line(with));
        let reason =
            format!("it must hold for some order that the `with` at {at} chooses, and loopka cannot look for one");
        return Ok(Question::Unknown { file, line, claim: goal.text.to_string(), reason });
    }
    let definitions = definitions.iter().filter_map(|(id, name)| Some((lowering.relation(*id)?, name.clone())));
    let axiom = Axiom {
        terms: lowering.terms.clone(),
        forbidden: claim.left,
        ignores_initial_writes: evaluated.initial_writes.is_some_and(|id| slice.inhabited[id.index()])
            && !lowering.terms.names.tests.iter().any(|name| &**name == "IW"),
    };
    let legend = Arc::new(Legend { definitions: definitions.collect(), axiom: Some(axiom) });
    let problem = Problem { terms: lowering.terms, assumed: None, hypotheses, claim };
    let origin = Premises::new(&evaluated.graph, &evaluated.definitions, &slice).origin(None, goal);
    Ok(Question::Claim(Box::new(Statement::new(file, line, goal.text.to_string(), problem, origin)), legend))
}
