//! The result of one run.

mod consistency;
mod warnings;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::protocol::Protocol;
use crate::scenario::Scenario;

/// The version of the result's format.
pub const FORMAT: u32 = 1;
/// Of routemend, and of the ns-3 that it was built with.
pub const OWN_VERSIONS: [&str; 2] = [env!("CARGO_PKG_VERSION"), env!("NS3_VERSION")];

/// It serializes to what `routemend run --json` prints. The manual's page on the command defines each figure.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    pub format: u32,
    pub version: String,
    pub ns3_version: String,
    pub protocol: Protocol,
    /// Its name in a study, where that is not the protocol's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<String>,
    pub seed: u64,
    pub(crate) scenario: Scenario,
    pub sent: u64,
    pub delivered: u64,
    pub delivery_ratio: f64,
    /// These eight are missing in results of version 0.1.0.
    pub on_time_ratio: Option<f64>,
    pub worst_flow_ratio: Option<f64>,
    pub fairness: Option<f64>,
    pub throughput_bps: Option<f64>,
    pub goodput_bps: Option<f64>,
    pub routing_load: Option<f64>,
    pub airtime_s: Option<f64>,
    pub range_m: Option<f64>,
    pub duplicates: u64,
    pub delay_mean_ms: Option<f64>,
    pub delay_p50_ms: Option<f64>,
    pub delay_p99_ms: Option<f64>,
    pub jitter_ms: Option<f64>,
    pub hops_mean: Option<f64>,
    pub drops: BTreeMap<String, u64>,
    pub in_flight: u64,
    pub control_packets: u64,
    pub control_bytes: u64,
    pub control: BTreeMap<String, u64>,
    pub discoveries: Option<u64>,
    pub repairs: u64,
    pub discovery_packets: u64,
    pub maintenance_packets: u64,
    pub malformed: u64,
    /// These two are missing in results of earlier releases.
    pub true_accusations: Option<u64>,
    pub false_accusations: Option<u64>,
    pub frames: u64,
    pub energy_joules: Option<f64>,
    pub nodes_exhausted: u32,
    /// When the first battery ran out.
    pub lifetime_s: Option<f64>,
    /// By name. Empty in a scenario without classes.
    #[serde(default)]
    pub classes: BTreeMap<String, ClassResult>,
    pub flows: Vec<FlowResult>,
    /// Missing in results of earlier releases.
    pub timeline: Option<Timeline>,
    /// For each part that is written in Python, the digest of its code.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub code: BTreeMap<String, String>,
    /// What such a part has handed back, for each node.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub values: BTreeMap<String, Vec<serde_json::Value>>,
}

/// Each figure is defined as the run's of that name.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassResult {
    pub sent: u64,
    pub delivered: u64,
    pub delivery_ratio: f64,
    pub on_time_ratio: f64,
    pub throughput_bps: f64,
    pub goodput_bps: Option<f64>,
    pub delay_mean_ms: Option<f64>,
    pub delay_p50_ms: Option<f64>,
    pub delay_p99_ms: Option<f64>,
}

/// The run in equal steps of time, up to its duration. Each list has a value for each step.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timeline {
    pub step_s: f64,
    /// These three count the packets that were sent in the step, whenever they arrived.
    pub sent: Vec<u64>,
    pub delivered: Vec<u64>,
    pub on_time: Vec<u64>,
    /// The nodes that are on at the step's end.
    pub alive: Vec<u64>,
    /// In all batteries then, if there are any.
    pub joules_left: Option<Vec<f64>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowResult {
    pub source: u32,
    pub destination: u32,
    pub tos: u8,
    pub start: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    #[serde(flatten)]
    pub outcome: FlowOutcome,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum FlowOutcome {
    Udp {
        sent: u64,
        delivered: u64,
        delay_mean_ms: Option<f64>,
    },
    /// The goodput is in bits a second.
    Tcp {
        bytes: u64,
        goodput: f64,
    },
}

/// The major and the minor number.
fn release(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version.split('.').map(|part| part.parse().ok());
    numbers.next()?.zip(numbers.next()?)
}

impl RunResult {
    /// With those of its groups.
    pub fn nodes(&self) -> u32 {
        self.scenario.total_nodes()
    }

    /// How long the flows may send, in seconds.
    pub fn duration(&self) -> f64 {
        self.scenario.duration
    }

    pub(crate) fn maker(&self) -> String {
        format!("routemend {} on ns-{}", self.version, self.ns3_version)
    }

    pub(crate) fn own_maker() -> String {
        format!("routemend {} on ns-{}", OWN_VERSIONS[0], OWN_VERSIONS[1])
    }

    /// Those releases added up the rates of flows that did not overlap, and let fragmented packets go uncounted.
    pub(crate) fn is_before_0_3(&self) -> bool {
        release(&self.version).is_none_or(|release| release < (0, 3))
    }

    /// Whether this release can work out its name. A later one may have keys that this one drops.
    pub(crate) fn is_named_by_content(&self) -> bool {
        !self.is_before_0_3() && release(&self.version) <= release(OWN_VERSIONS[0])
    }

    /// The true and the false ones. None for a run in which they are no topic: with no cheat, and none made.
    #[doc(hidden)]
    pub fn accusations(&self) -> Option<[u64; 2]> {
        let counts = [self.true_accusations?, self.false_accusations?];
        let asks_for_cheats = self.scenario.faults.kinds().any(|fault| fault.conduct.is_some());
        (asks_for_cheats || counts != [0, 0] || self.protocol.part_names().any(|name| name == "watchdog"))
            .then_some(counts)
    }

    /// Of all TCP flows together, if there are any.
    pub fn goodput_kbps(&self) -> Option<f64> {
        let rates = self.flows.iter().filter_map(|flow| match flow.outcome {
            FlowOutcome::Tcp { goodput, .. } => Some(goodput),
            FlowOutcome::Udp { .. } => None,
        });
        // A result of 0.1 has only its flows' own.
        self.goodput_bps.or_else(|| rates.reduce(|sum, rate| sum + rate)).map(|bits| bits / 1000.0)
    }
}
