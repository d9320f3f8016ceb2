//! The statement part of a certificate.

use std::fmt::{self, Write};

use super::{Assertion, Operator, Predicate, Written};

impl Written {
    /// From the first line of a certificate to the line `proof`.
    pub fn statement(&self) -> String {
        let mut text = String::with_capacity(64 + 16 * self.count());
        self.write_statement(&mut text).expect("a string takes any text");
        text
    }

    fn write_statement(&self, out: &mut String) -> fmt::Result {
        out.push_str("loopka certificate 1\n");
        for term in self.predicates().skip(1) {
            self.write_term(term, out)?;
            if let Some(system) = self.system(term).filter(|system| system.end == term.0 + 1) {
                out.push_str("solve");
                for member in system {
                    if let Operator::Unknown(side) = self.operator(Predicate(member)) {
                        write!(out, " {}", side.0)?;
                    }
                }
                out.push('\n');
            }
        }
        self.hypotheses.iter().try_for_each(|hypothesis| write_assertion("assume", hypothesis, out))?;
        write_assertion("claim", &self.claim, out)?;
        writeln!(out, "proof")
    }

    fn write_term(&self, term: Predicate, out: &mut String) -> fmt::Result {
        let (number, operator, names) = (term.0, self.operator(term), &self.names);
        let word = match operator {
            Operator::Variable(name) => return writeln!(out, "variable {number} {}", names.variables[name as usize]),
            Operator::Test(name) => return writeln!(out, "test {number} {}", names.tests[name as usize]),
            Operator::Nominal(name) => return writeln!(out, "nominal {number} {}", names.nominals[name as usize]),
            Operator::Unknown(_) => return writeln!(out, "unknown {number}"),
            Operator::One => unreachable!("equality is the predicate 0, and has no line"),
            Operator::Zero => "zero",
            Operator::Top => "top",
            Operator::Union(..) => "union",
            Operator::Meet(..) => "meet",
            Operator::Minus(..) => "minus",
            Operator::Compose(..) => "compose",
            Operator::Converse(_) => "converse",
            Operator::Star(_) => "star",
            Operator::Plus(_) => "plus",
            Operator::Loop(_) => "loop",
            Operator::Domain(_) => "dom",
            Operator::Range(_) => "ran",
        };
        write!(out, "{word} {number}")?;
        operator.operands().try_for_each(|operand| write!(out, " {}", operand.0))?;
        writeln!(out)
    }
}

fn write_assertion(word: &str, assertion: &Assertion, out: &mut String) -> fmt::Result {
    writeln!(out, "# {}", assertion.text.replace(char::is_control, " "))?;
    assertion.inclusions().try_for_each(|(small, large)| writeln!(out, "{word} {} {}", small.0, large.0))
}
