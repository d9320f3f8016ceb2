//! The lines after `proof`: definitions, lemmas, inductions and the claims.

use std::ops::Range;

use super::tableau::Tableau;
use super::theory::{Atom, Goal, Invariant, Kind, Lemma, Literal, Predicate, Theory, exactly};
use super::words::{self, cut, number, quoted};
use super::{Checked, Fault, wrong};

const MAX_ARITY: u32 = 10_000;

/// A line that has been checked, for those who translate the proof.
pub(crate) enum Step<'a> {
    Define(Range<u32>),
    Lemma { number: usize, hints: &'a str },
    Induction { number: usize, first: u32, invariants: Vec<Invariant>, hints: &'a str },
    Qed { goal: Goal, hints: &'a str },
}

pub(super) fn check<'a>(
    lines: impl Iterator<Item = (&'a str, &'a str)>,
    claims: &[(u32, u32)],
    theory: &mut Theory,
    mut tableau: Tableau,
) -> Checked<Vec<Step<'a>>> {
    let (mut steps, mut open_claims) = (Vec::new(), claims.iter());
    for (word, rest) in lines {
        let (head, hints) = cut(rest, b':').unwrap_or((rest, ""));
        let step = match (word, steps.last()) {
            ("define", _) => define(rest, theory)?,
            // Once anything has been proved from the rules of a block, they must stay as they are.
            ("rule", Some(Step::Define(block))) => {
                add_rule(rest, block, theory)?;
                continue;
            }
            ("rule", _) => return wrong("a `rule` stands directly after its `define`, or after another rule"),
            ("lemma", _) => lemma(head, hints, theory, &mut tableau)?,
            ("induction", _) => induction(head, hints, theory, &mut tableau)?,
            ("qed", _) if !head.trim().is_empty() => return wrong("`qed` takes a colon and hints, and nothing else"),
            ("qed", _) => {
                let Some(&(small, large)) = open_claims.next() else { return wrong("no claim is left for this `qed`") };
                let goal = Goal::new(vec![Literal::new(true, small, &[0, 1]), Literal::new(false, large, &[0, 1])], 2);
                tableau.refute(theory, [goal.clone()], hints)?;
                Step::Qed { goal, hints }
            }
            _ => return wrong(format!("no line of a proof starts with {}", quoted(word))),
        };
        steps.push(step);
    }
    match open_claims.len() {
        0 => Ok(steps),
        open => wrong(format!("the file ends before the `qed` of claim {}", claims.len() - open + 1)),
    }
}

fn first_word(text: &str) -> (&str, &str) {
    cut(text.trim_ascii_start(), b' ').unwrap_or((text.trim_ascii_start(), ""))
}

fn define<'a>(rest: &str, theory: &mut Theory) -> Checked<Step<'a>> {
    let first = theory.next_predicate();
    let block = first..first + rest.split_ascii_whitespace().count() as u32;
    for word in rest.split_ascii_whitespace() {
        let (number, arity) = words::pair(word, '/')?;
        if arity > MAX_ARITY {
            return Err(Fault::PastLimit(format!("a predicate has at most {MAX_ARITY} arguments")));
        }
        theory.add_predicate(number, Predicate { arity, kind: Kind::Defined(block.clone()), rules: Vec::new() })?;
    }
    Ok(Step::Define(block))
}

fn checked_literals(text: &str, theory: &Theory) -> Checked<Vec<Literal>> {
    let literals = words::literals(text)?;
    let check = |atom: &Atom| exactly(&atom.vertices, theory.predicate(atom.predicate)?.arity).map(drop);
    literals.iter().try_for_each(|literal| check(&literal.atom)).map(|()| literals)
}

fn add_rule(rest: &str, block: &Range<u32>, theory: &mut Theory) -> Checked {
    let (head, body) = first_word(rest);
    let (head, body) = (number(head)?, checked_literals(body, theory)?);
    if !block.contains(&head) {
        return wrong(format!("predicate {head} is not in the last `define`"));
    }
    if body.iter().any(|literal| !literal.holds && literal.atom.predicate >= block.start) {
        return wrong("a rule may negate only predicates that are older than its block");
    }
    let head = &mut theory.predicates[head as usize];
    head.rules.push(Goal::new(body, head.arity));
    Ok(())
}

/// The number that the line starts with, and the rest.
fn next_lemma<'a>(head: &'a str, theory: &Theory) -> Checked<(usize, &'a str)> {
    let ((given, rest), next) = (first_word(head), theory.lemmas.len());
    if given == next.to_string() { Ok((next, rest)) } else { wrong(format!("the next lemma is {next}")) }
}

fn lemma<'a>(head: &str, hints: &'a str, theory: &mut Theory, tableau: &mut Tableau) -> Checked<Step<'a>> {
    let (number, clause) = next_lemma(head, theory)?;
    let goal = Goal::new(checked_literals(clause, theory)?.into_iter().map(Literal::negated).collect(), 0);
    tableau.refute(theory, [goal.clone()], hints)?;
    theory.lemmas.push(Lemma::Refuted(goal));
    Ok(Step::Lemma { number, hints })
}

fn induction<'a>(head: &str, hints: &'a str, theory: &mut Theory, tableau: &mut Tableau) -> Checked<Step<'a>> {
    let (lemma, rest) = next_lemma(head, theory)?;
    let (first, rest) = first_word(rest);
    let first = number(first)?;
    let block = match &theory.predicate(first)?.kind {
        Kind::Defined(block) if block.start == first => block.clone(),
        _ => return wrong(format!("predicate {first} is not the first of a block with rules")),
    };
    let invariant = |(holds, word)| Ok(Invariant { holds, predicate: number(word)? });
    let invariants = rest.split_ascii_whitespace().map(words::signed).map(invariant).collect::<Checked<Vec<_>>>()?;
    if invariants.len() != block.len() {
        return wrong(format!("the number of invariants should be {}, one for each member of the block", block.len()));
    }
    for (member, invariant) in block.clone().zip(&invariants) {
        if theory.predicate(invariant.predicate)?.arity != theory.predicate(member)?.arity {
            return wrong(format!("predicate {member} and its invariant differ in arity"));
        }
    }
    let rules = |member: u32| theory.predicates[member as usize].rules.iter().map(move |rule| (member, rule));
    let breaches = block.clone().flat_map(rules).map(|(member, rule)| theory.breach(first, &invariants, member, rule));
    tableau.refute(theory, breaches, hints)?;
    theory.lemmas.extend(block.zip(&invariants).map(|(member, &invariant)| Lemma::Bounded(member, invariant)));
    Ok(Step::Induction { number: lemma, first, invariants, hints })
}
