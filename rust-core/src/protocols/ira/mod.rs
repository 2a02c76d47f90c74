//! IRA (Ducatelle, Di Caro and Gambardella): proactive and reactive routing at once, chosen by each packet's ToS.

mod beacons;
mod config;
mod proactive;
mod reactive;
pub mod wire;

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::time::Duration;

pub use config::Config;
use reactive::{Guided, Session};
use rustc_hash::FxHashMap;
use wire::IraMessage;

use super::next_hop::{Agent, Base, NextHopProtocol, Passage};
use crate::Time;
use crate::parts::{Recent, SeqNo, Timers, earliest};
use crate::protocols::BaseEntry;
use crate::protocols::shared::{Heartbeat, RouteTable, SendBuffer};
use crate::router::{
    Arrival, Context, DropReason, Malformed, Message, Needs, Neighbour, Packet, Received, RouteInfo,
};

/// IP precedence 001: reactive, and first in the queue.
pub const PRIORITY_TOS: u8 = 0x20;
/// Reactive, without priority. The paper's last bit now belongs to ECN.
pub const PLAIN_TOS: u8 = 0x04;
/// A node "currently has data" for a destination if it passed any on within this time.
const CURRENT: Duration = Duration::from_secs(1);
/// Data for a dead route draws one failure message in this time.
const FAILURE_INTERVAL: Duration = Duration::from_millis(100);
const MAX_FAILURES: usize = 64;

pub const ENTRY: BaseEntry = BaseEntry {
    name: "ira",
    summary: "Integrated routing: proactive, or reactive for packets with ToS 0x20 or 0x04",
    schemes: &[],
    parameters: Config::TABLE,
    build: |spec, parameters| {
        let config = Config::new(parameters);
        // A search's end empties the buffer sooner.
        let buffer = SendBuffer::new(config.max_queue_len, 8 * config.setup_wait + config.repair_wait);
        Box::new(NextHopProtocol::new(
            Box::new(Ira::new(config)),
            RouteTable::default(),
            buffer,
            spec,
            parameters,
        ))
    },
};

struct Ira {
    config: Config,
    table: proactive::Table,
    number: SeqNo,
    beacons: Heartbeat,
    /// Those whose silence is watched.
    neighbours: BTreeSet<Neighbour>,
    sessions: FxHashMap<Ipv4Addr, Session>,
    improvement_timers: Timers<Ipv4Addr>,
    /// How many attempts each running search has made.
    attempts: FxHashMap<Ipv4Addr, u32>,
    search_timers: Timers<Ipv4Addr>,
    last_id: u16,
    seen: Recent<(Ipv4Addr, u16)>,
    guided: Vec<Guided>,
    reported: Recent<Ipv4Addr>,
}

impl Ira {
    fn new(config: Config) -> Self {
        Self {
            beacons: Heartbeat::new(config.beacon_interval),
            config,
            table: proactive::Table::default(),
            number: SeqNo::default(),
            neighbours: BTreeSet::new(),
            sessions: FxHashMap::default(),
            improvement_timers: Timers::default(),
            attempts: FxHashMap::default(),
            search_timers: Timers::default(),
            last_id: 0,
            seen: Recent::default(),
            guided: Vec::new(),
            reported: Recent::default(),
        }
    }

    fn note_own_packet(&mut self, now: Time, destination: Ipv4Addr) {
        let session = self.sessions.entry(destination).or_insert_with(|| {
            self.improvement_timers.set(destination, now + self.config.improvement_interval);
            Session { last_packet: now, cost: u16::MAX }
        });
        session.last_packet = now;
    }

    fn broadcast_failure(&self, cx: &mut Context, destinations: &[Ipv4Addr]) {
        for part in destinations.chunks(MAX_FAILURES) {
            cx.broadcast(&IraMessage::Failure(part.to_vec()).message(), self.config.broadcast_jitter);
        }
    }

    fn is_sending_to(&self, destination: Ipv4Addr, now: Time) -> bool {
        self.sessions.get(&destination).is_some_and(|session| now < session.last_packet + CURRENT)
    }
}

impl Agent for Ira {
    fn port(&self) -> u16 {
        wire::PORT
    }

    fn add_needs(&self, needs: &mut Needs) {
        (needs.signal, needs.priority_tos) = (true, PRIORITY_TOS);
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        received: &Received,
    ) -> Result<(), Malformed> {
        let from = received.from;
        match IraMessage::parse(received.bytes)? {
            IraMessage::Beacon { number, routes } => self.on_beacon(cx, from, number, &routes),
            IraMessage::Search(search) => self.on_search(cx, routes, search, from),
            IraMessage::Reply(reply) => self.on_reply(cx, routes, reply, from),
            IraMessage::Failure(lost) => {
                lost.into_iter().for_each(|destination| routes.withdraw(destination, cx.now(), from, None))
            }
        }
        Ok(())
    }

    fn on_data(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage) {
        routes.keep_alive(passage.packet.destination, cx.now(), cx.now() + self.config.route_timeout);
    }

    fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable) {
        let now = cx.now();
        if self.beacons.beat(cx) {
            self.send_beacon(cx, routes);
        }
        while let Some(destination) = self.search_timers.pop_due(now) {
            self.continue_search(cx, destination);
        }
        while let Some(destination) = self.improvement_timers.pop_due(now) {
            self.check_for_improvement(cx, routes, destination);
        }
    }

    fn deadline(&self) -> Option<Time> {
        earliest([self.beacons.deadline(), self.search_timers.deadline(), self.improvement_timers.deadline()])
    }

    fn describe(&self, message: &Message) -> Option<String> {
        IraMessage::parse(&message.bytes).ok().map(|message| message.to_string())
    }

    fn recover(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) -> bool {
        let is_relaying = routes
            .entry(destination, cx.now())
            .relayed
            .is_some_and(|relayed| cx.now() < relayed.at + CURRENT);
        if is_relaying {
            self.start_repair(cx, destination);
        }
        is_relaying
    }

    fn is_searching(&self, destination: Ipv4Addr) -> bool {
        self.attempts.contains_key(&destination)
    }
}

impl Base for Ira {
    fn intercept(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) -> Option<Packet> {
        if packet.tos & (PRIORITY_TOS | PLAIN_TOS) != 0 {
            if arrival == Arrival::Local {
                self.note_own_packet(cx.now(), packet.destination);
            }
            return Some(packet);
        }
        match self.table.cheapest(cx, &self.config, packet.destination, &[]) {
            Some(choice) => cx.forward(packet, choice.neighbour),
            None if arrival == Arrival::Returned => cx.drop_packet(packet, DropReason::LinkBreak),
            None => cx.drop_packet(packet, DropReason::NoRoute),
        }
        None
    }

    fn discover(&mut self, cx: &mut Context, _routes: &mut RouteTable, packet: &Packet) {
        self.start_setup(cx, packet.destination);
    }

    fn report_lost(&mut self, cx: &mut Context, routes: &mut RouteTable, destinations: &[Ipv4Addr]) {
        let now = cx.now();
        let is_used = |destination: &Ipv4Addr| {
            !std::mem::take(&mut routes.entry(*destination, now).precursors).is_empty()
        };
        self.broadcast_failure(cx, &destinations.iter().copied().filter(is_used).collect::<Vec<_>>());
        for &destination in destinations {
            if self.is_sending_to(destination, now) && !self.is_searching(destination) {
                self.start_setup(cx, destination);
            }
        }
    }

    fn report_no_route(
        &mut self,
        cx: &mut Context,
        _routes: &mut RouteTable,
        destination: Ipv4Addr,
        _from: Option<Neighbour>,
    ) {
        if self.reported.insert_new(destination, cx.now(), FAILURE_INTERVAL) {
            self.broadcast_failure(cx, &[destination]);
        }
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        self.forget(|other| other == neighbour);
        self.guide_again(cx, neighbour);
    }

    fn on_interfaces_changed(&mut self, cx: &mut Context) {
        self.forget(|neighbour| cx.interface(neighbour.interface).is_none());
        self.beacons.follow_interfaces(cx);
    }

    fn other_routes(&self) -> Vec<RouteInfo> {
        self.table.info().collect()
    }
}
