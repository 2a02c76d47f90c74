//! The ledger, which follows each data packet to one fate, counts its hops, and writes the trace.
//!
//! The host names a packet by a key that its fragments and copies share, and reports what it sees of them.

mod census;
mod conduct;
mod herald;
mod history;
mod journey;
mod observer;
mod reason;
mod totals;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::net::Ipv4Addr;

use census::Census;
use herald::Herald;
pub use herald::{Fate, Outcome};
pub use history::{History, NodeInterval, Series, Step};
use journey::Journey;
pub(crate) use observer::Glimpse;
pub use observer::Observed;
use observer::Observer;
pub use reason::Reason;
use rustc_hash::FxHashMap;
pub use totals::{FlowTotals, Totals, TrafficClass};

use crate::Time;
use crate::radio::Building;
use crate::router::{Output, Router};
use crate::trace::{Course, FlowEnds, Heading, IpName, Label, NodeId, PacketName, State, Writer};

const TCP: u8 = 6;
const UDP: u8 = 17;
/// Those of ns-3's own protocols, whose messages a script's trace sees leave through sockets.
const ROUTING_PORTS: [(u16, &str); 3] = [(269, "dsdv"), (654, "aodv"), (698, "olsr")];

/// A packet, or a fragment of it.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub key: u64,
    pub offset: u16,
}

/// What a node's IP or its device did with a piece. Other nodes are named by a link-layer address.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// IP handed it to a device.
    Transmitted,
    /// It is offered to the MAC's queue, or leaves a full one. Either may be its end, without a word.
    AtRisk,
    /// The MAC's queue has taken it.
    Queued,
    Acknowledged,
    Arrived {
        from: u64,
        ttl: u8,
    },
    Dropped(Reason),
    /// IP was told that it has no route. One of our routers then gives its own reason.
    Unroutable,
    /// The MAC dropped a frame for this receiver.
    GivenUp {
        reason: Reason,
        receiver: u64,
    },
    /// It is in a queue at the end of the run.
    Found,
}

/// What the host did before it closed the ledger.
#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    /// It reported all that is in any queue, so a packet with no fate is a fault that the totals show.
    Done,
    /// It could not look, so a packet that met no mishap is taken to be in flight.
    Impossible,
}

pub struct Ledger {
    census: Census,
    /// By key, the packets that have not been delivered.
    open: FxHashMap<u64, Journey>,
    /// Copies may outlive a delivery. Only the trace needs to know them.
    delivered: FxHashMap<u64, PacketName>,
    /// Those of a script, numbered as they begin.
    flows: FxHashMap<FlowEnds, u32>,
    totals: Totals,
    trace: Writer,
    herald: Herald,
    observer: Observer,
}

impl Ledger {
    pub fn new(trace: Option<Box<dyn Write>>) -> Self {
        Self {
            census: Census::default(),
            open: FxHashMap::default(),
            delivered: FxHashMap::default(),
            flows: FxHashMap::default(),
            totals: Totals::default(),
            trace: Writer::new(trace),
            herald: Herald::default(),
            observer: Observer::default(),
        }
    }

    pub fn is_tracing(&self) -> bool {
        self.trace.is_on()
    }

    /// Whether it wants [`Ledger::router_output`].
    pub fn hears_routers(&self) -> bool {
        self.is_tracing() || self.herald.listener.is_some()
    }

    /// Before the run. The listener hears of a delivery at once, of a loss as soon as no copy of the packet is
    /// known to be left, and of the rest when the ledger closes.
    pub fn tell_fates(&mut self, listener: impl FnMut(Fate) + 'static) {
        self.herald.listener = Some(Box::new(listener));
    }

    pub fn counts_by_node(&self) -> bool {
        !self.totals.history.intervals.parts.is_empty()
    }

    /// Before the run. The totals get it back filled in.
    pub fn keep_history(&mut self, history: History) {
        self.totals.history = history;
    }

    /// Before the flow's first packet.
    pub fn classify(&mut self, flow: u32, class: TrafficClass) {
        self.totals.flow(flow).class = Some(class);
    }

    /// Why the trace could not be written, if it could not.
    pub fn failure(&self) -> Option<&io::Error> {
        self.trace.failure()
    }

    pub fn begin(&mut self, now: Time, heading: &Heading) {
        self.trace.begin(now, heading);
    }

    pub fn add_buildings(&mut self, now: Time, buildings: &[Building]) {
        if self.is_tracing() {
            buildings.iter().for_each(|building| self.trace.building(now, building));
        }
    }

    /// `range` is for a group with a power of its own.
    pub fn add_to_group(&mut self, now: Time, node: NodeId, group: &str, range: Option<f64>) {
        self.trace.member(now, node, group, range);
    }

    /// `is_silent` is for a node whose routing tells neither what it forwards nor what it discards.
    pub fn add_node(
        &mut self,
        now: Time,
        node: NodeId,
        addresses: &[Ipv4Addr],
        links: &[u64],
        is_silent: bool,
        course: Option<Course>,
    ) {
        self.census.node_mut(node).is_silent = is_silent;
        self.census.gauges_mut(node).course = (now, course.unwrap_or_default());
        self.census.addresses.extend(addresses.iter().map(|&address| (address, node)));
        links.iter().for_each(|&link| self.census.add_link(node, link));
        self.trace.node(now, node, addresses, course);
    }

    pub fn change_course(&mut self, now: Time, node: NodeId, course: Course) {
        self.totals.history.advance(now, &self.census);
        self.census.gauges_mut(node).course = (now, course);
        self.trace.course(now, node, course);
    }

    pub fn change_state(&mut self, now: Time, node: NodeId, state: State) {
        // An interval that ends just as a node turns cheat was honest.
        let moment = Time::from_nanos(matches!(state, State::Cheats(_)).into());
        self.totals.history.advance(now + moment, &self.census);
        self.census.change(node, state);
        if state == State::Exhausted {
            self.totals.first_exhaustion.get_or_insert(now);
        }
        self.trace.state(now, node, state);
    }

    pub fn change_energy(&mut self, now: Time, node: NodeId, joules_left: f64) {
        self.totals.history.advance(now, &self.census);
        self.census.gauges_mut(node).joules_left = Some(joules_left);
    }

    /// One of ns-3's own protocols sent a message.
    pub fn control(&mut self, now: Time, node: NodeId, kind: &str) {
        self.count_control(now, node);
        self.trace.control(now, node, kind);
    }

    /// One of our routers sent a message, which it traces itself.
    pub fn count_control(&mut self, now: Time, node: NodeId) {
        self.totals.history.count_at(now, node, |interval| interval.control += 1);
    }

    fn label(&self, Piece { key, offset }: Piece) -> Label {
        let name =
            self.open.get(&key).map(|journey| journey.name).or_else(|| self.delivered.get(&key).copied());
        Label { name, offset }
    }

    /// Traces what one of our routers did. `key` is that of the data that the output is about, if any.
    pub fn router_output(&mut self, now: Time, node: NodeId, router: &Router, output: &Output, key: u64) {
        if let Output::Forward(packet, _) | Output::Drop(packet, _) = output {
            self.herald.name(key, packet.id);
        }
        let label = match output {
            _ if !self.is_tracing() => return,
            // It gets no further than `withholds`.
            Output::Forward(..) if self.census.node(node).is_withholding => return,
            Output::Forward(packet, _) | Output::Drop(packet, _) => {
                self.label(Piece { key, offset: packet.fragment_offset })
            }
            _ => Label::default(),
        };
        router.trace_line(output).iter().for_each(|line| self.trace.router(now, node, line, label));
    }

    /// An application sends a packet of this flow, between these addresses.
    pub fn send(
        &mut self,
        now: Time,
        node: NodeId,
        key: u64,
        flow: u32,
        [source, destination]: [Ipv4Addr; 2],
    ) {
        self.open_journey(now, node, key, flow, FlowEnds { source, destination, ports: None });
    }

    /// A script's socket sends a packet. Returns whether it is data for a traced node, which the ledger follows.
    pub fn send_from_socket(
        &mut self,
        now: Time,
        node: NodeId,
        key: u64,
        [source, destination]: [Ipv4Addr; 2],
        protocol: u8,
        [from, to]: [u16; 2],
    ) -> bool {
        let transport = match protocol {
            UDP => "udp",
            TCP => "tcp",
            _ => return false,
        };
        if let Some((_, kind)) = ROUTING_PORTS.iter().find(|(port, _)| protocol == UDP && *port == to) {
            self.control(now, node, kind);
            return false;
        }
        let is_data = self.census.holder(destination).is_some();
        if is_data {
            let (ends, next) =
                (FlowEnds { source, destination, ports: Some((transport, from, to)) }, self.flows.len());
            let flow = *self.flows.entry(ends).or_insert(next as u32);
            self.open_journey(now, node, key, flow, ends);
        }
        is_data
    }

    fn open_journey(&mut self, now: Time, node: NodeId, key: u64, flow: u32, ends: FlowEnds) {
        let FlowTotals { sent, class, .. } = self.totals.flow(flow);
        let name = PacketName { flow, seq: *sent as u32 };
        let deadline = class.as_ref().map_or(f64::INFINITY, |class| class.deadline);
        self.herald.follow(key, [ends.source, ends.destination], deadline);
        *sent += 1;
        if *sent == 1 {
            let class = class.as_ref().and_then(|class| Some((class.name.as_deref()?, class.deadline)));
            self.trace.flow(now, node, flow, ends, class);
        }
        self.totals.history.count(now, |step| step.sent += 1);
        self.totals.history.count_at(now, node, |interval| interval.sent += 1);
        self.trace.send(now, node, name);
        let mut journey = Journey::new(name, now, node);
        if self.census.node(node).is_silent {
            journey.presume_lost(now, (node, 0), Reason::DiscardedByProtocol);
        }
        self.open.insert(key, journey);
    }

    /// Whether the packet was sent, and has not been delivered.
    pub fn follows(&self, key: u64) -> bool {
        self.open.contains_key(&key)
    }

    /// Packets that it was not told of, and copies of those that were delivered, are ignored.
    pub fn note(&mut self, now: Time, node: NodeId, Piece { key, offset }: Piece, event: Event) {
        let Some(journey) = self.open.get_mut(&key) else { return };
        let (place, here) = ((node, offset), self.census.node(node));
        let lose = |journey: &mut Journey, reason| journey.lose(now, place, here.outage.unwrap_or(reason));
        match event {
            Event::Transmitted => {
                if journey.transmit(place) && !here.is_withholding {
                    self.totals.history.count_at(now, node, |interval| interval.forwarded += 1);
                }
                if here.is_silent && !here.is_withholding {
                    self.trace.transmit(now, node, Label { name: Some(journey.name), offset });
                }
            }
            Event::AtRisk => journey.presume_lost(now, place, Reason::MacQueueFull),
            Event::Queued => journey.withdraw_presumption(place),
            Event::Acknowledged if journey.is_unanswered(place) => lose(journey, Reason::MacAckedButLost),
            Event::Acknowledged => {}
            Event::Arrived { from, ttl } => {
                let from = self.census.owner(from).unwrap_or(journey.last_node());
                if let Some(hops) = journey.arrive(place, from, ttl) {
                    self.trace.receive(now, node, journey.name, from, hops);
                }
                if here.is_silent {
                    journey.presume_lost(now, place, Reason::DiscardedByProtocol);
                }
            }
            Event::Dropped(reason) => lose(journey, reason),
            Event::Unroutable => lose(journey, Reason::NoRoute),
            Event::GivenUp { reason, receiver } => {
                if let Some(receiver) = self.census.owner(receiver) {
                    journey.note_next_hop(place, receiver);
                    if self.census.node(receiver).has_failed {
                        journey.note_fault(place, Reason::NodeFailed);
                    }
                }
                lose(journey, reason);
            }
            Event::Found => journey.found_at = Some(node),
        }
        // What a MAC gives up may go back to the router.
        if matches!(event, Event::Dropped(_)) {
            self.tell_if_lost(key);
        }
    }

    fn tell_if_lost(&mut self, key: u64) {
        if self.herald.follows(key)
            && let Some(loss) = self.open.get(&key).and_then(Journey::loss_of_last_copy)
        {
            self.herald.tell(key, Outcome::Lost(loss.reason));
        }
    }

    /// Whether the node is selfish without one of our routers, and discards this, which is about to go to its device. `protocol` is the one
    /// after IP and any routing header. Messages pass, and so does a late copy of a packet that was delivered.
    pub fn withholds(&mut self, now: Time, node: NodeId, piece: Piece, ip: IpName, protocol: u8) -> bool {
        let is_relayed = match self.open.get(&piece.key) {
            Some(journey) => journey.nodes().next() != Some(node),
            None => protocol == TCP && self.census.holder(ip.source) != Some(node),
        };
        let is_withheld = self.census.node(node).is_withholding && is_relayed;
        if is_withheld {
            self.trace.discard(now, node, ip, Reason::Selfish.name(), self.label(piece));
            if let Some(journey) = self.open.get_mut(&piece.key) {
                journey.note_fault((node, piece.offset), Reason::Selfish);
                journey.lose(now, (node, piece.offset), Reason::Selfish);
            }
            self.tell_if_lost(piece.key);
        }
        is_withheld
    }

    /// An application has the whole packet. Returns its flow, or None for a further copy.
    pub fn deliver(&mut self, now: Time, node: NodeId, key: u64, bytes: u32) -> Option<u32> {
        let Some(journey) = self.open.remove(&key) else {
            self.totals.duplicates += 1;
            return None;
        };
        let (name, hops) = (journey.name, journey.hops_to(node));
        let outcome = self.totals.count_delivery(name.flow, [journey.sent, now], bytes, hops);
        self.herald.tell(key, outcome);
        self.totals.history.count_at(now, node, |interval| interval.received += 1);
        self.trace.deliver(now, node, name, hops);
        if self.is_tracing() {
            self.delivered.insert(key, name);
        }
        Some(name.flow)
    }

    /// An application has received bytes of a TCP flow, whose packets the ledger does not follow.
    pub fn stream(&mut self, flow: u32, bytes: u32) {
        self.totals.flow(flow).bytes += u64::from(bytes);
    }

    /// The nodes that may still hold a packet.
    pub fn nodes_to_search(&self) -> BTreeSet<NodeId> {
        self.open.values().flat_map(Journey::nodes).collect()
    }

    /// Gives each packet that was not delivered its fate, and ends the trace.
    pub fn close(&mut self, now: Time, search: Search) {
        let mut journeys: Vec<_> = self.open.iter().collect();
        journeys.sort_unstable_by_key(|&(&key, _)| key);
        for (&key, journey) in journeys {
            let loss = journey.loss().filter(|&(_, is_sure)| is_sure || search == Search::Done);
            let presumed_at = (search == Search::Impossible && loss.is_none()).then(|| journey.last_node());
            if let Some(node) = journey.found_at.or(presumed_at) {
                self.totals.in_flight += 1;
                self.trace.in_flight(now, node, journey.name);
                self.herald.tell(key, Outcome::InFlight);
            } else if let Some((loss, _)) = loss {
                *self.totals.drops.entry(loss.reason).or_default() += 1;
                self.totals.history.count_at(loss.at, loss.node, |interval| interval.dropped += 1);
                self.trace.lost(now, loss.node, journey.name, loss.reason.name(), loss.at, loss.to);
                self.herald.tell(key, Outcome::Lost(loss.reason));
            }
        }
        self.open.clear();
        self.totals.history.advance(Time::MAX, &self.census);
        self.trace.end(now);
    }

    pub fn into_totals(self) -> Totals {
        self.totals
    }
}
