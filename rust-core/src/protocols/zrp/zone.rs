//! The proactive part (IARP): what each neighbour last said of the nodes near it.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Time;
use crate::router::{Context, Neighbour};

struct Report {
    expires: Time,
    /// With their distances from this node, through that neighbour.
    nodes: Vec<(Ipv4Addr, u8)>,
}

#[derive(Default)]
pub(super) struct Zone(BTreeMap<Neighbour, Report>);

impl Zone {
    pub fn on_hello(
        &mut self,
        cx: &Context,
        from: Neighbour,
        nodes: &[(Ipv4Addr, u8)],
        radius: u8,
        expires: Time,
    ) {
        let near = [(from.address, 0)]
            .into_iter()
            .chain(nodes.iter().copied())
            .filter(|&(node, hops)| hops < radius && !cx.is_own(node));
        self.0.insert(from, Report { expires, nodes: near.map(|(node, hops)| (node, hops + 1)).collect() });
    }

    pub fn on_lost(&mut self, from: Neighbour, node: Ipv4Addr) {
        self.0.entry(from).and_modify(|report| report.nodes.retain(|known| known.0 != node));
    }

    pub fn retain(&mut self, now: Time, stays: impl Fn(Neighbour) -> bool) {
        self.0.retain(|&neighbour, report| now < report.expires && stays(neighbour));
    }

    /// Every way to every node: the neighbour, the node and the distance.
    pub fn ways(&self, now: Time) -> impl Iterator<Item = (Neighbour, Ipv4Addr, u8)> {
        let current = self.0.iter().filter(move |(_, report)| now < report.expires);
        current.flat_map(|(&neighbour, report)| {
            report.nodes.iter().map(move |&(node, hops)| (neighbour, node, hops))
        })
    }

    pub fn distances(&self, now: Time) -> Vec<(Ipv4Addr, u8)> {
        let mut least = FxHashMap::with_capacity_and_hasher(2 * self.0.len(), FxBuildHasher);
        for (_, node, hops) in self.ways(now) {
            least.entry(node).and_modify(|known| *known = hops.min(*known)).or_insert(hops);
        }
        let mut nodes: Vec<_> = least.into_iter().collect();
        nodes.sort_unstable_by_key(|(node, _)| node.to_bits());
        nodes
    }

    /// Of the shortest ways, the one that was reported last.
    pub fn next_hop(&self, now: Time, node: Ipv4Addr, most_hops: u8) -> Option<Neighbour> {
        let ways = self.ways(now).filter(|way| way.1 == node && way.2 <= most_hops);
        ways.min_by_key(|&(neighbour, _, hops)| (hops, std::cmp::Reverse(self.0[&neighbour].expires)))
            .map(|way| way.0)
    }
}
