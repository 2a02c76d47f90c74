//! OLSRv2 (RFC 7181) over NHDP (RFC 6130): link state, flooded and thinned by multipoint relays.

mod config;
mod messages;
mod neighbourhood;
mod outbox;
mod relays;
mod reports;
mod topology;
pub mod wire;

use std::net::Ipv4Addr;

pub use config::Config;
use neighbourhood::Neighbourhood;
use outbox::{Outbox, Schedule};
use topology::{Topology, Way, Ways};
use wire::Advertised;

use crate::Time;
use crate::parts::{Recent, Table, earliest, rfc5444};
use crate::protocols::BaseEntry;
use crate::router::policy::Asks;
use crate::router::{
    Arrival, Context, DropReason, Event, Malformed, Message, Needs, Neighbour, NextHopInfo, Packet, Protocol,
    Received, RouteInfo,
};

pub const ENTRY: BaseEntry = BaseEntry {
    name: "olsrv2",
    summary: "Optimized Link State Routing, version 2 (RFC 7181 and 6130)",
    schemes: &[],
    parameters: Config::TABLE,
    build: |_, parameters| Box::new(Olsrv2::new(Config::new(parameters))),
};

/// A TC's originator and sequence number.
type FloodId = (Ipv4Addr, u16);

struct Olsrv2 {
    config: Config,
    /// The interface whose address names this router, and that address. It outlasts the interface.
    originator: Option<(u32, Ipv4Addr)>,
    neighbourhood: Neighbourhood,
    topology: Topology,
    /// Worked out when a packet needs them, and kept until something changes.
    ways: Ways,
    /// The next hop last reported, for destinations that packets have gone to. Only a packet tells of a change.
    in_use: Table<Ipv4Addr, Neighbour>,
    hellos: Schedule,
    tcs: Schedule,
    outbox: Outbox,
    /// With the interface.
    received: Recent<(FloodId, u32)>,
    forwarded: Recent<FloodId>,
    last_number: u16,
    /// The links of the last TC, and their ANSN.
    advertised: Vec<Advertised>,
    version: u16,
    advertises_until: Time,
}

impl Olsrv2 {
    fn new(config: Config) -> Self {
        Self {
            neighbourhood: Neighbourhood::new(config.hello_validity()),
            originator: None,
            topology: Topology::default(),
            ways: Ways::default(),
            in_use: Table::default(),
            hellos: Schedule::new(config.hello_interval, config.max_jitter()),
            tcs: Schedule::new(config.tc_interval, config.max_jitter()),
            outbox: Outbox::default(),
            received: Recent::default(),
            forwarded: Recent::default(),
            last_number: 0,
            advertised: Vec::new(),
            version: 0,
            advertises_until: Time::ZERO,
            config,
        }
    }

    fn originator(&self) -> Option<Ipv4Addr> {
        self.originator.map(|(_, address)| address)
    }

    fn forget_ways(&mut self) {
        self.ways.until = Time::ZERO;
    }

    fn next_hop(&mut self, cx: &mut Context, destination: Ipv4Addr) -> Option<Neighbour> {
        if cx.now() >= self.ways.until {
            self.ways = self.topology.ways(&self.neighbourhood, cx.own_addresses(), cx.now());
        }
        let found = self.ways.by_destination.get(&destination).map(|way| way.next_hop);
        match found {
            _ if found.as_ref() == self.in_use.get(&destination) => {}
            Some(next_hop) => {
                self.in_use.insert(destination, next_hop);
                cx.report(Event::Route { destination, next_hop, label: None });
            }
            None => {
                self.in_use.remove(&destination);
                cx.report(Event::RouteLost { destination, label: None });
            }
        }
        found
    }

    fn end_link(&mut self, cx: &mut Context, neighbour: Neighbour) {
        if self.neighbourhood.lose(neighbour, cx.now()) {
            cx.report(Event::LinkBreak(neighbour));
            cx.take_back(neighbour);
            self.forget_ways();
            // Until the neighbours know, they send back what this node hands them.
            self.hellos.hasten(cx);
            self.tcs.hasten(cx);
        }
    }

    fn on_interfaces_changed(&mut self, cx: &mut Context) {
        let named = self.originator.map_or(cx.interfaces().first(), |(index, _)| cx.interface(index));
        self.originator = named.map(|interface| (interface.index, interface.address)).or(self.originator);
        self.forget_ways();
        self.hellos.follow_interfaces(cx);
        self.tcs.follow_interfaces(cx);
    }

    fn table(&self, own: impl Iterator<Item = Ipv4Addr>, now: Time) -> Vec<RouteInfo> {
        let describe = |(destination, Way { next_hop, hops, .. })| RouteInfo {
            table: "",
            destination,
            label: None,
            next_hops: vec![NextHopInfo { neighbour: next_hop, distance: hops, expires: None }],
        };
        let ways = self.topology.ways(&self.neighbourhood, own, now);
        let mut routes: Vec<_> = ways.by_destination.into_iter().map(describe).collect();
        routes.sort_by_key(|route| route.destination);
        routes
    }
}

impl Protocol for Olsrv2 {
    fn needs(&self) -> Needs {
        Needs { ports: vec![rfc5444::PORT], signal: self.config.airtime, ..Needs::default() }
    }

    /// Nodes that believed different reports, or chose next hops by themselves, would loop for good.
    fn asks(&self) -> Asks {
        Asks::LINK_COST | Asks::ON_SENT | Asks::ON_RELAYED
    }

    fn may_loop(&self) -> bool {
        true
    }

    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival) {
        let is_returned = arrival == Arrival::Returned;
        if cx.is_own(packet.destination) {
            return cx.deliver(packet);
        }
        let may_go = !is_returned || self.config.link_feedback;
        match self.next_hop(cx, packet.destination).filter(|_| may_go) {
            Some(to) => cx.forward(packet, to),
            None => {
                cx.drop_packet(packet, if is_returned { DropReason::LinkBreak } else { DropReason::NoRoute })
            }
        }
    }

    /// A message with a malformed body does not spoil the others of its packet (RFC 5444, 5.5).
    fn on_control(&mut self, cx: &mut Context, received: &Received) -> Result<(), Malformed> {
        let from = received.from;
        for sealed in &rfc5444::Packet::parse(received.bytes)?.messages {
            let outcome = match (sealed.header.kind, sealed.header.address_bytes) {
                (wire::HELLO, 4) => self.on_hello(cx, sealed, from),
                (wire::TC, 4) => self.on_tc(cx, sealed, from),
                _ => Ok(()),
            };
            outcome.unwrap_or_else(|cause| cx.report(Event::Malformed { from: from.address, cause }));
        }
        Ok(())
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour) {
        if self.config.link_feedback {
            self.end_link(cx, neighbour);
        }
    }

    fn on_shunned(&mut self, cx: &mut Context, node: Ipv4Addr) {
        if self.neighbourhood.shun(node) {
            self.forget_ways();
            self.hellos.hasten(cx);
            self.tcs.hasten(cx);
        }
    }

    fn on_interface_up(&mut self, cx: &mut Context) {
        self.on_interfaces_changed(cx);
    }

    fn on_interface_down(&mut self, cx: &mut Context, interface: u32) {
        self.neighbourhood.lose_interface(interface, cx.now());
        self.on_interfaces_changed(cx);
    }

    fn on_wake(&mut self, cx: &mut Context) {
        if self.tcs.is_due(cx) {
            self.queue_tc(cx);
        }
        if self.hellos.is_due(cx) {
            self.send_hellos(cx);
        } else if self.outbox.due.is_some_and(|due| due <= cx.now()) {
            self.outbox.flush(cx, |_, _| None);
        }
    }

    fn deadline(&self) -> Option<Time> {
        earliest([self.hellos.next, self.tcs.next, self.outbox.due])
    }

    fn routes(&self, now: Time) -> Vec<RouteInfo> {
        self.table(std::iter::empty(), now)
    }

    fn routes_over(&self, cx: &Context, now: Time) -> Vec<RouteInfo> {
        self.table(cx.own_addresses(), now)
    }

    fn describe(&self, message: &Message) -> Option<String> {
        let messages = rfc5444::Packet::parse(&message.bytes).ok()?.messages;
        let tcs = messages.iter().filter(|sealed| sealed.header.kind == wire::TC);
        let origins: Vec<_> =
            tcs.filter_map(|tc| Some(tc.header.originator?.host().ok()?.to_string())).collect();
        (!origins.is_empty()).then(|| format!("tcs={}", origins.join(",")))
    }
}
