//! A [`Ledger`] and its file, behind the flat types of the bridge.

use std::fs::File;
use std::io::{self, BufWriter, LineWriter, Write};
use std::net::Ipv4Addr;

use super::buildings::HostedBuildings;
use super::hosted::HostedRouter;
use super::ip::Head;
use super::ledger::ffi::{self, IpFields, Mishap, NodeState, Sighting};
use super::time;
use crate::ledger::{Event, Ledger, Piece, Reason, Search, Totals};
use crate::router::Misconduct;
use crate::trace::{Course, Heading, IpName, State};

pub struct HostedLedger {
    ledger: Ledger,
    trace_file: String,
}

// SAFETY: C++ knows both only by reference, under these names. With this, another bridge can pass them on.
unsafe impl cxx::ExternType for HostedLedger {
    type Id = cxx::type_id!("ns3::routemend::core::Ledger");
    type Kind = cxx::kind::Opaque;
}

unsafe impl cxx::ExternType for HostedRouter {
    type Id = cxx::type_id!("ns3::routemend::core::HostedRouter");
    type Kind = cxx::kind::Opaque;
}

/// A pipe gets whole lines, since others may write to it too.
fn create(path: &str) -> io::Result<Box<dyn Write>> {
    let file = File::create(path)?;
    Ok(if file.metadata()?.is_file() {
        Box::new(BufWriter::new(file))
    } else {
        Box::new(LineWriter::new(file))
    })
}

pub fn open_ledger(trace_file: &str) -> Result<Box<HostedLedger>, String> {
    let file = (!trace_file.is_empty()).then(|| create(trace_file)).transpose();
    let file = file.map_err(|error| format!("cannot write {trace_file}: {error}"))?;
    Ok(Box::new(HostedLedger { ledger: Ledger::new(file), trace_file: trace_file.to_owned() }))
}

impl From<ffi::Piece> for Piece {
    fn from(ffi::Piece { key, offset }: ffi::Piece) -> Self {
        Self { key, offset }
    }
}

fn drop_event(reason: Reason, receiver: u64) -> Event {
    if receiver == 0 { Event::Dropped(reason) } else { Event::GivenUp { reason, receiver } }
}

impl HostedLedger {
    pub fn ledger(&mut self) -> &mut Ledger {
        &mut self.ledger
    }

    pub fn into_totals(self) -> Totals {
        self.ledger.into_totals()
    }

    pub(super) fn is_tracing(&self) -> bool {
        self.ledger.is_tracing()
    }

    pub(super) fn hears_routers(&self) -> bool {
        self.ledger.hears_routers()
    }

    pub(super) fn counts_by_node(&self) -> bool {
        self.ledger.counts_by_node()
    }

    pub(super) fn check(&self) -> Result<(), String> {
        self.ledger
            .failure()
            .map_or(Ok(()), |error| Err(format!("cannot write {}: {error}", self.trace_file)))
    }

    pub(super) fn begin(&mut self, now: i64, protocol: &str, seed: u64, range: f64, deadline: f64) {
        let [range, deadline] = [range, deadline].map(|value| Some(value).filter(|value| !value.is_nan()));
        let heading = Heading { protocol: Some(protocol.to_owned()), seed: Some(seed), range, deadline };
        self.ledger.begin(time(now), &heading);
    }

    pub(super) fn add_buildings(&mut self, now: i64, buildings: &HostedBuildings) {
        self.ledger.add_buildings(time(now), buildings.0.list());
    }

    pub(super) fn add_to_group(&mut self, now: i64, node: u32, group: &str, range: f64) {
        self.ledger.add_to_group(time(now), node, group, Some(range).filter(|range| !range.is_nan()));
    }

    pub(super) fn add_node(&mut self, now: i64, node: u32, info: &ffi::NodeInfo) {
        let addresses: Vec<Ipv4Addr> = info.addresses.iter().map(|&address| address.into()).collect();
        let course = info.has_place.then_some(Course { place: info.place, velocity: info.velocity });
        self.ledger.add_node(time(now), node, &addresses, &info.links, info.is_silent, course);
    }

    pub(super) fn change_course(&mut self, now: i64, node: u32, place: [f64; 3], velocity: [f64; 3]) {
        self.ledger.change_course(time(now), node, Course { place, velocity });
    }

    pub(super) fn change_state(&mut self, now: i64, node: u32, state: NodeState) {
        let state = match state {
            NodeState::On => State::On,
            NodeState::Off => State::Off,
            NodeState::Failed => State::Failed,
            _ => State::Exhausted,
        };
        self.ledger.change_state(time(now), node, state);
    }

    pub(super) fn change_energy(&mut self, now: i64, node: u32, joules: f64) {
        self.ledger.change_energy(time(now), node, joules);
    }

    pub(super) fn count_control(&mut self, now: i64, node: u32) {
        self.ledger.count_control(time(now), node);
    }

    pub(super) fn control(&mut self, now: i64, node: u32, kind: &str) {
        self.ledger.control(time(now), node, kind);
    }

    pub(super) fn router_output(&mut self, now: i64, node: u32, hosted: &HostedRouter, key: u64) {
        if let Some((router, output)) = hosted.last_polled() {
            self.ledger.router_output(time(now), node, router, output, key);
        }
    }

    pub(super) fn router_notice(&mut self, now: i64, node: u32, hosted: &HostedRouter) {
        hosted
            .last_notice()
            .into_iter()
            .for_each(|notice| self.ledger.router_notice(time(now), node, notice));
    }

    pub(super) fn turn(&mut self, now: i64, node: u32, conduct: &str) {
        let conduct = Misconduct::named(conduct).expect("the plan names only those that the ledger knows");
        self.ledger.turn(time(now), node, conduct);
    }

    pub(super) fn observe_sent(&mut self, now: i64, node: u32, packet: &[u8]) {
        self.ledger.observe_sent(time(now), node, &Head(packet).glimpse());
    }

    pub(super) fn observe_heard(&mut self, now: i64, node: u32, from: u64, is_for_node: bool, packet: &[u8]) {
        self.ledger.observe_heard(time(now), node, from, is_for_node, &Head(packet).glimpse());
    }

    pub(super) fn follows(&self, key: u64) -> bool {
        self.ledger.follows(key)
    }

    pub(super) fn send(&mut self, now: i64, node: u32, key: u64, flow: u32, source: u32, destination: u32) {
        self.ledger.send(time(now), node, key, flow, [source.into(), destination.into()]);
    }

    pub(super) fn send_from_socket(
        &mut self,
        now: i64,
        node: u32,
        key: u64,
        ip: IpFields,
        ports: [u16; 2],
    ) -> bool {
        let ends = [ip.source.into(), ip.destination.into()];
        self.ledger.send_from_socket(time(now), node, key, ends, ip.protocol, ports)
    }

    pub(super) fn withholds(&mut self, now: i64, node: u32, piece: ffi::Piece, ip: IpFields) -> bool {
        let name = IpName { source: ip.source.into(), destination: ip.destination.into(), id: ip.id };
        self.ledger.withholds(time(now), node, piece.into(), name, ip.protocol)
    }

    pub(super) fn deliver(&mut self, now: i64, node: u32, key: u64, bytes: u32) -> i64 {
        self.ledger.deliver(time(now), node, key, bytes).map_or(-1, i64::from)
    }

    pub(super) fn stream(&mut self, flow: u32, bytes: u32) {
        self.ledger.stream(flow, bytes);
    }

    pub(super) fn sighted(&mut self, now: i64, node: u32, piece: ffi::Piece, sighting: Sighting) {
        let event = match sighting {
            Sighting::Transmitted => Event::Transmitted,
            Sighting::AtRisk => Event::AtRisk,
            Sighting::Queued => Event::Queued,
            Sighting::Acknowledged => Event::Acknowledged,
            _ => Event::Found,
        };
        self.ledger.note(time(now), node, piece.into(), event);
    }

    pub(super) fn arrived(&mut self, now: i64, node: u32, piece: ffi::Piece, from: u64, ttl: u8) {
        self.ledger.note(time(now), node, piece.into(), Event::Arrived { from, ttl });
    }

    pub(super) fn dropped(&mut self, now: i64, node: u32, piece: ffi::Piece, mishap: Mishap, receiver: u64) {
        let reason = match mishap {
            Mishap::TtlExpired => Reason::TtlExpired,
            Mishap::InterfaceDown => Reason::InterfaceDown,
            Mishap::FragmentTimeout => Reason::FragmentTimeout,
            Mishap::Arp => Reason::Arp,
            Mishap::SocketFull => Reason::SocketFull,
            Mishap::QueueDisc => Reason::QueueDisc,
            Mishap::MacQueueFull => Reason::MacQueueFull,
            Mishap::MacQueueExpired => Reason::MacQueueExpired,
            Mishap::MacRetryLimit => Reason::MacRetryLimit,
            _ => return self.ledger.note(time(now), node, piece.into(), Event::Unroutable),
        };
        self.ledger.note(time(now), node, piece.into(), drop_event(reason, receiver));
    }

    pub(super) fn dropped_as(&mut self, now: i64, node: u32, piece: ffi::Piece, reason: &str, receiver: u64) {
        let reason = Reason::named(reason).expect("the module drops only for reasons that the ledger knows");
        self.ledger.note(time(now), node, piece.into(), drop_event(reason, receiver));
    }

    pub(super) fn nodes_to_search(&self) -> Vec<u32> {
        self.ledger.nodes_to_search().into_iter().collect()
    }

    pub(super) fn close(&mut self, now: i64, has_searched: bool) -> Result<(), String> {
        self.ledger.close(time(now), if has_searched { Search::Done } else { Search::Impossible });
        self.check()
    }
}
