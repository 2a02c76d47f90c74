//! HELLO (RFC 6130, 10; RFC 7181, 15) and TC (RFC 7181, 16), as RFC 5444 carries them.

use std::net::Ipv4Addr;
use std::time::Duration;

use crate::parts::rfc5444::{Entry, Header, Message, Tlv, time_code, time_of, values};
use crate::router::{Bytes, Malformed};

pub const HELLO: u8 = 0;
pub const TC: u8 = 1;

const INTERVAL_TIME: u8 = 0;
const VALIDITY_TIME: u8 = 1;
const MPR_WILLING: u8 = 7;
const CONT_SEQ_NUM: u8 = 8;
const COMPLETE: u8 = 0;
const INCOMPLETE: u8 = 1;

const LOCAL_IF: u8 = 2;
const THIS_IF: u8 = 0;
const OTHER_IF: u8 = 1;
const LINK_STATUS: u8 = 3;
const OTHER_NEIGHB: u8 = 4;
const LINK_METRIC: u8 = 7;
const MPR: u8 = 8;
const NBR_ADDR_TYPE: u8 = 9;
const ORIGINATOR: u8 = 1;
const ROUTABLE: u8 = 2;

const MISSING: Malformed = Malformed("missing_field");

/// RFC 7188, 4.2: bytes that are missing count as zero, and further ones are ignored.
fn sized<const N: usize>(tlvs: &[Tlv], kind: u8, extension: u8) -> impl Iterator<Item = [u8; N]> {
    values(tlvs, kind, extension).map(|value| std::array::from_fn(|at| value.get(at).copied().unwrap_or(0)))
}

fn agreed<T: PartialEq>(mut all: impl Iterator<Item = T>) -> Result<Option<T>, Malformed> {
    let first = all.next();
    if all.any(|other| Some(other) != first) { Err(Malformed("conflicting_tlvs")) } else { Ok(first) }
}

/// RFC 7188, 4.3.1: a value beyond those that are defined is ignored.
fn choice(tlvs: &[Tlv], kind: u8, last: u8) -> Result<Option<u8>, Malformed> {
    agreed(sized(tlvs, kind, 0).map(|[byte]| byte).filter(|&byte| byte <= last))
}

/// For TLVs whose bits add up.
fn bits(tlvs: &[Tlv], kind: u8) -> u8 {
    sized(tlvs, kind, 0).fold(0, |all, [byte]| all | byte)
}

/// A link's cost, in the 12 bits of RFC 7181, 6.2. A larger code is a larger cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Metric(u16);

impl Metric {
    pub const GREATEST: Self = Self(0xfff);

    /// It rounds up.
    pub fn new(cost: u32) -> Self {
        let scaled = cost.clamp(1, Self::GREATEST.cost()) + 256;
        let exponent = (scaled - 1).ilog2() - 8;
        Self((exponent << 8 | (scaled.div_ceil(1 << exponent) - 257)) as u16)
    }

    pub fn cost(self) -> u32 {
        ((257 + u32::from(self.0 & 0xff)) << (self.0 >> 8)) - 256
    }
}

/// From the sender's side: of one link, and of the best of its links to that neighbour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Metrics {
    pub link_in: Option<Metric>,
    pub link_out: Option<Metric>,
    pub neighbour_in: Option<Metric>,
    pub neighbour_out: Option<Metric>,
}

impl Metrics {
    const FLAGS: [u16; 4] = [0x8000, 0x4000, 0x2000, 0x1000];

    fn read(tlvs: &[Tlv]) -> Result<Self, Malformed> {
        let mut found = [None; 4];
        for word in sized(tlvs, LINK_METRIC, 0).map(u16::from_be_bytes) {
            let metric = Metric(word & 0xfff);
            for (place, _) in found.iter_mut().zip(Self::FLAGS).filter(|(_, flag)| word & flag != 0) {
                if place.replace(metric).is_some_and(|other| other != metric) {
                    return Err(Malformed("conflicting_tlvs"));
                }
            }
        }
        let [link_in, link_out, neighbour_in, neighbour_out] = found;
        Ok(Self { link_in, link_out, neighbour_in, neighbour_out })
    }

    /// Equal metrics share a TLV.
    fn tlvs(self) -> impl Iterator<Item = Tlv<'static>> {
        let all = [self.link_in, self.link_out, self.neighbour_in, self.neighbour_out];
        (0..all.len()).filter(move |&at| !all[..at].contains(&all[at])).filter_map(move |at| {
            let flags: u16 =
                (at..all.len()).filter(|&same| all[same] == all[at]).map(|same| Self::FLAGS[same]).sum();
            Some(Tlv::new(LINK_METRIC, 0, &(flags | all[at]?.0).to_be_bytes()))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Lost = 0,
    Symmetric = 1,
    Heard = 2,
}

impl Status {
    fn read(tlvs: &[Tlv], kind: u8, last: Self) -> Result<Option<Self>, Malformed> {
        Ok(choice(tlvs, kind, last as u8)?
            .map(|byte| [Self::Lost, Self::Symmetric, Self::Heard][usize::from(byte)]))
    }
}

/// One thing for each kind of multipoint relay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Roles<T> {
    pub flooding: T,
    pub routing: T,
}

/// What a HELLO says of a neighbour's address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Listing {
    pub address: Ipv4Addr,
    /// Of the link on which the HELLO is sent.
    pub link: Option<Status>,
    /// Of the neighbour, by any other link.
    pub neighbour: Option<Status>,
    pub metrics: Metrics,
    pub is_relay: Roles<bool>,
}

impl Listing {
    pub fn is_symmetric(&self) -> bool {
        [self.link, self.neighbour].contains(&Some(Status::Symmetric))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hello {
    pub originator: Ipv4Addr,
    pub validity: Duration,
    pub willingness: Roles<u8>,
    pub this_interface: Vec<Ipv4Addr>,
    pub other_interfaces: Vec<Ipv4Addr>,
    pub listings: Vec<Listing>,
}

fn validity(tlvs: &[Tlv], hops: u8) -> Result<Duration, Malformed> {
    let mut all = values(tlvs, VALIDITY_TIME, 0);
    let only = all.next().filter(|_| all.next().is_none()).ok_or(MISSING)?;
    time_of(only, hops).ok_or(Malformed("bad_length"))
}

fn times(interval: Duration, validity: Duration) -> [Tlv<'static>; 2] {
    [(INTERVAL_TIME, interval), (VALIDITY_TIME, validity)]
        .map(|(kind, time)| Tlv::new(kind, 0, &[time_code(time)]))
}

/// The single nodes that a message lists, each once with all its TLVs. Networks are passed over.
fn hosts(mut entries: Vec<Entry>) -> impl Iterator<Item = (Ipv4Addr, Entry)> {
    entries.retain(|entry| entry.prefix == 32);
    entries.sort_by_key(|entry| entry.address.host().ok());
    entries.dedup_by(|copy, first| {
        let is_copy = copy.address == first.address;
        if is_copy {
            first.tlvs.append(&mut copy.tlvs);
        }
        is_copy
    });
    entries.into_iter().filter_map(|entry| Some((entry.address.host().ok()?, entry)))
}

impl Hello {
    /// `sender` is the packet's source, which stands in for addresses that are left out.
    pub fn read(message: Message, sender: Ipv4Addr) -> Result<Self, Malformed> {
        let Message { header, ref tlvs, entries } = message;
        if header.hop_limit.is_some_and(|limit| limit != 1)
            || header.hop_count.is_some_and(|count| count != 0)
        {
            return Err(Malformed("relayed_hello"));
        }
        let [willing] = agreed(sized(tlvs, MPR_WILLING, 0))?.unwrap_or_default();
        let mut hello = Self {
            originator: header.originator.unwrap_or(sender.into()).host()?,
            validity: validity(tlvs, 1)?,
            willingness: Roles { flooding: willing >> 4, routing: willing & 0x0f },
            this_interface: Vec::new(),
            other_interfaces: Vec::new(),
            listings: Vec::with_capacity(entries.len()),
        };
        for (address, Entry { ref tlvs, .. }) in hosts(entries) {
            let (link, neighbour) = (
                Status::read(tlvs, LINK_STATUS, Status::Heard)?,
                Status::read(tlvs, OTHER_NEIGHB, Status::Symmetric)?,
            );
            let has_role = |bit: u8| bits(tlvs, MPR) & bit != 0;
            match (choice(tlvs, LOCAL_IF, OTHER_IF)?, link.or(neighbour)) {
                (Some(_), Some(_)) => return Err(Malformed("conflicting_tlvs")),
                (Some(THIS_IF), _) => hello.this_interface.push(address),
                (Some(OTHER_IF), _) => hello.other_interfaces.push(address),
                (_, Some(_)) => {
                    let is_relay = Roles { flooding: has_role(1), routing: has_role(2) };
                    hello.listings.push(Listing {
                        address,
                        link,
                        neighbour,
                        metrics: Metrics::read(tlvs)?,
                        is_relay,
                    });
                }
                _ => {}
            }
        }
        if hello.this_interface.is_empty() {
            hello.this_interface.push(sender);
        }
        Ok(hello)
    }

    pub fn emit(&self, interval: Duration) -> Bytes {
        let own = |addresses: &[Ipv4Addr], place| {
            addresses
                .iter()
                .map(|&address| Entry::new(address, [Tlv::new(LOCAL_IF, 0, &[place])]))
                .collect::<Vec<_>>()
        };
        let listed = self.listings.iter().map(|listing| {
            let roles = u8::from(listing.is_relay.flooding) | u8::from(listing.is_relay.routing) << 1;
            let bytes = [
                (LINK_STATUS, listing.link.map(|status| status as u8)),
                (OTHER_NEIGHB, listing.neighbour.map(|status| status as u8)),
                (MPR, (roles != 0).then_some(roles)),
            ];
            let tlvs = bytes.into_iter().filter_map(|(kind, byte)| Some(Tlv::new(kind, 0, &[byte?])));
            Entry::new(listing.address, tlvs.chain(listing.metrics.tlvs()))
        });
        let willing = Tlv::new(MPR_WILLING, 0, &[self.willingness.flooding << 4 | self.willingness.routing]);
        Message {
            header: Header { originator: Some(self.originator.into()), ..Header::new(HELLO) },
            tlvs: times(interval, self.validity).into_iter().chain([willing]).collect(),
            entries: [
                own(&self.this_interface, THIS_IF),
                own(&self.other_interfaces, OTHER_IF),
                listed.collect(),
            ]
            .concat(),
        }
        .emit()
    }
}

/// A TC's link from its originator to an address of a neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advertised {
    pub address: Ipv4Addr,
    pub is_originator: bool,
    /// None withdraws the link.
    pub metric: Option<Metric>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tc {
    pub originator: Ipv4Addr,
    pub validity: Duration,
    /// The ANSN, which rises when the links change.
    pub version: u16,
    pub is_complete: bool,
    pub links: Vec<Advertised>,
}

impl Tc {
    pub fn read(message: Message) -> Result<Self, Malformed> {
        let Message { header, ref tlvs, entries } = message;
        let (complete, incomplete) =
            (agreed(sized(tlvs, CONT_SEQ_NUM, COMPLETE))?, agreed(sized(tlvs, CONT_SEQ_NUM, INCOMPLETE))?);
        let mut links = Vec::new();
        for (address, Entry { ref tlvs, .. }) in hosts(entries) {
            let kinds = bits(tlvs, NBR_ADDR_TYPE);
            if kinds & (ORIGINATOR | ROUTABLE) != 0 {
                let metric = Metrics::read(tlvs)?.neighbour_out;
                links.push(Advertised { address, is_originator: kinds & ORIGINATOR != 0, metric });
            }
        }
        Ok(Self {
            originator: header.originator.ok_or(MISSING)?.host()?,
            validity: validity(tlvs, header.hop_count.map_or(u8::MAX, |count| count.saturating_add(1)))?,
            version: u16::from_be_bytes(complete.xor(incomplete).ok_or(MISSING)?),
            is_complete: complete.is_some(),
            links,
        })
    }

    pub fn emit(&self, interval: Duration, number: u16, hop_limit: u8) -> Bytes {
        let entry = |link: &Advertised| {
            let kind = Tlv::new(NBR_ADDR_TYPE, 0, &[ROUTABLE | u8::from(link.is_originator)]);
            let metrics = Metrics { neighbour_out: link.metric, ..Metrics::default() };
            Entry::new(link.address, [kind].into_iter().chain(metrics.tlvs()))
        };
        let version = Tlv::new(
            CONT_SEQ_NUM,
            if self.is_complete { COMPLETE } else { INCOMPLETE },
            &self.version.to_be_bytes(),
        );
        Message {
            header: Header {
                originator: Some(self.originator.into()),
                hop_limit: Some(hop_limit),
                // Optional in RFC 7181, but olsrd2 drops a TC without it.
                hop_count: Some(0),
                number: Some(number),
                ..Header::new(TC)
            },
            tlvs: times(interval, self.validity).into_iter().chain([version]).collect(),
            entries: self.links.iter().map(entry).collect(),
        }
        .emit()
    }
}
