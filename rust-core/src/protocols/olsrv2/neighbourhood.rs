//! Neighbour discovery (NHDP, RFC 6130, with RFC 7181, 15): links, and what lies one hop behind each.
//!
//! Nothing has a timer. Each fact carries the time at which it ends.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

use super::wire::{Hello, Metric, Roles, Status};
use crate::Time;
use crate::parts::MAX_LISTED;
use crate::router::{Context, Neighbour};

/// Of one neighbour.
const MAX_ADDRESSES: usize = 32;

#[derive(Clone, Copy, Debug)]
pub struct TwoHop {
    pub address: Ipv4Addr,
    /// From the neighbour's side.
    pub metric_in: Option<Metric>,
    pub metric_out: Option<Metric>,
    pub until: Time,
}

/// A link, with what its last HELLO said of the router at its end.
#[derive(Clone, Debug)]
pub struct Link {
    pub originator: Ipv4Addr,
    /// Those of the interface come first.
    pub addresses: Vec<Ipv4Addr>,
    pub interface_addresses: usize,
    pub willingness: Roles<u8>,
    /// Whether it has chosen this node as a relay.
    pub is_selector: Roles<bool>,
    pub metric_in: Metric,
    pub metric_out: Option<Metric>,
    pub heard_until: Time,
    pub symmetric_until: Time,
    /// By address.
    pub two_hops: Vec<TwoHop>,
}

impl Link {
    /// The metric towards the neighbour, while the link works both ways.
    pub fn symmetric(&self, now: Time) -> Option<Metric> {
        self.metric_out.filter(|_| now < self.symmetric_until)
    }

    pub fn status(&self, now: Time) -> Status {
        match self.symmetric(now) {
            Some(_) => Status::Symmetric,
            None if now < self.heard_until => Status::Heard,
            None => Status::Lost,
        }
    }

    fn end(&mut self, now: Time) {
        (self.heard_until, self.symmetric_until) = (self.heard_until.min(now), self.symmetric_until.min(now));
    }

    /// The metric is advertised, so all nodes avoid the link alike. A detour that only this node knew of would loop.
    fn shun(&mut self) {
        self.willingness = Roles::default();
        self.metric_out = self.metric_out.map(|_| Metric::GREATEST);
    }

    pub fn two_hops(&self, now: Time) -> impl Iterator<Item = &TwoHop> {
        self.two_hops.iter().filter(move |hop| now < hop.until)
    }

    /// RFC 6130, 12.6. A HELLO need not list every neighbour. Returns whether a route may have changed.
    fn learn_two_hops(&mut self, cx: &Context, hello: &Hello) -> bool {
        let (now, mut has_changed) = (cx.now(), false);
        self.two_hops.retain(|hop| now < hop.until);
        for listing in &hello.listings {
            let (address, metrics) = (listing.address, listing.metrics);
            if cx.is_own(address) || self.addresses.contains(&address) {
                continue;
            }
            let until = now + hello.validity;
            let hop =
                TwoHop { address, metric_in: metrics.neighbour_in, metric_out: metrics.neighbour_out, until };
            match (self.two_hops.binary_search_by_key(&address, |hop| hop.address), listing.is_symmetric()) {
                (Ok(at), true) => {
                    let old = std::mem::replace(&mut self.two_hops[at], hop);
                    has_changed |= old.metric_out != hop.metric_out || until < old.until;
                    continue;
                }
                (Ok(at), false) => _ = self.two_hops.remove(at),
                (Err(at), true) if self.two_hops.len() < MAX_LISTED => self.two_hops.insert(at, hop),
                _ => continue,
            }
            has_changed = true;
        }
        has_changed
    }
}

pub struct Neighbourhood {
    /// How long a lost link is still reported.
    hold_time: Duration,
    links: BTreeMap<Neighbour, Link>,
}

impl Neighbourhood {
    pub fn new(hold_time: Duration) -> Self {
        Self { hold_time, links: BTreeMap::new() }
    }

    pub fn links(&self) -> impl Iterator<Item = (Neighbour, &Link)> {
        self.links.iter().map(|(&neighbour, link)| (neighbour, link))
    }

    /// Each with its metric towards the neighbour.
    pub fn symmetric(&self, now: Time) -> impl Iterator<Item = (Neighbour, &Link, Metric)> {
        self.links().filter_map(move |(neighbour, link)| Some((neighbour, link, link.symmetric(now)?)))
    }

    pub fn link(&self, neighbour: Neighbour) -> Option<&Link> {
        self.links.get(&neighbour)
    }

    /// RFC 6130, 12.5. Returns whether a route may have changed.
    pub fn on_hello(&mut self, cx: &Context, from: Neighbour, hello: &Hello, metric_in: Metric) -> bool {
        let (now, until) = (cx.now(), cx.now() + hello.validity);
        let Some(interface) = cx.interface(from.interface) else { return false };
        if self.links.len() >= MAX_LISTED && !self.links.contains_key(&from) {
            return false;
        }
        let link = self.links.entry(from).or_insert_with(|| Link {
            originator: hello.originator,
            addresses: Vec::new(),
            interface_addresses: 0,
            willingness: hello.willingness,
            is_selector: Roles::default(),
            metric_in,
            metric_out: None,
            heard_until: until,
            symmetric_until: Time::ZERO,
            two_hops: Vec::new(),
        });
        let before = (link.symmetric(now), link.originator, link.willingness);
        if before.0.is_none() {
            (link.two_hops, link.is_selector) = Default::default();
        }
        let addresses = hello.this_interface.iter().chain(&hello.other_interfaces).take(MAX_ADDRESSES);
        let has_new_addresses = !link.addresses.iter().eq(addresses.clone());
        if has_new_addresses {
            link.addresses = addresses.copied().collect();
        }
        (link.originator, link.interface_addresses) = (hello.originator, hello.this_interface.len());
        (link.willingness, link.metric_in) = (hello.willingness, metric_in);
        let is_here = |address| interface.address == address || interface.aliases.contains(&address);
        let ours = || hello.listings.iter().filter(|listing| is_here(listing.address));
        let was_until = link.symmetric_until;
        if ours().any(|listing| listing.link == Some(Status::Lost)) {
            link.symmetric_until = was_until.min(now);
        } else if ours().any(|listing| listing.link.is_some()) {
            link.metric_out = ours().find_map(|listing| listing.metrics.link_in);
            link.symmetric_until = until;
            link.is_selector = Roles {
                flooding: ours().any(|listing| listing.is_relay.flooding),
                routing: ours().any(|listing| listing.is_relay.routing),
            };
        }
        if cx.shuns(from.address) {
            link.shun();
        }
        link.heard_until = until.max(link.symmetric_until);
        let has_new_two_hops = link.symmetric(now).is_some() && link.learn_two_hops(cx, hello);
        let has_changed = before != (link.symmetric(now), link.originator, link.willingness);
        let ends_sooner = link.symmetric_until < was_until;
        if has_new_addresses {
            self.lose_withdrawn(hello, now);
        }
        has_changed || ends_sooner || has_new_two_hops || has_new_addresses
    }

    /// RFC 6130, 12.3: a link ends with its address.
    fn lose_withdrawn(&mut self, hello: &Hello, now: Time) {
        let is_kept =
            |address| hello.this_interface.contains(address) || hello.other_interfaces.contains(address);
        let links = self.links.iter_mut().filter(|(_, link)| link.originator == hello.originator);
        links.filter(|(neighbour, _)| !is_kept(&neighbour.address)).for_each(|(_, link)| link.end(now));
    }

    /// The device could not reach the neighbour. Returns whether the link was in use.
    pub fn lose(&mut self, neighbour: Neighbour, now: Time) -> bool {
        let link = self.links.get_mut(&neighbour).filter(|link| link.symmetric(now).is_some());
        link.map(|link| link.end(now)).is_some()
    }

    /// Returns whether the router is a neighbour.
    pub fn shun(&mut self, router: Ipv4Addr) -> bool {
        let mut is_neighbour = false;
        for link in self.links.values_mut().filter(|link| link.addresses.contains(&router)) {
            link.shun();
            is_neighbour = true;
        }
        is_neighbour
    }

    /// Links of an interface that is down stay as lost, so that other interfaces report the loss.
    pub fn lose_interface(&mut self, interface: u32, now: Time) {
        let links = self.links.iter_mut().filter(|(neighbour, _)| neighbour.interface == interface);
        links.for_each(|(_, link)| link.end(now));
    }

    pub fn forget_old(&mut self, now: Time) {
        self.links.retain(|_, link| now < link.heard_until + self.hold_time);
    }

    /// Whether the link is no longer symmetric, and that is still news (the Lost Neighbor Set).
    pub fn was_lost(&self, link: &Link, now: Time) -> bool {
        link.symmetric(now).is_none()
            && link.metric_out.is_some()
            && now < link.symmetric_until + self.hold_time
    }
}
