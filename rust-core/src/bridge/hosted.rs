//! A [`Router`] behind the flat types of the bridge.

use std::error::Error;
use std::net::Ipv4Addr;

use super::router::ffi::{self, ActionKind, PacketEvent};
use super::tape::Tape;
use super::{nanoseconds, time};
use crate::parts::Label;
use crate::recording::Recorder;
use crate::router::{
    Arrival, Bytes, DropReason, Event, Frame, Input, Interface, Neighbour, Output, Packet, Parameters,
    Received, Recipient, RouteInfo, Router,
};

pub struct HostedRouter {
    router: Router,
    /// The output last polled, which C++ may still ask about.
    current: Option<Output>,
    tape: Option<Tape>,
}

pub fn new_router(
    spec: &str,
    settings: &[ffi::Setting],
    seed: u64,
    node: u32,
    record_file: &str,
) -> Result<Box<HostedRouter>, Box<dyn Error>> {
    let mut parameters = Parameters::default();
    for setting in settings {
        parameters.set(&setting.key, setting.value)?;
    }
    let spec = spec.parse()?;
    let record = || Tape::new(Recorder::new(node, &spec, &parameters, seed), record_file);
    let tape = (!record_file.is_empty()).then(record).transpose()?;
    Ok(Box::new(HostedRouter { router: Router::new(&spec, &parameters, seed), current: None, tape }))
}

fn known(value: f32) -> Option<f32> {
    value.is_finite().then_some(value)
}

impl From<&ffi::FrameInfo> for Frame {
    fn from(frame: &ffi::FrameInfo) -> Self {
        let sender = (frame.sender != 0).then(|| frame.sender.into());
        Self { interface: frame.interface, sender, signal_dbm: known(frame.signal_dbm) }
    }
}

impl ffi::FrameInfo {
    fn neighbour(&self) -> Neighbour {
        Neighbour { address: self.sender.into(), interface: self.interface }
    }
}

impl ffi::Action {
    fn new(kind: ActionKind) -> Self {
        Self { kind, handle: 0, interface: 0, neighbour: 0, destination: 0, port: 0, ttl: 0 }
    }

    fn towards(kind: ActionKind, neighbour: Neighbour) -> Self {
        Self { interface: neighbour.interface, neighbour: neighbour.address.into(), ..Self::new(kind) }
    }
}

impl From<&Output> for ffi::Action {
    fn from(output: &Output) -> Self {
        match *output {
            Output::Forward(ref packet, to) => {
                Self { handle: packet.handle, ..Self::towards(ActionKind::Forward, to) }
            }
            Output::Deliver(ref packet) => Self { handle: packet.handle, ..Self::new(ActionKind::Deliver) },
            Output::Drop(ref packet, DropReason::Duplicate) => {
                Self { handle: packet.handle, ..Self::new(ActionKind::Discard) }
            }
            Output::Drop(ref packet, _) => Self { handle: packet.handle, ..Self::new(ActionKind::Drop) },
            Output::Send(ref message, recipient) => {
                let addressed = match recipient {
                    Recipient::One(to) => Self::towards(ActionKind::Unicast, to),
                    Recipient::All(interface) => Self { interface, ..Self::new(ActionKind::Broadcast) },
                };
                Self { port: message.port, ttl: message.ttl, ..addressed }
            }
            Output::TakeBack(neighbour) => Self::towards(ActionKind::TakeBack, neighbour),
            Output::Identify(neighbour) => Self::towards(ActionKind::Identify, neighbour),
            Output::Event(Event::Discovery(destination)) => {
                Self { destination: destination.into(), ..Self::new(ActionKind::Discovery) }
            }
            Output::Event(Event::Route { destination, next_hop, .. }) => {
                Self { destination: destination.into(), ..Self::towards(ActionKind::Route, next_hop) }
            }
            Output::Event(Event::RouteLost { destination, .. }) => {
                Self { destination: destination.into(), ..Self::new(ActionKind::Route) }
            }
            Output::Event(Event::LinkBreak(neighbour)) => Self::towards(ActionKind::LinkBreak, neighbour),
            Output::Event(Event::NoSignal(interface)) => {
                Self { interface, ..Self::new(ActionKind::NoSignal) }
            }
            Output::Event(_) => Self::new(ActionKind::Note),
        }
    }
}

impl HostedRouter {
    fn handle(&mut self, now: i64, input: Input) {
        match &mut self.tape {
            Some(tape) => tape.handle(&mut self.router, time(now), input),
            None => self.router.handle(time(now), input),
        }
    }

    pub fn finish_recording(&mut self) -> Result<(), String> {
        self.tape.as_mut().map_or(Ok(()), Tape::finish)
    }

    pub fn needs(&self) -> ffi::Needs {
        let needs = self.router.needs();
        ffi::Needs {
            ports: needs.ports,
            header_protocol: needs.header.map_or(0, |header| header.ip_protocol),
            priority_tos: needs.priority_tos,
            signal: needs.signal,
            acknowledgements: needs.acknowledgements,
            overhearing: needs.overhearing,
            backlog: needs.backlog,
        }
    }

    pub fn interface_up(
        &mut self,
        now: i64,
        index: u32,
        addresses: &[u32],
        feedback: bool,
        threshold_dbm: f32,
    ) {
        let mut addresses = addresses.iter().map(|&address| Ipv4Addr::from(address));
        let Some(address) = addresses.next() else { return };
        let interface = Interface {
            index,
            address,
            aliases: addresses.collect(),
            feedback,
            threshold_dbm: known(threshold_dbm),
        };
        self.handle(now, Input::InterfaceUp(interface));
    }

    pub fn data_threshold(&mut self, now: i64, interface: u32, dbm: f32) {
        self.handle(now, Input::DataThreshold { interface, dbm });
    }

    pub fn interface_down(&mut self, now: i64, index: u32) {
        self.handle(now, Input::InterfaceDown(index));
    }

    pub fn packet(
        &mut self,
        now: i64,
        event: PacketEvent,
        info: &ffi::PacketInfo,
        header: &[u8],
        frame: &ffi::FrameInfo,
    ) {
        let packet = Packet {
            handle: info.handle,
            source: info.source.into(),
            destination: info.destination.into(),
            id: info.id,
            protocol: info.protocol,
            fragment_offset: info.fragment_offset,
            tos: info.tos,
            header: Bytes::from_slice(header),
        };
        let input = match event {
            PacketEvent::Local => Input::Data(packet, Arrival::Local),
            PacketEvent::Received => Input::Data(packet, Arrival::Received(frame.into())),
            PacketEvent::Delivered => Input::Delivered(packet, frame.into()),
            PacketEvent::Overheard => Input::Overheard(packet, frame.into()),
            PacketEvent::Failed => Input::UnicastFailed(frame.neighbour(), Some(packet)),
            _ => Input::Data(packet, Arrival::Returned),
        };
        self.handle(now, input);
    }

    pub fn control(
        &mut self,
        now: i64,
        frame: &ffi::FrameInfo,
        source: u32,
        port: u16,
        ttl: u8,
        bytes: &[u8],
    ) {
        let from = Neighbour { address: source.into(), interface: frame.interface };
        let message = Received {
            from,
            is_identified: frame.sender == source,
            port,
            ttl,
            signal_dbm: known(frame.signal_dbm),
            bytes,
        };
        self.handle(now, Input::Control(message));
    }

    pub fn signal(&mut self, now: i64, frame: &ffi::FrameInfo) {
        self.handle(now, Input::Signal(frame.into()));
    }

    pub fn unicast_failed(&mut self, now: i64, interface: u32, neighbour: u32) {
        self.handle(now, Input::UnicastFailed(Neighbour { address: neighbour.into(), interface }, None));
    }

    pub fn backlog(&mut self, now: i64, interface: u32, frames: u32) {
        self.handle(now, Input::Backlog { interface, frames });
    }

    pub fn wake(&mut self, now: i64) {
        self.handle(now, Input::Wake);
    }

    pub fn has_output(&self) -> bool {
        self.router.has_output()
    }

    pub fn poll(&mut self) -> ffi::Action {
        self.current = self.router.poll();
        self.current.as_ref().map_or(ffi::Action::new(ActionKind::Idle), ffi::Action::from)
    }

    pub fn action_bytes(&self) -> &[u8] {
        match &self.current {
            Some(Output::Forward(packet, _)) => &packet.header,
            Some(Output::Send(message, _)) => &message.bytes,
            _ => &[],
        }
    }

    pub fn action_name(&self) -> &str {
        match &self.current {
            Some(Output::Drop(_, reason)) => reason.name(),
            Some(Output::Send(message, _)) => message.kind.name,
            _ => "",
        }
    }

    pub fn action_trace(&self) -> String {
        let line = self.current.as_ref().and_then(|output| self.router.trace_line(output));
        line.map(|line| format!("{} {}", line.event, line.fields)).unwrap_or_default()
    }

    pub fn deadline(&self) -> i64 {
        self.router.deadline().map_or(-1, nanoseconds)
    }

    pub fn counters(&self) -> ffi::Counters {
        let counters = self.router.counters();
        let messages = counters.messages.iter().map(|(kind, &count)| ffi::MessageCount {
            name: kind.name.to_owned(),
            discovery: kind.discovery,
            count,
        });
        ffi::Counters {
            messages: messages.collect(),
            control_bytes: counters.control_bytes,
            discoveries: counters.discoveries,
            repairs: counters.repairs,
            malformed: counters.malformed,
        }
    }

    pub fn routes(&self, now: i64, destination: u32) -> Vec<ffi::RouteRow> {
        let mut rows = Vec::new();
        let is_wanted = |route: &RouteInfo| destination == 0 || route.destination.to_bits() == destination;
        for route in self.router.routes(time(now)).into_iter().filter(is_wanted) {
            let bare = || ffi::RouteRow {
                table: route.table.to_owned(),
                destination: route.destination.into(),
                label: Label::text(route.label),
                next_hop: 0,
                interface: 0,
                distance: 0,
                expires: 0,
            };
            if route.next_hops.is_empty() {
                rows.push(bare());
            }
            rows.extend(route.next_hops.iter().map(|hop| ffi::RouteRow {
                next_hop: hop.neighbour.address.into(),
                interface: hop.neighbour.interface,
                distance: hop.distance,
                expires: hop.expires.map_or(-1, nanoseconds),
                ..bare()
            }));
        }
        rows
    }

    pub fn neighbours(&self) -> Vec<ffi::NeighbourRow> {
        let rows = self.router.neighbours().iter().map(|(neighbour, link)| ffi::NeighbourRow {
            address: neighbour.address.into(),
            interface: neighbour.interface,
            last_heard: nanoseconds(link.last_heard),
            margin_db: link.signal.map_or(f32::NAN, |signal| signal.margin_db),
        });
        rows.collect()
    }
}
