//! Users' text as Coq identifiers and comments. Whatever it holds, it cannot become anything else.

use rustc_hash::{FxHashMap, FxHashSet};

/// Coq's keywords, and the names that a theorem uses.
const TAKEN: &str = "A Axiom CoFixpoint Definition Fixpoint Hypothesis IF Parameter Prop SProp Set Theorem Type \
    Variable as at by cofix discriminated else end exists exists2 fix for forall fun if in is lazymatch let match \
    multimatch of return then using where with \
    eq total equivalence inclusion same_relation reflexive symmetric antisymmetric transitive irreflexive acyclic functional injective \
    union transp clos_trans clos_refl_trans clos_refl empty_rel full_rel inter_rel minus_rel seq eqv_rel loop_rel \
    dom_rel codom_rel set_compl set_union set_inter";

pub(super) struct Identifiers {
    taken: FxHashSet<String>,
    /// The last number that was tried after each stem.
    suffixes: FxHashMap<String, usize>,
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || matches!(c, 'α'..='ω')
}

impl Identifiers {
    pub fn new() -> Self {
        Self { taken: TAKEN.split(' ').map(String::from).collect(), suffixes: FxHashMap::default() }
    }

    /// One for each name, all distinct. A name that Coq takes as it is gets the first choice.
    pub fn for_all(&mut self, names: &[&str]) -> Vec<String> {
        let stems: Vec<_> = names.iter().map(|name| stem(name)).collect();
        let is_kept: Vec<_> =
            names.iter().zip(&stems).map(|(name, stem)| name == stem && self.taken.insert(stem.clone())).collect();
        stems.into_iter().zip(is_kept).map(|(stem, is_kept)| if is_kept { stem } else { self.fresh(stem) }).collect()
    }

    fn fresh(&mut self, stem: String) -> String {
        let mut identifier = stem.clone();
        let suffix = self.suffixes.entry(stem.clone()).or_default();
        while !self.taken.insert(identifier.clone()) {
            *suffix += 1;
            identifier = format!("{stem}_{suffix}");
        }
        identifier
    }
}

fn stem(name: &str) -> String {
    let stem = name.replace(|c: char| !(is_letter(c) || matches!(c, '0'..='9' | '₀'..='₉' | '\'')), "_");
    if stem.starts_with(is_letter) { stem } else { format!("x{stem}") }
}

/// Comments nest, and strings count inside them.
pub(super) fn comment(text: &str) -> String {
    let text = text.replace(char::is_control, " ").replace('"', "'").replace("(*", "( *").replace("*)", "* )");
    format!("(* {text} *)")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_as_they_are_where_coq_allows_it() {
        let names = ["po-loc", "po_loc", "fun", "α₁'", "0", "a). Axiom x", "a", "a", "人", "_"];
        let expected = ["po_loc_1", "po_loc", "fun_1", "α₁'", "x0", "a___Axiom_x", "a", "a_1", "x_", "x__1"];
        assert_eq!(Identifiers::new().for_all(&names), expected);
    }

    #[test]
    fn a_comment_ends_only_at_its_end() {
        assert_eq!(comment("(a*) `\"(*)`"), "(* (a* ) `'( * )` *)");
    }
}
