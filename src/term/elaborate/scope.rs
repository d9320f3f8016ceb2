//! The declarations in force at one place of an input, and the terms that a statement has there.

use std::sync::{Arc, PoisonError, RwLock};

use super::assumed::Assumed;
use super::binders;
use super::bindings::Bindings;
use super::resolve::{Resolution, letter_i, resolve};
use super::survey::Survey;
use super::table::{LetterI, Resolved, Table, View};
use super::translate::Translator;
use super::verbatim;
use crate::effort::{Effort, Stop};
use crate::syntax::tree::{Form, NodeId, Tree};
use crate::syntax::{Diagnostic, Functions, Rejected, composed};
use crate::term::{Assumptions, Names, Problem, Term, Terms};
use crate::written::Written;

/// Cheap to clone, and unaffected by what is declared later. Once a clone declares, all newer ones are void.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    table: Option<Arc<RwLock<Table>>>,
    length: usize,
    assumed: Option<Arc<Assumed>>,
    assumed_i: LetterI,
    given_tests: Option<Arc<[Arc<str>]>>,
    /// Indices of `assume` lines.
    dropped: Vec<usize>,
    has_functions: bool,
    may_redefine: bool,
}

impl Scope {
    /// One in which these names are tests, unless `let` defines them.
    pub fn with_tests<'a>(tests: impl IntoIterator<Item = &'a str>) -> Self {
        let mut tests: Vec<Arc<str>> = tests.into_iter().map(|test| composed(test).into()).collect();
        tests.sort_unstable();
        Self { given_tests: Some(tests.into()), ..Self::default() }
    }

    /// One in which a name can be declared again. Earlier declarations keep the meaning that it had.
    pub fn redefinable() -> Self {
        Self { may_redefine: true, ..Self::default() }
    }

    /// Threads share the table, so ask all that one statement needs in one call.
    pub fn with_bindings<T>(&self, look: impl FnOnce(Bindings<'_>) -> T) -> T {
        self.view(|view| look(Bindings(view)))
    }

    /// Runs a parse that knows which names have parameters.
    pub fn with_functions<T>(&self, parse: impl FnOnce(Functions<'_>) -> T) -> T {
        let has_parameters = |name: &str| self.with_bindings(|bindings| bindings.has_parameters(name));
        parse(if self.has_functions { Some(&has_parameters) } else { None })
    }

    /// Adds a `let`, `test` or `assume`. After an error, nothing has changed.
    pub fn declare(&mut self, tree: Tree) -> Result<(), Rejected> {
        let Resolution { uses, definitions, letter_i } = match self.view(|view| self.check_declaration(view, &tree)) {
            Ok(resolution) => resolution,
            Err(diagnostic) => return Err(Rejected::new(tree.source, diagnostic)),
        };
        if let Form::Assume = tree.form {
            (self.assumed, self.assumed_i) = (Some(Arc::default()), letter_i);
        }
        self.has_functions |= !tree.parameters.is_empty();
        let mut table = self.table.get_or_insert_default().write().unwrap_or_else(PoisonError::into_inner);
        table.truncate(self.length);
        table.push(tree, uses, definitions);
        self.length += 1;
        Ok(())
    }

    /// The text of each `assume` line in force.
    pub fn assume_lines(&self) -> Vec<String> {
        self.view(|view| view.assume_lines().map(|line| line.tree.source.statement()).collect())
    }

    /// Takes back those of [`Self::assume_lines`] whose place is chosen.
    pub fn drop_assume_lines(&mut self, is_chosen: impl Fn(usize) -> bool) {
        let indices: Vec<_> = self.view(|view| view.assume_indices().collect());
        self.dropped
            .extend(indices.into_iter().enumerate().filter(|&(place, _)| is_chosen(place)).map(|(_, index)| index));
        let left = self.view(|view| view.assume_lines().map(|line| letter_i(view, line)).reduce(LetterI::or));
        (self.assumed, self.assumed_i) = (left.map(|_| Arc::default()), left.unwrap_or_default());
    }

    /// The last claim of `tree`, under the others and the assumptions.
    pub fn problem(&self, tree: &Tree, effort: &Effort) -> Result<Problem, Diagnostic> {
        self.view(|view| {
            let subject = Resolved { tree, uses: &resolve(view, tree, self.assumed_i)?.uses };
            let (mut translator, assumed) = self.prepare(view, subject, effort)?;
            let (hypotheses, claim) = translator.statement(subject)?;
            Ok(Problem { terms: translator.into_terms(), assumed, hypotheses, claim })
        })
    }

    /// The same statement as written. `names` are those of its [`Self::problem`].
    pub fn written(&self, tree: &Tree, names: &Names, effort: &Effort) -> Result<Written, Stop> {
        self.view(|view| {
            let resolution =
                resolve(view, tree, self.assumed_i).map_err(|_| Stop::Fault("a claim has lost its scope"))?;
            verbatim::written(view, Resolved { tree, uses: &resolution.uses }, names, effort)
        })
    }

    pub fn term(&self, tree: &Tree, root: NodeId, effort: &Effort) -> Result<(Terms, Term), Diagnostic> {
        self.view(|view| {
            let subject = Resolved { tree, uses: &resolve(view, tree, self.assumed_i)?.uses };
            let (mut translator, _) = self.prepare(view, subject, effort)?;
            let term = translator.bare_term(subject, root)?;
            Ok((translator.into_terms(), term))
        })
    }

    fn view<T>(&self, look: impl FnOnce(View<'_>) -> T) -> T {
        let (length, given_tests) = (self.length, self.given_tests.as_deref().unwrap_or_default());
        let dropped = &self.dropped;
        match &self.table {
            Some(table) => look(View {
                table: &table.read().unwrap_or_else(PoisonError::into_inner),
                length,
                given_tests,
                dropped,
            }),
            None => look(View { table: &Table::default(), length, given_tests, dropped }),
        }
    }

    fn check_declaration(&self, view: View<'_>, tree: &Tree) -> Result<Resolution, Diagnostic> {
        let assumed_i = if let Form::Assume = tree.form { self.assumed_i } else { LetterI::default() };
        let resolution = resolve(view, tree, assumed_i)?;
        let resolved = Resolved { tree, uses: &resolution.uses };
        binders::check_not_recursive(resolved)?;
        if !self.may_redefine {
            binders::check_fresh(view, resolved)?;
        }
        Ok(resolution)
    }

    /// A translator that holds the assumptions and the definitions that `subject` needs.
    fn prepare<'a>(
        &self,
        view: View<'a>,
        subject: Resolved<'a>,
        effort: &'a Effort,
    ) -> Result<(Translator<'a>, Option<Arc<Assumptions>>), Diagnostic> {
        let survey = if self.length == 0 { Survey::default() } else { Survey::of(view, [subject]) };
        let base = self.assumed.as_ref().map(|assumed| assumed.translated(view, &survey, subject.tree)).transpose()?;
        let assumptions = base.as_ref().map(|base| base.assumptions.clone());
        Ok((Translator::new(view, survey, base, subject.tree, effort)?, assumptions))
    }
}
