//! One pass from the roots of a tree to its leaves, which tells each node what its surroundings ask of it: to be a
//! test, or to hold no recursive name. For a `let`, it also sums up what a use of the definition will ask.

use super::table::{Definition, Meaning, Parameter, Use, View};
use crate::syntax::tree::{Node, NodeId, Tree};
use crate::syntax::{Diagnostic, quoted};

pub(super) const WHAT_IS_A_TEST: &str = "a test is made of names, nominals, `0`, `1`, `dom`, `ran`, `adom`, `aran` and `loop`, with `!`, `+`, `;`, `&` and `-`";

#[derive(Clone, Copy, Default)]
struct Role {
    /// The offset of the token that needs a test here.
    tested_by: Option<u32>,
    /// The offset of a token above that is not monotone in this place.
    negated_by: Option<u32>,
    /// The equation of whose body this is an outer part: see [`Definition::outer_names`].
    outer_in: Option<u32>,
}

impl Role {
    /// That of an operand which may be any relation.
    fn inner(self) -> Self {
        Self { negated_by: self.negated_by, ..Self::default() }
    }

    fn tested(self, by: u32) -> Self {
        Self { tested_by: Some(by), ..self.inner() }
    }

    fn negated(self, by: u32) -> Self {
        Self { negated_by: Some(by), ..self }
    }
}

struct Pass<'a> {
    view: View<'a>,
    tree: &'a Tree,
    uses: &'a mut [Use],
    roles: Vec<Role>,
    definitions: Vec<Definition>,
}

/// Completes `uses`, and gives a definition for each equation. The calls of the tree must have been checked.
pub(super) fn assign(view: View<'_>, tree: &Tree, uses: &mut [Use]) -> Result<Vec<Definition>, Diagnostic> {
    let parameters = vec![Parameter::default(); tree.parameters.len()];
    let definitions = vec![Definition { parameters, can_be_test: true, ..Definition::default() }; tree.equations.len()];
    let mut pass = Pass { view, tree, uses, roles: vec![Role::default(); tree.nodes.len()], definitions };
    for (equation, index) in tree.equations.iter().zip(0..) {
        pass.roles[equation.body.index()].outer_in = Some(index);
    }
    for (index, &(node, at)) in tree.nodes.iter().enumerate().rev() {
        pass.visit(node, at, pass.roles[index])?;
    }
    pass.spread_relations();
    Ok(pass.definitions)
}

impl Pass<'_> {
    fn give(&mut self, operand: NodeId, role: Role) {
        self.roles[operand.index()] = role;
    }

    fn visit(&mut self, node: Node, at: u32, role: Role) -> Result<(), Diagnostic> {
        let is_one = |id| matches!(self.tree.node(id), Node::One);
        match node {
            Node::Zero | Node::One | Node::Nominal(_) => {}
            Node::Name { index, tested } => self.name(index, at, if tested { role.tested(at) } else { role })?,
            Node::Call { name, arguments } => self.call(name, &self.tree.arguments[arguments as usize], at, role)?,
            Node::Tested(t) => self.give(t, role.tested(at)),
            Node::Not(t) => self.give(t, role.tested(at).negated(at)),
            // `t & 1` is a loop.
            Node::Meet(t, s) if is_one(t) || is_one(s) => [t, s].into_iter().for_each(|t| self.give(t, role.inner())),
            Node::Union(t, s) | Node::Compose(t, s) | Node::Meet(t, s) => {
                self.give(t, role);
                self.give(s, role);
            }
            Node::Minus(t, s) => {
                self.give(t, role);
                self.give(s, role.negated(at));
            }
            Node::Postfix(t, operator) if operator.negates() => self.give(t, role.inner().negated(at)),
            Node::Postfix(t, operator) if operator.gives_test() => self.give(t, role.inner()),
            Node::Top | Node::Postfix(..) | Node::If(..) | Node::While(..) => {
                if let Some(by) = role.tested_by {
                    return Err(self.no_test(by, at));
                }
                if let Some(equation) = role.outer_in {
                    self.definitions[equation as usize].can_be_test = false;
                }
                node.operands().for_each(|operand| self.give(operand, role.inner()));
                if let Node::If(condition, ..) | Node::While(condition, _) = node {
                    self.give(condition, role.tested(at).negated(at));
                }
            }
        }
        Ok(())
    }

    fn name(&mut self, index: u32, at: u32, role: Role) -> Result<(), Diagnostic> {
        let used = &mut self.uses[index as usize];
        if role.tested_by.is_some() {
            used.tested_at = Some(used.tested_at.map_or(at, |other| other.min(at)));
        }
        match (used.meaning, role.negated_by) {
            (Meaning::Unknown(_), Some(by)) => return Err(self.not_monotone(by, at)),
            (Meaning::Parameter(position), _) => {
                let parameter = &mut self.definitions[0].parameters[position];
                parameter.is_tested |= role.tested_by.is_some();
                parameter.is_negated |= role.negated_by.is_some();
                parameter.is_outer |= role.outer_in.is_some();
            }
            _ => {}
        }
        if let Some(equation) = role.outer_in {
            let definition = &mut self.definitions[equation as usize];
            definition.outer_names.push(index);
            if let Meaning::Defined(id) = self.uses[index as usize].meaning {
                definition.can_be_test &= self.view.definition(id).can_be_test;
            }
        }
        Ok(())
    }

    fn call(&mut self, name: u32, arguments: &[NodeId], at: u32, role: Role) -> Result<(), Diagnostic> {
        let Meaning::Defined(id) = self.uses[name as usize].meaning else { unreachable!("it has parameters") };
        for (&argument, parameter) in arguments.iter().zip(&self.view.definition(id).parameters) {
            let role = match parameter {
                Parameter { is_tested: true, .. } => role.tested(at),
                Parameter { is_outer: true, .. } => role,
                _ => role.inner(),
            };
            self.give(argument, if parameter.is_negated { role.negated(at) } else { role });
        }
        self.name(name, at, role)
    }

    /// An unknown is no test if one of its outer unknowns is none.
    fn spread_relations(&mut self) {
        let mut users = vec![Vec::new(); self.definitions.len()];
        for (user, definition) in self.definitions.iter().enumerate() {
            for &name in &definition.outer_names {
                if let Meaning::Unknown(used) = self.uses[name as usize].meaning {
                    users[used].push(user);
                }
            }
        }
        let mut pending: Vec<_> = (0..users.len()).filter(|&index| !self.definitions[index].can_be_test).collect();
        while let Some(index) = pending.pop() {
            self.definitions[index].can_be_test = false;
            pending.append(&mut users[index]);
        }
    }

    fn no_test(&self, by: u32, culprit: u32) -> Diagnostic {
        let (asker, shown) = (self.tree.token(by), quoted(self.tree.token(culprit)));
        if asker == "!" {
            return self.tree.error(by, format!("`!` negates a test, and with {shown} this term is not one")).help(
                "write `top - t` for the complement of a relation, or `adom(t)` for the vertices that no t-step leaves",
            );
        }
        let is_call = self.tree.nodes.iter().any(|&(node, at)| at == by && matches!(node, Node::Call { .. }));
        let place =
            if is_call { format!("{} needs a test here", quoted(asker)) } else { "a condition holds tests".into() };
        self.tree
            .error(culprit, format!("{place}, and with {shown} this term is not one"))
            .help("write `dom(t)` for the vertices that some t-step leaves, and `adom(t !p)` for the box `[t]p`")
            .note(WHAT_IS_A_TEST)
    }

    fn not_monotone(&self, by: u32, at: u32) -> Diagnostic {
        let (name, operator) = (quoted(self.tree.token(at)), quoted(self.tree.token(by)));
        self.tree
            .error(at, format!("the recursive name {name} is negated by {operator}, so there may be no least solution"))
            .help("define what is negated or subtracted in an earlier `let`")
    }
}
