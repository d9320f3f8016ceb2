//! Checks the names that a declaration introduces.

use rustc_hash::FxHashMap;

use super::survey::Survey;
use super::table::{Meaning, Resolved, View};
use crate::syntax::tree::{Binder, Form, Tree};
use crate::syntax::{Diagnostic, quoted, spelled_name};

/// What a declaration may not do anywhere. Gives the names that it binds in its own body.
pub(super) fn own_names<'a>(view: View<'_>, tree: &'a Tree) -> Result<FxHashMap<&'a str, Meaning>, Diagnostic> {
    let mut own = FxHashMap::default();
    for (index, parameter) in tree.parameters.iter().enumerate() {
        if own.insert(&*parameter.text, Meaning::Parameter(index)).is_some() {
            return Err(fault(tree, parameter, "is a parameter twice").help("choose another name"));
        }
        if view.definition_of(&parameter.text).is_some_and(|id| !view.definition(id).parameters.is_empty()) {
            let error = fault(tree, parameter, "has parameters, so it cannot be one").help("choose another name");
            return Err(view.with_binding(error, &parameter.text));
        }
    }
    let Form::LetRec = tree.form else { return Ok(own) };
    for (index, equation) in tree.equations.iter().enumerate() {
        if let Some(Meaning::Unknown(first)) = own.insert(&*equation.name.text, Meaning::Unknown(index)) {
            let error = fault(tree, &equation.name, "is defined twice").help("join the two right sides with `+`");
            return Err(error.related(&tree.source, tree.equations[first].name.at, "it was first defined here"));
        }
    }
    Ok(own)
}

/// A plain `let` that uses its own name, where that has no earlier definition.
pub(super) fn check_not_recursive(Resolved { tree, uses }: Resolved<'_>) -> Result<(), Diagnostic> {
    let (Form::Let, [equation]) = (tree.form, &tree.equations[..]) else { return Ok(()) };
    let mut names = tree.names.iter().zip(uses);
    match names.find(|(name, used)| used.meaning == Meaning::Free && name.text == equation.name.text) {
        Some((name, _)) => Err(circular(tree, &equation.name, name.at)),
        None => Ok(()),
    }
}

/// In a file, a name has one meaning in all declarations.
pub(super) fn check_fresh(view: View<'_>, resolved: Resolved<'_>) -> Result<(), Diagnostic> {
    let tree = resolved.tree;
    if let Form::Test = tree.form
        && let Some(name) = tree.names.iter().find(|name| view.definition_of(&name.text).is_some())
    {
        let error = tree
            .error(name.at, format!("{} has a definition, so `test` cannot declare it", quoted(&name.text)))
            .help("declare the names in its definition instead");
        return Err(view.with_binding(error, &name.text));
    }
    tree.equations.iter().try_for_each(|equation| check_definable(view, resolved, &equation.name))
}

fn check_definable(view: View<'_>, resolved: Resolved<'_>, name: &Binder) -> Result<(), Diagnostic> {
    let tree = resolved.tree;
    if let Some(binding) = view.binding(&name.text) {
        let what =
            if binding.definition.is_some() { "is defined twice" } else { "is a test, so `let` cannot define it" };
        return Err(view.with_binding(fault(tree, name, what).help("choose another name"), &name.text));
    }
    let Some((user, at)) = view.free_use(&name.text) else { return Ok(()) };
    let through = Survey::of(view, [resolved]).declarations.into_iter().find_map(|index| {
        let Resolved { tree, uses } = view.declaration(index).resolved();
        let mut names = tree.names.iter().zip(uses);
        Some((tree, names.find(|(other, used)| used.meaning == Meaning::Free && other.text == name.text)?.0.at))
    });
    Err(match through {
        Some((other, at)) => circular(tree, name, name.at)
            .help("define them together, as in `let rec x = a y, y = 1 + b x`, or choose another name")
            .related(&other.source, at, "through this definition"),
        None => fault(tree, name, "is defined after it was used as a variable")
            .help("move this `let` above that use, or choose another name")
            .related(&user.source, at, "it was used here"),
    })
}

fn circular(tree: &Tree, name: &Binder, at: u32) -> Diagnostic {
    let help = match tree.parameters.is_empty() {
        true => {
            format!("write `let rec {} = ...` for the least solution, or choose another name", spelled_name(&name.text))
        }
        false => "a definition with parameters cannot be recursive: use `*` or `^+`, or another name".into(),
    };
    tree.error(at, format!("{} is defined in terms of itself", quoted(&name.text))).help(help)
}

fn fault(tree: &Tree, name: &Binder, what: &str) -> Diagnostic {
    tree.error(name.at, format!("{} {what}", quoted(&name.text)))
}
