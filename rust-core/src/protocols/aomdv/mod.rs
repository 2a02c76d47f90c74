//! AOMDV (Marina and Das): AODV in which one search leaves several link-disjoint paths.
//!
//! It has its own requests and replies. Searches, errors and hellos are those of `aodv`.

mod discovery;
mod paths;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

use paths::Paths;
use wire::PathTag;

use super::aodv::terms::Terms;
use super::aodv::wire::AodvMessage;
use super::aodv::{self, Aodv};
use super::next_hop::{Agent, Base, NextHopProtocol, Passage};
use crate::Time;
use crate::parts::Recent;
use crate::protocols::BaseEntry;
use crate::protocols::shared::{Route, RouteTable, SendBuffer};
use crate::router::policy::Asks;
use crate::router::{Context, Malformed, Message, Neighbour, Packet, Parameters, Received};

pub const ENTRY: BaseEntry = BaseEntry {
    name: "aomdv",
    summary: "Multipath AODV: several link-disjoint paths from one search",
    schemes: &[],
    parameters: Config::TABLE,
    build: |spec, parameters| {
        let config = Config::new(parameters);
        let buffer = SendBuffer::new(config.max_queue_len, config.max_queue_time);
        Box::new(NextHopProtocol::new(
            Box::new(Aomdv::new(config, parameters)),
            RouteTable::default(),
            buffer,
            spec,
            parameters,
        ))
    },
};

crate::parameters! {
    "aomdv"
    /// The most paths to one destination.
    max_paths: usize = 3.0, 1.0..=16.0;
    /// The hops by which a path may be longer than the first that was found.
    extra_hops: u8 = 1.0, 0.0..=254.0;
    /// How long a path from a reply stays valid unused.
    path_lifetime: Duration = 60.0, 0.01..=3600.0;
    /// The TTL of the first ring of a search.
    ttl_start: u8 = 5.0, 1.0..=254.0;
    /// Sets the D flag: only the destination may reply.
    destination_only: bool = 0.0, 0.0..=1.0;
    /// The most packets that wait for routes at one node.
    max_queue_len: usize = 64.0, 1.0..=100000.0;
    /// The longest that a packet waits for a route.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// The longest random wait before a broadcast.
    broadcast_jitter: Duration = 0.01, 0.0..=1.0;
}

/// A request's originator and id.
type RequestId = (Ipv4Addr, u32);

struct Aomdv {
    config: Config,
    aodv: Aodv,
    paths: Paths,
    /// The paths that replies to a request have taken or named, by their end and next hop.
    spent: Recent<(RequestId, Ipv4Addr, Neighbour)>,
    /// This node's own replies to a request, counted.
    replies: Recent<(RequestId, usize)>,
}

impl Aomdv {
    fn new(config: Config, parameters: &Parameters) -> Self {
        let Config { ttl_start, destination_only, broadcast_jitter, .. } = config;
        let defaults = aodv::Config::new(&Parameters::default());
        Self {
            aodv: Aodv::new(
                aodv::Config {
                    ttl_start,
                    destination_only,
                    broadcast_jitter,
                    gratuitous_reply: false,
                    ..defaults
                },
                parameters,
            ),
            paths: Paths::new(config.max_paths, config.extra_hops),
            spent: Recent::default(),
            replies: Recent::default(),
            config,
        }
    }
}

impl Agent for Aomdv {
    fn port(&self) -> u16 {
        self.aodv.port()
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        let (message, _) = AodvMessage::parse(received.bytes)?;
        // An originator's own request has no tag, and nor has anything from plain AODV.
        let untagged = PathTag { last_hop: received.from.address, request_id: 0 };
        let tag = || PathTag::parse(&message, received.bytes).map(|tag| tag.unwrap_or(untagged));
        match message {
            AodvMessage::Request(request) => self.on_request(cx, routes, request, tag()?, received),
            AodvMessage::Reply(reply) if !reply.is_hello() => {
                self.on_reply(cx, routes, reply, tag()?, received)
            }
            _ => self.aodv.on_control(cx, routes, received)?,
        }
        Ok(())
    }

    fn on_data(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage) {
        let until = cx.now() + self.config.path_lifetime;
        for (end, hop) in [(passage.packet.destination, passage.to), (passage.packet.source, passage.from)] {
            if let Some((route, hop)) = routes.get(end, cx.now()).zip(hop) {
                route.prolong(hop, until);
            }
        }
        self.aodv.on_data(cx, routes, passage);
    }

    fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable) {
        self.aodv.on_wake(cx, routes);
    }

    fn deadline(&self) -> Option<Time> {
        self.aodv.deadline()
    }

    fn describe(&self, message: &Message) -> Option<String> {
        let (parsed, _) = AodvMessage::parse(&message.bytes).ok()?;
        let tag = PathTag::parse(&parsed, &message.bytes).ok().flatten();
        let last_hop = tag.map(|tag| format!(" last_hop={}", tag.last_hop)).unwrap_or_default();
        Some(format!("{parsed}{last_hop}{}", Terms::parse(&message.bytes)))
    }

    fn is_searching(&self, destination: Ipv4Addr) -> bool {
        self.aodv.is_searching(destination)
    }

    fn on_route_found(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) {
        self.aodv.on_route_found(cx, routes, destination);
    }
}

impl Base for Aomdv {
    fn asks(&self) -> Asks {
        Asks::all()
    }

    /// One path serves until it breaks.
    fn choose(&self, route: &Route, _random: &mut fastrand::Rng) -> Option<Neighbour> {
        route.cheapest().map(|hop| hop.neighbour)
    }

    fn discover(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet) {
        self.aodv.discover(cx, routes, packet);
    }

    fn report_lost(&mut self, cx: &mut Context, routes: &mut RouteTable, destinations: &[Ipv4Addr]) {
        self.aodv.report_lost(cx, routes, destinations);
    }

    fn report_no_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        from: Option<Neighbour>,
    ) {
        self.aodv.report_no_route(cx, routes, destination, from);
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        self.aodv.on_unicast_failed(cx, neighbour);
    }
}
