//! What a scenario takes from its movement, activity and traffic files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::{InputFile, Role, Scenario, Sources, attributes};
use crate::context::Context;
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

/// Reads each file once, and says each thing once, however many runs use it.
pub struct Files<'a> {
    pub context: &'a Context,
    facts: Mutex<BTreeMap<(Role, PathBuf), Facts>>,
    /// What a plan has found in its files, and where that content is now.
    planned: (&'a [InputFile], Sources),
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

    /// None if it is no such file.
    pub fn digest_of(&self, role: Role, path: &Path) -> Option<String> {
        self.read(role, path).ok().map(|facts| facts.digest)
    }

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
            let facts = self.look_up(Role::Activity, path, &mut scenario.mobility.activity_digest)?;
            check_nodes(path, &facts)?;
            if facts.count < nodes {
                self.note(
                    path,
                    format!("it names {} of the {nodes} nodes; the others are always there", facts.count),
                );
            }
        }
        let Some(path) = &scenario.traffic.file else { return Ok(0) };
        let facts = self.look_up(Role::Traffic, path, &mut scenario.traffic.digest)?;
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
        let facts = self.look_up(Role::Movement, path, &mut mobility.digest)?;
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

    fn read(&self, role: Role, path: &Path) -> Result<Facts, Error> {
        let (mut known, key) = (self.facts.lock().expect("no holder panics"), (role, path.to_owned()));
        if let Some(facts) = known.get(&key) {
            return Ok(facts.clone());
        }
        if path.exists() && !path.is_file() {
            return Err(refusal(path, "this must be a regular file, since each run reads it"));
        }
        let facts = match role {
            Role::Movement => movement_facts(path),
            Role::Activity => activity_facts(path),
            Role::Traffic => traffic_facts(path),
        }?;
        known.insert(key, facts.clone());
        Ok(facts)
    }

    fn look_up(&self, role: Role, path: &Path, digest: &mut Option<String>) -> Result<Facts, Error> {
        let (files, sources) = &self.planned;
        let planned =
            files.iter().find(|file| file.role == role && file.path == path).map(|file| &*file.digest);
        let source = source_of(sources, path, planned);
        let facts = self.read(role, source)?;
        check_digest(source, planned, &facts.digest)?;
        check_digest(path, digest.replace(facts.digest.clone()).as_deref(), &facts.digest)?;
        facts.notes.iter().for_each(|note| self.note(path, note.clone()));
        Ok(facts)
    }

    fn note(&self, path: &Path, note: String) {
        let note = format!("{}: {note}", path.display());
        if self.notes.lock().expect("no holder panics").insert(note.clone()) {
            self.context.warn(note);
        }
    }
}

impl Scenario {
    /// The files' content, at least up to the time `until`. It must be what it was when the scenario was completed.
    pub fn read_files(&self, sources: &Sources, until: f64) -> Result<Content, Error> {
        let mut content = Content::default();
        if let Some(path) = &self.mobility.file {
            let path = source_of(sources, path, self.mobility.digest.as_deref());
            let file = MovementFile::read(path, until)?;
            check_digest(path, self.mobility.digest.as_deref(), &file.digest)?;
            (content.movement, content.stays) = (file.movement, file.stays);
        }
        if let Some(path) = &self.mobility.activity {
            let path = source_of(sources, path, self.mobility.activity_digest.as_deref());
            let mut named = inputs::read_activity(path)?;
            check_digest(path, self.mobility.activity_digest.as_deref(), &digest::of(&named))?;
            named.resize(self.nodes as usize, None);
            content.stays =
                Some(named.into_iter().map(|stays| stays.unwrap_or(vec![Stay::ALWAYS])).collect());
        }
        if let Some(path) = &self.traffic.file {
            let path = source_of(sources, path, self.traffic.digest.as_deref());
            content.traffic = Traffic::read(path)?;
            check_digest(path, self.traffic.digest.as_deref(), &digest::of(&content.traffic))?;
        }
        Ok(content)
    }
}

fn source_of<'a>(sources: &'a Sources, path: &'a Path, digest: Option<&str>) -> &'a Path {
    digest.and_then(|digest| sources.get(digest)).map_or(path, PathBuf::as_path)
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
