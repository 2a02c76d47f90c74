//! From a simulation's raw totals to its result.

use std::collections::BTreeMap;

use routemend_core::ledger::{self, FlowTotals};

use super::bridge::ffi::{FlowKind, FlowPlan, Totals};
use super::job::Job;
use crate::result::{FORMAT, FlowOutcome, FlowResult, OWN_VERSIONS, RunResult};

const MILLISECONDS: f64 = 1000.0;

fn mean(sum: f64, count: u64) -> Option<f64> {
    (count > 0).then(|| sum / count as f64)
}

/// By nearest rank.
fn percentile(sorted: &[f32], percent: usize) -> Option<f64> {
    let rank = (sorted.len() * percent).div_ceil(100);
    sorted.get(rank.checked_sub(1)?).map(|&delay| f64::from(delay))
}

/// From the first of these flows' start to the last one's stop. None if there are no flows.
fn bits_a_second<'a>(flows: impl Iterator<Item = (&'a FlowPlan, &'a FlowTotals)> + Clone) -> Option<f64> {
    let longest_delay = flows.clone().map(|(_, totals)| totals.longest_delay).fold(0.0, f64::max);
    let bytes = flows.clone().map(|(_, totals)| totals.bytes).reduce(|sum, bytes| sum + bytes)?;
    let (mut first, mut last, mut least_gap) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
    for (plan, _) in flows.filter(|(plan, _)| plan.start < plan.stop) {
        let gap = if plan.kind == FlowKind::Tcp { 0.0 } else { 1.0 / plan.rate };
        // A file may end a flow by a number of packets.
        let stop =
            if gap > 0.0 { plan.stop.min(plan.start + plan.max_packets as f64 * gap) } else { plan.stop };
        (first, last, least_gap) = (first.min(plan.start), last.max(stop), least_gap.min(gap));
    }
    // However soon a flow stops, a lone packet takes one gap, and a burst takes until it has arrived.
    Some(if first < last {
        8.0 * bytes as f64 / (last - first).max(least_gap).max(longest_delay)
    } else {
        0.0
    })
}

/// Jain's index: 1 if all are equal, and 1/n if one has all. None if all are 0.
fn fairness(shares: &[f64]) -> Option<f64> {
    let squares: f64 = shares.iter().map(|share| share * share).sum();
    (squares > 0.0).then(|| (shares.iter().sum::<f64>().powi(2) / (shares.len() as f64 * squares)).min(1.0))
}

pub fn summarize(job: Job, plans: &[FlowPlan], mut packets: ledger::Totals, totals: Totals) -> RunResult {
    packets.flows.resize_with(plans.len(), FlowTotals::default);
    packets.delays.sort_unstable_by(f32::total_cmp);
    let sent = packets.flows.iter().map(|flow| flow.sent).sum();
    let delivered = packets.flows.iter().map(|flow| flow.delivered).sum();
    let successive_pairs = packets.flows.iter().map(|flow| flow.delivered.saturating_sub(1)).sum();
    let delay_sum: f64 = packets.flows.iter().map(|flow| flow.delay_sum).sum();
    let control: BTreeMap<_, _> = totals.control.into_iter().map(|entry| (entry.name, entry.count)).collect();
    let control_packets: u64 = control.values().sum();
    let on_time = packets.delays.partition_point(|&delay| delay <= job.scenario.traffic.deadline as f32);
    let ratios: Vec<f64> =
        packets.flows.iter().filter_map(|flow| mean(flow.delivered as f64, flow.sent)).collect();
    let rate_of = |is_tcp: bool| {
        bits_a_second(
            plans.iter().zip(&packets.flows).filter(|(plan, _)| (plan.kind == FlowKind::Tcp) == is_tcp),
        )
    };
    let flows = plans.iter().zip(&packets.flows).map(|(plan, flow)| FlowResult {
        source: plan.source,
        destination: plan.destination,
        tos: plan.tos,
        start: plan.start,
        outcome: if plan.kind == FlowKind::Tcp {
            FlowOutcome::Tcp {
                bytes: flow.bytes,
                goodput: bits_a_second([(plan, flow)].into_iter()).unwrap_or(0.0),
            }
        } else {
            let delay_mean_ms = mean(MILLISECONDS * flow.delay_sum, flow.delivered);
            FlowOutcome::Udp { sent: flow.sent, delivered: flow.delivered, delay_mean_ms }
        },
    });
    RunResult {
        format: FORMAT,
        version: OWN_VERSIONS[0].to_owned(),
        ns3_version: OWN_VERSIONS[1].to_owned(),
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
        duplicates: packets.duplicates,
        delay_mean_ms: mean(MILLISECONDS * delay_sum, delivered),
        delay_p50_ms: percentile(&packets.delays, 50).map(|delay| MILLISECONDS * delay),
        delay_p99_ms: percentile(&packets.delays, 99).map(|delay| MILLISECONDS * delay),
        jitter_ms: mean(MILLISECONDS * packets.jitter_sum, successive_pairs),
        hops_mean: mean(packets.hop_sum as f64, delivered),
        drops: packets.drops.iter().map(|(reason, &count)| (reason.name().to_owned(), count)).collect(),
        in_flight: packets.in_flight,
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
