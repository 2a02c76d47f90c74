//! The base protocols.

pub mod aodv;
pub mod dsr;
pub mod ira;
pub mod mend;
pub mod next_hop;
pub mod source_routed;
pub mod ssa;
pub mod zrp;

use crate::router::spec::BaseEntry;

/// A base listed here is known to the command, the helper, the manual's tables and the tests.
pub const BASES: &[BaseEntry] = &[aodv::ENTRY, dsr::ENTRY, ssa::ENTRY, zrp::ENTRY, ira::ENTRY, mend::ENTRY];
