//! AODV's messages, with an extension (RFC 3561, 9) on requests and replies.

use std::net::Ipv4Addr;

use crate::parts::codec::Reader;
use crate::protocols::aodv::wire::{AodvMessage, REPLY_BYTES, REQUEST_BYTES};
use crate::router::{Malformed, Message};

const EXTENSION: u8 = 121;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PathTag {
    /// On the advertised path, the node before its end. The end itself names its own address.
    pub last_hop: Ipv4Addr,
    /// Of the request that this is, or answers.
    pub request_id: u32,
}

impl PathTag {
    pub fn on(self, message: &AodvMessage, ttl: u8) -> Message {
        let mut message = message.with_ttl(ttl);
        message.bytes.extend([EXTENSION, 8]);
        message.bytes.extend(self.last_hop.octets().into_iter().chain(self.request_id.to_be_bytes()));
        message
    }

    /// None for a plain AODV message. `bytes` are those of `message`.
    pub fn parse(message: &AodvMessage, bytes: &[u8]) -> Result<Option<Self>, Malformed> {
        let fixed = if matches!(message, AodvMessage::Request(_)) { REQUEST_BYTES } else { REPLY_BYTES };
        let Some([EXTENSION, 8, rest @ ..]) = bytes.get(fixed..) else { return Ok(None) };
        let mut reader = Reader(rest);
        Ok(Some(Self { last_hop: reader.host()?, request_id: reader.word()? }))
    }
}
