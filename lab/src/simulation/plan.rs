//! From a job to what the C++ side needs of it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use routemend_core::radio::{Attenuation, Buildings};
use routemend_core::router::Misconduct;

use super::bridge::ffi::{self, Attribute, Cause, EnergyPlan, Plan, RadioPlan, Roaming, Setting};
use super::faults;
use super::flows::Flow;
use super::job::Job;
use super::layout::{self, manhattan, rpgm};
use super::random::{Random, Stream};
use crate::error::Error;
use crate::inputs::{Leg, Projection, Stay, Switch};
use crate::protocol::Protocol;
use crate::scenario::radio::{Loss, RadioModel, Standard};
use crate::scenario::{Crowd, MobilityModel, Scenario, attributes, protocol_of_cheat};

/// With this in its environment, a run does nothing that is only for speed.
const NO_SHORTCUTS: &str = "ROUTEMEND_NO_SHORTCUTS";
/// 3GPP's figure for streets in a city.
const SHADOWING_METRES: f64 = 50.0;

/// The C++ side takes the last two only by reference.
pub struct Run {
    pub plan: Plan,
    pub flows: Vec<Flow>,
    pub buildings: Buildings,
}

pub fn plan(job: &Job) -> Result<Run, Error> {
    let (scenario, end) = (&job.scenario, job.scenario.end());
    let content = scenario.read_files(&job.sources, end)?;
    let roles = faults::cast(scenario, &content, job.seed).map_err(Error::Failed)?;
    let orders = switches(content.switches.iter().copied(), Cause::Order);
    let absences = switches(content.stays.iter().flat_map(|stays| Stay::switches(stays)), Cause::Absence);
    let crowds = scenario.crowds().into_iter().zip(content.paths).enumerate();
    let crowds = crowds.map(|(index, (own, paths))| crowd(job, (index, &own), paths, content.projection));
    let buildings = Buildings::new(scenario.blocks().unwrap_or(content.buildings));
    let energy = scenario.energy.clone().unwrap_or_default();
    let prefix = |folder: &Option<PathBuf>| {
        folder.iter().map(|folder| folder.join("node").display().to_string()).collect()
    };
    // In a comparison they are for another run, and the module would warn of them.
    let idle_defaults = attributes::of_other_protocols(scenario, &scenario.protocols_with(&job.protocol));
    let ends = roles.cheats.iter().filter(|(_, conduct)| *conduct == Misconduct::Wormhole);
    let ends: Vec<u32> = ends.map(|&(node, _)| node).collect();
    let plan = Plan {
        protocol: job.protocol.to_string(),
        defaults: attributes::all(scenario)
            .into_iter()
            .filter(|(name, _)| !idle_defaults.contains(name))
            .map(|(name, value)| Attribute { name, value })
            .collect(),
        seed: job.seed,
        nodes: scenario.total_nodes(),
        crowds: crowds.collect::<Result<_, _>>().map_err(Error::Failed)?,
        end,
        switches: orders.chain(absences).chain(roles.failures).collect(),
        flows: roles.flows.iter().map(|flow| flow.plan).collect(),
        cheats: roles
            .cheats
            .iter()
            .map(|&role| cheat(job, role))
            .collect::<Result<_, _>>()
            .map_err(Error::Failed)?,
        tunnels: ends.as_chunks().0.iter().map(|&ends| ffi::Tunnel { ends }).collect(),
        radio: radio(scenario),
        energy: EnergyPlan {
            is_counted: scenario.counts_energy(),
            transmit_watts: energy.transmit_watts,
            receive_watts: energy.receive_watts,
            idle_watts: energy.idle_watts,
        },
        takes_shortcuts: std::env::var_os(NO_SHORTCUTS).is_none(),
        deadline: scenario.traffic.deadline,
        flow_monitor: job.outputs.flowmon.is_some(),
        watch_loops: job.outputs.watch_loops,
        record_prefix: prefix(&job.outputs.record),
        pcap_prefix: prefix(&job.outputs.pcap),
        netanim_file: job.outputs.netanim.as_ref().map(|path| path.display().to_string()).unwrap_or_default(),
    };
    Ok(Run { plan, flows: roles.flows, buildings })
}

fn routing(scenario: &Scenario, protocol: &Protocol) -> ffi::Routing {
    let keys: Vec<&str> =
        protocol.spec().iter().flat_map(|spec| spec.parameters()).map(|known| known.key).collect();
    let settings = scenario.settings().filter(|(key, _)| keys.contains(&key.as_str()));
    ffi::Routing {
        protocol: protocol.to_string(),
        settings: settings.map(|(key, value)| Setting { key, value }).collect(),
    }
}

fn cheat(
    Job { scenario, protocol, .. }: &Job,
    (node, conduct): (u32, Misconduct),
) -> Result<ffi::Cheat, String> {
    let crowd = scenario.crowds().into_iter().find(|crowd| crowd.nodes.contains(&node));
    let honest = crowd.map_or(protocol, |crowd| Scenario::protocol_of(&crowd, protocol));
    let own = protocol_of_cheat(honest, conduct)?;
    Ok(ffi::Cheat {
        node,
        conduct: conduct.name().to_owned(),
        needs_queue_disc: own.is_none() && conduct == Misconduct::Selfish,
        routing: own.map(|own| routing(scenario, &own)).unwrap_or_default(),
    })
}

/// `paths` are those of its file.
fn crowd(
    job: &Job,
    (index, crowd): (usize, &Crowd),
    mut paths: Vec<Vec<Leg>>,
    projection: Option<Projection>,
) -> Result<ffi::Crowd, String> {
    let (scenario, mobility, end) = (&job.scenario, crowd.mobility, job.scenario.end());
    // Beside a file in degrees, a place may be given in degrees too.
    let on_the_map = |at: [f64; 3]| projection.filter(|map| map.covers(&at)).map_or(at, |map| map.place(at));
    let mut positions: Vec<[f64; 3]> = mobility.positions.iter().map(|point| on_the_map(point.0)).collect();
    let corner = crowd.group.and_then(|group| group.corner).map_or([0.0; 3], |corner| on_the_map(corner.0));
    let random = &mut Random::new(job.seed, Stream::Placement { crowd: index });
    let model = mobility.model_in_use().filter(|_| !crowd.nodes.is_empty());
    match model {
        Some(MobilityModel::Grid) => positions = layout::grid(crowd, random),
        Some(MobilityModel::Highway) => paths = layout::highway(crowd, end, random)?,
        Some(MobilityModel::Manhattan) => paths = manhattan::paths(crowd, end, random)?,
        Some(MobilityModel::Rpgm) => paths = rpgm::paths(crowd, end, random)?,
        _ => {}
    }
    for place in positions.iter_mut().chain(paths.iter_mut().flatten().map(|leg| &mut leg.position)) {
        if model.is_some() {
            (0..3).for_each(|axis| place[axis] += corner[axis]);
        }
    }
    Ok(ffi::Crowd {
        name: crowd.group.map(|group| group.name.clone()).unwrap_or_default(),
        first: crowd.nodes.start,
        count: crowd.nodes.len() as u32,
        routing: routing(scenario, Scenario::protocol_of(crowd, &job.protocol)),
        power: crowd.group.and_then(|group| group.power).unwrap_or(f64::NAN),
        initial_joules: scenario.battery_of(crowd).unwrap_or(f64::INFINITY),
        corner,
        area: crowd.area.0,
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
    })
}

fn radio(Scenario { radio, groups, .. }: &Scenario) -> RadioPlan {
    let (standard, usual) = (radio.standard_or_b(), Attenuation::default());
    RadioPlan {
        is_fast: radio.model == RadioModel::Fast,
        is_built_in: radio.is_built_in(),
        is_plain: radio.is_plain() && groups.iter().all(|group| group.power.is_none()),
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
        has_buildings: radio.buildings.is_some(),
        wall_loss: radio.wall_loss.unwrap_or(usual.wall_db),
        indoor_loss: radio.indoor_loss.unwrap_or(usual.db_a_metre),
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
