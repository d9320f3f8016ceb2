//! Obeys the statements of a model, and collects its axioms and assertions without evaluating them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evaluator::{Content, Evaluator, Value, untranslatable};
use super::grammar::ModelParser;
use super::lexer::Tokens;
use super::orders::Orders;
use super::scope::{Level, Scope};
use super::tree::{BlockId, Builder, ExprId, Instruction, Symbol, Test};
use crate::memory::explain::Lexed;
use crate::memory::files::{Fault, FileId, Files, Place};
use crate::memory::graph::Id;
use crate::memory::question::Settings;

pub(in crate::memory) const COS: (&str, &str) = ("cos.cat", include_str!("cos.cat"));

#[derive(Clone, Debug)]
pub(super) enum Demand {
    Test(Test, Scope),
    /// The relation is empty.
    Empty(Id),
    /// The same, of the order that a `with` chooses. It is a premise, and never a goal.
    OfChoice(Id, Arc<str>),
}

#[derive(Clone, Debug)]
pub(super) struct Axiom {
    pub demand: Demand,
    pub place: Place,
    /// The outermost `call` that it stands in.
    pub call: Option<Place>,
}

impl Axiom {
    pub fn is_assertion(&self) -> bool {
        matches!(self.demand, Demand::Test(Test { is_assertion: true, .. }, _))
    }
}

/// A `forall` of the theory. It waits until the question has shown which names it uses.
#[derive(Clone)]
pub(super) struct ForNames {
    pub name: Symbol,
    pub patterns: Arc<[Place]>,
    pub body: BlockId,
    pub scope: Scope,
}

#[derive(Default)]
pub(super) struct Model {
    /// In order, with the assertions of the file itself among them.
    pub axioms: Vec<Axiom>,
    /// The orders that its `with` statements choose, each with its statement.
    pub choices: Vec<(Id, Place)>,
    pub for_names: Vec<ForNames>,
}

enum Kind {
    Block,
    File,
    /// With the scope to return to.
    Call(Scope),
}

/// One model on its way through its files and procedures.
pub(super) struct Run {
    pub model: Model,
    pub scope: Scope,
    /// Each block with its next statement.
    stack: Vec<(BlockId, usize, Kind)>,
    open_files: Vec<FileId>,
    calls: Vec<Place>,
    level: Level,
}

impl Run {
    pub fn new(scope: Scope, level: Level) -> Self {
        Self { model: Model::default(), scope, stack: Vec::new(), open_files: Vec::new(), calls: Vec::new(), level }
    }

    fn level(&self) -> Level {
        if self.calls.is_empty() { self.level } else { Level::Local }
    }

    fn demand(&mut self, demand: Demand, place: Place) {
        self.model.axioms.push(Axiom { demand, place, call: self.calls.first().copied() });
    }
}

pub(super) struct Reader<'a> {
    pub files: &'a mut Files,
    pub evaluator: Evaluator,
    pub orders: Orders,
    settings: &'a Settings,
    parsed: FxHashMap<FileId, BlockId>,
    /// Whether the statements are those of the theory.
    pub is_in_theory: bool,
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a mut Files, evaluator: Evaluator, settings: &'a Settings) -> Self {
        Self { files, evaluator, orders: Orders::default(), settings, parsed: FxHashMap::default(), is_in_theory: true }
    }

    pub fn read(&mut self, file: FileId, run: &mut Run) -> Result<(), Fault> {
        self.enter(file, run)?;
        self.finish(run)
    }

    pub fn obey_block(&mut self, block: BlockId, run: &mut Run) -> Result<(), Fault> {
        run.stack.push((block, 0, Kind::Block));
        self.finish(run)
    }

    fn enter(&mut self, file: FileId, run: &mut Run) -> Result<(), Fault> {
        let block = self.parsed.get(&file).copied().map_or_else(|| self.parse(file), Ok)?;
        run.stack.push((block, 0, Kind::File));
        run.open_files.push(file);
        Ok(())
    }

    fn parse(&mut self, file: FileId) -> Result<BlockId, Fault> {
        let text = self.files.text(file);
        let Tokens { lexemes, comments, warnings, .. } = Tokens::of(file, text)?;
        let lexed = Lexed { file, text, lexemes: &lexemes };
        lexed.check_nesting()?;
        let mut builder =
            Builder { program: &mut self.evaluator.program, file, text, variants: &self.settings.variants };
        let parsed = ModelParser::new().parse(&mut builder, lexemes.iter().copied());
        let block = parsed.map_err(|error| lexed.explain(error))?;
        self.files.set_comments(file, comments);
        warnings.into_iter().for_each(|warning| self.files.warn(warning));
        self.parsed.insert(file, block);
        Ok(block)
    }

    fn finish(&mut self, run: &mut Run) -> Result<(), Fault> {
        while let Some((block, next, _)) = run.stack.last_mut() {
            if let Some((instruction, place)) = self.evaluator.program.block(*block).get(*next).cloned() {
                *next += 1;
                self.evaluator.spend(2, run.calls.last().copied().unwrap_or(place))?;
                self.obey(instruction, place, run)?;
                continue;
            }
            match run.stack.pop() {
                Some((.., Kind::File)) => drop(run.open_files.pop()),
                Some((.., Kind::Call(scope))) => (run.scope, _) = (scope, run.calls.pop()),
                _ => {}
            }
        }
        Ok(())
    }

    fn obey(&mut self, instruction: Instruction, place: Place, run: &mut Run) -> Result<(), Fault> {
        let level = run.level();
        match instruction {
            Instruction::Let(bindings) => run.scope = self.evaluator.bind(&bindings, run.scope, level),
            Instruction::Test(test) if test.is_assertion && run.open_files.len() > 1 => {}
            Instruction::Test(test) => run.demand(Demand::Test(test, run.scope), place),
            Instruction::Block(block) => run.stack.push((block, 0, Kind::Block)),
            Instruction::Include(string) => {
                let file = match self.files.open_included(string, &self.settings.include_dirs)? {
                    Some(file) if run.open_files.contains(&file) => return Err(self.files.cycle(string)),
                    Some(file) => file,
                    None if self.files.string(string) == COS.0 => self.files.add_built_in(COS),
                    None => return Err(self.files.missing(string)),
                };
                // Looking for a file takes as long as many steps.
                self.evaluator.spend(100, place)?;
                self.enter(file, run)?;
            }
            Instruction::Procedure { name, is_recursive, pattern, body } => {
                let procedure = |scope| Content::Known(Value::Procedure(pattern.clone(), body, scope));
                let content = procedure(run.scope);
                let slot = self.evaluator.define(&mut run.scope, level, name, content);
                if is_recursive {
                    self.evaluator.fill(slot, procedure(run.scope));
                }
            }
            Instruction::Call { procedure, argument } => {
                let Value::Procedure(pattern, body, scope) = self.evaluator.evaluate(procedure, run.scope)? else {
                    return Err(self.evaluator.program.place(procedure).fault("no procedure of this name is defined"));
                };
                run.stack.push((body, 0, Kind::Call(run.scope)));
                run.calls.push(place);
                run.scope = self.evaluator.pass(&pattern, scope, argument, run.scope);
            }
            Instruction::With(name, choices) => {
                let content = self.choose(name, choices, place, run)?;
                self.evaluator.define(&mut run.scope, level, name, content);
            }
            Instruction::ForNames { name, patterns, body } if self.is_in_theory => {
                self.evaluator
                    .set_patterns
                    .extend(patterns.iter().map(|&pattern| self.files.string(pattern).to_owned()));
                run.model.for_names.push(ForNames { name, patterns, body, scope: run.scope });
            }
            Instruction::ForNames { .. } => return Err(place.fault("only the theory can range over names")),
            // Its branches may define names.
            Instruction::Untranslatable(what @ "`match`") => return Err(untranslatable(what, place)),
            Instruction::Untranslatable(what) => {
                run.demand(Demand::Empty(self.evaluator.sorted.graph.fault(untranslatable(what, place))), place);
            }
        }
        Ok(())
    }

    /// What `with name from choices` gives its name.
    fn choose(&mut self, name: Symbol, choices: ExprId, place: Place, run: &mut Run) -> Result<Content, Fault> {
        let evaluator = &mut self.evaluator;
        if &**evaluator.program.name(name) == "co" {
            return Ok(evaluator.in_theory(name));
        }
        if let Some(order) = self.orders.choose(evaluator, self.files, name, choices, run.scope)? {
            run.demand(Demand::Empty(order.cycles), place);
            order.facts.into_iter().for_each(|(empty, text)| run.demand(Demand::OfChoice(empty, text.into()), place));
            run.model.choices.push((order.relation, place));
            return Ok(Content::Known(Value::Node(order.relation)));
        }
        if let Value::Singleton(slot) = evaluator.evaluate(choices, run.scope)? {
            return Ok(Content::Same(slot));
        }
        let warning = place.fault("the choices here cannot be translated");
        self.files.warn(warning.help("as long as no axiom needs the name, it is taken that there is a choice"));
        let fault = untranslatable("this `with`", place);
        let fault = fault.help("translated are `with co from`, `linearisations` and herd's `generate_orders`");
        Ok(Content::Known(Value::Node(evaluator.sorted.graph.fault(fault))))
    }
}
