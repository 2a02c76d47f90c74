//! A protocol's view of its node: the time, the interfaces, the neighbours, and a way to act.

use std::collections::{BTreeMap, VecDeque};
use std::net::Ipv4Addr;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::filter::Filter;
use super::notice::{Misconduct, Notice};
use super::outlet::Outlet;
use super::own_state::{OwnState, Vector};
use super::questions::Policies;
use super::vigil::Vigil;
use super::{
    DropReason, Event, Facts, Frame, Interface, Message, MessageKind, Neighbour, Output, Packet, Recipient,
};
use crate::Time;
use crate::link::{Neighbours, Power, Rate, Report, Signal};
use crate::parts::MAX_ENTRIES;

const IP_AND_UDP_HEADER_BYTES: u64 = 28;
/// What the host puts before a routing header's body.
const ROUTING_HEADER_FRAME_BYTES: u64 = 4;
/// IP's header less the two addresses, and the frame.
const BARE_EXTRA_BYTES: u64 = 12 + ROUTING_HEADER_FRAME_BYTES;

pub(super) fn header_bytes(packet: &Packet) -> u64 {
    if packet.header.is_empty() { 0 } else { ROUTING_HEADER_FRAME_BYTES + packet.header.len() as u64 }
}

/// Totals since the router started.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub messages: BTreeMap<MessageKind, u64>,
    /// Control messages with their IP and UDP headers, and routing headers on data.
    pub control_bytes: u64,
    pub discoveries: u64,
    pub repairs: u64,
    pub malformed: u64,
}

/// A protocol's view of its node, and its only way to act.
pub struct Context {
    pub(super) now: Time,
    pub(super) interfaces: SmallVec<[Interface; 1]>,
    /// The interfaces on which data needs more power than a frame that is received.
    pub(super) raised_thresholds: SmallVec<[u32; 2]>,
    pub(super) outputs: VecDeque<Output>,
    pub(super) counters: Counters,
    pub(super) neighbours: Neighbours,
    pub(super) outlet: Outlet,
    /// By handle, for the packets that the router has yet to decide on.
    pub(super) facts: FxHashMap<u64, Facts>,
    /// The handle of the packet that last came back from a device.
    pub(super) returned: Option<u64>,
    pub(super) own: OwnState,
    pub(super) vigil: Vigil,
    pub(super) notices: VecDeque<Notice>,
    /// The handles of the packets that were last dropped on purpose.
    pub(super) swallowed: Vec<(u64, Misconduct)>,
    // A `Context` was released as unwind-safe.
    pub(super) policies: AssertUnwindSafe<Policies>,
    pub(super) filters: AssertUnwindSafe<Vec<Box<dyn Filter>>>,
    random: fastrand::Rng,
    /// Messages that wait out their jitter, by due time and then by age.
    delayed: BTreeMap<(Time, u64), (Message, Recipient)>,
    delayed_count: u64,
}

impl Context {
    pub(super) fn new(seed: u64, outlet: Outlet) -> Self {
        Self {
            now: Time::ZERO,
            interfaces: SmallVec::new(),
            raised_thresholds: SmallVec::new(),
            outputs: VecDeque::new(),
            counters: Counters::default(),
            neighbours: Neighbours::default(),
            outlet,
            facts: FxHashMap::default(),
            returned: None,
            own: OwnState::default(),
            vigil: Vigil::default(),
            notices: VecDeque::new(),
            swallowed: Vec::new(),
            policies: Default::default(),
            filters: Default::default(),
            random: fastrand::Rng::with_seed(seed),
            delayed: BTreeMap::new(),
            delayed_count: 0,
        }
    }

    /// The time of the input being handled.
    pub fn now(&self) -> Time {
        self.now
    }

    /// In metres. This and the next two are known only to a protocol that has [`Senses`](super::own_state::Senses).
    pub fn position(&self) -> Vector {
        self.own.position(self.now)
    }

    /// In metres a second.
    pub fn velocity(&self) -> Vector {
        self.own.velocity
    }

    /// The share of the node's battery that is left; 1 without a battery.
    pub fn energy(&self) -> f64 {
        self.own.energy
    }

    /// Where the ideal location service puts the destination of the packet being handled, if that has no routing header.
    pub fn location(&self, destination: Ipv4Addr) -> Option<Vector> {
        self.own.location(destination)
    }

    /// Those that are up.
    pub fn interfaces(&self) -> &[Interface] {
        &self.interfaces
    }

    /// None unless it is up.
    pub fn interface(&self, index: u32) -> Option<&Interface> {
        self.interfaces.iter().find(|interface| interface.index == index)
    }

    /// Whether it is one of this node's addresses.
    pub fn is_own(&self, address: Ipv4Addr) -> bool {
        self.interfaces
            .iter()
            .any(|interface| interface.address == address || interface.aliases.contains(&address))
    }

    /// The address by which this node signs its searches.
    pub fn own_address(&self) -> Option<Ipv4Addr> {
        self.own_addresses().next()
    }

    /// Those of all interfaces that are up.
    pub fn own_addresses(&self) -> impl Iterator<Item = Ipv4Addr> {
        self.interfaces
            .iter()
            .flat_map(|interface| [interface.address].into_iter().chain(interface.aliases.iter().copied()))
    }

    /// The neighbour with this address, on the interface that heard it last.
    pub fn neighbour_at(&self, address: Ipv4Addr) -> Option<Neighbour> {
        let candidates =
            self.interfaces.iter().map(|interface| Neighbour { address, interface: interface.index });
        candidates
            .filter_map(|neighbour| Some((self.neighbours.get(neighbour)?.last_heard, neighbour)))
            .max()
            .map(|(_, neighbour)| neighbour)
    }

    /// None unless the neighbour was heard lately, by a device that reports power.
    pub fn signal(&self, neighbour: Neighbour) -> Option<Signal> {
        self.neighbours.signal(neighbour, self.now)
    }

    /// The frame's power above what data needs on its device, in dB.
    pub fn margin(&self, frame: Frame) -> Option<f32> {
        Some(frame.signal_dbm? - self.interface(frame.interface)?.threshold_dbm?)
    }

    /// Whether a unicast to this neighbour would be reported if it failed.
    pub fn has_feedback(&self, neighbour: Neighbour) -> bool {
        self.interface(neighbour.interface).is_some_and(|interface| interface.feedback)
    }

    /// What the node has measured of each of its links.
    pub fn neighbours(&self) -> &Neighbours {
        &self.neighbours
    }

    /// The neighbour has said how it hears this node.
    #[doc(hidden)]
    pub fn take_report(&mut self, neighbour: Neighbour, report: Report) {
        self.neighbours.take_report(neighbour, report);
    }

    /// The neighbour has said with what power it sends.
    #[doc(hidden)]
    pub fn take_power(&mut self, neighbour: Neighbour, power: Power) {
        self.neighbours.take_power(neighbour, power);
    }

    /// Its length and ports; the defaults if the host has not told them.
    pub fn facts(&self, packet: &Packet) -> Facts {
        self.facts.get(&packet.handle).copied().unwrap_or_default()
    }

    /// What the packet is expected to take over the link to this neighbour, retries included.
    pub fn airtime(&self, packet: &Packet, to: Neighbour) -> Duration {
        let bytes = self.facts(packet).bytes.saturating_add(packet.header.len() as u32);
        self.neighbours.airtime(to, self.now, bytes)
    }

    /// How long the oldest packet has waited for this interface.
    pub fn queue_wait(&self, interface: u32) -> Duration {
        self.outlet.wait(interface, self.now)
    }

    /// The router's generator. With any other, runs would not repeat.
    pub fn random(&mut self) -> &mut fastrand::Rng {
        &mut self.random
    }

    /// A uniformly random time up to `limit`.
    pub fn jitter(&mut self, limit: Duration) -> Duration {
        limit.mul_f64(self.random.f64())
    }

    /// Returns the packet if it can leave at once. Otherwise it waits, and comes to
    /// [`Protocol::on_turn`](super::Protocol::on_turn) unless it is dropped.
    pub fn queue_if_busy(&mut self, packet: Packet, to: Neighbour) -> Option<Packet> {
        if !self.outlet.is_busy(to.interface) {
            return Some(packet);
        }
        let (facts, airtime) = (self.facts(&packet), self.airtime(&packet, to));
        let is_returned = self.returned == Some(packet.handle);
        let surplus = self.outlet.push(self.now, (packet, to), facts, airtime, is_returned)?;
        self.drop_packet(surplus, DropReason::Congestion);
        None
    }

    /// Sends the packet on, with the routing header that it now holds.
    pub fn forward(&mut self, packet: Packet, to: Neighbour) {
        let Some(packet) = self.queue_if_busy(packet, to) else { return };
        let Some(packet) = self.filter(packet, |filter, cx, packet| filter.on_forward(cx, packet, to)) else {
            return;
        };
        let facts = self.facts.remove(&packet.handle).unwrap_or_default();
        if facts.interface.is_some_and(|interface| interface != to.interface && self.is_own(packet.source)) {
            return self.drop_packet(packet, DropReason::NoRoute);
        }
        self.counters.control_bytes += header_bytes(&packet);
        self.outlet.note_sent(to.interface);
        self.hand_over(packet, to, facts);
    }

    /// Passes a packet for this node up, without its routing header.
    pub fn deliver(&mut self, packet: Packet) {
        self.facts.remove(&packet.handle);
        self.outputs.push_back(Output::Deliver(packet));
    }

    /// Ends the packet, which a result counts under this reason.
    pub fn drop_packet(&mut self, packet: Packet, reason: DropReason) {
        self.tell_filters(|filter, cx| filter.on_drop(cx, &packet, reason));
        self.facts.remove(&packet.handle);
        self.outputs.push_back(Output::Drop(packet, reason));
    }

    /// Sends a message to one neighbour, at once.
    pub fn unicast(&mut self, message: Message, to: Neighbour) {
        self.send(message, Recipient::One(to), Duration::ZERO);
    }

    /// Broadcasts on every interface, each after a random wait up to `jitter`.
    pub fn broadcast(&mut self, message: &Message, jitter: Duration) {
        self.broadcast_after(message, Duration::ZERO, jitter);
    }

    pub(crate) fn broadcast_after(&mut self, message: &Message, wait: Duration, jitter: Duration) {
        for position in 0..self.interfaces.len() {
            let delay = wait + self.jitter(jitter);
            self.send(message.clone(), Recipient::All(self.interfaces[position].index), delay);
        }
    }

    /// Sends a message after a delay.
    pub fn send(&mut self, message: Message, to: Recipient, delay: Duration) {
        let Some(message) = self.filter(message, |filter, cx, message| filter.on_send(cx, message, to))
        else {
            return;
        };
        if delay.is_zero() {
            return self.emit(message, to);
        }
        self.delayed_count += 1;
        if self.delayed.len() < MAX_ENTRIES {
            self.delayed.insert((self.now + delay, self.delayed_count), (message, to));
        }
    }

    fn emit(&mut self, message: Message, to: Recipient) {
        let (Recipient::All(interface) | Recipient::One(Neighbour { interface, .. })) = to;
        if self.interface(interface).is_some() {
            *self.counters.messages.entry(message.kind).or_default() += 1;
            self.counters.control_bytes += message.bytes.len() as u64
                + if message.port == super::BARE { BARE_EXTRA_BYTES } else { IP_AND_UDP_HEADER_BYTES };
            self.outputs.push_back(Output::Send(message, to));
        }
    }

    /// Has the data that waits for this neighbour come back, to be routed again.
    pub fn take_back(&mut self, neighbour: Neighbour) {
        self.outlet.take_back(neighbour);
        self.release_shifted();
        self.acquit(neighbour);
        self.outputs.push_back(Output::TakeBack(neighbour));
    }

    /// States who sent the frame being handled, which the host cannot read from a routing header.
    pub fn identify(&mut self, frame: Frame, sender: Ipv4Addr) -> Neighbour {
        let neighbour = Neighbour { address: sender, interface: frame.interface };
        if frame.sender != Some(sender) {
            self.hear(Frame { sender: Some(sender), ..frame });
            self.outputs.extend(self.neighbours.get(neighbour).map(|_| Output::Identify(neighbour)));
        }
        neighbour
    }

    /// Tells the trace and the counters.
    pub fn report(&mut self, event: Event) {
        match event {
            Event::Discovery(_) => self.counters.discoveries += 1,
            Event::Repair(_) => self.counters.repairs += 1,
            Event::Malformed { .. } => self.counters.malformed += 1,
            _ => {}
        }
        self.outputs.push_back(Output::Event(event));
    }

    pub(super) fn set_rates(&mut self, index: u32, rates: Vec<Rate>) {
        let Some(interface) = self.interfaces.iter_mut().find(|interface| interface.index == index) else {
            return;
        };
        let least_dbm = self.neighbours.set_rates(index, rates);
        if let Some((threshold, dbm)) =
            interface.threshold_dbm.as_mut().zip(least_dbm).filter(|(threshold, dbm)| *dbm > **threshold)
        {
            *threshold = dbm;
            self.raised_thresholds.retain(|known| *known != index);
            self.raised_thresholds.push(index);
        }
    }

    pub(super) fn is_too_weak_for_data(&self, frame: Frame) -> bool {
        self.raised_thresholds.contains(&frame.interface)
            && self.margin(frame).is_some_and(|margin| margin < 0.0)
    }

    pub(super) fn hear(&mut self, frame: Frame) {
        let Some(neighbour) = frame.neighbour() else { return };
        self.neighbours.hear(neighbour, self.now, self.margin(frame));
    }

    pub(super) fn next_delayed(&self) -> Option<Time> {
        self.delayed.first_key_value().map(|(&(due, _), _)| due)
    }

    pub(super) fn send_due(&mut self) {
        while let Some(entry) = self.delayed.first_entry().filter(|entry| entry.key().0 <= self.now) {
            let (message, to) = entry.remove();
            self.emit(message, to);
        }
    }
}

#[cfg(test)]
impl Context {
    pub(crate) fn with_links(interface: Interface, neighbours: Neighbours, now: Time) -> Self {
        Self { now, interfaces: [interface].into(), neighbours, ..Self::new(1, Outlet::default()) }
    }
}
