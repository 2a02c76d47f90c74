//! What a policy is shown. Each is a copy, so it can be kept. Nodes go by their numbers.

use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use routemend_core::extend as core;
use routemend_core::trace::node_at;
use routemend_lab::bindings::NodeState;

type Vector = (f64, f64, f64);

/// An address that no node has gets a number that no node has.
pub fn number(address: Ipv4Addr) -> u32 {
    node_at(address).unwrap_or(u32::MAX)
}

/// A class whose fields Python can read, and `repr` shows.
macro_rules! record {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[pyclass(frozen, get_all, module = "routemend")]
        #[derive(Clone)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
        }

        #[pymethods]
        impl $name {
            fn __repr__(this: &Bound<Self>) -> PyResult<String> {
                $crate::arguments::represent(this, &[$(stringify!($field)),*])
            }
        }
    };
}
pub(crate) use record;

pub fn represent(object: &Bound<PyAny>, fields: &[&str]) -> PyResult<String> {
    let shown = fields.iter().map(|&field| Ok(format!("{field}={}", object.getattr(field)?.repr()?)));
    Ok(format!("{}({})", object.get_type().name()?, shown.collect::<PyResult<Vec<_>>>()?.join(", ")))
}

/// The node at which a policy is asked, at that moment.
#[pyclass(frozen, module = "routemend")]
pub struct Node {
    #[pyo3(get)]
    pub id: u32,
    #[pyo3(get)]
    pub now: f64,
    #[pyo3(get)]
    pub position: Vector,
    #[pyo3(get)]
    velocity: Vector,
    #[pyo3(get)]
    pub energy: f64,
    #[pyo3(get)]
    pub queue_length: usize,
    #[pyo3(get)]
    random: Py<PyAny>,
    /// None where no policy is asked.
    pub accusations: Option<Accusations>,
}

/// Those that a policy has made and its router has yet to take: each a node, and the seconds to shun it for.
pub type Accusations = Arc<Mutex<Vec<(u32, f64)>>>;

impl Node {
    pub fn new(id: u32, state: NodeState, random: Py<PyAny>) -> Self {
        let NodeState { now, position, velocity, energy, queue_length, .. } = state;
        let (position, velocity) = (position.into(), velocity.into());
        Self { id, now, position, velocity, energy, queue_length, random, accusations: None }
    }
}

#[pymethods]
impl Node {
    /// This node takes no route through the other for so many seconds. A result counts the accusation as true or false.
    #[pyo3(signature = (other, seconds = 60.0))]
    fn accuse(&self, other: u32, seconds: f64) -> PyResult<()> {
        if seconds.is_nan() || seconds <= 0.0 {
            return Err(PyValueError::new_err(format!("seconds must be above 0, not {seconds}")));
        }
        let accusations =
            self.accusations.as_ref().ok_or_else(|| PyValueError::new_err("only a policy can accuse"))?;
        accusations.lock().expect("no holder panics").push((other, seconds));
        Ok(())
    }

    fn __repr__(this: &Bound<Self>) -> PyResult<String> {
        represent(this, &["id", "now", "position", "velocity", "energy", "queue_length"])
    }
}

record! {
    /// A link to a neighbour, as this node has measured it.
    Link {
        neighbour: u32,
        margin_db: Option<f64>,
        mean_margin_db: Option<f64>,
        deviation_db: f64,
        trend_db: f64,
        fading_db: f64,
        airtime: f64,
        best_airtime: f64,
        position: Option<Vector>,
    }
}

impl From<&core::Link> for Link {
    fn from(link: &core::Link) -> Self {
        Self {
            neighbour: number(link.neighbour),
            margin_db: link.margin_db,
            mean_margin_db: link.mean_margin_db,
            deviation_db: link.deviation_db,
            trend_db: link.trend_db,
            fading_db: link.fading_db,
            airtime: link.airtime,
            best_airtime: link.best_airtime,
            position: link.position.map(Into::into),
        }
    }
}

record! {
    /// Another node's search for a route.
    Search {
        origin: u32,
        destination: u32,
        hops: u16,
        cost: f64,
        link: Link,
    }
}

impl From<&core::Search> for Search {
    fn from(&core::Search { origin, destination, hops, cost, ref link, .. }: &core::Search) -> Self {
        Self { origin: number(origin), destination: number(destination), hops, cost, link: link.into() }
    }
}

record! {
    /// A route that a neighbour offers.
    OfferedRoute {
        destination: u32,
        sequence_number: u32,
        hops: u16,
        cost: f64,
        link: Link,
    }
}

impl From<&core::OfferedRoute> for OfferedRoute {
    fn from(route: &core::OfferedRoute) -> Self {
        let &core::OfferedRoute { destination, sequence_number, hops, cost, ref link, .. } = route;
        Self { destination: number(destination), sequence_number, hops, cost, link: link.into() }
    }
}

record! {
    /// A data packet that needs a next hop.
    Data {
        source: u32,
        destination: u32,
        id: u16,
        bytes: u32,
        tos: u8,
        ttl: u8,
        destination_position: Option<Vector>,
    }
}

impl From<&core::Data> for Data {
    fn from(packet: &core::Data) -> Self {
        let &core::Data { id, bytes, tos, ttl, .. } = packet;
        let [source, destination] = [packet.source, packet.destination].map(number);
        let destination_position = packet.destination_position.map(Into::into);
        Self { source, destination, id, bytes, tos, ttl, destination_position }
    }
}
