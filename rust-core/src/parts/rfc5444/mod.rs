//! The packets of RFC 5444, which DYMO and OLSRv2 share. Reading never panics.
//!
//! A [`Message`] lists each address with its own TLVs. Blocks, index ranges and compression exist only on the wire.

mod read;
mod time;
mod write;

use std::borrow::Cow;
use std::net::Ipv4Addr;

pub use read::{Packet, Sealed};
use smallvec::SmallVec;
pub use time::{time_code, time_of};
pub(crate) use write::numbered_packet;
pub use write::packet;

use super::codec::{Malformed, host_address};

/// RFC 5498.
pub const PORT: u16 = 269;

const PACKET_HAS_NUMBER: u8 = 0x08;
const PACKET_HAS_TLVS: u8 = 0x04;

const HAS_ORIGINATOR: u8 = 0x80;
const HAS_HOP_LIMIT: u8 = 0x40;
const HAS_HOP_COUNT: u8 = 0x20;
const HAS_NUMBER: u8 = 0x10;

const HAS_HEAD: u8 = 0x80;
const HAS_FULL_TAIL: u8 = 0x40;
const HAS_ZERO_TAIL: u8 = 0x20;
const HAS_ONE_PREFIX: u8 = 0x10;
const HAS_MANY_PREFIXES: u8 = 0x08;

const HAS_EXTENSION: u8 = 0x80;
const HAS_ONE_INDEX: u8 = 0x40;
const HAS_TWO_INDEXES: u8 = 0x20;
const HAS_VALUE: u8 = 0x10;
const HAS_LONG_LENGTH: u8 = 0x08;
const IS_MULTIVALUE: u8 = 0x04;

/// Of 1 to 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    octets: [u8; 16],
    length: u8,
}

impl Address {
    /// Bytes beyond the sixteenth are left out.
    pub fn new(parts: &[&[u8]]) -> Self {
        let mut address = Self { octets: [0; 16], length: 0 };
        for (place, &octet) in address.octets.iter_mut().zip(parts.iter().copied().flatten()) {
            *place = octet;
            address.length += 1;
        }
        address
    }

    pub fn octets(&self) -> &[u8] {
        &self.octets[..self.length.into()]
    }

    /// Refuses what is not the IPv4 address of a single node.
    pub fn host(&self) -> Result<Ipv4Addr, Malformed> {
        host_address(<[u8; 4]>::try_from(self.octets()).map_err(|_| Malformed("not_ipv4"))?.into())
    }
}

impl From<Ipv4Addr> for Address {
    fn from(address: Ipv4Addr) -> Self {
        Self::new(&[&address.octets()])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tlv<'a> {
    pub kind: u8,
    pub extension: u8,
    pub value: Cow<'a, [u8]>,
}

impl Tlv<'_> {
    pub fn new(kind: u8, extension: u8, value: &[u8]) -> Self {
        Self { kind, extension, value: value.to_vec().into() }
    }
}

/// The values of all TLVs of one type.
pub fn values<'a>(tlvs: &'a [Tlv], kind: u8, extension: u8) -> impl Iterator<Item = &'a [u8]> {
    tlvs.iter().filter(move |tlv| (tlv.kind, tlv.extension) == (kind, extension)).map(|tlv| &*tlv.value)
}

/// The value of a TLV that has `N` bytes, and may be repeated only with the same value.
pub fn value<const N: usize>(tlvs: &[Tlv], kind: u8, extension: u8) -> Result<Option<[u8; N]>, Malformed> {
    let mut all = values(tlvs, kind, extension);
    let Some(first) = all.next() else { return Ok(None) };
    if all.any(|other| other != first) {
        return Err(Malformed("conflicting_tlvs"));
    }
    first.try_into().map(Some).map_err(|_| Malformed("bad_length"))
}

/// An address of a message, and what the message says of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry<'a> {
    pub address: Address,
    /// In bits.
    pub prefix: u8,
    pub tlvs: SmallVec<[Tlv<'a>; 4]>,
}

impl<'a> Entry<'a> {
    pub fn new(address: impl Into<Address>, tlvs: impl IntoIterator<Item = Tlv<'a>>) -> Self {
        let address = address.into();
        Self { address, prefix: 8 * address.length, tlvs: tlvs.into_iter().collect() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub kind: u8,
    /// Of every address in the message, from 1 to 16.
    pub address_bytes: u8,
    pub originator: Option<Address>,
    pub hop_limit: Option<u8>,
    pub hop_count: Option<u8>,
    pub number: Option<u16>,
}

impl Header {
    /// For IPv4, with no optional field.
    pub fn new(kind: u8) -> Self {
        Self { kind, address_bytes: 4, originator: None, hop_limit: None, hop_count: None, number: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    pub header: Header,
    pub tlvs: Vec<Tlv<'a>>,
    pub entries: Vec<Entry<'a>>,
}
