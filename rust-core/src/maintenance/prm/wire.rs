//! PRM's one message.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, codec};
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6541;
/// Error marks have their own, as they stand in for a base's route errors.
pub const ERROR_PORT: u16 = PORT - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Purpose {
    /// An active node's periodic broadcast.
    Advertise,
    /// An answer to one neighbour, which draws no answer itself.
    Offer,
    /// The sender has lost its last next hop, and asks for offers better than this label.
    Solicit,
    /// The sender has no route. Only over a source-routed base, which has no message for that.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Watermark {
    pub purpose: Purpose,
    pub destination: Ipv4Addr,
    pub label: Label,
}

impl Watermark {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let mark: Self = codec::decode(bytes)?;
        // Errors travel in the base protocol's own message.
        codec::check_route(mark.destination, mark.label).map(|()| mark)
    }

    pub fn message(&self) -> Message {
        let kind = match self.purpose {
            Purpose::Advertise => MessageKind::maintenance("prm_watermark"),
            Purpose::Offer => MessageKind::maintenance("prm_offer"),
            Purpose::Solicit => MessageKind::discovery("prm_solicit"),
            Purpose::Error => MessageKind::discovery("prm_error"),
        };
        Message { kind, port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}
