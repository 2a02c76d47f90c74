//! A policy answers a base's questions, and sends nothing itself.

use std::net::Ipv4Addr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::own_state::Vector;

bitflags::bitflags! {
    /// A set of the questions. Join them with `|`; `Asks::all()` is every one.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Asks: u8 {
        /// [`Policy::link_cost`]
        const LINK_COST = 1;
        /// [`Policy::relay_search`]
        const RELAY_SEARCH = 2;
        /// [`Policy::accept_route`]
        const ACCEPT_ROUTE = 4;
        /// [`Policy::next_hop`]
        const NEXT_HOP = 8;
        /// [`Policy::on_sent`]
        const ON_SENT = 16;
        /// [`Policy::on_relayed`]
        const ON_RELAYED = 32;
    }
}

impl Asks {
    /// The names of their methods, between commas.
    pub fn methods(self) -> String {
        self.iter_names().map(|(name, _)| name.to_lowercase()).collect::<Vec<_>>().join(", ")
    }
}

/// Changes decisions of a base. Each node has an instance of its own, and each default changes nothing.
///
/// With several policies, costs multiply, any refusal holds, and only one may choose next hops.
pub trait Policy: Send + Sync {
    /// The questions that it answers. It is asked no others.
    fn asks(&self) -> Asks;

    /// The cost of the link over which this node has just heard a message. 1 is one hop, and infinity forbids the
    /// link. NaN counts as 1, and any other answer as at least 10⁻⁶ and at most 10⁶.
    fn link_cost(&mut self, _node: &mut Node, _link: &Link) -> f64 {
        1.0
    }

    /// Whether to pass another node's search on.
    fn relay_search(&mut self, _node: &mut Node, _search: &Search) -> bool {
        true
    }

    /// Whether to believe a reply or an advertisement.
    fn accept_route(&mut self, _node: &mut Node, _route: &OfferedRoute) -> bool {
        true
    }

    /// One of the candidates, of which the first is the base's own choice. `None` drops the packet.
    fn next_hop<'a>(&mut self, _node: &mut Node, _packet: &Data, candidates: &'a [Link]) -> Option<&'a Link> {
        candidates.first()
    }

    /// The device knows whether a unicast over this link has arrived.
    fn on_sent(&mut self, _node: &mut Node, _link: &Link, _arrived: bool) {}

    /// The neighbour has taken a packet to pass on, and was overheard to do so or not.
    fn on_relayed(&mut self, _node: &mut Node, _link: &Link, _overheard: bool) {}
}

/// The node at which a policy is asked.
#[derive(Debug)]
#[non_exhaustive]
pub struct Node<'a> {
    /// Its first address.
    pub id: Ipv4Addr,
    /// In seconds.
    pub now: f64,
    /// In metres.
    pub position: Vector,
    /// In metres a second.
    pub velocity: Vector,
    /// The share of its battery that is left; 1 without a battery.
    pub energy: f64,
    /// The packets that wait in its devices, or in the router for their turn at a device.
    pub queue_length: usize,
    /// This policy's own generator at this node, seeded from the run's seed.
    pub random: &'a mut fastrand::Rng,
    pub(super) accused: &'a mut Vec<(Ipv4Addr, Duration)>,
}

impl Node<'_> {
    /// This node takes no route through the other for so many seconds. A result counts the accusation as true or false.
    /// While that ban lasts, only an accusation for more seconds replaces it, and counts.
    pub fn accuse(&mut self, other: Ipv4Addr, seconds: f64) {
        let span = Duration::try_from_secs_f64(seconds.clamp(0.0, u32::MAX.into()));
        self.accused.push((other, span.unwrap_or_default()));
    }
}

/// A link to a neighbour, as this node has measured it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// The address of the node at its other end.
    pub neighbour: Ipv4Addr,
    /// The index of this node's interface.
    pub interface: u32,
    /// The power of the neighbour's last frame, above what data needs. `None` if the device reports no power.
    pub margin_db: Option<f64>,
    /// The margin as all its recent frames give it, with fading averaged out.
    pub mean_margin_db: Option<f64>,
    /// The standard deviation of that estimate. It is large where few frames were heard.
    pub deviation_db: f64,
    /// The trend of the margin, in dB a second; 0 until it is known.
    pub trend_db: f64,
    /// How far a frame's power lies from its link's course, on average over this node's links.
    pub fading_db: f64,
    /// The seconds that 512 bytes are expected to take, retries included.
    pub airtime: f64,
    /// What they would take over the best link that this interface can have.
    pub best_airtime: f64,
    /// Where the neighbour last said that it is. Only `gpsr`'s nodes say so.
    pub position: Option<Vector>,
}

/// Another node's search for a route.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The node that searches.
    pub origin: Ipv4Addr,
    /// The node that it searches for.
    pub destination: Ipv4Addr,
    /// From the origin to this node. `mend` counts no hops, and gives its rounded cost.
    pub hops: u16,
    /// Of the same way.
    pub cost: f64,
    /// The link that it came over.
    pub link: Link,
}

/// A route that a neighbour offers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OfferedRoute {
    /// Where it leads.
    pub destination: Ipv4Addr,
    /// The destination's, as the offer states it. 0 under `dsr`, which has none.
    pub sequence_number: u32,
    /// From this node to the destination. `mend` counts no hops, and gives its rounded cost.
    pub hops: u16,
    /// Of the same way.
    pub cost: f64,
    /// The link that the offer came over.
    pub link: Link,
}

/// A data packet that needs a next hop.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Data {
    /// The node that it comes from.
    pub source: Ipv4Addr,
    /// The node that it is for.
    pub destination: Ipv4Addr,
    /// With its IP header.
    pub bytes: u32,
    /// IP's type of service.
    pub tos: u8,
    /// IP's time to live, as the packet came to this node.
    pub ttl: u8,
    /// IP's identification, which tells it from the other recent packets between its two nodes.
    pub id: u16,
    /// Where its header says that the destination is. Only `gpsr`'s packets say so.
    pub destination_position: Option<Vector>,
}
