//! The encoding of messages that no RFC defines: bincode's standard form, with a size limit.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

use super::Label;

/// The bytes of a control message or of a routing header.
pub type Bytes = smallvec::SmallVec<[u8; 32]>;

/// Why bytes from the network were refused: one word, for the trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed(pub &'static str);

const MAX_BYTES: usize = 4096;

fn config() -> impl bincode::config::Config {
    bincode::config::standard().with_big_endian().with_limit::<MAX_BYTES>()
}

struct Sink(Bytes);

impl bincode::enc::write::Writer for Sink {
    fn write(&mut self, bytes: &[u8]) -> Result<(), bincode::error::EncodeError> {
        // Most writes are of one byte, which a slice would make a call to memmove.
        bytes.iter().for_each(|&byte| self.0.push(byte));
        Ok(())
    }
}

pub fn encode(message: &impl Serialize) -> Bytes {
    let mut sink = Sink(Bytes::new());
    bincode::serde::encode_into_writer(message, &mut sink, config()).expect("plain data always encodes");
    sink.0
}

pub fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, Malformed> {
    // The limit of bincode counts the decoded size, which can be less.
    if bytes.len() > MAX_BYTES {
        return Err(Malformed("undecodable"));
    }
    match bincode::serde::borrow_decode_from_slice(bytes, config()) {
        Ok((message, used)) if used == bytes.len() => Ok(message),
        Ok(_) => Err(Malformed("trailing_bytes")),
        Err(_) => Err(Malformed("undecodable")),
    }
}

/// Reads the fields of a format that an RFC defines, in network order.
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take(&mut self, length: usize) -> Result<&'a [u8], Malformed> {
        self.0.split_off(..length).ok_or(Malformed("truncated"))
    }

    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Malformed> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(Malformed("truncated"))?;
        self.0 = rest;
        Ok(*bytes)
    }

    pub fn byte(&mut self) -> Result<u8, Malformed> {
        self.bytes().map(u8::from_be_bytes)
    }

    pub fn half_word(&mut self) -> Result<u16, Malformed> {
        self.bytes().map(u16::from_be_bytes)
    }

    pub fn word(&mut self) -> Result<u32, Malformed> {
        self.bytes().map(u32::from_be_bytes)
    }

    pub fn host(&mut self) -> Result<Ipv4Addr, Malformed> {
        host_address(self.word()?.into())
    }
}

/// A cost that a message states, unless it is no number or below 0.
pub(crate) fn stated_cost(word: [u8; 4]) -> Option<f32> {
    Some(f32::from_be_bytes(word)).filter(|cost| cost.is_finite() && *cost >= 0.0)
}

/// Refuses an address that no single node can have.
pub fn host_address(address: Ipv4Addr) -> Result<Ipv4Addr, Malformed> {
    let special =
        address.is_unspecified() || address.is_broadcast() || address.is_multicast() || address.is_loopback();
    if special { Err(Malformed("bad_address")) } else { Ok(address) }
}

/// Refuses a bad address, and a label that leaves no room for one more hop.
pub fn check_route(address: Ipv4Addr, label: Label) -> Result<(), Malformed> {
    host_address(address)?;
    if label.plus(1).is_finite() { Ok(()) } else { Err(Malformed("hop_count")) }
}
