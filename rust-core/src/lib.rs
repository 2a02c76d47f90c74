//! Routing protocols for mobile ad hoc networks, as state machines with no I/O and no clock.
//!
//! To add a policy, a scheme, a filter or a base, start at [`extend`], and try it on a [`testing::Network`].
//! To run routers in a host of your own, start at [`router::Router`].

#![deny(unsafe_code)]

mod attacks;
mod bridge;
#[doc(hidden)]
pub mod defence;
mod dialects;
pub mod extend;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod ledger;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod maintenance;
#[cfg(test)]
mod model_check;
#[doc(hidden)]
pub mod parts;
mod policies;
#[doc(hidden)]
pub mod protocols;
#[doc(hidden)]
pub mod radio;
pub mod recording;
#[doc(hidden)]
pub mod register;
pub mod router;
#[doc(hidden)]
pub mod suggest;
pub mod testing;
#[doc(hidden)]
pub mod trace;

// These, `defence`, `files`, `ledger` and `trace` are for routemend-lab, and are no part of the released interface. The other
// hidden modules are released, and stay.
#[doc(hidden)]
pub use bridge::{HostedBuildings, HostedLedger, open_ledger};

/// A moment, as the time since the host's clock started.
pub type Time = std::time::Duration;
