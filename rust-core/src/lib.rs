//! Routing protocols for mobile ad hoc networks, as state machines with no I/O and no clock.
//!
//! Start at [`router::Router`].

#![deny(unsafe_code)]

mod bridge;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod ledger;
pub mod link;
pub mod maintenance;
#[cfg(test)]
mod model_check;
pub mod parts;
pub mod protocols;
pub mod radio;
pub mod recording;
pub mod register;
pub mod router;
pub mod suggest;
pub mod testing;
#[doc(hidden)]
pub mod trace;

// These, `files`, `ledger` and `trace` are for routemend-lab, and are no part of the released interface.
#[doc(hidden)]
pub use bridge::{HostedBuildings, HostedLedger, open_ledger};

/// A moment, as the time since the host's clock started.
pub type Time = std::time::Duration;
