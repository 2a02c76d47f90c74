//! The base protocols.

pub mod aodv;
pub mod aomdv;
pub mod dsr;
pub mod dymo;
pub mod gpsr;
pub mod ira;
pub mod mend;
pub mod next_hop;
pub mod olsrv2;
pub mod shared;
pub mod source_routed;
mod spec;
pub mod ssa;
pub mod zrp;

pub use spec::{BaseEntry, SchemeEntry, Spec};

// Released paths.
pub use crate::register::BASES;
