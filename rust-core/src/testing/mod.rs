//! A network for tests, of our protocols and of any other: a virtual clock and scripted links, without ns-3.
//!
//! It panics as soon as next hops form a loop, a label gets worse, or a packet has two fates.
//! A protocol that declares [`may_loop`](crate::router::Protocol::may_loop) is spared the first two.

mod arbitrary;
mod history;
mod invariants;
mod network;
mod places;

#[doc(hidden)]
pub use arbitrary::Arbitrary;
pub use history::Step;
pub use network::{Journey, Network, address, label, name, unreachable};
