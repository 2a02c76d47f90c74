//! GPSR's beacon, and its header on data. Parsing never panics.

use std::net::Ipv4Addr;

use serde::{Deserialize, Serialize};

pub use super::geometry::Point;
use crate::parts::codec;
use crate::router::{Malformed, Message, MessageKind};

pub const PORT: u16 = 6549;
pub const IP_PROTOCOL: u8 = 253;

/// In one beacon, so that it fits any common MTU.
pub(super) const MAX_REFUSED: usize = 256;

const BAD_POSITION: Malformed = Malformed("bad_position");

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Beacon {
    pub position: Point,
    /// What the sender's policies make its cheapest link cost, unless that is 1.
    pub price: Option<f32>,
    /// The neighbours whose links they forbid.
    pub refused: Vec<Ipv4Addr>,
}

impl Beacon {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let beacon: Self = codec::decode(bytes)?;
        if beacon.price.is_some_and(|price| !price.is_normal() || price < 0.0) {
            return Err(Malformed("bad_price"));
        }
        beacon.position.is_finite().then_some(beacon).ok_or(BAD_POSITION)
    }

    pub(crate) fn message(&self) -> Message {
        Message {
            kind: MessageKind::maintenance("gpsr_beacon"),
            port: PORT,
            ttl: 1,
            bytes: codec::encode(self),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Header {
    /// These two make each packet a beacon too.
    pub sender: Ipv4Addr,
    pub position: Point,
    /// Where the source took the destination to be: the paper's D.
    pub destination: Point,
    /// None in greedy mode.
    pub perimeter: Option<Perimeter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Perimeter {
    /// Where greedy forwarding failed: the paper's Lp.
    pub start: Point,
    /// Where the line from there to the destination entered this face, as a share of that line: the paper's Lf.
    pub entry: f32,
    /// The first edge taken on this face: the paper's e0.
    pub first_from: Ipv4Addr,
    pub first_to: Ipv4Addr,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let header: Self = codec::decode(bytes)?;
        codec::host_address(header.sender)?;
        let is_sound = |tour: Perimeter| tour.start.is_finite() && (0.0..=1.0).contains(&tour.entry);
        let is_finite = header.position.is_finite() && header.destination.is_finite();
        (is_finite && header.perimeter.is_none_or(is_sound)).then_some(header).ok_or(BAD_POSITION)
    }
}
