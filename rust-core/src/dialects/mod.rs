//! Each base's messages as an outsider handles them: one who listens, lies or floods. The bases know nothing of this.

mod aodv;
mod dsr;
mod dymo;
mod gpsr;
mod ira;
mod mend;
mod olsrv2;
mod ssa;
mod zrp;

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::extend::{Context, Filter, Message, Neighbour, Parameters, Recipient, SeqNo, Table};

/// What a message says, in the terms that all bases share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gist {
    /// With the destination's number that it asks for.
    Request {
        origin: Ipv4Addr,
        destination: Ipv4Addr,
        number: Option<SeqNo>,
    },
    Reply {
        destination: Ipv4Addr,
        number: Option<SeqNo>,
    },
    Error,
}

/// A search that no protocol has made.
#[derive(Clone, Copy)]
pub struct Forgery {
    pub origin: Ipv4Addr,
    pub destination: Ipv4Addr,
    /// It counts the forgeries, from 1.
    pub serial: u32,
}

impl Forgery {
    /// Far from those that the node's own protocol gives.
    fn id(self) -> u16 {
        !(self.serial as u16)
    }
}

#[derive(Clone, Copy)]
pub struct Dialect {
    /// By port and bytes. None for any other message, such as a hello.
    pub read: fn(u16, &[u8]) -> Option<Gist>,
    /// The bits of a sequence number on the wire.
    pub number_bits: u32,
    /// Makes the filter that tells a black hole's lies.
    pub liar: fn(Numbers, &Parameters) -> Box<dyn Filter>,
    /// None for a base that does not search.
    pub search: Option<fn(&Context, Forgery) -> Message>,
}

impl Dialect {
    pub fn of(base: &str) -> Option<Self> {
        Some(match base {
            "aodv" => aodv::AODV,
            "aomdv" => aodv::AOMDV,
            "dsr" => dsr::DIALECT,
            "dymo" => dymo::DIALECT,
            "gpsr" => gpsr::DIALECT,
            "ira" => ira::DIALECT,
            "mend" => mend::DIALECT,
            "olsrv2" => olsrv2::DIALECT,
            "ssa" => ssa::DIALECT,
            "zrp" => zrp::DIALECT,
            _ => return None,
        })
    }

    /// By how much a number is newer than another; 0 if it is not.
    pub fn lead(self, number: SeqNo, other: SeqNo) -> u32 {
        let spare = u32::BITS - self.number_bits;
        ((number.0.wrapping_sub(other.0) << spare).cast_signed() >> spare).max(0).cast_unsigned()
    }
}

/// For a lie that answers an overheard packet. Sent at once, it would collide with that packet's next hop.
fn tell_unasked(cx: &mut Context, lie: Message, to: Neighbour) {
    const PAUSE: Duration = Duration::from_millis(5);
    let delay = PAUSE + cx.jitter(PAUSE);
    cx.send(lie, Recipient::One(to), delay);
}

/// The newest number that a liar has heard for each node, and by how much it outbids that.
pub struct Numbers {
    jump: u32,
    heard: Table<Ipv4Addr, SeqNo>,
}

impl Numbers {
    pub fn new(jump: u32) -> Self {
        Self { jump, heard: Table::default() }
    }

    fn hear(&mut self, node: Ipv4Addr, number: SeqNo) {
        let newest = self.heard.entry_or(node, || number);
        *newest = newest.newest(number);
    }

    fn outbid(&mut self, node: Ipv4Addr, wanted: Option<SeqNo>) -> SeqNo {
        wanted.into_iter().for_each(|wanted| self.hear(node, wanted));
        SeqNo(self.heard.get(&node).map_or(0, |heard| heard.0).wrapping_add(self.jump))
    }

    /// For a base whose searches name no number, so that the last lie is the one to beat.
    fn outbid_again(&mut self, node: Ipv4Addr) -> SeqNo {
        let number = self.outbid(node, None);
        self.hear(node, number);
        number
    }
}
