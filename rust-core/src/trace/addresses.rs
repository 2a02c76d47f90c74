//! The addresses of the nodes in a run of the command.

use std::net::Ipv4Addr;

use super::line::NodeId;

/// Node 0 has the address after this, and so on through the /16.
const NETWORK: Ipv4Addr = Ipv4Addr::new(10, 1, 0, 0);

pub fn address_of(node: NodeId) -> Ipv4Addr {
    NETWORK.to_bits().wrapping_add(node).wrapping_add(1).into()
}

pub fn node_at(address: Ipv4Addr) -> Option<NodeId> {
    address.to_bits().checked_sub(NETWORK.to_bits() + 1).filter(|&node| node < 1 << 16)
}
