//! What a scenario takes from its movement and traffic files.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::Scenario;
use crate::digest;
use crate::error::Error;
use crate::inputs::{Fault, Movement, Traffic};

#[derive(Clone)]
struct Facts {
    digest: String,
    /// Of nodes, or of flows.
    count: u32,
    /// The first move, or the last flow's start.
    begins: f64,
    last_node: (u32, usize),
}

type Cache = Mutex<HashMap<PathBuf, Facts>>;

/// Reads each file once, and says each thing once, however many runs use it.
#[derive(Default)]
pub struct Files {
    movements: Cache,
    traffics: Cache,
    notes: Mutex<BTreeSet<String>>,
}

impl Files {
    pub fn complete(&self, scenario: &mut Scenario, nodes_are_given: bool) -> Result<(), Error> {
        let duration = scenario.duration;
        if let Some(path) = &scenario.mobility.file {
            let facts = look_up(&self.movements, path, &mut scenario.mobility.digest, movement_facts)?;
            if facts.count < 2 {
                return Err(Fault {
                    line: 0,
                    problem: "the file has one node, and a network needs two".to_owned(),
                }
                .in_file(path));
            }
            if nodes_are_given && scenario.nodes != facts.count {
                self.note(path, format!("it has {} nodes, which overrules the key nodes", facts.count));
            }
            if facts.begins.is_finite() && facts.begins >= duration {
                self.note(
                    path,
                    format!("nothing moves before {} s, and duration is {duration}", facts.begins),
                );
            }
            scenario.nodes = facts.count;
        }
        if let Some(path) = &scenario.traffic.file {
            let facts = look_up(&self.traffics, path, &mut scenario.traffic.digest, traffic_facts)?;
            let (node, line) = facts.last_node;
            if node >= scenario.nodes {
                let problem = format!("there is no node {node}: the nodes are 0 to {}", scenario.nodes - 1);
                return Err(Fault { line, problem }.in_file(path));
            }
            if facts.begins >= duration {
                self.note(
                    path,
                    format!("flows start as late as {} s, and duration is {duration}", facts.begins),
                );
            }
            scenario.traffic.flows = facts.count;
        }
        Ok(())
    }

    fn note(&self, path: &Path, note: String) {
        let note = format!("{}: {note}", path.display());
        if self.notes.lock().expect("no holder panics").insert(note.clone()) {
            eprintln!("routemend: {note}");
        }
    }
}

impl Scenario {
    /// The files' content, which must be what it was when the scenario was completed.
    pub fn read_files(&self) -> Result<(Movement, Traffic), Error> {
        fn read<T: Default + serde::Serialize>(
            path: Option<&Path>,
            expected: Option<&str>,
            read: fn(&Path) -> Result<T, Error>,
        ) -> Result<T, Error> {
            let Some(path) = path else { return Ok(T::default()) };
            let content = read(path)?;
            check_digest(path, expected, &digest::of(&content)).map(|()| content)
        }
        Ok((
            read(self.mobility.file.as_deref(), self.mobility.digest.as_deref(), Movement::read)?,
            read(self.traffic.file.as_deref(), self.traffic.digest.as_deref(), Traffic::read)?,
        ))
    }
}

fn check_digest(path: &Path, expected: Option<&str>, found: &str) -> Result<(), Error> {
    match expected.filter(|&expected| expected != found) {
        Some(expected) => Err(Fault {
            line: 0,
            problem: format!("the file has changed: its digest was {expected}, and is {found}"),
        }
        .in_file(path)),
        None => Ok(()),
    }
}

fn look_up(
    cache: &Cache,
    path: &Path,
    digest: &mut Option<String>,
    read: fn(&Path) -> Result<Facts, Error>,
) -> Result<Facts, Error> {
    let mut cache = cache.lock().expect("no holder panics");
    if !cache.contains_key(path) {
        if path.exists() && !path.is_file() {
            return Err(Fault {
                line: 0,
                problem: "this must be a regular file, since each run reads it".to_owned(),
            }
            .in_file(path));
        }
        cache.insert(path.to_owned(), read(path)?);
    }
    let facts = cache[path].clone();
    check_digest(path, digest.replace(facts.digest.clone()).as_deref(), &facts.digest)?;
    Ok(facts)
}

fn movement_facts(path: &Path) -> Result<Facts, Error> {
    let movement = Movement::read(path)?;
    let moves = movement.legs.iter().flatten().filter(|leg| leg.velocity != [0.0; 3]);
    Ok(Facts {
        digest: digest::of(&movement),
        count: movement.legs.len() as u32,
        begins: moves.map(|leg| leg.start).fold(f64::INFINITY, f64::min),
        last_node: (0, 0),
    })
}

fn traffic_facts(path: &Path) -> Result<Facts, Error> {
    let traffic = Traffic::read(path)?;
    Ok(Facts {
        digest: digest::of(&traffic),
        count: traffic.flows.len() as u32,
        begins: traffic.flows.iter().map(|flow| flow.start).fold(0.0, f64::max),
        last_node: traffic.last_node,
    })
}
