//! From a job to what the C++ side needs of it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::Job;
use super::bridge::ffi::{self, EnergyPlan, FlowPlan, Plan, Point, Setting};
use crate::error::Error;
use crate::inputs::{Flow, Leg, Load, Switch};
use crate::scenario::RadioModel;

/// Lets the last packets arrive.
const COOL_DOWN_SECONDS: f64 = 2.0;

pub fn plan(job: &Job) -> Result<Plan, Error> {
    let scenario = &job.scenario;
    let (movement, traffic) = scenario.read_files()?;
    let end = scenario.duration + COOL_DOWN_SECONDS;
    let point = |&[x, y]: &[f64; 2]| Point { x, y };
    let prefix = |folder: &Option<PathBuf>| {
        folder.iter().map(|folder| folder.join("node").display().to_string()).collect()
    };
    Ok(Plan {
        protocol: job.protocol.to_string(),
        settings: scenario
            .settings()
            .filter(|(key, _)| job.protocol.has_parameter(key))
            .map(|(key, value)| Setting { key, value })
            .collect(),
        seed: job.seed,
        nodes: scenario.nodes,
        area: point(&scenario.area),
        duration: scenario.duration,
        end,
        min_speed: scenario.mobility.min_speed,
        max_speed: scenario.mobility.max_speed,
        pause: scenario.mobility.pause,
        positions: scenario.mobility.positions.iter().map(point).collect(),
        switches: switches(movement.switches.iter().chain(&traffic.switches)),
        paths: movement.legs.into_iter().map(|legs| path(legs, end)).collect(),
        listed_flows: traffic.flows.iter().map(flow).collect(),
        flows: scenario.traffic.flows,
        rate: scenario.traffic.rate,
        bytes: scenario.traffic.bytes,
        earliest_start: scenario.traffic.start[0],
        latest_start: scenario.traffic.start[1],
        reactive_share: scenario.traffic.reactive_share,
        fast_radio: scenario.radio.model == RadioModel::Fast,
        rts: scenario.radio.rts,
        fading: scenario.radio.fading,
        energy: scenario.energy.as_ref().map_or_else(EnergyPlan::default, |energy| EnergyPlan {
            initial_joules: energy.initial_joules,
            transmit_watts: energy.transmit_watts,
            receive_watts: energy.receive_watts,
            idle_watts: energy.idle_watts,
        }),
        trace: job.outputs.trace.is_some(),
        flow_monitor: job.outputs.flowmon.is_some(),
        watch_loops: job.outputs.watch_loops,
        record_prefix: prefix(&job.outputs.record),
        pcap_prefix: prefix(&job.outputs.pcap),
        netanim_file: job.outputs.netanim.as_ref().map(|path| path.display().to_string()).unwrap_or_default(),
    })
}

fn path(legs: Vec<Leg>, end: f64) -> ffi::Path {
    let legs = legs.into_iter().take_while(|leg| leg.start <= end);
    ffi::Path {
        legs: legs.map(|Leg { start, position, velocity }| ffi::Leg { start, position, velocity }).collect(),
    }
}

/// In order of time. Of several for one node at one instant, the last holds.
fn switches<'a>(all: impl Iterator<Item = &'a Switch>) -> Vec<ffi::Switch> {
    let last: BTreeMap<_, _> =
        all.map(|switch| ((switch.time.abs().to_bits(), switch.node), switch)).collect();
    last.into_values().map(|&Switch { time, node, is_on }| ffi::Switch { time, node, is_on }).collect()
}

fn flow(&Flow { source, destination, start, stop, load }: &Flow) -> FlowPlan {
    let ends = FlowPlan { source, destination, start, stop, ..FlowPlan::default() };
    match load {
        Load::Udp { rate, bytes, datagram_bytes, is_jittered, max_packets } => {
            FlowPlan { rate, bytes, datagram_bytes, is_jittered, max_packets, ..ends }
        }
        Load::Tcp { segment_bytes, window } => FlowPlan { bytes: segment_bytes, tcp_window: window, ..ends },
    }
}
