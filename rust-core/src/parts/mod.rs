//! Labels, tables, timers and codecs, which know nothing of a router.

pub mod codec;
mod label;
mod neighbour;
mod rate_limit;
pub mod rfc5444;
mod sequence;
mod table;
mod timers;

#[cfg(test)]
pub(crate) use label::IS_RULE_OFF;
pub use label::Label;
pub use neighbour::Neighbour;
pub use rate_limit::RateLimit;
pub use sequence::SeqNo;
pub use table::{MAX_ENTRIES, MAX_LISTED, Table};
pub use timers::{Recent, Timers, earliest};

// Released paths.
pub use crate::link::{Link, Neighbours, Signal};
pub use crate::protocols::shared::*;
