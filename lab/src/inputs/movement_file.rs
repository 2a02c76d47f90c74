//! A movement file of any format, with what it tells beyond the paths.

use std::io::Read;
use std::path::Path;

use super::{Fault, MAX_BYTES, Movement, Stay, bonnmotion, fcd, first_line, ns2_movement};
use crate::error::Error;
use crate::{digest, text_file};

/// How far into a file its first tag is looked for.
const HEAD_BYTES: u64 = 1 << 16;

pub struct MovementFile {
    pub movement: Movement,
    /// For each node, if the file says who is on the road.
    pub stays: Option<Vec<Vec<Stay>>>,
    /// Of all that the file says, however much of it was kept.
    pub digest: String,
    pub first_move: f64,
    /// When the last stay is over.
    pub end: f64,
    /// How many look like SUMO's vehicles that are not on the road at first.
    pub late_nodes: usize,
    pub notes: Vec<String>,
}

fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

impl MovementFile {
    /// A stream's paths are kept only up to the time `until`.
    pub fn read(path: &Path, until: f64) -> Result<Self, Error> {
        let mut head = Vec::new();
        // Whatever is wrong with the file, the reader that gets it says so.
        let _ = path.is_file().then(|| text_file::stream(path)?.take(HEAD_BYTES).read_to_end(&mut head));
        if is_xml(&String::from_utf8_lossy(&head)) {
            text_file::open_within(path, fcd::MAX_BYTES)
                .and_then(|_| text_file::stream(path))
                .map_err(|error| Fault::at(0)(error.to_string()))
                .and_then(|stream| fcd::read(stream, until))
        } else {
            Self::parse(&text_file::read(path, MAX_BYTES)?, || bonnmotion::parameters_beside(path))
        }
        .map_err(|fault| fault.in_file(path))
    }

    pub fn parse(text: &str, parameters: impl FnOnce() -> String) -> Result<Self, Fault> {
        let (movement, late_nodes) = match first_line(text)? {
            _ if is_xml(text) => return fcd::read(text.as_bytes(), f64::INFINITY),
            line if line.starts_with(|first: char| first.is_ascii_digit()) => {
                (bonnmotion::parse(text, &parameters())?, 0)
            }
            _ => ns2_movement::parse(text)?,
        };
        let moves = movement.legs.iter().flatten().filter(|leg| leg.velocity != [0.0; 3]);
        Ok(Self {
            digest: digest::of(&movement),
            first_move: moves.map(|leg| leg.start).fold(f64::INFINITY, f64::min),
            movement,
            stays: None,
            end: f64::INFINITY,
            late_nodes,
            notes: Vec::new(),
        })
    }

    /// With a switch for each coming and going.
    pub fn into_movement(mut self) -> Movement {
        self.movement.switches.extend(self.stays.iter().flat_map(|stays| Stay::switches(stays)));
        self.movement
    }
}
