//! What each operator and each form of claim is called in the prelude.

use crate::written::{Assertion, Form, Operator, Predicate, Written};

/// An operand, as a relation or as the set that a condition stands for.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Relation(Predicate),
    Set(Predicate),
}

impl Operand {
    pub fn term(self) -> Predicate {
        let (Self::Relation(term) | Self::Set(term)) = self;
        term
    }
}

pub(super) struct Application {
    pub function: &'static str,
    pub operands: Vec<Operand>,
    /// What the names of its lemmas start with. They take the same operands.
    pub stem: &'static str,
}

/// The term, or its set if it is a condition. None for a name, and for the members of a system.
pub(super) fn application(written: &Written, term: Predicate) -> Option<Application> {
    use Operand::{Relation, Set};
    let (function, stem, operands) = match (written.operator(term), written.is_condition(term)) {
        (Operator::Variable(_) | Operator::Test(_) | Operator::Nominal(_) | Operator::Unknown(_), _) => return None,
        _ if written.system(term).is_some() => return None,
        (Operator::One, _) => ("@eq A", "one", vec![]),
        (Operator::Zero, _) => ("@empty_rel A", "zero", vec![]),
        (Operator::Top, _) => ("@full_rel A", "top", vec![]),
        (Operator::Union(p, q), true) => ("set_union", "or", vec![Set(p), Set(q)]),
        (Operator::Meet(p, q), true) => ("set_inter", "and", vec![Set(p), Set(q)]),
        (Operator::Minus(_, p), true) => ("set_compl", "not", vec![Set(p)]),
        (Operator::Union(t, s), false) => ("union", "union", vec![Relation(t), Relation(s)]),
        (Operator::Meet(t, s), false) => ("inter_rel", "meet", vec![Relation(t), Relation(s)]),
        (Operator::Minus(t, s), false) => ("minus_rel", "minus", vec![Relation(t), Relation(s)]),
        (Operator::Compose(t, s), _) => ("seq", "compose", vec![Relation(t), Relation(s)]),
        (Operator::Converse(t), _) => ("transp", "converse", vec![Relation(t)]),
        (Operator::Star(t), _) => ("clos_refl_trans", "star", vec![Relation(t)]),
        (Operator::Plus(t), _) => ("clos_trans", "plus", vec![Relation(t)]),
        (Operator::Loop(t), _) => ("loop_rel", "loop", vec![Relation(t)]),
        (Operator::Domain(t), _) => ("dom_rel", "dom", vec![Relation(t)]),
        (Operator::Range(t), _) => ("codom_rel", "ran", vec![Relation(t)]),
    };
    Some(Application { function, operands, stem })
}

/// The proposition. Its lemma says that it is equivalent to the clauses of its inclusions.
pub(super) fn proposition(assertion: &Assertion) -> Application {
    let sides = vec![Operand::Relation(assertion.small), Operand::Relation(assertion.large)];
    let (stem, operands) = match assertion.form {
        Form::Inclusion => ("inclusion", sides),
        Form::Equation => ("same_relation", sides),
        Form::Property(property, subject) => (property.word(), vec![Operand::Relation(subject)]),
    };
    Application { function: stem, operands, stem }
}

/// The operands under their numbered names, each after a space.
pub(super) fn numbered(operands: &[Operand]) -> String {
    let name = |operand: &Operand| match operand {
        Operand::Relation(term) => format!(" p{}", term.0),
        Operand::Set(term) => format!(" s{}", term.0),
    };
    operands.iter().map(name).collect()
}

/// The variables, then the tests, then the nominals: the order in which a theorem binds them.
pub(super) fn parameters(written: &Written) -> Vec<Parameter<'_>> {
    let parameter = |term| {
        let (sort, names, index) = match written.operator(term) {
            Operator::Variable(index) => (Sort::Relation, &written.names.variables, index),
            Operator::Test(index) => (Sort::Set, &written.names.tests, index),
            Operator::Nominal(index) => (Sort::Point, &written.names.nominals, index),
            _ => return None,
        };
        Some(Parameter { term, sort, name: &names[index as usize] })
    };
    let mut parameters: Vec<_> = written.predicates().filter_map(parameter).collect();
    parameters.sort_by_key(|parameter| parameter.sort);
    parameters
}

pub(super) struct Parameter<'a> {
    pub term: Predicate,
    pub sort: Sort,
    pub name: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Relation,
    Set,
    Point,
}

impl Sort {
    pub fn coq_type(self) -> &'static str {
        ["A -> A -> Prop", "A -> Prop", "A"][self as usize]
    }
}
