//! The nodes of a run: their addresses, and the states that decide what a loss at each is called.

use std::net::Ipv4Addr;

use rustc_hash::FxHashMap;

use super::reason::Reason;
use crate::Time;
use crate::router::Misconduct;
use crate::trace::{Course, NodeId, State};

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// Its routing tells neither what it forwards nor what it discards, as ns-3's own protocols do not.
    pub is_silent: bool,
    /// It is selfish, and the ledger tells its queue disc what to discard.
    pub is_withholding: bool,
    pub conduct: Option<Misconduct>,
    pub has_failed: bool,
    /// While it is off, all that it loses is lost for this reason.
    pub outage: Option<Reason>,
}

/// What only the history needs of a node.
#[derive(Clone, Copy, Default)]
pub struct Gauges {
    pub course: (Time, Course),
    /// None without a battery.
    pub joules_left: Option<f64>,
}

#[derive(Default)]
pub struct Census {
    nodes: Vec<Node>,
    gauges: Vec<Gauges>,
    pub addresses: FxHashMap<Ipv4Addr, NodeId>,
    /// By link-layer address, with its bytes reversed: the quick hash is nearly blind to the last ones.
    owners: FxHashMap<u64, NodeId>,
}

impl Census {
    pub fn node(&self, node: NodeId) -> Node {
        self.nodes.get(node as usize).copied().unwrap_or_default()
    }

    pub fn node_mut(&mut self, node: NodeId) -> &mut Node {
        self.nodes.resize(self.nodes.len().max(node as usize + 1), Node::default());
        &mut self.nodes[node as usize]
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn gauges(&self) -> &[Gauges] {
        &self.gauges
    }

    pub fn gauges_mut(&mut self, node: NodeId) -> &mut Gauges {
        self.gauges.resize(self.gauges.len().max(node as usize + 1), Gauges::default());
        &mut self.gauges[node as usize]
    }

    pub fn add_link(&mut self, node: NodeId, link: u64) {
        self.owners.insert(link.swap_bytes().rotate_right(16), node);
    }

    pub fn owner(&self, link: u64) -> Option<NodeId> {
        self.owners.get(&(link.swap_bytes().rotate_right(16))).copied()
    }

    pub fn holder(&self, address: Ipv4Addr) -> Option<NodeId> {
        self.addresses.get(&address).copied()
    }

    pub fn change(&mut self, node: NodeId, state: State) {
        let node = self.node_mut(node);
        match state {
            State::On => node.outage = None,
            State::Off => node.outage = Some(Reason::NodeOff),
            State::Exhausted => node.outage = Some(Reason::OutOfEnergy),
            State::Failed => (node.outage, node.has_failed) = (Some(Reason::NodeFailed), true),
            State::Cheats(conduct) => node.conduct = Some(conduct),
        }
    }
}
