//! The page's data, as `viewer/types.d.ts` describes it.

use std::collections::{BTreeMap, HashMap};

use routemend_core::trace::{Event, Fate, Flow, Hop, Nanoseconds, Packet, Shun, Trace};
use serde::Serialize;
use serde_json::{Value, json};

use super::buildings::{Map, Maps};
use super::thinning::Thinning;
use super::tracks;
use crate::protocol::Protocol;
use crate::scenario::DEADLINE_SECONDS;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Counts {
    sent: u64,
    delivered: u64,
    on_time: u64,
    lost: u64,
    in_flight: u64,
}

/// In the order of `FATES` in `viewer/run.js`.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    OnTime,
    Late,
    Lost,
    InFlight,
    Unknown,
}

impl Counts {
    fn add(&mut self, outcome: Outcome) {
        self.sent += 1;
        self.delivered += u64::from(matches!(outcome, Outcome::OnTime | Outcome::Late));
        self.on_time += u64::from(outcome == Outcome::OnTime);
        self.lost += u64::from(outcome == Outcome::Lost);
        self.in_flight += u64::from(outcome == Outcome::InFlight);
    }
}

fn microseconds(time: Nanoseconds) -> u64 {
    time / 1000
}

fn outcome(packet: &Packet, deadline: f64) -> Outcome {
    // In single precision, as a result judges it.
    let is_on_time = ((packet.ended - packet.sent) as f64 / 1e9) as f32 <= deadline as f32;
    match packet.fate {
        Fate::Delivered { .. } if is_on_time => Outcome::OnTime,
        Fate::Delivered { .. } => Outcome::Late,
        Fate::Lost(..) => Outcome::Lost,
        Fate::InFlight(_) => Outcome::InFlight,
        Fate::Unknown => Outcome::Unknown,
    }
}

/// Gives a flow one number in all runs. A script numbers its flows as they begin, which routing can change.
#[derive(Default)]
pub struct FlowNumbers {
    flows: BTreeMap<u32, Flow>,
    by_ports: HashMap<Flow, u32>,
}

impl FlowNumbers {
    /// Renames the trace's flows.
    pub fn adopt(&mut self, trace: &mut Trace) {
        let numbers: HashMap<u32, u32> =
            trace.flows.iter().map(|(&own, flow)| (own, self.number(own, flow))).collect();
        trace.flows =
            std::mem::take(&mut trace.flows).into_iter().map(|(own, flow)| (numbers[&own], flow)).collect();
        trace.packets.iter_mut().for_each(|packet| packet.name.flow = numbers[&packet.name.flow]);
        for (flow, _) in trace.routes.events.iter_mut().filter_map(|event| event.change.as_mut()) {
            *flow = numbers[flow];
        }
    }

    fn number(&mut self, own: u32, flow: &Flow) -> u32 {
        if let Some(&known) = self.by_ports.get(flow) {
            return known;
        }
        let is_free = self.flows.get(&own).is_none_or(|other| other == flow);
        let number =
            if is_free { own } else { self.flows.keys().next_back().map_or(0, |last| last.wrapping_add(1)) };
        self.flows.insert(number, flow.clone());
        self.by_ports.extend(flow.ports.is_some().then(|| (flow.clone(), number)));
        number
    }

    fn describe(&self) -> Vec<Value> {
        let describe = |(id, Flow { source, destination, ports, class }): (&u32, &Flow)| {
            let class = class.as_ref().map(|class| &class.name);
            json!({ "id": id, "source": source, "destination": destination, "ports": ports, "class": class })
        };
        self.flows.iter().map(describe).collect()
    }
}

fn describe_packet(packet: &Packet, outcome: Outcome) -> impl Serialize {
    let after = |time| microseconds(time) - microseconds(packet.sent);
    let describe = |hop: &Hop| {
        vec![Some(hop.from.into()), hop.to.map(u64::from), Some(after(hop.left)), hop.arrived.map(after)]
    };
    let (mut hops, path): (Vec<_>, _) = (packet.hops.iter().map(describe).collect(), packet.path());
    if !path.iter().copied().eq(0..hops.len()) {
        hops.iter_mut().for_each(|hop| hop.push(Some(0)));
        path.into_iter().zip(1..).for_each(|(index, step)| hops[index][4] = Some(step));
    }
    for (described, _) in hops.iter_mut().zip(&packet.hops).filter(|(_, hop)| hop.is_round_a_void) {
        described.resize(5, None);
        described.push(Some(1));
    }
    let loss = match &packet.fate {
        Fate::Lost(node, loss) => Some((*node, Some(loss.reason.as_str()), loss.to)),
        Fate::InFlight(node) => Some((*node, None, None)),
        Fate::Delivered { .. } | Fate::Unknown => None,
    };
    (
        packet.name.flow,
        packet.name.seq,
        microseconds(packet.sent),
        after(packet.ended),
        outcome as u8,
        hops,
        loss,
    )
}

fn describe_event(event: &Event) -> Value {
    let time = microseconds(event.time);
    match event.change {
        Some((flow, before)) => json!([time, event.kind, event.node, event.other, flow, before]),
        None => json!([time, event.kind, event.node, event.other]),
    }
}

fn describe_nodes(trace: &Trace, stride: usize) -> Vec<Value> {
    let nodes = trace.nodes.iter().enumerate().map(|(index, (id, node))| {
        let points = if node.courses.is_empty() {
            tracks::on_a_ring(index, trace.nodes.len())
        } else {
            tracks::follow(&node.courses, trace.end, stride)
        };
        let numbers = |(time, place): (Nanoseconds, [f64; 3])| {
            [microseconds(time).cast_signed()]
                .into_iter()
                .chain(place.map(|metres| (metres * 10.0).round() as i64))
        };
        let states: Vec<_> = node.states.iter().map(|&(time, state)| (microseconds(time), state)).collect();
        let track: Vec<_> = points.into_iter().flat_map(numbers).collect();
        let mut described = json!({ "id": id, "track": track, "states": states });
        if let Some(membership) = &node.membership {
            (described["group"], described["range"]) = (json!(membership.group), json!(membership.range));
        }
        described
    });
    nodes.collect()
}

fn describe_relays(trace: &Trace, stride: usize) -> Vec<u64> {
    let mut last = 0;
    let relays = trace.relays.iter().step_by(stride).map(|&(time, node)| (microseconds(time), node));
    relays.flat_map(|(time, node)| [time - std::mem::replace(&mut last, time), node.into()]).collect()
}

/// Of too many, all accusations stay, and one in n of the others.
fn describe_shuns(trace: &Trace) -> Vec<Value> {
    const MOST: usize = 100_000;
    let stride = trace.shuns.len().div_ceil(MOST);
    let kept =
        trace.shuns.iter().enumerate().filter(|(index, shun)| shun.is_accusation || index % stride == 0);
    let describe = |(_, &Shun { time, until, node, other, is_accusation }): (usize, &Shun)| {
        json!([microseconds(time), microseconds(until), node, other, is_accusation])
    };
    kept.map(describe).collect()
}

/// Packets are most of a page, so they do not become `Value`s.
#[derive(Serialize)]
struct Run<P> {
    packets: Vec<P>,
    #[serde(flatten)]
    rest: Value,
}

fn describe_run<'a>(
    name: &str,
    trace: &'a Trace,
    map: usize,
    thinning: &Thinning,
) -> impl Serialize + use<'a> {
    let deadline = trace.heading.deadline.unwrap_or(DEADLINE_SECONDS);
    let of_class = |(&id, flow): (&u32, &Flow)| Some((id, flow.class.as_ref()?.deadline as f64 / 1e9));
    let deadlines: BTreeMap<u32, f64> = trace.flows.iter().filter_map(of_class).collect();
    let (mut counts, mut by_flow, mut losses) =
        (Counts::default(), BTreeMap::<_, Counts>::new(), BTreeMap::<_, u64>::new());
    let mut packets = Vec::new();
    for packet in &trace.packets {
        let outcome = outcome(packet, deadlines.get(&packet.name.flow).copied().unwrap_or(deadline));
        counts.add(outcome);
        by_flow.entry(packet.name.flow).or_default().add(outcome);
        if let Fate::Lost(_, loss) = &packet.fate {
            *losses.entry(&loss.reason).or_default() += 1;
        }
        packets.extend(thinning.keeps(packet.name).then(|| describe_packet(packet, outcome)));
    }
    let protocol = trace.heading.protocol.as_ref().and_then(|name| name.parse::<Protocol>().ok());
    let rest = json!({
        "name": name,
        "summary": protocol.map(|protocol| protocol.summary()),
        "tellsBreaks": trace.routes.has_routers(),
        "range": trace.heading.range,
        "deadline": deadline,
        "deadlines": deadlines,
        "map": map,
        "counts": counts,
        "countsByFlow": by_flow,
        "losses": losses,
        "control": trace.control,
        "beacons": trace.beacons,
        "strides": thinning.packets,
        "nodes": describe_nodes(trace, thinning.courses),
        "events": trace.routes.events.iter().step_by(thinning.events).map(describe_event).collect::<Vec<_>>(),
        "shuns": describe_shuns(trace),
        "relays": describe_relays(trace, thinning.relays),
    });
    Run { packets, rest }
}

/// JSON with no `<` in it, so that no name can end the element that holds it.
pub fn describe(runs: &[(String, Trace)], flows: &FlowNumbers, maps: &Maps, thinning: &Thinning) -> String {
    #[derive(Serialize)]
    struct Page<'a, R> {
        end: u64,
        flows: Vec<Value>,
        runs: Vec<R>,
        maps: &'a [Map],
    }
    let page = Page {
        end: runs.iter().map(|(_, trace)| microseconds(trace.end)).max().unwrap_or(0),
        flows: flows.describe(),
        runs: runs
            .iter()
            .zip(&maps.of_runs)
            .map(|((name, trace), &map)| describe_run(name, trace, map, thinning))
            .collect(),
        maps: &maps.distinct,
    };
    serde_json::to_string(&page).expect("the page is plain data").replace('<', "\\u003c")
}
