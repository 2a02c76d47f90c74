//! The base protocols.

pub mod aodv;
pub mod next_hop;
