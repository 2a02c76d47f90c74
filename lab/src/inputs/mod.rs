//! Users' movement and traffic files. A format is known by its content.

mod activity;
mod bonnmotion;
mod cbrgen;
mod fcd;
mod flow_table;
mod movement_file;
mod ns2_movement;
mod tcl;

use std::ops::RangeInclusive;
use std::path::Path;

pub(crate) use bonnmotion::parameters_file;
pub(crate) use movement_file::MovementFile;
use serde::Serialize;

use crate::error::Error;
use crate::scenario::{MAX_NODES, MAX_SECONDS};
use crate::text_file;

pub const MAX_BYTES: u64 = 1 << 30;
/// Room for map coordinates, which SUMO may write.
const MAX_COORDINATE: f64 = 1e8;
const SHOWN_CHARACTERS: usize = 80;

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
        let place = if self.line == 0 { String::new() } else { format!(", line {}", self.line) };
        Error::BadInput(format!("{}{place}: {}", path.display(), self.problem))
    }
}

impl Leg {
    pub fn position_at(&self, time: f64) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.position[axis] + self.velocity[axis] * (time - self.start))
    }

    fn still(start: f64, position: [f64; 3]) -> Self {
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

/// SUMO's activity file: the stays of each node up to the last that it names, and None for one that it does not.
pub fn read_activity(path: &Path) -> Result<Vec<Option<Vec<Stay>>>, Error> {
    activity::parse(&text_file::read(path, MAX_BYTES)?).map_err(|fault| fault.in_file(path))
}

impl Movement {
    pub fn read(path: &Path) -> Result<Self, Error> {
        MovementFile::read(path, f64::INFINITY).map(MovementFile::into_movement)
    }

    /// `parameters` gives the text of BonnMotion's `.params` file, if there is one.
    pub fn parse(text: &str, parameters: impl FnOnce() -> String) -> Result<Self, Fault> {
        MovementFile::parse(text, parameters).map(MovementFile::into_movement)
    }
}

impl Traffic {
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::read_noting(path, &mut Vec::new())
    }

    pub(crate) fn read_noting(path: &Path, notes: &mut Vec<String>) -> Result<Self, Error> {
        Self::parse_noting(&text_file::read(path, MAX_BYTES)?, notes).map_err(|fault| fault.in_file(path))
    }

    pub fn parse(text: &str) -> Result<Self, Fault> {
        Self::parse_noting(text, &mut Vec::new())
    }

    fn parse_noting(text: &str, notes: &mut Vec<String>) -> Result<Self, Fault> {
        let first = first_line(text)?;
        let looks_like_tcl = first.contains('$') || first.to_lowercase().starts_with("set ");
        let traffic = match flow_table::find_header(text) {
            None if looks_like_tcl || tcl::is_program(first) => cbrgen::parse(text, notes),
            header => flow_table::parse(text, header),
        }?;
        if traffic.flows.is_empty() {
            return Err(Fault::at(0)("the file starts no flow".to_owned()));
        }
        Ok(traffic)
    }

    fn name_node(&mut self, node: u32, line: usize) {
        if node > self.last_node.0 {
            self.last_node = (node, line);
        }
    }

    fn add(&mut self, flow: Flow) -> Result<(), String> {
        if flow.source == flow.destination {
            return Err(format!("the flow goes from node {} to itself", flow.source));
        }
        if self.flows.len() >= crate::scenario::MAX_FLOWS as usize {
            return Err(format!("the limit is {} flows", crate::scenario::MAX_FLOWS));
        }
        self.flows.push(flow);
        Ok(())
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

fn shown(text: &str) -> String {
    text.chars()
        .take(SHOWN_CHARACTERS)
        .map(|character| if character.is_control() { ' ' } else { character })
        .collect()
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

fn coordinate(text: &str) -> Result<f64, String> {
    number("a coordinate", text, -MAX_COORDINATE..=MAX_COORDINATE)
}

fn node_number(text: &str) -> Result<u32, String> {
    whole("a node", text, 0..=MAX_NODES - 1)
        .map_err(|problem| format!("{problem}; the limit is {MAX_NODES} nodes"))
}
