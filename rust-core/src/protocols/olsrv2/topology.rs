//! The links that distant routers advertise (RFC 7181, 16.3.3), and the cheapest paths over all that is known (19).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::net::Ipv4Addr;

use rustc_hash::FxHashMap;

use super::neighbourhood::Neighbourhood;
use super::relays::WILL_NEVER;
use super::wire::{Metric, Tc};
use crate::Time;
use crate::parts::{MAX_LISTED, Table};
use crate::router::Neighbour;

struct Edge {
    to: Ipv4Addr,
    cost: u32,
    version: u16,
    until: Time,
}

#[derive(Default)]
struct Advertiser {
    version: u16,
    until: Time,
    edges: Vec<Edge>,
}

#[derive(Default)]
pub struct Topology(Table<Ipv4Addr, Advertiser>);

/// The cheaper is the lesser. Of equals, that with fewer hops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way {
    cost: u32,
    pub hops: u16,
    pub next_hop: Neighbour,
}

/// The Routing Set.
#[derive(Default)]
pub struct Ways {
    pub by_destination: FxHashMap<Ipv4Addr, Way>,
    /// When the first of the links that it may use ends, unless that is renewed.
    pub until: Time,
}

impl Topology {
    /// Returns whether a route may have changed.
    pub fn on_tc(&mut self, now: Time, tc: &Tc) -> bool {
        self.0.sweep(now, |_, advertiser| now < advertiser.until);
        let (advertiser, until) = (self.0.entry(tc.originator), now + tc.validity);
        if now < advertiser.until && advertiser.version.wrapping_sub(tc.version).cast_signed() > 0 {
            return false;
        }
        (advertiser.version, advertiser.until) = (tc.version, until.max(advertiser.until));
        let (edges, mut has_changed) = (&mut advertiser.edges, false);
        edges.retain(|edge| now < edge.until);
        for link in &tc.links {
            let old = edges.iter().position(|edge| edge.to == link.address).map(|at| edges.swap_remove(at));
            let cost = link.metric.map(|metric| metric.cost()).filter(|_| edges.len() < MAX_LISTED);
            has_changed |=
                old.as_ref().map(|old| old.cost) != cost || old.is_some_and(|old| until < old.until);
            edges.extend(cost.map(|cost| Edge { to: link.address, cost, version: tc.version, until }));
        }
        let count = edges.len();
        edges.retain(|edge| !tc.is_complete || edge.version == tc.version);
        has_changed || edges.len() != count
    }

    /// Dijkstra's algorithm. Every address is a node of the graph, and TCs lead on from their originators' addresses.
    pub fn ways(
        &self,
        neighbourhood: &Neighbourhood,
        own: impl Iterator<Item = Ipv4Addr>,
        now: Time,
    ) -> Ways {
        let own: Vec<_> = own.collect();
        let mut search = Search {
            ways: Ways {
                by_destination: FxHashMap::with_capacity_and_hasher(2 * self.0.len(), Default::default()),
                until: Time::MAX,
            },
            queue: BinaryHeap::new(),
        };
        let links = || {
            let way = |(next_hop, link, metric): (_, _, Metric)| {
                (link, Way { cost: metric.cost(), hops: 1, next_hop })
            };
            neighbourhood.symmetric(now).map(way)
        };
        // Of equal links to a neighbour, the one with the packet's own destination is preferred.
        links().for_each(|(link, way)| search.offer(way.next_hop.address, way, link.symmetric_until));
        for (link, way) in links() {
            for &address in link.addresses.iter().chain([&link.originator]) {
                search.offer(address, way, link.symmetric_until);
            }
            for hop in link.two_hops(now).filter(|_| link.willingness.routing != WILL_NEVER) {
                hop.metric_out.into_iter().for_each(|metric| {
                    search.offer(hop.address, way.plus(metric.cost()), hop.until.min(link.symmetric_until))
                });
            }
        }
        while let Some(Reverse((cost, hops, node))) = search.queue.pop() {
            let way = search.ways.by_destination[&node];
            if (cost, hops) == (way.cost, way.hops) && !own.contains(&node) {
                let edges = self.0.get(&node).into_iter().flat_map(|advertiser| &advertiser.edges);
                edges
                    .filter(|edge| now < edge.until)
                    .for_each(|edge| search.offer(edge.to, way.plus(edge.cost), edge.until));
            }
        }
        own.iter().for_each(|address| _ = search.ways.by_destination.remove(address));
        search.ways
    }
}

impl Way {
    fn plus(self, cost: u32) -> Self {
        Self { cost: self.cost.saturating_add(cost), hops: self.hops.saturating_add(1), ..self }
    }
}

struct Search {
    ways: Ways,
    queue: BinaryHeap<Reverse<(u32, u16, Ipv4Addr)>>,
}

impl Search {
    fn offer(&mut self, node: Ipv4Addr, way: Way, until: Time) {
        match self.ways.by_destination.entry(node) {
            Entry::Occupied(known) if (known.get().cost, known.get().hops) <= (way.cost, way.hops) => return,
            entry => entry.insert_entry(way),
        };
        self.ways.until = self.ways.until.min(until);
        self.queue.push(Reverse((way.cost, way.hops, node)));
    }
}
