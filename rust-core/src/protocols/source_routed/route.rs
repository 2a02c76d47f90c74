//! A source route, and what else a data packet of this family carries.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, codec};
use crate::router::Malformed;

/// What DSR's options have room for.
pub const MAX_NODES: usize = 62;

/// A list of nodes is usable if it fits a header and names no node twice.
pub fn check_nodes(nodes: &[Ipv4Addr]) -> Result<(), Malformed> {
    if nodes.len() > MAX_NODES {
        return Err(Malformed("path_too_long"));
    }
    for (position, node) in nodes.iter().enumerate() {
        if nodes[..position].contains(&codec::host_address(*node)?) {
            return Err(Malformed("repeated_node"));
        }
    }
    Ok(())
}

pub fn list(nodes: &[Ipv4Addr]) -> String {
    nodes.iter().map(Ipv4Addr::to_string).collect::<Vec<_>>().join(",")
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceRoute {
    /// From the source, or the node that last salvaged the packet, to the destination.
    pub nodes: Vec<Ipv4Addr>,
    /// The position of the node that the packet is bound for.
    pub next: usize,
    /// The hops that it has made since the listed node before that one.
    pub gap: u8,
    pub salvaged: u8,
}

impl SourceRoute {
    pub fn new(nodes: Vec<Ipv4Addr>) -> Self {
        Self { nodes, next: 1, gap: 0, salvaged: 0 }
    }

    /// All other methods rely on this one having passed.
    pub fn check(&self) -> Result<(), Malformed> {
        check_nodes(&self.nodes)?;
        if (1..self.nodes.len()).contains(&self.next) { Ok(()) } else { Err(Malformed("points_outside")) }
    }

    pub fn previous(&self) -> Ipv4Addr {
        self.nodes[self.next - 1]
    }

    pub fn target(&self) -> Ipv4Addr {
        self.nodes[self.next]
    }

    pub fn destination(&self) -> Ipv4Addr {
        self.nodes[self.nodes.len() - 1]
    }

    pub fn passed(&self) -> &[Ipv4Addr] {
        &self.nodes[..self.next]
    }

    pub fn ahead(&self) -> &[Ipv4Addr] {
        &self.nodes[self.next..]
    }

    /// The way from `here` back to its first node.
    pub fn way_back(&self, here: Ipv4Addr) -> Vec<Ipv4Addr> {
        [here].into_iter().chain(self.passed().iter().rev().copied().filter(|&node| node != here)).collect()
    }

    /// The packet has reached its target. Returns false if that was the last node.
    pub fn advance(&mut self) -> bool {
        let goes_on = self.next + 1 < self.nodes.len();
        if goes_on {
            (self.next, self.gap) = (self.next + 1, 0);
        }
        goes_on
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    pub route: SourceRoute,
    /// The list was improved on the way, which the source should learn.
    pub is_rewritten: bool,
    /// PRM's path low bound: the best label of the nodes passed.
    pub bound: Option<Label>,
}

impl From<SourceRoute> for Header {
    fn from(route: SourceRoute) -> Self {
        Self { route, is_rewritten: false, bound: None }
    }
}
