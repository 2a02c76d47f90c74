//! Which paths a node keeps. Two are link-disjoint if they differ in their first hop and in their last.

use std::net::Ipv4Addr;

use smallvec::SmallVec;

use crate::Time;
use crate::parts::{Label, Table};
use crate::protocols::shared::{Route, RouteTable};
use crate::router::{Context, Event, Neighbour, Way};

#[derive(Clone, Copy)]
pub struct Path {
    pub end: Ipv4Addr,
    pub way: Way,
    /// As the next hop advertises it.
    pub label: Label,
    pub last_hop: Ipv4Addr,
    pub expires: Time,
}

pub struct Paths {
    max_paths: usize,
    extra_hops: u16,
    /// By destination, for each next hop.
    last_hops: Table<Ipv4Addr, SmallVec<[(Neighbour, Ipv4Addr); 3]>>,
}

impl Paths {
    pub fn new(max_paths: usize, extra_hops: u8) -> Self {
        Self { max_paths, extra_hops: extra_hops.into(), last_hops: Table::default() }
    }

    pub fn last_hop(&self, end: Ipv4Addr, next_hop: Neighbour) -> Option<Ipv4Addr> {
        self.last_hops.get(&end)?.iter().find(|known| known.0 == next_hop).map(|known| known.1)
    }

    /// Returns whether the path is now one of this node's.
    pub fn add(&mut self, cx: &mut Context, routes: &mut RouteTable, mut path: Path) -> bool {
        if path.label.distance == 0 {
            path.last_hop =
                cx.interface(path.way.neighbour.interface).map_or(path.last_hop, |own| own.address);
        }
        let Path { end, way: way @ Way { neighbour: next_hop, .. }, label, last_hop, expires } = path;
        let route = routes.entry(end, cx.now());
        if !label.is_feasible_for(route.label()) {
            return false;
        }
        let before = route.cheapest().map(|hop| hop.neighbour);
        // Until it advertises, a node's label is the bound on what it accepts.
        route.take_label(label.plus(1).plus(self.extra_hops));
        let known = self.last_hops.entry(end);
        known.retain(|known| route.next_hop(known.0).is_some());
        let is_known = known.contains(&(next_hop, last_hop));
        // Those that overlap it, or else the dearest of a full set. Only a price lets it take their place.
        let cost_of = |hop| route.next_hop(hop).map_or(0.0, |hop| route.cost_of(hop));
        let overlapping = known.iter().filter(|known| known.0 == next_hop || known.1 == last_hop);
        let mut rivals: SmallVec<[Neighbour; 2]> = overlapping.map(|known| known.0).collect();
        if rivals.is_empty() && known.len() >= self.max_paths {
            rivals
                .extend(known.iter().map(|known| known.0).max_by(|&a, &b| cost_of(a).total_cmp(&cost_of(b))));
        }
        let beats = |&rival: &Neighbour| {
            way.cost < cost_of(rival) && (!way.is_plain() || route.price_of(rival).is_some())
        };
        let is_added = (is_known || rivals.iter().all(beats)) && route.learn(next_hop, Some(label), expires);
        if is_added {
            known.retain(|known| is_known || !rivals.contains(&known.0));
            known.extend((!is_known).then_some((next_hop, last_hop)));
            route.remove_next_hops(|hop| hop != next_hop && rivals.contains(&hop));
            route.note_way(way);
        }
        if let Some(best) = route.cheapest().filter(|best| Some(best.neighbour) != before) {
            cx.report(Event::Route { destination: end, next_hop: best.neighbour, label: route.label() });
        }
        is_added
    }
}

/// The advertised hop count: that of the longest path, so that every path stays feasible. It never rises again.
pub fn advertise(route: &mut Route) -> Option<Label> {
    let longest = route.next_hops().iter().map(|hop| hop.distance()).max()?;
    let own = route.label().filter(|own| own.is_finite())?;
    route.take_label(Label::new(own.number, longest).plus(1));
    route.label()
}
