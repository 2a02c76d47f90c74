//! The options of RFC 4728, section 6. The host writes the four fixed bytes before them. Parsing never panics.

use std::fmt;
use std::net::Ipv4Addr;

use crate::parts::{Label, codec};
use crate::protocols::source_routed::{MAX_NODES, SourceRoute, check_nodes, list};
use crate::router::{BARE, Bytes, Malformed, Message, MessageKind};

pub const IP_PROTOCOL: u8 = 48;

const REQUEST: u8 = 1;
const REPLY: u8 = 2;
const ERROR: u8 = 3;
const ACK: u8 = 32;
const SOURCE_ROUTE: u8 = 96;
const ACK_REQUEST: u8 = 160;
const PAD_ONE: u8 = 224;
const PAD_N: u8 = 0;
// Ours travel as padding, under these first bytes. Wireshark loses its place after an option of a new type.
const MORE_TARGETS: u8 = 1;
const PATH_BOUND: u8 = 2;
const ON_MESH: u8 = 3;

const NODE_UNREACHABLE: u8 = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub id: u16,
    /// One, except in a repair.
    pub targets: Vec<Ipv4Addr>,
    /// The initiator and the nodes passed.
    pub passed: Vec<Ipv4Addr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouteError {
    pub from: Ipv4Addr,
    pub to: Ipv4Addr,
    pub unreachable: Ipv4Addr,
    pub salvaged: u8,
}

/// A packet's IP addresses and its options.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    pub request: Option<Request>,
    /// From the packet's destination on.
    pub reply: Option<Vec<Ipv4Addr>>,
    pub error: Option<RouteError>,
    pub ack_request: Option<u16>,
    pub ack: Option<u16>,
    pub bound: Option<Label>,
    pub is_on_mesh: bool,
    pub route: Option<SourceRoute>,
}

fn addresses(bytes: &[u8]) -> Result<Vec<Ipv4Addr>, Malformed> {
    match bytes.as_chunks::<4>() {
        (addresses, []) => Ok(addresses.iter().map(|&octets| octets.into()).collect()),
        _ => Err(Malformed("bad_length")),
    }
}

impl Options {
    pub fn new(source: Ipv4Addr, destination: Ipv4Addr) -> Self {
        Self {
            source,
            destination,
            request: None,
            reply: None,
            error: None,
            ack_request: None,
            ack: None,
            bound: None,
            is_on_mesh: false,
            route: None,
        }
    }

    /// For a packet along these nodes, of which there are at least two.
    pub fn along(nodes: Vec<Ipv4Addr>) -> Self {
        let route = SourceRoute::new(nodes);
        Self { route: Some(route.clone()), ..Self::new(route.nodes[0], route.destination()) }
    }

    pub fn parse(source: Ipv4Addr, destination: Ipv4Addr, mut bytes: &[u8]) -> Result<Self, Malformed> {
        let mut options = Self::new(codec::host_address(source)?, destination);
        loop {
            match bytes {
                [] => return Ok(options),
                [PAD_ONE, rest @ ..] => bytes = rest,
                [kind, length, rest @ ..] => {
                    let value;
                    (value, bytes) = rest.split_at_checked((*length).into()).ok_or(Malformed("truncated"))?;
                    options.read(*kind, value)?;
                }
                [_] => return Err(Malformed("truncated")),
            }
        }
    }

    fn read(&mut self, kind: u8, value: &[u8]) -> Result<(), Malformed> {
        match (kind, value) {
            (REQUEST, &[high, low, a, b, c, d, ref passed @ ..]) => {
                let passed = [vec![self.source], addresses(passed)?].concat();
                check_nodes(&passed)?;
                self.request = Some(Request {
                    id: u16::from_be_bytes([high, low]),
                    targets: vec![[a, b, c, d].into()],
                    passed,
                });
            }
            (PAD_N, [MORE_TARGETS, value @ ..]) => {
                self.request.as_mut().ok_or(Malformed("stray_option"))?.targets.extend(addresses(value)?)
            }
            (REPLY, [_, nodes @ ..]) => {
                let nodes = [vec![self.destination], addresses(nodes)?].concat();
                self.reply = Some(check_nodes(&nodes).map(|()| nodes)?);
            }
            (ERROR, [NODE_UNREACHABLE, flags, rest @ ..]) => {
                let [from, to, unreachable] = addresses(rest.get(..12).unwrap_or_default())?[..] else {
                    return Err(Malformed("bad_length"));
                };
                self.error = Some(RouteError { from, to, unreachable, salvaged: flags & 0x0f });
            }
            (ACK_REQUEST, &[high, low, ..]) => self.ack_request = Some(u16::from_be_bytes([high, low])),
            (ACK, &[high, low, _, _, _, _, _, _, _, _]) => self.ack = Some(u16::from_be_bytes([high, low])),
            (SOURCE_ROUTE, &[high, low, ref listed @ ..]) => {
                let (salvaged, left) = ((high & 0x03) << 2 | low >> 6, usize::from(low & 0x3f));
                // A node that salvages a packet lists itself first.
                let first = if salvaged == 0 { vec![self.source] } else { Vec::new() };
                let nodes = [first, addresses(listed)?, vec![self.destination]].concat();
                let route =
                    SourceRoute { next: (nodes.len() - 1).saturating_sub(left), nodes, gap: 1, salvaged };
                self.route = Some(route.check().map(|()| route)?);
            }
            (PAD_N, [PATH_BOUND, value @ ..]) => self.bound = Some(codec::decode(value)?),
            (PAD_N, [ON_MESH]) => self.is_on_mesh = true,
            (REQUEST | REPLY | ACK_REQUEST | ACK | SOURCE_ROUTE, _) => return Err(Malformed("bad_length")),
            _ => {}
        }
        Ok(())
    }

    pub fn emit(&self) -> Bytes {
        let mut bytes = Bytes::new();
        let mut put = |kind: u8, head: &[u8], nodes: &[Ipv4Addr]| {
            let nodes = &nodes[..nodes.len().min(MAX_NODES)];
            bytes.extend([kind, (head.len() + 4 * nodes.len()) as u8]);
            bytes.extend(head.iter().copied().chain(nodes.iter().flat_map(Ipv4Addr::octets)));
        };
        if let Some(Request { id, targets, passed }) = &self.request {
            put(REQUEST, &id.to_be_bytes(), &[&targets[..1], &passed[1..]].concat());
            if targets.len() > 1 {
                put(PAD_N, &[MORE_TARGETS], &targets[1..]);
            }
        }
        self.reply.iter().for_each(|nodes| put(REPLY, &[0], &nodes[1..]));
        self.error.iter().for_each(|error| {
            put(ERROR, &[NODE_UNREACHABLE, error.salvaged], &[error.from, error.to, error.unreachable])
        });
        self.ack_request.iter().for_each(|id| put(ACK_REQUEST, &id.to_be_bytes(), &[]));
        self.ack.iter().for_each(|id| put(ACK, &id.to_be_bytes(), &[self.source, self.destination]));
        if let Some(SourceRoute { nodes, next, salvaged, .. }) = &self.route {
            let last = nodes.len() - 1;
            put(
                SOURCE_ROUTE,
                &[salvaged >> 2, salvaged << 6 | (last - next) as u8],
                &nodes[usize::from(*salvaged == 0)..last],
            );
        }
        self.bound
            .iter()
            .for_each(|label| put(PAD_N, &[&[PATH_BOUND], &codec::encode(label)[..]].concat(), &[]));
        if self.is_on_mesh {
            put(PAD_N, &[ON_MESH], &[]);
        }
        bytes
    }

    /// From a [`BARE`] message.
    pub fn from_message(bytes: &[u8]) -> Result<Self, Malformed> {
        let (&[a, b, c, d, e, f, g, h], options) = bytes.split_first_chunk().ok_or(Malformed("truncated"))?;
        Self::parse([a, b, c, d].into(), [e, f, g, h].into(), options)
    }

    pub fn with_ttl(&self, ttl: u8) -> Message {
        let kind = match self {
            Self { request: Some(_), .. } => MessageKind::discovery("rreq"),
            Self { reply: Some(_), .. } => MessageKind::discovery("rrep"),
            Self { error: Some(_), .. } => MessageKind::discovery("rerr"),
            Self { ack: Some(_), .. } => MessageKind::maintenance("ack"),
            _ => MessageKind::maintenance("ack_request"),
        };
        let bytes =
            [self.source, self.destination].iter().flat_map(Ipv4Addr::octets).chain(self.emit()).collect();
        Message { kind, port: BARE, ttl, bytes }
    }

    /// The node that has sent the packet over its last hop.
    pub fn sender(&self) -> Ipv4Addr {
        let relay = self.request.as_ref().and_then(|request| request.passed.last().copied());
        relay.or(self.route.as_ref().map(SourceRoute::previous)).unwrap_or(self.source)
    }
}

impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self { request: Some(request), .. } => {
                write!(f, "dst={} route={}", list(&request.targets), list(&request.passed))
            }
            Self { reply: Some(nodes), .. } => write!(f, "route={}", list(nodes)),
            Self { error: Some(error), .. } => {
                write!(f, "link={},{} origin={}", error.from, error.unreachable, error.to)
            }
            _ => Ok(()),
        }
    }
}
