//! Obeys the statements of a model, and collects its axioms and assertions without evaluating them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::choices::{Choice, Choices};
use super::evaluator::{BuiltIn, Content, Evaluator, Value, untranslatable};
use super::grammar::ModelParser;
use super::header::Header;
use super::lexer::Tokens;
use super::library;
use super::scope::{Level, Scope};
use super::summaries::Summaries;
use super::tree::{Bindings, BlockId, Builder, Instruction, Part, Symbol, Test};
use crate::memory::explain::Lexed;
use crate::memory::files::{Fault, FileId, Files, Place};
use crate::memory::graph::Id;
use crate::memory::question::Settings;

/// Looking for a file takes as long as this many steps.
const INCLUDE_STEPS: usize = 100;

#[derive(Clone, Debug)]
pub(super) enum Demand {
    Test(Test, Scope),
    /// The relation is empty.
    Empty(Id),
}

#[derive(Clone, Debug)]
pub(super) struct Axiom {
    pub demand: Demand,
    pub place: Place,
    /// The outermost `call` that it stands in.
    pub call: Option<Place>,
    /// Whether it stands in the part of a theory that describes programs.
    pub is_of_programs: bool,
    /// Whether another axiom implies it. It helps the provers as a premise, and is no goal.
    pub is_corollary: bool,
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
    pub flags: Vec<(Test, Scope, Place)>,
    pub chooses_co: bool,
    /// What its other `with` statements choose.
    pub choices: Vec<Choice>,
    /// The `with` statements that have no translation, each unless the node beside it is empty.
    pub unread_choices: Vec<(Id, Place)>,
    pub for_names: Vec<ForNames>,
}

enum Kind {
    Block,
    File,
    Programs,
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
    open_programs: usize,
    level: Level,
}

impl Run {
    pub fn new(scope: Scope, level: Level) -> Self {
        let (model, stack, open_files, calls, open_programs) = Default::default();
        Self { model, scope, stack, open_files, calls, open_programs, level }
    }

    fn level(&self) -> Level {
        if self.calls.is_empty() { self.level } else { Level::Local }
    }

    pub fn demand(&mut self, demand: Demand, place: Place) {
        let (call, is_of_programs) = (self.calls.first().copied(), self.open_programs > 0);
        self.model.axioms.push(Axiom { demand, place, call, is_of_programs, is_corollary: false });
    }

    pub fn add_corollary(&mut self, empty: Id, place: Place) {
        self.demand(Demand::Empty(empty), place);
        self.model.axioms.last_mut().into_iter().for_each(|axiom| axiom.is_corollary = true);
    }
}

pub(super) struct Reader<'a> {
    pub files: &'a mut Files,
    pub evaluator: Evaluator,
    pub choices: Choices,
    pub summaries: Summaries,
    settings: &'a Settings,
    /// Those of the settings, and for the theory `catdep` if a model has that in its header.
    pub variants: Vec<String>,
    parsed: FxHashMap<FileId, (Header, BlockId)>,
    /// The definitions of herd's cross.cat that a built-in function stands for, as they were first written.
    replaced: FxHashMap<Symbol, String>,
    /// Whether the statements are those of the theory.
    pub is_in_theory: bool,
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a mut Files, evaluator: Evaluator, settings: &'a Settings) -> Self {
        let (choices, summaries, parsed, replaced, is_in_theory) = Default::default();
        let variants = settings.variants.clone();
        Self { files, evaluator, choices, summaries, settings, variants, parsed, replaced, is_in_theory }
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
        let (_, block) = self.parse(file)?;
        run.stack.push((block, 0, Kind::File));
        run.open_files.push(file);
        Ok(())
    }

    pub fn parse(&mut self, file: FileId) -> Result<(Header, BlockId), Fault> {
        if let Some(&parsed) = self.parsed.get(&file) {
            return Ok(parsed);
        }
        let (text, mut limits) = (self.files.text(file), self.files.limits);
        let Tokens { header, lexemes, comments, warnings, .. } = Tokens::of(file, text, &mut limits)?;
        let lexed = Lexed { file, text, lexemes: &lexemes };
        let (program, variants) = (&mut self.evaluator.program, &self.variants);
        let mut builder = Builder { program, file, text, variants, is_in_theory: self.is_in_theory };
        let block = lexed.parse(&limits, |tokens| ModelParser::new().parse(&mut builder, tokens))?;
        self.files.set_lexed(file, comments, limits);
        self.evaluator.limits = limits;
        warnings.into_iter().for_each(|warning| self.files.warn(warning));
        self.parsed.insert(file, (header, block));
        Ok((header, block))
    }

    fn finish(&mut self, run: &mut Run) -> Result<(), Fault> {
        while let Some((block, next, _)) = run.stack.last_mut() {
            if let Some((instruction, place)) = self.evaluator.program.block(*block).get(*next).cloned() {
                *next += 1;
                let steps = if matches!(instruction, Instruction::Include(_)) { INCLUDE_STEPS } else { 2 };
                self.evaluator.include_steps += steps - 2;
                self.evaluator.spend(steps, run.calls.last().copied().unwrap_or(place))?;
                self.obey(instruction, place, run)?;
                continue;
            }
            match run.stack.pop() {
                Some((.., Kind::File)) => drop(run.open_files.pop()),
                Some((.., Kind::Programs)) => run.open_programs -= 1,
                Some((.., Kind::Call(scope))) => (run.scope, _) = (scope, run.calls.pop()),
                _ => {}
            }
        }
        Ok(())
    }

    fn obey(&mut self, instruction: Instruction, place: Place, run: &mut Run) -> Result<(), Fault> {
        let level = run.level();
        match instruction {
            Instruction::Let(bindings) => {
                run.scope = self.evaluator.bind(&bindings, run.scope, level);
                if level == Level::Top {
                    self.summaries.note(&bindings, &mut self.evaluator, &mut run.scope);
                    self.replace_cross(&bindings, place, run)?;
                }
            }
            Instruction::Flag(test) => run.model.flags.push((test, run.scope, place)),
            Instruction::Part(Part::Programs, block) => {
                run.open_programs += 1;
                run.stack.push((block, 0, Kind::Programs));
            }
            Instruction::Part(Part::Summaries, block) => self.summaries.read(block, &mut self.evaluator, run.scope)?,
            Instruction::Test(test) if test.is_assertion && run.open_files.len() > 1 => {}
            Instruction::Test(test) => run.demand(Demand::Test(test, run.scope), place),
            Instruction::Block(block) => run.stack.push((block, 0, Kind::Block)),
            Instruction::Include(string) => {
                let file = match self.files.open_included(string, &self.settings.include_dirs)? {
                    Some(file) if run.open_files.contains(&file) => return Err(self.files.cycle(string)),
                    Some(file) => file,
                    None => match library::included(self.files.string(string)) {
                        Some(built_in) => self.files.add_built_in(built_in),
                        None => return Err(self.files.missing(string)),
                    },
                };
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
                let slot = self.evaluator.slot(Content::Delayed(argument, run.scope));
                run.scope = self.evaluator.pass(&pattern, scope, slot, self.evaluator.program.place(argument));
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

    /// herd's cross.cat enumerates orders by recursion over sets, so built-in functions stand for its own. That is
    /// right for both models only if they have the same ones.
    fn replace_cross(&mut self, bindings: &Bindings, place: Place, run: &mut Run) -> Result<(), Fault> {
        if !matches!(self.files.stem(place.file), "cross" | "ncross") {
            return Ok(());
        }
        for name in
            bindings.names().filter(|&name| &**self.evaluator.program.name(name) != "generate_cos").collect::<Vec<_>>()
        {
            let text = self.files.plain(place);
            if *self.replaced.entry(name).or_insert_with(|| text.clone()) != text {
                let fault = place.fault("another cross.cat of this question defines this differently");
                return Err(
                    fault.help("loopka takes these functions to be herd's, and cannot compare two versions of them")
                );
            }
            if let Some(built_in) = BuiltIn::named(self.evaluator.program.name(name)) {
                self.evaluator.define(&mut run.scope, Level::Top, name, Content::Known(Value::BuiltIn(built_in)));
            }
        }
        Ok(())
    }
}
