//! mend's stamp on data, and its two messages.

use std::fmt;
use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::link::Power;
pub use crate::link::Report as Estimate;
use crate::parts::Label;
use crate::parts::codec::{self, Bytes};
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6548;
/// For experiments (RFC 3692).
pub const IP_PROTOCOL: u8 = 253;
/// In seconds.
const WAIT_UNIT: f32 = 0.005;
const MARK_UNIT: f32 = 0.02;
/// A price is marked as this many times its seconds, so that its steps are those of a delay.
pub(super) const PRICE_SCALE: f32 = MARK_UNIT / WAIT_UNIT;

/// A stamp, a search or an offer ends in its sender's power, if the sender knows it.
pub fn with_power(mut bytes: Bytes, power: Option<Power>) -> Bytes {
    bytes.extend(power.map(|power| power.0));
    bytes
}

/// No encoding is the start of another, so the last byte cannot be mistaken.
pub fn parse_with_power<T>(
    bytes: &[u8],
    parse: impl Fn(&[u8]) -> Result<T, Malformed>,
) -> Result<(T, Option<Power>), Malformed> {
    let with = bytes.split_last().and_then(|(&power, rest)| Some((parse(rest).ok()?, Some(Power(power)))));
    with.map_or_else(|| Ok((parse(bytes)?, None)), Ok)
}

/// In sixteenths of a hop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cost(pub u16);

impl Cost {
    pub fn new(hops: f32) -> Self {
        Self((hops * 16.0).round() as u16)
    }

    pub fn hops(self) -> f32 {
        f32::from(self.0) / 16.0
    }
}

/// What a node says of its own way to a destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Standing {
    /// Its distance is a rank, which orders nodes and counts nothing.
    pub label: Label,
    pub cost: Cost,
}

/// A queueing delay, in units of `WAIT_UNIT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wait(u8);

impl Wait {
    pub fn new(seconds: f32) -> Self {
        Self((seconds / WAIT_UNIT) as u8)
    }

    pub fn seconds(self) -> f32 {
        f32::from(self.0) * WAIT_UNIT
    }
}

/// Seven bits of scaled congestion price in units of `MARK_UNIT`, then the repeat bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark(u8);

impl Mark {
    pub fn new(is_repeat: bool, scaled_price: f32) -> Self {
        Self((((scaled_price / MARK_UNIT).round() as u8).min(127) << 1) | u8::from(is_repeat))
    }

    /// There may be another copy of the packet.
    pub fn is_repeat(self) -> bool {
        self.0 & 1 == 1
    }

    /// The scaled congestion price, from the sender to the last relay.
    pub fn toll(self) -> f32 {
        f32::from(self.0 >> 1) * MARK_UNIT
    }
}

/// The routing header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub sender: Ipv4Addr,
    pub standing: Standing,
    pub wait: Wait,
    pub mark: Mark,
}

impl Stamp {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let stamp: Self = codec::decode(bytes)?;
        codec::check_route(stamp.sender, stamp.standing.label).map(|()| stamp)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SearchId {
    pub origin: Ipv4Addr,
    pub serial: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Manner {
    /// Any node with a route may answer.
    Quick,
    /// Only the destination answers. No search of this release asks for it.
    ToTheEnd,
    /// Likewise, and every node passes it on.
    Thorough,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Search {
    pub id: SearchId,
    pub destination: Ipv4Addr,
    /// The best label on its way so far, which an answer must beat.
    pub bound: Option<Label>,
    /// From the origin to its sender.
    pub cost: Cost,
    pub hops_left: u8,
    pub manner: Manner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offer {
    pub destination: Ipv4Addr,
    pub standing: Standing,
    /// The neighbour that it is meant for. The estimate is sent as zero, and ignored.
    pub to: Option<(Ipv4Addr, Estimate)>,
    /// The search that it answers.
    pub search: Option<SearchId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MendMessage {
    Search(Search),
    Offer(Offer),
}

impl MendMessage {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let message = codec::decode(bytes)?;
        match message {
            Self::Search(search) => codec::host_address(search.destination).map(drop)?,
            Self::Offer(offer) => codec::check_route(offer.destination, offer.standing.label)?,
        }
        Ok(message)
    }

    pub fn message(&self) -> Message {
        let kind = match self {
            Self::Search(_) => MessageKind::discovery("mend_search"),
            Self::Offer(Offer { search: Some(_), .. }) => MessageKind::discovery("mend_answer"),
            Self::Offer(Offer { to: Some(_), .. }) => MessageKind::maintenance("mend_offer"),
            Self::Offer(_) => MessageKind::maintenance("mend_hello"),
        };
        Message { kind, port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}

/// A relay has swallowed packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Complaint {
    pub relay: Ipv4Addr,
}

impl Complaint {
    /// Its first byte, after those of a [`MendMessage`].
    pub const TYPE: u8 = 2;

    /// None for a message of another type.
    pub fn parse(bytes: &[u8]) -> Result<Option<Self>, Malformed> {
        let Some(body) = bytes.strip_prefix(&[Self::TYPE]) else { return Ok(None) };
        let complaint: Self = codec::decode(body)?;
        codec::host_address(complaint.relay).map(|_| Some(complaint))
    }

    pub fn message(&self) -> Message {
        let bytes = codec::encode(&(Self::TYPE, self));
        Message { kind: MessageKind::maintenance("mend_complaint"), port: PORT, ttl: 1, bytes }
    }
}

/// For the trace.
pub(super) fn describe(bytes: &[u8]) -> Result<String, Malformed> {
    Ok(match Complaint::parse(bytes)? {
        Some(Complaint { relay }) => format!("relay={relay}"),
        None => parse_with_power(bytes, MendMessage::parse)?.0.to_string(),
    })
}

impl fmt::Display for MendMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Search(search) => {
                let Search { destination, id, hops_left, .. } = search;
                let bound = Label::text(search.bound);
                write!(f, "dst={destination} origin={} bound={bound} hops_left={hops_left}", id.origin)
            }
            Self::Offer(Offer { destination, standing, to, .. }) => {
                write!(f, "dst={destination} label={} cost={}", standing.label, standing.cost.hops())?;
                to.map_or(Ok(()), |(to, _)| write!(f, " for={to}"))
            }
        }
    }
}
