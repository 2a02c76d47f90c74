//! What a scenario's files say of one run.

use std::path::{Path, PathBuf};

use routemend_core::files::polygons;
use routemend_core::radio::Building;

use super::{Crowd, Scenario, Sources};
use crate::digest;
use crate::error::Error;
use crate::inputs::{self, Fault, Leg, MovementFile, Projection, Stay, Switch, TrafficFile};

#[derive(Default)]
pub struct Content {
    /// For each crowd, the paths of its nodes; none if it has no file.
    pub paths: Vec<Vec<Vec<Leg>>>,
    pub switches: Vec<Switch>,
    /// For each node. None if all are there all the time.
    pub stays: Option<Vec<Vec<Stay>>>,
    /// For each kind of traffic; empty if it has no file.
    pub traffic: Vec<TrafficFile>,
    pub buildings: Vec<Building>,
    /// That of the first movement file in degrees. It serves all that is in degrees.
    pub projection: Option<Projection>,
}

impl Scenario {
    /// The files' content, at least up to the time `until`. It must be what it was when the scenario was completed.
    pub fn read_files(&self, sources: &Sources, until: f64) -> Result<Content, Error> {
        let mut content = Content::default();
        for crowd in self.crowds() {
            let (paths, stays) = content.read_movement(&crowd, sources, until)?;
            content.paths.push(paths);
            if let Some(stays) = stays {
                let all = content
                    .stays
                    .get_or_insert_with(|| vec![vec![Stay::ALWAYS]; self.total_nodes() as usize]);
                all.iter_mut()
                    .skip(crowd.nodes.start as usize)
                    .zip(stays)
                    .for_each(|(own, stays)| *own = stays);
            }
        }
        for (_, traffic) in self.traffic.kinds() {
            let mut file = TrafficFile::default();
            if let Some(path) = &traffic.file {
                let path = source_of(sources, path, traffic.digest.as_deref());
                file = TrafficFile::read(path)?;
                check_digest(path, traffic.digest.as_deref(), &file.digests())?;
            }
            content.switches.append(&mut file.traffic.switches);
            content.traffic.push(file);
        }
        if let Some(path) = self.radio.buildings.as_ref().filter(|_| !self.radio.has_blocks()) {
            let path = source_of(sources, path, self.radio.buildings_digest.as_deref());
            let file = polygons::read(path).map_err(Error::BadInput)?;
            check_digest(path, self.radio.buildings_digest.as_deref(), &[digest::of(&file.buildings)])?;
            content.buildings = file.buildings;
            if let Some(projection) = content.projection.filter(|_| file.is_in_degrees) {
                let corners = content.buildings.iter_mut().flat_map(|building| &mut building.corners);
                corners.for_each(|corner| *corner = projection.place(*corner));
            }
        }
        Ok(content)
    }
}

type Movement = (Vec<Vec<Leg>>, Option<Vec<Vec<Stay>>>);

impl Content {
    fn read_movement(&mut self, crowd: &Crowd, sources: &Sources, until: f64) -> Result<Movement, Error> {
        let (mobility, mut paths, mut stays) = (crowd.mobility, Vec::new(), None);
        if let Some(path) = &mobility.file {
            let path = source_of(sources, path, mobility.digest.as_deref());
            let file = MovementFile::read(path, &mobility.reading, until)?;
            check_digest(path, mobility.digest.as_deref(), &[file.digest])?;
            (paths, stays) = (file.movement.legs, file.stays);
            let switches = file.movement.switches.into_iter();
            self.switches
                .extend(switches.map(|switch| Switch { node: crowd.nodes.start + switch.node, ..switch }));
            match (file.projection, self.projection) {
                (Some(own), Some(shared)) => paths.iter_mut().flatten().for_each(|leg| {
                    own.unproject(leg);
                    shared.project(leg);
                }),
                (own, shared) => self.projection = shared.or(own),
            }
        }
        if let Some(path) = &mobility.activity {
            let path = source_of(sources, path, mobility.activity_digest.as_deref());
            let mut named = inputs::read_activity(path)?;
            check_digest(path, mobility.activity_digest.as_deref(), &[digest::of(&named)])?;
            named.resize(crowd.nodes.len(), None);
            let mut all: Vec<_> =
                named.into_iter().map(|stays| stays.unwrap_or(vec![Stay::ALWAYS])).collect();
            if let Some(start) = mobility.reading.start {
                all.iter_mut().for_each(|stays| Stay::begin_at(stays, start));
            }
            stays = Some(all);
        }
        Ok((paths, stays))
    }
}

pub fn refusal(path: &Path, problem: impl Into<String>) -> Error {
    Fault { line: 0, problem: problem.into() }.in_file(path)
}

pub fn source_of<'a>(sources: &'a Sources, path: &'a Path, digest: Option<&str>) -> &'a Path {
    digest.and_then(|digest| sources.get(digest)).map_or(path, PathBuf::as_path)
}

/// `found` has the file's digest, and then any by which an earlier release knew it.
pub fn check_digest(path: &Path, expected: Option<&str>, found: &[String]) -> Result<(), Error> {
    match expected.filter(|&expected| !found.iter().any(|digest| digest == expected)) {
        Some(expected) => Err(refusal(
            path,
            format!("the file has changed: its digest was {expected}, and is {}", found[0]),
        )),
        None => Ok(()),
    }
}
