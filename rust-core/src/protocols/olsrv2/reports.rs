//! What a node says of its links: all of them in a HELLO, and those of its selectors in a TC.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use super::neighbourhood::Neighbourhood;
use super::relays;
use super::wire::{Advertised, Listing, Metric, Metrics, Roles, Status};
use crate::Time;

/// A symmetric neighbour, over all its links.
struct Peer<'a> {
    addresses: &'a [Ipv4Addr],
    metric_in: Metric,
    metric_out: Metric,
    is_selector: bool,
}

fn peers(neighbourhood: &Neighbourhood, now: Time) -> BTreeMap<Ipv4Addr, Peer<'_>> {
    let mut peers = BTreeMap::new();
    for (_, link, metric_out) in neighbourhood.symmetric(now) {
        let new =
            Peer { addresses: &link.addresses, metric_in: link.metric_in, metric_out, is_selector: false };
        let peer = peers.entry(link.originator).or_insert(new);
        (peer.metric_in, peer.metric_out) =
            (peer.metric_in.min(link.metric_in), peer.metric_out.min(metric_out));
        peer.is_selector |= link.is_selector.routing;
    }
    peers
}

/// RFC 6130, 11.1, and RFC 7181, 15.1.
pub fn listings(
    neighbourhood: &Neighbourhood,
    interface: u32,
    routing_relays: &BTreeSet<Ipv4Addr>,
    now: Time,
) -> Vec<Listing> {
    let flooding_relays = relays::for_flooding(neighbourhood, interface, now);
    let mut listings: BTreeMap<Ipv4Addr, Listing> = BTreeMap::new();
    let mut list = |addresses: &[Ipv4Addr], fill: &dyn Fn(&mut Listing)| {
        for &address in addresses {
            let blank = Listing {
                address,
                link: None,
                neighbour: None,
                metrics: Metrics::default(),
                is_relay: Roles::default(),
            };
            fill(listings.entry(address).or_insert(blank));
        }
    };
    for (neighbour, link) in neighbourhood.links() {
        let status = link.status(now);
        if neighbour.interface == interface {
            list(&link.addresses[..link.interface_addresses.min(link.addresses.len())], &|listing| {
                listing.link = Some(status);
                listing.metrics.link_in = (status != Status::Lost).then_some(link.metric_in);
                listing.metrics.link_out = link.symmetric(now);
                let is_among = |relays: &BTreeSet<Ipv4Addr>| {
                    status == Status::Symmetric && relays.contains(&link.originator)
                };
                listing.is_relay =
                    Roles { flooding: is_among(&flooding_relays), routing: is_among(routing_relays) };
            });
        }
    }
    for (_, link) in neighbourhood.links().filter(|(_, link)| neighbourhood.was_lost(link, now)) {
        list(&link.addresses, &|listing| listing.neighbour = listing.link.is_none().then_some(Status::Lost));
    }
    for peer in peers(neighbourhood, now).into_values() {
        list(peer.addresses, &|listing| {
            listing.neighbour = (listing.link != Some(Status::Symmetric)).then_some(Status::Symmetric);
            (listing.metrics.neighbour_in, listing.metrics.neighbour_out) =
                (Some(peer.metric_in), Some(peer.metric_out));
        });
    }
    let mut listings: Vec<_> = listings.into_values().collect();
    listings.sort_by_key(|listing| (listing.link, listing.neighbour, listing.is_relay));
    listings
}

/// RFC 7181, 16.1.
pub fn advertised(neighbourhood: &Neighbourhood, now: Time) -> Vec<Advertised> {
    let mut links = Vec::new();
    for (originator, peer) in peers(neighbourhood, now).into_iter().filter(|(_, peer)| peer.is_selector) {
        let others = peer.addresses.iter().copied().filter(|&address| address != originator);
        let link = |address| Advertised {
            address,
            is_originator: address == originator,
            metric: Some(peer.metric_out),
        };
        links.extend([originator].into_iter().chain(others).map(link));
    }
    links
}
