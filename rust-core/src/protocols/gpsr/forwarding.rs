//! The choice of a next hop: greedy where that gains ground, and in perimeter mode elsewhere.

use std::net::Ipv4Addr;

use super::geometry::{Graph, Point};
use super::map::{Map, Site};
use super::perimeter::Corner;
use super::wire::{Header, Perimeter};
use crate::router::{Context, Neighbour};

/// Where a packet is going.
#[derive(Clone, Copy)]
pub struct Goal {
    pub node: Ipv4Addr,
    pub position: Point,
}

/// The neighbour that gains most ground for its cost. The destination gains all, wherever it last was.
fn greedy(cx: &Context, map: &Map, here: Point, goal: Goal) -> Option<Neighbour> {
    let distance = here.distance(goal.position);
    let worth = |site: &Site| {
        let is_goal = site.neighbour.address == goal.node;
        let (left, relay_price) =
            if is_goal { (0.0, 1.0) } else { (site.position.distance(goal.position), site.price) };
        let cost = f64::from(cx.neighbours().price(site.neighbour)) * f64::from(relay_price);
        (left < distance || is_goal).then_some(((distance - left) / cost, is_goal, site.neighbour))
    };
    let best =
        map.ways_to(cx, goal.node).filter_map(worth).max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    best.map(|(.., neighbour)| neighbour)
}

/// With the state of the tour, if the packet goes there in perimeter mode. `came_with` is the header that it arrived with.
pub fn next_hop(
    cx: &Context,
    map: &Map,
    graph: Graph,
    goal: Goal,
    came_with: Option<Header>,
) -> Option<(Neighbour, Option<Perimeter>)> {
    let (here, target) = (Point::new(cx.position()), goal.position);
    let (address, tour) = (cx.own_address()?, came_with.and_then(|header| header.perimeter));
    let is_nearer = tour.is_none_or(|tour| here.distance(target) < tour.start.distance(target));
    if let Some(to) = greedy(cx, map, here, goal).filter(|to| is_nearer || to.address == goal.node) {
        return Some((to, None));
    }
    // The node that began a face is nearer only because it has moved, which must not begin the tour anew.
    let tour = tour.filter(|tour| !is_nearer || tour.first_from == address);
    let corner = Corner { address, position: here, edges: map.planar(cx, graph, here, goal.node) };
    let step = match tour.zip(came_with) {
        Some((tour, header)) => {
            // An older position of the sender must not pass for the edge that comes next.
            let known = corner.edges.iter().find(|site| site.neighbour.address == header.sender);
            corner.follow(tour, known.map_or(header.position, |site| site.position), target)
        }
        None => corner.begin(target),
    };
    step.map(|(to, tour)| (to, Some(tour)))
}
