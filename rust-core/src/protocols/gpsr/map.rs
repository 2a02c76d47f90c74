//! Where the neighbours are, and which of their links belong to the planar graph.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

use super::geometry::{Graph, Point};
use super::wire::{Beacon, MAX_REFUSED};
use crate::Time;
use crate::parts::MAX_LISTED;
use crate::router::policy::Asks;
use crate::router::{Context, Neighbour};

/// A neighbour, as it last described itself.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub neighbour: Neighbour,
    pub position: Point,
    /// That of its beacon. It is infinite if the neighbour's policy forbids the link.
    pub price: f32,
    /// This node's policy forbids the link.
    is_refused: bool,
    pub expires: Time,
}

pub struct Map {
    lifetime: Duration,
    sites: BTreeMap<Neighbour, Site>,
}

impl Map {
    pub fn new(lifetime: Duration) -> Self {
        Self { lifetime, sites: BTreeMap::new() }
    }

    pub fn hear_beacon(&mut self, cx: &mut Context, from: Neighbour, beacon: &Beacon) {
        let refuses_this_node = beacon.refused.iter().any(|&node| cx.is_own(node));
        let price = if refuses_this_node { f32::INFINITY } else { beacon.price.unwrap_or(1.0) };
        self.hear(cx, from, beacon.position, price, Context::price_link);
    }

    /// Data states no price, and leaves the last one.
    pub fn hear_data(&mut self, cx: &mut Context, from: Neighbour, position: Point) {
        let price = self.sites.get(&from).map_or(1.0, |site| site.price);
        self.hear(cx, from, position, price, Context::price_link_if_stale);
    }

    fn hear(
        &mut self,
        cx: &mut Context,
        neighbour: Neighbour,
        position: Point,
        price: f32,
        allows: fn(&mut Context, Neighbour) -> bool,
    ) {
        let (now, is_known) = (cx.now(), self.sites.contains_key(&neighbour));
        if !is_known {
            self.sites.retain(|_, site| now < site.expires);
        }
        if is_known || self.sites.len() < MAX_LISTED {
            cx.note_position(neighbour, position.vector());
            let (is_refused, expires) = (!allows(cx, neighbour), now + self.lifetime);
            self.sites.insert(neighbour, Site { neighbour, position, price, is_refused, expires });
        }
    }

    /// Returns whether it knew any of them.
    pub fn remove(&mut self, is_gone: impl Fn(Neighbour) -> bool) -> bool {
        let count = self.sites.len();
        self.sites.retain(|&neighbour, _| !is_gone(neighbour));
        self.sites.len() < count
    }

    /// Those that may get a packet.
    pub fn sites(&self, now: Time) -> impl Iterator<Item = &Site> {
        self.sites
            .values()
            .filter(move |site| now < site.expires && !site.is_refused && site.price.is_finite())
    }

    /// Those that may get a packet for this destination.
    pub fn ways_to(&self, cx: &Context, destination: Ipv4Addr) -> impl Iterator<Item = &Site> {
        self.sites(cx.now()).filter(move |site| !cx.shuns_way(site.neighbour, destination))
    }

    /// A policy judges the links into its node, but it is the neighbours who choose. So the beacon tells them what the
    /// node's own state adds to all those links, and which of them are forbidden.
    pub fn beacon(&self, cx: &Context) -> Beacon {
        let mut beacon = Beacon { position: Point::new(cx.position()), price: None, refused: Vec::new() };
        if cx.asks(Asks::LINK_COST) {
            let prices = self.sites(cx.now()).map(|site| cx.neighbours().price(site.neighbour));
            beacon.price = prices.reduce(f32::min).filter(|&least| least != 1.0);
            let refused = self.sites.values().filter(|site| site.is_refused && cx.now() < site.expires);
            beacon.refused.extend(refused.map(|site| site.neighbour.address).take(MAX_REFUSED));
        }
        beacon
    }

    /// It is worked out for each packet in perimeter mode, so it is always that of the present neighbours.
    pub fn planar(&self, cx: &Context, graph: Graph, here: Point, destination: Ipv4Addr) -> Vec<Site> {
        let sites: Vec<&Site> = self.ways_to(cx, destination).collect();
        let is_kept = |site: &&Site| {
            !site.position.coincides_with(here)
                && !sites.iter().any(|other| graph.is_witness(other.position, [here, site.position]))
        };
        sites.iter().copied().filter(is_kept).copied().collect()
    }
}
