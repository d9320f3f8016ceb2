//! From syntax trees to core terms: resolves names, decides which are tests, and expands the derived forms.
//!
//! Which names are tests differs from claim to claim, so a `table` keeps declarations as trees. `resolve` ties each
//! name of a tree to its definition, and `roles` finds what must be a test. For a claim, `survey` finds the definitions
//! and tests that it involves, and `translate` builds each of those definitions once, with the `operators`. The
//! `assume` lines are translated once for each choice of tests, in `assumed`. A [`Scope`] runs these steps.
//! For a certificate, `verbatim` goes over the same trees again.

mod assumed;
mod binders;
mod bindings;
mod operators;
mod resolve;
mod roles;
mod scope;
mod size;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod translate;
mod verbatim;

pub(crate) use bindings::Bindings;
pub(crate) use scope::Scope;
