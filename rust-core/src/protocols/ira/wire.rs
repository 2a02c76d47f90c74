//! IRA's messages.

use std::fmt;
use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, SeqNo, codec};
use crate::protocols::shared::Trail;
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6545;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Purpose {
    Setup,
    Improvement,
    Repair,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Search {
    pub purpose: Purpose,
    pub origin: Ipv4Addr,
    pub id: u16,
    pub destination: Ipv4Addr,
    /// Whether it follows proactive entries where there are any.
    pub is_guided: bool,
    pub broadcasts_left: u8,
    pub trail: Trail,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reply {
    pub destination: Ipv4Addr,
    /// Its sender's, in hops.
    pub label: Label,
    pub cost: u16,
    pub trail: Trail,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum IraMessage {
    /// The distance of each label is a cost, and infinite for a lost route.
    Beacon {
        number: SeqNo,
        routes: Vec<(Ipv4Addr, Label)>,
    },
    Search(Search),
    Reply(Reply),
    Failure(Vec<Ipv4Addr>),
}

impl IraMessage {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let message = codec::decode(bytes)?;
        match &message {
            Self::Beacon { routes, .. } => {
                routes.iter().try_for_each(|route| codec::host_address(route.0).map(drop))?
            }
            Self::Search(search) => codec::host_address(search.destination).and(search.trail.check())?,
            Self::Reply(reply) => {
                codec::check_route(reply.destination, reply.label).and(reply.trail.check())?
            }
            Self::Failure(_) => {}
        }
        Ok(message)
    }

    pub fn message(&self) -> Message {
        let kind = match self {
            Self::Beacon { .. } => MessageKind::maintenance("beacon"),
            Self::Search(Search { purpose: Purpose::Setup, .. }) => MessageKind::discovery("ira_setup"),
            Self::Search(Search { purpose: Purpose::Improvement, .. }) => {
                MessageKind::discovery("ira_improvement")
            }
            Self::Search(Search { purpose: Purpose::Repair, .. }) => MessageKind::discovery("ira_repair"),
            Self::Reply(_) => MessageKind::discovery("ira_reply"),
            Self::Failure(_) => MessageKind::discovery("ira_failure"),
        };
        Message { kind, port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}

impl fmt::Display for IraMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Beacon { number, routes } => write!(f, "number={number} routes={}", routes.len()),
            Self::Search(search) => {
                write!(f, "dst={} origin={} hops={}", search.destination, search.origin, search.trail.hops())
            }
            Self::Reply(reply) => {
                write!(f, "dst={} label={} cost={}", reply.destination, reply.label, reply.cost)
            }
            Self::Failure(lost) => write!(
                f,
                "unreachable={}",
                lost.iter().map(Ipv4Addr::to_string).collect::<Vec<_>>().join(",")
            ),
        }
    }
}
