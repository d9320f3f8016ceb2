//! The text of a proof: the definitions and lemmas that it uses, numbered anew, and then its last lines.

use super::script::{Clause, Hint, Justification, LemmaId, Literal, Pred, Script, Vertex};
use crate::effort::{Effort, Stop};

const UNUSED: u32 = u32::MAX;

/// `lemmas` has each after all that it cites. The first `stated` predicates are the statement's.
pub(super) fn print(
    script: &Script,
    stated: usize,
    lemmas: &[LemmaId],
    claims: &[Vec<Hint>],
    effort: &Effort,
) -> Result<String, Stop> {
    let mut printer = Printer {
        script,
        text: String::new(),
        preds: number_preds(script, stated, lemmas, claims),
        lemmas: vec![Clause::Reflexivity; script.lemmas.len()],
        count: 0,
    };
    let mut paid = 0;
    let mut pay = |printer: &Printer| {
        let bytes = printer.text.len() - std::mem::replace(&mut paid, printer.text.len());
        effort.reserve(bytes).and_then(|()| effort.spend(bytes))
    };
    for pred in (stated as u32..script.next_pred().0).map(Pred) {
        if printer.preds[pred.index()] != UNUSED && script.definition(pred).block.start == pred.0 {
            printer.block(pred);
            pay(&printer)?;
        }
    }
    for &lemma in lemmas {
        printer.lemma(lemma);
        pay(&printer)?;
    }
    for hints in claims {
        printer.text += "qed";
        printer.hints(hints);
    }
    Ok(printer.text)
}

/// The new number of each predicate.
fn number_preds(script: &Script, stated: usize, lemmas: &[LemmaId], claims: &[Vec<Hint>]) -> Vec<u32> {
    let of_hint = |hint: &Hint| match *hint {
        Hint::Apply(Clause::Rule(pred, _) | Clause::Congruence(pred, _), _) | Hint::Open(pred, _) => pred,
        Hint::Apply(..) | Hint::Name(_) => Pred::EQUAL,
    };
    let mut numbers = vec![UNUSED; script.definitions.len()];
    let mut mark = |pred: Pred| numbers[pred.index()] = 0;
    claims.iter().flatten().map(of_hint).for_each(&mut mark);
    for lemma in lemmas.iter().map(|&lemma| script.lemma(lemma)) {
        lemma.literals.iter().for_each(|literal| mark(literal.pred));
        match &lemma.justification {
            Justification::Hints(hints) => hints.iter().map(of_hint).for_each(&mut mark),
            Justification::Induction { invariants, hints, .. } => {
                hints.iter().map(of_hint).chain(invariants.iter().map(|&(_, pred)| pred)).for_each(&mut mark)
            }
            _ => {}
        }
    }
    // A block mentions only itself and older predicates, so one pass backwards reaches all.
    let mut end = numbers.len();
    while end > stated {
        let block = script.definitions[end - 1].block.start as usize..end;
        if numbers[block.clone()].contains(&0) {
            numbers[block.clone()].fill(0);
            let rules = script.definitions[block.clone()].iter().flat_map(|definition| &definition.rules);
            rules.flat_map(|rule| rule.iter()).for_each(|literal| numbers[literal.pred.index()] = 0);
        }
        end = block.start;
    }
    numbers[..stated].fill(0);
    numbers.iter_mut().filter(|number| **number == 0).zip(0..).for_each(|(number, new)| *number = new);
    numbers
}

struct Printer<'a> {
    script: &'a Script<'a>,
    text: String,
    preds: Vec<u32>,
    /// For each lemma printed so far, what a hint calls it, in the new numbers of lemmas.
    lemmas: Vec<Clause>,
    count: u32,
}

impl Printer<'_> {
    fn block(&mut self, first: Pred) {
        let members = self.script.definition(first).block.clone().map(Pred);
        self.text += "define";
        for pred in members.clone() {
            self.pred(" ", pred);
            self.number("/", self.script.definition(pred).arity.into());
        }
        self.text.push('\n');
        for pred in members {
            for rule in &self.script.definition(pred).rules {
                self.pred("rule ", pred);
                rule[..rule.len() - 1].iter().for_each(|literal| self.literal(literal, !literal.holds));
                self.text.push('\n');
            }
        }
    }

    fn lemma(&mut self, id: LemmaId) {
        let (lemma, own) = (self.script.lemma(id), Clause::Lemma(LemmaId(self.count)));
        self.lemmas[id.index()] = match &lemma.justification {
            Justification::Pending => unreachable!("each lemma in use has been proved"),
            Justification::Same(clause) => self.renumbered(*clause),
            Justification::Member(first) => match self.renumbered(Clause::Lemma(*first)) {
                Clause::Lemma(LemmaId(number)) => Clause::Lemma(LemmaId(number + id.0 - first.0)),
                _ => unreachable!("an induction is a lemma"),
            },
            Justification::Hints(hints) => {
                self.number("lemma ", self.count);
                lemma.literals.iter().for_each(|literal| self.literal(literal, literal.holds));
                self.hints(hints);
                self.count += 1;
                own
            }
            Justification::Induction { first, invariants, hints } => {
                self.number("induction ", self.count);
                self.pred(" ", *first);
                invariants.iter().for_each(|&(holds, pred)| self.pred(if holds { " " } else { " !" }, pred));
                self.hints(hints);
                self.count += invariants.len() as u32;
                own
            }
        };
    }

    fn renumbered(&self, clause: Clause) -> Clause {
        if let Clause::Lemma(lemma) = clause { self.lemmas[lemma.index()] } else { clause }
    }

    fn hints(&mut self, hints: &[Hint]) {
        self.text += " :";
        for hint in hints {
            match hint {
                Hint::Apply(clause, _) => self.clause(self.renumbered(*clause)),
                Hint::Open(pred, _) => self.pred(" ?", *pred),
                Hint::Name(pred) => self.pred(" @", *pred),
            }
            self.vertices(if let Hint::Apply(_, vertices) | Hint::Open(_, vertices) = hint { vertices } else { &[] });
        }
        self.text.push('\n');
    }

    fn clause(&mut self, clause: Clause) {
        match clause {
            Clause::Rule(pred, index) => {
                self.pred(" ", pred);
                self.number(".", index);
            }
            Clause::Congruence(pred, place) => {
                self.pred(" =", pred);
                self.number(".", place.into());
            }
            Clause::Lemma(lemma) => self.number(" l", lemma.0),
            Clause::Hypothesis(index) => self.number(" h", index),
            Clause::Reflexivity => self.text += " =",
        }
    }

    fn literal(&mut self, literal: &Literal, holds: bool) {
        self.pred(if holds { " " } else { " !" }, literal.pred);
        self.vertices(&literal.vertices);
    }

    fn vertices(&mut self, vertices: &[Vertex]) {
        self.text.push('(');
        for (place, &vertex) in vertices.iter().enumerate() {
            if place > 0 {
                self.text.push(',');
            }
            self.number("", vertex.into());
        }
        self.text.push(')');
    }

    #[inline(always)]
    fn pred(&mut self, before: &str, pred: Pred) {
        self.number(before, self.preds[pred.index()]);
    }

    /// Most of a certificate is small numbers, and `write!` takes several times as long for them.
    #[inline(always)]
    fn number(&mut self, before: &str, number: u32) {
        self.text += before;
        match number {
            ..10 => self.text.push(char::from(b'0' + number as u8)),
            _ => self.text += itoa::Buffer::new().format(number),
        }
    }
}
