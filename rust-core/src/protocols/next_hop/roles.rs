//! The two roles in a next-hop protocol: one base that finds routes, and schemes that maintain them.

use std::net::Ipv4Addr;

use crate::Time;
use crate::parts::RouteTable;
use crate::router::{Context, Malformed, Message, Neighbour, Packet, Received};

/// A data packet passing through, starting at or ending at this node.
#[derive(Clone, Copy, Debug)]
pub struct Passage<'a> {
    pub packet: &'a Packet,
    /// Known only if the packet has just arrived, over a device that names senders.
    pub from: Option<Neighbour>,
    /// None at the destination.
    pub to: Option<Neighbour>,
}

/// What a base and a scheme have in common: messages of their own, timers, and an eye on data.
pub trait Agent {
    /// The UDP port of its messages.
    fn port(&self) -> u16;

    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        message: &Received,
    ) -> Result<(), Malformed>;

    fn on_data(&mut self, cx: &mut Context, routes: &mut RouteTable, passage: Passage);

    fn on_wake(&mut self, cx: &mut Context, routes: &mut RouteTable);

    fn deadline(&self) -> Option<Time>;

    fn describe(&self, message: &Message) -> Option<String>;

    /// A link of a route that carried data has broken. Returns whether it begins to search for another way.
    fn recover(&mut self, _cx: &mut Context, _routes: &mut RouteTable, _destination: Ipv4Addr) -> bool {
        false
    }

    /// While this holds, packets for the destination wait. When it ends without a route, they are dropped.
    fn is_searching(&self, _destination: Ipv4Addr) -> bool {
        false
    }

    /// A destination that anyone searched for has a next hop again.
    fn on_route_found(&mut self, _cx: &mut Context, _routes: &mut RouteTable, _destination: Ipv4Addr) {}
}

pub trait Base: Agent {
    /// Begins a search for one of this node's own packets.
    fn discover(&mut self, cx: &mut Context, routes: &mut RouteTable, packet: &Packet);

    /// Tells those who send through this node that it has lost these routes.
    fn report_lost(&mut self, cx: &mut Context, routes: &mut RouteTable, destinations: &[Ipv4Addr]);

    /// Answers a packet that this node cannot relay.
    fn report_no_route(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        destination: Ipv4Addr,
        from: Option<Neighbour>,
    );

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour);
}

pub trait Scheme: Agent {}
