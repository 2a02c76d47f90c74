//! A movement file of any format, with what it tells beyond the paths.

use std::io::Read;
use std::path::Path;

use routemend_core::files::text;
use serde::{Deserialize, Serialize};

use super::bare_numbers::{self, Form};
use super::bonnmotion::{self, Extra};
use super::columns::{self, Columns};
use super::degrees::{Extent, Projection};
use super::movement_table::Table;
use super::table::{self, Layout, SPACES, is_number};
use super::{Fault, Leg, MAX_BYTES, Movement, Stay, fcd, first_line, ns2_movement, tcl};
use crate::digest;
use crate::error::Error;

pub const FORMS: &str = "The forms of movement that are read are ns-2's, BonnMotion's, The ONE's, SUMO's FCD, \
                         a list of places (x y), and a table of time, id, x and y";
/// How far into a file its first tag is looked for.
const HEAD_BYTES: u64 = 1 << 16;
/// If no node is lower, their z may well be above the sea, and not above the ground.
const SUSPECT_HEIGHT_METRES: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Units {
    #[value(alias = "meters")]
    Metres,
    Degrees,
}

/// What a file's z is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Vertical {
    /// Above the ground.
    Height,
    /// Of the ground itself, on which the node stands.
    Elevation,
}

/// The keys of `[mobility]` that say how its file is read.
#[serde_with::skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub start: Option<f64>,
    pub persons: Option<bool>,
    pub fields: Option<String>,
    pub units: Option<Units>,
    pub z: Option<Vertical>,
    pub always_present: Option<bool>,
}

/// What a format's reader finds, in the file's own times.
pub struct Found {
    pub movement: Movement,
    pub extent: Extent,
    pub stays: Option<Vec<Vec<Stay>>>,
    /// These two are for a stream, of which not all is kept.
    pub digest: Option<String>,
    pub first_move: Option<f64>,
    pub first_seen: f64,
    pub end: f64,
    pub late_nodes: usize,
    /// These two are what the file says or its format implies.
    pub units: Option<Units>,
    pub vertical: Vertical,
    /// The one that its reader has applied.
    pub projection: Option<Projection>,
    pub notes: Vec<String>,
}

/// In metres, and in the times of the run.
pub struct MovementFile {
    pub movement: Movement,
    /// For each node, if the file says who is on the road.
    pub stays: Option<Vec<Vec<Stay>>>,
    /// Of all that the file says, however much of it was kept.
    pub digest: String,
    pub first_move: f64,
    /// Before it, the file tells of no node.
    pub first_seen: f64,
    /// When the last stay is over.
    pub end: f64,
    /// How many look like SUMO's vehicles that are not on the road at first.
    pub late_nodes: usize,
    /// If the file has degrees.
    pub projection: Option<Projection>,
    pub notes: Vec<String>,
}

fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

impl MovementFile {
    /// A stream's paths are kept only for a run that lasts for `until`.
    pub fn read(path: &Path, reading: &Reading, until: f64) -> Result<Self, Error> {
        let mut head = Vec::new();
        // Whatever is wrong with the file, the reader that gets it says so.
        let _ = path.is_file().then(|| text::stream(path)?.take(HEAD_BYTES).read_to_end(&mut head));
        let found = if is_xml(&String::from_utf8_lossy(&head)) {
            text::open_within(path, fcd::MAX_BYTES)
                .and_then(|_| text::stream(path))
                .map_err(|error| Fault::at(0)(error.to_string()))
                .and_then(|stream| fcd::read(stream, reading, until))
        } else {
            let with_forms = |problem: String| match problem.starts_with("this is not a text file") {
                true => Fault::at(0)(format!("{problem}. {FORMS}")),
                false => Fault::at(0)(problem),
            };
            text::read(path, MAX_BYTES)
                .map_err(with_forms)
                .and_then(|text| find(&text, || bonnmotion::parameters_beside(path), reading, until))
        };
        found.and_then(|found| found.settle(reading)).map_err(|fault| fault.in_file(path))
    }

    pub fn parse(text: &str, parameters: impl FnOnce() -> String, reading: &Reading) -> Result<Self, Fault> {
        find(text, parameters, reading, f64::INFINITY)?.settle(reading)
    }

    /// With a switch for each coming and going.
    pub fn into_movement(mut self) -> Movement {
        self.movement.switches.extend(self.stays.iter().flat_map(|stays| Stay::switches(stays)));
        self.movement
    }
}

fn find(
    text: &str,
    parameters: impl FnOnce() -> String,
    reading: &Reading,
    until: f64,
) -> Result<Found, Fault> {
    let (first, layout) = (first_line(text)?, table::first_row(text)?);
    if is_xml(text) {
        return fcd::read(text.as_bytes(), reading, until);
    } else if first.starts_with(['{', '[']) {
        let has_links = text.contains("\"links\"") || text.contains("\"edges\"");
        let what =
            if has_links { "a graph's links in JSON, and routemend needs the nodes' places" } else { "JSON" };
        return Err(Fault::at(0)(format!("this is {what}. {FORMS}")));
    } else if first.contains('$') || first.to_lowercase().starts_with("set ") || tcl::is_program(first) {
        return ns2_movement::parse(text, reading.units);
    }
    table::check_for_errors(text)?;
    let header = table::find_header(text, &[',', ';', '\t', '|', SPACES], columns::is_name);
    let read = |layout, columns, has_header, reading| {
        Table { text, layout, columns, has_header }.read(reading, until)
    };
    let given = reading.fields.as_deref().map(str::parse::<Columns>).transpose().map_err(Fault::at(0))?;
    match (given.or_else(|| commented_header(text, layout).filter(|_| header.is_none())), header) {
        (Some(columns), None) if columns.are_waypoints() => {
            bonnmotion::parse(text, layout.delimiter, Some(Extra::of(&columns)))
        }
        (Some(columns), header) => {
            let layout = header.unwrap_or(layout);
            let top = table::rows(text, layout).next();
            let has_header = top.is_some_and(|row| !row.cells().any(is_number));
            read(layout, columns, has_header, reading)
        }
        (None, Some(header)) => {
            let names = table::rows(text, header).next();
            let columns =
                Columns::named(names.iter().flat_map(|row| row.cells())).map_err(Fault::at(header.line))?;
            read(header, columns, true, reading)
        }
        (None, None) if !table::split(first, layout.delimiter).take(3).any(is_number) => {
            Err(Fault::at(layout.line)(format!(
                "cannot understand this as movement: {}. {FORMS}; mobility.fields can name a table's columns",
                super::shown(first)
            )))
        }
        (None, None) => {
            let extra = Extra::stated(text, &parameters());
            let named = |fields: &str| fields.parse().map_err(Fault::at(0));
            match extra.map_or_else(|| bare_numbers::judge(text, layout), |_| Ok(Form::Waypoints))? {
                Form::Waypoints => bonnmotion::parse(text, layout.delimiter, extra),
                Form::Rows(fields) => read(layout, named(fields)?, false, reading),
                // There a node that has no more rows stays where it is.
                Form::TheOne(fields) => {
                    let always_present = reading.always_present.or(Some(true));
                    read(layout, named(fields)?, true, &Reading { always_present, ..reading.clone() })
                }
            }
        }
    }
}

/// The comment just above the first row, as NumPy and gnuplot have it, if it names each cell of that row.
fn commented_header(text: &str, Layout { line, delimiter }: Layout) -> Option<Columns> {
    let mut lines = text.lines().take(line).filter(|line| !line.trim().is_empty()).collect::<Vec<_>>();
    let (width, comment) =
        (table::split(lines.pop()?, delimiter).count(), lines.pop()?.trim().strip_prefix('#')?);
    let columns: Columns = comment.replace([';', '|', '\t'], " ").parse().ok()?;
    (columns.width() == width && !columns.are_waypoints()).then_some(columns)
}

impl Found {
    pub fn new(movement: Movement, extent: Extent) -> Self {
        Self {
            movement,
            extent,
            stays: None,
            digest: None,
            first_move: None,
            first_seen: 0.0,
            end: f64::INFINITY,
            late_nodes: 0,
            units: None,
            vertical: Vertical::Height,
            projection: None,
            notes: Vec::new(),
        }
    }

    fn settle(mut self, reading: &Reading) -> Result<MovementFile, Fault> {
        let digest = self.digest.take().unwrap_or_else(|| match &self.stays {
            Some(stays) => digest::of(&(&self.movement, stays)),
            // The place of a file's origin on the globe matters to the other files of a run.
            None if self.projection.is_some() => digest::of(&(&self.movement, self.projection)),
            None => digest::of(&self.movement),
        });
        let moves = self.movement.legs.iter().flatten().filter(|leg| leg.velocity != [0.0; 3]);
        let first_move =
            self.first_move.unwrap_or_else(|| moves.map(|leg| leg.start).fold(f64::INFINITY, f64::min));
        if self.projection.is_none() {
            self.projection = self.extent.projection(reading.units.or(self.units)).map_err(Fault::at(0))?;
            if let Some(projection) = self.projection {
                self.movement.legs.iter_mut().flatten().for_each(|leg| projection.project(leg));
            }
        }
        self.settle_heights(reading.z);
        let start = reading.start.unwrap_or(0.0);
        if start > 0.0 {
            self.begin_at(start);
        }
        let stays = self.stays.filter(|_| reading.always_present != Some(true));
        Ok(MovementFile {
            movement: self.movement,
            stays,
            digest,
            first_move: first_move - start,
            first_seen: self.first_seen - start,
            end: self.end - start,
            late_nodes: self.late_nodes,
            projection: self.projection,
            notes: self.notes,
        })
    }

    /// ns-3's loss models take the ground to be flat, at z = 0.
    fn settle_heights(&mut self, given: Option<Vertical>) {
        let ([lowest, highest], vertical) = (self.extent.heights(), given.unwrap_or(self.vertical));
        let doubt = match vertical {
            Vertical::Elevation if lowest < 0.0 || highest > 0.0 => Some(
                "the ground's elevation, so all nodes are on the ground; if they fly, set mobility.z = \"height\"",
            ),
            Vertical::Height if lowest.is_finite() && !(0.0..=SUSPECT_HEIGHT_METRES).contains(&lowest) => {
                Some("the height above the ground; if it is the ground's own, set mobility.z = \"elevation\"")
            }
            _ => None,
        };
        let note = doubt.filter(|_| given.is_none());
        self.notes
            .extend(note.map(|doubt| format!("its z, from {lowest} to {highest} m, is taken for {doubt}")));
        if vertical == Vertical::Elevation {
            self.movement
                .legs
                .iter_mut()
                .flatten()
                .for_each(|leg| (leg.position[2], leg.velocity[2]) = (0.0, 0.0));
        }
    }

    fn begin_at(&mut self, start: f64) {
        for legs in &mut self.movement.legs {
            legs.drain(..legs.partition_point(|leg| leg.start <= start).saturating_sub(1));
            legs[0] = Leg { start, position: legs[0].position_at(start), ..legs[0] };
            legs.iter_mut().for_each(|leg| leg.start -= start);
        }
        self.stays.iter_mut().flatten().for_each(|stays| Stay::begin_at(stays, start));
        // Of those that come to fall on one instant, the last must hold.
        self.movement.switches.sort_by(|a, b| a.time.total_cmp(&b.time));
        self.movement.switches.iter_mut().for_each(|switch| switch.time = (switch.time - start).max(0.0));
    }
}
