//! The loop-automata behind two factored 2AFAs, as DOT.

use std::io::{self, Write};

use super::factored::FactoredAfa;
use super::json::SIDES;
use super::layout::Relation;
use crate::automaton::{Body, Label, State};
use crate::term::{Guard, GuardNode, Terms};
use crate::view::escape_for_dot;

/// A guard is a graph, and its text can be exponentially longer, so a label is cut after this many characters.
const LABEL_CHARS: usize = 200;

pub(crate) fn write_dot(sides: &[FactoredAfa; 2], terms: &Terms, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "digraph loop_automata {{")?;
    writeln!(out, "  graph [rankdir=LR, fontname=Helvetica];")?;
    writeln!(out, "  node [shape=circle, fontname=Helvetica];")?;
    writeln!(out, "  edge [fontname=Helvetica, arrowhead=vee];")?;
    for (side, afa) in SIDES.iter().zip(sides) {
        writeln!(out, "  subgraph cluster_{side} {{\n    label={side};")?;
        let mut seen = vec![false; afa.states()];
        let loops = (1..).map(|number| format!("loop {number}")).zip(afa.loops().iter().copied());
        for (name, body) in [("start".to_owned(), afa.goal())].into_iter().chain(loops) {
            writeln!(out, "    {side}_into_{} [shape=plaintext, label=\"{name}\"];", body.start)?;
            writeln!(out, "    {side}_into_{0} -> {side}_{0};", body.start)?;
            for state in states(afa, body, &mut seen) {
                let ring = if state == body.end { ", shape=doublecircle" } else { "" };
                writeln!(out, "    {side}_{state} [label={state}{ring}];")?;
                for rule in afa.rules_from(state) {
                    let label = escaped(&label(rule.label, terms));
                    writeln!(out, "    {side}_{state} -> {side}_{} [label=\"{label}\"];", rule.to)?;
                }
            }
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

fn states(afa: &FactoredAfa, body: Body, seen: &mut [bool]) -> Vec<State> {
    let (mut found, mut pending) = (Vec::new(), vec![body.end, body.start]);
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut seen[state as usize], true) {
            found.push(state);
            pending.extend(afa.rules_from(state).iter().map(|rule| rule.to));
        }
    }
    found
}

fn label(label: Label, terms: &Terms) -> String {
    match label {
        Label::EPSILON => "1".into(),
        Label::Guard(guard) => format!("[{}]", condition(guard, terms)),
        Label::Nominal(nominal) => Relation::Nominal(nominal).name(&terms.names),
        Label::Loop(body) => format!("loop {}", body.index() + 1),
        Label::Meet(_) => unreachable!("explicit automata cover only the paper's fragment"),
        Label::Top => "top".into(),
        Label::Letter(letter) => Relation::Letter(letter).name(&terms.names),
    }
}

/// In negation normal form. It stops once it is sure to have more than [`LABEL_CHARS`] characters.
fn condition(guard: Guard, terms: &Terms) -> String {
    enum Part {
        Text(&'static str),
        /// A disjunction needs brackets under a conjunction.
        Guard {
            guard: Guard,
            under_and: bool,
        },
    }
    let mut text = String::new();
    let mut pending = vec![Part::Guard { guard, under_and: false }];
    while text.len() <= 4 * LABEL_CHARS
        && let Some(part) = pending.pop()
    {
        match part {
            Part::Text(part) => text += part,
            Part::Guard { guard, under_and } => match (terms.guards.node(guard), guard.is_negated()) {
                (GuardNode::True, negated) => text += if negated { "false" } else { "true" },
                (GuardNode::Test(test), negated) => {
                    text.extend([if negated { "!" } else { "" }, &terms.names.tests[test.index()]]);
                }
                (GuardNode::And(a, b), is_or) => {
                    let [open, close] = if is_or && under_and { ["(", ")"] } else { ["", ""] }.map(Part::Text);
                    let [a, b] = [a, b].map(|guard| Part::Guard { guard: guard.negated_if(is_or), under_and: !is_or });
                    pending.extend([close, b, Part::Text(if is_or { " | " } else { " & " }), a, open]);
                }
            },
        }
    }
    text
}

fn escaped(label: &str) -> String {
    let cut = label.chars().nth(LABEL_CHARS).map(|_| '…');
    let shown: String = label.chars().take(LABEL_CHARS).chain(cut).collect();
    escape_for_dot(&shown)
}
