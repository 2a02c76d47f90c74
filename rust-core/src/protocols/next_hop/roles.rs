//! The two roles in a next-hop protocol: one base that finds routes, and schemes that maintain them.

use std::net::Ipv4Addr;

use crate::Time;
use crate::protocols::shared::{Renewal, Route, RouteTable};
use crate::router::policy::Asks;
use crate::router::{
    Arrival, Bytes, Context, Frame, Malformed, Message, Needs, Neighbour, Packet, Received, RouteInfo,
};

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

    /// Adds what it wants of the host, beyond its port.
    fn add_needs(&self, _needs: &mut Needs) {}

    /// A message has come to its port. A refused one must leave it as it was.
    fn on_control(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        message: &Received,
    ) -> Result<(), Malformed>;

    /// A packet leaves, passes or arrives.
    fn on_data(&mut self, _cx: &mut Context, _routes: &mut RouteTable, _passage: Passage) {}

    /// Its deadline has come. It may also be called earlier.
    fn on_wake(&mut self, _cx: &mut Context, _routes: &mut RouteTable) {}

    /// When it next wants [`Agent::on_wake`].
    fn deadline(&self) -> Option<Time> {
        None
    }

    /// One of its own messages as `key=value` pairs, for the trace.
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
    /// The questions that it puts to policies. The data path prices links and asks for next hops on its behalf.
    fn asks(&self) -> Asks {
        Asks::empty()
    }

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

    /// [`Base::report_no_route`], for a base that needs more of the packet.
    fn report_undeliverable(
        &mut self,
        cx: &mut Context,
        routes: &mut RouteTable,
        packet: &Packet,
        from: Option<Neighbour>,
    ) {
        self.report_no_route(cx, routes, packet.destination, from);
    }

    /// The next hop for a packet.
    fn choose(&self, route: &Route, random: &mut fastrand::Rng) -> Option<Neighbour> {
        route.cheapest_priced().map(|hop| hop.neighbour).or_else(|| route.choose(random))
    }

    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour);

    /// The routing header of a packet on which no scheme puts one.
    fn header(&self) -> Bytes {
        Bytes::new()
    }

    /// Searches once, while packets go on using the present route.
    fn renew(&mut self, _cx: &mut Context, _routes: &mut RouteTable, _renewal: Renewal) {}

    /// Sees each packet first, and may route it by a table of its own. Returns it if it does not.
    fn intercept(&mut self, _cx: &mut Context, packet: Packet, _arrival: Arrival) -> Option<Packet> {
        Some(packet)
    }

    /// That table.
    fn other_routes(&self) -> Vec<RouteInfo> {
        Vec::new()
    }

    fn on_interfaces_changed(&mut self, _cx: &mut Context) {}
}

/// Maintains the routes of a next-hop base, with messages of its own. Most of its methods are those of [`Agent`].
pub trait Scheme: Agent {
    /// The routing header for a packet on this route. Only one scheme may have one.
    fn header(&self, _cx: &Context, _route: &Route, _to: Neighbour) -> Option<Bytes> {
        None
    }

    /// A packet between two other nodes was heard, if it asked for that in [`Agent::add_needs`].
    fn on_overheard(&mut self, _cx: &mut Context, _routes: &mut RouteTable, _packet: &Packet, _frame: Frame) {
    }
}
