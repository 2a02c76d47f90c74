//! The interface between a protocol and its host.

mod context;
mod event;
mod io;
pub mod parameters;
mod protocol;

pub use context::{Context, Counters};
pub use event::{Event, TraceLine};
pub use io::*;
pub use parameters::Parameters;
pub use protocol::{HeaderFormat, Malformed, Needs, NextHopInfo, Protocol, RouteInfo};

// Released paths.
pub use crate::protocols::Spec;
pub mod spec {
    pub use crate::protocols::{BaseEntry, SchemeEntry, Spec};
    pub use crate::register::{BASES, SCHEMES, SpecError};
}

use crate::Time;
use crate::parts::earliest;

/// One node's routing state. It has no I/O and no clock: equal inputs give equal outputs.
///
/// The host repeats three steps:
/// 1. pass one input to [`Router::handle`], with a time that never goes back;
/// 2. carry out each output of [`Router::poll`], in order, until there is none;
/// 3. arrange for [`Input::Wake`] at [`Router::deadline`].
pub struct Router {
    context: Context,
    protocol: Box<dyn Protocol>,
    has_missed_signal: bool,
}

impl Router {
    pub fn with_protocol(protocol: Box<dyn Protocol>, seed: u64) -> Self {
        Self { context: Context::new(seed), protocol, has_missed_signal: false }
    }

    pub fn needs(&self) -> Needs {
        self.protocol.needs()
    }

    pub fn handle(&mut self, now: Time, input: Input) {
        let (cx, protocol) = (&mut self.context, self.protocol.as_mut());
        cx.now = now;
        match input {
            Input::InterfaceUp(interface) => {
                if interface.threshold_dbm.is_none()
                    && protocol.needs().signal
                    && !std::mem::replace(&mut self.has_missed_signal, true)
                {
                    cx.report(Event::NoSignal(interface.index));
                }
                cx.interfaces.retain(|known| known.index != interface.index);
                cx.choosy_interfaces.remove(&interface.index);
                cx.interfaces.push(interface);
                cx.interfaces.sort_by_key(|interface| interface.index);
                protocol.on_interface_up(cx);
            }
            Input::InterfaceDown(index) => {
                cx.interfaces.retain(|known| known.index != index);
                protocol.on_interface_down(cx, index);
            }
            Input::Data(packet, arrival) => {
                if let Arrival::Received(frame) = arrival {
                    cx.hear(frame);
                }
                protocol.on_data(cx, packet, arrival);
            }
            Input::Delivered(packet, frame) => {
                cx.hear(frame);
                protocol.on_delivered(cx, &packet, frame);
            }
            Input::Control(message) => self.receive(&message),
            // A radio goes on hearing while its interface is down.
            Input::Overheard(_, frame) | Input::Signal(frame) if cx.interface(frame.interface).is_none() => {}
            Input::Overheard(packet, frame) => {
                cx.hear(frame);
                protocol.on_overheard(cx, &packet, frame);
            }
            Input::Signal(frame) => {
                cx.hear(frame);
                protocol.on_signal(cx, frame);
            }
            Input::Backlog { interface, frames } => protocol.on_backlog(cx, interface, frames),
            Input::UnicastFailed(neighbour, packet) => {
                protocol.on_unicast_failed(cx, neighbour);
                if let Some(packet) = packet {
                    protocol.on_data(cx, packet, Arrival::Returned);
                }
            }
            Input::DataThreshold { interface, dbm } => cx.raise_threshold(interface, dbm),
            Input::Wake => {
                cx.send_due();
                protocol.on_wake(cx);
            }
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
        // With the table of neighbours full, a stranger is ignored. That bounds what protocols keep by neighbour.
        if cx.neighbours().get(from).is_none() {
            return;
        }
        match self.protocol.on_control(cx, message) {
            Ok(()) if message.is_identified => {}
            // The host needs the sender's link-layer address before it sends any answer.
            Ok(()) => cx.outputs.insert(first_output, Output::Identify(from)),
            Err(cause) => cx.report(Event::Malformed { from: from.address, cause }),
        }
    }

    pub fn poll(&mut self) -> Option<Output> {
        self.context.outputs.pop_front()
    }

    /// The outputs that wait for [`Router::poll`].
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &Output> {
        self.context.outputs.iter()
    }

    pub fn has_output(&self) -> bool {
        !self.context.outputs.is_empty()
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([self.context.next_delayed(), self.protocol.deadline()])
    }

    /// The trace's line for an output; some have none.
    pub fn trace_line(&self, output: &Output) -> Option<TraceLine> {
        event::trace_line(output, self.protocol.as_ref())
    }

    pub fn counters(&self) -> &Counters {
        &self.context.counters
    }

    pub fn routes(&self, now: Time) -> Vec<RouteInfo> {
        self.protocol.routes(now)
    }

    pub fn neighbours(&self) -> &crate::parts::Neighbours {
        self.context.neighbours()
    }
}
