//! The base protocols.

pub mod aodv;
pub mod ira;
pub mod next_hop;
pub mod ssa;
