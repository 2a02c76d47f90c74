//! One choice of next hop as a learner sees it, alike in an environment and in a trained policy.

use std::num::NonZero;

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::arguments::{Data, Link, Node};

/// What the observation has for each candidate. Each lies between -1 and 1.
pub const FEATURES: [&str; 13] = [
    "is_valid",
    "is_destination",
    "progress",
    "length",
    "efficiency",
    "margin",
    "mean_margin",
    "trend",
    "deviation",
    "distance",
    "ttl",
    "queue",
    "energy",
];
// The values at which a feature reaches 1.
const MARGIN_DB: f64 = 30.0;
const TREND_DB: f64 = 10.0;
const DEVIATION_DB: f64 = 10.0;
const DISTANCE_IN_REACHES: f64 = 10.0;
const TTL: f64 = 64.0;
const QUEUED_PACKETS: f64 = 20.0;

fn distance(a: (f64, f64, f64), b: (f64, f64, f64)) -> f64 {
    ((a.0 - b.0).powi(2) + (a.1 - b.1).powi(2) + (a.2 - b.2).powi(2)).sqrt()
}

struct Candidate {
    /// Among the base's.
    index: u32,
    link: Link,
    /// Both are in metres, and 0 without positions.
    gain: f64,
    length: f64,
}

/// The arguments of one `next_hop`, with the candidates in the order of an environment's actions.
#[pyclass(frozen, module = "routemend._native")]
pub struct Choice {
    #[pyo3(get)]
    pub node: Py<Node>,
    #[pyo3(get)]
    packet: Data,
    candidates: Vec<Candidate>,
    /// To the farthest neighbour, so that no feature depends on the radio's range.
    reach: f64,
    rows: usize,
}

impl Choice {
    /// The base's own choice stays first. Then come the destination, and the others by the ground that they gain.
    pub fn of(node: Py<Node>, packet: Data, links: impl Iterator<Item = Link>, rows: NonZero<usize>) -> Self {
        let here = node.get().position;
        let candidate = |(link, index): (Link, u32)| {
            let places = link.position.zip(packet.destination_position);
            let gain = places.map_or(0.0, |(there, goal)| distance(here, goal) - distance(there, goal));
            let length = link.position.map_or(0.0, |there| distance(here, there));
            Candidate { index, link, gain, length }
        };
        let mut candidates: Vec<_> = links.zip(0..).map(candidate).collect();
        let reach = candidates.iter().map(|candidate| candidate.length).fold(1.0, f64::max);
        let rank =
            |candidate: &Candidate| (candidate.index != 0, candidate.link.neighbour != packet.destination);
        candidates.sort_by(|a, b| rank(a).cmp(&rank(b)).then(b.gain.total_cmp(&a.gain)));
        candidates.truncate(rows.get());
        Self { node, packet, candidates, reach, rows: rows.get() }
    }

    fn candidate(&self, action: i64) -> Option<&Candidate> {
        self.candidates.get(usize::try_from(action).ok()?)
    }

    /// Among the base's candidates.
    pub fn index_of(&self, action: i64) -> Option<u32> {
        self.candidate(action).map(|candidate| candidate.index)
    }

    fn row(&self, Candidate { link, gain, length, .. }: &Candidate) -> [f64; FEATURES.len()] {
        let (node, packet) = (self.node.get(), &self.packet);
        let to_go = packet.destination_position.map_or(0.0, |goal| distance(node.position, goal));
        [
            1.0,
            f64::from(link.neighbour == packet.destination),
            gain / self.reach,
            length / self.reach,
            link.best_airtime / link.airtime,
            link.margin_db.unwrap_or(0.0) / MARGIN_DB,
            link.mean_margin_db.unwrap_or(0.0) / MARGIN_DB,
            link.trend_db / TREND_DB,
            link.deviation_db / DEVIATION_DB,
            to_go / self.reach / DISTANCE_IN_REACHES,
            f64::from(packet.ttl) / TTL,
            node.queue_length as f64 / QUEUED_PACKETS,
            node.energy,
        ]
    }
}

#[pymethods]
impl Choice {
    #[new]
    fn new(node: Py<Node>, packet: &Data, candidates: Vec<PyRef<Link>>, rows: NonZero<usize>) -> Self {
        Self::of(node, packet.clone(), candidates.iter().map(|link| Link::clone(link)), rows)
    }

    #[getter]
    fn candidates(&self) -> Vec<Link> {
        self.candidates.iter().map(|candidate| candidate.link.clone()).collect()
    }

    /// None for an action that is not valid.
    fn link(&self, action: i64) -> Option<Link> {
        self.candidate(action).map(|candidate| candidate.link.clone())
    }

    /// A row of 32-bit floats for each action.
    fn features<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        PyByteArray::new_with(py, self.rows * FEATURES.len() * size_of::<f32>(), |bytes| {
            let values = self.candidates.iter().flat_map(|candidate| self.row(candidate));
            for (place, value) in bytes.chunks_exact_mut(size_of::<f32>()).zip(values) {
                let bounded = if value.is_nan() { 0.0 } else { value.clamp(-1.0, 1.0) };
                place.copy_from_slice(&(bounded as f32).to_ne_bytes());
            }
            Ok(())
        })
    }

    /// A byte for each action, which is 1 if that is valid.
    fn mask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        PyByteArray::new_with(py, self.rows, |bytes| {
            bytes[..self.candidates.len()].fill(1);
            Ok(())
        })
    }
}
