//! The name of a link's other end.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

/// A node within one hop, as seen through one of our interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Neighbour {
    pub address: Ipv4Addr,
    pub interface: u32,
}
