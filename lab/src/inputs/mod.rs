//! Users' movement and traffic files. A format is known by its content.

mod activity;
mod bare_numbers;
mod bonnmotion;
mod cbrgen;
mod columns;
mod degrees;
mod fcd;
mod flow_table;
mod movement_file;
mod movement_table;
mod ns2_movement;
mod road;
mod table;
mod tcl;
mod traffic_file;

use std::ops::RangeInclusive;
use std::path::Path;

pub(crate) use bonnmotion::parameters_file;
pub(crate) use columns::Columns;
pub(crate) use degrees::Projection;
pub(crate) use movement_file::{MovementFile, Reading, Units, Vertical};
use routemend_core::files::{complaint, shown, text};
use serde::Serialize;
pub(crate) use traffic_file::{Details, Timing, TrafficFile};

use crate::error::Error;
use crate::scenario::{MAX_COORDINATE, MAX_MOMENT, MAX_NODES, MAX_SECONDS};

pub const MAX_BYTES: u64 = 1 << 30;

/// From `start` until the next leg, a node moves in a straight line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Leg {
    pub start: f64,
    pub position: [f64; 3],
    pub velocity: [f64; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Switch {
    pub time: f64,
    pub node: u32,
    pub is_on: bool,
}

/// A span in which a vehicle is on the road.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Stay {
    pub from: f64,
    pub until: f64,
}

#[derive(Debug, Default, PartialEq, Serialize)]
pub struct Movement {
    /// For each node, in order of time, and the first at 0 s.
    pub legs: Vec<Vec<Leg>>,
    pub switches: Vec<Switch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Load {
    Udp { rate: f64, bytes: u32, datagram_bytes: u32, is_jittered: bool, max_packets: u64 },
    Tcp { segment_bytes: u32, window: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Flow {
    pub source: u32,
    pub destination: u32,
    pub start: f64,
    pub stop: f64,
    pub load: Load,
}

#[derive(Debug, Default, PartialEq, Serialize)]
pub struct Traffic {
    pub flows: Vec<Flow>,
    pub switches: Vec<Switch>,
    /// The highest node that the file names, and the line that first does.
    #[serde(skip)]
    pub last_node: (u32, usize),
}

/// What is wrong with a file. Line 0 stands for all of it.
#[derive(Debug, PartialEq)]
pub struct Fault {
    pub line: usize,
    pub problem: String,
}

impl Fault {
    fn at(line: usize) -> impl Fn(String) -> Self {
        move |problem| Self { line, problem }
    }

    pub fn in_file(self, path: &Path) -> Error {
        Error::BadInput(complaint(path, self.line, &self.problem))
    }
}

impl Leg {
    pub fn position_at(&self, time: f64) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.position[axis] + self.velocity[axis] * (time - self.start))
    }

    pub(crate) fn still(start: f64, position: [f64; 3]) -> Self {
        Self { start, position, velocity: [0.0; 3] }
    }

    /// Adds it in place of all that was to happen from its start.
    fn continue_path(self, legs: &mut Vec<Self>) {
        while legs.pop_if(|last| last.start >= self.start).is_some() {}
        legs.push(self);
    }
}

impl Stay {
    pub const ALWAYS: Self = Self { from: 0.0, until: f64::INFINITY };

    /// As they are in a run that begins at this moment of their file.
    pub(crate) fn begin_at(stays: &mut Vec<Self>, start: f64) {
        stays.retain(|stay| stay.until > start);
        for stay in stays {
            *stay = Self { from: (stay.from - start).max(0.0), until: stay.until - start };
        }
    }

    /// What keeps each node off outside its stays.
    pub(crate) fn switches(by_node: &[Vec<Self>]) -> impl Iterator<Item = Switch> {
        (0..).zip(by_node).flat_map(|(node, stays)| {
            let is_late = stays.first().is_none_or(|first| first.from > 0.0);
            let changes = stays.iter().flat_map(|stay| [(stay.from, true), (stay.until, false)]);
            let changes = changes.filter(|&(time, _)| time > 0.0 && time.is_finite());
            is_late.then_some((0.0, false)).into_iter().chain(changes).map(move |(time, is_on)| Switch {
                time,
                node,
                is_on,
            })
        })
    }
}

pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String, Error> {
    text::read(path, max_bytes).map_err(|problem| Fault::at(0)(problem).in_file(path))
}

/// SUMO's activity file: the stays of each node up to the last that it names, and None for one that it does not.
pub fn read_activity(path: &Path) -> Result<Vec<Option<Vec<Stay>>>, Error> {
    activity::parse(&read_text(path, MAX_BYTES)?).map_err(|fault| fault.in_file(path))
}

impl Movement {
    pub fn read(path: &Path) -> Result<Self, Error> {
        MovementFile::read(path, &Reading::default(), f64::INFINITY).map(MovementFile::into_movement)
    }

    /// `parameters` gives the text of BonnMotion's `.params` file, if there is one.
    pub fn parse(text: &str, parameters: impl FnOnce() -> String) -> Result<Self, Fault> {
        MovementFile::parse(text, parameters, &Reading::default()).map(MovementFile::into_movement)
    }
}

impl Traffic {
    pub fn read(path: &Path) -> Result<Self, Error> {
        TrafficFile::read(path).map(|file| file.traffic)
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        TrafficFile::parse(text).map(|file| file.traffic)
    }
}

/// Each line that is neither blank nor a comment, with its number.
fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn first_line(text: &str) -> Result<&str, Fault> {
    let first = content(text).next().map(|(_, line)| line);
    first.ok_or_else(|| Fault::at(0)("the file is empty, or has only comments".to_owned()))
}

fn number(what: &str, text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    text.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| {
        format!("{what} must be a number from {} to {}, not '{}'", range.start(), range.end(), shown(text))
    })
}

fn whole(what: &str, text: &str, range: RangeInclusive<u32>) -> Result<u32, String> {
    let (least, most) = range.into_inner();
    let found = number(what, text, least.into()..=most.into()).ok().filter(|number| number.fract() == 0.0);
    found
        .map(|number| number as u32)
        .ok_or_else(|| format!("{what} must be a whole number from {least} to {most}, not '{}'", shown(text)))
}

fn seconds(text: &str) -> Result<f64, String> {
    number("a time", text, 0.0..=MAX_SECONDS)
}

/// A time of a recording: seconds, or `[D:]HH:MM:SS` as SUMO's --human-readable-time writes it.
fn moment(text: &str) -> Result<f64, String> {
    if !matches!(text.matches(':').count(), 2 | 3) {
        return number("a time", text, 0.0..=MAX_MOMENT);
    }
    let parts = text.rsplit(':').zip([1.0, 60.0, 3600.0, 86_400.0]);
    let total = parts.map(|(part, unit)| Ok(unit * seconds(part)?)).sum::<Result<f64, String>>();
    moment(
        &total.map_err(|_| format!("a time must be seconds or HH:MM:SS, not '{}'", shown(text)))?.to_string(),
    )
}

fn coordinate(text: &str) -> Result<f64, String> {
    number("a coordinate", text, -MAX_COORDINATE..=MAX_COORDINATE)
}

fn node_number(text: &str) -> Result<u32, String> {
    whole("a node", text, 0..=MAX_NODES - 1)
        .map_err(|problem| format!("{problem}; the limit is {MAX_NODES} nodes"))
}
