//! From the models of one question to its claims.
//!
//! The theory is evaluated first, so that a misused primitive is blamed on the model. Sorts are settled last, when
//! every use of an undefined name has been seen.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::Choice;
use super::evaluator::{Content, Evaluator, New, Value, matches};
use super::header::Header;
use super::library::PRELUDE;
use super::reader::{Axiom, Demand, ForNames, Model, Reader, Run};
use super::scope::{Level, Scope};
use super::sorts::Sort;
use super::tree::Property;
use crate::memory::architecture::Architecture;
use crate::memory::files::{Fault, FileId, Files, Place};
use crate::memory::graph::{Fact, Graph, Id, Op, Unary};
use crate::memory::question::{Assumed, Settings};

#[derive(Clone)]
pub(in crate::memory) struct Inputs {
    /// In place of a built-in one.
    pub theory: Option<FileId>,
    pub given: Vec<FileId>,
    pub model: ModelFiles,
    /// Without one, the goals are the assertions of the model.
    pub goal: Option<ModelFiles>,
}

#[derive(Clone, Copy)]
pub(in crate::memory) struct ModelFiles {
    pub cat: FileId,
    pub bell: Option<FileId>,
    /// A clause that is deleted.
    pub without: Option<Place>,
}

/// Each with whether it is in scope.
pub(in crate::memory) type ClausePlaces = Vec<(Place, bool)>;

pub(super) struct Goal {
    pub fact: Fact,
    /// How many of the premises it may use.
    pub premises: usize,
}

/// What is known of the model or of the goal as a whole.
pub(super) struct Outline {
    pub files: ModelFiles,
    pub header: Header,
    pub chooses_co: bool,
    pub chooses_another: bool,
    /// What its axioms and assertions are about.
    pub subjects: Vec<Id>,
}

pub(super) struct Evaluated {
    pub graph: Arc<Graph>,
    pub theory: Vec<Fact>,
    /// The theory's part about litmus tests.
    pub programs: Vec<Fact>,
    pub premises: Vec<Fact>,
    pub goals: Vec<Goal>,
    /// The model's, and then the goal's.
    pub outlines: Vec<Outline>,
    /// What the goal may choose otherwise than a counter-model does, with the facts that the premises lack.
    pub choices: Vec<Choice>,
    pub unread_choices: Vec<(Id, Place)>,
    /// What a counter-model may get wrong, because the theory does not describe it; with the reason.
    pub undescribed: Vec<(Id, String)>,
    pub definitions: Arc<[(Id, Arc<str>)]>,
    /// The primitives that the theory does not know.
    pub arbitrary: Vec<Id>,
    /// Without the theory's name.
    pub assumed: Assumed,
    /// Those of the goal, if they were asked for.
    pub clauses: ClausePlaces,
    pub names: TheoryNames,
    /// The one that the header of the theory names.
    pub architecture: Option<Architecture>,
}

/// The few names of a theory that mean something to loopka itself, if it has them. Sets are in brackets.
pub(super) struct TheoryNames {
    pub co: Option<Id>,
    /// The textbook theory defines `FW` by `co`, but a model that uses it need not have seen `co`.
    pub last: Option<Id>,
    pub initial: Option<Id>,
    pub listing: Option<Id>,
    pub unobserved: Option<Id>,
    /// Those that start with [`FEATURE`].
    pub features: Vec<Id>,
}

const FEATURE: &str = "rare-";

impl Evaluated {
    /// By node: whether an axiom of the model needs it.
    pub fn used_by(&self, model: &Outline) -> Vec<bool> {
        let last = self.names.last.into_iter().flat_map(|bracket| self.graph.operands(bracket));
        self.graph.below(&model.subjects, &last.collect::<Vec<_>>())
    }
}

/// An axiom whose subject has been evaluated, but may still be a set or a relation.
struct Pending {
    axiom: Axiom,
    subject: Id,
    text: String,
}

struct Theory {
    architecture: Option<Architecture>,
    for_names: Vec<ForNames>,
    axioms: Vec<Pending>,
}

pub(super) fn evaluate(
    files: &mut Files,
    theory: FileId,
    inputs: &Inputs,
    settings: &Settings,
    lists_clauses: bool,
) -> Result<Evaluated, Fault> {
    let (evaluator, scope) = Evaluator::new();
    let mut reader = Reader::new(files, evaluator, settings);
    let subjects: Vec<_> = [inputs.model].into_iter().chain(inputs.goal).collect();
    let headers = subjects.iter().map(|model| Ok(reader.parse(model.cat)?.0)).collect::<Result<Vec<_>, Fault>>()?;
    let Theory { architecture, for_names, axioms: mut theory } =
        reader.theory(theory, scope, headers.iter().any(|it| it.is_catdep))?;
    let names = reader.theory_names()?;

    let (mut premises, mut choices, mut unread_choices) = (Vec::new(), Vec::new(), Vec::new());
    for &cat in &inputs.given {
        let (_, mut given) = reader.model(ModelFiles { cat, bell: None, without: None })?;
        premises.extend(reader.subjects(given.axioms.into_iter().filter(|axiom| !axiom.is_assertion()))?);
        premises.extend(given.choices.iter().flat_map(facts_of_choice));
        unread_choices.append(&mut given.unread_choices);
    }
    let first_choice = reader.choices.next;
    let (mut goals, mut outlines, mut models) = (Vec::new(), Vec::new(), Vec::<(u32, Model)>::new());
    for (&files, header) in subjects.iter().zip(headers) {
        reader.choices.next = first_choice;
        reader.evaluator.encounters.operands = (lists_clauses && !models.is_empty()).then(Vec::new);
        let (number, mut model) = reader.model(files)?;
        let mut axioms = std::mem::take(&mut model.axioms);
        if inputs.goal.is_some() {
            axioms.retain(|axiom| !axiom.is_assertion() && (models.is_empty() || !axiom.is_corollary));
            reader.warn_if_free(&axioms, files.cat);
        } else {
            axioms.truncate(axioms.iter().rposition(Axiom::is_assertion).map_or(0, |last| last + 1));
        }
        let axioms = reader.subjects(axioms)?;
        let subjects = axioms.iter().map(|axiom| axiom.subject).collect();
        outlines.push(Outline {
            files,
            header,
            chooses_co: model.chooses_co,
            chooses_another: !model.choices.is_empty(),
            subjects,
        });
        unread_choices.append(&mut model.unread_choices);
        if let Some((_, premise)) = models.first() {
            goals.extend(axioms.into_iter().map(|axiom| (axiom, premises.len())));
            choices = model.choices.clone();
            let is_shared = |choice: &&mut Choice| premise.choices.iter().any(|it| it.chosen == choice.chosen);
            choices.iter_mut().filter(is_shared).for_each(|choice| choice.facts.clear());
        } else {
            // The facts of a choice go with its `with`, which is before whatever uses it.
            let mut waiting = model.choices.iter().peekable();
            for axiom in axioms {
                let made = waiting.next_if(|choice| choice.place == axiom.axiom.place);
                if axiom.axiom.is_assertion() {
                    goals.push((axiom, premises.len()))
                } else {
                    premises.push(axiom)
                }
                premises.extend(made.into_iter().flat_map(facts_of_choice));
            }
        }
        models.push((number, model));
    }

    for rule in &for_names {
        theory.extend(reader.instances(rule)?);
    }
    let mut assumed = Assumed { empty: reader.empty_names(), ..Assumed::default() };
    if architecture.is_none() && inputs.theory.is_none() {
        reader.warn_of_what_is_ruled_out();
    }
    let (goals, counts): (Vec<_>, Vec<_>) = goals.into_iter().unzip();
    let (programs, theory): (Vec<_>, Vec<_>) = theory.into_iter().partition(|fact| fact.axiom.is_of_programs);
    let roots: Vec<_> = premises.iter().chain(&goals).map(|axiom| axiom.subject).collect();
    reader.settle_sorts();
    let clauses =
        if lists_clauses { reader.clauses(goals.iter().map(|goal| (&goal.axiom, goal.subject))) } else { Vec::new() };
    let [theory, programs, premises, goals] = [theory, programs, premises, goals].map(|axioms| reader.facts(axioms));
    let goals = goals.into_iter().zip(counts).map(|(fact, premises)| Goal { fact, premises }).collect();
    let definitions = reader.definitions();
    let numbers: Vec<_> = models.iter().map(|&(number, _)| number).collect();
    let mut undescribed = reader.settle_new(&definitions, &numbers, &mut choices);
    if let [(_, one), (_, other)] = &models[..] {
        assumed.uncompared_flags = reader.differing_flags(one, other);
    }
    let Reader { files, evaluator, summaries, .. } = &mut reader;
    assumed.summarised = summaries.settle(evaluator, files, &mut undescribed);
    let arbitrary = reader.arbitrary_names(&roots);
    assumed.arbitrary = arbitrary.iter().map(|(name, _)| name.clone()).collect();
    reader.tell_primitives_apart();
    Ok(Evaluated {
        graph: reader.evaluator.sorted.graph.into(),
        theory,
        programs,
        premises,
        goals,
        outlines,
        choices,
        unread_choices,
        undescribed,
        definitions: definitions.into(),
        arbitrary: arbitrary.into_iter().map(|(_, id)| id).collect(),
        assumed,
        clauses,
        names,
        architecture,
    })
}

fn facts_of_choice(choice: &Choice) -> impl Iterator<Item = Pending> {
    choice.facts.iter().map(|(empty, text)| {
        let axiom = Axiom {
            demand: Demand::Empty(*empty),
            place: choice.place,
            call: None,
            is_of_programs: false,
            is_corollary: false,
        };
        Pending { axiom, subject: *empty, text: text.to_string() }
    })
}

impl Reader<'_> {
    /// Reads the theory and the prelude.
    fn theory(&mut self, file: FileId, scope: Scope, is_catdep: bool) -> Result<Theory, Fault> {
        let (mut run, variants) = (Run::new(scope, Level::Top), self.variants.len());
        self.is_in_theory = true;
        self.variants.extend(is_catdep.then(|| "catdep".into()));
        let first_word = self.parse(file)?.0.first_word.map(|word| self.files.string(word));
        let architecture = first_word.and_then(Architecture::of_header).filter(|&it| it != Architecture::Textbook);
        self.read(file, &mut run)?;
        for (_, slot) in self.evaluator.scopes.history.clone() {
            self.evaluator.force(slot, file.at(0, 0))?;
        }
        let Model { axioms, for_names, .. } = std::mem::take(&mut run.model);
        let axioms = self.subjects(axioms.into_iter().filter(|axiom| !axiom.is_assertion()))?;
        self.is_in_theory = false;
        self.variants.truncate(variants);

        let evaluator = &mut self.evaluator;
        evaluator.known = Some(evaluator.primitives.values().copied().collect());
        evaluator.knows_all_names = architecture.is_some();
        evaluator.scopes.end_theory(evaluator.slots.len());
        let facts = axioms.iter().filter(|fact| !fact.axiom.is_of_programs && fact.subject != Id::EMPTY);
        let is_emptiness =
            |fact: &&Pending| matches!(fact.axiom.demand, Demand::Test(test, _) if test.property == Property::Empty);
        evaluator.encounters.ruled_out = facts.filter(is_emptiness).map(|fact| fact.subject).collect();
        let has_locks = evaluator.primitives.contains_key(&evaluator.program.symbol("LKR"));
        let architecture =
            architecture.map(|it| if it == Architecture::C11 && has_locks { Architecture::Linux } else { it });
        let prelude = self.files.add_built_in(PRELUDE);
        self.read(prelude, &mut run)?;
        Ok(Theory { architecture, for_names, axioms })
    }

    fn theory_names(&mut self) -> Result<TheoryNames, Fault> {
        let place = self.files.add_built_in(PRELUDE).at(0, 0);
        let defined = self.evaluator.scopes.history.iter().map(|&(name, _)| self.evaluator.program.name(name).clone());
        let features: Vec<_> = defined.filter(|name| name.starts_with(FEATURE)).collect();
        let mut find = |name: &str, sort| {
            let evaluator = &mut self.evaluator;
            let symbol = evaluator.program.symbol(name);
            if evaluator.find(Scope::THEORY, symbol).is_none() && !evaluator.primitives.contains_key(&symbol) {
                return Ok(None);
            }
            let id = evaluator.in_theory(name, place)?;
            let is_usable = evaluator.sorted.admits(id, sort);
            Ok(is_usable.then(|| if sort == Sort::Set { evaluator.sorted.graph.unary(Unary::Bracket, id) } else { id }))
        };
        Ok(TheoryNames {
            co: find("co", Sort::Relation)?,
            last: find("FW", Sort::Set)?,
            initial: find("IW", Sort::Set)?,
            listing: find("listing", Sort::Relation)?,
            unobserved: find("Unobserved", Sort::Set)?,
            features: features
                .iter()
                .filter_map(|name| find(name, Sort::Relation).transpose())
                .collect::<Result<_, _>>()?,
        })
    }

    /// With the number that its scopes have.
    fn model(&mut self, ModelFiles { cat, bell, without }: ModelFiles) -> Result<(u32, Model), Fault> {
        let mut run = Run::new(self.evaluator.scopes.next_model(), Level::Top);
        self.evaluator.deleted = without.map(|place| (run.scope.model, place)).or(self.evaluator.deleted);
        bell.into_iter().chain([cat]).try_for_each(|file| self.read(file, &mut run))?;
        run.model.axioms.retain(|axiom| Some(axiom.place) != without);
        Ok((run.scope.model, run.model))
    }

    fn warn_if_free(&mut self, axioms: &[Axiom], file: FileId) {
        if axioms.is_empty() {
            let fault = file.at(0, 0).fault("this model has no axioms, so it allows every execution");
            self.files.warn(fault.help("an axiom starts with `acyclic`, `irreflexive` or `empty`"));
        }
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
        };
        if let Some(call) = axiom.call {
            text = format!("{}: {text}", self.files.plain(call));
        }
        evaluator.spend(text.len() / 16, axiom.place)?;
        Ok(Pending { axiom, subject, text })
    }

    /// The body of a `forall` of the theory, for each undefined name that matches and can be a set.
    fn instances(&mut self, rule: &ForNames) -> Result<Vec<Pending>, Fault> {
        let mut instances = Vec::new();
        for (symbol, id) in self.evaluator.primitives.clone() {
            let name = self.evaluator.program.name(symbol).clone();
            self.evaluator.spend(rule.patterns.len() / 16, rule.patterns[0])?;
            if !rule.patterns.iter().any(|&pattern| matches(self.files.string(pattern), &name))
                || !self.evaluator.sorted.admits(id, Sort::Set)
            {
                continue;
            }
            self.evaluator.known.get_or_insert_default().insert(id);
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

    /// A capital means a set, where no use has told.
    fn settle_sorts(&mut self) {
        let Evaluator { program, sorted, primitives, .. } = &mut self.evaluator;
        for (&name, &id) in primitives.iter() {
            if program.name(name).trim_start_matches('_').starts_with(char::is_uppercase) {
                sorted.admits(id, Sort::Set);
            }
        }
    }

    /// Gives each `newSet()` and `newRelation()` its primitive. Those of the theory are returned as undescribed. Those
    /// of the goal are choices, for which it tries what the premise has under the same name.
    fn settle_new(
        &mut self,
        definitions: &[(Id, Arc<str>)],
        models: &[u32],
        choices: &mut Vec<Choice>,
    ) -> Vec<(Id, String)> {
        let (mut undescribed, mut of_premise) = (Vec::new(), FxHashMap::default());
        let names: FxHashMap<_, _> = definitions.iter().rev().map(|(id, name)| (*id, name)).collect();
        let graph = &mut self.evaluator.sorted.graph;
        for &New { id, scope, place } in &self.evaluator.encounters.new {
            let (name, is_of_goal) = (names.get(&id).copied(), models.get(1) == Some(&scope.model));
            let shared = name.filter(|_| is_of_goal).and_then(|name| of_premise.remove(name));
            let chosen = shared.unwrap_or_else(|| graph.primitive(name.map_or("new".into(), Arc::clone)));
            graph.define(id, chosen);
            if is_of_goal {
                choices.push(Choice { chosen: id, freedom: Id::FULL, facts: Vec::new(), place });
            } else if scope.model == models[0] {
                of_premise.extend(name.map(|name| (name, chosen)));
            } else if scope.model == Scope::THEORY.model {
                let name = name.map_or("a name", |name| name);
                undescribed.push((id, format!("the models use `{name}`, which the theory does not describe")));
            }
        }
        undescribed
    }

    /// A chosen primitive may have the name of another.
    fn tell_primitives_apart(&mut self) {
        let Evaluator { program, sorted, primitives, .. } = &mut self.evaluator;
        let named: FxHashSet<_> = primitives.values().map(|&id| sorted.graph.op(id)).collect();
        let mut taken: FxHashSet<_> = primitives.keys().map(|&name| program.name(name).clone()).collect();
        for (index, name) in sorted.graph.primitives.iter_mut().enumerate() {
            if !named.contains(&Op::Primitive(index as u32)) && !taken.insert(name.clone()) {
                *name = format!("{name}#{index}").into();
            }
        }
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
        evaluated.filter(|(_, name)| !name.starts_with(FEATURE)).collect()
    }
}
