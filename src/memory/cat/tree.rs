//! The syntax of all `.cat` files of one question, in vectors. Variants are settled while parsing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::memory::files::{FileId, Place};
use crate::memory::graph::{Binary, Id, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Symbol(u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct ExprId(u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct BlockId(u32);

/// One name, or the names of a tuple. `_` binds none.
pub(super) type Pattern = Arc<[Option<Symbol>]>;

#[derive(Clone, Debug)]
pub(super) struct Binding {
    pub pattern: Pattern,
    pub value: ExprId,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(super) struct Bindings {
    pub is_recursive: bool,
    pub list: Arc<[Binding]>,
}

impl Bindings {
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.list.iter().flat_map(|binding| binding.pattern.iter().flatten().copied())
    }
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Name(Symbol),
    Constant(Id),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    Apply(ExprId, ExprId),
    Tuple(Arc<[ExprId]>),
    /// `e ++ set`.
    Add(ExprId, ExprId),
    Try(ExprId, ExprId),
    /// `{e}`.
    Singleton(ExprId),
    Function(Pattern, ExprId),
    Let(Bindings, ExprId),
    /// A `match` on a set, with the branch for `{}`.
    IfEmpty(ExprId, ExprId),
    /// With what to call it.
    Untranslatable(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Property {
    Acyclic,
    Irreflexive,
    Empty,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub property: Property,
    pub is_negated: bool,
    pub subject: ExprId,
    pub is_assertion: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Let(Bindings),
    Test(Test),
    /// A test that forbids nothing.
    Flag(Test),
    /// With the place of its string.
    Include(Place),
    Procedure {
        name: Symbol,
        is_recursive: bool,
        pattern: Pattern,
        body: BlockId,
    },
    Call {
        procedure: ExprId,
        argument: ExprId,
    },
    With(Symbol, ExprId),
    /// `forall` over the sets whose names match these strings.
    ForNames {
        name: Symbol,
        patterns: Arc<[Place]>,
        body: BlockId,
    },
    Block(BlockId),
    Part(Part, BlockId),
    Untranslatable(&'static str),
}

/// What a theory has besides its facts. Each is written as a variant, so that a theory is a `.cat` file like any other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Programs,
    Summaries,
}

pub(super) type Block = Vec<(Instruction, Place)>;

#[derive(Default)]
pub(super) struct Program {
    expressions: Vec<(Expr, Place)>,
    blocks: Vec<Block>,
    names: Vec<Arc<str>>,
    symbols: FxHashMap<Arc<str>, Symbol>,
}

impl Program {
    pub fn size(&self) -> usize {
        self.expressions.len()
    }

    pub fn expr(&self, id: ExprId) -> &Expr {
        &self.expressions[id.0 as usize].0
    }

    pub fn place(&self, id: ExprId) -> Place {
        self.expressions[id.0 as usize].1
    }

    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.0 as usize]
    }

    pub fn name(&self, symbol: Symbol) -> &Arc<str> {
        &self.names[symbol.0 as usize]
    }

    pub fn symbol(&mut self, name: &str) -> Symbol {
        self.symbols.get(name).copied().unwrap_or_else(|| {
            let symbol = Symbol(self.names.len() as u32);
            self.names.push(name.into());
            self.symbols.insert(self.name(symbol).clone(), symbol);
            symbol
        })
    }
}

/// What the actions of the grammar work on.
pub(super) struct Builder<'a> {
    pub program: &'a mut Program,
    pub file: FileId,
    pub text: &'a str,
    pub variants: &'a [String],
    pub is_in_theory: bool,
}

impl Builder<'_> {
    pub fn symbol(&mut self, start: u32, end: u32) -> Symbol {
        self.program.symbol(&self.text[start as usize..end as usize])
    }

    pub fn expr(&mut self, start: u32, expr: Expr, end: u32) -> ExprId {
        self.program.expressions.push((expr, self.file.at(start, end)));
        ExprId(self.program.expressions.len() as u32 - 1)
    }

    pub fn block(&mut self, instructions: impl IntoIterator<Item = Option<(Instruction, Place)>>) -> BlockId {
        self.program.blocks.push(instructions.into_iter().flatten().collect());
        BlockId(self.program.blocks.len() as u32 - 1)
    }

    /// As in herd, case does not matter.
    pub fn has_variant(&self, string: Place) -> bool {
        let name = string.span.of(self.text).trim_matches('"');
        self.variants.iter().any(|variant| variant.eq_ignore_ascii_case(name))
    }

    /// The part that the condition of an `if` between these offsets opens.
    pub fn part_of_theory(&self, start: u32, end: u32) -> Option<Part> {
        match &self.text[start as usize..end as usize] {
            "\"programs\"" if self.is_in_theory => Some(Part::Programs),
            "\"summaries\"" if self.is_in_theory => Some(Part::Summaries),
            _ => None,
        }
    }
}
