//! Which nodes are selfish, and which fail when.

use std::collections::BTreeSet;

use super::bridge::ffi::{Cause, Switch};
use super::flows::{self, Flow};
use super::random::{Random, Stream};
use crate::scenario::{Content, Scenario};

pub struct Roles {
    pub flows: Vec<Flow>,
    pub selfish: Vec<u32>,
    pub failures: Vec<Switch>,
}

/// The flows are those of a run without faults, unless they leave too few other nodes.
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
    let drawn: BTreeSet<u32> =
        flows.iter().flat_map(|flow| [flow.plan.source, flow.plan.destination]).collect();
    let (wanted, mut spare) = (scenario.faults.nodes() as usize, Vec::from_iter(0..scenario.total_nodes()));
    spare.retain(|node| !fixed.contains(node));
    let is_short = spare.iter().filter(|node| !drawn.contains(node)).count() < wanted;
    spare.retain(|node| is_short || !drawn.contains(node));
    if spare.len() < wanted {
        return Err(format!("faults take {wanted} nodes, and only {} are no flow's end", spare.len()));
    }
    let mut random = Random::new(seed, Stream::Faults);
    let mut selfish: Vec<u32> = (0..wanted).map(|_| random.take_one(&mut spare)).collect();
    if is_short {
        flows = draw_flows(&selfish)?;
    }
    let failing = selfish.split_off(scenario.faults.selfish.unwrap_or(0) as usize);
    // A failure before any traffic would break no route.
    let first_start = flows.iter().map(|flow| flow.plan.start).fold(scenario.duration, f64::min);
    let fail = |node| Switch {
        time: random.between(first_start, scenario.duration),
        node,
        is_on: false,
        cause: Cause::Failure,
    };
    Ok(Roles { flows, selfish, failures: failing.into_iter().map(fail).collect() })
}
