//! The first bytes of an IPv4 packet without options. Whatever is missing reads as 0.

use super::router::ffi::PacketInfo;
use crate::ledger::Glimpse;
use crate::protocols::dsr;
use crate::router::BARE;
use crate::trace::IpName;

pub const UDP: u8 = 17;
const TCP: u8 = 6;
const NO_NEXT_HEADER: u8 = 59;
const IP_HEADER_BYTES: usize = 20;
const UDP_HEADER_BYTES: usize = 8;
/// Before a routing header's body: the next protocol, a zero and the body's length (RFC 4728, 6.1).
const FRAME_BYTES: usize = 4;

#[derive(Clone, Copy)]
pub struct Head<'a>(pub &'a [u8]);

impl<'a> Head<'a> {
    fn field<const N: usize>(self, offset: usize) -> [u8; N] {
        self.0.get(offset..).and_then(<[u8]>::first_chunk).copied().unwrap_or([0; N])
    }

    fn short(self, offset: usize) -> u16 {
        u16::from_be_bytes(self.field(offset))
    }

    pub fn info(self) -> PacketInfo {
        PacketInfo {
            handle: 0,
            source: u32::from_be_bytes(self.field(12)),
            destination: u32::from_be_bytes(self.field(16)),
            id: self.short(4),
            protocol: self.field::<1>(9)[0],
            fragment_offset: self.short(6) << 3,
            tos: self.field::<1>(1)[0],
            ttl: self.ttl(),
            bytes: self.short(2).into(),
            first_bytes: self.field(IP_HEADER_BYTES),
            bound_to: 0,
        }
    }

    /// What anyone who hears it can tell.
    pub fn glimpse(self) -> Glimpse {
        let info = self.info();
        let is_bare = info.protocol == dsr::wire::IP_PROTOCOL && info.next_protocol().is_none();
        let message = match info.protocol {
            _ if is_bare => Some((BARE, [&self.addresses(), self.routing_header()].concat())),
            UDP if !self.is_fragment() => Some((info.ports()[1], self.udp_payload().to_vec())),
            _ => None,
        };
        let name = IpName { source: info.source.into(), destination: info.destination.into(), id: info.id };
        Glimpse { name, message, is_bare }
    }

    pub fn ttl(self) -> u8 {
        self.field::<1>(8)[0]
    }

    pub fn is_fragment(self) -> bool {
        self.short(6) & 0x3fff != 0
    }

    pub fn addresses(self) -> [u8; 8] {
        self.field(12)
    }

    pub fn end_of_udp(self) -> usize {
        IP_HEADER_BYTES + usize::from(self.short(IP_HEADER_BYTES + 4))
    }

    pub fn end_of_routing_header(self) -> usize {
        IP_HEADER_BYTES + FRAME_BYTES + usize::from(self.short(IP_HEADER_BYTES + 2))
    }

    /// Empty if it is malformed.
    pub fn udp_payload(self) -> &'a [u8] {
        self.0.get(IP_HEADER_BYTES + UDP_HEADER_BYTES..self.end_of_udp()).unwrap_or_default()
    }

    /// Empty if it is malformed.
    pub fn routing_header(self) -> &'a [u8] {
        self.0.get(IP_HEADER_BYTES + FRAME_BYTES..self.end_of_routing_header()).unwrap_or_default()
    }
}

impl PacketInfo {
    /// Its source's and its destination's; 0 if it shows none.
    pub(super) fn ports(&self) -> [u16; 2] {
        let [a, b, c, d] = self.first_bytes;
        let has_ports = [UDP, TCP].contains(&self.protocol) && self.fragment_offset == 0;
        if has_ports { [[a, b], [c, d]].map(u16::from_be_bytes) } else { [0; 2] }
    }

    /// If a routing header follows IP: the protocol after it, if there is any.
    pub(super) fn next_protocol(&self) -> Option<u8> {
        Some(self.first_bytes[0]).filter(|&next| next != NO_NEXT_HEADER)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packet_cut_anywhere_has_no_payload_and_causes_no_panic() {
        let ip = [0x45, 0x20, 0, 30, 1, 2, 0, 0, 64, UDP, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2];
        let packet = [&ip[..], &[0, 7, 2, 142, 0, 10, 0, 0], &[8, 9]].concat();
        let info = Head(&packet).info();
        assert_eq!((info.ports(), info.id, info.destination), ([7, 654], 258, 0x0a00_0002));
        assert_eq!((Head(&packet).udp_payload(), Head(&packet).ttl()), (&[8, 9][..], 64));
        for length in 0..packet.len() {
            let head = Head(&packet[..length]);
            assert!(head.udp_payload().is_empty() && head.routing_header().is_empty());
            assert_eq!(head.info().fragment_offset, 0);
        }
    }
}
