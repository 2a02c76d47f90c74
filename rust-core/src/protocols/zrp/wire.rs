//! ZRP's messages.

use std::fmt;
use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::codec;
use crate::protocols::source_routed::{SourceRoute, check_nodes, list};
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6547;
/// RFC 3692 sets this protocol number aside for experiments.
pub const IP_PROTOCOL: u8 = 254;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub id: u16,
    /// One, except in a repair.
    pub targets: Vec<Ipv4Addr>,
    /// Whether the border nodes that get it may bordercast it again.
    pub spreads: bool,
    /// The origin and the border nodes passed.
    pub passed: Vec<Ipv4Addr>,
    /// The hops made since the last of those.
    pub gap: u8,
    /// Each neighbour that is to take it on, and the border nodes that it serves.
    pub relays: Vec<(Ipv4Addr, Vec<Ipv4Addr>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum News {
    Route(Vec<Ipv4Addr>),
    /// The second has left the zone of the first.
    Failure(Ipv4Addr, Ipv4Addr),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ZrpMessage {
    /// The nodes nearer to its sender than the radius, with their distances.
    Hello(Vec<(Ipv4Addr, u8)>),
    /// Its sender no longer reaches this node as its last hello said.
    Lost(Ipv4Addr),
    Query(Query),
    Routed(SourceRoute, News),
}

impl ZrpMessage {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let message = codec::decode(bytes)?;
        match &message {
            Self::Hello(nodes) => nodes.iter().try_for_each(|node| codec::host_address(node.0).map(drop)),
            Self::Query(query) if query.passed.is_empty() => Err(Malformed("no_origin")),
            Self::Query(query) => check_nodes(&query.passed),
            Self::Routed(route, News::Route(nodes)) => route.check().and(check_nodes(nodes)),
            Self::Routed(route, News::Failure(..)) => route.check(),
            Self::Lost(_) => Ok(()),
        }?;
        Ok(message)
    }

    pub fn message(&self) -> Message {
        let kind = match self {
            Self::Hello(_) => MessageKind::maintenance("zrp_hello"),
            Self::Lost(_) => MessageKind::maintenance("zrp_lost"),
            Self::Query(_) => MessageKind::discovery("zrp_query"),
            Self::Routed(_, News::Route(_)) => MessageKind::discovery("zrp_reply"),
            Self::Routed(_, News::Failure(..)) => MessageKind::discovery("zrp_failure"),
        };
        Message { kind, port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}

impl fmt::Display for ZrpMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Hello(nodes) => write!(f, "nodes={}", nodes.len()),
            Self::Lost(node) => write!(f, "dst={node}"),
            Self::Query(query) => write!(f, "dst={} route={}", list(&query.targets), list(&query.passed)),
            Self::Routed(_, News::Route(nodes)) => write!(f, "route={}", list(nodes)),
            Self::Routed(_, News::Failure(from, to)) => write!(f, "link={from},{to}"),
        }
    }
}
