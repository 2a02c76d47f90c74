//! SSA's messages.

use std::fmt;
use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, codec};
use crate::protocols::shared::Trail;
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6546;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Search {
    pub origin: Ipv4Addr,
    pub id: u16,
    pub destination: Ipv4Addr,
    /// The paper's PREF field.
    pub strong_only: bool,
    pub trail: Trail,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reply {
    pub destination: Ipv4Addr,
    /// These two describe its sender's route.
    pub label: Label,
    pub is_strong: bool,
    pub trail: Trail,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SsaMessage {
    Beacon,
    Search(Search),
    Reply(Reply),
    /// Upstream, to the sources: the route to this destination is broken.
    Error(Ipv4Addr),
    /// Downstream, from a source to the break: forget that route.
    Erase(Ipv4Addr),
}

impl SsaMessage {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let message = codec::decode(bytes)?;
        match &message {
            Self::Search(search) => {
                search.trail.check().and(codec::host_address(search.destination)).map(drop)
            }
            Self::Reply(reply) => reply.trail.check().and(codec::check_route(reply.destination, reply.label)),
            Self::Beacon | Self::Error(_) | Self::Erase(_) => Ok(()),
        }?;
        Ok(message)
    }

    pub fn message(&self) -> Message {
        let kind = match self {
            Self::Beacon => MessageKind::maintenance("beacon"),
            Self::Search(_) => MessageKind::discovery("ssa_search"),
            Self::Reply(_) => MessageKind::discovery("ssa_reply"),
            Self::Error(_) => MessageKind::discovery("ssa_error"),
            Self::Erase(_) => MessageKind::discovery("ssa_erase"),
        };
        Message { kind, port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}

impl fmt::Display for SsaMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Beacon => Ok(()),
            Self::Search(search) => write!(
                f,
                "dst={} origin={} strong_only={}",
                search.destination, search.origin, search.strong_only
            ),
            Self::Reply(reply) => {
                write!(f, "dst={} label={} strong={}", reply.destination, reply.label, reply.is_strong)
            }
            Self::Error(destination) | Self::Erase(destination) => write!(f, "dst={destination}"),
        }
    }
}
