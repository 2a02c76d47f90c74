//! A run's flows: those of its file, those that are drawn, and their echoes.

use super::bridge::ffi::{FlowKind, FlowPlan};
use super::random::{Random, Stream};
use crate::inputs::{Flow, Load, Stay};
use crate::scenario::attributes::TCP_SEGMENT_BYTES;
use crate::scenario::{Content, Scenario};

/// IP precedence 001, which asks IRA for its reactive service.
const REACTIVE_TOS: u8 = 0x20;
/// How many random moments are tried for two vehicles on the road, before every arrival is.
const RANDOM_MOMENTS: usize = 100;

/// UDP or the file's, then TCP, then echoes. No drawn flow has an end among `barred`.
/// Fewer are drawn than asked for if vehicles do not meet.
pub fn plan(scenario: &Scenario, content: &Content, barred: &[u32], seed: u64) -> Vec<FlowPlan> {
    let traffic = &scenario.traffic;
    let mut flows: Vec<FlowPlan> = content.traffic.flows.iter().map(listed).collect();
    let mut draw = Draw {
        scenario,
        stays: content.stays.as_deref(),
        nodes: (0..scenario.nodes).filter(|node| !barred.contains(node)).collect(),
        is_taken: vec![false; scenario.nodes as usize],
        random: Random::new(seed, Stream::Traffic),
        phases: Random::new(seed, Stream::Phases),
    };
    let udp = FlowPlan {
        rate: traffic.rate,
        bytes: traffic.bytes,
        datagram_bytes: traffic.bytes,
        max_packets: u64::MAX,
        ..FlowPlan::default()
    };
    let is_one_each = traffic.sink.is_some() && traffic.flows as usize + 1 == draw.nodes.len();
    let drawn = (flows.len()..traffic.flows as usize).map_while(|_| draw.flow(udp, !is_one_each));
    flows.extend(drawn);
    let reactive = (traffic.reactive_share * flows.len() as f64).round() as usize;
    flows.iter_mut().take(reactive).for_each(|flow| flow.tos = REACTIVE_TOS);
    let tcp = FlowPlan { kind: FlowKind::Tcp, bytes: TCP_SEGMENT_BYTES, ..FlowPlan::default() };
    flows.extend((0..traffic.tcp_flows.unwrap_or(0)).map_while(|_| draw.flow(tcp, true)));
    flows.iter_mut().for_each(|flow| flow.stop = flow.stop.min(scenario.duration));
    for index in 0..flows.len() {
        let flow = flows[index];
        if traffic.echo == Some(true) && flow.kind == FlowKind::Udp {
            flows[index].echo = flows.len();
            flows.push(FlowPlan {
                kind: FlowKind::Echo,
                source: flow.destination,
                destination: flow.source,
                ..flow
            });
        }
    }
    flows
}

fn listed(&Flow { source, destination, start, stop, load }: &Flow) -> FlowPlan {
    let ends = FlowPlan { source, destination, start, stop, ..FlowPlan::default() };
    match load {
        Load::Udp { rate, bytes, datagram_bytes, is_jittered, max_packets } => {
            FlowPlan { rate, bytes, datagram_bytes, is_jittered, max_packets, ..ends }
        }
        Load::Tcp { segment_bytes, window } => {
            FlowPlan { kind: FlowKind::Tcp, bytes: segment_bytes, tcp_window: window, ..ends }
        }
    }
}

struct Draw<'a> {
    scenario: &'a Scenario,
    stays: Option<&'a [Vec<Stay>]>,
    nodes: Vec<u32>,
    /// Whether a node has had its turn: as a source to the sink, or as an end of a disjoint flow.
    is_taken: Vec<bool>,
    random: Random,
    phases: Random,
}

impl Draw<'_> {
    fn flow(&mut self, load: FlowPlan, allows_second_turn: bool) -> Option<FlowPlan> {
        self.flow_in_turn(load).or_else(|| {
            (allows_second_turn && self.scenario.traffic.sink.is_some())
                .then(|| self.is_taken.fill(false))?;
            self.flow_in_turn(load)
        })
    }

    fn flow_in_turn(&mut self, load: FlowPlan) -> Option<FlowPlan> {
        let [earliest, latest] = self.scenario.traffic.start;
        let Some(stays) = self.stays else {
            let (source, destination) = self.ends(self.nodes.clone())?;
            let (start, stop) = (self.random.between(earliest, latest), self.scenario.duration);
            return Some(FlowPlan { source, destination, start, stop, ..load });
        };
        let start = self.random.between(earliest, latest);
        let mut flow =
            [start, earliest].into_iter().find_map(|start| self.between_vehicles(stays, start, load))?;
        // Vehicles enter on a file's whole steps, and flows that began there would send in the same instants.
        if flow.start != start && flow.kind == FlowKind::Udp {
            let span = flow.stop.min(self.scenario.duration) - flow.start;
            flow.start += self.phases.between(0.0, span.clamp(0.0, 1.0 / flow.rate));
        }
        Some(flow)
    }

    /// Between two that are on the road at a random moment after `start`, for as long as both are.
    fn between_vehicles(&mut self, stays: &[Vec<Stay>], start: f64, load: FlowPlan) -> Option<FlowPlan> {
        let end = self.scenario.duration.max(start);
        let stay_at = |node: u32, moment| {
            stays[node as usize].iter().find(|stay| (stay.from..stay.until).contains(&moment))
        };
        let moments: Vec<f64> = (0..RANDOM_MOMENTS).map(|_| self.random.between(start, end)).collect();
        let arrivals =
            stays.iter().flatten().map(|stay| stay.from).filter(|from| (start..end).contains(from));
        moments.into_iter().chain([start]).chain(arrivals).find_map(|moment| {
            let present =
                self.nodes.iter().copied().filter(|&node| stay_at(node, moment).is_some()).collect();
            let (source, destination) = self.ends(present)?;
            let (one, other) = (stay_at(source, moment)?, stay_at(destination, moment)?);
            let (start, stop) = (start.max(one.from).max(other.from), one.until.min(other.until));
            Some(FlowPlan { source, destination, start, stop, ..load })
        })
    }

    fn ends(&mut self, mut present: Vec<u32>) -> Option<(u32, u32)> {
        let traffic = &self.scenario.traffic;
        present.retain(|&node| !self.is_taken[node as usize]);
        if present.len() < 2 {
            return None;
        }
        if let Some(sink) = traffic.sink {
            present.remove(present.binary_search(&sink).ok()?);
            let source = self.random.take_one(&mut present);
            self.is_taken[source as usize] = true;
            return Some((source, sink));
        }
        let first = self.random.index(present.len());
        let second = (first + 1 + self.random.index(present.len() - 1)) % present.len();
        let ends = [present[first], present[second]];
        ends.iter().for_each(|&node| self.is_taken[node as usize] = traffic.disjoint == Some(true));
        Some(ends.into())
    }
}
