//! A router's `Context`, lent to Python for the length of one call.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::ptr::NonNull;
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use routemend_core::extend::{self as core, DropReason, Neighbour, Recipient, Senses};
use routemend_core::router::Event;
use routemend_core::trace::address_of;
use routemend_lab::bindings::MAX_NODES;

use crate::arguments::{Link, number};
use crate::packets::{Facts, Frame, Message, Packet, Signal};

/// A node of the command has one, after the loopback.
pub const INTERFACE: u32 = 1;
/// Longer than any run, and short enough to be added to any time.
pub const MAX_SECONDS: f64 = 1e9;
const REASONS: [DropReason; 8] = [
    DropReason::NoRoute,
    DropReason::LinkBreak,
    DropReason::DiscoveryFailed,
    DropReason::BufferFull,
    DropReason::BufferTimeout,
    DropReason::MalformedHeader,
    DropReason::Congestion,
    DropReason::Duplicate,
];

pub fn address(node: u32) -> PyResult<Ipv4Addr> {
    (node < MAX_NODES)
        .then(|| address_of(node))
        .ok_or_else(|| PyValueError::new_err(format!("there is no node {node}")))
}

pub fn neighbour(node: u32) -> PyResult<Neighbour> {
    Ok(Neighbour { address: address(node)?, interface: INTERFACE })
}

fn duration(seconds: f64) -> PyResult<Duration> {
    let is_sound = (0.0..=MAX_SECONDS).contains(&seconds);
    let problem = || PyValueError::new_err(format!("{seconds} is no length of time in seconds"));
    is_sound.then(|| Duration::from_secs_f64(seconds)).ok_or_else(problem)
}

impl From<&Frame> for core::Frame {
    fn from(frame: &Frame) -> Self {
        Self { interface: INTERFACE, sender: frame.sender.map(address_of), signal_dbm: frame.signal_dbm }
    }
}

/// A protocol's view of its node, and its only way to act.
#[pyclass(frozen, unsendable, module = "routemend")]
pub struct Context {
    lent: Cell<Option<NonNull<core::Context>>>,
    needs: core::Needs,
    senses: Senses,
    random: Py<PyAny>,
    /// It stays known while the node is switched off.
    pub node: u32,
}

/// Ends a loan, also in a panic.
struct Loan<'a>(&'a Context);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.lent.set(None);
    }
}

impl Context {
    pub fn new(node: u32, needs: core::Needs, senses: Senses, random: Py<PyAny>) -> Self {
        Self { lent: Cell::new(None), needs, senses, random, node }
    }

    pub fn lend<T>(&self, cx: &mut core::Context, call: impl FnOnce() -> T) -> T {
        self.lent.set(Some(cx.into()));
        let _loan = Loan(self);
        call()
    }

    #[allow(unsafe_code)]
    fn with<T>(&self, act: impl FnOnce(&mut core::Context) -> T) -> PyResult<T> {
        let stale =
            || PyRuntimeError::new_err("a context works only during a call to its own node's protocol");
        let mut lent = self.lent.take().ok_or_else(stale)?;
        // SAFETY: it is set only while `lend` holds the one reference and does not use it. It is taken out for as
        // long as this borrow lasts, and the class cannot leave its thread.
        let outcome = act(unsafe { lent.as_mut() });
        self.lent.set(Some(lent));
        Ok(outcome)
    }

    fn sensing<T>(&self, level: Senses, read: impl FnOnce(&mut core::Context) -> T) -> PyResult<T> {
        if self.senses < level {
            return Err(PyRuntimeError::new_err("the protocol's senses() do not ask for this"));
        }
        self.with(read)
    }

    fn decide(
        &self,
        packet: &mut Packet,
        act: impl FnOnce(&mut core::Context, core::Packet),
    ) -> PyResult<()> {
        self.with(|cx| packet.take(self.node).map(|packet| act(cx, packet)))?
    }

    fn other(&self, node: u32) -> PyResult<Neighbour> {
        if node == self.node {
            return Err(PyValueError::new_err(format!("node {node} is not its own neighbour")));
        }
        neighbour(node)
    }
}

#[pymethods]
impl Context {
    /// The time of the event being handled.
    fn now(&self) -> PyResult<f64> {
        self.with(|cx| cx.now().as_secs_f64())
    }

    /// This node's number.
    fn own_address(&self) -> u32 {
        self.node
    }

    /// Whether it is this node's number.
    fn is_own(&self, node: u32) -> bool {
        node == self.node
    }

    /// In metres: x, y and z.
    fn position(&self) -> PyResult<(f64, f64, f64)> {
        self.sensing(Senses::OwnState, |cx| cx.position().into())
    }

    /// In metres a second.
    fn velocity(&self) -> PyResult<(f64, f64, f64)> {
        self.sensing(Senses::OwnState, |cx| cx.velocity().into())
    }

    /// The share of the node's battery that is left; 1 without a battery.
    fn energy(&self) -> PyResult<f64> {
        self.sensing(Senses::OwnState, |cx| cx.energy())
    }

    /// Where the ideal location service puts the destination of a packet without a header.
    fn location(&self, destination: u32) -> PyResult<Option<(f64, f64, f64)>> {
        let destination = address(destination)?;
        self.sensing(Senses::Locations, |cx| cx.location(destination).map(Into::into))
    }

    /// For each node that it has heard lately, when it last did.
    fn neighbours(&self) -> PyResult<BTreeMap<u32, f64>> {
        self.with(|cx| {
            cx.neighbours()
                .iter()
                .map(|(other, link)| (number(other.address), link.last_heard.as_secs_f64()))
                .collect()
        })
    }

    /// The link to a neighbour, as a policy would see it.
    fn link(&self, neighbour: u32) -> PyResult<Link> {
        let neighbour = self.other(neighbour)?;
        self.with(|cx| Link::from(&cx.link(neighbour)))
    }

    /// None unless the neighbour was heard lately.
    fn signal(&self, neighbour: u32) -> PyResult<Option<Signal>> {
        let neighbour = self.other(neighbour)?;
        self.with(|cx| {
            cx.signal(neighbour).map(|signal| Signal { margin_db: signal.margin_db, trend: signal.trend })
        })
    }

    /// The frame's power above what data needs, in dB.
    fn margin(&self, frame: &Frame) -> PyResult<Option<f32>> {
        self.with(|cx| cx.margin(frame.into()))
    }

    /// Whether a unicast to this neighbour would be reported if it failed.
    fn has_feedback(&self, neighbour: u32) -> PyResult<bool> {
        let neighbour = self.other(neighbour)?;
        self.with(|cx| cx.has_feedback(neighbour))
    }

    /// The packet's length, ports and TTL.
    fn facts(&self, packet: &Packet) -> PyResult<Facts> {
        let facts = self.with(|cx| cx.facts(&packet.inner))?;
        Ok(Facts { bytes: facts.bytes, ports: facts.ports.into(), ttl: facts.ttl })
    }

    /// What the packet is expected to take over the link to this neighbour, retries included.
    fn airtime(&self, packet: &Packet, to: u32) -> PyResult<f64> {
        let to = self.other(to)?;
        self.with(|cx| cx.airtime(&packet.inner, to).as_secs_f64())
    }

    /// How long the oldest packet has waited in the router for the device.
    fn queue_wait(&self) -> PyResult<f64> {
        self.with(|cx| cx.queue_wait(INTERFACE).as_secs_f64())
    }

    /// This node's generator, seeded from the run's seed.
    fn random(&self, py: Python) -> Py<PyAny> {
        self.random.clone_ref(py)
    }

    /// A uniformly random time up to `limit`.
    fn jitter(&self, limit: f64) -> PyResult<f64> {
        let limit = duration(limit)?;
        self.with(|cx| cx.jitter(limit).as_secs_f64())
    }

    /// Sends the packet on, with the header that it now holds.
    fn forward(&self, packet: &mut Packet, to: u32) -> PyResult<()> {
        if self.needs.header.is_none() && !packet.inner.header.is_empty() {
            return Err(PyValueError::new_err("a packet can have a header only if needs() names one"));
        }
        let to = self.other(to)?;
        self.decide(packet, |cx, packet| cx.forward(packet, to))
    }

    /// Passes a packet for this node up, without its header.
    fn deliver(&self, packet: &mut Packet) -> PyResult<()> {
        if !self.is_own(number(packet.inner.destination)) {
            return Err(PyValueError::new_err("only its destination can deliver a packet"));
        }
        self.decide(packet, core::Context::deliver)
    }

    /// Ends the packet, which the result counts under this reason.
    #[pyo3(signature = (packet, reason = "no_route"))]
    fn drop_packet(&self, packet: &mut Packet, reason: &str) -> PyResult<()> {
        let reason = REASONS.into_iter().find(|known| known.name() == reason).ok_or_else(|| {
            let known = REASONS.map(DropReason::name).join(", ");
            PyValueError::new_err(format!("{reason:?} is no reason for a drop; those are {known}"))
        })?;
        self.decide(packet, |cx, packet| cx.drop_packet(packet, reason))
    }

    /// Sends a message to one neighbour, at once.
    fn unicast(&self, message: Message, to: u32) -> PyResult<()> {
        self.send(message, Some(to), 0.0)
    }

    /// Sends a message to all in range, after a random wait up to `jitter`.
    #[pyo3(signature = (message, jitter = 0.0))]
    fn broadcast(&self, message: Message, jitter: f64) -> PyResult<()> {
        let (message, jitter) = (message.on_one_of(&self.needs.ports)?, duration(jitter)?);
        self.with(|cx| cx.broadcast(&message, jitter))
    }

    /// Sends a message after a delay, to one neighbour or, with None, to all.
    #[pyo3(signature = (message, to, delay = 0.0))]
    fn send(&self, message: Message, to: Option<u32>, delay: f64) -> PyResult<()> {
        let (message, delay) = (message.on_one_of(&self.needs.ports)?, duration(delay)?);
        let to = to.map(|to| self.other(to)).transpose()?.map_or(Recipient::All(INTERFACE), Recipient::One);
        self.with(|cx| cx.send(message, to, delay))
    }

    /// Has the data that waits for this neighbour come back, to be routed again.
    fn take_back(&self, neighbour: u32) -> PyResult<()> {
        let neighbour = self.other(neighbour)?;
        self.with(|cx| cx.take_back(neighbour))
    }

    /// Whether this node is to take no route through the other.
    fn shuns(&self, node: u32) -> PyResult<bool> {
        let node = address(node)?;
        self.with(|cx| cx.shuns(node))
    }

    /// Shuns the node for so long, on this node's own evidence. Returns whether that is news.
    fn accuse(&self, node: u32, seconds: f64) -> PyResult<bool> {
        let (node, span) = (address(node)?, duration(seconds)?);
        self.with(|cx| cx.accuse(node, span))
    }

    /// `accuse`, on another's word or a mere doubt. A result counts no accusation.
    fn shun(&self, node: u32, seconds: f64) -> PyResult<bool> {
        let (node, span) = (address(node)?, duration(seconds)?);
        self.with(|cx| cx.shun(node, span))
    }

    /// States who sent the frame being handled, as read from its header.
    fn identify(&self, frame: &Frame, sender: u32) -> PyResult<u32> {
        let sender = self.other(sender)?.address;
        self.with(|cx| number(cx.identify(frame.into(), sender).address))
    }

    /// Tells the trace, the page and the counters of an event about a destination or neighbour.
    #[pyo3(signature = (event, node, next_hop = None))]
    fn report(&self, event: &str, node: u32, next_hop: Option<u32>) -> PyResult<()> {
        let destination = address(node)?;
        let event = match (event, next_hop) {
            ("discovery", None) => Event::Discovery(destination),
            ("repair", None) => Event::Repair(destination),
            ("search_failed", None) => Event::SearchFailed(destination),
            ("route", Some(to)) => Event::Route { destination, next_hop: self.other(to)?, label: None },
            ("route_lost", None) => Event::RouteLost { destination, label: None },
            ("link_break", None) => Event::LinkBreak(self.other(node)?),
            _ => {
                return Err(PyValueError::new_err(
                    "an event is discovery, repair, search_failed, route_lost, link_break, or route with a next hop",
                ));
            }
        };
        self.with(|cx| cx.report(event))
    }
}
