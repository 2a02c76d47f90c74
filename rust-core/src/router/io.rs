//! What a router is told, and what it asks for.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use super::Event;
pub use crate::link::{Rate, Transmission};
pub use crate::parts::Neighbour;
pub use crate::parts::codec::Bytes;

/// In place of a UDP port: the message is an IP packet with the routing header and no payload.
/// Its bytes are the packet's source and destination, then the header's body.
pub const BARE: u16 = 0;

/// A network interface that is up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interface {
    pub index: u32,
    /// The address that neighbours know it by.
    pub address: Ipv4Addr,
    /// Further addresses on which it accepts data.
    pub aliases: Vec<Ipv4Addr>,
    /// Whether the device reports unicasts that fail.
    pub feedback: bool,
    /// The least power it can receive, if it reports signal power.
    pub threshold_dbm: Option<f32>,
}

/// A data packet. Its payload stays with the host, under `handle`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Packet {
    pub handle: u64,
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    /// The IP identification field.
    pub id: u16,
    /// With `id`, these two tell a packet from the others between its two nodes.
    pub protocol: u8,
    pub fragment_offset: u16,
    pub tos: u8,
    /// The routing header's body; empty if the packet has none.
    pub header: Bytes,
}

/// What a host may know of a [`Packet`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Facts {
    /// With its IP header, and without a routing header.
    pub bytes: u32,
    /// Its source's and its destination's, which tell flows apart; 0 if it shows none.
    pub ports: [u16; 2],
    /// The only interface by which it may leave its source, if its socket is bound to a device.
    pub interface: Option<u32>,
    /// Of its IP header, as it came to this node.
    pub ttl: u8,
}

impl Default for Facts {
    /// What is assumed if the host says nothing: the papers' 512 bytes, by UDP.
    fn default() -> Self {
        Self { bytes: 540, ports: [0; 2], interface: None, ttl: 64 }
    }
}

/// What the device knows of a frame that it received.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub interface: u32,
    /// Known once the router has identified the transmitter (see [`Output::Identify`]).
    pub sender: Option<Ipv4Addr>,
    pub signal_dbm: Option<f32>,
}

impl Frame {
    pub fn neighbour(&self) -> Option<Neighbour> {
        self.sender.map(|address| Neighbour { address, interface: self.interface })
    }
}

/// How a data packet reached the router.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Arrival {
    /// From this node's own transport layer.
    Local,
    Received(Frame),
    /// Back from the device, which did not get it to its next hop.
    Returned,
}

/// A control message that arrived.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Received<'a> {
    pub from: Neighbour,
    /// Whether the host already knows the sender's link-layer address.
    pub is_identified: bool,
    pub port: u16,
    /// The IP TTL on arrival.
    pub ttl: u8,
    pub signal_dbm: Option<f32>,
    pub bytes: &'a [u8],
}

impl Received<'_> {
    pub fn frame(&self) -> Frame {
        Frame { interface: self.from.interface, sender: Some(self.from.address), signal_dbm: self.signal_dbm }
    }
}

/// Its encoding is that of recordings: add variants at the end, and change no type within.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Input<'a> {
    /// An interface came up, or its addresses changed.
    InterfaceUp(Interface),
    InterfaceDown(u32),
    /// A packet to route. The router answers, now or later, with exactly one forward, deliver or drop.
    Data(Packet, Arrival),
    /// A packet from another node was passed up to this node's transport layer.
    Delivered(Packet, Frame),
    Control(#[serde(borrow)] Received<'a>),
    /// A data packet on its way between two other nodes. Its handle means nothing.
    Overheard(Packet, Frame),
    /// Any frame was decoded; only its sender and power are of interest.
    Signal(Frame),
    /// The device gave up on a unicast. A data packet comes back with the news.
    UnicastFailed(Neighbour, Option<Packet>),
    /// This many frames are in the queue of the interface with this index.
    Backlog {
        interface: u32,
        frames: u32,
    },
    /// The router's deadline has come.
    Wake,
    /// The rates at which this interface sends data. If all need more power than a broadcast does, margins count
    /// from the least of them. They hold until the interface next comes up.
    Rates {
        interface: u32,
        rates: Vec<Rate>,
    },
    /// More about the packet of the next [`Input::Data`] or [`Input::UnicastFailed`].
    Facts(Facts),
    /// The device begins a try at a unicast.
    Sent(Transmission),
    /// A packet of this length has reached the neighbour.
    Acknowledged {
        by: Neighbour,
        bytes: u32,
    },
    /// The power with which this interface sends from now on.
    Power {
        interface: u32,
        dbm: f32,
    },
}

/// A type of control message, for counting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MessageKind {
    pub name: &'static str,
    /// Requests, replies and route errors, as against all other messages.
    pub discovery: bool,
}

impl MessageKind {
    pub const fn discovery(name: &'static str) -> Self {
        Self { name, discovery: true }
    }

    pub const fn maintenance(name: &'static str) -> Self {
        Self { name, discovery: false }
    }
}

/// A control message to send over one hop, by UDP.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub kind: MessageKind,
    pub port: u16,
    pub ttl: u8,
    pub bytes: Bytes,
}

/// Who gets a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Recipient {
    One(Neighbour),
    /// Everyone in range of the interface with this index.
    All(u32),
}

/// Why a router ends a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DropReason {
    /// A relay had no next hop.
    NoRoute,
    /// The next hop was gone, and there was no other.
    LinkBreak,
    /// The search for a route ended without one.
    DiscoveryFailed,
    BufferFull,
    BufferTimeout,
    MalformedHeader,
    /// It waited too long for its turn on a busy device.
    Congestion,
    /// Another copy has gone on, so this is no loss.
    Duplicate,
}

impl DropReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::NoRoute => "no_route",
            Self::LinkBreak => "link_break",
            Self::DiscoveryFailed => "discovery_failed",
            Self::BufferFull => "buffer_full",
            Self::BufferTimeout => "buffer_timeout",
            Self::MalformedHeader => "malformed_header",
            Self::Congestion => "congestion",
            Self::Duplicate => "duplicate",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    /// Send the packet on, with the routing header that it now holds.
    Forward(Packet, Neighbour),
    /// Remove the routing header and pass the packet up.
    Deliver(Packet),
    Drop(Packet, DropReason),
    Send(Message, Recipient),
    /// Return the data queued for this neighbour, as [`Arrival::Returned`].
    TakeBack(Neighbour),
    /// The frame just handed in came from this neighbour: remember its link-layer address.
    Identify(Neighbour),
    Event(Event),
}
