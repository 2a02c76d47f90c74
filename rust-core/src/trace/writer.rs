//! Writes a trace, one method for each kind of line.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::net::Ipv4Addr;

use super::FORMAT;
use super::line::{Course, Heading, IpName, NodeId, PacketName, State};
use crate::Time;
use crate::radio::Building;
use crate::router::TraceLine;

struct Seconds(Time);

impl Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{:09}", self.0.as_secs(), self.0.subsec_nanos())
    }
}

/// A field with the space before it, or nothing.
struct Optional<T>(&'static str, Option<T>);

impl<T: Display> Display for Optional<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.1.iter().try_for_each(|value| write!(f, " {}={value}", self.0))
    }
}

impl Display for PacketName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "flow={} seq={}", self.flow, self.seq)
    }
}

impl Display for Course {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { place: [x, y, z], velocity: [vx, vy, vz] } = *self;
        write!(f, "x={x:.6} y={y:.6} vx={vx:.6} vy={vy:.6}")?;
        if z == 0.0 && vz == 0.0 { Ok(()) } else { write!(f, " z={z:.6} vz={vz:.6}") }
    }
}

/// What ends a line about data: the packet, if the ledger follows it, and the offset of a later fragment.
#[derive(Clone, Copy, Default)]
pub struct Label {
    pub name: Option<PacketName>,
    pub offset: u16,
}

impl Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let offset = Optional("offset", Some(self.offset).filter(|&offset| offset > 0));
        self.name.iter().try_for_each(|name| write!(f, " {name}{offset}"))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FlowEnds {
    pub source: Ipv4Addr,
    pub destination: Ipv4Addr,
    /// For a script's flow: the transport's name, and the ports at the source and the destination.
    pub ports: Option<(&'static str, u16, u16)>,
}

/// A router's line with its line feed, as `replay` prints it.
pub fn router_line(now: Time, node: NodeId, line: &TraceLine) -> String {
    format!("{} {node} {} {}\n", Seconds(now), line.event, line.fields)
}

/// Without a file it writes nothing. After a failure it writes nothing more.
#[derive(Default)]
pub struct Writer {
    file: Option<Box<dyn Write>>,
    failure: Option<io::Error>,
}

impl Writer {
    pub fn new(file: Option<Box<dyn Write>>) -> Self {
        Self { file, failure: None }
    }

    pub fn is_on(&self) -> bool {
        self.file.is_some()
    }

    pub fn failure(&self) -> Option<&io::Error> {
        self.failure.as_ref()
    }

    fn attempt(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if let Some(file) = self.file.as_mut().filter(|_| self.failure.is_none()) {
            self.failure = write(file).err();
        }
    }

    fn line(&mut self, now: Time, node: NodeId, text: fmt::Arguments) {
        self.attempt(|file| writeln!(file, "{} {node} {text}", Seconds(now)));
    }

    pub fn begin(&mut self, now: Time, heading: &Heading) {
        let real = |key, value: Option<f64>| Optional(key, value.map(|value| format!("{value:.6}")));
        let (protocol, seed) =
            (Optional("protocol", heading.protocol.as_ref()), Optional("seed", heading.seed));
        let (range, deadline) = (real("range", heading.range), real("deadline", heading.deadline));
        self.line(now, 0, format_args!("begin format={FORMAT}{protocol}{seed}{range}{deadline}"));
    }

    pub fn end(&mut self, now: Time) {
        self.line(now, 0, format_args!("end complete=true"));
        self.attempt(|file| file.flush());
    }

    pub fn node(&mut self, now: Time, node: NodeId, addresses: &[Ipv4Addr], course: Option<Course>) {
        let addresses = addresses.iter().map(Ipv4Addr::to_string).collect::<Vec<_>>().join(",");
        let course = course.map(|course| format!(" {course}")).unwrap_or_default();
        self.line(now, node, format_args!("node addresses={addresses}{course}"));
    }

    pub fn member(&mut self, now: Time, node: NodeId, group: &str, range: Option<f64>) {
        self.line(now, node, format_args!("member group={group}{}", Optional("range", range)));
    }

    pub fn building(&mut self, now: Time, Building { corners, height }: &Building) {
        let corners: Vec<String> = corners.iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect();
        let (corners, height) = (corners.join(";"), Optional("height", *height));
        self.line(now, 0, format_args!("building corners={corners}{height}"));
    }

    pub fn course(&mut self, now: Time, node: NodeId, course: Course) {
        self.line(now, node, format_args!("move {course}"));
    }

    pub fn state(&mut self, now: Time, node: NodeId, state: State) {
        let text = match state {
            State::On => "switch to=on",
            State::Off => "switch to=off",
            State::Cheats(conduct) => &format!("fault kind={}", conduct.name()),
            State::Failed => "fault kind=failure",
            State::Exhausted => "exhausted joules=0",
        };
        self.line(now, node, format_args!("{text}"));
    }

    /// A class comes with its deadline.
    pub fn flow(&mut self, now: Time, node: NodeId, flow: u32, ends: FlowEnds, class: Option<(&str, f64)>) {
        let FlowEnds { source, destination, ports } = ends;
        let ports =
            ports.map(|(transport, from, to)| format!(" transport={transport} sport={from} dport={to}"));
        let ports = ports.unwrap_or_default();
        let class = class.map(|(name, deadline)| format!(" class={name} deadline={deadline:.6}"));
        let class = class.unwrap_or_default();
        self.line(now, node, format_args!("flow flow={flow} src={source} dst={destination}{ports}{class}"));
    }

    pub fn control(&mut self, now: Time, node: NodeId, kind: &str) {
        self.line(now, node, format_args!("control type={kind}"));
    }

    pub fn router(&mut self, now: Time, node: NodeId, line: &TraceLine, label: Label) {
        self.line(now, node, format_args!("{} {}{label}", line.event, line.fields));
    }

    pub fn send(&mut self, now: Time, node: NodeId, name: PacketName) {
        self.line(now, node, format_args!("send {name}"));
    }

    pub fn transmit(&mut self, now: Time, node: NodeId, label: Label) {
        self.line(now, node, format_args!("transmit{label}"));
    }

    pub fn receive(&mut self, now: Time, node: NodeId, name: PacketName, from: NodeId, hops: u32) {
        self.line(now, node, format_args!("receive {name} from={from} hops={hops}"));
    }

    pub fn discard(&mut self, now: Time, node: NodeId, ip: IpName, reason: &str, label: Label) {
        let IpName { source, destination, id } = ip;
        self.line(
            now,
            node,
            format_args!("drop src={source} dst={destination} id={id} reason={reason}{label}"),
        );
    }

    pub fn deliver(&mut self, now: Time, node: NodeId, name: PacketName, hops: u32) {
        self.line(now, node, format_args!("deliver {name} hops={hops}"));
    }

    pub fn lost(
        &mut self,
        now: Time,
        node: NodeId,
        name: PacketName,
        reason: &str,
        at: Time,
        to: Option<NodeId>,
    ) {
        self.line(
            now,
            node,
            format_args!("lost {name} reason={reason} at={}{}", Seconds(at), Optional("to", to)),
        );
    }

    pub fn in_flight(&mut self, now: Time, node: NodeId, name: PacketName) {
        self.line(now, node, format_args!("in_flight {name}"));
    }
}
