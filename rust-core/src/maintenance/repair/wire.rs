//! The messages of local recovery.

use std::fmt;
use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, codec};
use crate::protocols::shared::Trail;
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6544;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub asker: Ipv4Addr,
    pub id: u16,
    pub destination: Ipv4Addr,
    /// The asker's.
    pub label: Label,
    /// The best label of the nodes passed. An answer must beat it to get back through them.
    pub bound: Label,
    /// Whether it has met the route again, and now follows it to the destination.
    pub follows_route: bool,
    pub trail: Trail,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RepairMessage {
    Query(Query),
    /// With its sender's label.
    Answer {
        destination: Ipv4Addr,
        label: Label,
        trail: Trail,
    },
}

impl RepairMessage {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let message = codec::decode(bytes)?;
        let (Self::Query(Query { destination, label, trail, .. })
        | Self::Answer { destination, label, trail }) = &message;
        codec::check_route(*destination, *label)?;
        trail.check()?;
        Ok(message)
    }

    pub fn with_ttl(&self, ttl: u8) -> Message {
        let name = if matches!(self, Self::Query(_)) { "repair_query" } else { "repair_answer" };
        Message { kind: MessageKind::discovery(name), port: PORT, ttl, bytes: codec::encode(self) }
    }
}

impl fmt::Display for RepairMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Query(query) => {
                write!(f, "dst={} label={} origin={}", query.destination, query.label, query.asker)
            }
            Self::Answer { destination, label, .. } => write!(f, "dst={destination} label={label}"),
        }
    }
}
