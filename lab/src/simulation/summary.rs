//! From a simulation's raw totals to its result.

use std::collections::BTreeMap;

use routemend_core::ledger::{self, FlowTotals, Series, Step};

use super::bridge::ffi::{FlowKind, Totals};
use super::flows::Flow;
use super::job::Job;
use crate::code;
use crate::result::{ClassResult, FORMAT, FlowOutcome, FlowResult, OWN_VERSIONS, RunResult, Timeline};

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
fn bits_a_second<'a>(flows: impl Iterator<Item = (&'a Flow, &'a FlowTotals)> + Clone) -> Option<f64> {
    let longest_delay = flows.clone().map(|(_, totals)| totals.longest_delay).fold(0.0, f64::max);
    let bytes = flows.clone().map(|(_, totals)| totals.bytes).reduce(|sum, bytes| sum + bytes)?;
    let (mut first, mut last, mut least_gap) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
    for (Flow { plan, rate, max_packets, .. }, _) in
        flows.filter(|(flow, _)| flow.plan.start < flow.plan.stop)
    {
        let gap = if plan.kind == FlowKind::Tcp { 0.0 } else { 1.0 / rate };
        // A file may end a flow by a number of packets.
        let stop = if gap > 0.0 { plan.stop.min(plan.start + *max_packets as f64 * gap) } else { plan.stop };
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

/// The figures of some of a run's flows.
fn figures<'a>(flows: impl Iterator<Item = (&'a Flow, &'a FlowTotals)> + Clone) -> ClassResult {
    let totals = flows.clone().map(|(_, totals)| totals);
    let [sent, delivered, on_time] =
        [|flow: &FlowTotals| flow.sent, |flow: &FlowTotals| flow.delivered, |flow: &FlowTotals| flow.on_time]
            .map(|count| totals.clone().map(count).sum());
    let mut delays: Vec<f32> = totals.clone().flat_map(|flow| flow.delays.iter().copied()).collect();
    delays.sort_unstable_by(f32::total_cmp);
    let rate_of =
        |is_tcp| bits_a_second(flows.clone().filter(|(flow, _)| (flow.plan.kind == FlowKind::Tcp) == is_tcp));
    ClassResult {
        sent,
        delivered,
        delivery_ratio: mean(delivered as f64, sent).unwrap_or(0.0),
        on_time_ratio: mean(on_time as f64, sent).unwrap_or(0.0),
        throughput_bps: rate_of(false).unwrap_or(0.0),
        goodput_bps: rate_of(true),
        delay_mean_ms: mean(MILLISECONDS * totals.map(|flow| flow.delay_sum).sum::<f64>(), delivered),
        delay_p50_ms: percentile(&delays, 50).map(|delay| MILLISECONDS * delay),
        delay_p99_ms: percentile(&delays, 99).map(|delay| MILLISECONDS * delay),
    }
}

fn timeline(steps: &Series<Step>, has_batteries: bool) -> Timeline {
    let each = |figure: fn(&Step) -> u64| steps.parts.iter().map(figure).collect();
    let joules = steps.parts.iter().map(|step| (step.joules_left * 1e6).round() / 1e6);
    Timeline {
        step_s: steps.end_of(0).as_nanos() as f64 / 1e9,
        sent: each(|step| step.sent),
        delivered: each(|step| step.delivered),
        on_time: each(|step| step.on_time),
        alive: each(|step| step.alive.into()),
        joules_left: has_batteries.then(|| joules.collect()),
    }
}

pub fn summarize(job: Job, plans: &[Flow], packets: ledger::Totals, totals: Totals) -> RunResult {
    let (scenario, pairs) = (job.scenario, plans.iter().zip(&packets.flows));
    let all @ ClassResult { sent, delivered, .. } = figures(pairs.clone());
    let classes = scenario.traffic.classes.iter().enumerate().map(|(kind, class)| {
        (class.name.clone(), figures(pairs.clone().filter(|(flow, _)| flow.kind == kind)))
    });
    let successive_pairs = packets.flows.iter().map(|flow| flow.delivered.saturating_sub(1)).sum();
    let control: BTreeMap<_, _> = totals.control.into_iter().map(|entry| (entry.name, entry.count)).collect();
    let control_packets: u64 = control.values().sum();
    let ratios: Vec<f64> =
        packets.flows.iter().filter_map(|flow| mean(flow.delivered as f64, flow.sent)).collect();
    let has_batteries = scenario.crowds().iter().any(|crowd| scenario.battery_of(crowd).is_some());
    let counts_searches =
        scenario.protocols_with(&job.protocol).iter().all(|protocol| protocol.counts_searches());
    let flows = pairs.clone().map(|(whole @ Flow { plan, kind, .. }, flow)| FlowResult {
        source: plan.source,
        destination: plan.destination,
        tos: plan.tos,
        start: plan.start,
        class: scenario.traffic.classes.get(*kind).map(|class| class.name.clone()),
        outcome: if plan.kind == FlowKind::Tcp {
            FlowOutcome::Tcp {
                bytes: flow.bytes,
                goodput: bits_a_second([(whole, flow)].into_iter()).unwrap_or(0.0),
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
        energy_joules: scenario.counts_energy().then_some(totals.joules),
        nodes_exhausted: totals.nodes_exhausted,
        lifetime_s: packets.first_exhaustion.map(|time| time.as_nanos() as f64 / 1e9),
        timeline: Some(timeline(&packets.history.steps, has_batteries)),
        sent,
        delivered,
        delivery_ratio: all.delivery_ratio,
        on_time_ratio: Some(all.on_time_ratio),
        worst_flow_ratio: ratios.iter().copied().reduce(f64::min),
        fairness: fairness(&ratios),
        throughput_bps: Some(all.throughput_bps),
        goodput_bps: all.goodput_bps,
        routing_load: mean(control_packets as f64, delivered),
        airtime_s: Some(totals.airtime),
        range_m: Some(totals.range),
        duplicates: packets.duplicates,
        delay_mean_ms: all.delay_mean_ms,
        delay_p50_ms: all.delay_p50_ms,
        delay_p99_ms: all.delay_p99_ms,
        jitter_ms: mean(MILLISECONDS * packets.jitter_sum, successive_pairs),
        hops_mean: mean(packets.hop_sum as f64, delivered),
        drops: packets.drops.iter().map(|(reason, &count)| (reason.name().to_owned(), count)).collect(),
        in_flight: packets.in_flight,
        control_packets,
        control_bytes: totals.control_bytes,
        control,
        discoveries: counts_searches.then_some(totals.discoveries),
        repairs: totals.repairs,
        discovery_packets: totals.discovery_packets,
        maintenance_packets: control_packets - totals.discovery_packets,
        malformed: totals.malformed,
        true_accusations: Some(packets.true_accusations),
        false_accusations: Some(packets.false_accusations),
        frames: totals.frames,
        flows: flows.collect(),
        classes: classes.collect(),
        code: code::digests(&job.code),
        values: BTreeMap::new(),
        protocol: job.protocol,
        scenario,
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
