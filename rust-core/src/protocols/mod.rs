//! The base protocols.

pub mod aodv;
pub mod dsr;
pub mod ira;
pub mod mend;
pub mod next_hop;
pub mod source_routed;
pub mod ssa;
pub mod zrp;
