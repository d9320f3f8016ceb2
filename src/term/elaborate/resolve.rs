//! Ties the names of a tree to their meanings, and checks all that does not depend on the claim that will use it.

use super::table::{Definition, LetterI, Meaning, Resolved, Use, View};
use super::{binders, roles};
use crate::syntax::tree::{Form, Node, Tree};
use crate::syntax::{Diagnostic, quoted};

pub(super) struct Resolution {
    pub uses: Vec<Use>,
    /// One for each equation.
    pub definitions: Vec<Definition>,
    /// Counting `assumed`.
    pub letter_i: LetterI,
}

/// `assumed` is for the `assume` lines that the tree will stand beside.
pub(super) fn resolve(view: View<'_>, tree: &Tree, assumed: LetterI) -> Result<Resolution, Diagnostic> {
    let own = if tree.equations.is_empty() { None } else { Some(binders::own_names(view, tree)?) };
    let meaning = |name: &str| match own.as_ref().and_then(|own| own.get(name)) {
        Some(&meaning) => meaning,
        None if view.length == 0 || matches!(tree.form, Form::Test) => Meaning::Free,
        None => view.definition_of(name).map_or(Meaning::Free, Meaning::Defined),
    };
    let mut uses: Vec<_> =
        tree.names.iter().map(|name| Use { meaning: meaning(&name.text), tested_at: name.tested_at }).collect();
    let letter_i = letter_i(view, Resolved { tree, uses: &uses });
    let has_parameters =
        |used: &Use| matches!(used.meaning, Meaning::Defined(id) if !view.definition(id).parameters.is_empty());
    let has_functions = !tree.arguments.is_empty() || uses.iter().any(has_parameters);
    if has_functions {
        check_calls(view, tree, &uses)?;
    }
    let is_declaration = !tree.equations.is_empty();
    let declared =
        if is_declaration || !tree.marks.tildes.is_empty() { declared_tests(view, tree, &uses) } else { Vec::new() };
    if let Some(&(at, _)) = tree.marks.tildes.iter().find(|(_, operand)| !declared[operand.index()]) {
        return Err(ambiguous_tilde(tree, at));
    }
    let mut definitions = Vec::new();
    if is_declaration || has_functions || tree.marks.has_tested_terms {
        definitions = roles::assign(view, tree, &mut uses)?;
    }
    for (definition, equation) in definitions.iter_mut().zip(&tree.equations) {
        (definition.letter_i, definition.is_declared_test) = (letter_i, declared[equation.body.index()]);
    }
    check_tested_definitions(view, tree, &uses, &definitions)?;
    Ok(Resolution { uses, definitions, letter_i: one_meaning_of_i(tree, letter_i, assumed)? })
}

pub(super) fn letter_i(view: View<'_>, Resolved { tree, uses }: Resolved<'_>) -> LetterI {
    let mut letter_i = LetterI { identity: tree.marks.identity_at, test: tree.marks.invariant_at };
    for (name, used) in tree.names.iter().zip(uses) {
        if let Meaning::Defined(id) = used.meaning {
            let inner = view.definition(id).letter_i;
            letter_i = letter_i
                .or(LetterI { identity: inner.identity.and(Some(name.at)), test: inner.test.and(Some(name.at)) });
        }
    }
    letter_i
}

/// Each name with parameters is called, and with as many arguments.
fn check_calls(view: View<'_>, tree: &Tree, uses: &[Use]) -> Result<(), Diagnostic> {
    for &(node, at) in &tree.nodes {
        let (index, given) = match node {
            Node::Name { index, .. } => (index as usize, 0),
            Node::Call { name, arguments } => (name as usize, tree.arguments[arguments as usize].len()),
            _ => continue,
        };
        let wanted = match uses[index].meaning {
            Meaning::Defined(id) => view.parameter_names(id).len(),
            _ => 0,
        };
        if wanted != given {
            let (name, plural) = (&tree.names[index].text, if wanted == 1 { "" } else { "s" });
            let error =
                tree.error(at, format!("{} takes {wanted} argument{plural}, but has {given} here", quoted(name)));
            return Err(
                view.with_binding(error.help("arguments follow the name in brackets, with commas between them"), name)
            );
        }
    }
    Ok(())
}

/// For each node, whether it is made of declared tests alone.
fn declared_tests(view: View<'_>, tree: &Tree, uses: &[Use]) -> Vec<bool> {
    let is_declared = |index: usize| match uses[index].meaning {
        Meaning::Free => view.is_declared_test(&tree.names[index].text),
        Meaning::Defined(id) => view.definition(id).is_declared_test,
        Meaning::Parameter(_) | Meaning::Unknown(_) => false,
    };
    let names: Vec<_> = (0..uses.len()).map(is_declared).collect();
    let mut declared = Vec::with_capacity(tree.nodes.len());
    for &(node, _) in &tree.nodes {
        declared.push(match node {
            Node::Name { index, .. } => names[index as usize],
            Node::Not(_) | Node::Union(..) | Node::Compose(..) | Node::Meet(..) | Node::Minus(..) => {
                node.operands().all(|operand| declared[operand.index()])
            }
            _ => false,
        });
    }
    declared
}

fn ambiguous_tilde(tree: &Tree, at: u32) -> Diagnostic {
    let sign = tree.source.token_at(at);
    let next = tree.token(sign.end);
    let is_name = tree.names.iter().any(|name| *name.text == *next) && next.len() <= 30;
    let (t, p) = if is_name { (next, next) } else { ("t", "p") };
    let sign = sign.of(&tree.source.text);
    let converse = if sign == "~" { format!(", or `{t}^-1` for the converse") } else { String::new() };
    tree.error(at, format!("outside a condition, {} stands only before a declared test", quoted(sign)))
        .help(format!("write `!{p}` to negate a test, or `top - {t}` for the complement of a relation{converse}"))
}

fn check_tested_definitions(view: View<'_>, tree: &Tree, uses: &[Use], own: &[Definition]) -> Result<(), Diagnostic> {
    for (name, used) in tree.names.iter().zip(uses) {
        let (Some(at), definition) = (used.tested_at, used.meaning) else { continue };
        let can_be_test = match definition {
            Meaning::Defined(id) => view.definition(id).can_be_test,
            Meaning::Unknown(index) => own[index].can_be_test,
            Meaning::Free | Meaning::Parameter(_) => true,
        };
        if !can_be_test {
            let message = format!("{} is used as a test, but its definition is not one", quoted(&name.text));
            return Err(view.with_binding(tree.error(at, message).help(roles::WHAT_IS_A_TEST), &name.text));
        }
    }
    Ok(())
}

fn one_meaning_of_i(tree: &Tree, own: LetterI, assumed: LetterI) -> Result<LetterI, Diagnostic> {
    let (at, other) = match (own.identity, own.test) {
        (Some(identity), Some(test)) => (identity.max(test), ""),
        (Some(at), None) if assumed.test.is_some() => (at, ", counting the `assume` lines"),
        (None, Some(at)) if assumed.identity.is_some() => (at, ", counting the `assume` lines"),
        _ => return Ok(own.or(assumed)),
    };
    Err(tree
        .error(at, format!("`I` is used both as a test in a condition and as the identity{other}"))
        .help("write `1` for the identity and `[I]` for the test, or rename the test"))
}
