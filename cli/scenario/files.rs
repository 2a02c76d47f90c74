//! What a scenario takes from its movement, activity and traffic files.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::{Scenario, attributes};
use crate::digest;
use crate::error::Error;
use crate::inputs::{self, Fault, Movement, MovementFile, Stay, Traffic};

#[derive(Clone, Default)]
struct Facts {
    digest: String,
    /// Of nodes, or of flows.
    count: u32,
    /// The first move, or the last flow's start.
    begins: f64,
    /// When the last vehicle is gone, for a movement file that tells who is on the road.
    ends: Option<f64>,
    last_node: (u32, usize),
    flow_ends: u32,
    late_nodes: usize,
    notes: Vec<String>,
}

type Cache = Mutex<HashMap<PathBuf, Facts>>;

/// Reads each file once, and says each thing once, however many runs use it.
#[derive(Default)]
pub struct Files {
    movements: Cache,
    activities: Cache,
    traffics: Cache,
    pub(super) attributes: attributes::Cache,
    notes: Mutex<BTreeSet<String>>,
}

/// What the files say of one run.
#[derive(Default)]
pub struct Content {
    pub movement: Movement,
    /// For each node. None if all are there all the time.
    pub stays: Option<Vec<Vec<Stay>>>,
    pub traffic: Traffic,
}

fn refusal(path: &Path, problem: impl Into<String>) -> Error {
    Fault { line: 0, problem: problem.into() }.in_file(path)
}

impl Files {
    /// Returns how many nodes are ends of the traffic file's flows.
    pub fn complete(&self, scenario: &mut Scenario, nodes_are_given: bool) -> Result<u32, Error> {
        self.complete_movement(scenario, nodes_are_given)?;
        let (nodes, duration) = (scenario.nodes, scenario.duration);
        let check_nodes = |path: &Path, facts: &Facts| match facts.last_node {
            (node, line) if node >= nodes => {
                let problem = format!("there is no node {node}: the nodes are 0 to {}", nodes - 1);
                Err(Fault { line, problem }.in_file(path))
            }
            _ => Ok(()),
        };
        if let Some(path) = &scenario.mobility.activity {
            let facts =
                self.look_up(&self.activities, path, &mut scenario.mobility.activity_digest, activity_facts)?;
            check_nodes(path, &facts)?;
            if facts.count < nodes {
                self.note(
                    path,
                    format!("it names {} of the {nodes} nodes; the others are always there", facts.count),
                );
            }
        }
        let Some(path) = &scenario.traffic.file else { return Ok(0) };
        let facts = self.look_up(&self.traffics, path, &mut scenario.traffic.digest, traffic_facts)?;
        check_nodes(path, &facts)?;
        if facts.begins >= duration {
            self.note(path, format!("flows start as late as {} s, and duration is {duration}", facts.begins));
        }
        scenario.traffic.flows = facts.count;
        Ok(facts.flow_ends)
    }

    fn complete_movement(&self, scenario: &mut Scenario, nodes_are_given: bool) -> Result<(), Error> {
        let (duration, mobility) = (scenario.duration, &mut scenario.mobility);
        let Some(path) = &mobility.file else { return Ok(()) };
        let facts = self.look_up(&self.movements, path, &mut mobility.digest, movement_facts)?;
        if facts.count < 2 {
            return Err(refusal(path, "the file has one node, and a network needs two"));
        }
        if facts.ends.is_some() && mobility.activity.is_some() {
            return Err(refusal(
                path,
                "this mobility.file says itself who is on the road; leave out mobility.activity",
            ));
        }
        if nodes_are_given && scenario.nodes != facts.count {
            self.note(path, format!("it has {} nodes, which overrules the key nodes", facts.count));
        }
        if facts.begins.is_finite() && facts.begins >= duration {
            self.note(path, format!("nothing moves before {} s, and duration is {duration}", facts.begins));
        }
        if let Some(end) = facts.ends.filter(|&end| end < duration) {
            self.note(
                path,
                format!("the road is empty from {end} s, where the trace ends, and duration is {duration}"),
            );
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
        scenario.nodes = facts.count;
        Ok(())
    }

    fn look_up(
        &self,
        cache: &Cache,
        path: &Path,
        digest: &mut Option<String>,
        read: fn(&Path) -> Result<Facts, Error>,
    ) -> Result<Facts, Error> {
        let mut cache = cache.lock().expect("no holder panics");
        if !cache.contains_key(path) {
            if path.exists() && !path.is_file() {
                return Err(refusal(path, "this must be a regular file, since each run reads it"));
            }
            cache.insert(path.to_owned(), read(path)?);
        }
        let facts = cache[path].clone();
        check_digest(path, digest.replace(facts.digest.clone()).as_deref(), &facts.digest)?;
        facts.notes.iter().for_each(|note| self.note(path, note.clone()));
        Ok(facts)
    }

    fn note(&self, path: &Path, note: String) {
        let note = format!("{}: {note}", path.display());
        if self.notes.lock().expect("no holder panics").insert(note.clone()) {
            eprintln!("routemend: {note}");
        }
    }
}

impl Scenario {
    /// The files' content, at least up to the time `until`. It must be what it was when the scenario was completed.
    pub fn read_files(&self, until: f64) -> Result<Content, Error> {
        let mut content = Content::default();
        if let Some(path) = &self.mobility.file {
            let file = MovementFile::read(path, until)?;
            check_digest(path, self.mobility.digest.as_deref(), &file.digest)?;
            (content.movement, content.stays) = (file.movement, file.stays);
        }
        if let Some(path) = &self.mobility.activity {
            let mut named = inputs::read_activity(path)?;
            check_digest(path, self.mobility.activity_digest.as_deref(), &digest::of(&named))?;
            named.resize(self.nodes as usize, None);
            content.stays =
                Some(named.into_iter().map(|stays| stays.unwrap_or(vec![Stay::ALWAYS])).collect());
        }
        if let Some(path) = &self.traffic.file {
            content.traffic = Traffic::read(path)?;
            check_digest(path, self.traffic.digest.as_deref(), &digest::of(&content.traffic))?;
        }
        Ok(content)
    }
}

fn check_digest(path: &Path, expected: Option<&str>, found: &str) -> Result<(), Error> {
    match expected.filter(|&expected| expected != found) {
        Some(expected) => {
            Err(refusal(path, format!("the file has changed: its digest was {expected}, and is {found}")))
        }
        None => Ok(()),
    }
}

fn movement_facts(path: &Path) -> Result<Facts, Error> {
    let file = MovementFile::read(path, 0.0)?;
    Ok(Facts {
        digest: file.digest,
        count: file.movement.legs.len() as u32,
        begins: file.first_move,
        ends: file.stays.map(|_| file.end),
        late_nodes: file.late_nodes,
        notes: file.notes,
        ..Facts::default()
    })
}

fn activity_facts(path: &Path) -> Result<Facts, Error> {
    let named = inputs::read_activity(path)?;
    Ok(Facts {
        digest: digest::of(&named),
        count: named.iter().flatten().count() as u32,
        last_node: (named.len() as u32 - 1, 0),
        ..Facts::default()
    })
}

fn traffic_facts(path: &Path) -> Result<Facts, Error> {
    let mut notes = Vec::new();
    let traffic = Traffic::read_noting(path, &mut notes)?;
    let ends: BTreeSet<u32> = traffic.flows.iter().flat_map(|flow| [flow.source, flow.destination]).collect();
    Ok(Facts {
        digest: digest::of(&traffic),
        count: traffic.flows.len() as u32,
        begins: traffic.flows.iter().map(|flow| flow.start).fold(0.0, f64::max),
        last_node: traffic.last_node,
        flow_ends: ends.len() as u32,
        notes,
        ..Facts::default()
    })
}
