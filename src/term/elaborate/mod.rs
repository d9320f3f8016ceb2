//! From syntax trees to core terms: resolves names, decides which are tests, and expands the derived forms.
//!
//! Which names are tests differs from claim to claim, so a [`Scope`] keeps declarations as trees. For a claim,
//! `survey` finds the definitions and tests that it involves, and `translate` builds each of those definitions once.
//! The `assume` lines are translated once for each choice of tests, in `assumed`.

mod assumed;
mod scope;
mod survey;
#[cfg(test)]
mod tests;
mod translate;

pub(crate) use scope::Scope;

use self::scope::View;
use self::survey::Survey;
use self::translate::Translator;
use super::{Problem, Term, Terms};
use crate::effort::Effort;
use crate::syntax::Diagnostic;
use crate::syntax::tree::{NodeId, Tree};

impl Scope {
    /// The last claim of `tree`, under the others and the assumptions.
    pub fn problem(&self, tree: &Tree, effort: &Effort) -> Result<Problem, Diagnostic> {
        self.view(|view| {
            let (mut translator, assumed) = prepare(view, tree, effort)?;
            let (hypotheses, claim) = translator.statement(tree)?;
            Ok(Problem { terms: translator.into_terms(), assumed, hypotheses, claim })
        })
    }

    pub fn term(&self, tree: &Tree, root: NodeId, effort: &Effort) -> Result<(Terms, Term), Diagnostic> {
        self.view(|view| {
            let (mut translator, _) = prepare(view, tree, effort)?;
            let term = translator.bare_term(tree, root)?;
            Ok((translator.into_terms(), term))
        })
    }
}

/// A translator that holds the assumptions and the definitions that `tree` needs.
fn prepare<'a>(
    view: View<'a>,
    tree: &'a Tree,
    effort: &'a Effort,
) -> Result<(Translator<'a>, Option<std::sync::Arc<super::Assumptions>>), Diagnostic> {
    view.check(tree, true)?;
    let survey = if view.is_empty() { Survey::default() } else { Survey::of(view, [tree]) };
    let base = view.assumed().map(|assumed| assumed.translated(view, &survey, tree)).transpose()?;
    let assumptions = base.as_ref().map(|base| base.assumptions.clone());
    Ok((Translator::new(view, survey, base, tree, effort)?, assumptions))
}
