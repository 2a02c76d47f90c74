//! AODVv2's messages as RFC 5444 carries them (sections 9 and 11.5 to 11.9).

use std::fmt;
use std::net::Ipv4Addr;

use crate::parts::codec::stated_cost;
use crate::parts::rfc5444::{self, Entry, Header, Packet, Tlv, value};
use crate::router::{Malformed, Message, MessageKind};

const REQUEST: u8 = 224;
const REPLY: u8 = 225;
const ERROR: u8 = 226;
const REPLY_ACK: u8 = 227;

const ACK_REQUEST: u8 = 128;
/// A message TLV of ours, from the experimental range.
const COST: u8 = 224;
const PATH_METRIC: u8 = 129;
const SEQ_NUM: u8 = 130;
const ADDRESS_TYPE: u8 = 131;
const HOP_COUNT: u8 = 1;

const ORIGINATOR: u8 = 0;
const TARGET: u8 = 1;
const UNREACHABLE: u8 = 2;
const PACKET_SOURCE: u8 = 3;

/// A request, which tells the way to its originator, or a reply, which tells that to its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advert {
    pub originator: Ipv4Addr,
    pub target: Ipv4Addr,
    pub number: u16,
    pub hops: u8,
    pub hop_limit: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RouteError {
    /// Of the packet that could not be passed on.
    pub source: Option<Ipv4Addr>,
    pub unreachable: Vec<(Ipv4Addr, Option<u16>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DymoMessage {
    /// With the target's number when its route was lost.
    Request(Advert, Option<u16>),
    Reply(Advert),
    Error(RouteError),
    AckRequest,
    Ack,
}

fn with_role<'a, 'b>(entries: &'a [Entry<'b>], role: u8) -> impl Iterator<Item = &'a Entry<'b>> {
    entries.iter().filter(move |entry| value(&entry.tlvs, ADDRESS_TYPE, 0) == Ok(Some([role])))
}

/// Zero stands for none.
fn number_of(entry: &Entry) -> Result<Option<u16>, Malformed> {
    Ok(value(&entry.tlvs, SEQ_NUM, 0)?.map(u16::from_be_bytes).filter(|&number| number != 0))
}

fn entry(address: Ipv4Addr, role: u8, number: Option<u16>, metric: Option<&[u8]>) -> Entry<'static> {
    let number = number.map(|number| Tlv::new(SEQ_NUM, 0, &number.to_be_bytes()));
    let metric = metric.map(|metric| Tlv::new(PATH_METRIC, HOP_COUNT, metric));
    Entry::new(address, [Tlv::new(ADDRESS_TYPE, 0, &[role])].into_iter().chain(number).chain(metric))
}

impl DymoMessage {
    /// Messages of other protocols are passed over.
    pub fn parse(bytes: &[u8]) -> Result<Vec<Self>, Malformed> {
        Ok(Self::parse_with_costs(bytes)?.into_iter().map(|(message, _)| message).collect())
    }

    /// Each with the cost of its way, if a policy has made that other than its hops.
    pub(super) fn parse_with_costs(bytes: &[u8]) -> Result<Vec<(Self, Option<f32>)>, Malformed> {
        let messages = Packet::parse(bytes)?.messages;
        let own = messages.iter().filter(|sealed| (REQUEST..=REPLY_ACK).contains(&sealed.header.kind));
        let read = |message: rfc5444::Message| {
            Ok((Self::read(&message)?, value(&message.tlvs, COST, 0).ok().flatten().and_then(stated_cost)))
        };
        own.map(|sealed| read(sealed.open()?)).collect()
    }

    fn read(rfc5444::Message { header, tlvs, entries }: &rfc5444::Message) -> Result<Self, Malformed> {
        let missing = Malformed("missing_field");
        let first = |role| with_role(entries, role).next().ok_or(missing);
        let advert = |role| {
            let [hops] = value(&first(role)?.tlvs, PATH_METRIC, HOP_COUNT)?.ok_or(missing)?;
            Ok(Advert {
                originator: first(ORIGINATOR)?.address.host()?,
                target: first(TARGET)?.address.host()?,
                number: number_of(first(role)?)?.ok_or(missing)?,
                hops: Some(hops).filter(|&hops| hops < u8::MAX).ok_or(Malformed("hop_count"))?,
                hop_limit: header.hop_limit.ok_or(missing)?,
            })
        };
        Ok(match header.kind {
            REQUEST => Self::Request(advert(ORIGINATOR)?, number_of(first(TARGET)?)?),
            REPLY => Self::Reply(advert(TARGET)?),
            ERROR => {
                first(UNREACHABLE)?;
                let listed = with_role(entries, UNREACHABLE)
                    .map(|entry| Ok((entry.address.host()?, number_of(entry)?)));
                let source = first(PACKET_SOURCE).ok().map(|entry| entry.address.host()).transpose()?;
                Self::Error(RouteError { source, unreachable: listed.collect::<Result<_, _>>()? })
            }
            _ if value::<0>(tlvs, ACK_REQUEST, 0)?.is_some() => Self::AckRequest,
            _ => Self::Ack,
        })
    }

    fn write(&self) -> rfc5444::Message<'static> {
        let (kind, hop_limit, entries) = match *self {
            Self::Request(Advert { originator, target, number, hops, hop_limit }, known) => {
                let ends = [
                    entry(originator, ORIGINATOR, Some(number), Some(&[hops])),
                    entry(target, TARGET, known, None),
                ];
                (REQUEST, Some(hop_limit), ends.into())
            }
            Self::Reply(Advert { originator, target, number, hops, hop_limit }) => {
                let ends = [
                    entry(originator, ORIGINATOR, None, None),
                    entry(target, TARGET, Some(number), Some(&[hops])),
                ];
                (REPLY, Some(hop_limit), ends.into())
            }
            Self::Error(RouteError { source, ref unreachable }) => {
                let listed = unreachable
                    .iter()
                    .map(|&(address, number)| entry(address, UNREACHABLE, number, Some(&[])));
                (
                    ERROR,
                    None,
                    listed.chain(source.map(|source| entry(source, PACKET_SOURCE, None, None))).collect(),
                )
            }
            Self::AckRequest | Self::Ack => (REPLY_ACK, None, Vec::new()),
        };
        let tlvs = (*self == Self::AckRequest).then(|| Tlv::new(ACK_REQUEST, 0, &[])).into_iter().collect();
        rfc5444::Message { header: Header { hop_limit, ..Header::new(kind) }, tlvs, entries }
    }

    /// One packet with this message, and perhaps a request for an acknowledgement.
    pub fn message(&self, wants_ack: bool) -> Message {
        self.message_with_cost(wants_ack, None)
    }

    pub(super) fn message_with_cost(&self, wants_ack: bool, cost: Option<f32>) -> Message {
        let kind = match self {
            Self::Request(..) => MessageKind::discovery("rreq"),
            Self::Reply(_) => MessageKind::discovery("rrep"),
            Self::Error(_) => MessageKind::discovery("rerr"),
            Self::AckRequest => MessageKind::maintenance("ack_request"),
            Self::Ack => MessageKind::maintenance("rrep_ack"),
        };
        let ack_request = wants_ack.then(|| Self::AckRequest.write().emit());
        let mut own = self.write();
        own.tlvs.extend(cost.map(|cost| Tlv::new(COST, 0, &cost.to_be_bytes())));
        let bytes = rfc5444::packet([&own.emit()].into_iter().chain(&ack_request));
        Message { kind, port: rfc5444::PORT, ttl: 1, bytes }
    }
}

impl fmt::Display for DymoMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Request(Advert { originator, target, number, hops, .. }, _) => {
                write!(f, "dst={target} origin={originator} label={number}/{hops}")
            }
            Self::Reply(Advert { originator, target, number, hops, .. }) => {
                write!(f, "dst={target} label={number}/{hops} origin={originator}")
            }
            Self::Error(RouteError { unreachable, .. }) => {
                let text = |(address, number): &(Ipv4Addr, Option<u16>)| {
                    format!("{address}/{}", number.unwrap_or(0))
                };
                write!(f, "unreachable={}", unreachable.iter().map(text).collect::<Vec<_>>().join(","))
            }
            Self::AckRequest | Self::Ack => Ok(()),
        }
    }
}
