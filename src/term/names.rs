//! The names of a statement. Ids count from zero in each of the three kinds.

use std::sync::Arc;

macro_rules! name_id {
    ($(#[$doc:meta] $id:ident,)*) => {$(
        #[$doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(pub u32);

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

name_id! {
    /// A relation variable.
    Var,
    /// A primitive test.
    Test,
    /// A nominal.
    Nominal,
}

/// Every name that the statement mentions, even where a term has simplified it away.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub variables: Vec<Arc<str>>,
    pub tests: Vec<Arc<str>>,
    /// Without the `@`.
    pub nominals: Vec<Arc<str>>,
}
