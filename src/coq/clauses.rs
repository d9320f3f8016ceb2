//! Defines predicates, and states each rule, hypothesis and case analysis when a hint first names it.

use std::ops::Range;

use super::Module;
use super::operators::{application, numbered, proposition};
use super::syntax::{binders, each, for_all, function, head, literal, premises, refuted};
use crate::verify::{Goal, Kind, Literal, Source};
use crate::written::{Form, Operator, Predicate};

/// How a predicate with rules is defined.
pub(super) enum Encoding {
    /// By an operator. The names of its lemmas start with `stem`, and they take these operands.
    Operator { stem: &'static str, operands: String },
    /// Without recursion, as its own case analysis.
    Cases,
    /// With a constructor for each rule.
    Inductive,
}

impl Module<'_> {
    pub(super) fn encoding(&self, predicate: u32) -> Encoding {
        let term = Predicate(predicate);
        if term.index() < self.written.count() {
            let (stem, operands) = match (application(self.written, term), self.written.operator(term)) {
                (Some(application), _) => (application.stem, numbered(&application.operands)),
                (None, Operator::Test(_)) => ("test", format!(" s{predicate}")),
                (None, Operator::Nominal(_)) => ("nominal", format!(" n{predicate}")),
                (None, _) => return Encoding::Inductive,
            };
            return Encoding::Operator { stem, operands };
        }
        let own = &self.theory.predicates[predicate as usize];
        let mut used = own.rules.iter().flat_map(|rule| &rule.literals);
        let is_alone = own.kind == Kind::Defined(predicate..predicate + 1);
        if is_alone && used.all(|it| it.atom.predicate != predicate) { Encoding::Cases } else { Encoding::Inductive }
    }

    /// A system of the statement, or a `define`.
    pub(super) fn define(&mut self, block: Range<u32>) {
        for member in block.clone() {
            let own = &self.theory.predicates[member as usize];
            let sort = "A -> ".repeat(own.arity as usize) + "Prop";
            if let Encoding::Cases = self.encoding(member) {
                let cases = function(&each("x", 0..own.arity), &self.cases_of(member));
                return self.line(format!("Definition p{member} : {sort} := {cases}."));
            }
            self.text += &format!("{} p{member} : {sort} :=", if member == block.start { "Inductive" } else { "with" });
            for (index, rule) in own.rules.iter().enumerate() {
                let (vertices, body) = (for_all(0..rule.vertices), premises(&rule.literals));
                self.text += &format!("\n| i{member}_{index} : {vertices}{body}{}", head(member, own.arity));
            }
            self.line(if member + 1 == block.end { "." } else { "" });
        }
    }

    /// That it is contradictory to refute the body of each rule.
    fn cases_of(&self, predicate: u32) -> String {
        let own = &self.theory.predicates[predicate as usize];
        own.rules.iter().map(|rule| format!("({}) -> ", refuted(rule, own.arity))).collect::<String>() + "False"
    }

    /// Gives the name back. `state` makes the proposition and its proof.
    fn once(&mut self, name: String, state: impl FnOnce(&Self) -> (String, String)) -> String {
        if !self.stated.contains(&name) {
            let (proposition, proof) = state(self);
            self.line(format!("Definition {name} : {proposition} := {proof}."));
            self.stated.insert(name.clone());
        }
        name
    }

    pub(super) fn witness(&mut self, nominal: u32) -> String {
        self.once(format!("w{nominal}"), |_| {
            (format!("(forall x, p{nominal} x x -> False) -> False"), format!("Step.nominal_witness n{nominal}"))
        })
    }

    pub(super) fn case_analysis(&mut self, predicate: u32) -> String {
        self.once(format!("c{predicate}"), |module| {
            let own = &module.theory.predicates[predicate as usize];
            let (vertices, atom, cases) =
                (each("x", 0..own.arity), head(predicate, own.arity), module.cases_of(predicate));
            let proof = match module.encoding(predicate) {
                Encoding::Operator { stem, operands } => format!("@Step.{stem}_cases A{operands}"),
                Encoding::Cases => format!("fun{vertices} f => f"),
                Encoding::Inductive => {
                    let refutations = each("k", 0..own.rules.len() as u32);
                    let arm = |(rule, index): (&Goal, u32)| {
                        let (all, body) = (binders(rule, 0), binders(rule, own.arity));
                        format!("| i{predicate}_{index}{all} => fun{refutations} => k{index}{body} ")
                    };
                    let arms: String = own.rules.iter().zip(0..).map(arm).collect();
                    format!("fun{vertices} f => match f in {atom} return {cases} with {arms}end")
                }
            };
            (format!("{}{atom} -> {cases}", for_all(0..own.arity)), proof)
        })
    }

    /// The name of the clause, which has this many vertices.
    pub(super) fn clause(&mut self, source: Source, vertices: u32) -> String {
        let name = match source {
            Source::Lemma(lemma) => return format!("l{lemma}"),
            Source::Rule { predicate, rule } => format!("r{predicate}_{rule}"),
            Source::Hypothesis(hypothesis) => format!("h{hypothesis}"),
            Source::Reflexivity => "refl".into(),
            Source::Replacement { predicate, argument } => format!("e{predicate}_{argument}"),
            Source::ExcludedMiddle(predicate) => format!("m{predicate}"),
        };
        self.once(name, |module| {
            let clause = module.theory.clause(source, &Vec::from_iter(0..vertices)).expect("the hint has been checked");
            let negations: String =
                clause.iter().map(|Literal { holds, atom }| literal(!holds, atom) + " -> ").collect();
            (format!("{}{negations}False", for_all(0..vertices)), module.proof_of_clause(source, vertices))
        })
    }

    fn proof_of_clause(&self, source: Source, vertices: u32) -> String {
        let all = each("x", 0..vertices);
        match source {
            Source::Lemma(_) => unreachable!("a lemma has its own line"),
            Source::Rule { predicate, rule } => self.proof_of_rule(predicate, rule),
            Source::Hypothesis(hypothesis) => self.hypotheses[hypothesis as usize].clone(),
            Source::Reflexivity => "fun x0 no => no eq_refl".into(),
            Source::Replacement { predicate, argument } => {
                let (new, before) = (vertices - 1, head(predicate, vertices - 1));
                format!("fun{all} e f no => no (@eq_ind A x{argument} (fun x{argument} => {before}) f x{new} e)")
            }
            Source::ExcludedMiddle(_) => format!("fun{all} no f => no f"),
        }
    }

    fn proof_of_rule(&self, predicate: u32, index: u32) -> String {
        let own = &self.theory.predicates[predicate as usize];
        let rule = &own.rules[index as usize];
        let all = binders(rule, 0);
        match self.encoding(predicate) {
            Encoding::Operator { stem, operands } => format!("@Step.{stem}_{index} A{operands}"),
            Encoding::Cases => {
                let (refutations, body) = (each("k", 0..own.rules.len() as u32), binders(rule, own.arity));
                format!("fun{all} no => no (fun{refutations} => k{index}{body})")
            }
            Encoding::Inductive => format!("fun{all} no => no (i{predicate}_{index}{all})"),
        }
    }

    /// Assumes each in the user's form.
    pub(super) fn assume(&mut self) {
        for (index, hypothesis) in self.written.hypotheses.iter().enumerate() {
            let form = proposition(hypothesis);
            let operands = numbered(&form.operands);
            self.line(format!("Hypothesis H{index} : {}{operands}.", form.function));
            let clauses = format!("proj1 (Step.{}_form{operands}) H{index}", form.stem);
            match hypothesis.form {
                Form::Equation => self.hypotheses.extend([format!("proj1 ({clauses})"), format!("proj2 ({clauses})")]),
                Form::Inclusion | Form::Property(..) => self.hypotheses.push(clauses),
            }
        }
    }
}
