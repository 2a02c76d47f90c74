//! The interface between a protocol and its host.

mod context;
mod event;
pub(crate) mod filter;
mod io;
mod notice;
mod outlet;
pub(crate) mod own_state;
pub mod parameters;
pub(crate) mod policy;
mod protocol;
mod questions;
mod vigil;

pub use context::{Context, Counters};
pub use event::{Event, TraceLine};
pub use io::*;
#[doc(hidden)]
pub use notice::Misconduct;
pub(crate) use notice::Notice;
pub use outlet::Config as LinkConfig;
pub use parameters::Parameters;
pub(crate) use protocol::TableKind;
pub use protocol::{HeaderFormat, Malformed, Needs, NextHopInfo, Protocol, RouteInfo};
pub(crate) use questions::Way;

// Released paths.
#[doc(hidden)]
pub use crate::protocols::Spec;
#[doc(hidden)]
pub mod spec {
    pub use crate::protocols::{BaseEntry, SchemeEntry, Spec};
    pub use crate::register::{BASES, SCHEMES, SpecError};
}

use crate::Time;
use crate::link::{Limits, Neighbours, Power};
use crate::parts::earliest;
use filter::Filter;
use outlet::Outlet;
use own_state::{Reading, Senses};
use policy::{Asks, Policy};
use questions::Policies;

/// One node's routing state. It has no I/O and no clock: equal inputs give equal outputs.
///
/// The host repeats three steps:
/// 1. pass one input to [`Router::handle`], with a time that never goes back;
/// 2. carry out each output of [`Router::poll`], in order, until there is none;
/// 3. arrange for [`Input::Wake`] at [`Router::deadline`].
///
/// If the router has [`Router::senses`], the host keeps it up to date with [`Router::sense`] before each input.
pub struct Router {
    context: Context,
    protocol: Box<dyn Protocol>,
    has_missed_signal: bool,
    /// Only its policies or filters have asked to overhear packets.
    is_protocol_deaf: bool,
    /// Of the packet that comes next.
    facts: Option<Facts>,
}

impl Router {
    pub fn with_protocol(protocol: Box<dyn Protocol>, seed: u64) -> Self {
        Self::with_queue(protocol, None, seed)
    }

    /// With `limits`, data waits for a busy device in the router, whatever the protocol asks for.
    #[doc(hidden)]
    pub fn with_queue(protocol: Box<dyn Protocol>, limits: Option<Limits>, seed: u64) -> Self {
        let priority_tos = protocol.needs().priority_tos;
        let limits =
            limits.or(protocol.queue_limits()).or((priority_tos != 0).then_some(outlet::DEVICE_LIMITS));
        let mut context = Context::new(seed, Outlet::new(limits, priority_tos));
        context.vigil.is_guarding = protocol.watches_relays();
        context.vigil.handovers = protocol.watches_relays().then(Box::default);
        Self { context, protocol, has_missed_signal: false, is_protocol_deaf: false, facts: None }
    }

    pub(crate) fn extend(
        &mut self,
        policies: Vec<Box<dyn Policy>>,
        filters: Vec<Box<dyn Filter>>,
        seed: u64,
    ) {
        *self.context.policies = Policies::new(policies, self.protocol.asks(), seed);
        self.context.vigil.is_guarding |= filters.iter().any(|filter| filter.watches_relays());
        if self.asks(Asks::ON_RELAYED) || self.context.vigil.is_guarding {
            self.context.vigil.handovers.get_or_insert_default();
        }
        *self.context.filters = filters;
        self.is_protocol_deaf = self.needs().overhearing && !self.protocol.needs().overhearing;
    }

    pub fn needs(&self) -> Needs {
        let (cx, mut needs) = (&self.context, self.protocol.needs());
        cx.filters.iter().for_each(|filter| filter.add_needs(&mut needs));
        needs.signal |= cx.asks(Asks::all()) || self.watches_relays();
        needs.overhearing |= self.watches_relays();
        needs.backlog |= cx.asks(Asks::all()) || cx.outlet.has_queues();
        needs
    }

    /// What it must be told through [`Router::sense`].
    pub fn senses(&self) -> Senses {
        let for_policies = if self.asks(Asks::all()) { Senses::OwnState } else { Senses::Nothing };
        let for_filters = self.context.filters.iter().map(|filter| filter.senses());
        for_filters.fold(self.protocol.senses().max(for_policies), Senses::max)
    }

    /// Takes a reading of the node's own state. That leads to no output.
    pub fn sense(&mut self, now: Time, reading: Reading) {
        self.context.own.take(now, reading);
        if let Reading::Undelivered(neighbour) = reading {
            self.context.now = now;
            self.context.tell_sent(neighbour, false);
        }
    }

    pub(crate) fn is_news(&self, now: Time, reading: Reading) -> bool {
        self.context.own.is_news(now, reading)
    }

    pub(crate) fn asks(&self, question: Asks) -> bool {
        self.context.asks(question)
    }

    pub(crate) fn watches_relays(&self) -> bool {
        self.context.vigil.handovers.is_some()
    }

    /// Whether one of our attackers makes it tell of routes that it does not have.
    pub(crate) fn lies(&self) -> bool {
        self.context.filters.iter().any(|filter| filter.misconduct().is_some_and(Misconduct::lies))
    }

    /// Whether data that expires in a device's queue should come back, as [`Arrival::Returned`].
    pub fn wants_expired(&self) -> bool {
        self.protocol.needs().backlog
    }

    /// See [`Protocol::may_loop`].
    pub fn may_loop(&self) -> bool {
        self.protocol.may_loop()
    }

    /// See [`Protocol::may_name_strangers`].
    pub(crate) fn may_name_strangers(&self) -> bool {
        self.protocol.may_name_strangers()
    }

    /// For a forward that the host does not carry out. Returns the time of the last input.
    pub(crate) fn uncount(&mut self, packet: &Packet) -> Time {
        self.context.counters.control_bytes -= context::header_bytes(packet);
        self.context.now
    }

    #[inline(always)]
    pub fn handle(&mut self, now: Time, input: Input) {
        self.context.now = now;
        // These are most of a run's inputs.
        match input {
            Input::Signal(frame) => self.overhear(None, frame),
            Input::Overheard(ref packet, frame) => self.overhear(Some(packet), frame),
            Input::Control(ref message) => self.receive(message),
            Input::Facts(facts) => self.facts = Some(facts),
            input => self.dispatch(input),
        }
        if self.context.vigil.has_news() {
            self.pass_on_news();
        }
        if !self.context.outlet.is_empty() {
            self.serve_queues(now);
        }
    }

    fn overhear(&mut self, packet: Option<&Packet>, frame: Frame) {
        // A radio goes on hearing while its interface is down.
        if self.context.interface(frame.interface).is_some() {
            self.context.hear(frame);
            match packet {
                Some(packet) => self.overhear_packet(packet, frame),
                None => self.protocol.on_signal(&mut self.context, frame),
            }
        }
    }

    fn overhear_packet(&mut self, packet: &Packet, frame: Frame) {
        let cx = &mut self.context;
        cx.note_passage(packet, frame);
        if !self.is_protocol_deaf {
            self.protocol.on_overheard(cx, packet, frame);
        }
        cx.tell_filters(|filter, cx| filter.on_overheard(cx, packet, frame));
    }

    /// Of relays that were overheard or missed, and then of the nodes that are shunned.
    #[inline(never)]
    fn pass_on_news(&mut self) {
        let cx = &mut self.context;
        while let Some(handover) = cx.vigil.outcomes.pop_front() {
            cx.tell_relayed(handover.relay, handover.is_overheard);
            cx.tell_filters(|filter, cx| filter.on_relayed(cx, handover));
            self.protocol.on_relayed(cx, handover);
        }
        while let Some(node) = cx.vigil.newly_shunned.pop_front() {
            self.protocol.on_shunned(cx, node);
        }
    }

    #[inline(never)]
    fn serve_queues(&mut self, now: Time) {
        let cx = &mut self.context;
        while !cx.outlet.is_empty() {
            if let Some(packet) = cx.outlet.pop_late(now) {
                self.protocol.on_missed_turn(cx, packet);
                continue;
            }
            let Some((packet, to)) = cx.outlet.pop() else { break };
            self.protocol.on_turn(cx, packet, to);
        }
    }

    #[inline(never)]
    fn dispatch(&mut self, input: Input) {
        let (cx, protocol) = (&mut self.context, self.protocol.as_mut());
        match input {
            Input::InterfaceUp(interface) => {
                if interface.threshold_dbm.is_none()
                    && protocol.needs().signal
                    && !std::mem::replace(&mut self.has_missed_signal, true)
                {
                    cx.report(Event::NoSignal(interface.index));
                }
                cx.interfaces.retain(|known| known.index != interface.index);
                cx.raised_thresholds.retain(|index| *index != interface.index);
                cx.interfaces.push(interface);
                cx.interfaces.sort_by_key(|interface| interface.index);
                protocol.on_interface_up(cx);
            }
            Input::InterfaceDown(index) => {
                cx.interfaces.retain(|known| known.index != index);
                cx.outlet.close(index);
                cx.release_shifted();
                protocol.on_interface_down(cx, index);
                cx.neighbours.forget_interface(index);
            }
            Input::Data(packet, arrival) => self.route(packet, arrival),
            Input::Delivered(packet, frame) => {
                cx.hear(frame);
                protocol.on_delivered(cx, &packet, frame);
            }
            Input::Control(message) => self.receive(&message),
            Input::Overheard(packet, frame) => self.overhear(Some(&packet), frame),
            Input::Signal(frame) => self.overhear(None, frame),
            Input::Backlog { interface, frames } => {
                if cx.interface(interface).is_some() {
                    cx.outlet.report_backlog(cx.now, interface, frames);
                    if cx.asks(Asks::all()) && !cx.outlet.has_queues() {
                        cx.policies.backlogs.insert(interface, frames);
                    }
                }
                protocol.on_backlog(cx, interface, frames);
            }
            Input::UnicastFailed(neighbour, packet) => {
                cx.neighbours.fail(neighbour, cx.now);
                cx.acquit(neighbour);
                cx.tell_sent(neighbour, false);
                protocol.on_unicast_failed(cx, neighbour);
                packet.into_iter().for_each(|packet| self.route(packet, Arrival::Returned));
            }
            Input::Rates { interface, rates } => cx.set_rates(interface, rates),
            Input::Power { interface, dbm } => cx.neighbours.set_power(interface, Power::new(dbm)),
            Input::Facts(facts) => self.facts = Some(facts),
            Input::Sent(transmission) => cx.neighbours.sent(cx.now, transmission),
            Input::Acknowledged { by, bytes } => {
                cx.neighbours.acknowledged(by, cx.now, bytes);
                cx.note_acknowledgement(by, bytes);
                cx.tell_sent(by, true);
            }
            Input::Wake => {
                cx.send_due();
                cx.note_overdue();
                cx.tell_filters(|filter, cx| filter.on_wake(cx));
                protocol.on_wake(cx);
            }
        }
    }

    fn route(&mut self, packet: Packet, arrival: Arrival) {
        // A host may wake the router late for these, since an acknowledgement has no outputs.
        if self.watches_relays() {
            self.context.note_overdue();
            self.pass_on_news();
        }
        let cx = &mut self.context;
        cx.facts.extend(self.facts.take().map(|facts| (packet.handle, facts)));
        cx.returned = (arrival == Arrival::Returned).then_some(packet.handle);
        if let Arrival::Received(frame) = arrival {
            cx.hear(frame);
            cx.note_passage(&packet, frame);
        }
        if let Some(packet) = cx.filter(packet, |filter, cx, packet| filter.on_data(cx, packet, arrival)) {
            self.protocol.on_data(cx, packet, arrival);
        }
    }

    fn receive(&mut self, message: &Received) {
        let cx = &mut self.context;
        let address = match self.protocol.sender_of(message) {
            Ok(address) => address,
            Err(cause) => return cx.report(Event::Malformed { from: message.from.address, cause }),
        };
        let from = Neighbour { address, ..message.from };
        let message =
            &Received { from, is_identified: message.is_identified && from == message.from, ..*message };
        // Two interfaces on one channel hear each other.
        if cx.is_own(from.address) || cx.interface(from.interface).is_none() {
            return;
        }
        // Or a search would find a route that data cannot take.
        if cx.is_too_weak_for_data(message.frame()) {
            return;
        }
        let first_output = cx.outputs.len();
        cx.hear(message.frame());
        cx.note_message();
        // With the table of neighbours full, a stranger is ignored. That bounds what protocols keep by neighbour.
        if cx.neighbours().get(from).is_none() {
            return;
        }
        let passed =
            cx.filter(message, |filter, cx, message| filter.on_control(cx, message).then_some(message));
        match passed.map_or(Ok(()), |message| self.protocol.on_control(cx, message)) {
            Ok(()) if message.is_identified => {}
            // The host needs the sender's link-layer address before it sends any answer.
            Ok(()) => cx.outputs.insert(first_output, Output::Identify(from)),
            Err(cause) => cx.report(Event::Malformed { from: from.address, cause }),
        }
    }

    pub fn poll(&mut self) -> Option<Output> {
        self.context.outputs.pop_front()
    }

    /// They come after the outputs.
    pub(crate) fn poll_notice(&mut self) -> Option<Notice> {
        self.context.notices.pop_front()
    }

    pub(crate) fn has_notice(&self) -> bool {
        !self.context.notices.is_empty()
    }

    /// The reason's own name, or that of the attacker that has dropped the packet.
    pub(crate) fn name_of_drop(&self, packet: &Packet, reason: DropReason) -> &'static str {
        self.context.name_of_drop(packet, reason)
    }

    /// The outputs that wait for [`Router::poll`].
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &Output> {
        self.context.outputs.iter()
    }

    pub fn has_output(&self) -> bool {
        !self.context.outputs.is_empty()
    }

    pub fn deadline(&self) -> Option<Time> {
        let cx = &self.context;
        let own = earliest([
            cx.next_delayed(),
            cx.outlet.deadline(),
            cx.vigil.deadline(),
            self.protocol.deadline(),
        ]);
        cx.filters.iter().fold(own, |first, filter| earliest([first, filter.deadline()]))
    }

    /// The frames that it takes the device to hold. A host need only tell it another number.
    pub fn backlog(&self, interface: u32) -> Option<u32> {
        self.context.backlog(interface)
    }

    /// The trace's line for an output; some have none.
    pub fn trace_line(&self, output: &Output) -> Option<TraceLine> {
        event::trace_line(output, self.protocol.as_ref(), &self.context)
    }

    pub fn counters(&self) -> &Counters {
        &self.context.counters
    }

    pub fn routes(&self, now: Time) -> Vec<RouteInfo> {
        self.protocol.routes_over(&self.context, now)
    }

    pub fn neighbours(&self) -> &Neighbours {
        self.context.neighbours()
    }
}
