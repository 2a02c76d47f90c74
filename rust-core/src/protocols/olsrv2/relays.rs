//! Choosing multipoint relays (RFC 7181, 18 and appendix B): few neighbours, with a cheapest way to each node behind them.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use rustc_hash::FxHashMap;

use super::neighbourhood::{Link, Neighbourhood, TwoHop};
use super::wire::Metric;
use crate::Time;

pub const WILL_NEVER: u8 = 0;
const WILL_ALWAYS: u8 = 15;

/// A neighbour, with the metric of its best link.
#[derive(Default)]
struct Candidate<'a> {
    willingness: u8,
    cost: u32,
    links: Vec<&'a Link>,
}

/// They pass on what this node floods on the interface. Metrics do not matter to a broadcast.
pub fn for_flooding(neighbourhood: &Neighbourhood, interface: u32, now: Time) -> BTreeSet<Ipv4Addr> {
    let links = neighbourhood.symmetric(now).filter(|(neighbour, ..)| neighbour.interface == interface);
    select(
        links.map(|(_, link, _)| (link, link.willingness.flooding, 1)),
        |hop| hop.metric_out.map(|_| 1),
        now,
    )
}

/// They advertise their links to this node, so it is the metric towards this node that counts.
pub fn for_routing(neighbourhood: &Neighbourhood, now: Time) -> BTreeSet<Ipv4Addr> {
    let links = neighbourhood
        .symmetric(now)
        .map(|(_, link, _)| (link, link.willingness.routing, link.metric_in.cost()));
    select(links, |hop| hop.metric_in.map(Metric::cost), now)
}

/// `links` come with their willingness and cost. Returns originator addresses.
fn select<'a>(
    links: impl Iterator<Item = (&'a Link, u8, u32)>,
    onward_cost: impl Fn(&TwoHop) -> Option<u32>,
    now: Time,
) -> BTreeSet<Ipv4Addr> {
    let mut candidates: BTreeMap<Ipv4Addr, Candidate> = BTreeMap::new();
    // For each address, the least cost, and the neighbours that have it. There are none if the direct link does.
    let mut best: FxHashMap<Ipv4Addr, (u32, Vec<Ipv4Addr>)> = FxHashMap::default();
    for (link, willingness, cost) in links {
        let candidate =
            candidates.entry(link.originator).or_insert(Candidate { willingness, cost, links: Vec::new() });
        candidate.cost = candidate.cost.min(cost);
        candidate.links.push(link);
        best.extend(link.addresses.iter().map(|&address| (address, (candidate.cost, Vec::new()))));
    }
    candidates.retain(|_, candidate| candidate.willingness != WILL_NEVER);
    for (&relay, candidate) in &candidates {
        for hop in candidate.links.iter().flat_map(|link| link.two_hops(now)) {
            let Some(cost) = onward_cost(hop).map(|onward| candidate.cost + onward) else { continue };
            let (least, relays) = best.entry(hop.address).or_insert((u32::MAX, Vec::new()));
            if cost < *least {
                (*least, *relays) = (cost, vec![relay]);
            } else if cost == *least && relays.last().is_some_and(|&last| last != relay) {
                relays.push(relay);
            }
        }
    }
    let mut uncovered: Vec<Vec<Ipv4Addr>> =
        best.into_values().map(|(_, relays)| relays).filter(|relays| !relays.is_empty()).collect();
    let always = candidates
        .iter()
        .filter(|(_, candidate)| candidate.willingness == WILL_ALWAYS)
        .map(|(&relay, _)| relay);
    let needed = uncovered.iter().filter(|relays| relays.len() == 1).map(|relays| relays[0]);
    let mut chosen: BTreeSet<_> = always.chain(needed).collect();
    loop {
        uncovered.retain(|relays| !relays.iter().any(|relay| chosen.contains(relay)));
        let mut reach: BTreeMap<Ipv4Addr, usize> = BTreeMap::new();
        uncovered.iter().flatten().for_each(|&relay| *reach.entry(relay).or_default() += 1);
        let merit = |&(relay, reach): &(Ipv4Addr, usize)| {
            let candidate = &candidates[&relay];
            (
                candidate.willingness,
                reach,
                candidate.links.iter().map(|link| link.two_hops.len()).sum::<usize>(),
            )
        };
        let Some((relay, _)) = reach.into_iter().max_by_key(merit) else { return chosen };
        chosen.insert(relay);
    }
}
