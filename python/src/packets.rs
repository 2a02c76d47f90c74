//! What a protocol is shown, and the messages that it sends.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use routemend_core::extend as core;

use crate::arguments::{number, record, represent};

/// It must leave room for data in a frame.
const MAX_HEADER_BYTES: usize = 1000;
const MAX_MESSAGE_BYTES: usize = 65_507;
const MAX_KINDS: usize = 100;
const MAX_KIND_BYTES: usize = 40;

static HAS_MISLAID: AtomicBool = AtomicBool::new(false);

/// Whether Python has let go of a packet without deciding on it, which would count as in flight for good.
pub fn has_mislaid_a_packet() -> bool {
    HAS_MISLAID.load(Ordering::Relaxed)
}

/// A data packet. Its payload stays with the simulator.
#[pyclass(module = "routemend")]
pub struct Packet {
    pub inner: core::Packet,
    /// The node that has yet to forward, deliver or drop it.
    holder: Option<u32>,
}

impl Packet {
    pub fn to_route(inner: core::Packet, node: u32) -> Self {
        Self { inner, holder: Some(node) }
    }

    pub fn to_read(packet: &core::Packet) -> Self {
        Self { inner: packet.clone(), holder: None }
    }

    pub fn take(&mut self, node: u32) -> PyResult<core::Packet> {
        if self.holder.take_if(|holder| *holder == node).is_some() {
            return Ok(self.inner.clone());
        }
        Err(PyValueError::new_err(
            "a node can forward, deliver or drop only a packet from its own on_data, and only once",
        ))
    }
}

impl Drop for Packet {
    fn drop(&mut self) {
        HAS_MISLAID.fetch_or(self.holder.is_some(), Ordering::Relaxed);
    }
}

#[pymethods]
impl Packet {
    #[getter]
    fn source(&self) -> u32 {
        number(self.inner.source)
    }

    #[getter]
    fn destination(&self) -> u32 {
        number(self.inner.destination)
    }

    #[getter]
    fn id(&self) -> u16 {
        self.inner.id
    }

    #[getter]
    fn protocol(&self) -> u8 {
        self.inner.protocol
    }

    #[getter]
    fn fragment_offset(&self) -> u16 {
        self.inner.fragment_offset
    }

    #[getter]
    fn tos(&self) -> u8 {
        self.inner.tos
    }

    #[getter]
    fn header(&self) -> &[u8] {
        &self.inner.header
    }

    #[setter]
    fn set_header(&mut self, header: PyBackedBytes) -> PyResult<()> {
        if header.len() > MAX_HEADER_BYTES {
            return Err(PyValueError::new_err(format!("a header is limited to {MAX_HEADER_BYTES} bytes")));
        }
        self.inner.header = header[..].into();
        Ok(())
    }

    fn __repr__(this: &Bound<Self>) -> PyResult<String> {
        represent(this, &["source", "destination", "id", "tos", "header"])
    }
}

record! {
    /// What the device knows of a frame that it received.
    Frame {
        sender: Option<u32>,
        signal_dbm: Option<f32>,
    }
}

impl From<core::Frame> for Frame {
    fn from(frame: core::Frame) -> Self {
        Self { sender: frame.sender.map(number), signal_dbm: frame.signal_dbm }
    }
}

record! {
    /// How a data packet reached the router: from its own node, back from the device, or in a frame.
    Arrival {
        is_local: bool,
        is_returned: bool,
        frame: Option<Frame>,
    }
}

impl From<core::Arrival> for Arrival {
    fn from(arrival: core::Arrival) -> Self {
        let frame = if let core::Arrival::Received(frame) = arrival { Some(frame.into()) } else { None };
        Self {
            is_local: arrival == core::Arrival::Local,
            is_returned: arrival == core::Arrival::Returned,
            frame,
        }
    }
}

record! {
    /// A control message that arrived.
    Received {
        sender: u32,
        port: u16,
        ttl: u8,
        signal_dbm: Option<f32>,
        bytes: Vec<u8>,
    }
}

impl From<&core::Received<'_>> for Received {
    fn from(&core::Received { from, port, ttl, signal_dbm, bytes, .. }: &core::Received) -> Self {
        Self { sender: number(from.address), port, ttl, signal_dbm, bytes: bytes.to_vec() }
    }
}

record! {
    /// What the node knows of a packet.
    Facts {
        bytes: u32,
        ports: (u16, u16),
        ttl: u8,
    }
}

record! {
    /// The power of a neighbour's frames.
    Signal {
        margin_db: f32,
        trend: Option<f32>,
    }
}

/// A `routemend.Message`.
#[derive(FromPyObject)]
pub struct Message {
    kind: PyBackedStr,
    bytes: PyBackedBytes,
    port: u16,
    ttl: u8,
    discovery: bool,
}

/// It goes into the trace and the names of columns, and counters keep it for good.
fn known_kind(kind: &str) -> PyResult<&'static str> {
    static KINDS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kinds = KINDS.lock().expect("no holder panics");
    if let Some(known) = kinds.get(kind) {
        return Ok(known);
    }
    let is_word = kind.bytes().all(|letter| letter.is_ascii_alphanumeric() || letter == b'_');
    if !is_word || !(1..=MAX_KIND_BYTES).contains(&kind.len()) || kinds.len() >= MAX_KINDS {
        return Err(PyValueError::new_err(format!(
            "{kind:?} is no kind of message: use up to {MAX_KIND_BYTES} letters, digits and _, and at most {MAX_KINDS} kinds"
        )));
    }
    let kind: &str = String::leak(kind.to_owned());
    kinds.insert(kind);
    Ok(kind)
}

impl Message {
    /// On any other port the neighbours would take it for data.
    pub fn on_one_of(self, ports: &[u16]) -> PyResult<core::Message> {
        let Self { kind, bytes, port, ttl, discovery } = self;
        let problem = if !ports.contains(&port) {
            format!("the port {port} is not among the ports of needs(), {ports:?}")
        } else if bytes.len() > MAX_MESSAGE_BYTES || ttl == 0 {
            format!("a message needs a TTL above 0, and at most {MAX_MESSAGE_BYTES} bytes")
        } else {
            let kind = core::MessageKind { name: known_kind(&kind)?, discovery };
            return Ok(core::Message { kind, port, ttl, bytes: bytes[..].into() });
        };
        Err(PyValueError::new_err(problem))
    }
}
