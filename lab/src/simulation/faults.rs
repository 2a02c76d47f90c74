//! Which nodes are selfish, and which fail when.

use std::collections::BTreeSet;

use super::bridge::ffi::{Cause, FlowPlan, Switch};
use super::flows;
use super::random::{Random, Stream};
use crate::scenario::{Content, Scenario};

pub struct Roles {
    pub flows: Vec<FlowPlan>,
    pub selfish: Vec<u32>,
    pub failures: Vec<Switch>,
}

/// The flows are those of a run without faults, unless they leave too few other nodes.
pub fn cast(scenario: &Scenario, content: &Content, seed: u64) -> Result<Roles, String> {
    let draw_flows = |barred: &[u32]| flows::plan(scenario, content, barred, seed);
    let others = |flows: &[FlowPlan]| -> Vec<u32> {
        let ends = flows.iter().flat_map(|flow| [flow.source, flow.destination]);
        let ends: BTreeSet<u32> = ends.chain(scenario.traffic.sink).collect();
        (0..scenario.nodes).filter(|node| !ends.contains(node)).collect()
    };
    let mut flows = draw_flows(&[]);
    let (wanted, mut spare) = (scenario.faults.nodes() as usize, others(&flows));
    let is_short = spare.len() < wanted;
    if is_short {
        spare = others(&flows[..content.traffic.flows.len()]);
    }
    if spare.len() < wanted {
        return Err(format!("faults take {wanted} nodes, and only {} are no flow's end", spare.len()));
    }
    let mut random = Random::new(seed, Stream::Faults);
    let mut selfish: Vec<u32> = (0..wanted).map(|_| random.take_one(&mut spare)).collect();
    if is_short {
        flows = draw_flows(&selfish);
    }
    let failing = selfish.split_off(scenario.faults.selfish.unwrap_or(0) as usize);
    // A failure before any traffic would break no route.
    let first_start = flows.iter().map(|flow| flow.start).fold(scenario.duration, f64::min);
    let fail = |node| Switch {
        time: random.between(first_start, scenario.duration),
        node,
        is_on: false,
        cause: Cause::Failure,
    };
    Ok(Roles { flows, selfish, failures: failing.into_iter().map(fail).collect() })
}
