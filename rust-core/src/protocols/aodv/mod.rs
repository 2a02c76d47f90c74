//! AODV (RFC 3561), in a reading that cannot loop.

mod config;
mod errors;
mod hello;
mod refusals;
mod reply;
pub(crate) mod repricing;
mod request;
mod search;
pub(super) mod terms;
pub mod wire;

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

pub use config::Config;
use hello::Hellos;
use refusals::Refusals;
use repricing::Repricing;
use search::Search;
use terms::Terms;
use wire::{AodvMessage, Request};

use super::next_hop::{Agent, Base, NextHopProtocol, Passage};
use crate::Time;
use crate::parts::{RateLimit, Recent, SeqNo, Timers, earliest};
use crate::protocols::BaseEntry;
use crate::protocols::shared::copies::Copies;
use crate::protocols::shared::{Blacklist, Renewal, RouteTable, SendBuffer};
use crate::router::policy::Asks;
use crate::router::{Context, Malformed, Message, Neighbour, Packet, Parameters, Received};

pub const ENTRY: BaseEntry = BaseEntry {
    name: "aodv",
    summary: "Ad hoc On-Demand Distance Vector routing (RFC 3561)",
    schemes: &["prm", "lrcn", "shortcut", "repair"],
    parameters: Config::TABLE,
    build: |spec, parameters| {
        let config = Config::new(parameters);
        let routes = RouteTable::new(SeqNo(config.first_sequence_number));
        let buffer = SendBuffer::new(config.max_queue_len, config.max_queue_time);
        Box::new(NextHopProtocol::new(
            Box::new(Aodv::new(config, parameters)),
            routes,
            buffer,
            spec,
            parameters,
        ))
    },
};

pub(super) struct Aodv {
    pub config: Config,
    searches: BTreeMap<Ipv4Addr, Search>,
    search_timers: Timers<Ipv4Addr>,
    last_request_id: u32,
    /// By originator and request id.
    seen_requests: Recent<(Ipv4Addr, u32)>,
    request_limit: RateLimit,
    error_limit: RateLimit,
    /// Destinations for which a next hop sent an error with a number that was not new.
    doubted: Recent<(Ipv4Addr, Neighbour)>,
    /// Errors sent in answer to data, by destination and recipient.
    warned: Recent<(Ipv4Addr, Option<Neighbour>)>,
    pub blacklist: Blacklist,
    hellos: Hellos,
    /// Each with its IP TTL.
    copies: Copies<(Request, u8)>,
    refusals: Refusals,
    repricing: Repricing,
}

/// A link that costs more than this may lose to a way over two others, so only a search may choose it.
const SURELY_BEST: f32 = 2.0;

/// Whether the link to a neighbour is the best way to it, as it always is by hops.
fn is_best_way(cx: &Context, routes: &mut RouteTable, neighbour: Neighbour) -> bool {
    !cx.asks(Asks::LINK_COST) || {
        let route = routes.entry(neighbour.address, cx.now());
        let present = route.primary().filter(|hop| hop.neighbour != neighbour).map(|hop| route.cost_of(hop));
        cx.neighbours().price(neighbour) <= present.unwrap_or(SURELY_BEST).min(SURELY_BEST)
    }
}

impl Aodv {
    pub fn new(config: Config, parameters: &Parameters) -> Self {
        Self {
            searches: BTreeMap::new(),
            search_timers: Timers::default(),
            last_request_id: 0,
            seen_requests: Recent::default(),
            request_limit: RateLimit::per_second(config.rreq_rate_limit),
            error_limit: RateLimit::per_second(config.rerr_rate_limit),
            doubted: Recent::default(),
            warned: Recent::default(),
            blacklist: Blacklist::new(config.next_hop_wait(), config.blacklist_timeout()),
            hellos: Hellos::default(),
            copies: Copies::default(),
            refusals: Refusals::default(),
            repricing: Repricing::new(parameters),
            config,
        }
    }

    pub fn broadcast(&mut self, cx: &mut Context, message: &Message) {
        self.broadcast_after(cx, message, Duration::ZERO);
    }

    pub fn broadcast_after(&mut self, cx: &mut Context, message: &Message, wait: Duration) {
        self.hellos.note_broadcast(cx.now());
        cx.broadcast_after(message, wait, self.config.broadcast_jitter);
    }

    /// The sender of a request or reply is one hop away, though its number is unknown (6.5, 6.7).
    fn learn_neighbour(&self, cx: &Context, routes: &mut RouteTable, neighbour: Neighbour) {
        if is_best_way(cx, routes, neighbour) {
            let route = routes.entry(neighbour.address, cx.now());
            route.install(neighbour, None, cx.now() + self.config.active_route_timeout);
            if cx.asks(Asks::LINK_COST) {
                route.note_way(cx.way(neighbour, 0, None));
            }
        }
    }
}

impl Agent for Aodv {
    fn port(&self) -> u16 {
        wire::PORT
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        let from = received.from;
        match AodvMessage::parse(received.bytes)? {
            (AodvMessage::Request(request), _) => self.on_request(cx, routes, request, received),
            (AodvMessage::Reply(hello), interval) if hello.is_hello() => {
                self.hellos.on_hello(cx, routes, &self.config, from, &hello, interval);
            }
            (AodvMessage::Reply(reply), _) => self.on_reply(cx, routes, reply, received),
            (AodvMessage::Error(error), _) => self.on_error(cx, routes, &error, from),
            (AodvMessage::ReplyAck, _) => self.blacklist.on_ack(from),
        }
        Ok(())
    }

    /// 6.2: use keeps alive the routes to both ends, and to the hops on either side.
    fn on_data(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage) {
        let until = cx.now() + self.config.active_route_timeout;
        let hops = [passage.from, passage.to].into_iter().flatten().map(|hop| hop.address);
        for address in hops.chain([passage.packet.source, passage.packet.destination]) {
            routes.keep_alive(address, cx.now(), until);
        }
        self.hellos.on_data(cx, &self.config, passage.to);
        if cx.asks(Asks::LINK_COST) {
            self.watch_prices(cx, routes, passage);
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
        self.hellos.on_wake(cx, routes, &self.config);
    }

    fn deadline(&self) -> Option<Time> {
        let searches = earliest([self.search_timers.deadline(), self.copies.deadline()]);
        earliest([searches, self.blacklist.deadline(), self.hellos.deadline()])
    }

    fn describe(&self, message: &Message) -> Option<String> {
        let (parsed, _) = AodvMessage::parse(&message.bytes).ok()?;
        Some(format!("{parsed}{}", Terms::parse(&message.bytes)))
    }

    fn recover(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) -> bool {
        self.config.local_repair && self.start_repair(cx, routes, destination)
    }

    fn is_searching(&self, destination: Ipv4Addr) -> bool {
        self.searches.contains_key(&destination)
    }

    fn on_route_found(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) {
        self.finish_search(cx, routes, destination);
    }
}

impl Base for Aodv {
    fn asks(&self) -> Asks {
        Asks::all()
    }

    fn discover(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet) {
        self.start_discovery(cx, routes, packet);
    }

    fn report_lost(&mut self, cx: &mut Context, routes: &mut RouteTable, destinations: &[Ipv4Addr]) {
        self.warn_precursors(cx, routes, destinations, false);
    }

    fn report_no_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        from: Option<Neighbour>,
    ) {
        self.warn_sender(cx, routes, destination, from);
    }

    fn renew(&mut self, cx: &mut Context, routes: &mut RouteTable, renewal: Renewal) {
        self.search_ahead(cx, routes, renewal);
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        self.blacklist.on_unicast_failed(cx.now(), neighbour);
    }
}
