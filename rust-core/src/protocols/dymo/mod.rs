//! DYMO, from its last draft, draft-ietf-manet-aodvv2-16. Section numbers are that draft's.

mod discovery;
mod errors;
mod numbers;
pub mod wire;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

use discovery::{Search, Seen};
use wire::{Advert, DymoMessage};

use super::next_hop::{Agent, Base, NextHopProtocol, Passage, break_link};
use crate::Time;
use crate::parts::{RateLimit, Recent, Table, Timers, earliest, rfc5444};
use crate::protocols::BaseEntry;
use crate::protocols::shared::copies::Copies;
use crate::protocols::shared::{Blacklist, Probes, RouteTable, SendBuffer, Verdict};
use crate::router::policy::Asks;
use crate::router::{Context, Malformed, Message, Neighbour, Packet, Received};

pub const ENTRY: BaseEntry = BaseEntry {
    name: "dymo",
    summary: "Dynamic MANET On-demand routing, in its last draft (AODVv2)",
    schemes: &[],
    parameters: Config::TABLE,
    build: |spec, parameters| {
        let config = Config::new(parameters);
        let buffer = SendBuffer::new(config.max_queue_len, config.max_queue_time);
        let routes = RouteTable::new(numbers::widen(config.first_sequence_number as u16, None));
        Box::new(NextHopProtocol::new(Box::new(Dymo::new(config)), routes, buffer, spec, parameters))
    },
};

crate::parameters! {
    "dymo"
    /// A route that carried a packet within this time is active, and its loss is reported.
    active_interval: Duration = 5.0, 0.01..=3600.0;
    /// How long a route stays valid after that.
    max_idle_time: Duration = 200.0, 0.0..=3600.0;
    /// The most hops of a request or reply.
    max_hop_count: u8 = 20.0, 1.0..=254.0;
    /// The wait for a reply to the first request. It doubles with each.
    rreq_wait_time: Duration = 2.0, 0.001..=600.0;
    /// The requests of one search.
    discovery_attempts_max: u32 = 3.0, 1.0..=16.0;
    /// The pause between a failed search and the next for the same destination.
    rreq_holddown_time: Duration = 10.0, 0.0..=3600.0;
    /// The least time between two errors for the same source and lost route.
    rerr_timeout: Duration = 3.0, 0.0..=3600.0;
    /// Asks for RREP_Ack even on devices that report failed unicasts.
    reply_ack: bool = 0.0, 0.0..=1.0;
    /// The wait for an RREP_Ack.
    rrep_ack_sent_timeout: Duration = 1.0, 0.001..=60.0;
    /// How long requests are ignored from a neighbour that a reply did not reach.
    max_blacklist_time: Duration = 6.0, 0.0..=3600.0;
    /// The most requests, and errors after a break, that a node sends in a second.
    control_traffic_limit: usize = 50.0, 1.0..=10000.0;
    /// The most packets that wait for routes at one node.
    max_queue_len: usize = 64.0, 1.0..=100000.0;
    /// The longest that a packet waits for a route.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// The longest random wait before a broadcast.
    broadcast_jitter: Duration = 0.01, 0.0..=1.0;
    /// The sequence number that a node starts with.
    first_sequence_number: u32 = 0.0, 0.0..=65535.0;
}

impl Config {
    fn route_lifetime(&self) -> Duration {
        self.active_interval + self.max_idle_time
    }
}

/// Of an unanswered request for an RREP_Ack, on a device without feedback.
const PROBE_REPEATS: u32 = 1;

struct Dymo {
    config: Config,
    searches: BTreeMap<Ipv4Addr, Search>,
    search_timers: Timers<Ipv4Addr>,
    /// By destination, the end of the pause after a failed search.
    held_down: Table<Ipv4Addr, Time>,
    /// The Multicast Route Message Set, by originator and target.
    seen: Table<(Ipv4Addr, Ipv4Addr), Seen>,
    /// The Route Error Set: destination, source and the lost route's number.
    warned: Recent<(Ipv4Addr, Option<Ipv4Addr>, Option<u16>)>,
    /// The PktSource of the error being handled, for the one that follows from it.
    error_source: Option<Ipv4Addr>,
    limit: RateLimit,
    blacklist: Blacklist,
    probes: Probes,
    /// Each with the target's number that it names.
    copies: Copies<(Advert, Option<u16>)>,
}

impl Dymo {
    fn new(config: Config) -> Self {
        let ack_wait = config.rrep_ack_sent_timeout;
        Self {
            searches: BTreeMap::new(),
            search_timers: Timers::default(),
            held_down: Table::default(),
            seen: Table::default(),
            warned: Recent::default(),
            error_source: None,
            limit: RateLimit::per_second(config.control_traffic_limit),
            blacklist: Blacklist::new(ack_wait, config.max_blacklist_time),
            probes: Probes::new(ack_wait, PROBE_REPEATS, ack_wait),
            copies: Copies::default(),
            config,
        }
    }

    /// To one neighbour or to all.
    fn send(&self, cx: &mut Context, message: Message, to: Option<Neighbour>) {
        match to {
            Some(neighbour) => cx.unicast(message, neighbour),
            None => cx.broadcast(&message, self.config.broadcast_jitter),
        }
    }

    /// Within the limit on control traffic. What 7.5 ranks above a request is not held to it.
    fn send_limited(&mut self, cx: &mut Context, message: Message, to: Option<Neighbour>) {
        if self.limit.reached_until(cx.now()).is_none() {
            self.limit.record(cx.now());
            self.send(cx, message, to);
        }
    }

    /// The link to this neighbour has worked both ways (7.3).
    fn confirm(&mut self, now: Time, neighbour: Neighbour) {
        self.blacklist.on_ack(neighbour);
        self.probes.on_ack(now, neighbour);
    }
}

impl Agent for Dymo {
    fn port(&self) -> u16 {
        rfc5444::PORT
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        let from = received.from;
        for (message, cost) in DymoMessage::parse_with_costs(received.bytes)? {
            let way = |cx: &Context, advert: Advert| cx.way(from, advert.hops.into(), cost);
            match message {
                DymoMessage::Request(request, known) => {
                    self.on_request(cx, routes, request, known, way(cx, request))
                }
                DymoMessage::Reply(reply) => self.on_reply(cx, routes, reply, way(cx, reply)),
                DymoMessage::Error(error) => self.on_error(cx, routes, &error, from),
                DymoMessage::AckRequest => cx.unicast(DymoMessage::Ack.message(false), from),
                DymoMessage::Ack => self.confirm(cx.now(), from),
            }
        }
        Ok(())
    }

    fn on_data(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage) {
        let Some(to) = passage.to else { return };
        routes.keep_alive(passage.packet.destination, cx.now(), cx.now() + self.config.route_lifetime());
        if self.probes.on_forward(cx, to) {
            cx.unicast(DymoMessage::AckRequest.message(false), to);
        }
    }

    fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable) {
        while let Some(destination) = self.search_timers.pop_due(cx.now()) {
            self.continue_search(cx, routes, destination);
        }
        while let Some(turn) = self.copies.pop_due(cx) {
            self.on_turn_of_request(cx, routes, turn);
        }
        self.blacklist.on_wake(cx.now());
        while let Some((neighbour, verdict)) = self.probes.pop_due(cx.now()) {
            match verdict {
                Verdict::AskAgain => cx.unicast(DymoMessage::AckRequest.message(false), neighbour),
                Verdict::Lost => break_link(cx, routes, neighbour),
            }
        }
    }

    fn deadline(&self) -> Option<Time> {
        let searches = earliest([self.search_timers.deadline(), self.copies.deadline()]);
        earliest([searches, self.blacklist.deadline(), self.probes.deadline()])
    }

    fn describe(&self, message: &Message) -> Option<String> {
        let (first, cost) = DymoMessage::parse_with_costs(&message.bytes).ok()?.into_iter().next()?;
        Some(cost.map_or_else(|| first.to_string(), |cost| format!("{first} cost={cost}")))
    }

    fn is_searching(&self, destination: Ipv4Addr) -> bool {
        self.searches.contains_key(&destination)
    }

    fn on_route_found(&mut self, _cx: &mut Context, _routes: &mut RouteTable, destination: Ipv4Addr) {
        self.searches.remove(&destination);
        self.search_timers.cancel(destination);
    }
}

impl Base for Dymo {
    /// It has only one next hop to offer.
    fn asks(&self) -> Asks {
        Asks::all() - Asks::NEXT_HOP
    }

    fn discover(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet) {
        self.start_search(cx, routes, packet);
    }

    fn report_lost(&mut self, cx: &mut Context, routes: &mut RouteTable, destinations: &[Ipv4Addr]) {
        self.warn_of_active(cx, routes, destinations);
    }

    fn report_no_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        from: Option<Neighbour>,
    ) {
        self.warn_sender(cx, routes, destination, None, from);
    }

    fn report_undeliverable(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        packet: &Packet,
        from: Option<Neighbour>,
    ) {
        self.warn_sender(cx, routes, packet.destination, Some(packet.source), from);
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        self.blacklist.on_unicast_failed(cx.now(), neighbour);
    }
}
