//! The figures that a report takes from a result.

use crate::result::{ClassResult, FlowOutcome, RunResult};

pub struct Metric {
    /// Its column in the CSV.
    pub key: &'static str,
    pub title: &'static str,
    pub decimals: usize,
    pub read: fn(&RunResult) -> Option<f64>,
}

const fn metric(
    key: &'static str,
    title: &'static str,
    decimals: usize,
    read: fn(&RunResult) -> Option<f64>,
) -> Metric {
    Metric { key, title, decimals, read }
}

#[rustfmt::skip]
pub const METRICS: &[Metric] = &[
    metric("sent", "Packets sent", 0, |r| Some(r.sent as f64)),
    metric("delivered", "Packets delivered", 0, |r| Some(r.delivered as f64)),
    metric("lost", "Packets lost", 0, |r| Some(r.sent as f64 - r.delivered as f64)),
    metric("in_flight", "Packets in flight", 0, |r| Some(r.in_flight as f64)),
    metric("duplicates", "Duplicates", 0, |r| Some(r.duplicates as f64)),
    metric("delivery_ratio", "Delivery (%)", 2, |r| (r.sent > 0).then_some(r.delivery_ratio)),
    metric("delay_mean_ms", "Mean delay (ms)", 2, |r| r.delay_mean_ms),
    metric("delay_p50_ms", "Median delay (ms)", 2, |r| r.delay_p50_ms),
    metric("delay_p99_ms", "99th percentile of delay (ms)", 1, |r| r.delay_p99_ms),
    metric("jitter_ms", "Jitter (ms)", 2, |r| r.jitter_ms),
    metric("hops_mean", "Mean hops", 2, |r| r.hops_mean),
    metric("control_packets", "Control packets", 0, |r| Some(r.control_packets as f64)),
    metric("control_bytes", "Control bytes", 0, |r| Some(r.control_bytes as f64)),
    metric("discovery_packets", "Discovery packets", 0, |r| Some(r.discovery_packets as f64)),
    metric("maintenance_packets", "Maintenance packets", 0, |r| Some(r.maintenance_packets as f64)),
    metric("discoveries", "Route discoveries", 1, |r| r.discoveries.map(|count| count as f64)),
    metric("repairs", "Repairs", 1, |r| Some(r.repairs as f64)),
    metric("handover_packets", "HELP and LRCN messages", 0, handover_packets),
    metric("control_packets_per_sent", "Control packets per data packet", 2, |r| ratio(r.control_packets as f64, r.sent)),
    metric("control_bytes_per_sent", "Control bytes per data byte", 2, byte_overhead),
    metric("reactive_delivery_ratio", "Reactive delivery (%)", 2, |r| class_delivery(r, true)),
    metric("reactive_delay_mean_ms", "Reactive mean delay (ms)", 2, |r| class_delay(r, true)),
    metric("proactive_delivery_ratio", "Proactive delivery (%)", 2, |r| class_delivery(r, false)),
    metric("proactive_delay_mean_ms", "Proactive mean delay (ms)", 2, |r| class_delay(r, false)),
    metric("goodput_kbps", "TCP goodput (kb/s)", 1, RunResult::goodput_kbps),
    metric("energy_joules", "Energy used (J)", 1, |r| r.energy_joules),
    metric("on_time_ratio", "On time (%)", 2, |r| r.on_time_ratio.filter(|_| r.sent > 0)),
    metric("throughput_bps", "Throughput (kb/s)", 1, |r| r.throughput_bps),
    metric("routing_load", "Routing load", 2, |r| r.routing_load),
    metric("worst_flow_ratio", "Worst flow's delivery (%)", 2, |r| r.worst_flow_ratio),
    metric("fairness", "Fairness (Jain's index)", 3, |r| r.fairness),
    metric("goodput_bps", "TCP goodput (kb/s)", 1, |r| r.goodput_bps),
    metric("airtime_s", "Airtime (s)", 2, |r| r.airtime_s),
    metric("range_m", "Range (m)", 0, |r| r.range_m),
    metric("lifetime_s", "Lifetime: the first empty battery (s)", 1, |r| r.lifetime_s),
    metric("true_accusations", "True accusations", 1, |r| r.accusations().map(|[right, _]| right as f64)),
    metric("false_accusations", "False accusations", 1, |r| r.accusations().map(|[_, wrong]| wrong as f64)),
];

/// A metric that each class has too, by its key.
type ClassMetric = (&'static str, fn(&ClassResult) -> Option<f64>);

pub const CLASS_METRICS: [ClassMetric; 9] = [
    ("sent", |class| Some(class.sent as f64)),
    ("delivered", |class| Some(class.delivered as f64)),
    ("delivery_ratio", |class| (class.sent > 0).then_some(class.delivery_ratio)),
    ("on_time_ratio", |class| (class.sent > 0).then_some(class.on_time_ratio)),
    ("throughput_bps", |class| Some(class.throughput_bps)),
    ("goodput_bps", |class| class.goodput_bps),
    ("delay_mean_ms", |class| class.delay_mean_ms),
    ("delay_p50_ms", |class| class.delay_p50_ms),
    ("delay_p99_ms", |class| class.delay_p99_ms),
];

/// From here on, each has a column in every CSV, after all others: scripts count on the places of those.
pub const FIRST_APPENDED: &str = "on_time_ratio";

impl Metric {
    pub fn position(key: &str) -> Option<usize> {
        METRICS.iter().position(|metric| metric.key == key)
    }

    pub fn find(key: &str) -> Option<&'static Self> {
        Self::position(key).map(|position| &METRICS[position])
    }

    /// The CSV has it from 0 to 1, and the page in per cent.
    pub fn is_share(&self) -> bool {
        self.key.ends_with("_ratio")
    }

    /// From the CSV's unit to the page's.
    pub fn scale(&self) -> f64 {
        match self.key {
            _ if self.is_share() => 100.0,
            key if key.ends_with("_bps") => 0.001,
            _ => 1.0,
        }
    }
}

fn ratio(part: f64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part / whole as f64)
}

fn handover_packets(result: &RunResult) -> Option<f64> {
    let counts = ["help", "lrcn"].iter().filter_map(|&kind| result.control.get(kind));
    result.protocol.to_string().contains("+lrcn").then(|| counts.sum::<u64>() as f64)
}

/// A traffic file's flows may differ in size, which a result does not tell.
fn byte_overhead(result: &RunResult) -> Option<f64> {
    let bytes = result.scenario.traffic.kinds().into_iter().map(|(class, traffic)| {
        let sent = class.map_or(Some(result.sent), |name| Some(result.classes.get(name)?.sent))?;
        traffic.file.is_none().then(|| sent as f64 * f64::from(traffic.bytes))
    });
    bytes.sum::<Option<f64>>().filter(|&bytes| bytes > 0.0).map(|bytes| result.control_bytes as f64 / bytes)
}

/// Sent, delivered and the sum of delays, of the flows with or without a ToS, if there are both.
fn class_totals(result: &RunResult, is_marked: bool) -> Option<(u64, u64, f64)> {
    let (class, others): (Vec<_>, Vec<_>) =
        result.flows.iter().partition(|flow| (flow.tos != 0) == is_marked);
    let totals = class.iter().fold((0, 0, 0.0), |sum, flow| match flow.outcome {
        FlowOutcome::Udp { sent, delivered, delay_mean_ms } => {
            (sum.0 + sent, sum.1 + delivered, sum.2 + delivered as f64 * delay_mean_ms.unwrap_or(0.0))
        }
        FlowOutcome::Tcp { .. } => sum,
    });
    (!others.is_empty()).then_some(totals)
}

fn class_delivery(result: &RunResult, is_marked: bool) -> Option<f64> {
    class_totals(result, is_marked).and_then(|(sent, delivered, _)| ratio(delivered as f64, sent))
}

fn class_delay(result: &RunResult, is_marked: bool) -> Option<f64> {
    class_totals(result, is_marked).and_then(|(_, delivered, delays)| ratio(delays, delivered))
}
