//! The protocols on a test network: a virtual clock and scripted links, without ns-3.

mod allocations;
mod aodv;
mod aodv_loops;
mod dsr;
mod ira;
mod lrcn;
mod mend;
mod mend_rules;
mod optimization;
mod prm;
mod properties;
mod ssa;
mod wire;
mod zrp;
