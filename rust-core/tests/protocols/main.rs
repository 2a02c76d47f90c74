//! The protocols on a test network: a virtual clock and scripted links, without ns-3.

// For routemend's own policies, which are compiled here as an outside crate would.
use routemend_core::extend;

mod allocations;
mod aodv;
mod aodv_loops;
mod aomdv;
mod attacks;
mod dsr;
mod dymo;
mod dymo_draft;
mod gpsr;
mod ira;
mod lrcn;
mod mend;
mod mend_rules;
mod olsrv2;
mod optimization;
mod policies;
mod policies_of_ours;
mod prm;
mod properties;
mod register;
mod rfc5444;
mod ssa;
mod watchdog;
mod wire;
mod zrp;
