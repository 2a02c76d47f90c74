//! A subclass of `routemend.Protocol` as a Rust protocol.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Duration;

use pyo3::call::PyCallArgs;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use routemend_core::extend::{self as core, HeaderFormat, NextHopInfo, RouteInfo, Senses, Time};

use crate::arguments::number;
use crate::context::{Context, MAX_SECONDS, address, neighbour};
use crate::instance::{Recipe, generator};
use crate::packets::{Arrival, Frame, Packet, Received, has_mislaid_a_packet};

pyo3::import_exception!(routemend._errors, Malformed);

/// The IP protocols that a node already uses: none, ICMP, IP in IP, TCP and UDP.
const TAKEN_BY_IP: [u8; 5] = [0, 1, 4, 6, 17];
/// After this many in one instant, time would never go on.
const MAX_WAKES_AT_ONCE: u32 = 10_000;

/// A `routemend.Needs`.
#[derive(FromPyObject)]
struct Needs {
    ports: Vec<u16>,
    header: Option<u8>,
    signal: bool,
    acknowledgements: bool,
    overhearing: bool,
    priority_tos: u8,
    backlog: bool,
}

fn read_needs(answer: &Bound<PyAny>) -> PyResult<core::Needs> {
    let Needs { mut ports, header, signal, acknowledgements, overhearing, priority_tos, backlog } =
        answer.extract()?;
    if ports.contains(&0) || header.is_some_and(|header| TAKEN_BY_IP.contains(&header)) {
        return Err(PyValueError::new_err(format!(
            "no port may be 0, and the header may be none of {TAKEN_BY_IP:?}"
        )));
    }
    ports.sort_unstable();
    ports.dedup();
    let header = header.map(|ip_protocol| HeaderFormat { ip_protocol });
    Ok(core::Needs { ports, header, signal, acknowledgements, overhearing, priority_tos, backlog })
}

fn read_senses(answer: &Bound<PyAny>) -> PyResult<Senses> {
    match answer.extract::<String>()?.as_str() {
        "nothing" => Ok(Senses::Nothing),
        "own_state" => Ok(Senses::OwnState),
        "locations" => Ok(Senses::Locations),
        other => Err(PyValueError::new_err(format!("{other:?} is not nothing, own_state or locations"))),
    }
}

/// Never earlier than asked, so that `cx.now() >= deadline` holds at the wake.
fn read_deadline(answer: &Bound<PyAny>) -> PyResult<Option<Time>> {
    match answer.extract::<Option<f64>>()? {
        Some(seconds) if seconds.is_nan() => Err(PyValueError::new_err("the deadline is NaN")),
        Some(seconds) if seconds <= MAX_SECONDS => {
            let nearest = Duration::from_secs_f64(seconds.max(0.0));
            Ok(Some(nearest + Duration::from_nanos((nearest.as_secs_f64() < seconds).into())))
        }
        _ => Ok(None),
    }
}

/// The trace has one event a line.
fn read_description(answer: &Bound<PyAny>) -> PyResult<Option<String>> {
    let words = |text: String| text.split_whitespace().collect::<Vec<_>>().join(" ");
    Ok(answer.extract::<Option<String>>()?.map(words).filter(|text| !text.is_empty()))
}

fn read_routes(answer: &Bound<PyAny>) -> PyResult<Vec<RouteInfo>> {
    let route = |(destination, to)| {
        let next_hops = vec![NextHopInfo { neighbour: neighbour(to)?, distance: 0, expires: None }];
        Ok(RouteInfo { table: "", destination: address(destination)?, label: None, next_hops })
    };
    answer.extract::<BTreeMap<u32, u32>>()?.into_iter().map(route).collect()
}

pub struct Protocol {
    recipe: Recipe,
    object: OnceCell<Py<PyAny>>,
    /// The host asks for these after every input.
    may_name_strangers: OnceCell<bool>,
    deadline: Option<Time>,
    /// From when the node has an address.
    context: Option<Py<Context>>,
    now: Time,
    wakes_at_once: u32,
}

impl Protocol {
    pub fn new(recipe: Recipe) -> Self {
        let (object, may_name_strangers, deadline, context, now, wakes_at_once) = Default::default();
        Self { recipe, object, may_name_strangers, deadline, context, now, wakes_at_once }
    }

    fn or_end<T>(&self, py: Python, method: &str, outcome: PyResult<T>) -> T {
        outcome.unwrap_or_else(|error| {
            let place =
                self.context.as_ref().map(|context| (context.borrow(py).node, self.now.as_secs_f64()));
            self.recipe.end_run(py, method, place, &error)
        })
    }

    fn object<'py>(&self, py: Python<'py>) -> &Bound<'py, PyAny> {
        self.object.get_or_init(|| self.or_end(py, "__init__", self.recipe.make(py))).bind(py)
    }

    /// Calls a method that changes nothing.
    fn ask<T>(
        &self,
        method: &str,
        arguments: impl for<'py> PyCallArgs<'py>,
        read: impl FnOnce(&Bound<PyAny>) -> PyResult<T>,
    ) -> T {
        Python::attach(|py| {
            self.or_end(
                py,
                method,
                self.object(py).call_method1(method, arguments).and_then(|answer| read(&answer)),
            )
        })
    }

    fn meet_node(&self, py: Python, cx: &mut core::Context, node: u32) -> PyResult<Py<Context>> {
        use core::Protocol;
        self.recipe.enrol(self.object(py), node)?;
        Py::new(py, Context::new(node, self.needs(), self.senses(), generator(py, cx.random().u64(..))?))
    }

    /// Calls a method with the context, if the class has it. Returns whether it raised `Malformed`.
    fn tell<Arguments: for<'py> PyCallArgs<'py>>(
        &mut self,
        method: &str,
        cx: &mut core::Context,
        arguments: impl FnOnce(Py<Context>) -> Arguments,
    ) -> bool {
        let Some(context) = self.context.as_ref().filter(|_| self.recipe.defines(method)) else {
            return false;
        };
        self.now = cx.now();
        let is_malformed = Python::attach(|py| {
            let call = || self.object(py).call_method1(method, arguments(context.clone_ref(py))).map(drop);
            let outcome = match context.borrow(py).lend(cx, call) {
                Err(error) if method == "on_control" && error.is_instance_of::<Malformed>(py) => Ok(true),
                Ok(()) if has_mislaid_a_packet() => Err(PyRuntimeError::new_err(
                    "it let go of a packet; each must be kept until one of cx.forward, cx.deliver and cx.drop_packet",
                )),
                outcome => outcome.map(|()| false),
            };
            self.or_end(py, method, outcome)
        });
        self.refresh_deadline();
        is_malformed
    }

    fn refresh_deadline(&mut self) {
        if self.recipe.defines("deadline") {
            self.deadline = self.ask("deadline", (), read_deadline);
        }
    }
}

impl core::Protocol for Protocol {
    fn needs(&self) -> core::Needs {
        self.ask("needs", (), read_needs)
    }

    fn senses(&self) -> Senses {
        self.ask("senses", (), read_senses)
    }

    fn may_loop(&self) -> bool {
        self.ask("may_loop", (), |answer| answer.is_truthy())
    }

    fn may_name_strangers(&self) -> bool {
        *self
            .may_name_strangers
            .get_or_init(|| self.ask("may_name_strangers", (), |answer| answer.is_truthy()))
    }

    fn on_data(&mut self, cx: &mut core::Context, packet: core::Packet, arrival: core::Arrival) {
        let Some(node) = self.context.as_ref().map(|context| Python::attach(|py| context.borrow(py).node))
        else {
            return cx.drop_packet(packet, core::DropReason::NoRoute);
        };
        self.tell("on_data", cx, |cx| (cx, Packet::to_route(packet, node), Arrival::from(arrival)));
    }

    fn on_delivered(&mut self, cx: &mut core::Context, packet: &core::Packet, frame: core::Frame) {
        self.tell("on_delivered", cx, |cx| (cx, Packet::to_read(packet), Frame::from(frame)));
    }

    fn on_control(
        &mut self,
        cx: &mut core::Context,
        message: &core::Received,
    ) -> Result<(), core::Malformed> {
        let is_malformed = self.tell("on_control", cx, |cx| (cx, Received::from(message)));
        if is_malformed { Err(core::Malformed("refused")) } else { Ok(()) }
    }

    fn on_overheard(&mut self, cx: &mut core::Context, packet: &core::Packet, frame: core::Frame) {
        self.tell("on_overheard", cx, |cx| (cx, Packet::to_read(packet), Frame::from(frame)));
    }

    fn on_signal(&mut self, cx: &mut core::Context, frame: core::Frame) {
        self.tell("on_signal", cx, |cx| (cx, Frame::from(frame)));
    }

    fn on_backlog(&mut self, cx: &mut core::Context, interface: u32, frames: u32) {
        self.tell("on_backlog", cx, |cx| (cx, interface, frames));
    }

    fn on_unicast_failed(&mut self, cx: &mut core::Context, neighbour: core::Neighbour) {
        self.tell("on_unicast_failed", cx, |cx| (cx, number(neighbour.address)));
    }

    fn on_shunned(&mut self, cx: &mut core::Context, node: Ipv4Addr) {
        self.tell("on_shunned", cx, |cx| (cx, number(node)));
    }

    fn on_interface_up(&mut self, cx: &mut core::Context) {
        if let Some(own) = cx.own_address().filter(|_| self.context.is_none()) {
            let met = Python::attach(|py| self.or_end(py, "__init__", self.meet_node(py, cx, number(own))));
            self.context = Some(met);
            self.refresh_deadline();
        }
        self.tell("on_interface_up", cx, |cx| (cx,));
    }

    fn on_interface_down(&mut self, cx: &mut core::Context, interface: u32) {
        self.tell("on_interface_down", cx, |cx| (cx, interface));
    }

    // The host also wakes a router early, and for messages that wait out their jitter.
    fn on_wake(&mut self, cx: &mut core::Context) {
        if self.deadline.is_none_or(|deadline| cx.now() < deadline) {
            return;
        }
        self.tell("on_wake", cx, |cx| (cx,));
        let is_due_again = self.deadline.is_some_and(|deadline| deadline <= cx.now());
        self.wakes_at_once = if is_due_again { self.wakes_at_once + 1 } else { 0 };
        if self.wakes_at_once > MAX_WAKES_AT_ONCE {
            let problem = "after on_wake it must be later than cx.now(), or None; or else time stands still";
            self.now = cx.now();
            Python::attach(|py| self.or_end::<()>(py, "deadline", Err(PyRuntimeError::new_err(problem))));
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.deadline
    }

    fn routes_over(&self, _cx: &core::Context, now: Time) -> Vec<RouteInfo> {
        self.ask("routes", (now.as_secs_f64(),), read_routes)
    }

    fn describe_header(&self, packet: &core::Packet) -> Option<String> {
        self.ask("describe_header", (Packet::to_read(packet),), read_description)
    }

    fn describe(&self, message: &core::Message) -> Option<String> {
        let core::Message { kind, port, ttl, bytes } = message;
        let message = Python::attach(|py| {
            let fields = (kind.name, &bytes[..], *port, *ttl, kind.discovery);
            let message = py.import("routemend").and_then(|package| package.call_method1("Message", fields));
            self.or_end(py, "describe", message).unbind()
        });
        self.ask("describe", (message,), read_description)
    }
}
