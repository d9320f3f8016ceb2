//! What `loopka check --help` and the prompt say about the language.

const EXAMPLES: &str = "\
Examples:
  loopka check 'a loop(b) <= a'
  loopka check 'while p do a end = ([p] a)* [!p]'
  loopka check 'acyclic(po + rf) |- irreflexive(rf po^+)'
  loopka check 'a b <= b a' --draw model.svg
  loopka check --explain 'a b = b a |- a* b = b a*'
  loopka check --coq Laws.v 'transitive(r) |- r^+ <= r'
  loopka check --timeout 10 --junit report.xml laws/";

const LANGUAGE: &str = "\
Terms:       a   0   1   top   t + s   t s   t & s   t - s   t*   t^+   t^?   t^3   t^-1
             loop(t)   dom(t)   ran(t)   adom(t)   aran(t)   [p & !q]   @n   `any name`
             if p then t else s end   while p do t end
Claims:      t <= s   t >= s   t = s   empty(t)   irreflexive(t)   acyclic(t)
             transitive(t)   reflexive(t)   symmetric(t)   functional(t)   injective(t)
             antisymmetric(t)   total(t)   equivalence(t)
             hoare {p} t {q}   incorrectness {p} t {q}   H1, H2 |- CLAIM   invalid: CLAIM
Other lines: let x = t   let f(x) = t   let rec x = t   test p q   assume H
             include \"model.lka\"   # comment";

const STATUS: &str = "\
Exit status: 2 for bad input, else 1 if a verdict was not the expected one, else 3 if one is unknown or lacks the
certificate that was asked for, else 0.";

pub(super) fn for_command() -> String {
    [EXAMPLES, LANGUAGE, STATUS].join("\n\n")
}

pub(super) fn for_prompt() -> String {
    format!(
        "{LANGUAGE}

A statement goes on while a bracket is open or its line ends in an operator.
`assumptions` lists the `assume` lines by number, and `drop 2` or `drop all` takes them back.
A name can be defined again. The arrow keys edit and recall lines; Ctrl-R searches.
Ctrl-C drops what you are typing or stops the running claim, and keeps your definitions.
`quit` or Ctrl-D leaves.
"
    )
}
