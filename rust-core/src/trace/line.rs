//! Reads one line of a trace, as far as the page needs it.

use std::net::Ipv4Addr;
use std::str::FromStr;

use serde::Serialize;

use super::FORMAT;
use crate::radio::Building;
use crate::router::Misconduct;

const MAX_SECONDS: f64 = 1e9;
const MAX_MAGNITUDE: f64 = 1e12;
/// The ends of the names of the control messages that a search floods.
const SEARCHES: [&str; 7] =
    ["rreq", "search", "query", "solicit", "ira_setup", "ira_repair", "ira_improvement"];

pub type NodeId = u32;
pub type Nanoseconds = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PacketName {
    pub flow: u32,
    pub seq: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Course {
    pub place: [f64; 3],
    pub velocity: [f64; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    On,
    Off,
    Failed,
    Exhausted,
    #[serde(untagged)]
    Cheats(Misconduct),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum EventKind {
    Discovery,
    Repair,
    SearchFailed,
    RouteLost,
    LinkBreak,
    Handover,
    Reroute,
}

#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub protocol: Option<String>,
    pub seed: Option<u64>,
    pub range: Option<f64>,
    pub deadline: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Loss {
    pub reason: String,
    pub at: Option<Nanoseconds>,
    pub to: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub struct Membership {
    pub group: String,
    /// If the group has a power of its own.
    pub range: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub name: String,
    pub deadline: Nanoseconds,
}

/// What IP calls a packet.
#[derive(Clone, Copy, Debug)]
pub struct IpName {
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    pub id: u16,
}

/// The last hop of an arrival, and how many the copy has made with it.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub from: NodeId,
    pub hops: u32,
}

/// What is large and rare is boxed, since a trace of format 1 is held whole.
#[derive(Clone, Debug)]
pub enum Fact {
    Begin(Box<Heading>),
    Node(Vec<Ipv4Addr>, Option<Box<Course>>),
    Member(Box<Membership>),
    Building(Box<Building>),
    Move(Box<Course>),
    Becomes(State),
    Flow {
        flow: u32,
        destination: Option<Ipv4Addr>,
        ports: Option<Box<str>>,
        class: Option<Box<Class>>,
    },
    Send(PacketName),
    Forward {
        packet: Option<PacketName>,
        ip: IpName,
        via: Ipv4Addr,
        is_fragment: bool,
        /// GPSR sent it in perimeter mode.
        is_round_a_void: bool,
    },
    Drop {
        packet: Option<PacketName>,
        ip: IpName,
    },
    Transmit {
        packet: PacketName,
        is_fragment: bool,
    },
    Receive(PacketName, Option<Crossing>),
    Deliver(PacketName, Option<u32>),
    Lost(PacketName, Box<Loss>),
    InFlight(PacketName),
    Control {
        is_search: bool,
        is_beacon: bool,
    },
    Routing(EventKind, Ipv4Addr),
    Shun {
        other: Ipv4Addr,
        until: Nanoseconds,
        is_accusation: bool,
    },
    End,
    /// The page does not show it, or a later release has added it.
    Other,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub time: Nanoseconds,
    pub node: NodeId,
    pub fact: Fact,
}

struct Fields<'a>(&'a [(&'a str, &'a str)]);

impl Fields<'_> {
    fn text(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|&(_, value)| value)
    }

    fn optional<T: FromStr>(&self, key: &str) -> Result<Option<T>, String> {
        let parse =
            |value: &str| value.parse().map_err(|_| format!("{key} cannot be '{}'", shortened(value)));
        self.text(key).map(parse).transpose()
    }

    fn get<T: FromStr>(&self, key: &str) -> Result<T, String> {
        self.optional(key)?.ok_or_else(|| format!("the field {key} is missing"))
    }

    fn word(&self, key: &str) -> Result<String, String> {
        self.get::<String>(key).map(|word| word.to_lowercase())
    }

    fn real(&self, key: &str) -> Result<Option<f64>, String> {
        match self.optional::<f64>(key)? {
            Some(value) if value.is_nan() || value.abs() > MAX_MAGNITUDE => {
                Err(format!("{key} cannot be {value}"))
            }
            value => Ok(value),
        }
    }

    fn packet(&self) -> Result<PacketName, String> {
        Ok(PacketName { flow: self.get("flow")?, seq: self.get("seq")? })
    }

    fn packet_if_named(&self) -> Result<Option<PacketName>, String> {
        self.text("flow").map(|_| self.packet()).transpose()
    }

    fn ip(&self) -> Result<IpName, String> {
        Ok(IpName { source: self.get("src")?, destination: self.get("dst")?, id: self.get("id")? })
    }

    fn course(&self) -> Result<Box<Course>, String> {
        let axes = |[x, y, z]: [&str; 3]| {
            let needed = |key| self.real(key)?.ok_or_else(|| format!("the field {key} is missing"));
            Ok::<_, String>([needed(x)?, needed(y)?, self.real(z)?.unwrap_or(0.0)])
        };
        Ok(Box::new(Course { place: axes(["x", "y", "z"])?, velocity: axes(["vx", "vy", "vz"])? }))
    }

    fn heading(&self) -> Result<Heading, String> {
        let format: u32 = self.get("format")?;
        if format > FORMAT {
            return Err(format!(
                "the trace has format {format}, and this routemend reads up to format {FORMAT}"
            ));
        }
        Ok(Heading {
            protocol: self.optional("protocol")?,
            seed: self.optional("seed")?,
            range: self.range()?,
            deadline: self.real("deadline")?,
        })
    }

    fn range(&self) -> Result<Option<f64>, String> {
        Ok(self.optional::<f64>("range")?.filter(|range| range.is_finite() && *range > 0.0))
    }

    fn building(&self) -> Result<Box<Building>, String> {
        let corner = |text: &str| {
            let number = |text: &str| text.parse().ok().filter(|x: &f64| x.abs() <= MAX_MAGNITUDE);
            let corner = text.split_once(',').and_then(|(x, y)| Some([number(x)?, number(y)?]));
            corner.ok_or_else(|| format!("'{}' is no corner", shortened(text)))
        };
        let corners = self.text("corners").unwrap_or_default().split(';').map(corner);
        Ok(Box::new(Building { corners: corners.collect::<Result<_, _>>()?, height: self.real("height")? }))
    }

    fn class(&self) -> Result<Option<Box<Class>>, String> {
        let Some(name) = self.optional("class")? else { return Ok(None) };
        let deadline = self.text("deadline").and_then(time).ok_or("the field deadline is no time")?;
        Ok(Some(Box::new(Class { name, deadline })))
    }

    fn addresses(&self) -> Result<Vec<Ipv4Addr>, String> {
        let listed = self.text("addresses").unwrap_or_default().split_terminator(',');
        listed.map(|text| text.parse().map_err(|_| format!("'{}' is no address", shortened(text)))).collect()
    }

    fn ports(&self) -> Result<Option<Box<str>>, String> {
        let ports = self.optional::<u16>("sport")?.zip(self.optional::<u16>("dport")?);
        ports.map(|(from, to)| Ok(format!("{} {from} → {to}", self.word("transport")?).into())).transpose()
    }

    fn fact(&self, event: &str) -> Result<Fact, String> {
        Ok(match event {
            "begin" => Fact::Begin(Box::new(self.heading()?)),
            "node" => Fact::Node(self.addresses()?, self.text("x").map(|_| self.course()).transpose()?),
            "member" => {
                Fact::Member(Box::new(Membership { group: self.get("group")?, range: self.range()? }))
            }
            "building" => Fact::Building(self.building()?),
            "move" => Fact::Move(self.course()?),
            "fault" => {
                Fact::Becomes(Misconduct::named(&self.word("kind")?).map_or(State::Failed, State::Cheats))
            }
            "shun" => Fact::Shun {
                other: self.get("node")?,
                // A ban may outlast any run.
                until: (self.real("until")?.ok_or("the field until is missing")?.min(MAX_SECONDS) * 1e9)
                    as Nanoseconds,
                is_accusation: self.word("accusation")? == "true",
            },
            "switch" => Fact::Becomes(if self.word("to")? == "on" { State::On } else { State::Off }),
            "exhausted" => Fact::Becomes(State::Exhausted),
            "flow" => Fact::Flow {
                flow: self.get("flow")?,
                destination: Some(self.get("dst")?),
                ports: self.ports()?,
                class: self.class()?,
            },
            "send" => Fact::Send(self.packet()?),
            "forward" => Fact::Forward {
                packet: self.packet_if_named()?,
                ip: self.ip()?,
                via: self.get("via")?,
                is_round_a_void: self.text("mode") == Some("perimeter"),
                is_fragment: self.text("offset").is_some(),
            },
            "drop" => Fact::Drop { packet: self.packet_if_named()?, ip: self.ip()? },
            "transmit" => {
                Fact::Transmit { packet: self.packet()?, is_fragment: self.text("offset").is_some() }
            }
            "receive" => {
                let crossing = self.optional("from")?.zip(self.optional("hops")?);
                Fact::Receive(self.packet()?, crossing.map(|(from, hops)| Crossing { from, hops }))
            }
            "deliver" => Fact::Deliver(self.packet()?, self.optional("hops")?),
            "lost" => {
                let at = self.text("at").map(|at| time(at).ok_or("the field at is no time")).transpose()?;
                let loss = Loss { reason: self.word("reason")?, at, to: self.optional("to")? };
                Fact::Lost(self.packet()?, Box::new(loss))
            }
            "in_flight" => Fact::InFlight(self.packet()?),
            "control" => {
                let kind = self.word("type")?;
                Fact::Control {
                    is_search: SEARCHES.iter().any(|end| kind.ends_with(end)),
                    is_beacon: kind.ends_with("beacon"),
                }
            }
            "discovery" => Fact::Routing(EventKind::Discovery, self.get("dst")?),
            "repair" => Fact::Routing(EventKind::Repair, self.get("dst")?),
            "search_failed" => Fact::Routing(EventKind::SearchFailed, self.get("dst")?),
            "route_lost" => Fact::Routing(EventKind::RouteLost, self.get("dst")?),
            "link_break" => Fact::Routing(EventKind::LinkBreak, self.get("neighbour")?),
            "end" if self.word("complete")? == "true" => Fact::End,
            _ => Fact::Other,
        })
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(40).flat_map(char::escape_debug).collect()
}

fn time(text: &str) -> Option<Nanoseconds> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.0..=MAX_SECONDS).contains(seconds))?;
    Some((seconds * 1e9).round() as Nanoseconds)
}

/// Why a line was refused.
pub enum Fault {
    /// It does not have the form of a trace's line.
    Form,
    Content(String),
}

pub fn parse(text: &str) -> Result<Line, Fault> {
    let mut words = text.split_ascii_whitespace();
    let time = words.next().and_then(time).ok_or(Fault::Form)?;
    let node = words.next().and_then(|word| word.parse().ok()).ok_or(Fault::Form)?;
    let event = words.next().filter(|word| word.starts_with(char::is_alphabetic)).ok_or(Fault::Form)?;
    let fields: Vec<_> = words.map(|word| word.split_once('=')).collect::<Option<_>>().ok_or(Fault::Form)?;
    let fact = Fields(&fields).fact(&event.to_ascii_lowercase()).map_err(Fault::Content)?;
    Ok(Line { time, node, fact })
}
