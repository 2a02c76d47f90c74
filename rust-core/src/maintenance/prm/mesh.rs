//! PRM over a source-routed base: a next-hop protocol of its own, whose only routes are watermarks.

use std::net::Ipv4Addr;
use std::time::Duration;

use super::wire::{self, Purpose, Watermark};
use crate::parts::{Label, Recent};
use crate::protocols::next_hop::{Agent, Base, NextHopProtocol, Passage};
use crate::protocols::shared::{RouteTable, SendBuffer};
use crate::router::{
    Arrival, Bytes, Context, Malformed, Message, Neighbour, Packet, Parameters, Protocol, Received,
};

const ERROR_INTERVAL: Duration = Duration::from_millis(100);

pub struct Mesh {
    pub protocol: NextHopProtocol,
}

impl Mesh {
    /// `header` marks a packet that has left its source route.
    pub fn new(parameters: &Parameters, header: Bytes) -> Self {
        let errors = Box::new(ErrorMarks { header, sent: Recent::default() });
        let buffer = SendBuffer::new(64, Duration::from_secs(30));
        let schemes = vec![(super::ENTRY.build_next_hop)(parameters)];
        Self { protocol: NextHopProtocol::with_schemes(errors, RouteTable::default(), buffer, schemes) }
    }

    pub fn has_port(port: u16) -> bool {
        [wire::PORT, wire::ERROR_PORT].contains(&port)
    }

    /// Takes the packet off its source route, for good, if the next hops beat its path low bound.
    pub fn take(&mut self, cx: &mut Context, packet: Packet, bound: &mut Option<Label>) -> Option<Packet> {
        let Some(route) = self.protocol.table().get(packet.destination, cx.now()) else {
            return Some(packet);
        };
        if route.is_valid()
            && route
                .next_hops()
                .iter()
                .all(|hop| hop.label.is_some_and(|label| label.is_feasible_for(*bound)))
        {
            self.protocol.on_data(cx, packet, Arrival::Returned);
            return None;
        }
        *bound = route.label().filter(|own| own.is_better_than(*bound)).or(*bound);
        Some(packet)
    }

    /// A packet on its source route makes this node active too.
    pub fn note_traffic(&mut self, cx: &mut Context, packet: &Packet, to: Neighbour) {
        self.protocol.show(cx, Passage { packet, from: None, to: Some(to) });
    }
}

struct ErrorMarks {
    header: Bytes,
    sent: Recent<Ipv4Addr>,
}

impl ErrorMarks {
    fn broadcast(&mut self, cx: &mut Context, routes: &mut RouteTable, destination: Ipv4Addr) {
        let route = routes.entry(destination, cx.now());
        route.precursors.clear();
        let label = Label::new(route.number().unwrap_or_default(), 0);
        if self.sent.insert_new(destination, cx.now(), ERROR_INTERVAL) {
            let message = Watermark { purpose: Purpose::Error, destination, label }.message();
            cx.broadcast(&Message { port: wire::ERROR_PORT, ..message }, Duration::from_millis(10));
        }
    }
}

impl Agent for ErrorMarks {
    fn port(&self) -> u16 {
        wire::ERROR_PORT
    }

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        message: &Received,
    ) -> Result<(), Malformed> {
        routes.withdraw(Watermark::parse(message.bytes)?.destination, cx.now(), message.from, None);
        Ok(())
    }

    fn describe(&self, message: &Message) -> Option<String> {
        Watermark::parse(&message.bytes)
            .ok()
            .map(|mark| format!("dst={} label={}/inf", mark.destination, mark.label.number))
    }
}

impl Base for ErrorMarks {
    fn header(&self) -> Bytes {
        self.header.clone()
    }

    /// A source with no next hop uses the source-routed base, so this packet has come back to it over the mesh.
    fn discover(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet) {
        self.broadcast(cx, routes, packet.destination);
    }

    fn report_lost(&mut self, cx: &mut Context, routes: &mut RouteTable, destinations: &[Ipv4Addr]) {
        for &destination in destinations {
            let route = routes.entry(destination, cx.now());
            if !route.precursors.is_empty() || cx.now() < route.advertised_until {
                self.broadcast(cx, routes, destination);
            }
        }
    }

    fn report_no_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        _from: Option<Neighbour>,
    ) {
        self.broadcast(cx, routes, destination);
    }

    fn on_unicast_failed(&mut self, _cx: &mut Context, _neighbour: Neighbour) {}
}
