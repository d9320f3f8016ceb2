//! An `induction` line. If its first lemma is 5, then `k5_7_1` refutes that rule 1 of predicate 7 breaks the
//! invariants, and `b5_7` says that predicate 7 implies its own.

use super::Module;
use super::clauses::Encoding;
use super::refutation::Hints;
use super::syntax::{binders, each, for_all, function, head};
use crate::effort::Stop;
use crate::verify::{Goal, Invariant, Literal};

#[derive(Clone, Copy)]
pub(super) struct Induction<'a> {
    pub number: usize,
    /// The first member of the block.
    pub first: u32,
    pub invariants: &'a [Invariant],
}

impl Induction<'_> {
    fn members(self) -> impl Iterator<Item = (u32, Invariant)> {
        (self.first..).zip(self.invariants.iter().copied())
    }
}

impl Module<'_> {
    pub(super) fn induction(&mut self, induction: Induction, hints: &mut Hints) -> Result<(), Stop> {
        let (Induction { number, first, invariants }, theory) = (induction, self.theory);
        for (member, _) in induction.members() {
            for (index, rule) in theory.predicates[member as usize].rules.iter().enumerate() {
                let breach = theory.breach(first, invariants, member, rule);
                self.lemma(&format!("k{number}_{member}_{index}"), &breach, hints)?;
            }
        }
        match self.encoding(first) {
            Encoding::Inductive => self.by_recursion(induction),
            Encoding::Operator { stem: stem @ ("star" | "plus"), operands } => {
                self.by_principle(induction, &format!("Step.{stem}_induction{operands}"));
            }
            Encoding::Operator { .. } | Encoding::Cases => self.by_cases(induction),
        }
        for (lemma, (member, invariant)) in (number..).zip(induction.members()) {
            let vertices = each("x", 0..theory.predicates[member as usize].arity);
            let proof = match invariant.holds {
                true => format!("fun{vertices} f no => no (b{number}_{member}{vertices} f)"),
                false => format!("b{number}_{member}"),
            };
            let negation = self.invariant(Invariant { holds: !invariant.holds, ..invariant });
            self.line(format!("Definition l{lemma} : {}{negation} -> False := {proof}.", self.whenever(member)));
        }
        Ok(())
    }

    /// `forall x0 x1 : A, p7 x0 x1 -> `.
    fn whenever(&self, member: u32) -> String {
        let arity = self.theory.predicates[member as usize].arity;
        format!("{}{} -> ", for_all(0..arity), head(member, arity))
    }

    fn invariant(&self, Invariant { holds, predicate }: Invariant) -> String {
        let atom = head(predicate, self.theory.predicates[predicate as usize].arity);
        if holds { atom } else { format!("~ {atom}") }
    }

    /// For a block of one.
    fn bound(&mut self, Induction { number, first, invariants }: Induction, proof: &str) {
        let (premise, conclusion) = (self.whenever(first), self.invariant(invariants[0]));
        self.line(format!("Definition b{number}_{first} : {premise}{conclusion} := {proof}."));
    }

    fn by_cases(&mut self, induction: Induction) {
        let Induction { number, first, invariants } = induction;
        let own = &self.theory.predicates[first as usize];
        let (analysis, vertices) = (self.case_analysis(first), each("x", 0..own.arity));
        let case = |(index, rule): (usize, &Goal)| {
            let binders = binders(rule, own.arity);
            format!(" {}", function(&binders, &format!("k{number}_{first}_{index}{vertices}{binders} no")))
        };
        let cases: String = own.rules.iter().enumerate().map(case).collect();
        let proof = concluded(invariants[0], format!("fun no => {analysis}{vertices} f{cases}"));
        self.bound(induction, &format!("fun{vertices} f => {proof}"));
    }

    fn by_principle(&mut self, induction: Induction, principle: &str) {
        let Induction { number, first, invariants } = induction;
        let [base, step] = [(0, " x0 x1 f0"), (1, " x0 x1 x2 f0 f1 f2")].map(|(index, binders)| {
            function(binders, &concluded(invariants[0], format!("k{number}_{first}_{index}{binders}")))
        });
        self.bound(induction, &format!("{principle} (fun x0 x1 => {}) {base} {step}", self.invariant(invariants[0])));
    }

    fn by_recursion(&mut self, induction: Induction) {
        let Induction { number, first, .. } = induction;
        for (member, invariant) in induction.members() {
            let own = &self.theory.predicates[member as usize];
            let (atom, conclusion) = (head(member, own.arity), self.invariant(invariant));
            let keyword = if member == first { "Fixpoint" } else { "\nwith" };
            let vertices = each("x", 0..own.arity);
            self.text += &format!("{keyword} b{number}_{member}{vertices} (f : {atom}) {{struct f}} : {conclusion} :=");
            self.text += &format!("\n  match f in {atom} return {conclusion} with");
            for (index, rule) in own.rules.iter().enumerate() {
                let members = rule.literals.iter().enumerate().filter(|(_, literal)| literal.atom.predicate >= first);
                let inherit = |(place, Literal { atom, .. }): (usize, &Literal)| {
                    format!(" (b{number}_{}{} f{place})", atom.predicate, each("x", atom.vertices.iter().copied()))
                };
                let (binders, inherited) = (binders(rule, 0), members.map(inherit).collect::<String>());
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
