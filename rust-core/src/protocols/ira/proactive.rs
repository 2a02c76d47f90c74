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
    /// The neighbour's own number and cost.
    label: Label,
    /// In this node's own beacons.
    heard_at: u32,
}

/// What one neighbour has advertised. A beacon changes one row, and a lost neighbour takes one with it.
#[derive(Debug)]
struct Row {
    neighbour: Neighbour,
    /// By the place of the destination.
    entries: Vec<Option<Entry>>,
}

#[derive(Debug)]
struct Destination {
    address: Ipv4Addr,
    /// The best that this node has advertised.
    label: Option<Label>,
    warnings_left: u32,
}

/// A next hop, and the label that this node has through it.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub neighbour: Neighbour,
    pub label: Label,
}

impl Choice {
    /// Of two at one cost, the one with the newer number.
    fn cheaper(self, other: Self) -> Self {
        let (cost, least) = (other.label.distance, self.label.distance);
        if cost < least || (cost == least && other.label.is_better_than(self.label)) { other } else { self }
    }
}

impl Destination {
    /// The neighbour's label, if the loop rule allows it.
    fn offer(&self, place: usize, row: &Row) -> Option<Label> {
        let label = row.entries.get(place)?.as_ref()?.label;
        (row.neighbour.address == self.address || label.is_feasible_for(self.label)).then_some(label)
    }

    fn cheapest<'a>(&self, place: usize, rows: impl Iterator<Item = (&'a Row, u16)>) -> Option<Choice> {
        let choices = rows.filter_map(|(row, link_cost)| {
            let label = self.offer(place, row)?.plus(link_cost);
            label.is_finite().then_some(Choice { neighbour: row.neighbour, label })
        });
        choices.reduce(Choice::cheaper)
    }

    fn advertise(&mut self, cheapest: Option<Choice>) -> Option<Label> {
        let Some(Choice { label, .. }) = cheapest else {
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
    places: FxHashMap<Ipv4Addr, u32>,
    /// The oldest neighbour first.
    rows: Vec<Row>,
    next_turn: usize,
    beacons: u32,
}

impl Table {
    pub fn learn(&mut self, neighbour: Neighbour, routes: impl Iterator<Item = (Ipv4Addr, Label)>) {
        let row = self.rows.iter().position(|row| row.neighbour == neighbour).unwrap_or(self.rows.len());
        if row == MAX_LISTED {
            return;
        }
        if row == self.rows.len() {
            self.rows.push(Row { neighbour, entries: Vec::new() });
        }
        for (address, label) in routes {
            let Some(place) = self.place(address).or_else(|| self.add_destination(address)) else { continue };
            let entries = &mut self.rows[row].entries;
            if entries.len() <= place {
                entries.resize(self.destinations.len(), None);
            }
            entries[place] = label.is_finite().then_some(Entry { label, heard_at: self.beacons });
        }
    }

    fn place(&self, address: Ipv4Addr) -> Option<usize> {
        self.places.get(&address).map(|&place| place as usize)
    }

    fn add_destination(&mut self, address: Ipv4Addr) -> Option<usize> {
        let place = Some(self.destinations.len()).filter(|&place| place < MAX_ENTRIES)?;
        self.places.insert(address, place as u32);
        self.destinations.push(Destination { address, label: None, warnings_left: 0 });
        Some(place)
    }

    pub fn remove_neighbours(&mut self, gone: impl Fn(Neighbour) -> bool) {
        self.rows.retain(|row| !gone(row.neighbour));
    }

    pub fn cheapest(
        &self,
        cx: &Context,
        config: &Config,
        destination: Ipv4Addr,
        avoided: &[Ipv4Addr],
    ) -> Option<Choice> {
        let place = self.place(destination)?;
        let destination = &self.destinations[place];
        let usable =
            |row: &&Row| !avoided.contains(&row.neighbour.address) && destination.offer(place, row).is_some();
        let usable = self.rows.iter().filter(usable);
        destination
            .cheapest(place, usable.filter_map(|row| Some(row).zip(config.link_cost(cx, row.neighbour))))
    }

    /// The destinations whose turn it is.
    pub fn next_beacon(&mut self, cx: &Context, config: &Config) -> Vec<(Ipv4Addr, Label)> {
        self.beacons += 1;
        let count = self.destinations.len();
        let lifetime = ROUNDS * count.div_ceil(config.beacon_routes) as u32;
        let link_costs: Vec<_> = self.rows.iter().map(|row| config.link_cost(cx, row.neighbour)).collect();
        let mut routes = Vec::with_capacity(config.beacon_routes);
        for _ in 0..count {
            if routes.len() == config.beacon_routes {
                break;
            }
            let place = self.next_turn % count;
            self.next_turn = place + 1;
            for entry in self.rows.iter_mut().filter_map(|row| row.entries.get_mut(place)) {
                entry.take_if(|entry| self.beacons - entry.heard_at > lifetime);
            }
            let destination = &mut self.destinations[place];
            let priced = self.rows.iter().zip(&link_costs).filter_map(|(row, cost)| Some(row).zip(*cost));
            let label = destination.advertise(destination.cheapest(place, priced));
            routes.extend(label.map(|label| (destination.address, label)));
        }
        routes
    }

    pub fn info(&self) -> impl Iterator<Item = RouteInfo> {
        self.destinations.iter().enumerate().map(|(place, destination)| {
            let describe = |row: &Row| {
                let distance = destination.offer(place, row)?.plus(1).distance;
                Some(NextHopInfo { neighbour: row.neighbour, distance, expires: None })
            };
            RouteInfo {
                table: "proactive",
                destination: destination.address,
                label: destination.label,
                next_hops: self.rows.iter().filter_map(describe).collect(),
            }
        })
    }
}
