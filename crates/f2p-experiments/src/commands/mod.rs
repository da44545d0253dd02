//! What the commands of a study do.

mod bundle;
mod compare;
mod new;
mod plan;
mod reproduce;
mod tracking;
pub mod trial;

pub(crate) use bundle::bundle;
pub use compare::compare;
pub(crate) use new::new;
pub use plan::Plan;
pub use reproduce::reproduce;
pub use tracking::{Tracking, bless, bless_records, check};
