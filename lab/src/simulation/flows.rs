//! A run's flows: those of its files, those that are drawn, and their echoes.

use super::bridge::ffi::{FlowKind, FlowPlan};
use super::random::{Random, Stream};
use crate::inputs::{self, Details, Load, Stay, Timing};
use crate::scenario::attributes::TCP_SEGMENT_BYTES;
use crate::scenario::{Content, Ends, Scenario, Traffic};

/// IP precedence 001, which asks IRA for its reactive service.
const REACTIVE_TOS: u8 = 0x20;
/// How many random moments are tried for two vehicles on the road, before every arrival is.
const RANDOM_MOMENTS: usize = 100;

#[derive(Clone, Copy)]
pub struct Flow {
    pub plan: FlowPlan,
    /// Its place among the scenario's kinds of traffic.
    pub kind: usize,
    /// Of messages, in the mean.
    pub rate: f64,
    pub timing: Timing,
    pub max_packets: u64,
}

/// For each kind of traffic its UDP flows or its file's, and then its TCP flows; last, all echoes. No drawn flow has
/// an end among `barred`. Fewer are drawn than asked for if vehicles do not meet.
pub fn plan(scenario: &Scenario, content: &Content, barred: &[u32], seed: u64) -> Result<Vec<Flow>, String> {
    let (mut flows, kinds) = (Vec::new(), scenario.traffic.kinds());
    for (kind, &(_, traffic)) in kinds.iter().enumerate() {
        let mut ends = scenario.ends(traffic)?;
        [&mut ends.sources, &mut ends.ordinary]
            .into_iter()
            .for_each(|nodes| nodes.retain(|node| !barred.contains(node)));
        let draw = Draw {
            traffic,
            duration: scenario.duration,
            stays: content.stays.as_deref(),
            ends,
            is_taken: vec![false; scenario.total_nodes() as usize],
            next_sink: 0,
            random: Random::new(seed, Stream::Traffic { kind }),
            phases: Random::new(seed, Stream::Phases { kind }),
        };
        flows.extend(draw.all(kind, &content.traffic[kind]));
    }
    flows.iter_mut().for_each(|flow| flow.plan.stop = flow.plan.stop.min(scenario.duration));
    for index in 0..flows.len() {
        let flow @ Flow { plan, kind, .. } = flows[index];
        if kinds[kind].1.echo == Some(true) && plan.kind == FlowKind::Udp {
            flows[index].plan.echo = flows.len();
            let plan =
                FlowPlan { kind: FlowKind::Echo, source: plan.destination, destination: plan.source, ..plan };
            flows.push(Flow { plan, ..flow });
        }
    }
    Ok(flows)
}

/// `usual` has what the file leaves to the scenario.
fn listed(
    &inputs::Flow { source, destination, start, stop, load }: &inputs::Flow,
    details: Details,
    usual: Flow,
) -> Flow {
    let plan = FlowPlan {
        source,
        destination,
        start,
        stop,
        tos: details.tos.unwrap_or(usual.plan.tos),
        ..usual.plan
    };
    match load {
        Load::Udp { rate, bytes, datagram_bytes, is_jittered, max_packets } => {
            let timing = details.timing.unwrap_or(if is_jittered { Timing::Jittered } else { usual.timing });
            Flow { plan: FlowPlan { bytes, datagram_bytes, ..plan }, rate, timing, max_packets, ..usual }
        }
        Load::Tcp { segment_bytes, window } => Flow {
            plan: FlowPlan { kind: FlowKind::Tcp, bytes: segment_bytes, tcp_window: window, ..plan },
            ..usual
        },
    }
}

struct Draw<'a> {
    traffic: &'a Traffic,
    duration: f64,
    stays: Option<&'a [Vec<Stay>]>,
    ends: Ends,
    /// Whether a node has had its turn: as a source, or as an end of a disjoint flow.
    is_taken: Vec<bool>,
    next_sink: usize,
    random: Random,
    phases: Random,
}

impl Draw<'_> {
    fn all(mut self, kind: usize, file: &inputs::TrafficFile) -> Vec<Flow> {
        let traffic @ &Traffic { rate, bytes, .. } = self.traffic;
        let plan = FlowPlan {
            bytes,
            datagram_bytes: bytes,
            tos: traffic.tos.unwrap_or(0) as u8,
            ..FlowPlan::default()
        };
        let udp = Flow { plan, kind, rate, timing: traffic.timing(), max_packets: u64::MAX };
        let from_the_file = file.traffic.flows.iter().zip(&file.details);
        let mut flows: Vec<Flow> = from_the_file.map(|(flow, &details)| listed(flow, details, udp)).collect();
        let is_one_each = traffic.flows as usize == self.ends.senders();
        let drawn = (flows.len()..traffic.flows as usize).map_while(|_| self.flow(udp, !is_one_each));
        flows.extend(drawn);
        let reactive = (traffic.reactive_share * flows.len() as f64).round() as usize;
        flows.iter_mut().take(reactive).for_each(|flow| flow.plan.tos = REACTIVE_TOS);
        let tcp = Flow { plan: FlowPlan { kind: FlowKind::Tcp, bytes: TCP_SEGMENT_BYTES, ..plan }, ..udp };
        flows.extend((0..traffic.tcp_flows.unwrap_or(0)).map_while(|_| self.flow(tcp, true)));
        flows
    }

    fn sources_take_turns(&self) -> bool {
        self.traffic.sink.is_some() || self.traffic.from.is_some()
    }

    fn flow(&mut self, load: Flow, allows_second_turn: bool) -> Option<Flow> {
        let plan = self.flow_in_turn(load).or_else(|| {
            let is_disjoint = self.traffic.disjoint == Some(true);
            (allows_second_turn && self.sources_take_turns() && !is_disjoint)
                .then(|| self.is_taken.fill(false))?;
            self.flow_in_turn(load)
        });
        Some(Flow { plan: plan?, ..load })
    }

    fn flow_in_turn(&mut self, Flow { plan: load, rate, .. }: Flow) -> Option<FlowPlan> {
        let [earliest, latest] = self.traffic.start;
        let Some(stays) = self.stays else {
            let (source, destination) = self.pair(|_| true)?;
            let (start, stop) = (self.random.between(earliest, latest), self.duration);
            return Some(FlowPlan { source, destination, start, stop, ..load });
        };
        let start = self.random.between(earliest, latest);
        let mut flow =
            [start, earliest].into_iter().find_map(|start| self.between_vehicles(stays, start, load))?;
        // Vehicles enter on a file's whole steps, and flows that began there would send in the same instants.
        if flow.start != start && flow.kind == FlowKind::Udp {
            let span = flow.stop.min(self.duration) - flow.start;
            flow.start += self.phases.between(0.0, span.clamp(0.0, 1.0 / rate));
        }
        Some(flow)
    }

    /// Between two that are on the road at a random moment after `start`, for as long as both are.
    fn between_vehicles(&mut self, stays: &[Vec<Stay>], start: f64, load: FlowPlan) -> Option<FlowPlan> {
        let end = self.duration.max(start);
        let stay_at = |node: u32, moment| {
            stays[node as usize].iter().find(|stay| (stay.from..stay.until).contains(&moment))
        };
        let moments: Vec<f64> = (0..RANDOM_MOMENTS).map(|_| self.random.between(start, end)).collect();
        let arrivals =
            stays.iter().flatten().map(|stay| stay.from).filter(|from| (start..end).contains(from));
        moments.into_iter().chain([start]).chain(arrivals).find_map(|moment| {
            let (source, destination) = self.pair(|node| stay_at(node, moment).is_some())?;
            let (one, other) = (stay_at(source, moment)?, stay_at(destination, moment)?);
            let (start, stop) = (start.max(one.from).max(other.from), one.until.min(other.until));
            Some(FlowPlan { source, destination, start, stop, ..load })
        })
    }

    fn pair(&mut self, is_present: impl Fn(u32) -> bool) -> Option<(u32, u32)> {
        let is_disjoint = self.traffic.disjoint == Some(true);
        let free = |nodes: &[u32], is_free: &dyn Fn(u32) -> bool| -> Vec<u32> {
            nodes.iter().copied().filter(|&node| is_free(node) && is_present(node)).collect()
        };
        let mut sources = free(&self.ends.sources, &|node| !self.is_taken[node as usize]);
        let sinks = &self.ends.sinks;
        let (source, destination) = if !sinks.is_empty() {
            let turns = (self.next_sink..self.next_sink + sinks.len()).map(|turn| turn % sinks.len());
            let has_source = |sink| sources.iter().any(|&source| source != sink);
            let turn = turns.into_iter().find(|&turn| is_present(sinks[turn]) && has_source(sinks[turn]))?;
            self.next_sink = turn + 1;
            sources.retain(|&source| source != sinks[turn]);
            (self.random.take_one(&mut sources), sinks[turn])
        } else if self.traffic.from.is_some() {
            let mut others =
                free(&self.ends.ordinary, &|node| !(is_disjoint && self.is_taken[node as usize]));
            sources.retain(|source| others.iter().any(|other| other != source));
            let source = (!sources.is_empty()).then(|| self.random.take_one(&mut sources))?;
            others.retain(|&other| other != source);
            (source, self.random.take_one(&mut others))
        } else {
            let first = (sources.len() >= 2).then(|| self.random.index(sources.len()))?;
            (sources[first], sources[(first + 1 + self.random.index(sources.len() - 1)) % sources.len()])
        };
        self.is_taken[source as usize] = is_disjoint || self.sources_take_turns();
        self.is_taken[destination as usize] |= is_disjoint;
        Some((source, destination))
    }
}
