//! The theorem, as a person would state it.

use super::names::{Identifiers, comment};
use super::operators::{Application, Operand, Parameter, application, parameters, proposition};
use crate::written::{Operator, Predicate, Written};

/// A term of more operators is written only once.
const LARGEST_REPEATED: usize = 30;

pub(super) fn theorem(number: u64, written: &Written) -> String {
    let (parameters, defined) = (parameters(written), defined(written));
    let given = parameters.iter().map(|parameter| (parameter.term, parameter.name));
    let (terms, names): (Vec<_>, Vec<_>) =
        given.chain(defined.iter().map(|&t| (t, written.name(t).unwrap_or("t")))).unzip();
    let mut printer = Printer { written, names: vec![String::new(); written.count()] };
    for (term, identifier) in terms.into_iter().zip(Identifiers::new().for_all(&names)) {
        printer.names[term.index()] = identifier;
    }

    let mut text = format!("{}\nTheorem claim_{number} :\n  forall (A : Type)", comment(&written.claim.text));
    for group in parameters.chunk_by(|one, other| one.sort == other.sort) {
        let names: Vec<_> = group.iter().map(|parameter| &*printer.names[parameter.term.index()]).collect();
        text += &format!(" ({} : {})", names.join(" "), group[0].sort.coq_type());
    }
    text += ",\n";
    for term in defined {
        let value = match application(written, term) {
            Some(application) => printer.text(application),
            None => format!("Claim_{number}.p{} A{}", term.0, printer.arguments(term, &parameters)),
        };
        text += &format!("  let {} := {value} in\n", printer.names[term.index()]);
    }
    for hypothesis in &written.hypotheses {
        text += &format!("  {} ->\n", printer.text(proposition(hypothesis)));
    }
    text + &format!("  {}.\nProof. exact Claim_{number}.result. Qed.\n", printer.text(proposition(&written.claim)))
}

/// The terms that get a `let`: those that the user named, members of systems, and large ones that are used twice.
fn defined(written: &Written) -> Vec<Predicate> {
    let operands = |term| application(written, term).into_iter().flat_map(|it| it.operands).map(Operand::term);
    let mut uses = vec![0; written.count()];
    for side in written.hypotheses.iter().chain([&written.claim]).flat_map(|it| proposition(it).operands) {
        uses[side.term().index()] += 1;
    }
    for term in written.predicates().rev() {
        if uses[term.index()] > 0 {
            operands(term).for_each(|operand| uses[operand.index()] += 1);
        }
    }
    let (mut sizes, mut defined) = (vec![1; written.count()], Vec::new());
    for term in written.predicates().filter(|term| uses[term.index()] > 0) {
        let size = 1 + operands(term).map(|operand| sizes[operand.index()]).sum::<usize>();
        let is_repeated = uses[term.index()] > 1 && size > LARGEST_REPEATED;
        if is_repeated || written.name(term).is_some() || written.system(term).is_some() {
            defined.push(term);
        } else {
            sizes[term.index()] = size;
        }
    }
    defined
}

struct Printer<'a> {
    written: &'a Written,
    /// By term. Empty for one that is written out. That of a condition stands for its set.
    names: Vec<String>,
}

impl Printer<'_> {
    fn text(&self, root: Application) -> String {
        let mut text = String::new();
        // None closes a bracket.
        let mut pending = Vec::new();
        self.open(root, &mut text, &mut pending);
        while let Some(next) = pending.pop() {
            let Some(operand) = next else {
                text.push(')');
                continue;
            };
            match self.expansion(operand) {
                Ok(application) => {
                    text += " (";
                    pending.push(None);
                    self.open(application, &mut text, &mut pending);
                }
                Err(name) => text += &format!(" {name}"),
            }
        }
        text
    }

    fn open(
        &self,
        Application { function, operands, .. }: Application,
        text: &mut String,
        pending: &mut Vec<Option<Operand>>,
    ) {
        let (function, operands) = match (function, &operands[..]) {
            ("union", [Operand::Relation(Predicate::ONE), rest @ ..]) => ("clos_refl", rest),
            other => other,
        };
        *text += function;
        pending.extend(operands.iter().rev().copied().map(Some));
    }

    /// What stands in brackets for the operand, or else its text.
    fn expansion(&self, operand: Operand) -> Result<Application, String> {
        let (term, name) = (operand.term(), &self.names[operand.term().index()]);
        match (operand, self.written.operator(term)) {
            (Operand::Relation(_), _) if self.written.is_condition(term) => {
                Ok(Application { function: "eqv_rel", operands: vec![Operand::Set(term)], stem: "" })
            }
            (_, Operator::Nominal(_)) => Err(format!("(eq {name})")),
            _ => application(self.written, term).filter(|_| name.is_empty()).ok_or_else(|| name.clone()),
        }
    }

    /// At the end of a section, Coq makes a parameter of each variable that a definition depends on.
    fn arguments(&self, member: Predicate, parameters: &[Parameter]) -> String {
        let mut is_used = vec![false; self.written.count()];
        let mut pending = vec![member];
        while let Some(term) = pending.pop() {
            if !is_used[term.index()] {
                for term in self.written.system(term).unwrap_or(term.0..term.0 + 1).map(Predicate) {
                    is_used[term.index()] = true;
                    pending.extend(self.written.operator(term).operands());
                }
            }
        }
        let used = parameters.iter().filter(|parameter| is_used[parameter.term.index()]);
        used.map(|parameter| format!(" {}", self.names[parameter.term.index()])).collect()
    }
}
