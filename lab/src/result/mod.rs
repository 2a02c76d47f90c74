//! The result of one run.

mod consistency;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::protocol::Protocol;
use crate::scenario::{RadioModel, Scenario};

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
    pub frames: u64,
    pub energy_joules: Option<f64>,
    pub nodes_exhausted: u32,
    pub flows: Vec<FlowResult>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowResult {
    pub source: u32,
    pub destination: u32,
    pub tos: u8,
    pub start: f64,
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
    pub fn nodes(&self) -> u32 {
        self.scenario.nodes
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

    /// Of all TCP flows together, if there are any.
    pub fn goodput_kbps(&self) -> Option<f64> {
        let rates = self.flows.iter().filter_map(|flow| match flow.outcome {
            FlowOutcome::Tcp { goodput, .. } => Some(goodput),
            FlowOutcome::Udp { .. } => None,
        });
        // A result of 0.1 has only its flows' own.
        self.goodput_bps.or_else(|| rates.reduce(|sum, rate| sum + rate)).map(|bits| bits / 1000.0)
    }

    /// What the user should know beyond the figures.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.delivered == 0 && self.goodput_kbps().unwrap_or(0.0) == 0.0 {
            warnings.push(format!("delivered nothing: {}", self.cause_of_no_delivery()));
        }
        let traffic = &self.scenario.traffic;
        let udp = traffic.flows * if traffic.echo == Some(true) && traffic.file.is_none() { 2 } else { 1 };
        let wanted = udp.saturating_add(traffic.tcp_flows.unwrap_or(0));
        if self.flows.len() < wanted as usize {
            let ends =
                if traffic.sink.is_some() { "further vehicle and traffic.sink" } else { "two free vehicles" };
            warnings.push(format!(
                "has {} of its {wanted} flows: no {ends} are on the road together between traffic.start and duration",
                self.flows.len()
            ));
        }
        let (radio, range) = (&self.scenario.radio, self.range_m.unwrap_or(0.0));
        let longest = radio.standard_or_b().longest_link_metres();
        if radio.model == RadioModel::Wifi && range > longest {
            warnings.push(format!(
                "has a range of {range} m, but on links over {longest} m every ACK comes too late"
            ));
        }
        warnings
    }

    fn cause_of_no_delivery(&self) -> String {
        let duration = &self.scenario.duration;
        if self.flows.is_empty() {
            return "the scenario has no flows".to_owned();
        }
        let first_start = self.flows.iter().map(|flow| flow.start).fold(f64::INFINITY, f64::min);
        if first_start >= *duration {
            return format!(
                "no flow started before the end (the first is due at {first_start:.1} s, duration is {duration})"
            );
        }
        let mut fates: Vec<String> =
            self.drops.iter().map(|(reason, count)| format!("{count} dropped ({reason})")).collect();
        fates.push(format!("{} still waiting", self.in_flight));
        let is_congested = self.drops.keys().any(|reason| reason.contains("queue"));
        let broadcasts = self
            .scenario
            .radio
            .broadcast_rate
            .as_ref()
            .map_or("", |_| " (radio.broadcast_rate may reach less far)");
        let no_route = format!(
            "No route was found: the radio reaches {} m on the ground{broadcasts}, so check that the nodes are connected and that \
             the run is long enough",
            self.range_m.unwrap_or(f64::NAN)
        );
        let cause = if self.nodes_exhausted > 0 {
            "Nodes ran out of energy: raise energy.initial_joules"
        } else if self.scenario.settings().any(|(key, value)| key == "ira.background" && value == 0.0)
            && self.flows.iter().all(|flow| flow.tos == 0)
        {
            "Without ira.background only reactive flows are routed: raise traffic.reactive_share"
        } else if self.scenario.faults.nodes() > 0 {
            "Perhaps every route has a faulty node: try it without [faults]"
        } else if is_congested {
            "The queues overflowed: lower traffic.rate or traffic.bytes"
        } else {
            &no_route
        };
        format!("of {} packets, {}. {cause}", self.sent, fates.join(", "))
    }
}
