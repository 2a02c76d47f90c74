//! From a job to what the C++ side needs of it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::bridge::ffi::{self, Attribute, Cause, EnergyPlan, Plan, RadioPlan, Roaming, Setting};
use super::job::Job;
use super::random::{Random, Stream};
use super::{faults, layout};
use crate::error::Error;
use crate::inputs::{Leg, Stay, Switch};
use crate::scenario::radio::{Loss, Radio, RadioModel, Standard};
use crate::scenario::{MobilityModel, attributes};

/// With this in its environment, a run does nothing that is only for speed.
const NO_SHORTCUTS: &str = "ROUTEMEND_NO_SHORTCUTS";
/// Lets the last packets arrive.
const COOL_DOWN_SECONDS: f64 = 2.0;
/// 3GPP's figure for streets in a city.
const SHADOWING_METRES: f64 = 50.0;

pub fn plan(job: &Job) -> Result<Plan, Error> {
    let (scenario, mobility) = (&job.scenario, &job.scenario.mobility);
    let end = scenario.duration + COOL_DOWN_SECONDS;
    let content = scenario.read_files(&job.sources, end)?;
    let roles = faults::cast(scenario, &content, job.seed).map_err(Error::Failed)?;
    let orders =
        switches(content.movement.switches.iter().chain(&content.traffic.switches).copied(), Cause::Order);
    let absences = switches(content.stays.iter().flat_map(|stays| Stay::switches(stays)), Cause::Absence);

    let mut positions: Vec<[f64; 3]> = mobility.positions.iter().map(|point| point.0).collect();
    let mut paths = content.movement.legs;
    let mut random = Random::new(job.seed, Stream::Placement);
    let model = mobility.model.filter(|_| positions.is_empty() && paths.is_empty());
    match model {
        Some(MobilityModel::Grid) => positions = layout::grid(scenario, &mut random),
        Some(MobilityModel::Highway) => {
            paths = layout::highway(scenario, end, &mut random).map_err(Error::Failed)?
        }
        _ => {}
    }
    let prefix = |folder: &Option<PathBuf>| {
        folder.iter().map(|folder| folder.join("node").display().to_string()).collect()
    };
    // In a comparison they are for another run, and the module would warn of them.
    let idle_defaults = attributes::of_other_protocols(scenario, std::slice::from_ref(&job.protocol));
    Ok(Plan {
        protocol: job.protocol.to_string(),
        settings: scenario
            .settings()
            .filter(|(key, _)| job.protocol.has_parameter(key))
            .map(|(key, value)| Setting { key, value })
            .collect(),
        defaults: attributes::all(scenario)
            .into_iter()
            .filter(|(name, _)| !idle_defaults.contains(name))
            .map(|(name, value)| Attribute { name, value })
            .collect(),
        seed: job.seed,
        nodes: scenario.nodes,
        area: scenario.area.0,
        end,
        roaming: match model {
            Some(MobilityModel::Walk) => Roaming::Walk,
            Some(MobilityModel::GaussMarkov) => Roaming::GaussMarkov,
            _ => Roaming::Waypoint,
        },
        min_speed: mobility.min_speed,
        max_speed: mobility.max_speed,
        pause: mobility.pause,
        positions: positions.into_iter().map(|at| ffi::Position { at }).collect(),
        paths: paths.into_iter().map(|legs| path(legs, end)).collect(),
        switches: orders.chain(absences).chain(roles.failures).collect(),
        flows: roles.flows,
        selfish: roles.selfish,
        radio: radio(&scenario.radio),
        energy: scenario.energy.as_ref().map_or_else(EnergyPlan::default, |energy| EnergyPlan {
            initial_joules: energy.initial_joules,
            transmit_watts: energy.transmit_watts,
            receive_watts: energy.receive_watts,
            idle_watts: energy.idle_watts,
        }),
        takes_shortcuts: std::env::var_os(NO_SHORTCUTS).is_none(),
        deadline: scenario.traffic.deadline,
        flow_monitor: job.outputs.flowmon.is_some(),
        watch_loops: job.outputs.watch_loops,
        record_prefix: prefix(&job.outputs.record),
        pcap_prefix: prefix(&job.outputs.pcap),
        netanim_file: job.outputs.netanim.as_ref().map(|path| path.display().to_string()).unwrap_or_default(),
    })
}

fn radio(radio: &Radio) -> RadioPlan {
    let standard = radio.standard_or_b();
    RadioPlan {
        is_fast: radio.model == RadioModel::Fast,
        is_built_in: radio.is_built_in(),
        is_plain: radio.is_plain(),
        standard: match standard {
            Standard::B => ffi::Standard::B,
            Standard::A => ffi::Standard::A,
            Standard::G => ffi::Standard::G,
            Standard::P => ffi::Standard::P,
            Standard::N => ffi::Standard::N,
            Standard::Ac => ffi::Standard::Ac,
            Standard::Ax => ffi::Standard::Ax,
        },
        manager: format!("ns3::{}", radio.manager_class()),
        loss: format!("ns3::{}", radio.loss_model().class()),
        power: radio.power.unwrap_or(f64::NAN),
        range: radio.range.filter(|_| radio.loss_model() != Loss::Disc).unwrap_or(f64::NAN),
        power_spread: radio.power_spread.unwrap_or(0.0),
        shadowing: radio.shadowing.unwrap_or(0.0),
        shadowing_distance: radio.shadowing_distance.unwrap_or(SHADOWING_METRES),
        fading: radio.fading,
    }
}

fn path(legs: Vec<Leg>, end: f64) -> ffi::Path {
    let legs = legs.into_iter().take_while(|leg| leg.start <= end);
    ffi::Path {
        legs: legs.map(|Leg { start, position, velocity }| ffi::Leg { start, position, velocity }).collect(),
    }
}

/// In order of time. Of several for one node at one instant, the last holds.
fn switches(all: impl Iterator<Item = Switch>, cause: Cause) -> impl Iterator<Item = ffi::Switch> {
    let last: BTreeMap<_, _> =
        all.map(|switch| ((switch.time.abs().to_bits(), switch.node), switch)).collect();
    last.into_values().map(move |Switch { time, node, is_on }| ffi::Switch { time, node, is_on, cause })
}
