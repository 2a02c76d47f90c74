//! How a base asks its policies. It learns only of answers that are safe: a sound cost, or one of its own candidates.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::own_state::Vector;
use super::policy::{Asks, Data, Link, Node, OfferedRoute, Policy, Search};
use super::{Context, DropReason, Facts, Neighbour, Packet};
use crate::parts::{Label, Table};

const LEAST_COST: f64 = 1e-6;
const GREATEST_COST: f64 = 1e6;
/// A link over which only data is heard is priced again after this long.
const PRICE_LIFETIME: Duration = Duration::from_secs(1);

struct Seat {
    policy: Box<dyn Policy>,
    asks: Asks,
    random: fastrand::Rng,
}

#[derive(Default)]
pub(super) struct Policies {
    seats: Vec<Seat>,
    /// Those that the base asks and any policy answers.
    pub asks: Asks,
    positions: Table<Neighbour, Vector>,
    /// By interface, the frames in its device, where the router has no queue that counts them.
    pub backlogs: Table<u32, u32>,
}

impl Policies {
    pub fn new(policies: Vec<Box<dyn Policy>>, of_base: Asks, seed: u64) -> Self {
        // Not the router's generator, whose draws a policy must not shift.
        let mut seeds = fastrand::Rng::with_seed(!seed);
        let seat =
            |policy: Box<dyn Policy>| Seat { asks: policy.asks() & of_base, policy, random: seeds.fork() };
        let seats: Vec<_> = policies.into_iter().map(seat).collect();
        Self { asks: seats.iter().map(|seat| seat.asks).collect(), seats, ..Self::default() }
    }
}

fn sound_cost(answer: f64) -> f64 {
    match answer {
        f64::INFINITY => answer,
        _ if answer.is_nan() => 1.0,
        _ => answer.clamp(LEAST_COST, GREATEST_COST),
    }
}

/// The way that a search has come, or that an offered route goes, with the link to its neighbour counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Way {
    pub neighbour: Neighbour,
    pub hops: u16,
    pub cost: f32,
}

impl Way {
    /// Whether it costs just its hops, as every way does without a policy.
    pub fn is_plain(self) -> bool {
        self.cost == f32::from(self.hops)
    }

    /// What a message must say of it. A plain way needs no word, so its message stays as the standard has it.
    pub fn stated_cost(self) -> Option<f32> {
        (!self.is_plain()).then_some(self.cost)
    }
}

impl Context {
    pub(crate) fn asks(&self, question: Asks) -> bool {
        self.policies.asks.intersects(question)
    }

    pub(super) fn backlog(&self, interface: u32) -> Option<u32> {
        self.outlet.backlog(interface).or_else(|| self.policies.backlogs.get(&interface).copied())
    }

    /// Puts a question to each policy that answers it, for as long as `ask` returns true. Returns whether it always did.
    fn ask(&mut self, question: Asks, mut ask: impl FnMut(&mut dyn Policy, &mut Node) -> bool) -> bool {
        let (id, now) = (self.own_address().unwrap_or(Ipv4Addr::UNSPECIFIED), self.now.as_secs_f64());
        let (position, velocity, energy) = (self.position(), self.velocity(), self.energy());
        let in_devices = self.interfaces.iter().filter_map(|own| self.backlog(own.index));
        let queue_length = self.outlet.len() + in_devices.map(|frames| frames as usize).sum::<usize>();
        let mut accused = Vec::new();
        let agree = self.policies.seats.iter_mut().filter(|seat| seat.asks.contains(question)).all(|seat| {
            let (random, accused) = (&mut seat.random, &mut accused);
            let mut node = Node { id, now, position, velocity, energy, queue_length, random, accused };
            ask(seat.policy.as_mut(), &mut node)
        });
        accused.into_iter().for_each(|(node, span)| _ = self.accuse(node, span));
        agree
    }

    /// The link to a neighbour, as a policy would see it.
    pub fn link(&self, neighbour: Neighbour) -> Link {
        let (links, bytes) = (&self.neighbours, Facts::default().bytes);
        let signal = links.get(neighbour).and_then(|link| link.signal);
        let track = links.get(neighbour).and_then(|link| link.inbound(self.now));
        Link {
            neighbour: neighbour.address,
            interface: neighbour.interface,
            margin_db: signal.map(|signal| signal.margin_db.into()),
            mean_margin_db: track.map(|track| track.margin.into()),
            deviation_db: track.map_or(0.0, |track| track.deviation().into()),
            trend_db: signal.and_then(|signal| signal.trend).map_or(0.0, f64::from),
            fading_db: links.fading_db().into(),
            airtime: links.airtime(neighbour, self.now, bytes).as_secs_f64(),
            best_airtime: Duration::try_from_secs_f32(links.fastest_try(neighbour.interface, bytes))
                .map_or(f64::INFINITY, |time| time.as_secs_f64()),
            position: self.policies.positions.get(&neighbour).copied(),
        }
    }

    /// The neighbour has said where it is.
    pub(crate) fn note_position(&mut self, neighbour: Neighbour, position: Vector) {
        if self.asks(Asks::all()) {
            self.policies.positions.sweep(self.now, |&known, _| self.neighbours.get(known).is_some());
            self.policies.positions.insert(neighbour, position);
        }
    }

    /// Asks for the cost of a link over which a message has come. Returns whether the link may be used.
    #[inline]
    pub(crate) fn price_link(&mut self, neighbour: Neighbour) -> bool {
        !self.asks(Asks::LINK_COST) || self.ask_for_price(neighbour)
    }

    fn ask_for_price(&mut self, neighbour: Neighbour) -> bool {
        let (link, mut product) = (self.link(neighbour), 1.0);
        self.ask(Asks::LINK_COST, |policy, node| {
            product = sound_cost(product * sound_cost(policy.link_cost(node, &link)));
            true
        });
        self.neighbours.set_price(neighbour, self.now, product as f32);
        product.is_finite()
    }

    /// [`Context::price_link`] for any other frame, unless the last answer is recent.
    #[inline]
    pub(crate) fn price_link_if_stale(&mut self, neighbour: Neighbour) -> bool {
        if !self.asks(Asks::LINK_COST) {
            return true;
        }
        let is_recent = self.neighbours.priced_at(neighbour).is_some_and(|at| self.now < at + PRICE_LIFETIME);
        if is_recent { !self.forbids(neighbour) } else { self.price_link(neighbour) }
    }

    pub(crate) fn forbids(&self, neighbour: Neighbour) -> bool {
        self.neighbours.price(neighbour).is_infinite()
    }

    /// Through a neighbour that has stated these hops, and perhaps a cost.
    pub(crate) fn way(&self, neighbour: Neighbour, hops: u16, stated: Option<f32>) -> Way {
        let behind = stated.filter(|_| self.asks(Asks::LINK_COST)).unwrap_or(hops.into());
        let cost = (behind + self.neighbours.price(neighbour)).min(f32::MAX);
        Way { neighbour, hops: hops.saturating_add(1), cost }
    }

    pub(crate) fn relays_search(&mut self, origin: Ipv4Addr, destination: Ipv4Addr, way: Way) -> bool {
        !self.asks(Asks::RELAY_SEARCH) || {
            let (hops, cost, link) = (way.hops, way.cost.into(), self.link(way.neighbour));
            let search = Search { origin, destination, hops, cost, link };
            self.ask(Asks::RELAY_SEARCH, |policy, node| policy.relay_search(node, &search))
        }
    }

    pub(crate) fn accepts_route(&mut self, destination: Ipv4Addr, sequence_number: u32, way: Way) -> bool {
        self.policies_accept(destination, sequence_number, way) && !self.shuns_way(way.neighbour, destination)
    }

    /// For a base that has a use for the routes of a shunned neighbour.
    pub(crate) fn policies_accept(&mut self, destination: Ipv4Addr, sequence_number: u32, way: Way) -> bool {
        !self.asks(Asks::ACCEPT_ROUTE) || {
            let (hops, cost, link) = (way.hops, way.cost.into(), self.link(way.neighbour));
            let route = OfferedRoute { destination, sequence_number, hops, cost, link };
            self.ask(Asks::ACCEPT_ROUTE, |policy, node| policy.accept_route(node, &route))
        }
    }

    /// Whether the policies let this node believe a neighbour that has this label for the destination.
    pub fn accepts_label(&mut self, destination: Ipv4Addr, from: Neighbour, label: Label) -> bool {
        self.price_link_if_stale(from)
            && self.accepts_route(destination, label.number.0, self.way(from, label.distance, None))
    }

    /// The next hop in place of the base's `own` choice. `safe` lists all that the base allows. If the policy
    /// takes none, the packet is dropped here.
    #[inline]
    pub(crate) fn choose_next_hop<Safe: IntoIterator<Item = Neighbour>>(
        &mut self,
        packet: Packet,
        destination_position: Option<Vector>,
        own: Neighbour,
        safe: impl FnOnce(&Self) -> Safe,
    ) -> Option<(Packet, Neighbour)> {
        if !self.asks(Asks::NEXT_HOP) {
            return Some((packet, own));
        }
        let others = safe(self).into_iter().filter(|&other| other != own);
        let candidates: Vec<_> =
            [own].into_iter().chain(others).map(|neighbour| self.link(neighbour)).collect();
        let Facts { bytes, ttl, .. } = self.facts(&packet);
        let Packet { source, destination, tos, id, .. } = packet;
        let data = Data { source, destination, bytes, tos, ttl, id, destination_position };
        let end_of = |link: &Link| Neighbour { address: link.neighbour, interface: link.interface };
        let mut chosen = None;
        self.ask(Asks::NEXT_HOP, |policy, node| {
            chosen = policy.next_hop(node, &data, &candidates).map(end_of);
            false
        });
        // A policy may have kept a link of an earlier question.
        let Some(to) = chosen.filter(|&to| candidates.iter().any(|link| end_of(link) == to)) else {
            self.drop_packet(packet, DropReason::NoRoute);
            return None;
        };
        Some((packet, to))
    }

    pub(super) fn tell_sent(&mut self, neighbour: Neighbour, arrived: bool) {
        self.tell(Asks::ON_SENT, neighbour, |policy, node, link| policy.on_sent(node, link, arrived));
    }

    pub(super) fn tell_relayed(&mut self, relay: Neighbour, overheard: bool) {
        self.tell(Asks::ON_RELAYED, relay, |policy, node, link| policy.on_relayed(node, link, overheard));
    }

    fn tell(&mut self, news: Asks, neighbour: Neighbour, tell: impl Fn(&mut dyn Policy, &mut Node, &Link)) {
        if self.asks(news) {
            let link = self.link(neighbour);
            self.ask(news, |policy, node| {
                tell(policy, node, &link);
                true
            });
        }
    }
}
