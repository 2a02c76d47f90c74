//! The result of one run.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::protocol::Protocol;
use crate::scenario::{RadioModel, Scenario};
use crate::table::{self, Align};

/// The version of the result's format.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunResult {
    pub format: u32,
    pub version: String,
    pub ns3_version: String,
    pub protocol: Protocol,
    /// Its name in a study, where that is not the protocol's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub series: Option<String>,
    pub seed: u64,
    pub scenario: Scenario,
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
pub struct FlowResult {
    pub source: u32,
    pub destination: u32,
    pub tos: u8,
    pub start: f64,
    #[serde(flatten)]
    pub outcome: Outcome,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Outcome {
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

impl RunResult {
    /// Of all TCP flows together, if there are any.
    pub fn goodput_kbps(&self) -> Option<f64> {
        let rates = self.flows.iter().filter_map(|flow| match flow.outcome {
            Outcome::Tcp { goodput, .. } => Some(goodput / 1000.0),
            Outcome::Udp { .. } => None,
        });
        rates.reduce(|sum, rate| sum + rate)
    }

    /// What the user should know beyond the figures.
    pub fn warnings(&self) -> Vec<String> {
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
        let accounted = self.delivered + self.drops.values().sum::<u64>() + self.in_flight;
        if accounted != self.sent {
            warnings.push(format!(
                "sent {} packets but accounts for {accounted}; please report this fault",
                self.sent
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

/// A column for each result.
pub fn side_by_side(results: &[RunResult]) -> String {
    let row = |title: &str, cell: &dyn Fn(&RunResult) -> String| {
        [title.to_owned()].into_iter().chain(results.iter().map(cell)).collect::<Vec<_>>()
    };
    let real = |value: Option<f64>| value.map_or_else(|| "-".to_owned(), |value| format!("{value:.2}"));
    let per_cent = |result: &RunResult, share: Option<f64>| {
        real(share.filter(|_| result.sent > 0).map(|share| 100.0 * share))
    };
    let mut rows = vec![
        row("", &|result| result.protocol.to_string()),
        row("delivery ratio (%)", &|result| per_cent(result, Some(result.delivery_ratio))),
        row("on time (%)", &|result| per_cent(result, result.on_time_ratio)),
        row("throughput (kb/s)", &|result| real(result.throughput_bps.map(|bits| bits / 1000.0))),
        row("mean delay (ms)", &|result| real(result.delay_mean_ms)),
        row("routing load", &|result| real(result.routing_load)),
        Vec::new(),
        row("worst flow (%)", &|result| per_cent(result, result.worst_flow_ratio)),
        row("fairness", &|result| real(result.fairness)),
        row("airtime (s)", &|result| real(result.airtime_s)),
        row("discovery packets", &|result| result.discovery_packets.to_string()),
        row("maintenance packets", &|result| result.maintenance_packets.to_string()),
        row("median delay (ms)", &|result| real(result.delay_p50_ms)),
        row("99th percentile (ms)", &|result| real(result.delay_p99_ms)),
        row("jitter (ms)", &|result| real(result.jitter_ms)),
        row("mean hops", &|result| real(result.hops_mean)),
        row("discoveries", &|result| {
            result.discoveries.map_or_else(|| "-".to_owned(), |count| count.to_string())
        }),
        row("repairs", &|result| result.repairs.to_string()),
        row("control bytes", &|result| result.control_bytes.to_string()),
        Vec::new(),
        row("sent", &|result| result.sent.to_string()),
        row("delivered", &|result| result.delivered.to_string()),
    ];
    if results.iter().any(|result| result.goodput_kbps().is_some()) {
        rows.insert(6, row("TCP goodput (kb/s)", &|result| real(result.goodput_kbps())));
    }
    if results.iter().any(|result| result.energy_joules.is_some()) {
        let energy = [
            row("energy used (J)", &|result| real(result.energy_joules)),
            row("nodes exhausted", &|result| result.nodes_exhausted.to_string()),
        ];
        let before_totals = rows.len() - 3;
        rows.splice(before_totals..before_totals, energy);
    }
    let reasons: BTreeSet<&String> = results.iter().flat_map(|result| result.drops.keys()).collect();
    for reason in reasons {
        rows.push(row(&format!("dropped: {reason}"), &|result| {
            result.drops.get(reason).unwrap_or(&0).to_string()
        }));
    }
    rows.push(row("in flight", &|result| result.in_flight.to_string()));
    table::render(&rows, Align::Right)
}
