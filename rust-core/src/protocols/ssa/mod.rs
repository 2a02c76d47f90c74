//! SSA (Dube, Rais, Wang and Tripathi): on-demand routes over links whose signal has been strong for a while.

mod errors;
mod search;
mod stability;
pub mod wire;

use std::net::Ipv4Addr;
use std::time::Duration;

use rustc_hash::FxHashMap;
use stability::Stability;
use wire::SsaMessage;

use super::next_hop::{Agent, Base, NextHopProtocol, Passage};
use crate::Time;
use crate::parts::{Recent, Timers, earliest};
use crate::protocols::BaseEntry;
use crate::protocols::shared::{Heartbeat, RouteTable, SendBuffer};
use crate::router::{Context, Event, Malformed, Message, Needs, Neighbour, Packet, Received};

/// Data for a dead route draws one error in this time.
const ERROR_INTERVAL: Duration = Duration::from_millis(100);

pub const ENTRY: BaseEntry = BaseEntry {
    name: "ssa",
    summary: "Signal stability-based adaptive routing: on demand, over strong links first",
    schemes: &["shortcut", "repair"],
    parameters: Config::TABLE,
    build: |spec, parameters| {
        let config = Config::new(parameters);
        let buffer = SendBuffer::new(config.max_queue_len, config.max_queue_time);
        let mut routes = RouteTable::default();
        routes.set_strong_links(Vec::new());
        Box::new(NextHopProtocol::new(Box::new(Ssa::new(config)), routes, buffer, spec, parameters))
    },
};

crate::parameters! {
    "ssa"
    /// The mean time between beacons, and between updates of the stability table.
    click: Duration = 1.0, 0.01..=600.0;
    /// The weight of the past in the smoothed signal.
    smoothing: f32 = 0.5, 0.0..=0.99;
    /// The least smoothed signal of a strong link, in dB above the receive threshold.
    strong_margin: f32 = 4.0, 0.0..=100.0;
    /// The strong clicks in a row that make a neighbour strongly connected.
    strong_clicks: u32 = 3.0, 1.0..=1000.0;
    /// The silent clicks in a row after which a neighbour is lost.
    silent_clicks: u32 = 3.0, 1.0..=1000.0;
    /// The wait for a reply to the first search, over strong links. It doubles with each retry.
    search_wait: Duration = 0.5, 0.001..=600.0;
    /// Searches after the first, over any links.
    search_retries: u32 = 4.0, 0.0..=16.0;
    /// How long a route lasts unused.
    route_timeout: Duration = 5.0, 0.01..=3600.0;
    /// The most packets that wait for routes at one node.
    max_queue_len: usize = 64.0, 1.0..=100000.0;
    /// The longest that a packet waits for a route.
    max_queue_time: Duration = 30.0, 0.001..=3600.0;
    /// The longest random wait before a search is broadcast.
    broadcast_jitter: Duration = 0.01, 0.0..=1.0;
}

struct Ssa {
    config: Config,
    clicks: Heartbeat,
    stability: Stability,
    /// How many attempts each running search has made.
    attempts: FxHashMap<Ipv4Addr, u32>,
    search_timers: Timers<Ipv4Addr>,
    last_id: u16,
    seen: Recent<(Ipv4Addr, u16)>,
    /// The destinations of this node's own packets.
    own_traffic: Recent<Ipv4Addr>,
    /// Routes that wait for their erase, by destination and next hop.
    broken: Recent<(Ipv4Addr, Neighbour)>,
    answered: Recent<(Ipv4Addr, Option<Neighbour>)>,
}

impl Ssa {
    fn new(config: Config) -> Self {
        Self {
            clicks: Heartbeat::new(config.click),
            stability: Stability::default(),
            attempts: FxHashMap::default(),
            search_timers: Timers::default(),
            last_id: 0,
            seen: Recent::default(),
            own_traffic: Recent::default(),
            broken: Recent::default(),
            answered: Recent::default(),
            config,
        }
    }
}

impl Agent for Ssa {
    fn port(&self) -> u16 {
        wire::PORT
    }

    fn add_needs(&self, needs: &mut Needs) {
        needs.signal = true;
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        let from = received.from;
        match SsaMessage::parse(received.bytes)? {
            SsaMessage::Beacon => self.stability.watch(from),
            SsaMessage::Search(search) => self.on_search(cx, routes, search, from),
            SsaMessage::Reply(reply) => self.on_reply(cx, routes, reply, from),
            SsaMessage::Error(destination) => self.on_error(cx, routes, destination, from),
            SsaMessage::Erase(destination) => self.erase(cx, routes, destination),
        }
        Ok(())
    }

    fn on_data(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage) {
        let Packet { source, destination, .. } = *passage.packet;
        routes.keep_alive(destination, cx.now(), cx.now() + self.config.route_timeout);
        if cx.is_own(source) {
            self.own_traffic.insert(destination, cx.now(), self.config.route_timeout);
        }
    }

    fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable) {
        if self.clicks.beat(cx) {
            self.stability.click(cx, routes, &self.config);
            cx.broadcast(&SsaMessage::Beacon.message(), Duration::ZERO);
        }
        while let Some(destination) = self.search_timers.pop_due(cx.now()) {
            let made = self.attempts.remove(&destination).unwrap_or(u32::MAX);
            self.attempt(cx, destination, made);
        }
    }

    fn deadline(&self) -> Option<Time> {
        earliest([self.clicks.deadline(), self.search_timers.deadline()])
    }

    fn describe(&self, message: &Message) -> Option<String> {
        SsaMessage::parse(&message.bytes).ok().map(|message| message.to_string())
    }

    fn is_searching(&self, destination: Ipv4Addr) -> bool {
        self.attempts.contains_key(&destination)
    }

    fn on_route_found(&mut self, _cx: &mut Context, _routes: &mut RouteTable, destination: Ipv4Addr) {
        self.attempts.remove(&destination);
        self.search_timers.cancel(destination);
    }
}

impl Base for Ssa {
    fn discover(&mut self, cx: &mut Context, _routes: &mut RouteTable, packet: &Packet) {
        cx.report(Event::Discovery(packet.destination));
        self.attempt(cx, packet.destination, 0);
    }

    fn report_lost(&mut self, cx: &mut Context, routes: &mut RouteTable, destinations: &[Ipv4Addr]) {
        destinations.iter().for_each(|&destination| errors::warn_precursors(cx, routes, destination));
    }

    fn report_no_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        from: Option<Neighbour>,
    ) {
        routes.entry(destination, cx.now()).precursors.clear();
        if self.answered.insert_new((destination, from), cx.now(), ERROR_INTERVAL) {
            let error = SsaMessage::Error(destination).message();
            match from {
                Some(sender) => cx.unicast(error, sender),
                None => cx.broadcast(&error, self.config.broadcast_jitter),
            }
        }
    }

    fn on_unicast_failed(&mut self, _cx: &mut Context, neighbour: Neighbour) {
        self.stability.forget(neighbour);
    }

    fn on_interfaces_changed(&mut self, cx: &mut Context) {
        self.clicks.follow_interfaces(cx);
    }
}
