//! The messages of HELP/LRCN.

use std::fmt;
use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, codec};
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6542;

/// From C, on a route A, C, B, about its fading link from A.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Help {
    pub destination: Ipv4Addr,
    pub previous: Ipv4Addr,
    /// B and its label; none if C is the destination.
    pub next: Option<(Ipv4Addr, Label)>,
    pub margin_db: f32,
    /// The paper's V, in dB a second.
    pub trend: f32,
}

/// From E to A: E can take C's place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Notification {
    pub destination: Ipv4Addr,
    pub replaces: Ipv4Addr,
    pub label: Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum LrcnMessage {
    /// Only its sender and its power matter.
    Hello,
    Help(Help),
    Lrcn(Notification),
    /// Passed upstream: the route to this destination will break, and could not be mended on the way.
    Warning(Ipv4Addr),
}

impl LrcnMessage {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let message = codec::decode(bytes)?;
        match message {
            Self::Hello | Self::Warning(_) => {}
            Self::Help(help) => {
                codec::host_address(help.destination)?;
                help.next.map_or(Ok(()), |(next, label)| codec::check_route(next, label))?;
                if !(help.margin_db.is_finite() && help.trend.is_finite()) {
                    return Err(Malformed("bad_signal"));
                }
            }
            Self::Lrcn(lrcn) => codec::check_route(lrcn.destination, lrcn.label)?,
        }
        Ok(message)
    }

    pub fn message(&self) -> Message {
        let name = match self {
            Self::Hello => "lrcn_hello",
            Self::Help(_) => "help",
            Self::Lrcn(_) => "lrcn",
            Self::Warning(_) => "lrcn_warning",
        };
        Message { kind: MessageKind::maintenance(name), port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}

impl fmt::Display for LrcnMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Hello => Ok(()),
            Self::Warning(destination) => write!(f, "dst={destination}"),
            Self::Help(Help { destination, previous, next, margin_db, trend }) => {
                let next = next.map_or_else(|| "none".to_owned(), |(next, _)| next.to_string());
                write!(
                    f,
                    "dst={destination} previous={previous} next={next} margin={margin_db:.1} trend={trend:.2}"
                )
            }
            Self::Lrcn(Notification { destination, replaces, label }) => {
                write!(f, "dst={destination} replaces={replaces} label={label}")
            }
        }
    }
}
