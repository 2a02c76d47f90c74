//! Which nodes cheat, and which fail when.

use std::collections::BTreeSet;

use routemend_core::router::Misconduct;

use super::bridge::ffi::{Cause, Switch};
use super::flows::{self, Flow};
use super::random::{Random, Stream};
use crate::scenario::{Content, Scenario};

pub struct Roles {
    pub flows: Vec<Flow>,
    /// The two ends of a wormhole follow each other.
    pub cheats: Vec<(u32, Misconduct)>,
    pub failures: Vec<Switch>,
}

fn ends_of(flows: &[Flow]) -> BTreeSet<u32> {
    flows.iter().flat_map(|flow| [flow.plan.source, flow.plan.destination]).collect()
}

/// The flows are those of a run without faults, unless they have a listed node or leave too few others.
pub fn cast(scenario: &Scenario, content: &Content, seed: u64) -> Result<Roles, String> {
    let draw_flows = |barred: &[u32]| flows::plan(scenario, content, barred, seed);
    let mut flows = draw_flows(&[])?;
    // The nodes that are an end whatever is drawn, and those that are in this draw.
    let mut fixed = BTreeSet::new();
    for ((_, traffic), file) in scenario.traffic.kinds().into_iter().zip(&content.traffic) {
        let ends = scenario.ends(traffic)?;
        fixed.extend(
            file.traffic.flows.iter().flat_map(|flow| [flow.source, flow.destination]).chain(ends.sinks),
        );
        fixed.extend(Some(ends.sources).filter(|sources| sources.len() == 1).into_iter().flatten());
    }
    let listed: Vec<u32> = scenario.faults.kinds().flat_map(|fault| fault.listed).collect();
    // A listed node is a flow's end only where the traffic leaves no choice.
    let mut barred: Vec<u32> = listed.iter().copied().filter(|node| !fixed.contains(node)).collect();
    if ends_of(&flows).iter().any(|end| barred.contains(end)) {
        match draw_flows(&barred)? {
            others if others.len() == flows.len() => flows = others,
            _ => barred.clear(),
        }
    }
    let drawn = ends_of(&flows);
    let wanted = scenario.faults.nodes() as usize - listed.len();
    let mut spare = Vec::from_iter(0..scenario.total_nodes());
    spare.retain(|node| !fixed.contains(node) && !listed.contains(node));
    let is_short = spare.iter().filter(|node| !drawn.contains(node)).count() < wanted;
    spare.retain(|node| is_short || !drawn.contains(node));
    if spare.len() < wanted {
        return Err(format!("faults take {wanted} nodes, and only {} are no flow's end", spare.len()));
    }
    let (mut random, mut faulty) = (Random::new(seed, Stream::Faults), Vec::new());
    for fault in scenario.faults.kinds() {
        let nodes = fault.listed.into_iter().chain((0..fault.drawn).map(|_| random.take_one(&mut spare)));
        faulty.extend(nodes.map(|node| (node, fault.conduct)));
    }
    if is_short {
        barred.extend(faulty.iter().map(|&(node, _)| node).filter(|node| !listed.contains(node)));
        flows = draw_flows(&barred)?;
    }
    // A failure before any traffic would break no route.
    let first_start = flows.iter().map(|flow| flow.plan.start).fold(scenario.duration, f64::min);
    let fail = |&(node, _): &(u32, _)| Switch {
        time: random.between(first_start, scenario.duration),
        node,
        is_on: false,
        cause: Cause::Failure,
    };
    let failures = faulty.iter().filter(|(_, conduct)| conduct.is_none()).map(fail).collect();
    let cheats = faulty.into_iter().filter_map(|(node, conduct)| Some((node, conduct?))).collect();
    Ok(Roles { flows, cheats, failures })
}
