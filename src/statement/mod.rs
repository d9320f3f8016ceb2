//! The public face of reading: statements, the reader that yields them, and its errors.

mod claim;
mod declarations;
mod error;
mod lint;
mod pending;
mod query;
mod reader;
mod session;

pub(crate) use claim::Origin;
pub use claim::Statement;
pub(crate) use error::unreadable;
pub use error::{Error, Warning};
pub(crate) use pending::Pending;
pub(crate) use query::{Query, parse_query};
pub use reader::{Reader, parse};
pub(crate) use session::{Session, Step};

pub use crate::syntax::Expected;
