//! The statement and the lines of a proof, as definitions and lemmas.

use super::Module;
use super::clauses::Encoding;
use super::operators::{Sort, application, numbered, parameters, proposition};
use super::refutation::Hints;
use super::syntax::{each, for_all, function, head, refuted};
use crate::effort::Stop;
use crate::verify::{Goal, Invariant, Lemma, Literal, Step};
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
                    self.induction(*number, *first, invariants, &mut Hints::new(hints))?;
                }
                Step::Qed { goal, hints } => {
                    self.lemma(&format!("q{claims}"), goal, &mut Hints::new(hints))?;
                    claims += 1;
                }
            }
        }
        let form = proposition(&self.written.claim);
        let (operands, clauses) =
            (numbered(&form.operands), if self.written.claim.form == Form::Equation { "(conj q0 q1)" } else { "q0" });
        self.line(format!("Lemma result : {}{operands}.", form.function));
        self.line(format!("Proof using All. exact (proj2 (Step.{}_form{operands}) {clauses}). Qed.", form.stem));
        Ok(())
    }

    fn lemma(&mut self, name: &str, goal: &Goal, hints: &mut Hints) -> Result<(), Stop> {
        let term = self.refutation(goal, hints)?;
        self.line(format!("Definition {name} : {} :=\n  {term}.", refuted(goal, 0)));
        Ok(())
    }

    /// `k5_7_1` refutes that rule 1 of predicate 7 breaks the invariants of lemma 5 and those after it.
    fn induction(
        &mut self,
        number: usize,
        first: u32,
        invariants: &[Invariant],
        hints: &mut Hints,
    ) -> Result<(), Stop> {
        let theory = self.theory;
        let members = || (first..).zip(invariants);
        for (member, _) in members() {
            for (index, rule) in theory.predicates[member as usize].rules.iter().enumerate() {
                self.lemma(
                    &format!("k{number}_{member}_{index}"),
                    &theory.breach(first, invariants, member, rule),
                    hints,
                )?;
            }
        }
        match self.encoding(first) {
            Encoding::Inductive => self.recursion(number, first, invariants),
            Encoding::Operator { stem: stem @ ("star" | "plus"), operands } => {
                self.closure_induction(number, first, invariants[0], &format!("Step.{stem}_induction{operands}"));
            }
            Encoding::Operator { .. } | Encoding::Cases => self.induction_by_cases(number, first, invariants[0]),
        }
        for (lemma, (member, &invariant)) in (number..).zip(members()) {
            let arity = theory.predicates[member as usize].arity;
            let (vertices, bound) = (each("x", 0..arity), head(invariant.predicate, arity));
            let (negation, proof) = match invariant.holds {
                true => (format!("~ {bound}"), format!("fun{vertices} f no => no (b{number}_{member}{vertices} f)")),
                false => (bound, format!("b{number}_{member}")),
            };
            let clause = format!("{}{} -> {negation} -> False", for_all(0..arity), head(member, arity));
            self.line(format!("Definition l{lemma} : {clause} := {proof}."));
        }
        Ok(())
    }

    /// That `member` implies its invariant, which is what `b5_7` says.
    fn bound(&self, member: u32, invariant: Invariant) -> String {
        let arity = self.theory.predicates[member as usize].arity;
        format!("{}{} -> {}", for_all(0..arity), head(member, arity), self.invariant(invariant))
    }

    fn invariant(&self, Invariant { holds, predicate }: Invariant) -> String {
        format!(
            "{}{}",
            if holds { "" } else { "~ " },
            head(predicate, self.theory.predicates[predicate as usize].arity)
        )
    }

    fn induction_by_cases(&mut self, number: usize, member: u32, invariant: Invariant) {
        let own = &self.theory.predicates[member as usize];
        let (analysis, vertices) = (self.case_analysis(member), each("x", 0..own.arity));
        let case = |(index, rule): (usize, &Goal)| {
            let binders = each("x", own.arity..rule.vertices) + &each("f", 0..rule.literals.len() as u32);
            format!(" {}", function(&binders, &format!("k{number}_{member}_{index}{vertices}{binders} no")))
        };
        let cases: String = own.rules.iter().enumerate().map(case).collect();
        let proof = concluded(invariant, format!("fun no => {analysis}{vertices} f{cases}"));
        self.line(format!(
            "Definition b{number}_{member} : {} := fun{vertices} f => {proof}.",
            self.bound(member, invariant)
        ));
    }

    fn closure_induction(&mut self, number: usize, member: u32, invariant: Invariant, principle: &str) {
        let [base, step] = [(0, " x0 x1 f0"), (1, " x0 x1 x2 f0 f1 f2")].map(|(index, binders)| {
            function(binders, &concluded(invariant, format!("k{number}_{member}_{index}{binders}")))
        });
        let proof = format!("{principle} (fun x0 x1 => {}) {base} {step}", self.invariant(invariant));
        self.line(format!("Definition b{number}_{member} : {} := {proof}.", self.bound(member, invariant)));
    }

    fn recursion(&mut self, number: usize, first: u32, invariants: &[Invariant]) {
        for (member, &invariant) in (first..).zip(invariants) {
            let own = &self.theory.predicates[member as usize];
            let (atom, conclusion) = (head(member, own.arity), self.invariant(invariant));
            let keyword = if member == first { "Fixpoint" } else { "\nwith" };
            let vertices = each("x", 0..own.arity);
            self.text += &format!("{keyword} b{number}_{member}{vertices} (f : {atom}) {{struct f}} : {conclusion} :=");
            self.text += &format!("\n  match f in {atom} return {conclusion} with");
            for (index, rule) in own.rules.iter().enumerate() {
                let binders = each("x", 0..rule.vertices) + &each("f", 0..rule.literals.len() as u32);
                let members = rule.literals.iter().enumerate().filter(|(_, literal)| literal.atom.predicate >= first);
                let inherit = |(place, literal): (usize, &Literal)| {
                    let vertices = each("x", literal.atom.vertices.iter().copied());
                    format!(" (b{number}_{}{vertices} f{place})", literal.atom.predicate)
                };
                let inherited: String = members.map(inherit).collect();
                let proof = concluded(invariant, format!("k{number}_{member}_{index}{binders}{inherited}"));
                self.text += &format!("\n  | i{member}_{index}{binders} => {proof}");
            }
            self.text += "\n  end";
        }
        self.line(".");
    }
}

/// The invariant, from a proof that its negation implies `False`.
fn concluded(invariant: Invariant, refutation: String) -> String {
    if invariant.holds { format!("NNPP _ ({refutation})") } else { refutation }
}
