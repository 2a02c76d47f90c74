//! The messages of RFC 3561, section 5. Parsing never panics.

use std::fmt;
use std::net::Ipv4Addr;
use std::time::Duration;

use crate::parts::codec::Reader;
use crate::parts::{Label, SeqNo};
use crate::router::{Bytes, Malformed, Message, MessageKind};

pub const PORT: u16 = 654;
/// The most destinations in one route error that we send, so that it fits any common MTU.
pub const MAX_UNREACHABLE: usize = 64;

const REQUEST: u8 = 1;
const REPLY: u8 = 2;
const ERROR: u8 = 3;
const REPLY_ACK: u8 = 4;

pub(crate) const REQUEST_BYTES: usize = 24;
pub(crate) const REPLY_BYTES: usize = 20;

const GRATUITOUS: u8 = 0x20;
const DESTINATION_ONLY: u8 = 0x10;
const UNKNOWN_NUMBER: u8 = 0x08;
const ACK_REQUIRED: u8 = 0x40;
const NO_DELETE: u8 = 0x80;

const HELLO_INTERVAL_EXTENSION: u8 = 1;
const AVOID_FADING_EXTENSION: u8 = 120;
const FIRST_MANDATORY_EXTENSION: u8 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub gratuitous: bool,
    pub destination_only: bool,
    pub id: u32,
    pub destination: Ipv4Addr,
    /// None is the U flag.
    pub destination_number: Option<SeqNo>,
    pub originator: Ipv4Addr,
    /// The originator's number and the hop count.
    pub originator_label: Label,
    /// An extension of ours: to be ignored on a link whose signal is falling and under this margin.
    pub avoid_below_db: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reply {
    pub ack_required: bool,
    pub destination: Ipv4Addr,
    /// The destination's number and the hop count.
    pub label: Label,
    pub originator: Ipv4Addr,
    pub lifetime: Duration,
}

impl Reply {
    /// The RFC leaves a hello's originator open; ns-3 and AODV-UU repeat the destination there.
    pub fn is_hello(&self) -> bool {
        self.originator == self.destination || self.originator.is_unspecified()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RouteError {
    pub no_delete: bool,
    pub unreachable: Vec<(Ipv4Addr, SeqNo)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AodvMessage {
    Request(Request),
    Reply(Reply),
    Error(RouteError),
    ReplyAck,
}

#[derive(Default)]
struct Extensions {
    hello_interval: Option<Duration>,
    avoid_below_db: Option<u8>,
}

/// The type and the value of each, behind a request or a reply.
pub(super) fn extensions_of(bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    let rest = match bytes.first() {
        Some(&REQUEST) => bytes.get(REQUEST_BYTES..),
        Some(&REPLY) => bytes.get(REPLY_BYTES..),
        _ => None,
    };
    let mut reader = Reader(rest.unwrap_or_default());
    std::iter::from_fn(move || reader.extension().ok())
}

impl<'a> Reader<'a> {
    fn extension(&mut self) -> Result<(u8, &'a [u8]), Malformed> {
        let [kind, length] = self.bytes()?;
        Ok((kind, self.take(length.into())?))
    }

    /// Section 9.
    fn extensions(&mut self) -> Result<Extensions, Malformed> {
        let mut found = Extensions::default();
        while !self.0.is_empty() {
            let (kind, value) = self.extension()?;
            match kind {
                HELLO_INTERVAL_EXTENSION => {
                    found.hello_interval = Some(Duration::from_millis(Reader(value).word()?.into()))
                }
                AVOID_FADING_EXTENSION => found.avoid_below_db = value.first().copied(),
                FIRST_MANDATORY_EXTENSION.. => return Err(Malformed("unknown_extension")),
                _ => {}
            }
        }
        Ok(found)
    }
}

/// A receiver adds one, which must fit the field again.
fn hop_count(field: u8) -> Result<u16, Malformed> {
    if field == u8::MAX { Err(Malformed("hop_count")) } else { Ok(field.into()) }
}

fn flag(set: bool, bit: u8) -> u8 {
    if set { bit } else { 0 }
}

fn hop_field(label: Label) -> u8 {
    u8::try_from(label.distance).unwrap_or(u8::MAX)
}

impl AodvMessage {
    /// The message, and the hello interval if an extension gives one.
    pub fn parse(bytes: &[u8]) -> Result<(Self, Option<Duration>), Malformed> {
        let mut reader = Reader(bytes);
        let [kind, flags] = reader.bytes()?;
        let mut message = match kind {
            REQUEST => {
                let [_, hops] = reader.bytes()?;
                Self::Request(Request {
                    gratuitous: flags & GRATUITOUS != 0,
                    destination_only: flags & DESTINATION_ONLY != 0,
                    id: reader.word()?,
                    destination: reader.host()?,
                    destination_number: Some(SeqNo(reader.word()?)).filter(|_| flags & UNKNOWN_NUMBER == 0),
                    originator: reader.host()?,
                    originator_label: Label::new(SeqNo(reader.word()?), hop_count(hops)?),
                    avoid_below_db: None,
                })
            }
            REPLY => {
                let [_prefix_size, hops] = reader.bytes()?;
                Self::Reply(Reply {
                    ack_required: flags & ACK_REQUIRED != 0,
                    destination: reader.host()?,
                    label: Label::new(SeqNo(reader.word()?), hop_count(hops)?),
                    originator: reader.word()?.into(),
                    lifetime: Duration::from_millis(reader.word()?.into()),
                })
            }
            ERROR => {
                let [_, count] = reader.bytes()?;
                if count == 0 {
                    return Err(Malformed("no_destination"));
                }
                let unreachable = (0..count).map(|_| Ok((reader.word()?.into(), SeqNo(reader.word()?))));
                Self::Error(RouteError {
                    no_delete: flags & NO_DELETE != 0,
                    unreachable: unreachable.collect::<Result<_, _>>()?,
                })
            }
            REPLY_ACK => Self::ReplyAck,
            _ => return Err(Malformed("unknown_type")),
        };
        let extensions = reader.extensions()?;
        if let Self::Request(request) = &mut message {
            request.avoid_below_db = extensions.avoid_below_db;
        }
        Ok((message, extensions.hello_interval))
    }

    pub fn emit(&self) -> Bytes {
        let mut bytes = Bytes::new();
        let mut put = |head: [u8; 4], words: &[u32]| {
            bytes.extend(head);
            bytes.extend(words.iter().flat_map(|word| word.to_be_bytes()));
        };
        match self {
            Self::Request(request) => {
                let flags = flag(request.gratuitous, GRATUITOUS)
                    | flag(request.destination_only, DESTINATION_ONLY)
                    | flag(request.destination_number.is_none(), UNKNOWN_NUMBER);
                let wanted = request.destination_number.unwrap_or_default();
                let label = request.originator_label;
                let words = [
                    request.id,
                    request.destination.into(),
                    wanted.0,
                    request.originator.into(),
                    label.number.0,
                ];
                put([REQUEST, flags, 0, hop_field(label)], &words);
                bytes.extend(
                    request.avoid_below_db.into_iter().flat_map(|margin| [AVOID_FADING_EXTENSION, 1, margin]),
                );
            }
            Self::Reply(reply) => {
                let lifetime = u32::try_from(reply.lifetime.as_millis()).unwrap_or(u32::MAX);
                let words =
                    [reply.destination.into(), reply.label.number.0, reply.originator.into(), lifetime];
                put([REPLY, flag(reply.ack_required, ACK_REQUIRED), 0, hop_field(reply.label)], &words);
            }
            Self::Error(error) => {
                let count = u8::try_from(error.unreachable.len()).unwrap_or(u8::MAX);
                let listed = error.unreachable.iter().take(count.into());
                let words: Vec<u32> =
                    listed.flat_map(|&(address, number)| [address.into(), number.0]).collect();
                put([ERROR, flag(error.no_delete, NO_DELETE), 0, count], &words);
            }
            Self::ReplyAck => bytes.extend([REPLY_ACK, 0]),
        }
        bytes
    }

    pub fn with_ttl(&self, ttl: u8) -> Message {
        let kind = match self {
            Self::Request(_) => MessageKind::discovery("rreq"),
            Self::Reply(reply) if reply.is_hello() => MessageKind::maintenance("hello"),
            Self::Reply(_) => MessageKind::discovery("rrep"),
            Self::Error(_) => MessageKind::discovery("rerr"),
            Self::ReplyAck => MessageKind::maintenance("rrep_ack"),
        };
        Message { kind, port: PORT, ttl, bytes: self.emit() }
    }
}

impl fmt::Display for AodvMessage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Request(request) => {
                let wanted =
                    request.destination_number.map_or_else(|| "any".to_owned(), |number| number.to_string());
                write!(
                    f,
                    "dst={} wants={wanted} origin={} label={}",
                    request.destination, request.originator, request.originator_label
                )
            }
            Self::Reply(reply) => {
                write!(f, "dst={} label={} origin={}", reply.destination, reply.label, reply.originator)
            }
            Self::Error(error) => {
                let listed: Vec<String> =
                    error.unreachable.iter().map(|(address, number)| format!("{address}/{number}")).collect();
                write!(f, "{}={}", if error.no_delete { "repaired" } else { "unreachable" }, listed.join(","))
            }
            Self::ReplyAck => Ok(()),
        }
    }
}
