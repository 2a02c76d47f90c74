//! The proactive part (3.2): multi-path Bellman-Ford, spread by beacons of bounded size.

use std::net::Ipv4Addr;

use rustc_hash::FxHashMap;

use super::Config;
use crate::parts::{Label, MAX_ENTRIES, MAX_LISTED};
use crate::router::{Context, Neighbour, NextHopInfo, RouteInfo};

/// A lost route is advertised this many times, and an entry outlives as many of its turns.
const ROUNDS: u32 = 3;

#[derive(Clone, Copy, Debug)]
struct Entry {
    neighbour: Neighbour,
    /// The neighbour's own number and cost.
    label: Label,
    /// In this node's own beacons.
    heard_at: u32,
}

#[derive(Debug)]
struct Destination {
    address: Ipv4Addr,
    /// The best that this node has advertised.
    label: Option<Label>,
    entries: Vec<Entry>,
    warnings_left: u32,
}

/// A next hop, and the label that this node has through it.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub neighbour: Neighbour,
    pub label: Label,
}

impl Destination {
    fn feasible(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| {
            entry.neighbour.address == self.address || entry.label.is_feasible_for(self.label)
        })
    }

    fn cheapest(&self, cx: &Context, config: &Config, avoided: &[Ipv4Addr]) -> Option<Choice> {
        let priced =
            self.feasible().filter(|entry| !avoided.contains(&entry.neighbour.address)).filter_map(|entry| {
                let label = entry.label.plus(config.link_cost(cx, entry.neighbour)?);
                label.is_finite().then_some(Choice { neighbour: entry.neighbour, label })
            });
        // Of two at one cost, the one with the newer number.
        priced.reduce(|best, other| {
            let (cost, least) = (other.label.distance, best.label.distance);
            if cost < least || (cost == least && other.label.is_better_than(best.label)) {
                other
            } else {
                best
            }
        })
    }

    fn advertise(&mut self, cx: &Context, config: &Config) -> Option<Label> {
        let Some(Choice { label, .. }) = self.cheapest(cx, config, &[]) else {
            self.warnings_left = self.warnings_left.checked_sub(1)?;
            return self.label.map(|held| Label::unreachable(held.number));
        };
        if label.is_better_than(self.label) {
            self.label = Some(label);
        }
        self.warnings_left = ROUNDS;
        Some(label)
    }
}

#[derive(Debug, Default)]
pub struct Table {
    /// In the order of their turns. None is ever removed, since its label must stay.
    destinations: Vec<Destination>,
    places: FxHashMap<Ipv4Addr, usize>,
    next_turn: usize,
    beacons: u32,
}

impl Table {
    pub fn learn(&mut self, address: Ipv4Addr, neighbour: Neighbour, label: Label) {
        if self.places.len() >= MAX_ENTRIES && !self.places.contains_key(&address) {
            return;
        }
        let place = *self.places.entry(address).or_insert_with(|| {
            self.destinations.push(Destination {
                address,
                label: None,
                entries: Vec::new(),
                warnings_left: 0,
            });
            self.destinations.len() - 1
        });
        let entries = &mut self.destinations[place].entries;
        let heard = Entry { neighbour, label, heard_at: self.beacons };
        match (entries.iter().position(|entry| entry.neighbour == neighbour), label.is_finite()) {
            (Some(known), true) => entries[known] = heard,
            (Some(known), false) => _ = entries.swap_remove(known),
            (None, true) if entries.len() < MAX_LISTED => entries.push(heard),
            (None, _) => {}
        }
    }

    pub fn remove_neighbours(&mut self, gone: impl Fn(Neighbour) -> bool) {
        for destination in &mut self.destinations {
            destination.entries.retain(|entry| !gone(entry.neighbour));
        }
    }

    pub fn cheapest(
        &self,
        cx: &Context,
        config: &Config,
        destination: Ipv4Addr,
        avoided: &[Ipv4Addr],
    ) -> Option<Choice> {
        self.destinations[*self.places.get(&destination)?].cheapest(cx, config, avoided)
    }

    /// The destinations whose turn it is.
    pub fn next_beacon(&mut self, cx: &Context, config: &Config) -> Vec<(Ipv4Addr, Label)> {
        self.beacons += 1;
        let count = self.destinations.len();
        let lifetime = ROUNDS * count.div_ceil(config.beacon_routes) as u32;
        let mut routes = Vec::new();
        for _ in 0..count {
            if routes.len() == config.beacon_routes {
                break;
            }
            let destination = &mut self.destinations[self.next_turn % count];
            self.next_turn = self.next_turn % count + 1;
            destination.entries.retain(|entry| self.beacons - entry.heard_at <= lifetime);
            routes.extend(destination.advertise(cx, config).map(|label| (destination.address, label)));
        }
        routes
    }

    pub fn info(&self) -> impl Iterator<Item = RouteInfo> {
        self.destinations.iter().map(|destination| {
            let describe = |entry: &Entry| NextHopInfo {
                neighbour: entry.neighbour,
                distance: entry.label.plus(1).distance,
                expires: None,
            };
            RouteInfo {
                table: "proactive",
                destination: destination.address,
                label: destination.label,
                next_hops: destination.feasible().map(describe).collect(),
            }
        })
    }
}
