//! From a simulation's raw totals to its result.

use std::collections::BTreeMap;

use super::Job;
use super::bridge::ffi::{Count, FlowKind, FlowPlan, FlowTotals, Totals};
use crate::result::{FORMAT, FlowResult, Outcome, RunResult};

const MILLISECONDS: f64 = 1000.0;

fn mean(sum: f64, count: u64) -> Option<f64> {
    (count > 0).then(|| sum / count as f64)
}

/// By nearest rank.
fn percentile(sorted: &[f32], percent: usize) -> Option<f64> {
    let rank = (sorted.len() * percent).div_ceil(100);
    sorted.get(rank.checked_sub(1)?).map(|&delay| f64::from(delay))
}

fn by_name(counts: Vec<Count>) -> BTreeMap<String, u64> {
    counts.into_iter().map(|entry| (entry.name, entry.count)).collect()
}

/// Over the flow's own span, which its last packet may end before its stop does. One packet takes one gap.
fn bits_a_second(plan: &FlowPlan, totals: &FlowTotals) -> f64 {
    let mut seconds = plan.stop - plan.start;
    if plan.kind != FlowKind::Tcp {
        seconds = seconds.min(plan.max_packets as f64 / plan.rate).max(1.0 / plan.rate);
    }
    if seconds > 0.0 { 8.0 * totals.bytes as f64 / seconds } else { 0.0 }
}

/// Jain's index: 1 if all are equal, and 1/n if one has all. None if all are 0.
fn fairness(shares: &[f64]) -> Option<f64> {
    let squares: f64 = shares.iter().map(|share| share * share).sum();
    (squares > 0.0).then(|| (shares.iter().sum::<f64>().powi(2) / (shares.len() as f64 * squares)).min(1.0))
}

pub fn summarize(job: Job, plans: &[FlowPlan], mut totals: Totals) -> RunResult {
    totals.delays.sort_unstable_by(f32::total_cmp);
    let sent = totals.flows.iter().map(|flow| flow.sent).sum();
    let delivered = totals.flows.iter().map(|flow| flow.delivered).sum();
    let successive_pairs = totals.flows.iter().map(|flow| flow.delivered.saturating_sub(1)).sum();
    let delay_sum: f64 = totals.flows.iter().map(|flow| flow.delay_sum).sum();
    let control = by_name(totals.control);
    let control_packets: u64 = control.values().sum();
    let on_time = totals.delays.partition_point(|&delay| delay <= job.scenario.traffic.deadline as f32);
    let ratios: Vec<f64> =
        totals.flows.iter().filter_map(|flow| mean(flow.delivered as f64, flow.sent)).collect();
    let rate_of = |is_tcp: bool| {
        let flows =
            plans.iter().zip(&totals.flows).filter(|(plan, _)| (plan.kind == FlowKind::Tcp) == is_tcp);
        flows.map(|(plan, flow)| bits_a_second(plan, flow)).reduce(|sum, rate| sum + rate)
    };
    let flows = plans.iter().zip(&totals.flows).map(|(plan, flow)| FlowResult {
        source: plan.source,
        destination: plan.destination,
        tos: plan.tos,
        start: plan.start,
        outcome: if plan.kind == FlowKind::Tcp {
            Outcome::Tcp { bytes: flow.bytes, goodput: bits_a_second(plan, flow) }
        } else {
            let delay_mean_ms = mean(MILLISECONDS * flow.delay_sum, flow.delivered);
            Outcome::Udp { sent: flow.sent, delivered: flow.delivered, delay_mean_ms }
        },
    });
    RunResult {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        ns3_version: env!("NS3_VERSION").to_owned(),
        series: None,
        seed: job.seed,
        energy_joules: job.scenario.energy.is_some().then_some(totals.joules),
        nodes_exhausted: totals.nodes_exhausted,
        scenario: job.scenario,
        sent,
        delivered,
        delivery_ratio: mean(delivered as f64, sent).unwrap_or(0.0),
        on_time_ratio: mean(on_time as f64, sent).or(Some(0.0)),
        worst_flow_ratio: ratios.iter().copied().reduce(f64::min),
        fairness: fairness(&ratios),
        throughput_bps: rate_of(false).or(Some(0.0)),
        goodput_bps: rate_of(true),
        routing_load: mean(control_packets as f64, delivered),
        airtime_s: Some(totals.airtime),
        range_m: Some(totals.range),
        duplicates: totals.duplicates,
        delay_mean_ms: mean(MILLISECONDS * delay_sum, delivered),
        delay_p50_ms: percentile(&totals.delays, 50).map(|delay| MILLISECONDS * delay),
        delay_p99_ms: percentile(&totals.delays, 99).map(|delay| MILLISECONDS * delay),
        jitter_ms: mean(MILLISECONDS * totals.jitter_sum, successive_pairs),
        hops_mean: mean(totals.hop_sum as f64, delivered),
        drops: by_name(totals.drops),
        in_flight: totals.in_flight,
        control_packets,
        control_bytes: totals.control_bytes,
        control,
        discoveries: job.protocol.counts_searches().then_some(totals.discoveries),
        repairs: totals.repairs,
        discovery_packets: totals.discovery_packets,
        maintenance_packets: control_packets - totals.discovery_packets,
        malformed: totals.malformed,
        frames: totals.frames,
        flows: flows.collect(),
        protocol: job.protocol,
    }
}

#[cfg(test)]
mod tests {
    use super::percentile;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let delays: Vec<f32> = (1..=200u8).map(f32::from).collect();
        assert_eq!(percentile(&delays, 50), Some(100.0));
        assert_eq!(percentile(&delays, 99), Some(198.0));
        assert_eq!(percentile(&[7.0], 99), Some(7.0));
        assert_eq!(percentile(&[], 50), None);
    }
}
