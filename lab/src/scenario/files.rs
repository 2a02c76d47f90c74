//! Completes a scenario from its files, and checks that they fit it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use routemend_core::files::polygons;
use routemend_core::radio::Buildings;

use super::content::{check_digest, refusal, source_of};
use super::places::{self, Bounds, bounds};
use super::{InputFile, Mobility, Role, Scenario, Sources, attributes};
use crate::context::Context;
use crate::digest;
use crate::error::Error;
use crate::inputs::{self, Fault, MovementFile, Projection, Reading, TrafficFile};

#[derive(Clone, Default)]
struct Facts {
    /// Its own, and then any by which an earlier release knew it.
    digests: Vec<String>,
    /// Of nodes, or of flows.
    count: u32,
    /// When the first node is seen.
    opens: f64,
    /// The first move, or the last flow's start.
    begins: f64,
    /// When the last vehicle is gone, for a movement file that tells who is on the road.
    ends: Option<f64>,
    last_node: (u32, usize),
    flow_ends: u32,
    late_nodes: usize,
    /// For movement in degrees.
    projection: Option<Projection>,
    buildings: Buildings,
    has_buildings_in_degrees: bool,
    /// Of the buildings, or of where the nodes start.
    bounds: Option<Bounds>,
    notes: Vec<String>,
}

/// Reads each file once, and says each thing once, however many runs use it.
pub struct Files<'a> {
    pub context: &'a Context,
    /// By role, path and the way of reading it.
    facts: Mutex<BTreeMap<(Role, PathBuf, String), Arc<Facts>>>,
    /// What a plan has found in its files, and where that content is now.
    planned: (&'a [InputFile], Sources),
    pub(super) attributes: attributes::Cache,
    notes: Mutex<BTreeSet<String>>,
}

impl<'a> Files<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self::as_planned(context, &[], Sources::new())
    }

    /// Each of these files is read from its source if it has one, and must still have its digest.
    pub fn as_planned(context: &'a Context, files: &'a [InputFile], sources: Sources) -> Self {
        let planned = (files, sources);
        Self {
            context,
            facts: Mutex::default(),
            planned,
            attributes: Mutex::default(),
            notes: Mutex::default(),
        }
    }

    /// Whether the file at `path` has the input's content.
    pub fn holds(&self, path: &Path, input: &InputFile, reading: &Reading) -> bool {
        self.read(input.role, path, reading).is_ok_and(|facts| facts.digests.contains(&input.digest))
    }

    /// `counted` has the start of the keys of each crowd whose number of nodes the user gave.
    pub fn complete_movement(
        &self,
        scenario: &mut Scenario,
        counted: &BTreeSet<String>,
    ) -> Result<(), Error> {
        let (duration, is_alone) = (scenario.duration, scenario.groups.is_empty());
        for (prefix, nodes, mobility) in scenario.crowds_mut() {
            if let Some(path) = &mobility.file {
                let facts = self.look_up(Role::Movement, path, &mobility.reading, &mut mobility.digest)?;
                if facts.count < 2 && is_alone {
                    return Err(refusal(path, "the file has one node, and a network needs two"));
                }
                if counted.contains(&prefix) && *nodes != facts.count {
                    self.note(
                        path,
                        format!("it has {} nodes, which overrules the key {prefix}nodes", facts.count),
                    );
                }
                *nodes = facts.count;
                self.check_times(path, &facts, (&prefix, mobility), duration)?;
            }
            if let Some(path) = &mobility.activity {
                let facts =
                    self.look_up(Role::Activity, path, &Reading::default(), &mut mobility.activity_digest)?;
                check_nodes(path, &facts, *nodes)?;
                if facts.count < *nodes {
                    self.note(
                        path,
                        format!("it names {} of the {nodes} nodes; the others are always there", facts.count),
                    );
                }
            }
        }
        Ok(())
    }

    fn check_times(
        &self,
        path: &Path,
        facts: &Facts,
        (prefix, mobility): (&str, &Mobility),
        duration: f64,
    ) -> Result<(), Error> {
        let start = mobility.reading.start.unwrap_or(0.0);
        let advice =
            |time: f64| format!("{prefix}mobility.start = {} would begin the run there", start + time);
        if facts.ends.is_some() && mobility.activity.is_some() {
            return Err(refusal(
                path,
                "this mobility.file says itself who is on the road; leave out mobility.activity",
            ));
        }
        if facts.opens >= duration {
            let problem =
                format!("its first node appears at {} s, when the run is over", start + facts.opens);
            return Err(refusal(path, format!("{problem}; {}", advice(facts.opens))));
        }
        if facts.begins.is_finite() && facts.begins >= duration {
            let problem =
                format!("nothing moves before {} s, and duration is {duration}", start + facts.begins);
            self.note(path, format!("{problem}; {}", advice(facts.begins)));
        }
        match facts.ends {
            Some(end) if end <= 0.0 => {
                return Err(refusal(
                    path,
                    format!("it ends at {} s, and {prefix}mobility.start is {start}", start + end),
                ));
            }
            Some(end) if end < duration => self.note(
                path,
                format!("the road is empty from {end} s, where the trace ends, and duration is {duration}"),
            ),
            _ => {}
        }
        if facts.late_nodes > 0 && mobility.activity.is_none() {
            self.note(
                path,
                format!(
                    "{} of its {} nodes seem to enter the road late, as in a trace of SUMO. Until then they stand \
                     parked, and send and relay; give SUMO's activity file as mobility.activity to keep them out",
                    facts.late_nodes, facts.count
                ),
            );
        }
        Ok(())
    }

    /// Also warns of nodes and buildings that may not be where the user meant them.
    pub fn complete_buildings(&self, scenario: &mut Scenario) -> Result<(), Error> {
        let (mut areas, mut projection) = (Vec::new(), None);
        for crowd in scenario.crowds().iter().filter(|crowd| !crowd.nodes.is_empty()) {
            let Mobility { file, digest, reading, .. } = crowd.mobility;
            let read = |path| self.look_up(Role::Movement, path, reading, &mut digest.clone());
            let facts = file.as_deref().map(read).transpose()?;
            projection = projection.or(facts.as_ref().and_then(|facts| facts.projection));
            areas.push((
                places::name(crowd),
                facts.map_or_else(|| places::bounds_of(crowd), |facts| facts.bounds),
            ));
        }
        let has_blocks = scenario.radio.has_blocks();
        let mut buildings = Buildings::new(scenario.blocks().unwrap_or_default());
        if let Some(path) = scenario.radio.buildings.as_ref().filter(|_| !has_blocks) {
            let digest = &mut scenario.radio.buildings_digest;
            let facts = self.look_up(Role::Buildings, path, &Reading::default(), digest)?;
            if facts.has_buildings_in_degrees != projection.is_some() && facts.count > 0 {
                let [buildings, movement] =
                    if projection.is_some() { ["metres", "degrees"] } else { ["degrees", "metres"] };
                let problem = format!("the buildings are in {buildings}, and the movement in {movement}");
                return Err(refusal(
                    path,
                    format!("{problem}; give both in one unit, as polyconvert -n NETWORK does"),
                ));
            }
            areas.push((format!("the buildings of {}", path.display()), facts.bounds));
            buildings = facts.buildings.clone();
        }
        let doubts = projection.map_or_else(|| places::strays(areas), |map| places::in_metres(scenario, map));
        doubts.into_iter().chain(places::indoors(scenario, &buildings)).for_each(|doubt| self.say(doubt));
        Ok(())
    }

    /// Returns, for each kind of traffic, how many nodes are ends of its file's flows.
    pub fn complete_traffic(&self, scenario: &mut Scenario) -> Result<Vec<u32>, Error> {
        let (nodes, duration) = (scenario.total_nodes(), scenario.duration);
        let complete = |(_, traffic): (String, &mut super::Traffic)| {
            let Some(path) = &traffic.file else { return Ok(0) };
            let facts = self.look_up(Role::Traffic, path, &Reading::default(), &mut traffic.digest)?;
            check_nodes(path, &facts, nodes)?;
            if facts.begins >= duration {
                self.note(
                    path,
                    format!("flows start as late as {} s, and duration is {duration}", facts.begins),
                );
            }
            traffic.flows = facts.count;
            Ok(facts.flow_ends)
        };
        scenario.traffic.kinds_mut().into_iter().map(complete).collect()
    }

    fn read(&self, role: Role, path: &Path, reading: &Reading) -> Result<Arc<Facts>, Error> {
        let mut known = self.facts.lock().expect("no holder panics");
        let key = (role, path.to_owned(), format!("{reading:?}"));
        if let Some(facts) = known.get(&key) {
            return Ok(facts.clone());
        }
        if path.exists() && !path.is_file() {
            return Err(refusal(path, "this must be a regular file, since each run reads it"));
        }
        let facts = Arc::new(match role {
            Role::Movement => movement_facts(path, reading),
            Role::Activity => activity_facts(path),
            Role::Traffic => traffic_facts(path),
            Role::Buildings => building_facts(path),
        }?);
        known.insert(key, facts.clone());
        Ok(facts)
    }

    fn look_up(
        &self,
        role: Role,
        path: &Path,
        reading: &Reading,
        digest: &mut Option<String>,
    ) -> Result<Arc<Facts>, Error> {
        let (files, sources) = &self.planned;
        // A file has a digest for each way in which the plan reads it.
        let planned =
            files.iter().filter(|file| file.role == role && file.path == path).map(|file| &*file.digest);
        let source = source_of(sources, path, planned.clone().next());
        let facts = self.read(role, source, reading)?;
        let fitting = planned.clone().find(|&planned| facts.digests.iter().any(|own| own == planned));
        check_digest(source, fitting.or(planned.clone().next()), &facts.digests)?;
        check_digest(path, digest.replace(facts.digests[0].clone()).as_deref(), &facts.digests)?;
        facts.notes.iter().for_each(|note| self.note(path, note.clone()));
        Ok(facts)
    }

    fn note(&self, path: &Path, note: String) {
        self.say(format!("{}: {note}", path.display()));
    }

    fn say(&self, warning: String) {
        if self.notes.lock().expect("no holder panics").insert(warning.clone()) {
            self.context.warn(warning);
        }
    }
}

fn check_nodes(path: &Path, facts: &Facts, nodes: u32) -> Result<(), Error> {
    match facts.last_node {
        (node, line) if node >= nodes => {
            let problem = format!("there is no node {node}: the nodes are 0 to {}", nodes.saturating_sub(1));
            Err(Fault { line, problem }.in_file(path))
        }
        _ => Ok(()),
    }
}

fn movement_facts(path: &Path, reading: &Reading) -> Result<Facts, Error> {
    let file = MovementFile::read(path, reading, 0.0)?;
    Ok(Facts {
        digests: vec![file.digest],
        count: file.movement.legs.len() as u32,
        opens: file.first_seen,
        begins: file.first_move,
        ends: file.stays.map(|_| file.end),
        late_nodes: file.late_nodes,
        projection: file.projection,
        bounds: bounds(file.movement.legs.iter().flatten().map(|leg| [leg.position[0], leg.position[1]])),
        notes: file.notes,
        ..Facts::default()
    })
}

fn activity_facts(path: &Path) -> Result<Facts, Error> {
    let named = inputs::read_activity(path)?;
    Ok(Facts {
        digests: vec![digest::of(&named)],
        count: named.iter().flatten().count() as u32,
        last_node: (named.len() as u32 - 1, 0),
        ..Facts::default()
    })
}

fn traffic_facts(path: &Path) -> Result<Facts, Error> {
    let file = TrafficFile::read(path)?;
    let flows = &file.traffic.flows;
    let ends: BTreeSet<u32> = flows.iter().flat_map(|flow| [flow.source, flow.destination]).collect();
    Ok(Facts {
        digests: file.digests().into(),
        count: flows.len() as u32,
        begins: flows.iter().map(|flow| flow.start).fold(0.0, f64::max),
        last_node: file.traffic.last_node,
        flow_ends: ends.len() as u32,
        notes: file.notes,
        ..Facts::default()
    })
}

fn building_facts(path: &Path) -> Result<Facts, Error> {
    let file = polygons::read(path).map_err(Error::BadInput)?;
    Ok(Facts {
        digests: vec![digest::of(&file.buildings)],
        count: file.buildings.len() as u32,
        has_buildings_in_degrees: file.is_in_degrees,
        bounds: bounds(file.buildings.iter().flat_map(|building| building.bounds())),
        buildings: Buildings::new(file.buildings),
        notes: file.notes,
        ..Facts::default()
    })
}
