//! The routing header and the one message of route optimization.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, codec};
use crate::router::{HeaderFormat, Malformed, Message, MessageKind};

pub const PORT: u16 = 6543;
/// RFC 3692 sets this protocol number aside for experiments.
pub const HEADER: HeaderFormat = HeaderFormat { ip_protocol: 253 };

/// The body of the routing header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    /// IP names only the packet's source.
    pub sender: Ipv4Addr,
    pub label: Label,
    pub is_strong: bool,
}

impl Stamp {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let stamp: Self = codec::decode(bytes)?;
        codec::check_route(stamp.sender, stamp.label).map(|()| stamp)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offer {
    pub destination: Ipv4Addr,
    pub label: Label,
    pub is_strong: bool,
}

impl Offer {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let offer: Self = codec::decode(bytes)?;
        codec::check_route(offer.destination, offer.label).map(|()| offer)
    }

    pub fn message(&self) -> Message {
        Message { kind: MessageKind::maintenance("shortcut"), port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}
