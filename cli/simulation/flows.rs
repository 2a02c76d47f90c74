//! A run's flows: those of its file, those that are drawn, and their echoes.

use super::bridge::ffi::{FlowKind, FlowPlan};
use super::random::Random;
use crate::inputs::{Flow, Load, Stay};
use crate::scenario::attributes::TCP_SEGMENT_BYTES;
use crate::scenario::{Content, Scenario};

/// IP precedence 001, which asks IRA for its reactive service.
const REACTIVE_TOS: u8 = 0x20;
/// How many random moments are tried for two vehicles on the road, before every arrival is.
const RANDOM_MOMENTS: usize = 100;

/// UDP or the file's, then TCP, then echoes. No drawn flow has an end among `barred`.
pub fn plan(
    scenario: &Scenario,
    content: &Content,
    barred: &[u32],
    random: Random,
) -> Result<Vec<FlowPlan>, String> {
    let traffic = &scenario.traffic;
    let mut flows: Vec<FlowPlan> = content.traffic.flows.iter().map(listed).collect();
    let mut draw = Draw {
        scenario,
        stays: content.stays.as_deref(),
        nodes: (0..scenario.nodes).filter(|node| !barred.contains(node)).collect(),
        is_taken: vec![false; scenario.nodes as usize],
        random,
    };
    let udp = FlowPlan {
        rate: traffic.rate,
        bytes: traffic.bytes,
        datagram_bytes: traffic.bytes,
        max_packets: u64::MAX,
        ..FlowPlan::default()
    };
    let is_one_each = traffic.sink.is_some() && traffic.flows as usize + 1 == draw.nodes.len();
    while flows.len() < traffic.flows as usize {
        match draw.flow(udp, !is_one_each) {
            // The others are never on the road with the sink.
            Err(_) if is_one_each && !flows.is_empty() => break,
            flow => flows.push(flow?),
        }
    }
    let reactive = (traffic.reactive_share * flows.len() as f64).round() as usize;
    flows.iter_mut().take(reactive).for_each(|flow| flow.tos = REACTIVE_TOS);
    for _ in 0..traffic.tcp_flows.unwrap_or(0) {
        flows.push(
            draw.flow(
                FlowPlan { kind: FlowKind::Tcp, bytes: TCP_SEGMENT_BYTES, ..FlowPlan::default() },
                true,
            )?,
        );
    }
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
    Ok(flows)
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
}

impl Draw<'_> {
    fn flow(&mut self, load: FlowPlan, allows_second_turn: bool) -> Result<FlowPlan, String> {
        let ([earliest, latest], duration) = (self.scenario.traffic.start, self.scenario.duration);
        let Some(stays) = self.stays else {
            let (source, destination) =
                self.ends(self.nodes.clone()).ok_or("too few nodes are left for the flows")?;
            let start = self.random.between(earliest, latest);
            return Ok(FlowPlan { source, destination, start, stop: duration, ..load });
        };
        let start = self.random.between(earliest, latest);
        let stay_at = |node: u32, moment| {
            stays[node as usize].iter().find(|stay| (stay.from..stay.until).contains(&moment))
        };
        let moments: Vec<f64> =
            (0..RANDOM_MOMENTS).map(|_| self.random.between(start, duration.max(start))).collect();
        let arrivals =
            stays.iter().flatten().map(|stay| stay.from).filter(|from| (start..duration).contains(from));
        let moments = moments.into_iter().chain([start]).chain(arrivals);
        // A node has a second turn only when no moment is left for any other.
        let found =
            [false].into_iter().chain(allows_second_turn.then_some(true)).find_map(|is_second_turn| {
                if is_second_turn && self.scenario.traffic.disjoint != Some(true) {
                    self.is_taken.fill(false);
                }
                moments.clone().find_map(|moment| {
                    let present =
                        self.nodes.iter().copied().filter(|&node| stay_at(node, moment).is_some()).collect();
                    let (source, destination) = self.first_turn(present)?;
                    let (one, other) = (stay_at(source, moment)?, stay_at(destination, moment)?);
                    let (start, stop) = (start.max(one.from).max(other.from), one.until.min(other.until));
                    Some(FlowPlan { source, destination, start, stop, ..load })
                })
            });
        found.ok_or_else(|| {
            let pair = self.scenario.traffic.sink.map_or_else(|| "two vehicles that a flow may join are".to_owned(), |sink| format!("traffic.sink {sink} and another vehicle are"));
            format!("{pair} never on the road together from {start:.1} s to {duration} s: change traffic.start or duration")
        })
    }

    fn ends(&mut self, present: Vec<u32>) -> Option<(u32, u32)> {
        self.first_turn(present.clone()).or_else(|| {
            self.is_taken.fill(false);
            self.first_turn(present)
        })
    }

    fn first_turn(&mut self, mut present: Vec<u32>) -> Option<(u32, u32)> {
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
