//! What a protocol implements to run inside a [`super::Router`].

use std::any::Any;
use std::net::Ipv4Addr;

use super::own_state::Senses;
use super::policy::Asks;
use super::{Arrival, Context, Frame, Message, Neighbour, Packet, Received};
use crate::Time;
use crate::link::{Handover, Limits};
use crate::parts::Label;
pub use crate::parts::codec::Malformed;

/// The services that a protocol wants from its host.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    /// The UDP ports of its control messages.
    pub ports: Vec<u16>,
    /// The routing header that it puts on data, if any.
    pub header: Option<HeaderFormat>,
    /// The power of every decoded frame.
    pub signal: bool,
    /// Also that of acknowledgements between other nodes, each credited to the receiver of the frame before it.
    pub acknowledgements: bool,
    /// Data packets between other nodes.
    pub overhearing: bool,
    /// Data with any of these ToS bits goes ahead of other data that waits for a device.
    pub priority_tos: u8,
    /// Each change in the length of a device's queue. Data that expires there then comes back.
    pub backlog: bool,
}

/// How a routing header is carried: as an IP protocol of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeaderFormat {
    pub ip_protocol: u8,
}

/// One destination of a routing table.
#[derive(Clone, Debug, PartialEq)]
pub struct RouteInfo {
    /// Empty for a protocol's main table. A packet never changes from one table to another.
    pub table: &'static str,
    pub destination: Ipv4Addr,
    pub label: Option<Label>,
    /// Every neighbour that may carry a packet now.
    pub next_hops: Vec<NextHopInfo>,
}

/// How packets follow a routing table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    HopByHop,
    /// It holds the first hops of source routes. They may well form a cycle, which no packet follows.
    SourceRoutes,
}

impl TableKind {
    /// A [`RouteInfo`] is released, and can tell its kind only by this name.
    pub const NAME_OF_SOURCE_ROUTES: &str = "source";

    pub fn of(table: &str) -> Self {
        if table == Self::NAME_OF_SOURCE_ROUTES { Self::SourceRoutes } else { Self::HopByHop }
    }
}

/// One next hop of a [`RouteInfo`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NextHopInfo {
    pub neighbour: Neighbour,
    pub distance: u16,
    pub expires: Option<Time>,
}

/// A base: it finds routes and forwards data. It is told what has happened, and acts through its [`Context`].
pub trait Protocol {
    /// What it wants of its host.
    fn needs(&self) -> Needs;

    /// Whether it reads the node's position or battery, or uses the location service.
    fn senses(&self) -> Senses {
        Senses::Nothing
    }

    /// The questions that it puts to policies. The router tells them of [`Asks::ON_SENT`] by itself.
    #[doc(hidden)]
    fn asks(&self) -> Asks {
        Asks::empty()
    }

    /// The data path of its family, if a scheme can join that.
    #[doc(hidden)]
    fn family(&mut self) -> Option<&mut dyn Any> {
        None
    }

    /// Whether it wants [`Protocol::on_relayed`].
    #[doc(hidden)]
    fn watches_relays(&self) -> bool {
        false
    }

    /// It is known whether a relay was overheard to pass on a packet that it took from this node.
    #[doc(hidden)]
    fn on_relayed(&mut self, _cx: &mut Context, _handover: Handover) {}

    /// From now on [`Context::shuns`] holds for the node, so the routes through it should end.
    fn on_shunned(&mut self, _cx: &mut Context, _node: Ipv4Addr) {}

    /// Whether its next hops may form a loop for a moment, as those of link state do. The loop checks then pass it over.
    fn may_loop(&self) -> bool {
        false
    }

    /// Whether a route may name a next hop that this node has never heard, as one from another node's cache can.
    /// Data for it would wait for ARP, which fails without a word, so the host reports a failed unicast at once.
    fn may_name_strangers(&self) -> bool {
        false
    }

    /// Must lead, now or later, to one forward, deliver or drop of the packet.
    fn on_data(&mut self, cx: &mut Context, packet: Packet, arrival: Arrival);

    /// With limits, its data waits for a busy device in the router, even without `link.queue`.
    fn queue_limits(&self) -> Option<Limits> {
        None
    }

    /// A packet has waited for its device, and may leave. It has no next hop if that was taken back meanwhile.
    fn on_turn(&mut self, cx: &mut Context, packet: Packet, to: Option<Neighbour>) {
        match to {
            Some(to) => cx.forward(packet, to),
            None => self.on_data(cx, packet, Arrival::Returned),
        }
    }

    /// A packet has waited too long for its device. Must lead, now or later, to one forward or drop of it.
    fn on_missed_turn(&mut self, cx: &mut Context, packet: Packet) {
        cx.drop_packet(packet, super::DropReason::Congestion);
    }

    /// A packet from another node was passed up here.
    fn on_delivered(&mut self, _cx: &mut Context, _packet: &Packet, _frame: Frame) {}

    /// Who sent a message over its last hop. The host cannot tell that of a [`super::BARE`] one.
    fn sender_of(&self, message: &Received) -> Result<Ipv4Addr, Malformed> {
        Ok(message.from.address)
    }

    /// A refused message must leave the protocol as it was.
    fn on_control(&mut self, cx: &mut Context, message: &Received) -> Result<(), Malformed>;

    /// A packet between two other nodes was heard. See [`Needs::overhearing`].
    fn on_overheard(&mut self, _cx: &mut Context, _packet: &Packet, _frame: Frame) {}

    /// Any frame was heard. See [`Needs::signal`].
    fn on_signal(&mut self, _cx: &mut Context, _frame: Frame) {}

    /// The length of a device's queue has changed. See [`Needs::backlog`].
    fn on_backlog(&mut self, _cx: &mut Context, _interface: u32, _frames: u32) {}

    /// The failed packet, if it was data, follows in [`Protocol::on_data`].
    fn on_unicast_failed(&mut self, cx: &mut Context, neighbour: Neighbour);

    /// An interface has come up, or its addresses have changed.
    fn on_interface_up(&mut self, _cx: &mut Context) {}

    /// The interface with this index has gone down.
    fn on_interface_down(&mut self, cx: &mut Context, interface: u32);

    /// May also be called before the deadline.
    fn on_wake(&mut self, cx: &mut Context);

    /// When it next wants [`Protocol::on_wake`].
    fn deadline(&self) -> Option<Time>;

    /// Superseded by [`Protocol::routes_over`].
    #[doc(hidden)]
    fn routes(&self, _now: Time) -> Vec<RouteInfo> {
        Vec::new()
    }

    /// Its routing table, for the loop checks and for ns-3's printed tables.
    fn routes_over(&self, _cx: &Context, now: Time) -> Vec<RouteInfo> {
        self.routes(now)
    }

    /// A packet's routing header as `key=value` pairs, for the trace.
    fn describe_header(&self, _packet: &Packet) -> Option<String> {
        None
    }

    /// One of its own messages as `key=value` pairs, for the trace.
    fn describe(&self, message: &Message) -> Option<String>;
}
