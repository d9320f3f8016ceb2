//! One statement for each goal, and on demand the same claim about the executions of litmus tests.

use std::sync::Arc;

use super::choices::Choice;
use super::translate::{Evaluated, Goal};
use crate::memory::budget::Budget;
use crate::memory::files::{Fault, Files};
use crate::memory::graph::{Fact, Id};
use crate::memory::lower::Lowering;
use crate::memory::question::{Axiom, Herd, Legend, Programs, Question};
use crate::memory::slice::{Slice, Slicer};
use crate::memory::verbatim::Premises;
use crate::statement::{Error, Statement};
use crate::term::{Problem, Term};

const UNSEEN_CO: &str = "the premise never chooses co, so an execution with an arbitrary co is no counter-example";

/// All that it takes to build the [`Programs`] of one goal. Most goals never need them.
pub(crate) struct ProgramSource {
    evaluated: Arc<Evaluated>,
    goal: usize,
    herd: Arc<Herd>,
}

pub(super) fn ask(files: &mut Files, mut evaluated: Evaluated, herd: Herd) -> Result<Vec<Question>, Error> {
    if let Some(goal) = evaluated.outlines.get(1).filter(|_| evaluated.goals.is_empty()) {
        let fact = Fact::at_most(Id::EMPTY, Id::EMPTY, goal.files.cat.at(0, 0), "(no axioms)");
        evaluated.goals.push(Goal { fact, premises: 0 });
    }
    let (evaluated, herd, budget) = (Arc::new(evaluated), Arc::new(herd), Budget::within(files.limits));
    let slicer = Slicer::new(&evaluated.graph, &budget);
    let source = |goal| ProgramSource { evaluated: evaluated.clone(), goal, herd: herd.clone() };
    (0..evaluated.goals.len()).map(|goal| question(files, source(goal), &slicer, &budget)).collect()
}

/// A fault in a premise spoils every goal, and so is the error of the whole.
fn question(files: &mut Files, source: ProgramSource, slicer: &Slicer<'_>, budget: &Budget) -> Result<Question, Error> {
    let evaluated = &*source.evaluated.clone();
    let (goal, premises) = (&evaluated.goals[source.goal].fact, source.premises());
    let slice = slicer.slice(&evaluated.theory, &premises, &[goal.left], goal.place);
    let slice = slice.map_err(|fault| files.error_in(goal.place, &fault))?;
    for &(_, with) in evaluated.unread_choices.iter().filter(|(unless_empty, _)| slice.inhabited[unless_empty.index()])
    {
        let warning = with.fault("the choices here cannot be translated");
        files.warn(warning.help("as long as no axiom needs the name, it is taken that there is a choice"));
    }
    let files = &*files;
    let in_goal = |fault| files.error_in(goal.place, &fault);
    let mut lowering = Lowering::new(&evaluated.graph, &slice.inhabited);
    let hypothesis = |fact: &&Fact| lowering.hypothesis(fact).map_err(|fault| files.error_in(fact.place, &fault));
    let hypotheses = slice.hypotheses.iter().map(hypothesis).collect::<Result<Vec<_>, _>>()?;
    let claim = match lowering.claim(goal) {
        Ok(claim) => claim,
        Err(fault) => {
            budget.spend(files.cost_of_error() + lowering.terms.count(), goal.place).map_err(in_goal)?;
            return Ok(Question::Error(in_goal(fault)));
        }
    };
    let kept = 2 * lowering.terms.count() + hypotheses.len() + evaluated.definitions.len();
    budget.keep_terms(kept, goal.place).map_err(in_goal)?;

    let problem = Problem { terms: lowering.terms.clone(), assumed: None, hypotheses, claim };
    let doubts = source.doubts(&premises, &slice, slicer, files).into_iter();
    let doubts =
        doubts.map(|(id, reason)| Ok((lowering.term(id)?, reason))).collect::<Result<_, _>>().map_err(in_goal)?;
    let mut legend = legend(evaluated, &slice, lowering, claim.left);
    if let Some(axiom) = &mut legend.axiom {
        (axiom.doubts, axiom.programs) = (doubts, Some(source));
    }
    let (file, line) = (files.name(goal.place.file).clone(), files.line(goal.place));
    let origin = Premises::new(&evaluated.graph, &evaluated.definitions, &slice).origin(None, goal);
    Ok(Question::Claim(Box::new(Statement::new(file, line, goal.text.to_string(), problem, origin)), legend.into()))
}

fn legend(evaluated: &Evaluated, slice: &Slice<'_>, lowering: Lowering<'_>, forbidden: Term) -> Legend {
    let definitions =
        evaluated.definitions.iter().filter_map(|(id, name)| Some((lowering.relation(*id)?, name.clone())));
    let definitions = definitions.collect();
    let ignores_initial_writes = evaluated.names.initial.is_some_and(|id| slice.inhabited[id.index()])
        && !lowering.terms.names.tests.iter().any(|name| &**name == "IW");
    let (terms, doubts) = (lowering.terms, Vec::new());
    Legend { definitions, axiom: Some(Axiom { terms, forbidden, ignores_initial_writes, doubts, programs: None }) }
}

impl ProgramSource {
    pub fn herd(&self) -> &Herd {
        &self.herd
    }

    /// With the facts of the goal's own choices that it needs. Another goal says that there is something to choose, so
    /// it is enough that this one holds for every choice.
    fn premises(&self) -> Vec<Fact> {
        let Evaluated { graph, goals, premises, choices, .. } = &*self.evaluated;
        let goal = &goals[self.goal];
        let mut premises = premises[..goal.premises].to_vec();
        let mut roots = vec![goal.fact.left];
        // A choice depends only on earlier ones.
        for Choice { chosen, facts, place, .. } in choices.iter().rev().filter(|choice| !choice.facts.is_empty()) {
            if graph.below(&roots, &[])[chosen.index()] {
                roots.extend(facts.iter().map(|&(empty, _)| empty));
                premises
                    .extend(facts.iter().map(|(empty, text)| Fact::at_most(*empty, Id::EMPTY, *place, text.clone())));
            }
        }
        premises
    }

    /// Why a counter-model may be no counter-example, each with the relation that must have a pair for that.
    fn doubts(&self, premises: &[Fact], slice: &Slice<'_>, slicer: &Slicer<'_>, files: &Files) -> Vec<(Id, String)> {
        let Evaluated { goals, outlines, choices, undescribed, names, .. } = &*self.evaluated;
        let needs = |roots: &[Id]| slicer.reach(roots, &slice.inhabited).nodes;
        let in_goal = needs(&[goals[self.goal].fact.left]);
        let in_premises = needs(&premises.iter().map(|premise| premise.left).collect::<Vec<_>>());
        let undescribed = undescribed.iter().filter(|(id, _)| in_goal[id.index()] || in_premises[id.index()]);
        let mut doubts: Vec<_> = undescribed.map(|(_, reason)| (Id::FULL, reason.clone())).take(1).collect();
        doubts.extend(choices.iter().filter(|choice| in_goal[choice.chosen.index()]).map(|choice| {
            let at = files.at(choice.place);
            (
                choice.freedom,
                format!("it must hold for some choice at {at}; it fails for one, and loopka cannot try all"),
            )
        }));
        if let (Some(co), [premise, _]) = (names.co, &outlines[..])
            && (self.herd.has_own_theory || premise.chooses_another)
            && in_goal[co.index()]
            && !(premise.chooses_co || self.evaluated.used_by(premise)[co.index()])
        {
            doubts.push((co, UNSEEN_CO.into()));
        }
        doubts
    }

    /// Fails with the reason why no counter-example to this goal has a litmus test.
    pub fn programs(&self) -> Result<Programs, &'static str> {
        let evaluated @ Evaluated { graph, goals, choices, undescribed, names, .. } = &*self.evaluated;
        let (Some(listing), Some(initial)) = (names.listing, names.initial) else {
            return Err("the theory does not describe programs");
        };
        let (goal, mut premises) = (&goals[self.goal].fact, self.premises());
        let is_undefined = |&id: &Id| Fact::at_most(id, Id::EMPTY, goal.place, "no instruction has this name");
        premises.extend(evaluated.arbitrary.iter().map(is_undefined));
        let theory = [&evaluated.theory[..], &evaluated.programs].concat();
        // herd forbids a test for any axiom of a model, while an assertion stands alone.
        let axioms = if evaluated.outlines.len() > 1 { &goals[..] } else { &goals[self.goal..=self.goal] };
        let unobserved = names.unobserved.unwrap_or(Id::EMPTY);
        let roots: Vec<_> = axioms.iter().map(|axiom| axiom.fact.left).chain([listing, initial]).collect();

        let budget = Budget::default();
        let slicer = Slicer::new(graph, &budget);
        let untranslatable = |_: Fault| "the claim about programs has no translation";
        let slice = slicer.slice(&theory, &premises, &roots, goal.place).map_err(untranslatable)?;
        let needs = |roots: &[Id], id: Id| slicer.reach(roots, &slice.inhabited).nodes[id.index()];
        let is_undescribed = |roots: &[Id]| undescribed.iter().any(|&(id, _)| needs(roots, id));
        let is_definite =
            |root| !is_undescribed(&[root]) && !choices.iter().any(|choice| needs(&[root], choice.chosen));
        if !is_definite(goal.left) || is_undescribed(&premises.iter().map(|premise| premise.left).collect::<Vec<_>>()) {
            return Err("the axiom depends on a choice of the model's, or on what the theory does not describe");
        }
        let mut lowering = Lowering::new(graph, &slice.among_mentioned);
        let hypotheses = slice.hypotheses.iter().map(|fact| lowering.hypothesis(fact)).collect::<Result<_, _>>();
        let (hypotheses, claim) = (hypotheses.map_err(untranslatable)?, lowering.claim(goal).map_err(untranslatable)?);
        let definite = axioms.iter().filter(|axiom| is_definite(axiom.fact.left));
        let forbidden = definite.filter_map(|axiom| Some(lowering.claim(&axiom.fact).ok()?.left)).collect();
        let [listing, initial, unobserved] =
            [listing, initial, unobserved].map(|id| lowering.term(id).map_err(untranslatable));
        let features = names.features.iter().filter_map(|&id| lowering.term(id).ok()).collect();
        Ok(Programs {
            problem: Problem { terms: lowering.terms.clone(), assumed: None, hypotheses, claim },
            legend: legend(evaluated, &slice, lowering, claim.left),
            forbidden,
            listing: listing?,
            initial: initial?,
            unobserved: unobserved?,
            features,
            herd: self.herd.clone(),
        })
    }
}
