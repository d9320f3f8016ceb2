//! Obeys the declarations of `.kat` files. As in Kater, every assumption holds for every assertion, wherever it stands.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{Constraints, Meaning};
use super::grammar::FileParser;
use super::lexer;
use super::tree::{Builder, Constraint, Declaration, Expr, Item};
use crate::memory::explain::Lexed;
use crate::memory::files::{Fault, FileId, Files, Place};
use crate::memory::graph::{Binary, Graph, Id, Op, Unary};
use crate::memory::question::Settings;
use crate::syntax::quoted;

#[derive(Clone, Copy)]
struct Entry {
    meaning: Meaning,
    /// Where `relation` or `predicate` declared it, if one did.
    declared: Option<Place>,
}

/// What to make of a name that has not been declared.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Undeclared {
    Error,
    /// As Kater does in `assume` and `assert`.
    Relation,
}

pub(super) struct Reader<'a> {
    pub files: &'a mut Files,
    pub graph: Graph,
    pub constraints: Constraints,
    /// The primitive relations.
    pub relations: Vec<Id>,
    pub definitions: Vec<(Id, Arc<str>)>,
    pub undefined: BTreeSet<Arc<str>>,
    settings: &'a Settings,
    /// Those of the theory as they are written, and all others as `file::name`.
    names: FxHashMap<String, Entry>,
    items: Vec<Item>,
    read: FxHashSet<FileId>,
    /// The file whose names need no prefix in the output.
    main: FileId,
    is_in_theory: bool,
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a mut Files, settings: &'a Settings, theory: FileId, main: FileId) -> Result<Self, Fault> {
        let (graph, constraints, relations, definitions, undefined, names, items, read) = Default::default();
        let mut reader = Self {
            files,
            graph,
            constraints,
            relations,
            definitions,
            undefined,
            settings,
            names,
            items,
            read,
            main,
            is_in_theory: true,
        };
        reader.read(theory)?;
        reader.constraints.theory.append(&mut reader.constraints.assumed);
        reader.is_in_theory = false;
        reader.read.clear();
        Ok(reader)
    }

    /// The relation of this name in the theory, and where it is declared.
    pub fn built_in(&self, name: &str) -> Option<(Id, Place)> {
        self.names.get(name).and_then(|entry| Some((entry.meaning.whole, entry.declared?)))
    }

    /// A file that is reached twice is read once.
    pub fn read(&mut self, file: FileId) -> Result<(), Fault> {
        let mut open = Vec::new();
        if self.read.insert(file) {
            open.push((file, self.parse(file)?.into_iter()));
        }
        while let Some((_, declarations)) = open.last_mut() {
            match declarations.next() {
                None => drop(open.pop()),
                Some((Declaration::Include(string), _)) => {
                    let found = self.files.open_included(string, &self.settings.include_dirs)?;
                    let file = found.ok_or_else(|| self.files.missing(string))?;
                    if self.read.insert(file) {
                        open.push((file, self.parse(file)?.into_iter()));
                    } else if open.iter().any(|&(open, _)| open == file) {
                        return Err(self.files.cycle(string));
                    }
                }
                Some((declaration, place)) => self.obey(declaration, place)?,
            }
        }
        Ok(())
    }

    fn parse(&mut self, file: FileId) -> Result<Vec<(Declaration, Place)>, Fault> {
        let (text, mut limits) = (self.files.text(file), self.files.limits);
        let (lexemes, comments) = lexer::tokens(file, text, &mut limits)?;
        let mut builder = Builder { items: &mut self.items, file };
        let lexed = Lexed { file, text, lexemes: &lexemes };
        let declarations = lexed.parse(&limits, |tokens| FileParser::new().parse(&mut builder, tokens))?;
        self.files.set_lexed(file, comments, limits);
        Ok(declarations)
    }

    fn obey(&mut self, declaration: Declaration, place: Place) -> Result<(), Fault> {
        self.files.limits.check(0, place)?;
        match declaration {
            Declaration::Include(_) | Declaration::Export => {}
            Declaration::Relation(name) => {
                let relation = self.declare(name, "", false)?;
                if !self.is_in_theory {
                    let part = self.declare(name, "-loc", false)?;
                    let text = format!("{0}-loc <= {0}", self.shown(name));
                    self.constraints.add_to_theory(part, relation, place, text);
                }
            }
            Declaration::Predicate(name) => drop(self.declare(name, "", true)?),
            Declaration::Disjoint(names) => self.disjoint(&names, place)?,
            Declaration::Let(name, expr) => {
                let meaning = self.evaluate(expr, Undeclared::Error)?;
                self.define(name, meaning)?;
            }
            Declaration::LetRec(definitions) => self.let_rec(definitions)?,
            Declaration::Assume(constraint) => self.constrain(constraint, false, place)?,
            Declaration::Assert(constraint) => self.constrain(constraint, true, place)?,
            Declaration::AssumeTotal => {
                let fault = place.fault("`total` is not translated, since Kater gives it no meaning on relations");
                return Err(fault.help("say what is meant with `<=`, such as `[W]; r^-1; r; [W] <= r^= | id`"));
            }
        }
        Ok(())
    }

    fn constrain(&mut self, constraint: Constraint, is_assertion: bool, place: Place) -> Result<(), Fault> {
        let left = self.evaluate(constraint.left, Undeclared::Relation)?;
        let right = self.evaluate(constraint.right, Undeclared::Relation)?;
        let (sides, text) = ([left, right], self.files.plain(place));
        match is_assertion {
            true => self.constraints.assert(&mut self.graph, sides, constraint.is_equation, place, &text),
            false => self.constraints.assume(&mut self.graph, sides, constraint.is_equation, place, &text),
        }
        Ok(())
    }

    /// Each is disjoint from those before it.
    fn disjoint(&mut self, names: &[Place], place: Place) -> Result<(), Fault> {
        let (mut earlier, text) = (Id::EMPTY, Arc::<str>::from(self.files.plain(place)));
        let mut seen = FxHashSet::default();
        for &name in names {
            let next = self.find(name).ok_or_else(|| self.undeclared(name))?.meaning.whole;
            if !matches!(self.graph.op(next), Op::Unary(Unary::Bracket, _)) || next == Id::IDENTITY {
                return Err(name.fault("`disjoint` takes predicates, and this is none"));
            }
            if seen.insert(next) {
                let both = self.graph.binary(Binary::Compose, earlier, next);
                self.constraints.add_to_theory(both, Id::EMPTY, place, text.clone());
                earlier = self.graph.binary(Binary::Union, earlier, next);
            }
        }
        Ok(())
    }

    fn let_rec(&mut self, definitions: Vec<(Place, Expr)>) -> Result<(), Fault> {
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        for &(name, _) in &definitions {
            if !seen.insert(self.key(name)) {
                return Err(name.fault("this name has two definitions in one `let rec`"));
            }
            names.push(self.graph.recursive(name));
            self.define(name, Meaning::plain(names[names.len() - 1]))?;
        }
        for (name, (_, expr)) in names.into_iter().zip(definitions) {
            let side = self.evaluate(expr, Undeclared::Error)?.literal(&mut self.graph);
            self.graph.define(name, side);
        }
        Ok(())
    }

    fn key(&self, name: Place) -> String {
        let written = self.files.written(name);
        if self.is_in_theory { written.to_owned() } else { format!("{}::{written}", self.files.stem(name.file)) }
    }

    /// As the output has it.
    fn shown(&self, name: Place) -> String {
        let written = self.files.written(name);
        if name.file == self.main { written.to_owned() } else { self.key(name) }
    }

    fn find(&self, name: Place) -> Option<&Entry> {
        self.names.get(&self.key(name)).or_else(|| self.names.get(&self.files.plain(name).replace(' ', "")))
    }

    fn undeclared(&self, name: Place) -> Fault {
        let fault = name.fault(format!("{} is not declared", quoted(&self.files.plain(name))));
        fault.help("declare it with `relation`, `predicate` or `let`; a name of an included file is `file::name`")
    }

    fn redeclared(&self, name: Place, earlier: Place) -> Fault {
        let at = format!("{}:{}", self.files.name(earlier.file), self.files.line(earlier));
        name.fault(format!("{} is already declared, at {at}", quoted(self.files.written(name))))
    }

    fn declare(&mut self, name: Place, suffix: &str, is_predicate: bool) -> Result<Id, Fault> {
        let (key, bare) = (self.key(name) + suffix, format!("{}{suffix}", self.files.written(name)));
        if let Some(earlier) = [&key, &bare].into_iter().find_map(|key| self.names.get(key)?.declared) {
            return Err(self.redeclared(name, earlier));
        }
        let mut id = self.graph.primitive((self.shown(name) + suffix).into());
        if is_predicate {
            id = self.graph.unary(Unary::Bracket, id);
        } else {
            self.relations.push(id);
        }
        self.names.insert(key, Entry { meaning: Meaning::plain(id), declared: Some(name) });
        Ok(id)
    }

    /// It may hide a name of the theory or an earlier definition, but not what its file has declared.
    fn define(&mut self, name: Place, meaning: Meaning) -> Result<(), Fault> {
        self.definitions.push((meaning.whole, self.shown(name).into()));
        let earlier = self.names.insert(self.key(name), Entry { meaning, declared: None });
        earlier.and_then(|entry| entry.declared).map_or(Ok(()), |earlier| Err(self.redeclared(name, earlier)))
    }

    fn name(&mut self, name: Place, undeclared: Undeclared) -> Result<Meaning, Fault> {
        if let Some(entry) = self.find(name) {
            return Ok(entry.meaning);
        }
        if undeclared == Undeclared::Error || self.files.written(name).contains(':') {
            return Err(self.undeclared(name));
        }
        self.undefined.insert(self.shown(name).into());
        self.declare(name, "", false).map(Meaning::plain)
    }

    fn evaluate(&mut self, expr: Expr, undeclared: Undeclared) -> Result<Meaning, Fault> {
        let mut stack: Vec<Meaning> = Vec::new();
        for index in expr {
            let mut pop = || stack.pop().expect("an operator follows its operands");
            let meaning = match self.items[index] {
                Item::Name(name) => self.name(name, undeclared)?,
                Item::Constant(id) => Meaning::plain(id),
                Item::Unary(operator) => pop().unary(&mut self.graph, operator),
                Item::Binary(operator) => {
                    let (second, first) = (pop(), pop());
                    first.binary(&mut self.graph, operator, second)
                }
                Item::Symmetric => {
                    let operand = pop();
                    let converse = operand.unary(&mut self.graph, Unary::Converse);
                    operand.binary(&mut self.graph, Binary::Union, converse)
                }
                Item::Rotate(place) => pop().rotated(place),
            };
            stack.push(meaning);
        }
        Ok(stack[0])
    }
}
