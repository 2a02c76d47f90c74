//! Whether a result's figures agree with one another.

use super::{FlowOutcome, RunResult};

/// Room for a tool that has rewritten the numbers with fewer digits.
const ROUNDING: f64 = 1e-4;

fn total<'a>(counts: impl IntoIterator<Item = &'a u64>) -> u128 {
    counts.into_iter().map(|&count| u128::from(count)).sum()
}

impl RunResult {
    /// The error is the first contradiction.
    pub(crate) fn check(&self) -> Result<(), String> {
        let Self { sent, delivered, .. } = *self;
        let accounted = total(self.drops.values().chain([&delivered, &self.in_flight]));
        if accounted > sent.into() || (accounted < sent.into() && !self.is_before_0_3()) {
            return Err(format!("it sent {sent} packets, and gives a fate for {accounted}"));
        }
        let of_flows = self.flows.iter().filter_map(|flow| match &flow.outcome {
            FlowOutcome::Udp { sent, delivered, .. } => Some((sent, delivered)),
            FlowOutcome::Tcp { .. } => None,
        });
        let sums = [
            ("sent", sent, total(of_flows.clone().map(|flow| flow.0))),
            ("delivered", delivered, total(of_flows.map(|flow| flow.1))),
            ("control_packets", self.control_packets, total(self.control.values())),
            (
                "control_packets",
                self.control_packets,
                total([&self.discovery_packets, &self.maintenance_packets]),
            ),
        ];
        let (classes, steps) = (self.classes.values(), self.timeline.as_ref());
        let of_classes = [
            ("sent", sent, total(classes.clone().map(|class| &class.sent))),
            ("delivered", delivered, total(classes.map(|class| &class.delivered))),
        ];
        let of_steps = steps.map(|steps| {
            [("sent", sent, total(&steps.sent)), ("delivered", delivered, total(&steps.delivered))]
        });
        let mut sums = sums
            .into_iter()
            .chain(of_classes.into_iter().filter(|_| !self.classes.is_empty()))
            .chain(of_steps.into_iter().flatten());
        if let Some((key, whole, parts)) = sums.find(|&(_, whole, parts)| parts != whole.into()) {
            return Err(format!("{key} is {whole}, and its parts add up to {parts}"));
        }
        let share = delivered as f64 / sent.max(1) as f64;
        let load = self.control_packets as f64 / delivered.max(1) as f64;
        let delays = self.flows.iter().map(|flow| match flow.outcome {
            FlowOutcome::Udp { delivered, delay_mean_ms, .. } => {
                delivered as f64 * delay_mean_ms.unwrap_or(0.0)
            }
            FlowOutcome::Tcp { .. } => 0.0,
        });
        let delay = delays.sum::<f64>() / delivered.max(1) as f64;
        // With a raised TTL, earlier releases could count none.
        let least_hops = if self.is_before_0_3() { 0.0 } else { 1.0 };
        let bounded = [
            ("delay_mean_ms", self.delay_mean_ms, delay, delay),
            ("hops_mean", self.hops_mean, least_hops, f64::INFINITY),
            ("delivery_ratio", Some(self.delivery_ratio), share, share),
            ("on_time_ratio", self.on_time_ratio, 0.0, share),
            ("worst_flow_ratio", self.worst_flow_ratio, 0.0, share),
            ("fairness", self.fairness, 0.0, 1.0),
            ("routing_load", self.routing_load, load, load),
            ("delay_p50_ms", self.delay_p50_ms, 0.0, self.delay_p99_ms.unwrap_or(f64::INFINITY)),
        ];
        let unbounded = [
            ("throughput_bps", self.throughput_bps),
            ("goodput_bps", self.goodput_bps),
            ("airtime_s", self.airtime_s),
            ("jitter_ms", self.jitter_ms),
            ("energy_joules", self.energy_joules),
            ("lifetime_s", self.lifetime_s),
        ];
        let all = bounded.into_iter().chain(unbounded.map(|(key, value)| (key, value, 0.0, f64::INFINITY)));
        for (key, value, least, most) in all {
            if let Some(value) =
                value.filter(|value| !(least * (1.0 - ROUNDING)..=most * (1.0 + ROUNDING)).contains(value))
            {
                return Err(format!("{key} is {value}, which its other figures rule out"));
            }
        }
        Ok(())
    }
}
