//! PRM's one message.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use crate::parts::{Label, codec};
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6541;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Watermark {
    /// Set in an active node's broadcast, clear in an inactive node's offer.
    pub active: bool,
    pub destination: Ipv4Addr,
    pub label: Label,
}

impl Watermark {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let mark: Self = codec::decode(bytes)?;
        codec::host_address(mark.destination)?;
        // Errors travel in the base protocol's own message.
        if mark.label.plus(1).is_finite() { Ok(mark) } else { Err(Malformed("hop_count")) }
    }

    pub fn message(&self) -> Message {
        let kind = MessageKind::maintenance(if self.active { "prm_watermark" } else { "prm_offer" });
        Message { kind, port: PORT, ttl: 1, bytes: codec::encode(self) }
    }
}
