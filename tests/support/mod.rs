//! An oracle for the black-box tests. It shares no code with the library: it has its own terms, parser and evaluator,
//! and talks to the binary through text and JSON. Its inputs are small, so it is naive and recursive.

pub mod binary;
pub mod evidence;
pub mod generate;
pub mod laws;
pub mod parse;
pub mod recursion;
pub mod sample;
pub mod shrink;
pub mod structure;
pub mod term;
pub mod tour;
