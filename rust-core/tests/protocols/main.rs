//! The protocols on a test network: a virtual clock and scripted links, without ns-3.

mod allocations;
mod aodv;
mod aodv_loops;
mod aomdv;
mod dsr;
mod dymo;
mod dymo_draft;
mod ira;
mod lrcn;
mod mend;
mod mend_rules;
mod olsrv2;
mod optimization;
mod prm;
mod properties;
mod rfc5444;
mod ssa;
mod wire;
mod zrp;
