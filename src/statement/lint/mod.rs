//! Finds what parses but is seldom meant. Each warning shows the reading, and the spelling of the other one.
//!
//! Sound input must stay quiet and fast. So each rule first makes a cheap test on a name or a node, and only then
//! reads the text again. A name in backquotes is taken at its word.

mod binding;
mod findings;
mod glued;
mod names;
mod operators;
mod tests_as_terms;
mod words;

use self::findings::Findings;
pub(super) use self::findings::MOST_WARNINGS;
use super::error::Warning;
use crate::syntax::tree::Tree;
use crate::syntax::{Diagnostic, Source, Span, quoted};
use crate::term::{Names, Scope};

/// `names` are those of its statement if the tree is a claim or a term, and none for a declaration.
pub(super) fn of_tree(tree: &Tree, scope: &Scope, names: Option<&Names>) -> Vec<Warning> {
    scope.with_bindings(|bindings| {
        let mut findings = Findings::new(tree, bindings, names);
        words::foreign_words(&mut findings);
        words::letters_for_composition(&mut findings);
        words::total_function(&mut findings);
        words::applied_names(&mut findings);
        names::marks_and_look_alikes(&mut findings);
        glued::letters_together(&mut findings);
        operators::misread_operators(&mut findings);
        tests_as_terms::bracketed_and_bare(&mut findings);
        findings.into_warnings()
    })
}

pub(super) fn lone_turnstile(source: &Source, turnstile: Span) -> Warning {
    let message = "this line is a claim of its own, and the one above is no hypothesis of it";
    let help = "move the `|-` to the end of the line above to make them one claim, or else leave it out";
    Warning(Diagnostic::new(source, turnstile, message).help(help))
}

/// At a prompt, a name can be defined after a declaration has used it as a variable.
pub(super) fn late_definitions(tree: &Tree, scope: &Scope) -> Vec<Warning> {
    let late = tree
        .equations
        .iter()
        .map(|equation| &equation.name)
        .filter(|name| scope.with_bindings(|bindings| bindings.has_used_freely(&name.text)));
    let warnings = late.map(|name| {
        let message = format!("{} stays a variable in the earlier declarations that use it", quoted(&name.text));
        Warning(tree.error(name.at, message).help("enter a `let` again to make it use this definition"))
    });
    warnings.take(MOST_WARNINGS).collect()
}
