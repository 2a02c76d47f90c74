//! A network for tests, of our protocols and of any other: a virtual clock and scripted links, without ns-3.
//!
//! It panics as soon as next hops form a loop, a label gets worse, or a packet has two fates.

mod history;
mod invariants;
mod network;

pub use history::Step;
pub use network::{Journey, Network, address, label, name, unreachable};
