//! From the models of one question to its claims.
//!
//! The theory is evaluated first, so that a misused primitive is blamed on the model. Sorts are settled last, when
//! every use of an undefined name has been seen.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::evaluator::{Content, Evaluator, Value, matches};
use super::reader::{Axiom, Demand, ForNames, Model, Reader, Run};
use super::scope::Level;
use super::sorts::Sort;
use super::tree::Property;
use crate::memory::files::{Fault, FileId, Files, Place};
use crate::memory::graph::{Fact, Graph, Id, Op, Unary};
use crate::memory::question::Settings;

pub(in crate::memory) const PRELUDE: (&str, &str) = ("prelude.cat", include_str!("prelude.cat"));

pub(in crate::memory) struct Inputs<'a> {
    pub theory: FileId,
    pub given: &'a [FileId],
    pub model: FileId,
    /// Without one, the goals are the assertions of the model.
    pub goal: Option<FileId>,
}

pub(super) struct Goal {
    pub fact: Fact,
    /// How many of the premises it may use.
    pub premises: usize,
}

pub(super) struct Evaluated {
    pub graph: Arc<Graph>,
    pub theory: Vec<Fact>,
    pub premises: Vec<Fact>,
    pub goals: Vec<Goal>,
    /// The orders that the goal would have to choose, each with its `with`.
    pub choices: Vec<(Id, Place)>,
    pub definitions: Arc<[(Id, Arc<str>)]>,
    pub undefined: Vec<Arc<str>>,
    /// `IW`, if the theory has it.
    pub initial_writes: Option<Id>,
}

/// An axiom whose subject has been evaluated, but may still be a set or a relation.
struct Pending {
    axiom: Axiom,
    subject: Id,
    text: String,
}

pub(super) fn evaluate(files: &mut Files, inputs: &Inputs<'_>, settings: &Settings) -> Result<Evaluated, Fault> {
    let (evaluator, scope) = Evaluator::new();
    let mut reader = Reader::new(files, evaluator, settings);
    let (for_names, mut theory) = reader.theory(inputs.theory, Run::new(scope, Level::Top))?;
    let mut known: FxHashSet<Id> = reader.evaluator.primitives.values().copied().collect();

    let mut axioms = Vec::new();
    for &file in inputs.given {
        axioms.extend(reader.model(file)?.axioms.into_iter().filter(|axiom| !axiom.is_assertion()));
    }
    let first_order = reader.orders.next;
    axioms.extend(reader.model(inputs.model)?.axioms);
    let (mut premises, mut goals, mut choices) = (Vec::new(), Vec::new(), Vec::new());
    if let Some(file) = inputs.goal {
        reader.orders.next = first_order;
        let model = reader.model(file)?;
        premises.extend(axioms.into_iter().filter(|axiom| !axiom.is_assertion()));
        let is_goal = |axiom: &Axiom| !axiom.is_assertion() && !matches!(axiom.demand, Demand::OfChoice(..));
        goals.extend(model.axioms.into_iter().filter(is_goal).map(|axiom| (axiom, premises.len())));
        choices = model.choices;
    } else {
        for axiom in axioms {
            if axiom.is_assertion() { goals.push((axiom, premises.len())) } else { premises.push(axiom) }
        }
    }
    premises.truncate(goals.last().map_or(0, |&(_, premises)| premises));
    let (goals, counts): (Vec<_>, Vec<_>) = goals.into_iter().unzip();
    let (premises, goals) = (reader.subjects(premises)?, reader.subjects(goals)?);

    for rule in &for_names {
        theory.extend(reader.instances(rule, &mut known)?);
    }
    let undefined = reader.settle_names(&known);
    let [theory, premises, goals] = [theory, premises, goals].map(|axioms| reader.facts(axioms));
    let goals = goals.into_iter().zip(counts).map(|(fact, premises)| Goal { fact, premises }).collect();
    let definitions = reader.definitions().into();
    let Evaluator { mut program, primitives, sorted, .. } = reader.evaluator;
    let initial_writes = primitives.get(&program.symbol("IW")).copied();
    Ok(Evaluated {
        graph: sorted.graph.into(),
        theory,
        premises,
        goals,
        choices,
        definitions,
        undefined,
        initial_writes,
    })
}

impl Reader<'_> {
    /// Reads the theory and the prelude.
    fn theory(&mut self, file: FileId, mut run: Run) -> Result<(Vec<ForNames>, Vec<Pending>), Fault> {
        self.read(file, &mut run)?;
        for (_, slot) in self.evaluator.scopes.history.clone() {
            self.evaluator.force(slot, file.at(0, 0))?;
        }
        let Model { axioms, for_names, .. } = std::mem::take(&mut run.model);
        let axioms = self.subjects(axioms.into_iter().filter(|axiom| !axiom.is_assertion()))?;
        self.is_in_theory = false;
        let prelude = self.files.add_built_in(PRELUDE);
        self.read(prelude, &mut run)?;
        Ok((for_names, axioms))
    }

    fn model(&mut self, file: FileId) -> Result<Model, Fault> {
        let mut run = Run::new(self.evaluator.scopes.next_model(), Level::Top);
        self.read(file, &mut run)?;
        Ok(run.model)
    }

    fn subjects(&mut self, axioms: impl IntoIterator<Item = Axiom>) -> Result<Vec<Pending>, Fault> {
        axioms.into_iter().map(|axiom| self.subject(axiom)).collect()
    }

    fn subject(&mut self, axiom: Axiom) -> Result<Pending, Fault> {
        let evaluator = &mut self.evaluator;
        let mut text = self.files.plain(axiom.place);
        let subject = match &axiom.demand {
            Demand::Test(test, scope) => {
                let value = evaluator.evaluate(test.subject, *scope)?;
                let subject = evaluator.operand(value, evaluator.program.place(test.subject));
                if test.property == Property::Empty {
                    subject.0
                } else {
                    evaluator.sorted.require(subject, Sort::Relation)
                }
            }
            Demand::Empty(id) => *id,
            Demand::OfChoice(id, what) => {
                text = format!("{text}: {what}");
                *id
            }
        };
        if let Some(call) = axiom.call {
            text = format!("{}: {text}", self.files.plain(call));
        }
        evaluator.spend(text.len() / 16, axiom.place)?;
        Ok(Pending { axiom, subject, text })
    }

    /// The body of a `forall` of the theory, for each undefined name that matches and can be a set.
    fn instances(&mut self, rule: &ForNames, known: &mut FxHashSet<Id>) -> Result<Vec<Pending>, Fault> {
        let mut instances = Vec::new();
        for (symbol, id) in self.evaluator.primitives.clone() {
            let name = self.evaluator.program.name(symbol).clone();
            self.evaluator.spend(rule.patterns.len() / 16, rule.patterns[0])?;
            if !rule.patterns.iter().any(|&pattern| matches(self.files.string(pattern), &name))
                || !self.evaluator.sorted.admits(id, Sort::Set)
            {
                continue;
            }
            known.insert(id);
            let mut run = Run::new(rule.scope, Level::Local);
            self.evaluator.define(&mut run.scope, Level::Local, rule.name, Content::Known(Value::Node(id)));
            self.obey_block(rule.body, &mut run)?;
            for mut instance in self.subjects(run.model.axioms.into_iter().filter(|axiom| !axiom.is_assertion()))? {
                let variable = self.evaluator.program.name(rule.name);
                let words = instance.text.split(' ').map(|word| if *word == **variable { &*name } else { word });
                instance.text = words.collect::<Vec<_>>().join(" ");
                instances.push(instance);
            }
        }
        Ok(instances)
    }

    /// Gives each primitive a sort and a name of its own. Returns the names that the theory does not know.
    fn settle_names(&mut self, known: &FxHashSet<Id>) -> Vec<Arc<str>> {
        let Evaluator { program, sorted, primitives, .. } = &mut self.evaluator;
        for (&name, &id) in primitives.iter() {
            if program.name(name).trim_start_matches('_').starts_with(char::is_uppercase) {
                sorted.admits(id, Sort::Set);
            }
        }
        // A chosen order may have the name of a primitive, or of another order.
        let named: FxHashSet<_> = primitives.values().map(|&id| sorted.graph.op(id)).collect();
        let mut taken: FxHashSet<_> = primitives.keys().map(|&name| program.name(name).clone()).collect();
        for (index, name) in sorted.graph.primitives.iter_mut().enumerate() {
            if !named.contains(&Op::Primitive(index as u32)) && !taken.insert(name.clone()) {
                *name = format!("{name}#{index}").into();
            }
        }
        let undefined = primitives.iter().filter(|(_, id)| !known.contains(id));
        let mut undefined: Vec<_> = undefined.map(|(&name, _)| program.name(name).clone()).collect();
        undefined.sort_unstable();
        undefined
    }

    fn facts(&mut self, axioms: Vec<Pending>) -> Vec<Fact> {
        let sorted = &mut self.evaluator.sorted;
        let fact = |Pending { axiom, subject, text }| {
            let mut empty = subject;
            if let Demand::Test(test, _) = axiom.demand {
                let operators: &[_] = match test.property {
                    Property::Acyclic => &[Unary::Plus, Unary::Loop],
                    Property::Irreflexive => &[Unary::Loop],
                    Property::Empty if sorted.sort(subject) == Some(Sort::Set) => &[Unary::Bracket],
                    Property::Empty => &[],
                };
                empty = operators.iter().fold(subject, |id, &operator| sorted.graph.unary(operator, id));
                if test.is_negated {
                    let somewhere = sorted.graph.somewhere(empty);
                    empty = sorted.graph.unary(Unary::Complement, somewhere);
                }
            }
            Fact::at_most(empty, Id::EMPTY, axiom.call.unwrap_or(axiom.place), text)
        };
        axioms.into_iter().map(fact).collect()
    }

    /// The top-level definitions that some axiom has needed.
    fn definitions(&self) -> Vec<(Id, Arc<str>)> {
        let Evaluator { program, scopes, .. } = &self.evaluator;
        let evaluated = scopes.history.iter().filter_map(|&(name, slot)| match *self.evaluator.content(slot) {
            Content::Known(Value::Node(id)) => Some((id, program.name(name).clone())),
            _ => None,
        });
        evaluated.collect()
    }
}
