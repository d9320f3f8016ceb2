//! The statement and the lines of a proof, as definitions and lemmas.

use super::Module;
use super::induction::Induction;
use super::operators::{Sort, application, numbered, parameters, proposition};
use super::refutation::Hints;
use super::syntax::refuted;
use crate::effort::Stop;
use crate::verify::{Goal, Lemma, Step};
use crate::written::Form;

impl Module<'_> {
    pub(super) fn statement(&mut self) {
        let written = self.written;
        self.line("Variable A : Type.");
        for parameter in parameters(written) {
            let (number, sort) = (parameter.term.0, parameter.sort);
            self.line(format!("Variable {}{number} : {}.", ["p", "s", "n"][sort as usize], sort.coq_type()));
            if sort == Sort::Point {
                self.line(format!("Definition s{number} := eq n{number}."));
            }
        }
        for term in written.predicates() {
            let (number, is_condition) = (term.0, written.is_condition(term));
            if let Some(application) = application(written, term) {
                let value = format!("{}{}", application.function, numbered(&application.operands));
                self.line(format!("Definition {}{number} := {value}.", if is_condition { "s" } else { "p" }));
            }
            if is_condition {
                self.line(format!("Definition p{number} := eqv_rel s{number}."));
            }
            if let Some(system) = written.system(term).filter(|system| system.start == number) {
                self.define(system);
            }
        }
        self.assume();
    }

    pub(super) fn proof(&mut self, steps: &[Step]) -> Result<(), Stop> {
        let mut claims = 0;
        for step in steps {
            match step {
                Step::Define(block) => self.define(block.clone()),
                Step::Lemma { number, hints } => {
                    let Lemma::Refuted(goal) = &self.theory.lemmas[*number] else { unreachable!("it is no induction") };
                    self.lemma(&format!("l{number}"), goal, &mut Hints::new(hints))?;
                }
                Step::Induction { number, first, invariants, hints } => {
                    self.induction(Induction { number: *number, first: *first, invariants }, &mut Hints::new(hints))?;
                }
                Step::Qed { goal, hints } => {
                    self.lemma(&format!("q{claims}"), goal, &mut Hints::new(hints))?;
                    claims += 1;
                }
            }
        }
        let form = proposition(&self.written.claim);
        let operands = numbered(&form.operands);
        let clauses = if self.written.claim.form == Form::Equation { "(conj q0 q1)" } else { "q0" };
        self.line(format!("Lemma result : {}{operands}.", form.function));
        self.line(format!("Proof using All. exact (proj2 (Step.{}_form{operands}) {clauses}). Qed.", form.stem));
        Ok(())
    }

    pub(super) fn lemma(&mut self, name: &str, goal: &Goal, hints: &mut Hints) -> Result<(), Stop> {
        let term = self.refutation(goal, hints)?;
        self.line(format!("Definition {name} : {} :=\n  {term}.", refuted(goal, 0)));
        Ok(())
    }
}
