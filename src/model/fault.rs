//! What a pair shows against a claim, in the words of the form that the claim was written in.

use super::Vertex;
use crate::term::Direction;

/// When this inclusion fails: the side that has the pair, and the side that lacks it.
fn sides(direction: Direction) -> (&'static str, &'static str) {
    match direction {
        Direction::LeftInRight => ("left", "right"),
        Direction::RightInLeft => ("right", "left"),
    }
}

/// `form` is a word such as `acyclic`. With `roles`, the two vertices are called source and target, as in pictures.
pub(crate) fn fault(form: Option<&str>, direction: Direction, (x, y): (Vertex, Vertex), roles: bool) -> String {
    let pair = if roles { format!("(source {x}, target {y})") } else { format!("({x}, {y})") };
    let [from, to] = if roles { ["source", "target"] } else { ["vertex"; 2] };
    let (from, to) = (format!("{from} {x}"), format!("{to} {y}"));
    match form {
        Some("empty") => format!("the relation is not empty: it has the pair {pair}"),
        Some("irreflexive") => format!("vertex {x} is related to itself"),
        Some("reflexive") => format!("vertex {x} is not related to itself"),
        Some("acyclic") => format!("vertex {x} lies on a cycle"),
        Some("hoare") => {
            format!("a run leads from {from}, where the precondition holds, to {to}, where the postcondition fails")
        }
        Some("incorrectness") => {
            format!("the postcondition holds at vertex {x}, but no run from the precondition ends there")
        }
        Some("transitive") => format!("two steps lead from {from} to {to}, but no single step does"),
        Some("symmetric") => format!("({y}, {x}) is in the relation, and ({x}, {y}) is not"),
        Some("functional") => format!("{from} and {to} are successors of one vertex"),
        Some("injective") => format!("{from} and {to} have a successor in common"),
        Some("antisymmetric") => format!("{from} and {to} are related both ways"),
        Some("total") => format!("{from} and {to} are related neither way"),
        Some("equivalence") => {
            format!("reflexivity, symmetry or transitivity demands the pair {pair}, which is missing")
        }
        _ => {
            let (has, lacks) = sides(direction);
            format!("the pair {pair} is in the {has} side and not in the {lacks} side")
        }
    }
}
